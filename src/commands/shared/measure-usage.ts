import type { BackupEntry } from '../../backup/backup-reflog.js'
import { diskBytesOf } from '../../git/objects.js'
import { readRefs } from '../../git/refs.js'
import type { Store } from '../../git/repository.js'
import type { RepositoryUsage } from '../../report/usage.js'
import { jobHolding, listJobRepositories, readRecord } from '../../repository/job-repository.js'
import type { DiskUsage } from '../../system/fs/disk-usage.js'
import { readWorktrees } from '../../worktree/registry.js'
import { ownerState, type Session } from '../../worktree/session.js'
import { lastUsedAt, measureRepository, totalOf, urlOf } from './store-size.js'

const NEWEST_BACKUPS = 3

/** The labels of the jobs that are running, and of those that ended without cleaning up. */
function jobsOf(session: Session, store: Store): { liveJobs: string[]; deadJobs: string[] } {
  const live = new Map<string, string>()
  const dead = new Map<string, string>()
  for (const { entry } of listJobRepositories(store)) {
    const record = readRecord(entry)
    if (record?.leaseUntil)
      (jobHolding(entry, session.job) === 'ended' ? dead : live).set(record.job.key, record.job.label)
  }
  // Jobs of release 1.0 have no repository of their own.
  for (const worktree of readWorktrees(store)) {
    const state = ownerState(session, worktree)
    const job = worktree.owner?.job
    if (job && state !== 'kept') (state === 'dead' ? dead : live).set(job.key, job.label)
  }
  return { liveJobs: [...live.values()], deadJobs: [...dead.values()] }
}

/** What `status` says of one repository of a store. `backups` are its own, the newest first. */
export async function usageOf(
  session: Session,
  store: Store,
  backups: BackupEntry[],
  disk: DiskUsage,
): Promise<RepositoryUsage> {
  const sizes = measureRepository(store, disk)
  const refs = backups.length > 0 ? [...(await readRefs(store.git, ['refs/'])).values()] : []
  const onlyInBackups = Math.min(
    sizes.objects,
    await diskBytesOf(
      store.git,
      backups.map(({ commit }) => commit),
      refs,
    ),
  )
  return {
    url: urlOf(store),
    path: store.commonDir,
    bytes: totalOf(sizes),
    ...sizes,
    objects: sizes.objects - onlyInBackups,
    backups: sizes.backups + onlyInBackups,
    lastUsed: new Date(await lastUsedAt(store)).toISOString(),
    ...jobsOf(session, store),
    backupCount: backups.length,
    newestBackups: backups
      .slice(0, NEWEST_BACKUPS)
      .map(({ id, name, time }) => ({ id, name, time: new Date(time * 1000).toISOString() })),
  }
}
