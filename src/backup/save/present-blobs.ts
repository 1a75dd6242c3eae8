import { linesOf, type Git } from '../../git/git.js'

/** Those of the blobs that are here, without asking a partial clone's remote. */
export async function presentBlobs(git: Git, oids: string[]): Promise<Set<string>> {
  if (oids.length === 0) return new Set()
  const options = ['--objects', '--no-object-names', '--missing=allow-any', '--ignore-missing', '--stdin']
  return new Set(await git.lines(['rev-list', ...options], { input: linesOf(oids) }))
}
