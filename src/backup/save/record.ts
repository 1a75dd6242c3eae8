import { existingCommits, isBlob, isZero, presentBlobs } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { referToCopied } from '../../store/copy-to-store.js'
import { bytes, type BytePath } from '../../system/fs/byte-path.js'
import type { LogEntry } from '../log/format.js'
import {
  appendToLog,
  LOG_IDS,
  logPath,
  toEntries,
  worktreeIdOf,
  type LogId,
  type LogLine,
} from '../log/logs.js'
import { serializeManifest } from '../manifest-json.js'
import {
  blobsOf,
  countFiles,
  versionFor,
  withNested,
  type Change,
  type LeftOut,
  type Manifest,
  type WorktreeState,
} from '../manifest.js'
import { addToReflog, nextChangeId, type BackupEntry } from '../backup-reflog.js'
import type { ListedFile } from './list-new-files.js'
import type { ObjectWriter } from './object-writer.js'

/* The last step of every backup: its commit, its reflog entry and its log lines. */

export type LogLines = Partial<Record<LogId, LogLine[]>>
export type Logged = Map<LogId, LogEntry[]>

/** The job and step that a backup is made in, so that their summary can find it. */
export interface Origin {
  job?: string
  step?: string
}

export interface ChangeDate {
  changeId: number
  zone: string
}

/** A log line's identity is the committer's, so `GIT_COMMITTER_DATE` dates it as it would a reflog entry. */
export async function committerDate({ git }: Repository): Promise<ChangeDate | undefined> {
  if (!process.env.GIT_COMMITTER_DATE) return undefined
  const env = { GIT_COMMITTER_NAME: 'any', GIT_COMMITTER_EMAIL: 'any' }
  const identity = await git.with({ env }).text(['var', 'GIT_COMMITTER_IDENT'], { accept: [128] })
  const [, time, zone] = / (\d{1,15}) ([+-]\d{4})$/.exec(identity) ?? []
  return zone ? { changeId: Number(time), zone } : undefined
}

export interface Recording {
  gitDir: string
  content: Omit<Manifest, 'version' | 'changeId' | 'hash'>
  lines: LogLines
  /** The lines' blobs are not all in `content` or its commits, and must be held too. */
  holdLineBlobs?: boolean
  listed?: ListedFile[]
  /** More commits to keep alive. */
  commits?: string[]
  /** Bytes of content that the backup holds although this writer did not write them. */
  size?: number
  /** Replaces the usual place of the logs. */
  logFile?: string
  /** Replaces the clock. */
  date?: ChangeDate
  origin: Origin
}

/** A snapshot's lines read as its edits: from HEAD to the index, and from the index to the working file. */
export function snapshotLines(state: WorktreeState, zero: string, listed: ListedFile[] = []): LogLines {
  const blob = (mode: number, oid: string): string => (isBlob(mode) ? oid : zero)
  const line = (change: Change): LogLine => ({
    path: change.path,
    oldOid: blob(change.oldMode, change.oldOid),
    newOid: blob(change.mode, change.oid),
  })
  // A nested repository's earlier versions are not objects of this one.
  const inner = (change: Change, prefix: BytePath): LogLine => ({
    path: bytes`${prefix}${change.path}`,
    oldOid: zero,
    newOid: blob(change.mode, change.oid),
  })
  const added = listed.map(({ path, oid }) => ({ path, oldOid: zero, newOid: oid }))
  return {
    index: state.index.filter(({ stage }) => stage === 0 || stage === 3).map(line),
    worktree: withNested(state).flatMap(([part, prefix]) =>
      prefix ? part.files.map((change) => inner(change, prefix)) : [...part.files.map(line), ...added],
    ),
  }
}

/** `missing` are those that a partial clone never fetched. */
async function blobsToHold(
  { git, home }: Repository,
  writer: ObjectWriter,
  { content, lines, holdLineBlobs }: Recording,
): Promise<{ blobs: Set<string>; missing: string[] }> {
  const blobs = blobsOf(content)
  for (const { oldOid, newOid } of holdLineBlobs ? Object.values(lines).flat() : [])
    for (const oid of [oldOid, newOid]) if (!isZero(oid)) blobs.add(oid)
  const unwritten = [...blobs].filter((oid) => !writer.hasWritten(oid))
  const present = await presentBlobs(git.seeing(home.objectsDir), unwritten)
  const missing = unwritten.filter((oid) => !present.has(oid))
  for (const oid of missing) blobs.delete(oid)
  return { blobs, missing }
}

async function commitsToHold({ git }: Repository, { content, commits = [] }: Recording): Promise<string[]> {
  const { head, refs = [], ownRefs = {} } = content
  const named = [...content.commits.tips, ...refs.map((ref) => ref.commit), ...Object.values(ownRefs)]
  return [...new Set([...(head ? [head] : []), ...named, ...(await existingCommits(git, commits))])]
}

/** Commits a backup, adds it to the reflog, and only then writes its log lines, so that no line outlives its content. */
export async function record(
  repository: Repository,
  writer: ObjectWriter,
  recording: Recording,
): Promise<{ reflogEntry: BackupEntry; manifest: Manifest; logged: Logged }> {
  const { content, lines, gitDir, origin, listed = [] } = recording
  const { changeId, zone } = recording.date ?? { changeId: await nextChangeId(repository), zone: undefined }
  const { blobs, missing } = await blobsToHold(repository, writer, recording)
  const body = {
    changeId,
    hash: repository.hash,
    ...content,
    leftOut: [...content.leftOut, ...listed.map(({ path }): LeftOut => ({ path, reason: 'local' }))],
    missing: missing.length > 0 ? missing : undefined,
  }
  const manifest: Manifest = { version: versionFor(body), ...body }
  const message = `Backup of ${JSON.stringify(content.name)} for ${content.reason}`
  const commits = await writer.commit({
    manifest: serializeManifest(manifest),
    blobs,
    parents: await commitsToHold(repository, recording),
    message,
  })
  const about = {
    changeId,
    size: writer.size + (recording.size ?? 0),
    files: countFiles(manifest) + listed.length,
    job: origin.job ?? '-',
    step: origin.step ?? '-',
    worktreeId: worktreeIdOf(repository, gitDir),
    name: content.name,
    reason: content.reason,
  }
  const reflogEntry = await referToCopied(repository.home, commits.copied, () =>
    addToReflog(repository, commits, about),
  )
  const logged: Logged = new Map(
    LOG_IDS.map((id) => [id, toEntries(repository, lines[id] ?? [], changeId, zone)]),
  )
  for (const [id, entries] of logged)
    await appendToLog(repository, recording.logFile ?? logPath(repository, gitDir, id), entries)
  // The summary shows the listed files as changes, not as omissions.
  return { reflogEntry, manifest: { ...manifest, leftOut: content.leftOut }, logged }
}
