import { hasCode } from '../errors.js'
import { namesIn } from './byte-path.js'
import { makeFoldersWritable } from './delete-tree.js'
import { makeFolder, renameOnOneMount } from './files.js'
import { Folder } from './walk.js'

/**
 * The one way in which a worktree's files or a git folder move. It renames and never copies, and returns false
 * where `to` is on another mount. Only the rename can tell: two mounts of one file system look alike.
 *
 * `entryByEntry` is for a folder at either end that must stay, such as the workspace. If that stops half-way,
 * `.git` is still in `from`.
 */
export function moveFolder(from: string, to: string, { entryByEntry = false } = {}): boolean {
  if (!entryByEntry) return renameOnOneMount(from, to)
  const [source, target] = [new Folder(from), new Folder(makeFolder(to))]
  return namesIn(from)
    .sort((a, b) => Number(a === '.git') - Number(b === '.git'))
    .every((name) => moveEntry(source.at(name), target.at(name)))
}

/** Moves one file or folder, be it read-only. */
export function moveEntry(from: string | Buffer, to: string | Buffer): boolean {
  try {
    return renameOnOneMount(from, to)
  } catch (error) {
    // Moving a folder to another parent rewrites its `..`, which needs write access to it.
    if (!hasCode(error, 'EACCES')) throw error
    makeFoldersWritable(from)
    return renameOnOneMount(from, to)
  }
}
