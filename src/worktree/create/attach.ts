import fs from 'node:fs'
import path from 'node:path'
import type { Holding, JobRepository, Repository } from '../../git/repository.js'
import { namesIn } from '../../system/fs/byte-path.js'
import { erase } from '../../system/fs/erase.js'
import { lstat, makeFolder, moveAcrossMounts, removeFile, writeAtomically } from '../../system/fs/files.js'
import { moveFolder } from '../../system/fs/move-folder.js'
import { attachGitDir, detachGitDir, registerClone } from '../clone.js'
import { gitFileText, hasRelativeLink, linkTexts, writeLinks } from '../links.js'
import { announceInside } from '../nesting.js'
import { writeOwner } from '../owner.js'
import { forgetPristine } from '../pristine.js'
import { register, setHead, setLock, unregister, type Registration } from '../register.js'
import {
  isClone,
  isLinked,
  isMain,
  MAIN_ID,
  readWorktree,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import type { Taken } from './reuse.js'

/*
 * Giving a folder its git folder. Each way registers first: whenever we are killed, the folder is one
 * that the next run can prove is ours.
 */

function registerAny(repository: Repository, registration: Registration): Promise<Worktree> {
  announceInside(registration.path, repository.commonDir)
  return registration.id === MAIN_ID
    ? registerClone(repository as JobRepository, registration)
    : register(repository, registration)
}

async function attach(worktree: Worktree): Promise<Worktree> {
  const { repository, path: folder, gitDir } = worktree
  const link = path.join(makeFolder(folder), '.git')
  if (!isClone(worktree)) {
    const { gitFile } = linkTexts(gitDir, folder, hasRelativeLink(gitDir))
    // A kill must not leave a draft in a folder that is otherwise vacant.
    if (lstat(link)?.size) writeAtomically(link, gitFile)
    else fs.writeFileSync(link, gitFile)
    return worktree
  }
  removeFile(link)
  await attachGitDir(worktree.repository, folder)
  return readWorktree(repository, MAIN_ID) as Worktree
}

/** In a vacant folder, with the recycled files in `tree` if there are any. */
export async function attachToVacantFolder(
  repository: Holding<'bookkeeping'>,
  registration: Registration,
  tree?: string,
): Promise<Taken & { isRecycled: boolean }> {
  const { path: folder, head } = registration
  makeFolder(path.dirname(folder))
  if (lstat(folder)) erase(folder, namesIn(folder), (_, stats) => !stats.isDirectory())
  const registered = await registerAny(repository, registration)
  let isRecycled = false
  if (tree && isLinked(registered) && !lstat(folder)) {
    fs.writeFileSync(path.join(tree, '.git'), gitFileText(registered.gitDir))
    isRecycled = moveFolder(tree, folder)
    removeFile(path.join(tree, '.git'))
  }
  const worktree = await attach(registered)
  if (tree) isRecycled ||= moveFolder(tree, folder, { entryByEntry: true })
  return { worktree, head, isRecycled }
}

/** Over a worktree of the same repository, which gets a new owner and HEAD. */
export async function attachAgain(
  repository: Holding<'bookkeeping'>,
  { head, owner, lockReason, relative }: Registration,
  worktree: LockedWorktree,
): Promise<Worktree> {
  const lock = isMain(worktree) ? {} : setLock(worktree.ownerDir, lockReason)
  writeOwner(worktree.ownerDir, { ...owner, ...lock })
  if (relative !== undefined && isLinked(worktree)) writeLinks(worktree.gitDir, worktree.path, relative)
  await setHead(repository, worktree.gitDir, head)
  return worktree
}

/** Over a worktree of another repository on the same store. Only its files, and any submodules that stay, come along. */
export async function attachOver(
  repository: Holding<'bookkeeping'>,
  registration: Registration,
  earlier: LockedWorktree,
): Promise<Worktree> {
  const registered = await registerAny(repository, registration)
  const modules = path.join(earlier.gitDir, 'modules')
  if (lstat(modules)) moveAcrossMounts(modules, path.join(registered.gitDir, 'modules'))
  if (isClone(earlier)) await detachGitDir(earlier)
  const worktree = await attach(registered)
  forgetPristine(earlier)
  await unregister(earlier)
  return worktree
}
