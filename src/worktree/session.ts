import type { Backup, BackupContext } from '../backup/save/back-up.js'
import type { Log } from '../system/log.js'
import type { Job } from '../job/job.js'
import { tenureOf, type Tenure } from './owner.js'
import type { Worktree } from './registry.js'

/** One run of one command: who is acting, under what backup policy, and what it has saved so far. */
export interface Session extends BackupContext {
  job?: Job
  step: string
  /** Emptied, never deleted or moved: other steps start in it. */
  workspace?: string
  log: Log
  backups: Backup[]
}

export function tenure(session: Session, worktree: Worktree): Tenure {
  return tenureOf(worktree.owner, session.job)
}

/** True for this job's worktrees, or outside CI for those made outside CI. */
export function isOwn(session: Session, worktree: Worktree): boolean {
  return tenure(session, worktree) === (session.job ? 'mine' : 'personal')
}

export function holderOf(worktree: Worktree): string {
  return worktree.owner?.job?.label ?? 'a newer worktree-action'
}

export function noteBackup(session: Session, backup: Backup | undefined): void {
  if (backup && !session.backups.some(({ anchor }) => anchor.commit === backup.anchor.commit))
    session.backups.push(backup)
}
