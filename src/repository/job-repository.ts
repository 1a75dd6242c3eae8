import fs from 'node:fs'
import path from 'node:path'
import type { Layout } from '../git/layout.js'
import { linkOrCopy, packFolder, packsIn, placePack } from '../git/packs.js'
import type { ConfigEntry } from '../git/program.js'
import {
  JobRepository,
  openHome,
  Store,
  type Home,
  type Repository,
  type StoreEntry,
} from '../git/repository.js'
import { isRunning, type Job } from '../job/job.js'
import { dropAlternates } from '../store/link-objects.js'
import { initBare, originConfig } from '../store/store.js'
import { deleteSmallTree } from '../system/fs/delete-tree.js'
import {
  digest,
  folderIdentity,
  listFolder,
  lstat,
  makeFolder,
  randomId,
  removeFile,
  removeFolder,
  rename,
} from '../system/fs/files.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { realPath, samePath, withSlashes } from '../system/fs/paths.js'
import { RecordFormat, type Versioned } from '../system/fs/record-format.js'

/*
 * Each CI job on a store has a repository of its own. It starts bare, in the store's list, and
 * becomes the `.git` folder of the job's first `path` in the workspace.
 */

const RECORD = 'record.json'
const LINK = 'worktree-action.job'

/** What the store knows of a job repository. */
export interface JobRecord {
  job: Job
  /** In milliseconds. 0 once the job has ended. */
  leaseUntil: number
  /** The folder whose `.git` it is, or is about to be. */
  clone?: string
  /** It was someone's clone before, so the worktrees that git made of it are not the job's. */
  adopted?: boolean
}

/** Leads from a clone to its store. */
export interface CloneLink {
  id: string
  store: string
  /** A container shows the runner's folders under other paths, but at the same distance. */
  relativeStore: string
  /** The `.git` folder's path and identity. A copy of the workspace has neither. */
  gitDir: string
  identity?: string
  /** When its job ended, in milliseconds. */
  ended?: number
}

const jobRecords = new RecordFormat<JobRecord>(1, (record) => Boolean(record.job))
const cloneLinks = new RecordFormat<CloneLink>(1)

export function isJobRepository(repository: Repository): repository is JobRepository {
  return repository.kind === 'job'
}

function entryOf(store: Store, id: string): StoreEntry {
  return { id, store, folder: path.join(store.stateDir, 'jobs', id) }
}

export function bareDirOf({ folder }: StoreEntry): string {
  return path.join(folder, 'git')
}

/** Holds the packs that could be neither linked nor copied into the repository. */
export function alternatesDirOf({ folder }: StoreEntry): string {
  return path.join(folder, 'borrowed')
}

/** The id of the job's repository, or with `another`, of a further one. Short, for the sake of Windows. */
export function jobRepositoryId(job: Job, another?: string): string {
  return another === undefined ? job.key : `${job.key}-${digest(another, 6)}`
}

export function readRecord({ folder }: StoreEntry): Versioned<JobRecord> | undefined {
  return jobRecords.readAnyVersion(path.join(folder, RECORD))
}

export function writeRecord({ folder }: Pick<StoreEntry, 'folder'>, record: JobRecord): void {
  jobRecords.write(path.join(folder, RECORD), record)
}

export function updateRecord(entry: StoreEntry, change: Partial<JobRecord>): void {
  const record = readRecord(entry)
  if (record) writeRecord(entry, { ...record, ...change })
}

/** A record that we cannot fully read is never taken for a dead job's. */
export function jobHolding(entry: StoreEntry, self: Job | undefined): 'mine' | 'live' | 'ended' {
  const record = readRecord(entry)
  if (!record) return self && entry.id.startsWith(self.key) ? 'mine' : 'ended'
  if (jobRecords.isNewer(record)) return 'live'
  if (record.leaseUntil === 0) return 'ended'
  if (record.job.key === self?.key) return 'mine'
  return isRunning(record.job, record.leaseUntil, self) ? 'live' : 'ended'
}

/** Undefined for any other repository, and for a copy of a job's clone. */
export function readCloneLink(gitDir: string): CloneLink | undefined {
  const link = cloneLinks.read(path.join(gitDir, LINK))
  return link && (samePath(link.gitDir, gitDir) || link.identity === folderIdentity(gitDir))
    ? link
    : undefined
}

/** `current` is where the git folder is now, if it is about to be renamed to `gitDir`. */
export function writeCloneLink(
  { id, store }: StoreEntry,
  gitDir: string,
  more: { current?: string; ended?: number } = {},
): void {
  const { current = gitDir, ended } = more
  cloneLinks.write(path.join(current, LINK), {
    id,
    store: store.commonDir,
    relativeStore: withSlashes(path.relative(gitDir, store.commonDir)),
    gitDir,
    identity: folderIdentity(current),
    ended,
  })
}

