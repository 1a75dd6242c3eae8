import fs from 'node:fs'
import path from 'node:path'
import { GitError, unreadableFoldersIn } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { isIndexDamaged } from '../../git/integrity.js'
import { eachIndexEntry, type IndexEntry } from '../../git/listings.js'
import { GITLINK, hashOf } from '../../git/objects.js'
import { eachRawChange, emptyTree } from '../../git/raw-diff.js'
import { eachStatusEntry, type StatusEntry, type Version } from '../../git/status-entries.js'
import { fromBytePath, parentOf, toBytePath, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { removeFile } from '../../system/fs/files.js'
import type { Change, IndexChange, IndexFlag } from '../manifest.js'
import { copyFreshIndex } from './fresh-index.js'
import { unfetchedFiles, withoutFiles } from './unfetched.js'

/** The stage of HEAD's side in a conflict. */
const OURS = 2

/** What the index holds for a path that may differ on disk. */
export interface Suspect {
  oldMode: number
  oldOid: string
  tracked: boolean
  /** Git did not look at it, so it may well be unchanged. */
  unchecked?: boolean
}

export interface Status {
  suspects: Map<BytePath, Suspect>
  index: IndexChange[]
  flags: IndexFlag[]
  /** Folders end in `/`. */
  ignored: BytePath[]
  submodules: BytePath[]
  /** The folders that hold tracked files. */
  folders: Set<BytePath>
  unreadable: BytePath[]
  hasAttributes: boolean
  /** False after `checkout: false` or a killed checkout: a missing file is then no change. */
  hasIndex: boolean
}

function addStatusEntry(status: Status, entry: StatusEntry, zero: string): void {
  const { path } = entry
  const suspect = ({ mode, oid }: Version): void =>
    void (mode !== GITLINK && status.suspects.set(path, { oldMode: mode, oldOid: oid, tracked: true }))
  if (entry.kind === 'changed') {
    const { head, index } = entry
    if (entry.staged !== '.')
      status.index.push({ path, stage: 0, ...index, oldMode: head.mode, oldOid: head.oid })
    if (entry.unstaged === 'A') status.flags.push({ path, flag: 'intent-to-add' })
    suspect(index)
  } else if (entry.kind === 'conflict') {
    const [, ours] = entry.stages
    for (const [n, version] of entry.stages.entries())
      if (version.mode !== 0)
        status.index.push({ path, stage: n + 1, ...version, oldMode: ours.mode, oldOid: ours.oid })
    suspect(ours)
  } else if (entry.kind === 'ignored') status.ignored.push(path)
  else {
    const file = withoutSlash(path)
    if (!status.suspects.has(file)) status.suspects.set(file, { oldMode: 0, oldOid: zero, tracked: false })
  }
}

/** The index shows what status hides. */
function addIndexEntry(status: Status, unchecked: Map<BytePath, Suspect>, entry: IndexEntry): void {
  const { path, mode, oid, skipsWorktree, isAssumedUnchanged } = entry
  status.hasAttributes ||= path.endsWith('.gitattributes')
  for (let folder = parentOf(path); folder && !status.folders.has(folder); folder = parentOf(folder))
    status.folders.add(folder)
  if (isAssumedUnchanged) status.flags.push({ path, flag: 'assume-unchanged' })
  if (skipsWorktree) status.flags.push({ path, flag: 'skip-worktree' })
  if (mode === GITLINK) {
    if (status.submodules.at(-1) !== path) status.submodules.push(path)
  } else if (skipsWorktree || isAssumedUnchanged)
    unchecked.set(path, { oldMode: mode, oldOid: oid, tracked: true, unchecked: true })
}

/** Settings that trade accuracy for speed must not hide an edit, and no blob is downloaded. */
function thorough(git: Git): Git {
  return git.unreplaced.with({
    env: { GIT_NO_LAZY_FETCH: '1' },
    config: [
      ['core.untrackedCache', 'false'],
      ['core.trustctime', 'true'],
      ['core.checkStat', 'default'],
      ['sparse.expectFilesOutsideOfPatterns', 'true'],
    ],
  })
}

/** Pathspecs that keep git out of these files and folders. */
export function allBut(paths: readonly BytePath[] = []): string[] {
  return paths.length > 0 ? ['--', ...paths.map((each) => `:(exclude,literal)${fromBytePath(each)}`)] : []
}

async function scan(
  git: Git,
  { zero, mounts }: StatusRequest,
  hasIndex: boolean,
  visitTracked?: (file: BytePath) => void,
): Promise<Status> {
  const status: Status = {
    suspects: new Map(),
    index: [],
    flags: [],
    ignored: [],
    submodules: [],
    folders: new Set(),
    unreadable: [],
    hasAttributes: false,
    hasIndex,
  }
  const unchecked = new Map<BytePath, Suspect>()
  const options = ['--ignored=matching', '--ignore-submodules=dirty', ...allBut(mounts)]
  const [warnings] = await Promise.all([
    eachStatusEntry(git, options, (entry) => addStatusEntry(status, entry, zero)),
    eachIndexEntry(git, [], (entry) => {
      addIndexEntry(status, unchecked, entry)
      visitTracked?.(entry.path)
    }),
  ])
  for (const [file, suspect] of unchecked) if (!status.suspects.has(file)) status.suspects.set(file, suspect)
  for (const folder of unreadableFoldersIn(warnings)) {
    status.unreadable.push(toBytePath(folder))
  }
  return status
}

export interface StatusRequest {
  gitDir: string
  workTree: string
  head?: string
  zero: string
  isPartial: boolean
  /** Git is not to look at or below these. */
  mounts?: readonly BytePath[]
  scratchPath: () => string
}

/** Undefined unless the index is as our checkout wrote it, and its file times tell every change. */
async function scanByTimes(git: Git, request: StatusRequest): Promise<Status | undefined> {
  const { gitDir, workTree, scratchPath } = request
  const fresh = copyFreshIndex(gitDir, workTree, scratchPath)
  if (!fresh) return undefined
  let isInDoubt = false
  const check = (file: BytePath): void => void (isInDoubt ||= fresh.isDoubtful(file))
  try {
    const status = await scan(git.with({ env: { GIT_INDEX_FILE: fresh.copy } }), request, true, check)
    return isInDoubt ? undefined : status
  } finally {
    removeFile(fresh.copy)
  }
}

/** Git looks only at the files whose blobs it has. The others are all suspects. */
async function scanFetched(
  git: Git,
  request: StatusRequest,
  indexFile: string,
  hasIndex: boolean,
): Promise<Status> {
  const { head, zero, scratchPath } = request
  const unfetched = await unfetchedFiles(git)
  const status = await withoutFiles(git, { indexFile, scratchPath }, unfetched, (rest) =>
    scan(rest, request, hasIndex),
  )
  const staged = await readIndexChanges(git, head)
  status.index = [
    ...status.index.filter((change) => !unfetched.has(change.path)),
    ...staged.filter((change) => unfetched.has(change.path)),
  ]
  status.ignored = status.ignored.filter((file) => !unfetched.has(file))
  await eachIndexEntry(git, [], (entry) => {
    const { path: file, mode, oid, stage } = entry
    if (!unfetched.has(file)) return
    addIndexEntry(status, status.suspects, entry)
    if (stage === 0 || stage === OURS)
      status.suspects.set(file, { oldMode: mode, oldOid: oid, tracked: true, unchecked: true })
    else if (!status.suspects.has(file))
      status.suspects.set(file, { oldMode: 0, oldOid: zero, tracked: true })
  })
  return status
}

/** Finds every path that may differ from HEAD. It changes nothing, not even the index. */
export async function readStatus(plain: Git, request: StatusRequest): Promise<Status> {
  const { gitDir, head, zero, isPartial, scratchPath } = request
  const git = thorough(plain)
  const ownIndex = path.join(gitDir, 'index')
  try {
    if (!head || fs.existsSync(ownIndex))
      return (await scanByTimes(git, request)) ?? (await scan(git, request, true))
  } catch (error) {
    if (!head || !(error instanceof GitError)) throw error
    if (!(await isIndexDamaged(plain, gitDir, hashOf(zero)))) {
      if (isPartial) return scanFetched(git, request, ownIndex, true)
      throw error
    }
  }
  const indexFile = scratchPath()
  try {
    const standIn = plain.with({ env: { GIT_INDEX_FILE: indexFile }, config: [['core.splitIndex', 'false']] })
    await standIn.run(['read-tree', head])
    if (isPartial) return await scanFetched(thorough(standIn), request, indexFile, false)
    return await scan(thorough(standIn), request, false)
  } finally {
    removeFile(indexFile)
  }
}

/** How the index differs from `head`, with conflict stages, without looking at any working file. */
export async function readIndexChanges(git: Git, head: string | undefined): Promise<IndexChange[]> {
  const changes: IndexChange[] = []
  const conflicted = new Map<BytePath, Change>()
  await eachRawChange(
    git.unreplaced,
    ['diff-index', '--cached', '--ignore-submodules=none', head ?? (await emptyTree(git)), '--'],
    (change, letter) => {
      if (letter === 'U') conflicted.set(change.path, change)
      else changes.push({ ...change, stage: 0 })
    },
  )
  if (conflicted.size === 0) return changes
  await eachIndexEntry(git, ['--unmerged'], ({ path: file, stage, mode, oid }) => {
    const change = conflicted.get(file)
    if (change) changes.push({ ...change, stage, mode, oid })
  })
  return changes
}
