import type { Backup, BackupContext } from '../backup/save/back-up.js'
import { jobList } from '../job/job-list.js'
import type { Job } from '../job/job.js'
import { jobHolding, readRecord } from '../repository/job-repository.js'
import { whyUnwritable } from '../store/store-access.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import type { Log } from '../system/log.js'
import { ownerStateOf, type OwnerState } from './owner.js'
import type { Worktree } from './registry.js'

/** The job's list of the stores that it has done without. */
export const PASSED_OVER = 'stores-passed-over'

/** One run of one command: who is acting, under what backup policy, and what it has saved so far. */
export interface Session extends BackupContext {
  job?: Job
  step: string
  /** Emptied, never deleted or moved: other steps start in it. */
  workspace?: string
  /** Where the shell that started the command line stands. */
  shellFolder?: string
  log: Log
  locking: LockRequest
  /** The command was given `backup-max-size`, which then overrules that of the step that made a worktree. */
  hasOwnMaxSize: boolean
  /** The reason that a backup gives when making a worktree overwrites another. */
  creatingCommand: 'create' | 'restore'
  backups: Backup[]
  /** A store in which this run has failed, so that it goes on without. */
  failedStore?: { gitDir: string; why: string }
}

/** Undefined for a store in which this run can take locks and save backups. */
export function whyStoreIsUnusable({ failedStore, job }: Session, gitDir: string): string | undefined {
  if (failedStore?.gitDir === gitDir) return failedStore.why
  // The job's worktrees are elsewhere by now, even if the store has come back.
  const isPassedOver = jobList(job, PASSED_OVER).read().includes(gitDir)
  return (
    whyUnwritable(gitDir) ?? (isPassedOver ? 'an earlier step of this job could not write to it' : undefined)
  )
}

export function ownerState(session: Session, worktree: Worktree): OwnerState {
  const { owner, repository } = worktree
  // What a job's steps made with git is that job's, although it has no record.
  if (!owner && repository.kind === 'job' && jobHolding(repository.entry, session.job) === 'live')
    return 'live'
  return ownerStateOf(owner, session.job)
}

/** True for a worktree that a step made with git in its job's repository, which it cannot outlive. */
export function isUnmanaged({ kind, owner, repository: { entry } }: Worktree): boolean {
  return !owner && kind === 'linked' && entry !== undefined && !readRecord(entry)?.adopted
}

/** True for this job's worktrees, or outside CI for those made outside CI. */
export function isOwn(session: Session, worktree: Worktree): boolean {
  return ownerState(session, worktree) === (session.job ? 'mine' : 'personal')
}

/**
 * True when a worktree's files may be a person's. `CI=true` is set on laptops too, so by itself
 * it counts only for a worktree that was also made under it.
 */
export function isPersonal(
  { job, policy }: { job?: Job; policy: { options: { inCi: boolean } } },
  { owner }: Pick<Worktree, 'owner'>,
): boolean {
  if (!owner) return job === undefined
  return !owner.job && !(owner.policy?.inCi && policy.options.inCi)
}

export function holderOf({ owner, repository: { entry } }: Worktree): string {
  return (owner ?? (entry && readRecord(entry)))?.job?.label ?? 'a newer worktree-action'
}

export function noteBackup(session: Session, backup: Backup | undefined): void {
  if (backup && !session.backups.some(({ reflogEntry }) => reflogEntry.commit === backup.reflogEntry.commit))
    session.backups.push(backup)
}
