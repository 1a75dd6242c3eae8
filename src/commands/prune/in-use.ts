import type { Store } from '../../git/repository.js'
import { jobHolding, listJobRepositories } from '../../repository/job-repository.js'
import { listFolder } from '../../system/fs/files.js'
import { linkedGitDirs, type Worktree } from '../../worktree/registry.js'
import { ownerState, type Session } from '../../worktree/session.js'

/* The ways in which jobs may be counting on a store, from the closest to the loosest. */

/** A job is checking out, backing up or ending just now. */
export function isBusy(store: Store): boolean {
  return (['create-', 'worktree-', 'job-'] as const).some((prefix) => store.heldLocks(prefix).length > 0)
}

/** Worktrees of the store itself, as release 1.0 and the command line outside CI make. They have no objects of their own. */
export function hasOwnWorktrees(store: Store): boolean {
  return listFolder(linkedGitDirs(store)).length > 0
}

export function hasRunningJobs(session: Session, store: Store): boolean {
  return listJobRepositories(store).some(({ entry }) => jobHolding(entry, session.job) !== 'ended')
}

export function isWorking(session: Session, worktree: Worktree): boolean {
  return ['live', 'mine'].includes(ownerState(session, worktree))
}
