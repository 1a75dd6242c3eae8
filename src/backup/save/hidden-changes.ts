import type { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { ancestorsOf, nulSeparated, type BytePath } from '../../system/byte-path.js'
import { isWindows } from '../../system/files.js'
import type { Folder } from '../../system/walk.js'

/* Files that a backup must look at although `git status` does not list them as changed. */

/** What is about to be written into a worktree. */
export interface Incoming {
  commits: string[]
  paths?: BytePath[]
  /** An object folder that has the commits, in case the worktree's repository does not. */
  objectsDir?: string
}

/** The files on disk that would be overwritten, or deleted to make room. */
export async function filesInTheWay(
  git: Git,
  folder: Folder,
  head: string | undefined,
  { commits, paths = [], objectsDir }: Incoming,
): Promise<Set<BytePath>> {
  const found = new Set<BytePath>()
  const visit = (path: BytePath): void => {
    const blocker = [path, ...ancestorsOf(path)].find((candidate) => folder.stat(candidate))
    if (!blocker) return
    if (!folder.isRealFolder(blocker)) found.add(blocker)
    else if (blocker === path)
      folder.walk(path, (inner, stats) =>
        stats.isDirectory() ? !inner.endsWith('/.git') : void found.add(inner),
      )
  }
  paths.forEach(visit)
  for (const commit of commits.filter((candidate) => candidate !== head)) {
    const args = head ? ['diff-tree', '--no-renames', '--diff-filter=A', head] : ['ls-tree', '--full-tree']
    await (objectsDir ? git.seeing(objectsDir) : git).each(
      [...args, '-r', '-z', '--name-only', commit],
      '\0',
      visit,
    )
  }
  return found
}

export function convertsLineEndings(config: Config): boolean {
  return config.isTrue('core.autocrlf') || config.get('core.autocrlf') === 'input'
}

/** Tracked files whose line endings are not the ones that a checkout would write. */
export async function oddLineEndings(git: Git, config: Config): Promise<BytePath[]> {
  const odd: BytePath[] = []
  const eol = config.get('core.eol') ?? 'native'
  const nativeIsCrlf = !convertsLineEndings(config) && (eol === 'crlf' || (eol === 'native' && isWindows))
  await git.each(['ls-files', '--eol', '-z'], '\0', (record) => {
    const [, stored, actual, attribute = '', path = ''] =
      /^i\/(\S*) +w\/(\S*) +attr\/([^\t]*)\t(.*)$/s.exec(record) ?? []
    const byDefault =
      !/-text|eol=lf/.test(attribute) &&
      (config.isTrue('core.autocrlf') || (attribute.includes('text') && nativeIsCrlf))
    const expected = stored === 'lf' && (attribute.includes('eol=crlf') || byDefault) ? 'crlf' : stored
    if (actual && actual !== expected) odd.push(path)
  })
  return odd
}

/** The filters that this repository can run. Any but LFS may be an encryption. */
export function filterDrivers(config: Config): { lfs: string[]; others: string[] } {
  const drivers = [...new Set([...config.names('filter', 'clean'), ...config.names('filter', 'process')])]
  return { lfs: drivers.filter((name) => name === 'lfs'), others: drivers.filter((name) => name !== 'lfs') }
}

/** Those of `paths` that one of these filters handles. */
export async function filteredPaths(git: Git, drivers: string[], paths: BytePath[]): Promise<Set<BytePath>> {
  const filtered = new Set<BytePath>()
  if (drivers.length === 0 || paths.length === 0) return filtered
  let triple: string[] = []
  const visit = (field: string): void => {
    if (triple.push(field) < 3) return
    if (drivers.includes(field)) filtered.add(triple[0] ?? '')
    triple = []
  }
  await git.each(['check-attr', '--stdin', '-z', 'filter'], '\0', visit, { input: nulSeparated(paths) })
  return filtered
}
