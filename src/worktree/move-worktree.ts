import fs from 'node:fs'
import path from 'node:path'
import { readGitFile } from '../git/layout.js'
import { readCloneLink } from '../repository/job-repository.js'
import { Failure } from '../system/errors.js'
import { lstat, makeFolder, readText, removeFile, writeAtomically } from '../system/fs/files.js'
import { moveFolder } from '../system/fs/move-folder.js'
import { samePath } from '../system/fs/paths.js'
import { followClone, makeLinksAbsolute } from './clone.js'
import { gitFileText, hasRelativeLink, writeLinks } from './links.js'
import { announceInside } from './nesting.js'
import { isInView, siteOf, writeOwner } from './owner.js'
import { isClone, isLinked, withWorktree, type LockedWorktree, type Worktree } from './registry.js'
import { relinkSubmodules } from './submodules/git-dirs.js'

/** Holds the destination while a move is under way. */
const MOVING = 'worktree-action.moving'

/** True when `folder` leads to this worktree's git folder, or for a job's clone, holds it. */
export function isFolderOf(worktree: Worktree, folder: string): boolean {
  return isClone(worktree)
    ? readCloneLink(path.join(folder, '.git'))?.id === worktree.repository.entry.id
    : samePath(readGitFile(folder) ?? '', worktree.gitDir)
}

/** Makes a folder and its gitdir point at each other. */
export async function relink(worktree: LockedWorktree, folder: string, relative?: boolean): Promise<void> {
  const { repository, gitDir, ownerDir, owner } = worktree
  if (isClone(worktree)) await followClone(worktree.repository, folder)
  else {
    writeLinks(gitDir, folder, relative ?? hasRelativeLink(gitDir))
    await relinkSubmodules(repository.git, gitDir, folder)
  }
  if (owner) writeOwner(ownerDir, { ...owner, site: siteOf(folder) })
  announceInside(folder, repository.commonDir)
}

export async function moveWorktree(
  worktree: LockedWorktree,
  destination: string,
  relative?: boolean,
): Promise<void> {
  const intent = path.join(worktree.ownerDir, MOVING)
  // A relative link would lead nowhere from the new place.
  if (isLinked(worktree)) writeAtomically(path.join(worktree.path, '.git'), gitFileText(worktree.gitDir))
  if (isClone(worktree)) makeLinksAbsolute(worktree.repository)
  makeFolder(path.dirname(destination))
  writeAtomically(intent, destination)
  try {
    if (!moveFolder(worktree.path, destination)) {
      throw new Failure(
        `${destination} is on another file system. Move the folder by hand, then run 'repair' on it.`,
      )
    }
  } catch (error) {
    removeFile(intent)
    await relink(worktree, worktree.path)
    throw error
  }
  await relink(worktree, destination, relative)
  removeFile(intent)
}

/** Completes a move that was killed half-way. Returns whether there was one. */
export async function finishMove(worktree: Worktree): Promise<boolean> {
  const intent = path.join(worktree.ownerDir, MOVING)
  if (!fs.existsSync(intent) || (worktree.owner && !isInView(worktree.owner, worktree.path))) return false
  await withWorktree(worktree, async (current) => {
    const destination = readText(intent)
    if (destination && lstat(destination) && isFolderOf(current, destination))
      await relink(current, destination)
    removeFile(intent)
  })
  return true
}
