import { withoutSecretSubjects } from '../backup/artifact/withhold.js'
import { byPath, netChanges, type ChangeStatus } from '../backup/changes.js'
import { countLines } from '../backup/diff.js'
import { withNested, type LeftOut, type Manifest, type WorktreeState } from '../backup/manifest.js'
import { readManifest } from '../backup/backup-reflog.js'
import type { Backup } from '../backup/save/back-up.js'
import type { ListedFile } from '../backup/save/list-new-files.js'
import { masked, type SecretPrint } from '../backup/secrets.js'
import { GITLINK } from '../git/objects.js'
import type { Repository } from '../git/repository.js'
import { bytes, pathToText, type BytePath } from '../system/fs/byte-path.js'
import { cancellation } from '../system/process/cancellation.js'
import { inBatches, mapInParallel, worktreesAtOnce } from '../system/process/concurrency.js'
import type { Session } from '../worktree/session.js'

/* Collects what a step did into the data of `summary.json`, which the other reports show. */

const SUMMARY_VERSION = 1
const FILES_PER_DIFF = 20_000

/** What became of one worktree in this step. */
export interface WorktreeReport {
  name: string
  path: string
  ref: string | null
  commit: string | null
  outcome: 'removed' | 'recycled' | 'kept' | 'failed'
  note?: string
  /** The id of the backup that holds its last state. */
  backup?: string
  leftOut: LeftOut[]
}

export interface Omission {
  path: string
  reason: LeftOut['reason']
}

export interface FileSummary {
  path: string
  status: ChangeStatus
  staged: boolean
  oid: string
  oldOid: string
  size: number
  /** Null for binary files, and those of nested repositories. */
  added: number | null
  removed: number | null
}

export interface BackupSummary {
  id: string
  changeId: number
  name: string
  kind: Manifest['kind']
  reason: string
  /** The git folder that holds it. */
  repository: string
  head: string | null
  files: FileSummary[]
  commitCount: number
  commits: { oid: string; subject: string }[]
  /** The full names of the unpushed branches and tags, and `refs/stash` for each stash. */
  refs: string[]
  nested: { path: string; commitCount: number }[]
  /** Files of the git folder, such as a deleted reflog or MERGE_HEAD. */
  gitFiles: string[]
  leftOut: Omission[]
  /** In a full artifact: its folder there, and what stayed on the machine. */
  exported?: { folder: string; withheldFiles: Omission[]; withheldCommits: number }
}

/** The content of summary.json. It holds no file content. */
export interface Summary {
  version: number
  job: string | null
  worktrees: (Omit<WorktreeReport, 'leftOut'> & { leftOut: Omission[] })[]
  backups: BackupSummary[]
}

export function omissions(leftOut: LeftOut[]): Omission[] {
  return leftOut.map(({ path, reason }) => ({ path: pathToText(path), reason }))
}

export async function manifestOf(backup: Backup): Promise<Manifest> {
  return (backup.manifest ??= await readManifest(backup.repository, backup.reflogEntry.commit))
}

type CountedFile = FileSummary & { path: BytePath }

/** The changes of one repository. Those of a nested one, which has a prefix, get no counts. */
async function countedChanges(
  repository: Repository,
  state: WorktreeState,
  prefix: BytePath,
): Promise<CountedFile[]> {
  const files: CountedFile[] = []
  for (const changes of inBatches(netChanges(state), FILES_PER_DIFF)) {
    const countable = prefix
      ? []
      : changes.filter(({ mode, oldMode }) => mode !== GITLINK && oldMode !== GITLINK)
    // Counts are a convenience: a partial clone may lack the old blobs.
    const lines = await countLines(repository, countable).catch(() => void cancellation.throwIfAborted())
    for (const { path, status, staged, oid, oldOid, size } of changes) {
      const [added = null, removed = null] = lines?.get(path) ?? []
      files.push({ path: bytes`${prefix}${path}`, status, staged, oid, oldOid, size, added, removed })
    }
  }
  return files
}

async function summarizeFiles(
  { repository, listed = [] }: Backup,
  manifest: Manifest,
  prints: SecretPrint[],
): Promise<FileSummary[]> {
  const asAdded = ({ path, oid, size, lines }: ListedFile): CountedFile => ({
    path,
    status: 'added',
    staged: false,
    oid,
    oldOid: repository.zero,
    size,
    added: lines,
    removed: lines === null ? null : 0,
  })
  const parts: CountedFile[][] = []
  for (const [state, prefix] of withNested(manifest)) {
    const changes = await countedChanges(repository, state, prefix)
    parts.push(prefix ? changes : changes.concat(listed.map(asAdded)).sort(byPath))
  }
  return parts.flat().map((file) => ({ ...file, path: masked(pathToText(file.path), prints) }))
}

async function summarizeBackup(backup: Backup, prints: SecretPrint[]): Promise<BackupSummary> {
  const { repository, reflogEntry } = backup
  const manifest = await manifestOf(backup)
  const nested = withNested(manifest).flatMap(([state, prefix]) =>
    state.nested.map(({ path, commitCount }) => ({
      path: masked(pathToText(bytes`${prefix}${path}`), prints),
      commitCount,
    })),
  )
  return {
    id: reflogEntry.id,
    changeId: reflogEntry.changeId,
    name: manifest.name,
    kind: manifest.kind,
    reason: manifest.reason,
    repository: repository.commonDir,
    head: manifest.head ?? null,
    files: await summarizeFiles(backup, manifest, prints),
    commitCount: manifest.commits.count,
    commits: withoutSecretSubjects(manifest.commits, prints).listed,
    refs: (manifest.refs ?? []).map(({ name }) => masked(name, prints)),
    nested,
    gitFiles: manifest.gitFiles.map(({ path }) => pathToText(path)),
    leftOut: omissions(manifest.leftOut),
  }
}

export async function summarize(
  { job, backups, policy }: Session,
  worktrees: WorktreeReport[],
): Promise<Summary> {
  return {
    version: SUMMARY_VERSION,
    job: job?.label ?? null,
    worktrees: worktrees.map((worktree) => ({ ...worktree, leftOut: omissions(worktree.leftOut) })),
    backups: await mapInParallel(backups, worktreesAtOnce, (backup) =>
      summarizeBackup(backup, policy.options.secrets),
    ),
  }
}
