import path from 'node:path'
import { Failure, hasCode, messageOf } from '../../system/errors.js'
import { asBytePath, namesIn, pathToText, type BytePath } from '../../system/fs/byte-path.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { erase } from '../../system/fs/erase.js'
import { lstat, randomId, removeFile, removeIfEmpty, rename } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { moveFolder, swapForEmptyFolder } from '../../system/fs/move-folder.js'
import { isAtOrInside, samePath } from '../../system/fs/paths.js'
import { warnOfMounts } from '../create/around-mounts.js'
import { holdsNoFile } from '../create/occupant.js'
import type { Worktree } from '../registry.js'
import type { Session } from '../session.js'
import { missedUnreadable, type Saved } from './save.js'

/* Freeing the path of a worktree that has been backed up. What may not or cannot be deleted is moved aside. */

/** Named for the worktree, so that the next run finds what a killed one did not finish deleting. */
export function trashOf(worktree: Worktree): string {
  return path.join(
    path.dirname(worktree.path),
    `.worktree-action-trash-${worktree.id || worktree.repository.entry?.id}`,
  )
}

function staysInPlace({ workspace }: Session, { path: folder, owner }: Worktree): boolean {
  return owner?.isWorkspace === true || (workspace !== undefined && samePath(folder, workspace))
}

function unlessRefused(move: () => boolean): boolean {
  try {
    return move()
  } catch (error) {
    if (hasCode(error, 'EBUSY', 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'EDQUOT', 'EXDEV')) return false
    throw error
  }
}

/** Frees the path at once by moving the files to `target`. Returns false if they cannot all be moved. */
export function moveOut(session: Session, { worktree }: Saved, target: string): boolean {
  return unlessRefused(() =>
    moveFolder(worktree.path, target, { entryByEntry: staysInPlace(session, worktree) }),
  )
}

/** Returns where all the files now are, or undefined if they have stayed. */
function moveAside(session: Session, saved: Saved): string | undefined {
  const { worktree } = saved
  const aside = `${worktree.path}.leftover-${randomId()}`
  if (moveOut(session, saved, aside)) return aside
  if (lstat(aside)) moveFolder(aside, worktree.path, { entryByEntry: true })
  removeIfEmpty(aside)
  // A shell would go on working in the folder that was moved.
  const holdsShell = session.shellFolder !== undefined && isAtOrInside(session.shellFolder, worktree.path)
  if (holdsShell || !staysInPlace(session, worktree)) return undefined
  const isSwapped = unlessRefused(() => {
    swapForEmptyFolder(worktree.path, aside)
    return true
  })
  return isSwapped ? aside : undefined
}

function namesBesideGit(folder: string): BytePath[] {
  return namesIn(folder).filter((name) => name !== '.git')
}

/** For a mount point, a folder in use on Windows, or one whose parent we cannot write. False if a file is left. */
function deleteInPlace(session: Session, { worktree }: Saved): boolean {
  const { path: folder } = worktree
  erase(folder, namesBesideGit(folder))
  if (!holdsNoFile(folder, namesBesideGit(folder))) return false
  removeFile(path.join(folder, '.git'))
  if (!staysInPlace(session, worktree)) removeIfEmpty(folder)
  return true
}

/** Deletes the entries of `aside` of which the backup could read everything. */
function deleteWhatWasRead({ leftOut }: Saved, aside: string): void {
  const unread = leftOut
    .filter(({ reason }) => reason === 'unreadable')
    .map(({ path: file }) => asBytePath(file.split('/')[0] ?? ''))
  const names = namesIn(aside)
  // A secret in a name is masked, and then any entry could be the one.
  if (unread.every((name) => names.includes(name)))
    erase(
      aside,
      names.filter((name) => !unread.includes(name)),
    )
  removeFile(path.join(aside, '.git'))
}

function warnOfLeftovers({ log }: Session, { path: folder }: Worktree, aside: string, why: string): void {
  const mounts = mountsBelow(aside).map(pathToText)
  log.warn(
    mounts.length > 0
      ? `Something is mounted on ${mounts.join(', ')} in ${folder}. Nothing below that was read or deleted. It is now in ${aside}: unmount it, and then delete that folder.`
      : `${folder} held files that ${why}. They are now in ${aside}: delete that as their owner.`,
  )
}

/** Most files end up in the worktree's trash, for `emptyTrash`. */
export async function freePath(session: Session, saved: Saved): Promise<void> {
  const { worktree } = saved
  const isRead = !missedUnreadable(saved)
  if (isRead && mountsBelow(worktree.path).length === 0) {
    await deleteTree(trashOf(worktree))
    if (moveOut(session, saved, trashOf(worktree)) || deleteInPlace(session, saved)) return
  }
  const aside = moveAside(session, saved)
  if (aside) {
    deleteWhatWasRead(saved, aside)
    return warnOfLeftovers(
      session,
      worktree,
      aside,
      isRead ? 'could not be deleted' : 'could not be read for a backup',
    )
  }
  if (!isRead)
    throw new Failure(
      `${worktree.path} holds files that cannot be read or moved, so it is left for the next job. Close what uses them, or delete them as their owner.`,
    )
  if (deleteInPlace(session, saved)) return warnOfMounts(session.log, worktree.path)
  const [stuck = ''] = namesBesideGit(worktree.path)
  throw new Failure(
    `${path.join(worktree.path, pathToText(stuck))} can be neither deleted nor moved. Close what uses it, or delete it as its owner.`,
  )
}

export async function emptyTrash(session: Session, worktree: Worktree): Promise<void> {
  const trash = trashOf(worktree)
  if (await deleteTree(trash)) return
  const aside = `${worktree.path}.leftover-${randomId()}`
  try {
    rename(trash, aside)
    removeFile(path.join(aside, '.git'))
  } catch (error) {
    session.log.detail(messageOf(error))
  }
  warnOfLeftovers(session, worktree, lstat(aside) ? aside : trash, 'could not be deleted')
}
