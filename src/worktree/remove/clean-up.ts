import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { readGitFile } from '../../git/layout.js'
import { readCloneLink } from '../../repository/job-repository.js'
import { folderIdentity } from '../../system/fs/files.js'
import { adoptFolder, hasLinkedWorktrees, setAsideGitDir } from '../adopt.js'
import { detach } from '../create/branches.js'
import { isVacant } from '../create/occupant.js'
import { writeOwner, type Owner } from '../owner.js'
import { unregister } from '../register.js'
import {
  describeLock,
  hasLastingLock,
  isClone,
  isLinked,
  isMain,
  presenceOf,
  withWorktree,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import { isOwn, type Session } from '../session.js'
import { removeWorktree } from './remove-worktree.js'
import { saveWorktree, type BackupReason } from './save.js'
import { type JobOutcome, fateOf } from '../cleanup-modes.js'

/* What happens to one worktree at its job's end. */

export interface CleanedUp extends Pick<BackupResult, 'backup' | 'leftOut'> {
  outcome: 'removed' | 'recycled' | 'kept'
  note?: string
}

export function whyItStays(worktree: Worktree, outcome: JobOutcome): string | undefined {
  if (isMain(worktree)) return 'the main worktree'
  if (hasLastingLock(worktree)) return describeLock(worktree)
  if (presenceOf(worktree) === 'unproven') return 'its folder was replaced'
  if (presenceOf(worktree) === 'missing') return undefined
  const fate = worktree.owner && fateOf(worktree.owner.cleanup, outcome)
  return fate?.does === 'keep' ? fate.why : undefined
}

/** actions/checkout deletes every branch of its clone, and wipes the clone if a worktree holds one. */
async function freeBranch(worktree: Worktree): Promise<void> {
  if (worktree.owner?.job && worktree.repository.mainWorktree && isLinked(worktree)) await detach(worktree)
}

/** After `rm -rf .git; git init`, a common way to deploy, the folder is still ours to back up and remove. */
async function takeBackFolder(worktree: LockedWorktree): Promise<Worktree | undefined> {
  const { path: folder, gitDir, owner, repository } = worktree
  if (!owner || owner.site.folder !== folderIdentity(folder) || presenceOf(worktree) === 'present')
    return undefined
  if (hasLinkedWorktrees(folder)) return undefined
  if (!isClone(worktree)) return void setAsideGitDir(folder, gitDir)
  if (isVacant(folder) || readGitFile(folder) || readCloneLink(path.join(folder, '.git'))) return undefined
  const adopted = await adoptFolder(repository.home, folder, owner)
  await unregister(worktree)
  return adopted
}

/** Ends a job's hold on a worktree, as its `cleanup` says. */
export async function cleanUpWorktree(
  session: Session,
  worktree: LockedWorktree,
  options: { reason: BackupReason; outcome: JobOutcome; others: Worktree[] },
): Promise<CleanedUp> {
  const owner = worktree.owner as Owner
  const { does } = fateOf(owner.cleanup, options.outcome)
  const isToGo = !isMain(worktree) && !hasLastingLock(worktree) && does !== 'keep'
  const adopted = isToGo && isOwn(session, worktree) ? await takeBackFolder(worktree) : undefined
  if (adopted)
    return (await withWorktree(adopted, (current) => cleanUpWorktree(session, current, options))) as CleanedUp
  const note = whyItStays(worktree, options.outcome)
  try {
    if (note === undefined) {
      const removal = await removeWorktree(session, worktree, options.reason, {
        recycle: does === 'recycle' ? options.outcome : undefined,
        others: options.others,
        innerToRemove: 'those of its job',
      })
      return { ...removal, outcome: removal.recycled ? 'recycled' : 'removed' }
    }
    const saved = await saveWorktree(session, worktree, options.reason)
    await freeBranch(worktree)
    writeOwner(worktree.ownerDir, { ...owner, kept: true, busy: undefined, lastUsed: Date.now() })
    return { ...saved, outcome: 'kept', note }
  } catch (error) {
    await freeBranch(worktree).catch(() => undefined)
    throw error
  }
}
