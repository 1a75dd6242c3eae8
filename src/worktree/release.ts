import type { BackupResult } from '../backup/back-up.js'
import { detach } from './branches.js'
import { saveWorktree } from './destroy.js'
import { writeOwner, type Owner } from './owner.js'
import { describeLock, hasLastingLock, isMain, presenceOf, type Worktree } from './registry.js'
import { removeWorktree } from './remove.js'
import type { Session } from './session.js'

export interface Released extends Pick<BackupResult, 'backup' | 'leftOut'> {
  outcome: 'removed' | 'recycled' | 'kept'
  note?: string
}

function whyItStays(worktree: Worktree, jobFailed: boolean): string | undefined {
  const cleanup = worktree.owner?.cleanup
  if (isMain(worktree)) return 'the main worktree'
  if (hasLastingLock(worktree)) return describeLock(worktree)
  if (presenceOf(worktree) === 'unproven') return 'its folder was replaced'
  if (presenceOf(worktree) === 'missing') return undefined
  return cleanup === 'keep'
    ? 'cleanup: keep'
    : cleanup === 'keep-on-failure' && jobFailed
      ? 'the job did not succeed'
      : undefined
}

/** actions/checkout deletes every branch of its clone, and wipes the clone if a worktree holds one. */
async function freeBranch(worktree: Worktree): Promise<void> {
  if (worktree.owner?.job && worktree.repository.mainWorktree && !isMain(worktree)) await detach(worktree)
}

/** Ends a job's hold on a worktree, as its `cleanup` says. Call this inside `withWorktree`. */
export async function release(
  session: Session,
  worktree: Worktree,
  options: { reason: string; jobFailed: boolean; others: Worktree[] },
): Promise<Released> {
  const owner = worktree.owner as Owner
  const note = whyItStays(worktree, options.jobFailed)
  try {
    if (note === undefined) {
      const removal = await removeWorktree(session, worktree, options.reason, {
        recycle: owner.cleanup === 'recycle',
        others: options.others,
      })
      return { ...removal, outcome: removal.recycled ? 'recycled' : 'removed' }
    }
    const saved = session.policy.options.enabled
      ? await saveWorktree(session, worktree, options.reason)
      : { leftOut: [] }
    await freeBranch(worktree)
    writeOwner(worktree.adminDir, { ...owner, kept: true, busy: undefined, lastUsed: Date.now() })
    return { ...saved, outcome: 'kept', note }
  } catch (error) {
    await freeBranch(worktree).catch(() => undefined)
    throw error
  }
}