export function removeCloneLink(gitDir: string): void {
  removeFile(path.join(gitDir, LINK))
}

/** A job's clone that was deleted, replaced, or is in another container has no git folder here. */
export function isLost(repository: Repository): boolean {
  return repository.kind === 'job' && !lstat(repository.commonDir)
}

function gitDirOf(entry: StoreEntry): string {
  const clone = readRecord(entry)?.clone
  const gitDir = clone && path.join(clone, '.git')
  return gitDir && readCloneLink(gitDir)?.id === entry.id ? gitDir : bareDirOf(entry)
}

export function openJobRepository(store: Store, id: string): JobRepository | undefined {
  const entry = entryOf(store, id)
  if (!lstat(entry.folder)) return undefined
  const gitDir = gitDirOf(entry)
  return new JobRepository({ gitDir, commonDir: gitDir }, entry)
}

/** Follows a job repository that another run has moved since it was opened. Its old place may hold another job's by now. */
export function refresh(repository: Repository): void {
  if (repository.kind !== 'job') return
  const { entry, commonDir } = repository
  const isStillThere =
    commonDir === bareDirOf(entry) ? lstat(commonDir) : readCloneLink(commonDir)?.id === entry.id
  if (!isStillThere) repository.movedTo(gitDirOf(entry))
}

/** Those of every job, or of one. It starts no process. */
export function listJobRepositories(store: Home, job?: Job): JobRepository[] {
  if (store.kind !== 'store') return []
  return listFolder(path.join(store.stateDir, 'jobs'))
    .filter((id) => !job || id.startsWith(job.key))
    .flatMap((id) => openJobRepository(store, id) ?? [])
}

/** The one place that tells the three kinds of repository apart. */
export function openRepository(layout: Layout, locking: LockRequest): Repository {
  const { commonDir } = layout
  const link = readCloneLink(commonDir)
  const id = link?.id ?? path.basename(path.dirname(commonDir))
  const candidates = link
    ? [link.store, path.resolve(commonDir, link.relativeStore)]
    : [path.resolve(commonDir, '../../../..')]
  for (const gitDir of candidates) {
    const entry = entryOf(new Store({ gitDir, commonDir: gitDir }, locking), id)
    if (link ? fs.existsSync(entry.folder) : bareDirOf(entry) === commonDir)
      return new JobRepository(layout, entry)
  }
  return openHome(layout, locking)
}

export interface NewJobRepository extends Pick<JobRecord, 'job' | 'leaseUntil'> {
  id: string
  url: string
  filter?: string
}

/** Builds it aside and renames it into the list. Its config is what actions/checkout writes. */
export async function createJobRepository(
  store: Store,
  { id, url, filter, job, leaseUntil }: NewJobRepository,
): Promise<JobRepository> {
  const draft = { ...entryOf(store, id), folder: store.scratchPath() }
  try {
    const config: ConfigEntry[] = [
      ['core.logallrefupdates', 'true'],
      ...originConfig(url, filter),
      ['gc.auto', '0'],
    ]
    if (filter) config.push(['core.repositoryformatversion', '1'])
    await initBare(bareDirOf(draft), { hash: store.hash, config, template: true })
    writeRecord(draft, { job, leaseUntil })
    const { folder } = entryOf(store, id)
    makeFolder(path.dirname(folder))
    rename(draft.folder, folder)
  } finally {
    removeFolder(draft.folder)
  }
  return openJobRepository(store, id) as JobRepository
}

/** Puts a clone that is about to be replaced on the store's list, so that its work is saved like a job's. */
export function adoptClone(store: Store, folder: string, job: Job, adopted: boolean): JobRepository {
  const entry = entryOf(store, jobRepositoryId(job, randomId()))
  writeRecord(entry, { job, leaseUntil: 0, clone: folder, adopted })
  writeCloneLink(entry, path.join(folder, '.git'))
  return openJobRepository(store, entry.id) as JobRepository
}

/** Takes a job repository off the list in one step, and deletes what the store holds of it. */
export async function dropEntry({ store, folder }: StoreEntry): Promise<void> {
  const trash = store.scratchPath()
  if (!lstat(folder)) return
  rename(folder, trash)
  await deleteSmallTree(trash)
}

/** Makes a job's clone an ordinary one for good, because another tool has taken it over. */
export async function disown({ entry, commonDir, objectsDir }: JobRepository): Promise<void> {
  for (const pack of packsIn(packFolder(alternatesDirOf(entry))))
    placePack(pack, packFolder(objectsDir), lstat(`${pack}.promisor`) ? ['promisor'] : [], (from, to) =>
      linkOrCopy(realPath(from), to),
    )
  dropAlternates(objectsDir, alternatesDirOf(entry))
  removeCloneLink(commonDir)
  await dropEntry(entry)
}
