import fs from 'node:fs'
import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import type { JobRepository } from '../../repository/job-repository.js'
import { hasCode } from '../../system/errors.js'
import {
  listFolder,
  lstat,
  makeFolder,
  moveAcrossMounts,
  removeEmptyFolders,
  removeFile,
  rename,
  writeAtomically,
} from '../../system/files.js'
import { attachGitDir, detachGitDir, registerClone } from '../clone.js'
import { gitFileText, hasRelativeLink, linkTexts, writeLinks } from '../links.js'
import { announceInside } from '../nesting.js'
import { writeOwner } from '../owner.js'
import type { Recycled } from '../recycle/pool.js'
import { forgetPristine, PRISTINE_INDEX, PRISTINE_MODULES } from '../recycle/pristine.js'
import { register, setHead, setLock, unregister, type Registration } from '../register.js'
import {
  isClone,
  isLinked,
  isMain,
  LockedWorktree,
  MAIN_ID,
  readWorktree,
  type Worktree,
} from '../registry.js'
import { moveEntries } from '../remove/remove.js'
import { INHERITED_INDEX } from './check-out.js'
import type { Taken } from './reuse.js'

/*
 * Giving a folder its git folder. Each way registers first: whenever we are killed, the folder is one
 * that the next run can prove is ours. Call these under the `bookkeeping` lock.
 */

function registerAny(repository: Repository, registration: Registration): Promise<Worktree> {
  announceInside(registration.path, repository.commonDir)
  return registration.id === MAIN_ID
    ? registerClone(repository as JobRepository, registration)
    : register(repository, registration)
}

async function attach(worktree: Worktree): Promise<Worktree> {
  const { repository, path: folder, adminDir } = worktree
  const link = path.join(makeFolder(folder), '.git')
  if (!isClone(worktree)) {
    const { gitFile } = linkTexts(adminDir, folder, hasRelativeLink(adminDir))
    // A kill must not leave a draft in a folder that is otherwise vacant.
    if (lstat(link)?.size) writeAtomically(link, gitFile)
    else fs.writeFileSync(link, gitFile)
    return worktree
  }
  removeFile(link)
  await attachGitDir(worktree.repository, folder)
  return readWorktree(repository, MAIN_ID) as Worktree
}

/** Returns false where the files cannot be moved: two mounts of one file system look alike until the rename. */
function unlessAcrossMounts(move: () => void): boolean {
  try {
    move()
    return true
  } catch (error) {
    if (!hasCode(error, 'EXDEV')) throw error
    return false
  }
}

function inheritIndexes({ adminDir }: Worktree, index: string, modules: string): void {
  if (lstat(index)) moveAcrossMounts(index, path.join(adminDir, INHERITED_INDEX))
  if (lstat(modules)) moveAcrossMounts(modules, path.join(adminDir, 'modules'))
}

/** In a vacant folder, with parked files if there are any. */
export async function placeNew(
  repository: Repository,
  registration: Registration,
  recycled?: Recycled,
): Promise<Taken & { isRecycled: boolean }> {
  const { path: folder, head } = registration
  makeFolder(path.dirname(folder))
  for (const name of listFolder(folder)) removeEmptyFolders(path.join(folder, name))
  const registered = await registerAny(repository, registration)
  const tree = path.join(recycled?.entry ?? '', 'tree')
  let isRecycled = false
  if (recycled && isLinked(registered) && !lstat(folder)) {
    fs.writeFileSync(path.join(tree, '.git'), gitFileText(registered.adminDir))
    isRecycled = unlessAcrossMounts(() => rename(tree, folder))
    removeFile(path.join(tree, '.git'))
  }
  const worktree = await attach(registered)
  if (recycled) isRecycled ||= unlessAcrossMounts(() => moveEntries(tree, folder))
  if (recycled && isRecycled)
    inheritIndexes(
      worktree,
      path.join(recycled.entry, PRISTINE_INDEX),
      path.join(recycled.entry, PRISTINE_MODULES),
    )
  return { worktree, head, isRecycled }
}

/** Over a worktree of the same repository, which gets a new owner and HEAD. */
export async function placeAgain(
  repository: Repository,
  { head, owner, lockReason, relative }: Registration,
  worktree: LockedWorktree,
): Promise<Worktree> {
  const lock = isMain(worktree) ? {} : setLock(worktree.ownerDir, lockReason)
  writeOwner(worktree.ownerDir, { ...owner, ...lock })
  if (relative !== undefined && isLinked(worktree)) writeLinks(worktree.adminDir, worktree.path, relative)
  await setHead(repository, worktree.adminDir, head)
  return worktree
}

/** Over a worktree of another repository on the same store. Only its files, and the indexes that describe them, come along. */
export async function placeOver(
  repository: Repository,
  registration: Registration,
  earlier: LockedWorktree,
): Promise<Worktree> {
  const registered = await registerAny(repository, registration)
  inheritIndexes(registered, path.join(earlier.adminDir, 'index'), path.join(earlier.adminDir, 'modules'))
  if (isClone(earlier)) await detachGitDir(earlier)
  const worktree = await attach(registered)
  forgetPristine(earlier)
  await unregister(earlier)
  return worktree
}
