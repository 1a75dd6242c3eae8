import { existingCommits, isBlob, isZero } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { referToCarried } from '../../store/carry.js'
import { anchorBackup, nextChangeId, type Anchor } from '../anchor.js'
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
  BACKUP_VERSION,
  blobsOf,
  countFiles,
  withNested,
  type Change,
  type Manifest,
  type WorktreeState,
} from '../manifest.js'
import type { ObjectWriter } from './object-writer.js'

export type LogLines = Partial<Record<LogId, LogLine[]>>

/** The job and step that a backup is made in, so that their summary can find it. */
export interface Origin {
  job?: string
  step?: string
}

export interface Recording {
  gitDir: string
  content: Omit<Manifest, 'version' | 'changeId' | 'hash'>
  lines: LogLines
  /** The lines' blobs are not all in `content` or its commits, and must be held too. */
  holdLineBlobs?: boolean
  /** More commits to keep alive. */
  commits?: string[]
  /** Bytes of content that the backup holds although this writer did not write them. */
  size?: number
  /** Replaces the usual place of the logs. */
  logFile?: string
  origin: Origin
}

/** A snapshot's lines read as its edits: from HEAD to the index, and from the index to the working file. */
export function snapshotLines(state: WorktreeState, zero: string): LogLines {
  const blob = (mode: number, oid: string): string => (isBlob(mode) ? oid : zero)
  const line = (change: Change): LogLine => ({
    path: change.path,
    oldOid: blob(change.oldMode, change.oldOid),
    newOid: blob(change.mode, change.oid),
  })
  // A nested repository's earlier versions are not objects of this one.
  const inner = (change: Change, prefix: string): LogLine => ({
    path: prefix + change.path,
    oldOid: zero,
    newOid: blob(change.mode, change.oid),
  })
  return {
    index: state.index.filter(({ stage }) => stage === 0 || stage === 3).map(line),
    worktree: withNested(state).flatMap(([part, prefix]) =>
      part.files.map((change) => (prefix ? inner(change, prefix) : line(change))),
    ),
  }
}

/** Commits a backup, anchors it, and only then writes its log lines, so that no line outlives its content. */
export async function record(
  repository: Repository,
  writer: ObjectWriter,
  recording: Recording,
): Promise<{ anchor: Anchor; manifest: Manifest }> {
  const { content, lines, gitDir, origin } = recording
  const changeId = await nextChangeId(repository)
  // Version 1 is written where it is enough, for older releases that share the store.
  const manifest: Manifest = {
    version: content.refs ? BACKUP_VERSION : 1,
    changeId,
    hash: repository.hash,
    ...content,
  }
  const blobs = blobsOf(manifest)
  if (recording.holdLineBlobs) {
    for (const { oldOid, newOid } of Object.values(lines).flat())
      for (const oid of [oldOid, newOid]) if (!isZero(oid)) blobs.add(oid)
  }
  const parents = new Set([
    ...(content.head ? [content.head] : []),
    ...content.commits.tips,
    ...(content.refs ?? []).map((ref) => ref.commit),
    ...(await existingCommits(repository.git, recording.commits ?? [])),
  ])
  const message = `Backup of ${JSON.stringify(content.name)} for ${content.reason}`
  const commits = await writer.commit({
    manifest: () => serializeManifest(manifest),
    blobs,
    parents: [...parents],
    message,
  })
  const about = {
    changeId,
    size: writer.size + (recording.size ?? 0),
    files: countFiles(manifest),
    job: origin.job ?? '-',
    step: origin.step ?? '-',
    worktreeId: worktreeIdOf(repository, gitDir),
    name: content.name,
    reason: content.reason,
  }
  const anchor = await referToCarried(repository.home, commits.carried, () =>
    anchorBackup(repository, commits, about),
  )
  for (const id of LOG_IDS) {
    await appendToLog(
      repository,
      recording.logFile ?? logPath(repository, gitDir, id),
      toEntries(repository, lines[id] ?? [], changeId),
    )
  }
  return { anchor, manifest }
}
