import path from 'node:path'
import { moveBackupsToStore } from '../../backup/move-to-store.js'
import { backUpRefs } from '../../backup/save/back-up.js'
import { readRefs, shortRefName } from '../../git/refs.js'
import type { JobRepository } from '../../git/repository.js'
import {
  dropEntry,
  isLost,
  jobHolding,
  openJobRepository,
  readRecord,
  updateRecord,
  writeCloneLink,
} from '../../repository/job-repository.js'
import { knownElsewhere } from '../../repository/known-refs.js'
import { withCopiedToStore } from '../../store/copy-to-store.js'
import { leaveBranches } from '../../store/left-branches.js'
import { linkLfsObjects } from '../../store/lfs.js'
import { isPrivateStore } from '../../store/store.js'
import { messageOf } from '../../system/errors.js'
import { listFolder, readText } from '../../system/fs/files.js'
import { LockBusy } from '../../system/fs/folder-lock.js'
import { cancellation } from '../../system/process/cancellation.js'
import { innermostFirst } from '../nesting.js'
import { isInView, ownerStateOf, readOwner } from '../owner.js'
import {
  hasLastingLock,
  isClone,
  presenceOf,
  readWorktrees,
  withWorktree,
  type Worktree,
} from '../registry.js'
import { isUnmanaged, noteBackup, type Session } from '../session.js'
import { removeWorktree } from './remove-worktree.js'
import { isIncidental, saveWorktree, sayBackedUp, type BackupReason } from './save.js'

/* The end of a job's repository: when its job has ended, and again when its last worktree has gone. */

/** Names the backup of refs that outlived every worktree. */
const REFS_BACKUP = 'refs'

/** Lets later jobs on a shared store name the branches that this job's steps made. */
async function leaveOwnBranches(repository: JobRepository): Promise<void> {
  const { commonDir, home } = repository
  const hasBranches =
    listFolder(path.join(commonDir, 'refs', 'heads')).length > 0 ||
    readText(path.join(commonDir, 'packed-refs'))?.includes(' refs/heads/')
  if (!hasBranches || isPrivateStore(home)) return
  const refs = await readRefs(repository.git, ['refs/heads/', 'refs/remotes/origin/'])
  const isOwnBranch = (ref: string): boolean =>
    ref.startsWith('refs/heads/') && !refs.has(`refs/remotes/origin/${shortRefName(ref)}`)
  const branches = new Map(
    [...refs].filter(([ref]) => isOwnBranch(ref)).map(([ref, commit]) => [shortRefName(ref), commit]),
  )
  if (branches.size > 0)
    await repository.lock('worktree-branches', () =>
      withCopiedToStore(repository, [...branches.values()], () => leaveBranches(home, branches)),
    )
}

async function endJob(
  session: Session,
  repository: JobRepository,
  worktrees: Worktree[],
  reason: BackupReason,
): Promise<void> {
  if (!isLost(repository)) {
    await leaveOwnBranches(repository)
    linkLfsObjects(repository.commonDir, repository.home.commonDir)
    for (const unmanaged of worktrees.filter(isUnmanaged))
      await withWorktree(unmanaged, (current) => saveWorktree(session, current, reason))
    if (repository.mainWorktree) writeCloneLink(repository.entry, repository.commonDir, { ended: Date.now() })
  }
  updateRecord(repository.entry, { leaseUntil: 0 })
}

async function saveLastRefs(
  session: Session,
  repository: JobRepository,
  reason: BackupReason,
): Promise<void> {
  const { entry } = repository
  if (isLost(repository) || !(session.policy.options.enabled || isIncidental(reason))) return
  const job = readRecord(entry)?.job.key
  const refs = { isElsewhere: knownElsewhere(entry), mayAskRemote: job === session.job?.key }
  const context = { ...session, origin: isIncidental(reason) ? { ...session.origin, job } : session.origin }
  const backup = await repository.lock('worktree-refs', () =>
    backUpRefs(repository, { name: REFS_BACKUP, reason, refs }, context),
  )
  noteBackup(session, backup)
  if (backup) sayBackedUp(session, backup)
}

/** A clone that is gone from where we can see it keeps nothing alive. */
function keepsRepository(worktree: Worktree): boolean {
  const { owner } = worktree
  const isGone =
    isClone(worktree) && presenceOf(worktree) === 'missing' && owner && isInView(owner, worktree.path)
  return !isGone && (!isUnmanaged(worktree) || hasLastingLock(worktree))
}

async function cleanUpRepository(
  session: Session,
  repository: JobRepository,
  reason: BackupReason,
): Promise<void> {
  const worktrees = readWorktrees(repository)
  // The clone's record counts even where the repository's own is damaged, and no longer names the clone.
  const owners = [readOwner(repository.entry.folder), ...worktrees.map(({ owner }) => owner)]
  if (owners.some((owner) => ['mine', 'live'].includes(ownerStateOf(owner, session.job)))) return
  if (readRecord(repository.entry)?.leaseUntil) await endJob(session, repository, worktrees, reason)
  if (worktrees.some(keepsRepository)) return
  for (const unmanaged of innermostFirst(worktrees.filter(isUnmanaged)).flat()) {
    await withWorktree(unmanaged, (current) => removeWorktree(session, current, reason))
    session.log.info(`Removed ${unmanaged.path}: the job that owned its repository has ended`)
  }
  await moveBackupsToStore(repository)
  await saveLastRefs(session, repository, reason)
  // A prune may have dropped some while no backup named them.
  linkLfsObjects(repository.commonDir, repository.home.commonDir)
  await dropEntry(repository.entry)
}

/** True when the job has made no ref in the repository that its later steps could miss. */
export async function hasOnlyGivenRefs(repository: JobRepository): Promise<boolean> {
  const isKnown = knownElsewhere(repository.entry)
  const refs = isLost(repository) ? [] : [...(await readRefs(repository.git, ['refs/']))]
  return refs.every(([ref, oid]) => !ref.startsWith('refs/heads/') && isKnown(ref, oid))
}

export interface RepositoryCleanup {
  reason: BackupReason
  /** Whose repositories to look at: those of ended jobs, or this job's, which it is done with. */
  of: 'ended jobs' | 'this job'
  onFailure: (message: string) => void
}

/** Ends the jobs of repositories that have no worktree in use, and deletes those that have none at all. */
export async function cleanUpRepositories(
  session: Session,
  repositories: JobRepository[],
  { reason, of, onFailure }: RepositoryCleanup,
): Promise<void> {
  const isDue = (repository: JobRepository): boolean => {
    const holder = jobHolding(repository.entry, session.job)
    if (holder !== 'ended') return holder === 'mine' && of === 'this job'
    return (
      Boolean(readRecord(repository.entry)?.leaseUntil) || !readWorktrees(repository).some(keepsRepository)
    )
  }
  for (const { home, entry } of repositories.filter(isDue)) {
    const work = async (): Promise<void> => {
      const current = openJobRepository(home, entry.id)
      if (current && isDue(current)) await cleanUpRepository(session, current, reason)
    }
    // One that another run is at work on is that run's business.
    await home.lock(`job-${entry.id}`, work, of === 'this job' ? undefined : 0).catch((error: unknown) => {
      cancellation.throwIfAborted()
      if (!(error instanceof LockBusy))
        onFailure(`The job repository ${entry.folder} was not removed. ${messageOf(error)}`)
    })
  }
}
