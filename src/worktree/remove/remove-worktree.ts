import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { Failure } from '../../system/errors.js'
import { lstat } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { samePath } from '../../system/fs/paths.js'
import { detachGitDir } from '../clone.js'
import { worktreesInside } from '../nesting.js'
import { forgetPristine } from '../pristine.js'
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
import { noteVacated } from '../vacated.js'
import { disableUnusedWorktreeConfig } from '../worktree-config.js'
import { emptyTrash, freePath, moveOut } from './free-path.js'
import {
  missedUnreadable,
  saveBeforeDestroying,
  sayWhatIsLost,
  type Saved,
  type BackupReason,
} from './save.js'
import type { JobOutcome } from '../cleanup-modes.js'
import { refuseUnsavedFiles } from '../create/personal-files.js'

/** Which of the worktrees inside another go with it. */
export type InnerRemoval = 'none' | 'those of its job' | 'those of earlier jobs too'

/** Backs up and removes the inner worktrees that may go. Returns the folders of the rest. */
export async function removeInner(
  session: Session,
  saved: Saved,
  {
    others,
    reason,
    innerToRemove,
  }: { others?: Worktree[]; reason: BackupReason; innerToRemove: InnerRemoval },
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
  const hasMounts = mountsBelow(worktree.path).length > 0
  const mayRecycle = recycle && !session.isThrowaway && !hasMounts && !missedUnreadable(saved)
  const recyclable = mayRecycle && (await surveyForRecycling(worktree, { outcome: recycle, secrets }))
  if (worktree.owner?.job && !session.isThrowaway) noteVacated(worktree.repository.home, worktree.path)
  if (isClone(worktree)) await detachGitDir(worktree)
  let isMovedOut =
    session.isThrowaway && !hasMounts && moveOut(session, saved, worktree.repository.scratchPath())
  const moveFiles = (target: string): boolean => (isMovedOut = moveOut(session, saved, target))
  const recycled = recyclable ? await recycleFiles(worktree, recyclable, moveFiles) : false
  if (!isMovedOut) await freePath(session, saved)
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
  reason: BackupReason,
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
  if (worktree.path) await emptyTrash(session, worktree)
  forgetPristine(worktree)
  await unregister(worktree)
  await disableUnusedWorktreeConfig(worktree.repository)
  return { ...saved, recycled }
}
