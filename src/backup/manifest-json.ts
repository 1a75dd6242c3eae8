import { GITLINK, isOid, SYMLINK } from '../git/objects.js'
import { isValidRefName } from '../git/refs.js'
import { Failure } from '../system/errors.js'
import { asBytePath, pathFromText, pathToText, type BytePath } from '../system/fs/byte-path.js'
import { refuseNewer } from '../system/fs/record-format.js'
import { jsonChunks } from '../system/text/json.js'
import { quoted } from '../system/text/text.js'
import {
  BACKUP_VERSION,
  FLAGS,
  LEFT_OUT_REASONS,
  type Change,
  type Manifest,
  type NestedRepository,
  type SavedRef,
  type WorktreeState,
} from './manifest.js'
import { isSafePath } from './safe-path.js'
import { isOwnRef } from './survey/own-state.js'

/* A manifest as it is stored, and the checks on one that is read. */

const MODE_KEYS = new Set(['mode', 'oldMode'])

/** JSON, in pieces. */
export function serializeManifest(manifest: Manifest): Iterable<string> {
  return jsonChunks(manifest, (key, value: unknown) => {
    if (key === 'path' && typeof value === 'string') return pathToText(asBytePath(value))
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
    refuse(
      `it names ${quoted(pathToText(asBytePath(String(entry.path))))}, which is not a file in a worktree`,
    )
}

function checkChange(change: Change): void {
  checkPath(change)
  expect(
    isId(change.oid) && isId(change.oldOid) && isMode(change.mode) && isMode(change.oldMode),
    'a file entry',
  )
}

function checkRef({ name, commit, tag, message = '' }: SavedRef): void {
  const isValid = name.startsWith('refs/') && isValidRefName(name) && typeof message === 'string'
  expect(isValid && isId(commit) && isId(tag ?? commit), 'a ref')
}

function checkState(state: WorktreeState): void {
  expect(state.head === undefined || isId(state.head), 'its commit')
  expect(state.branch === undefined || isValidRefName(state.branch), 'its branch')
  for (const change of [...state.files, ...state.index]) checkChange(change)
  expect(
    state.files.every(({ oid, lf = oid, cleaned = oid }) => isId(lf) && isId(cleaned)),
    'a file entry',
  )
  for (const [name, commit] of Object.entries(state.ownRefs ?? {}))
    expect(isOwnRef(name) && isValidRefName(name) && isId(commit), 'a ref')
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
  state.nested.forEach(checkNested)
}

function checkNested(inner: NestedRepository): void {
  const refsAreValid = Object.entries(inner.refs).every(
    ([ref, oid]) => ref.startsWith('refs/') && isValidRefName(ref) && isId(oid),
  )
  const objectsAreValid =
    isId(inner.pack) && inner.shallow.every(isId) && ['sha1', 'sha256'].includes(inner.hash)
  expect(refsAreValid && objectsAreValid, 'a nested repository')
  inner.stashes?.forEach(checkRef)
  checkState(inner)
}

/** Reads a manifest that may come from anywhere. Every path in the result stays inside a worktree. */
export function parseManifest(text: string): Manifest {
  try {
    const manifest = JSON.parse(text, (key, value: unknown) => {
      if (key === 'path') return pathFromText(value as string)
      return MODE_KEYS.has(key) ? parseInt(value as string, 8) : value
    }) as Manifest
    refuseNewer('The backup', manifest.version, BACKUP_VERSION)
    expect(manifest.version >= 1 && typeof manifest.name === 'string', 'its header')
    expect(['sha1', 'sha256'].includes(manifest.hash), 'its hash')
    expect([...manifest.commits.tips, ...manifest.commits.boundary].every(isId), 'a commit')
    expect(
      manifest.leftOut.every(({ path, reason }) => typeof path === 'string' && reason in LEFT_OUT_REASONS),
      'an omission',
    )
    manifest.refs?.forEach(checkRef)
    expect(manifest.missing?.every(isId) ?? true, 'a missing blob')
    manifest.committed?.forEach(checkChange)
    checkState(manifest)
    return manifest
  } catch (error) {
    if (error instanceof Failure) throw error
    refuse('its manifest cannot be read')
  }
}
