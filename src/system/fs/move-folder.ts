import fs from 'node:fs'
import { hasCode } from '../errors.js'
import { namesIn } from './byte-path.js'
import { lstat, makeFolder, rename, renameOnOneMount } from './files.js'
import { samePath } from './paths.js'
import { Folder } from './walk.js'

/**
 * The one way in which a worktree's files or a git folder move. It renames and never copies, and returns false
 * where `to` is on another mount.
 *
 * `entryByEntry` is for a folder at either end that must stay, such as the workspace. If that stops half-way,
 * `.git` is still in `from`.
 */
export function moveFolder(from: string, to: string, { entryByEntry = false } = {}): boolean {
  if (!entryByEntry) return renameOnOneMount(from, to)
  const source = new Folder(from)
  const target = new Folder(makeFolder(to))
  return namesIn(from)
    .sort((a, b) => Number(a === '.git') - Number(b === '.git'))
    .every((name) => moveEntry(source.at(name), target.at(name)))
}

/** Moves one file or folder, be it read-only. */
export function moveEntry(from: string | Buffer, to: string | Buffer): boolean {
  try {
    return renameOnOneMount(from, to)
  } catch (error) {
    // A process that is still running has deleted it.
    if (hasCode(error, 'ENOENT') && !lstat(from)) return true
    // Moving a folder to another parent rewrites its `..`, which needs write access to it.
    const stats = hasCode(error, 'EACCES') ? lstat(from) : undefined
    if (!stats?.isDirectory()) throw error
    fs.chmodSync(from, stats.mode | 0o700)
    return renameOnOneMount(from, to)
  }
}

/**
 * Renames a folder within its parent, and puts an empty one like it in its place. That needs no access to what is
 * in it, so it also moves mount points and other users' folders.
 */
export function swapForEmptyFolder(folder: string, aside: string): void {
  const { mode, uid, gid } = fs.statSync(folder)
  const isOurCwd = samePath(process.cwd(), folder)
  rename(folder, aside)
  fs.chmodSync(makeFolder(folder), mode)
  if (process.geteuid?.() === 0) fs.chownSync(folder, uid, gid)
  if (isOurCwd) process.chdir(folder)
}
