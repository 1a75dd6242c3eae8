import fs from 'node:fs'
import path from 'node:path'
import { readGitFile } from '../git/layout.js'
import { Failure, hasCode } from '../system/errors.js'
import { lstat, makeFolder, readText, removeFile, rename, writeAtomically } from '../system/files.js'
import { samePath, withSlashes } from '../system/paths.js'
import { announceInside } from './nesting.js'
import { isInView, siteOf, writeOwner } from './owner.js'
import { gitFileText } from './register.js'
import { withWorktree, type Worktree } from './registry.js'
import { relinkSubmodules } from './submodules/list.js'

/** Holds the destination while a move is under way. */
const MOVING = 'worktree-action.moving'

/** Makes a folder and its admin folder point at each other. Call this inside `withWorktree`. */
export async function relink(worktree: Worktree, folder: string): Promise<void> {
  const { repository, adminDir, owner } = worktree
  // Git for Windows hides the file, and a hidden file cannot be opened for overwriting.
  if (readGitFile(folder) !== adminDir) writeAtomically(path.join(folder, '.git'), gitFileText(adminDir))
  writeAtomically(path.join(adminDir, 'gitdir'), `${withSlashes(path.join(folder, '.git'))}\n`)
  if (owner) writeOwner(adminDir, { ...owner, site: siteOf(folder) })
  announceInside(folder, repository.commonDir)
  await relinkSubmodules(repository.git, adminDir, folder)
}

/** Call this inside `withWorktree`. */
export async function moveWorktree(worktree: Worktree, destination: string): Promise<void> {
  const intent = path.join(worktree.adminDir, MOVING)
  // A relative link would lead nowhere from the new place.
  writeAtomically(path.join(worktree.path, '.git'), gitFileText(worktree.adminDir))
  makeFolder(path.dirname(destination))
  writeAtomically(intent, destination)
  try {
    rename(worktree.path, destination)
  } catch (error) {
    removeFile(intent)
    if (!hasCode(error, 'EXDEV')) throw error
    throw new Failure(
      `${destination} is on another file system. Move the folder by hand, then run 'repair' on it.`,
    )
  }
  await relink(worktree, destination)
  removeFile(intent)
}

/** Completes a move that was killed half-way. */
export async function finishMove(worktree: Worktree): Promise<void> {
  const intent = path.join(worktree.adminDir, MOVING)
  if (!fs.existsSync(intent) || (worktree.owner && !isInView(worktree.owner, worktree.path))) return
  await withWorktree(worktree, async (current) => {
    const destination = readText(intent)
    if (destination && lstat(destination) && samePath(readGitFile(destination) ?? '', current.adminDir))
      await relink(current, destination)
    removeFile(intent)
  })
}
