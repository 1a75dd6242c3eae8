import fs from 'node:fs'
import path from 'node:path'
import { GitError, type Git } from '../../git/git.js'
import { GITLINK } from '../../git/objects.js'
import { eachRawChange, emptyTree } from '../../git/raw-diff.js'
import { parentOf, type BytePath } from '../../system/byte-path.js'
import { removeFile } from '../../system/files.js'
import type { Change, IndexChange, IndexFlag } from '../manifest.js'
import { copyFreshIndex } from './fresh-index.js'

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

function fields(record: string, count: number): string[] {
  const parts = record.split(' ')
  return [...parts.slice(0, count), parts.slice(count).join(' ')]
}

const octal = (text = ''): number => parseInt(text, 8)

function addStatusRecord(status: Status, record: string, zero: string): void {
  const kind = record[0]
  if (kind === '!') status.ignored.push(record.slice(2))
  else if (kind === '?') {
    const path = record.slice(2).replace(/\/$/, '')
    if (!status.suspects.has(path)) status.suspects.set(path, { oldMode: 0, oldOid: zero, tracked: false })
  } else if (kind === '1') {
    const [, code = '', , headMode, indexMode, , headOid = '', indexOid = '', path = ''] = fields(record, 8)
    const [mode, oldMode] = [octal(indexMode), octal(headMode)]
    if (code[0] !== '.') status.index.push({ path, stage: 0, mode, oid: indexOid, oldMode, oldOid: headOid })
    if (code[1] === 'A') status.flags.push({ path, flag: 'intent-to-add' })
    if (mode !== GITLINK) status.suspects.set(path, { oldMode: mode, oldOid: indexOid, tracked: true })
  } else if (kind === 'u') {
    const parts = fields(record, 10)
    const [path = '', oldMode, oldOid = ''] = [parts[10], octal(parts[4]), parts[8]]
    for (const stage of [1, 2, 3]) {
      const mode = octal(parts[2 + stage])
      if (mode !== 0) status.index.push({ path, stage, mode, oid: parts[6 + stage] ?? '', oldMode, oldOid })
    }
    if (oldMode !== GITLINK) status.suspects.set(path, { oldMode, oldOid, tracked: true })
  }
}

/** Reads `ls-files -s -v`, which shows what status hides. */
function addIndexRecord(
  status: Status,
  unchecked: Map<BytePath, Suspect>,
  record: string,
  path: BytePath,
): void {
  status.hasAttributes ||= record.endsWith('.gitattributes')
  const tag = record[0] ?? ''
  const isSubmodule = record.startsWith('160000', 2)
  for (let folder = parentOf(path); folder && !status.folders.has(folder); folder = parentOf(folder))
    status.folders.add(folder)
  if (tag === 'H' && !isSubmodule) return
  const [, mode, oldOid = ''] = record.split(' ')
  if (isSubmodule && status.submodules.at(-1) !== path) status.submodules.push(path)
  if (tag === 'h' || tag === 's') status.flags.push({ path, flag: 'assume-unchanged' })
  if (tag === 'S' || tag === 's') status.flags.push({ path, flag: 'skip-worktree' })
  if (!isSubmodule && 'hSs'.includes(tag))
    unchecked.set(path, { oldMode: octal(mode), oldOid, tracked: true, unchecked: true })
}

async function scan(
  git: Git,
  zero: string,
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
  // Settings that trade accuracy for speed must not hide an edit.
  const thorough = git.unreplaced.with({
    // An ignore file that a partial clone lacks then only means that more is saved.
    env: { GIT_NO_LAZY_FETCH: '1' },
    config: [
      ['core.untrackedCache', 'false'],
      ['core.trustctime', 'true'],
      ['core.checkStat', 'default'],
      ['sparse.expectFilesOutsideOfPatterns', 'true'],
    ],
  })
  const args = [
    'status',
    '--porcelain=v2',
    '-z',
    '--untracked-files=all',
    '--ignored=matching',
    '--no-renames',
    '--ignore-submodules=dirty',
  ]
  const [warnings] = await Promise.all([
    thorough.each(args, '\0', (record) => addStatusRecord(status, record, zero)),
    thorough.each(['ls-files', '--stage', '-v', '-z'], '\0', (record) => {
      const file = record.slice(record.indexOf('\t') + 1)
      addIndexRecord(status, unchecked, record, file)
      visitTracked?.(file)
    }),
  ])
  for (const [file, suspect] of unchecked) if (!status.suspects.has(file)) status.suspects.set(file, suspect)
  for (const [, folder = ''] of warnings.matchAll(
    /could not open directory '(.*?)': (?!No such file|Not a directory)/gs,
  )) {
    status.unreadable.push(Buffer.from(folder).toString('latin1'))
  }
  return status
}

export interface StatusRequest {
  gitDir: string
  workTree: string
  head?: string
  zero: string
  scratchPath: () => string
}

/** Undefined unless the index is as our checkout wrote it, and its file times tell every change. */
async function scanByTimes(
  git: Git,
  { gitDir, workTree, zero, scratchPath }: StatusRequest,
): Promise<Status | undefined> {
  const fresh = copyFreshIndex(gitDir, workTree, scratchPath)
  if (!fresh) return undefined
  let isInDoubt = false
  const check = (file: BytePath): void => void (isInDoubt ||= fresh.isDoubtful(file))
  try {
    const status = await scan(git.with({ env: { GIT_INDEX_FILE: fresh.copy } }), zero, true, check)
    return isInDoubt ? undefined : status
  } finally {
    removeFile(fresh.copy)
  }
}

async function canReadIndex(git: Git): Promise<boolean> {
  return (await git.run(['ls-files', '--unmerged'], { accept: [128] })).code === 0
}

/** Finds every path that may differ from HEAD. It changes nothing, not even the index. */
export async function readStatus(git: Git, request: StatusRequest): Promise<Status> {
  const { gitDir, head, zero, scratchPath } = request
  try {
    if (!head || fs.existsSync(path.join(gitDir, 'index')))
      return (await scanByTimes(git, request)) ?? (await scan(git, zero, true))
  } catch (error) {
    if (!head || !(error instanceof GitError) || (await canReadIndex(git))) throw error
  }
  const indexFile = scratchPath()
  try {
    const standIn = git.with({ env: { GIT_INDEX_FILE: indexFile }, config: [['core.splitIndex', 'false']] })
    await standIn.run(['read-tree', head])
    return await scan(standIn, zero, false)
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
  await git.each(['ls-files', '--unmerged', '-z'], '\0', (record) => {
    const [mode, oid = '', stage] = record.split(/[ \t]/)
    const change = conflicted.get(record.slice(record.indexOf('\t') + 1))
    if (change) changes.push({ ...change, stage: Number(stage), mode: octal(mode), oid })
  })
  return changes
}
