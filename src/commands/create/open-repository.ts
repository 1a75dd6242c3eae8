import type { HashName } from '../../git/objects.js'
import type { Home, JobRepository, Repository, Store } from '../../git/repository.js'
import type { Job } from '../../job/job.js'
import type { Remote } from '../../remote/remote.js'
import {
  createJobRepository,
  dropEntry,
  isLost,
  jobRepositoryId,
  openJobRepository,
  readRecord,
  writeRecord,
} from '../../repository/job-repository.js'
import { ensureRepository, type Source } from '../../repository/source.js'
import { isInside, samePath } from '../../system/fs/paths.js'
import { advise } from '../../system/text/input-names.js'
import type { Session } from '../../worktree/session.js'

/* Finds or makes the repository that a step's worktrees go into. */

export interface RepositoryRequest {
  /** Makes a new repository a partial clone. */
  filter?: string
  leaseSeconds: number
  /** For the checkout action: the folder whose `.git` the repository must be. */
  cloneAt?: () => string
  /** A folder in which backups would not outlast the job. */
  wipedFolder?: string
  saveIntent(home: Home): void
}

interface Wanted extends RepositoryRequest {
  store: Store
  job: Job
  url: string
}

/** Renews the job's lease on the repository with this id, or makes that repository. */
async function openOrCreate(
  { store, job, url, filter, leaseSeconds }: Wanted,
  id: string,
  found: JobRepository | undefined,
): Promise<JobRepository> {
  const leaseUntil = Date.now() + leaseSeconds * 1000
  if (found && !isLost(found)) {
    const record = readRecord(found.entry)
    writeRecord(found.entry, { ...record, job, leaseUntil: Math.max(leaseUntil, record?.leaseUntil ?? 0) })
    return found
  }
  if (found) await dropEntry(found.entry)
  return createJobRepository(store, { id, url, filter, job, leaseUntil })
}

/** The checkout action gets a further repository if this one is a clone elsewhere. */
async function withJobRepository<T>(
  wanted: Wanted,
  id: string,
  step: string,
  work: (repository: JobRepository) => Promise<T>,
): Promise<T> {
  const done = await wanted.store.lock(`job-${id}`, async () => {
    const found = openJobRepository(wanted.store, id)
    const clone = found?.mainWorktree
    if (clone && wanted.cloneAt && !samePath(clone, wanted.cloneAt())) return undefined
    return { result: await work(await openOrCreate(wanted, id, found)) }
  })
  return done
    ? done.result
    : withJobRepository(wanted, jobRepositoryId(wanted.job, `${step} ${id}`), step, work)
}

/** Runs `work` on the repository. Meanwhile prune keeps away from what it fetches. */
export async function withRepository<T>(
  { job, step, locking, log }: Session,
  request: RepositoryRequest,
  { source, hash }: { source: Source; hash: HashName },
  work: (repository: Repository) => Promise<T>,
): Promise<T> {
  const home = await ensureRepository(source, { hash, filter: request.filter, locking })
  request.saveIntent(home)
  if (request.wipedFolder && isInside(home.commonDir, request.wipedFolder)) {
    log.warn(
      `Backups go to ${home.commonDir}, and the runner empties RUNNER_TEMP when the job ends. ` +
        `To keep them, ${advise('store')} with a folder elsewhere, or ${advise('artifact', 'full')}.`,
    )
  }
  return home.lock(`create-${step}`, () => {
    if (!job || !source.isolates || home.kind !== 'store') return work(home)
    const wanted = { ...request, store: home, job, url: (source.remotes[0] as Remote).url }
    return withJobRepository(wanted, source.own?.entry.id ?? jobRepositoryId(job), step, work)
  })
}
