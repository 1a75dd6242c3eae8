import fs from 'node:fs'
import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { Failure, hasCode, messageOf } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { listFolder, lstat, randomId, removeFile, removeIfEmpty, rename } from '../../system/fs/files.js'
import { moveFolder } from '../../system/fs/move-folder.js'
import { samePath } from '../../system/fs/paths.js'
import { detachGitDir } from '../clone.js'
import { worktreesInside } from '../nesting.js'
import { forgetPristine } from '../recycle/pristine.js'
import { recycleFiles, surveyForRecycling } from '../recycle/recycle.js'
import { unregister } from '../register.js'
import {
  hasLastingLock,
  isClone,
  isMain,
  presenceOf,
  withWorktree,
  worktreeAt,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import { isPersonal, isUnmanaged, ownerState, type Session } from '../session.js'
import { disableUnusedWorktreeConfig } from '../worktree-config.js'
import { missedUnreadable, saveBeforeDestroying, sayWhatIsLost, type Saved } from './save.js'
import type { JobOutcome } from '../cleanup-modes.js'
import { refuseUnsavedFiles } from '../create/personal-files.js'

/** Named for the worktree, so that the next run finds what a killed one did not finish deleting. */
function trashOf(worktree: Worktree): string {
  return path.join(
    path.dirname(worktree.path),
    `.worktree-action-trash-${worktree.id || worktree.repository.entry?.id}`,
  )
}

function staysInPlace({ workspace }: Session, { path: folder, owner }: Worktree): boolean {
  return owner?.isWorkspace === true || (workspace !== undefined && samePath(folder, workspace))
}

/** Frees the path at once by moving the files to `target`. Returns false if they cannot all be moved. */
function moveOut(session: Session, { worktree }: Saved, target: string): boolean {
  try {
    return moveFolder(worktree.path, target, { entryByEntry: staysInPlace(session, worktree) })
  } catch (error) {
    if (hasCode(error, 'EBUSY', 'EACCES', 'EPERM', 'EROFS', 'ENOSPC')) return false
    throw error
  }
}

/** For a mount point, a folder in use on Windows, or one whose parent we cannot write. */
async function deleteInPlace(session: Session, { worktree }: Saved): Promise<void> {
  const entries = listFolder(worktree.path).filter((name) => name !== '.git')
  for (const name of entries) {
    const entry = path.join(worktree.path, name)
    await fs.promises.rm(entry, { recursive: true, force: true }).catch(() => deleteTree(entry))
  }
  const left = listFolder(worktree.path).filter((name) => name !== '.git')
  if (left.length > 0) {
    throw new Failure(
      `${path.join(worktree.path, left[0] ?? '')} can be neither deleted nor moved. Close what uses it, or delete it as its owner.`,
    )
  }
  removeFile(path.join(worktree.path, '.git'))
  if (!staysInPlace(session, worktree)) removeIfEmpty(worktree.path)
}

function setAside(session: Session, worktree: Worktree, folder: string, why: string): void {
  const leftover = `${worktree.path}.leftover-${randomId()}`
  try {
    rename(folder, leftover)
    removeFile(path.join(leftover, '.git'))
  } catch (error) {
    session.log.detail(messageOf(error))
  }
  session.log.warn(
    `${worktree.path} held files that ${why}. They are now in ${lstat(leftover) ? leftover : folder}: delete that as their owner.`,
  )
}

async function deleteFiles(session: Session, saved: Saved): Promise<void> {
  const { worktree } = saved
  if (missedUnreadable(saved)) {
    const aside = `${worktree.path}.unreadable-${randomId()}`
    if (!moveOut(session, saved, aside)) {
      if (lstat(aside)) moveFolder(aside, worktree.path, { entryByEntry: true })
      removeIfEmpty(aside)
      throw new Failure(
        `${worktree.path} holds files that cannot be read or moved, so it is left for the next job. Close what uses them, or delete them as their owner.`,
      )
    }
    return setAside(session, worktree, aside, 'could not be read for a backup')
  }
  await deleteTree(trashOf(worktree))
  if (!moveOut(session, saved, trashOf(worktree))) await deleteInPlace(session, saved)
}

/** Which of the worktrees inside another go with it. */
export type InnerRemoval = 'none' | 'those of its job' | 'those of earlier jobs too'

/** Backs up and removes the inner worktrees that may go. Returns the folders of the rest. */
export async function removeInner(
  session: Session,
  saved: Saved,
  { others, reason, innerToRemove }: { others?: Worktree[]; reason: string; innerToRemove: InnerRemoval },
): Promise<string[]> {
  const outer = saved.worktree
  const mayGo = (inner: Worktree): boolean => {
    const hasEnded = ['kept', 'dead'].includes(ownerState(session, inner))
    if (innerToRemove === 'none' || hasLastingLock(inner)) return false
    if (isUnmanaged(inner)) return inner.repository.commonDir === outer.repository.commonDir
    return hasEnded && (isClone(inner) || innerToRemove === 'those of earlier jobs too')
  }
  const folders = [...new Set([...saved.foreignWorktrees, ...worktreesInside(outer, others)])]
  const staying: string[] = []
  for (const folder of folders.sort().reverse()) {
    // Git reads an index that is cut short as entries without a name, which stand for the worktree itself.
    if (samePath(path.resolve(folder), outer.path)) continue
    const inner = worktreeAt(folder, session.locking)
    const remove = (current: LockedWorktree): Promise<Removal> | undefined =>
      mayGo(current) ? removeWorktree(session, current, reason, { innerToRemove }) : undefined
    if (inner && samePath(inner.path, folder) && mayGo(inner) && (await withWorktree(inner, remove)))
      session.log.info(`Removed ${folder}: it was inside ${outer.path}`)
    else if (lstat(folder)) staying.push(folder)
  }
  return staying
}

export interface Removal extends BackupResult {
  recycled: boolean
}

/** Frees the path of a worktree that is there. Returns whether its files were recycled. */
async function disposeOfFiles(session: Session, saved: Saved, { recycle }: RemoveOptions): Promise<boolean> {
  const { worktree } = saved
  const secrets = [...session.policy.options.secrets, ...(worktree.owner?.policy?.secrets ?? [])]
  // On a throwaway machine, nobody would use the room or the recycled files.
  const mayRecycle = recycle && !session.isThrowaway && !missedUnreadable(saved)
  const recyclable = mayRecycle && (await surveyForRecycling(worktree, { outcome: recycle, secrets }))
  if (isClone(worktree)) await detachGitDir(worktree)
  let isMovedOut = session.isThrowaway && moveOut(session, saved, worktree.repository.scratchPath())
  const moveFiles = (target: string): boolean => (isMovedOut = moveOut(session, saved, target))
  const recycled = recyclable ? await recycleFiles(worktree, recyclable, moveFiles) : false
  if (!isMovedOut) await deleteFiles(session, saved)
  return recycled
}

export interface RemoveOptions {
  /** Set to recycle the files. It says how their job ended. */
  recycle?: JobOutcome
  /** All of the repository's worktrees, if the caller has read them. */
  others?: Worktree[]
  innerToRemove?: InnerRemoval
}

/** Backs a worktree up, frees its path and drops its entry. */
export async function removeWorktree(
  session: Session,
  worktree: LockedWorktree,
  reason: string,
  options: RemoveOptions = {},
): Promise<Removal> {
  const { others, innerToRemove = 'none' } = options
  if (isMain(worktree)) throw new Failure(`${worktree.path} is the main worktree, which is never removed.`)
  const saved = await saveBeforeDestroying(session, worktree, { reason })
  // `remove` has asked for `force` by now, and `cleanup` has no such way to say yes.
  if (reason === 'cleanup' && isPersonal(session, worktree)) refuseUnsavedFiles(worktree.path, saved)
  sayWhatIsLost(session, saved, reason)
  let recycled = false
  if (presenceOf(worktree) === 'present') {
    const [inner] = await removeInner(session, saved, { others, reason, innerToRemove })
    if (inner)
      throw new Failure(`${worktree.path} holds another worktree, ${inner}. Remove or move that first.`)
    recycled = await disposeOfFiles(session, saved, options)
  }
  if (worktree.path && !(await deleteTree(trashOf(worktree))))
    setAside(session, worktree, trashOf(worktree), 'could not be deleted')
  forgetPristine(worktree)
  await unregister(worktree)
  await disableUnusedWorktreeConfig(worktree.repository)
  return { ...saved, recycled }
}
