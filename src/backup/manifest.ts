import { GITLINK, isBlob, isOid, SYMLINK, type HashName } from '../git/objects.js'
import { isValidRefName } from '../git/refs.js'
import { pathFromText, pathToText, type BytePath } from '../system/byte-path.js'
import { Failure } from '../system/errors.js'
import { jsonChunks } from '../system/json.js'
import { expectItems } from '../system/memory.js'
import { quoted } from '../system/text.js'
import { isSafePath } from './safe-path.js'

export const BACKUP_VERSION = 1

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
  /** The lines of its `info/sparse-checkout`. */
  sparse?: { cone: boolean; lines: string[] }
}

/** A submodule or untracked repository. Its commits and staged blobs are in `pack`, a blob of the outer one. */
export interface NestedRepository extends WorktreeState {
  path: BytePath
  hash: HashName
  pack: string
  refs: Record<string, string>
  /** Name to URL, without credentials. */
  remotes: Record<string, string>
  shallow: string[]
  commitCount: number
  holdsSecret: boolean
}

export const LEFT_OUT_REASONS = {
  ignored: 'ignored by git',
  excluded: 'matches backup-exclude',
  'too-large': 'larger than backup-max-size',
  'credential-file': 'named like a credential file',
  secret: 'holds a token or key',
  encrypted: 'a git filter may encrypt it',
  unreadable: 'could not be read',
  special: 'not a regular file',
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

export const NO_COMMITS: Commits = { count: 0, listed: [], tips: [], boundary: [] }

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
  return [[state, prefix], ...state.nested.flatMap((inner) => withNested(inner, `${prefix}${inner.path}/`))]
}

export function countFiles(state: WorktreeState): number {
  const count = ({ files, index }: WorktreeState): number =>
    new Set([...files, ...index].map((change) => change.path)).size
  return withNested(state).reduce((sum, [part]) => sum + count(part), 0)
}

/** The blobs of the outer repository that restoring needs. */
export function blobsOf(state: WorktreeState & { committed?: FileChange[] }): Set<string> {
  const blobs = new Set<string>()
  const add = ({ mode, oid }: Change): void => void (isBlob(mode) && blobs.add(oid))
  state.index.forEach(add)
  state.committed?.forEach(add)
  for (const [part] of withNested(state)) {
    part.files.forEach(add)
    for (const { oid } of part.gitFiles) blobs.add(oid)
    for (const { pack } of part.nested) blobs.add(pack)
  }
  return blobs
}

const USUAL_ENTRY_BYTES = 200
const MODE_KEYS = new Set(['mode', 'oldMode'])

/** JSON, in pieces. */
export function serializeManifest(manifest: Manifest): Iterable<string> {
  return jsonChunks(manifest, (key, value: unknown) => {
    if (key === 'path' && typeof value === 'string') return pathToText(value)
    return MODE_KEYS.has(key) && typeof value === 'number' ? value.toString(8).padStart(6, '0') : value
  })
}

function refuse(problem: string): never {
  throw new Failure(`The backup is damaged or not one of ours: ${problem}. Nothing was restored.`)
}

function expect(holds: boolean, what: string): void {
  if (!holds) refuse(`${what} is not valid`)
}

const isId = (value: unknown): boolean => typeof value === 'string' && isOid(value)
const isMode = (mode: number): boolean => [0, SYMLINK, GITLINK].includes(mode) || (mode & ~0o777) === 0o100000

function checkPath(entry: { path: BytePath }): void {
  if (!isSafePath(entry.path))
    refuse(`it names ${quoted(pathToText(String(entry.path)))}, which is not a file in a worktree`)
}

function checkChange(change: Change): void {
  checkPath(change)
  expect(
    isId(change.oid) && isId(change.oldOid) && isMode(change.mode) && isMode(change.oldMode),
    'a file entry',
  )
}

function checkState(state: WorktreeState): void {
  expect(state.head === undefined || isId(state.head), 'its commit')
  expect(state.branch === undefined || isValidRefName(state.branch), 'its branch')
  for (const change of [...state.files, ...state.index]) checkChange(change)
  expect(
    state.index.every(({ stage }) => [0, 1, 2, 3].includes(stage)),
    'an index stage',
  )
  for (const entry of [...state.flags, ...state.gitFiles, ...state.nested]) checkPath(entry)
  expect(
    state.gitFiles.every(({ oid }) => isId(oid)) && state.flags.every(({ flag }) => FLAGS.includes(flag)),
    'an entry',
  )
  expect(state.sparse?.lines.every((line) => typeof line === 'string') ?? true, 'a sparse pattern')
  for (const inner of state.nested) {
    const refsAreValid = Object.entries(inner.refs).every(
      ([ref, oid]) => ref.startsWith('refs/') && isValidRefName(ref) && isId(oid),
    )
    expect(
      refsAreValid &&
        isId(inner.pack) &&
        inner.shallow.every(isId) &&
        ['sha1', 'sha256'].includes(inner.hash),
      'a nested repository',
    )
    checkState(inner)
  }
}

/** Reads a manifest that may come from anywhere. Every path in the result stays inside a worktree. */
export function parseManifest(text: string): Manifest {
  expectItems(text.length / USUAL_ENTRY_BYTES)
  try {
    const manifest = JSON.parse(text, (key, value: unknown) => {
      if (key === 'path') return pathFromText(value as string)
      return MODE_KEYS.has(key) ? parseInt(value as string, 8) : value
    }) as Manifest
    if (manifest.version > BACKUP_VERSION) {
      throw new Failure(
        `The backup has format version ${manifest.version}. Upgrade worktree-action to read it.`,
      )
    }
    expect(manifest.version === BACKUP_VERSION && typeof manifest.name === 'string', 'its header')
    expect(['sha1', 'sha256'].includes(manifest.hash), 'its hash')
    expect([...manifest.commits.tips, ...manifest.commits.boundary].every(isId), 'a commit')
    expect(
      manifest.leftOut.every(({ path, reason }) => typeof path === 'string' && reason in LEFT_OUT_REASONS),
      'an omission',
    )
    manifest.committed?.forEach(checkChange)
    checkState(manifest)
    return manifest
  } catch (error) {
    if (error instanceof Failure) throw error
    refuse('its manifest cannot be read')
  }
}
