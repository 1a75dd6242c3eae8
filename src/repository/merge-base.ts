import type { Repository } from '../git/repository.js'
import type { Resolved } from '../remote/resolve.js'
import { badInput } from '../system/errors.js'
import { quoted } from '../system/text/text.js'

const DEPTHS = [16, 64, 256, 1024, 4096, Infinity]

/** The merge base, unless a cut in the history on either side could hide a better one. */
async function certainMergeBase(
  repository: Repository,
  base: string,
  tip: string,
): Promise<string | undefined> {
  const bases = await repository.git.lines(['merge-base', '--all', base, tip], { accept: [1] })
  const shallow = repository.shallowCommits()
  if (bases.length === 0 || shallow.size === 0) return bases[0]
  let isShallow = false
  await repository.git.each(
    ['rev-list', base, tip, '--not', ...bases],
    '\n',
    (commit) => (isShallow ||= shallow.has(commit)),
  )
  return isShallow ? undefined : bases[0]
}

/** Deepens step by step until each ref's merge base with `base` is known. Returns them by commit. */
export async function fetchMergeBases(
  repository: Repository,
  base: Resolved,
  refs: Resolved[],
  deepen: (refs: Resolved[], depth: number) => Promise<void>,
): Promise<Map<string, string>> {
  const found = new Map<string, string>()
  let open = refs
  for (const depth of [undefined, ...DEPTHS]) {
    // A commit that was found here may still be on the remote, with the history that we lack.
    const fetchable = (ref: Resolved): Resolved =>
      ref.remote || !repository.shallowCommits().has(ref.commit)
        ? ref
        : { ...ref, fullRef: undefined, remote: base.remote }
    if (depth) await deepen([base, ...open.map(fetchable)], depth)
    for (const { commit } of open) {
      const mergeBase = await certainMergeBase(repository, base.commit, commit)
      if (mergeBase) found.set(commit, mergeBase)
    }
    open = open.filter((ref) => !found.has(ref.commit))
    if (open.length === 0) return found
    if (repository.shallowCommits().size === 0) break
  }
  throw badInput(
    'merge-base',
    `${quoted(base.ref)} and ${quoted(open[0]?.ref ?? '')} share no history. Name a ref that they both come from.`,
  )
}
