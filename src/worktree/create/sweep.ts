import fs from 'node:fs'
import { hasCode } from '../../system/errors.js'
import {
  ancestorsOf,
  asBytePath,
  fromBytePath,
  namesIn,
  onDisk,
  parentOf,
  type BytePath,
} from '../../system/fs/byte-path.js'
import { erase } from '../../system/fs/erase.js'
import { randomId } from '../../system/fs/files.js'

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
  const stats = fs.statSync(root)
  const fresh = newFolderIn(root)
  if (stats.uid === fresh.uid && stats.mode !== fresh.mode) fs.chmodSync(root, permissionsOf(fresh))
}

/** True if `sweep` would delete only files that have been touched. It reads the folders, and looks at no file. */
export function holdsOnly(root: string, tracked: Set<BytePath>): boolean {
  const fresh = newFolderIn(root)
  const isInOrder = (folder: BytePath): boolean => {
    const entries = fs.readdirSync(onDisk(root, folder), { encoding: 'latin1', withFileTypes: true })
    if (entries.length === 0) return tracked.has(folder)
    return entries.every((entry) => {
      const file = asBytePath(folder ? `${folder}/${entry.name}` : entry.name)
      if (!entry.isDirectory()) return tracked.has(file)
      const { uid, mode, dev } = fs.lstatSync(onDisk(root, file))
      return uid === fresh.uid && mode === fresh.mode && dev === fresh.dev && isInOrder(file)
    })
  }
  try {
    return isInOrder('')
  } catch {
    return false
  }
}

/** Leaves `.git` at the top. Returns the size of the files that stay, but for the spared ones. */
export function sweep(root: string, { tracked, since, ...staying }: Staying): number {
  const fresh = newFolderIn(root)
  const spared = new Set(staying.spared.map(spellingOf))
  const submodules = new Set(staying.submodules)
  const isInSubmodule = (file: BytePath): boolean =>
    submodules.size > 0 && !/\/\.git(\/|$)/i.test(file) && ancestorsOf(file).some((up) => submodules.has(up))
  const othersFolders = new Set<BytePath>()
  // One for each name at the top, because `erase` may go through it again.
  const tallies = new Map<BytePath, { size: number }>()
  let tally = { size: 0 }

  const enterFolder = (inner: BytePath, stats: fs.Stats): void => {
    const isOurs = stats.uid === fresh.uid
    if (isOurs && stats.mode !== fresh.mode) fs.chmodSync(onDisk(root, inner), permissionsOf(fresh))
    if (!isOurs || othersFolders.has(parentOf(inner))) othersFolders.add(inner)
  }
  const stays = (file: BytePath, stats: fs.Stats): boolean => {
    if (!file.includes('/')) tallies.set(file, (tally = { size: 0 }))
    if (file === '.git' || (spared.size > 0 && spared.has(spellingOf(file)))) return true
    if (stats.isDirectory()) {
      enterFolder(file, stats)
      return false
    }
    if (othersFolders.size > 0 && othersFolders.has(parentOf(file))) return false
    if (isTouched(stats, since) || !(tracked.has(file) || isInSubmodule(file))) return false
    tally.size += stats.size
    return true
  }

  const error = erase(root, namesIn(root), stays)
  // A process of an earlier job is still adding files. It would do so after the checkout too.
  if (error && !hasCode(error, 'ENOTEMPTY')) throw error
  return [...tallies.values()].reduce((sum, { size }) => sum + size, 0)
}
