import fs from 'node:fs'
import type { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { ancestorsOf, bytes, type BytePath } from '../../system/fs/byte-path.js'
import { isWindows, lstat } from '../../system/fs/files.js'
import type { Folder } from '../../system/fs/walk.js'
import { eachAttribute } from './line-endings.js'
import type { Status } from './read-status.js'

/* Files that a backup must look at although `git status` does not list them as changed. */

/** What is about to be written into a worktree. */
export interface Incoming {
  commits: string[]
  paths?: BytePath[]
  /** An object folder that has the commits, in case the worktree's repository does not. */
  objectsDir?: string
}

/** The files and repositories on disk that would be overwritten, or deleted to make room. */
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
    const isPlainFolder = (entry: BytePath): boolean => {
      if (folder.isRealFolder(entry) && !folder.has(bytes`${entry}/.git`)) return true
      found.add(entry)
      return false
    }
    if (!folder.isRealFolder(blocker)) found.add(blocker)
    else if (blocker === path && isPlainFolder(path)) folder.walk(path, isPlainFolder)
  }
  paths.forEach(visit)
  for (const commit of commits.filter((candidate) => candidate !== head)) {
    const args = head ? ['diff-tree', '--no-renames', '--diff-filter=AT', head] : ['ls-tree', '--full-tree']
    await (objectsDir ? git.seeing(objectsDir) : git).each(
      [...args, '-r', '-z', '--name-only', commit],
      '\0',
      visit,
    )
  }
  return found
}

/** Git lists no ignored folder that stands where the index has a file. */
export function unlistedIgnoredFolders(folder: Folder, { suspects, ignored }: Status): BytePath[] {
  const isFolder = (file: BytePath): boolean =>
    folder.has(file) && folder.isRealFolder(file) && !folder.has(bytes`${file}/.git`)
  const swapped = [...suspects]
    .filter(([file, { tracked }]) => tracked && isFolder(file))
    .map(([file]) => file)
  const listed = new Set(swapped.length > 0 ? [...suspects.keys(), ...ignored].flatMap(ancestorsOf) : [])
  return swapped.filter((file) => !listed.has(file)).map((file) => bytes`${file}/`)
}

/** The filters that this repository can run. Any but LFS may be an encryption, or something harmless. */
export function filterDrivers(config: Config): { lfs: string[]; others: string[] } {
  const drivers = [...new Set([...config.names('filter', 'clean'), ...config.names('filter', 'process')])]
  return { lfs: drivers.filter((name) => name === 'lfs'), others: drivers.filter((name) => name !== 'lfs') }
}

/** Those of `paths` that one of these filters handles. */
export async function filteredPaths(git: Git, drivers: string[], paths: BytePath[]): Promise<Set<BytePath>> {
  const filtered = new Set<BytePath>()
  await eachAttribute(git, ['filter'], drivers.length > 0 ? paths : [], (path, _, driver) => {
    if (drivers.includes(driver)) filtered.add(path)
  })
  return filtered
}

/** True unless the file system has no executable bit, or shows the same one for every file. */
export function keepsFileModes(workTree: string): boolean {
  const probe = ['.git/HEAD', '.git']
    .map((name) => `${workTree}/${name}`)
    .find((file) => lstat(file)?.isFile())
  if (isWindows || !probe) return false
  try {
    const { mode } = fs.statSync(probe)
    fs.chmodSync(probe, mode ^ 0o100)
    const hasChanged = fs.statSync(probe).mode !== mode
    fs.chmodSync(probe, mode)
    return hasChanged
  } catch {
    return false
  }
}
