import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { messageOf } from '../../system/errors.js'
import { lstat } from '../../system/fs/files.js'
import { LockBusy } from '../../system/fs/folder-lock.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mapInParallel, worktreesAtOnce } from '../../system/process/concurrency.js'
import { innermostFirst } from '../nesting.js'
import { isInView } from '../owner.js'
import {
  hasLastingLock,
  isMain,
  presenceOf,
  withWorktree,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import { holderOf, ownerState, type Session } from '../session.js'
import { cleanUpWorktree } from './clean-up.js'
import { removeWorktree } from './remove-worktree.js'
import { fateOf } from '../cleanup-modes.js'
import type { BackupReason } from './save.js'

/* Which worktrees `prune` takes, and their removal. */

export const FOLDER_GONE = 'its folder is gone'

/** In milliseconds. What was last used before the time may go. */
export interface Cutoffs {
  missing: number
  idle: number
}

function lastUsed({ owner, gitDir }: Worktree): number {
  const touched = ['index', 'HEAD', 'gitdir'].map((name) => lstat(path.join(gitDir, name))?.mtimeMs ?? 0)
  return Math.max(owner?.lastUsed ?? 0, ...touched)
}

/** Why prune would take this worktree, or undefined if it would not. */
export function whyPrunable(session: Session, worktree: Worktree, cutoffs: Cutoffs): string | undefined {
  const state = ownerState(session, worktree)
  const isLocked = state === 'dead' ? hasLastingLock(worktree) : worktree.lock !== undefined
  if (isMain(worktree) || state === 'live' || isLocked) return undefined
  const presence = presenceOf(worktree)
  const { owner } = worktree
  // Only the entry goes: what now stands at the path is not touched.
  if (presence === 'unproven')
    return (state === 'dead' || state === 'kept') && lastUsed(worktree) < cutoffs.idle
      ? 'its folder was replaced'
      : undefined
  if (presence === 'missing' && (!owner || isInView(owner, worktree.path))) {
    return state === 'dead' || lastUsed(worktree) < cutoffs.missing ? FOLDER_GONE : undefined
  }
  const wasToStay = owner && fateOf(owner.cleanup, 'failed').does === 'keep'
  if (state === 'dead' && !wasToStay) return `${holderOf(worktree)} ended without cleaning up`
  return (state === 'kept' || state === 'dead') && lastUsed(worktree) < cutoffs.idle
    ? 'it lay idle'
    : undefined
}

export interface PrunedWorktree {
  worktree: Worktree
  why: string
  saved: BackupResult
}

export interface PruneOptions {
  cutoffs: Cutoffs
  reason: BackupReason
  /** All of the repository's worktrees. */
  others: Worktree[]
  onFailure: (message: string) => void
  /** Takes the place of the line in the log. */
  onRemoved?: (worktree: Worktree, why: string) => void
}

/** Backs up and removes the prunable ones among `candidates`, and does a dead job's cleanup for those that stay. */
export async function pruneWorktrees(
  session: Session,
  candidates: Worktree[],
  options: PruneOptions,
): Promise<PrunedWorktree[]> {
  const { cutoffs, reason, others } = options
  const pruned: PrunedWorktree[] = []
  const visit = async (worktree: LockedWorktree): Promise<void> => {
    const why = whyPrunable(session, worktree, cutoffs)
    if (why) {
      const saved = await removeWorktree(session, worktree, reason, {
        others,
        innerToRemove: 'those of its job',
      })
      if (options.onRemoved) options.onRemoved(worktree, why)
      else session.log.info(`Removed ${worktree.path || worktree.id}: ${why}`)
      pruned.push({ worktree, why, saved })
    } else if (ownerState(session, worktree) === 'dead' && presenceOf(worktree) === 'present') {
      await cleanUpWorktree(session, worktree, { reason, outcome: 'failed', others })
    }
  }
  const due = candidates.filter(
    (worktree) => ownerState(session, worktree) === 'dead' || whyPrunable(session, worktree, cutoffs),
  )
  for (const group of innermostFirst(due)) {
    await mapInParallel(group, worktreesAtOnce, (worktree) =>
      // One that another run is at work on is that run's business.
      withWorktree(worktree, visit, 0).catch((error: unknown) => {
        cancellation.throwIfAborted()
        if (!(error instanceof LockBusy))
          options.onFailure(`${worktree.path} was not removed. ${messageOf(error)}`)
      }),
    )
  }
  return pruned
}
