import { isBlob, type HashName } from '../git/objects.js'
import { bytes, pathToText, type BytePath } from '../system/fs/byte-path.js'

/* What a backup says about its content. docs/formats.md describes the stored form. */

/**
 * Version 2 adds `refs`, `ownRefs`, `stashes`, `lf`, `missing` and the reasons `local` and `lfs`.
 * Version 3 adds `staysLocal` and `cleaned`.
 */
export const BACKUP_VERSION = 3

/** Mode 0 and an all-zero id mean no file. */
export interface Change {
  path: BytePath
  /** For a working file: its type and all nine permission bits. */
  mode: number
  oid: string
  oldMode: number
  oldOid: string
}

/** A working file's exact bytes, against what the index held. */
export interface FileChange extends Change {
  size: number
  /** For a file whose CRLF git would store as LF: the blob with those line endings. */
  lf?: string
  /** Why no artifact may carry these bytes, where the path and the content would not tell. */
  staysLocal?: 'credential-file' | 'encrypted'
  /** The blob that a clean filter made of it. An artifact carries that in its place, and then it equals `oid`. */
  cleaned?: string
}

/** An index entry, against what HEAD held. */
export interface IndexChange extends Change {
  stage: number
}

/** `absent` is a skip-worktree entry without a file, as sparse checkout leaves them. */
export const FLAGS = ['assume-unchanged', 'skip-worktree', 'absent', 'intent-to-add'] as const

export interface IndexFlag {
  path: BytePath
  flag: (typeof FLAGS)[number]
}

/** A file of the git folder, such as MERGE_HEAD or a deleted reflog. */
export interface GitFile {
  path: BytePath
  oid: string
}

/** How a worktree differs from a clean checkout of `head`. */
export interface WorktreeState {
  head?: string
  branch?: string
  files: FileChange[]
  index: IndexChange[]
  flags: IndexFlag[]
  gitFiles: GitFile[]
  nested: NestedRepository[]
  /** Refs that only this worktree sees, such as those of a bisect, and their commits. */
  ownRefs?: Record<string, string>
  /** The lines of its `info/sparse-checkout`. */
  sparse?: { cone: boolean; lines: string[] }
}

/** A submodule or untracked repository. Its commits and staged blobs are in `pack`, a blob of the outer one. */
export interface NestedRepository extends WorktreeState {
  path: BytePath
  hash: HashName
  pack: string
  refs: Record<string, string>
  stashes?: SavedRef[]
  /** Name to URL, without credentials. */
  remotes: Record<string, string>
  shallow: string[]
  commitCount: number
  holdsSecret: boolean
}

export const LEFT_OUT_REASONS = {
  ignored: 'ignored by git',
  excluded: 'matches backup-exclude or junit',
  'too-large': 'larger than backup-max-size',
  'credential-file': 'named like a credential file',
  secret: 'holds a token or key',
  encrypted: 'may be a secret that a git filter has decrypted',
  unreadable: 'could not be read',
  special: 'not a regular file',
  local: 'never uploaded in an artifact',
  lfs: 'a committed version is only in LFS',
} as const

export interface LeftOut {
  path: BytePath
  reason: keyof typeof LEFT_OUT_REASONS
}

/** A few of them, for a line in a log. */
export function describeLeftOut(leftOut: LeftOut[]): string {
  const listed = leftOut
    .slice(0, 20)
    .map(({ path, reason }) => `${pathToText(path)} (${LEFT_OUT_REASONS[reason]})`)
  return (
    listed.join(', ') + (leftOut.length > listed.length ? `, and ${leftOut.length - listed.length} more` : '')
  )
}

/** Commits that the remote is not known to have. */
export interface Commits {
  count: number
  /** The newest few. */
  listed: { oid: string; subject: string }[]
  tips: string[]
  /** The commits that they were built on. The first is the worktree's base. */
  boundary: string[]
}

/** The remote's commits that a backup is built on. */
export function baseOf({ head, commits }: Pick<Manifest, 'head' | 'commits'>): string[] {
  if (commits.count > 0) return commits.boundary
  return head ? [head] : []
}

export const NO_COMMITS: Commits = { count: 0, listed: [], tips: [], boundary: [] }

export const STASH = 'refs/stash'

/** A branch, tag, stash or other ref that the remote lacks. */
export interface SavedRef {
  /** The full name. Every stash is `refs/stash`, the oldest first. */
  name: string
  commit: string
  /** For an annotated tag: a blob that holds the tag object's text. */
  tag?: string
  /** For a stash: its line in `git stash list`. */
  message?: string
}

export interface Manifest extends WorktreeState {
  version: number
  /** `snapshot` is a whole worktree. `guard` is what one git command changed. */
  kind: 'snapshot' | 'guard'
  name: string
  /** What the backup was made for: `remove`, `git reset`. */
  reason: string
  changeId: number
  hash: HashName
  commits: Commits
  refs?: SavedRef[]
  /** Blobs that it names but the repository never had, as in a partial clone. */
  missing?: string[]
  leftOut: LeftOut[]
  /** The `backup-exclude` patterns, which also apply to what commits hold when it is exported. */
  exclude?: string[]
  /** In an artifact: what the commits changed, for when they cannot be restored. */
  committed?: FileChange[]
}

export function emptyState(): WorktreeState {
  return { files: [], index: [], flags: [], gitFiles: [], nested: [] }
}

/** A state and those of the repositories within it, each with the prefix of its paths. */
export function withNested(state: WorktreeState, prefix: BytePath = ''): [WorktreeState, BytePath][] {
  return [
    [state, prefix],
    ...state.nested.flatMap((inner) => withNested(inner, bytes`${prefix}${inner.path}/`)),
  ]
}

/** The lowest version that is enough, for older releases that share the store. */
export function versionFor(manifest: Omit<Manifest, 'version'>): number {
  const states = withNested(manifest).map(([state]) => state)
  if (states.some(({ files }) => files.some((file) => file.staysLocal ?? file.cleaned))) return 3
  const needsSecond = ({ ownRefs, files, nested }: WorktreeState): boolean =>
    Boolean(ownRefs) || files.some((file) => file.lf) || nested.some((inner) => inner.stashes)
  const { refs, missing, leftOut } = manifest
  const hasNewReason = leftOut.some(({ reason }) => reason === 'local' || reason === 'lfs')
  return refs || missing || hasNewReason || states.some(needsSecond) ? 2 : 1
}

export function countFiles(state: WorktreeState): number {
  const count = ({ files, index }: WorktreeState): number =>
    new Set([...files, ...index].map((change) => change.path)).size
  return withNested(state).reduce((sum, [part]) => sum + count(part), 0)
}

/** The blobs of the outer repository that restoring needs. */
export function blobsOf(
  state: WorktreeState & Pick<Manifest, 'committed' | 'refs' | 'missing'>,
): Set<string> {
  const blobs = new Set<string>()
  const add = ({ mode, oid }: Change): void => void (isBlob(mode) && blobs.add(oid))
  state.index.forEach(add)
  state.committed?.forEach(add)
  for (const { tag } of state.refs ?? []) if (tag) blobs.add(tag)
  for (const [part] of withNested(state)) {
    part.files.forEach(add)
    for (const { lf, cleaned } of part.files) for (const oid of [lf, cleaned]) if (oid) blobs.add(oid)
    for (const { oid } of part.gitFiles) blobs.add(oid)
    for (const { pack } of part.nested) blobs.add(pack)
  }
  for (const oid of state.missing ?? []) blobs.delete(oid)
  return blobs
}
