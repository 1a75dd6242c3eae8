import fs from 'node:fs'
import { ancestorsOf, bytes, fromBytePath, namesIn, type BytePath } from '../../system/fs/byte-path.js'
import { lstat, randomId } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'

/* Removing all from a folder that is not on a list of what may stay. Callers have made the backup. */

export interface Staying {
  /** Tracked files. They stay unless they have been touched. */
  tracked: Set<BytePath>
  /** The folders of submodules. The files in these stay unless they have been touched. */
  submodules: BytePath[]
  /** In milliseconds: whatever has a later ctime has been touched. No program can turn a ctime back. */
  since: number
  /** Files and folders that stay as they are, with all that is in them. */
  spared: BytePath[]
}

export function isTouched({ ctimeMs }: fs.Stats, since: number): boolean {
  // A file system that rounds times down, by up to two seconds, could hide an edit.
  return (ctimeMs % 1000 === 0 ? ctimeMs + 2000 : ctimeMs) > since
}

/** On Windows and macOS, git or a user may spell a name otherwise than the disk does. */
function spellingOf(file: BytePath): string {
  return process.platform === 'linux' ? file : fromBytePath(file).normalize().toLowerCase()
}

/** What a folder looks like that git makes here. */
function newFolderIn(root: string): fs.Stats {
  const probe = `${root}/.worktree-action-probe-${randomId()}`
  fs.mkdirSync(probe)
  const stats = fs.statSync(probe)
  fs.rmdirSync(probe)
  return stats
}

const permissionsOf = ({ mode }: fs.Stats): number => mode & 0o7777

/** Gives a worktree's own folder the mode of a new one. */
export function resetMode(root: string): void {
  const [stats, fresh] = [fs.statSync(root), newFolderIn(root)]
  if (stats.uid === fresh.uid && stats.mode !== fresh.mode) fs.chmodSync(root, permissionsOf(fresh))
}

/** Follows no link, and leaves `.git` at the top. Returns the size of the files that stay, but for the spared ones. */
export function sweep(root: string, { tracked, since, ...staying }: Staying): number {
  const folder = new Folder(root)
  const fresh = newFolderIn(root)
  const spared = new Set(staying.spared.map(spellingOf))
  const submodules = new Set(staying.submodules)
  const isInSubmodule = (file: BytePath): boolean =>
    submodules.size > 0 && !/\/\.git(\/|$)/i.test(file) && ancestorsOf(file).some((up) => submodules.has(up))
  let size = 0

  const sweepFolder = (inner: BytePath, stats: fs.Stats, isOurs: boolean): boolean => {
    const mode = permissionsOf(fresh)
    if (stats.uid === fresh.uid && permissionsOf(stats) !== mode) fs.chmodSync(folder.at(inner), mode)
    if (sweepEntries(inner, isOurs && stats.uid === fresh.uid)) return true
    fs.rmdirSync(folder.at(inner))
    return false
  }
  const sweepEntry = (file: BytePath, isOurs: boolean): boolean => {
    if (file === '.git' || spared.has(spellingOf(file))) return true
    const stats = lstat(folder.at(file))
    if (!stats) return false
    if (stats.isDirectory()) return sweepFolder(file, stats, isOurs)
    const stays = isOurs && !isTouched(stats, since) && (tracked.has(file) || isInSubmodule(file))
    if (stays) size += stats.size
    else fs.unlinkSync(folder.at(file))
    return stays
  }
  /** True if anything stays. */
  const sweepEntries = (inner: BytePath, isOurs: boolean): boolean =>
    namesIn(folder.at(inner))
      .map((name) => sweepEntry(inner ? bytes`${inner}/${name}` : name, isOurs))
      .includes(true)

  sweepEntries('', true)
  return size
}
