import { expect } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { operationIn } from '../../src/git/operation-files.js'
import {
  adminDirOf,
  cli,
  git,
  onPosix,
  Random,
  removeTree,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import {
  copyFolder,
  FIXED_DATES,
  isIgnored,
  makeState,
  makeTemplate,
  randomEdit,
  SEED,
} from './random-state.js'
import { stateOf } from './state.js'
import { paste, underGuard, waysBack } from './way-back.js'

useWorld()

const CASES = Number(process.env.PROPERTY_RUNS ?? 16)

const LOSING = `
  reset --hard | reset --hard | reset --hard HEAD~1 | reset --hard origin/dev | reset --hard --recurse-submodules
  checkout . | checkout -- f | checkout -f origin/dev | checkout -f v1 | checkout origin/dev -- . | switch -f dev
  restore . | restore -SW . | restore -s origin/dev . | rm -rf a f | mv -f f g | read-tree -u --reset origin/dev
  clean -fd | clean -ffd | clean -f a n | stash clear | stash drop | branch -D topic side | tag -d plain mark
  -c 'alias.x=!git reset --hard && git clean -fd' x
`
  .split(/[|\n]/)
  .map((form) => form.trim())
  .filter(Boolean)

const blobId = (content: Buffer) =>
  createHash('sha1').update(`blob ${content.length}\0`).update(content).digest('hex')

const attempt = (cwd: string, ...args: string[]) =>
  spawnSync('git', args, { cwd, env: { ...w.box.fixtureEnv, ...FIXED_DATES }, encoding: 'utf8' }).stdout ?? ''

/** Each file's blob id by its path, and the repositories among the folders. */
function readFiles(top: string) {
  const files = new Map<string, string>()
  const repositories: string[] = []
  const visit = (folder: string) => {
    for (const entry of fs.readdirSync(path.join(top, folder), { withFileTypes: true })) {
      const file = path.posix.join(folder, entry.name)
      const read = entry.isSymbolicLink() ? fs.readlinkSync : fs.readFileSync
      if (entry.name === '.git') repositories.push(folder)
      else if (entry.isDirectory()) visit(file)
      else files.set(file, blobId(Buffer.from(read(path.join(top, file)))))
    }
  }
  visit('.')
  return { files, repositories }
}

/** What plain git shows of a worktree. `committed` are the blobs of the commits that it is at. */
function look(top: string) {
  const { files, repositories } = readFiles(top)
  const records = (folder: string, ...args: string[]) =>
    attempt(path.join(top, folder), ...args)
      .split('\0')
      .filter(Boolean)
  const committed = new Set(
    repositories.flatMap((folder) =>
      records(folder, 'ls-tree', '-rz', 'HEAD').map((line) => line.split(/\s/)[2]),
    ),
  )
  const staged = records('.', 'ls-files', '-sz')
    .filter((line) => !line.startsWith('160000') && line.includes(' 0\t'))
    .map((line) => [line.split('\t')[1], line.split(' ')[1]] as const)
  const named =
    attempt(top, 'rev-list', '--branches', '--tags', '--remotes') +
    attempt(top, 'stash', 'list', '--format=%H')
  return {
    files,
    staged: new Map(staged),
    committed,
    commits: new Set(named.split('\n')),
    head: git(top, 'rev-parse', 'HEAD'),
    branch: git(top, 'branch', '--show-current'),
  }
}

type Look = ReturnType<typeof look>

/** The files and staged versions that were in no commit, and are no longer as they were. */
function goneBetween(before: Look, after: Look) {
  const gone = (kind: 'files' | 'staged') =>
    [...before[kind]].filter(([file, oid]) => !before.committed.has(oid) && after[kind].get(file) !== oid)
  return { files: gone('files'), staged: gone('staged') }
}

function workOn(folder: string, random: Random) {
  for (let count = random.pick([1, 2, 4]); count > 0; count--) {
    randomEdit(random)(folder)
    if (random.chance(0.3)) attempt(folder, 'add', '-A')
    if (random.chance(0.25)) attempt(folder, 'commit', '-am', 'Since')
  }
}

/** The blobs that the newest backup holds, by itself or in the repositories inside it. */
const heldByNewest = (folder: string) => git(folder, 'show', 'refs/worktree-action/backups@{1}:manifest.json')

async function checkCase(template: string, random: Random, tally: Record<string, number>) {
  const base = w.box.folder(w.box.unique('case'))
  const worktrees = ['clone', 'plain', 'ours'].map((name) => path.join(base, name))
  const [clone, plain, ours] = worktrees
  copyFolder(template, clone)
  git(clone, 'worktree', 'add', '-b', 'plain-branch', plain)
  const folder = random.pick([clone, ...worktrees])
  if (folder === ours) await cli(clone, 'add', ours)
  else git(clone, 'worktree', 'add', '--detach', ours, 'v1')
  const others = worktrees.filter((each) => each !== folder)
  for (const other of others) write(other, { f: `of ${other}\n`, new: 'new\n' })
  makeState(folder, random)
  for (let count = 0; count < 3; count++) randomEdit(random)(folder)

  const command = random.pick(LOSING)
  const start = look(folder)
  const [line, second] = waysBack((await underGuard(folder, `git ${command}`)).stderr)
  const damaged = look(folder)
  const lost = goneBetween(start, damaged)
  // Policy lets the ignored files of a deleted repository go.
  const lostFiles = lost.files.filter(([file]) => !(isIgnored(file) && command.includes('-ff')))
  const lostStaged = lost.staged.filter(([file, oid]) => damaged.files.get(file) !== oid)
  const about = { command, in: path.basename(folder) }
  expect({ ...about, second, isSilent: !line && lostFiles.length + lostStaged.length > 0 }).toEqual({
    ...about,
    isSilent: false,
  })
  // After a reset that lost only commits, the line is git's own merge.
  if (!line?.includes(' restore ')) return removeTree(base)

  if (random.chance(0.7)) workOn(folder, random)
  const before = look(folder)
  const othersBefore = others.map(stateOf)
  const result = await paste(line)
  const after = look(folder)
  expect(others.map(stateOf)).toEqual(othersBefore)
  // An ignored file inside an inner repository can be in no backup, so the restore must stop for it.
  if (result.code !== 0 && /would not hold [^\n]*ignored by git/.test(result.stderr)) {
    expect(after).toEqual(before)
    return removeTree(base)
  }
  const { log } = succeeded(result)
  const since = goneBetween(before, after)
  const overwritten = [...since.files, ...since.staged]
  const held = overwritten.length > 0 ? heldByNewest(folder) : ''
  const named = /It will replace: (.*)\n.*It will remove: (.*)/.exec(log).slice(1).join(', ')
  const merged = /It will merge with your newer changes: (.*)/.exec(log)?.[1].split(', ') ?? []
  const isNamed = (file: string) =>
    file !== '.' &&
    (merged.includes(file) || named.includes(`${file} (overwriting`) || isNamed(path.dirname(file)))
  const losesRefs = /^(stash|branch|tag)/.test(command)
  const hasLeft = before.branch ? before.branch !== after.branch : before.head !== after.head
  const hasCommitted = before.head !== damaged.head
  const troubles = {
    notBack: lostFiles.filter(([file, oid]) => after.files.get(file) !== oid && !merged.includes(file)),
    notStaged: lostStaged.filter(([file, oid]) => after.staged.get(file) !== oid),
    commitsNotBack: [...start.commits].filter((commit) => losesRefs && !after.commits.has(commit)),
    commitsGone: [...before.commits].filter((commit) => !after.commits.has(commit)),
    notNamed: overwritten.filter(([file]) => !isNamed(file)),
    notHeld: overwritten.filter(([, oid]) => !held.includes(oid)),
    movedAfterCommit:
      hasCommitted && after.head !== before.head && !operationIn(adminDirOf(folder)) ? [after.head] : [],
    leftInSilence:
      hasLeft &&
      !log.includes(`git switch --merge ${before.branch || `--detach ${before.head.slice(0, 12)}`}`)
        ? [before.head]
        : [],
  }
  const found = Object.entries(troubles).filter(([, list]) => list.length > 0)
  if (found.length > 0)
    throw new Error(`${JSON.stringify({ ...about, ...Object.fromEntries(found) })}\n${log}`)
  tally.restored++
  if (overwritten.length > 0) tally.overwrote++
  if (hasCommitted) tally.committed++
  removeTree(base)
}

onPosix(
  'the printed line brings lost work back in place, and takes nothing that it does not name and save',
  async () => {
    const { clone } = makeTemplate('files')
    const tally = { restored: 0, overwrote: 0, committed: 0 }
    const failures: string[] = []
    const only = process.env.PROPERTY_STATE
    for (let state = 0; state < CASES; state++) {
      if (only && Number(only) !== state) continue
      await checkCase(clone, new Random(`${SEED}/undo/${state}`), tally).catch((error) =>
        failures.push(`PROPERTY_SEED=${SEED} PROPERTY_STATE=${state}: ${error.message}`),
      )
    }
    if (failures.length > 0) throw new Error(failures.join('\n\n'))
    if (process.env.PROPERTY_RUNS) console.log(tally)
    // The cases must reach what the property is about.
    if (!only && !process.env.PROPERTY_SEED) expect(Math.min(...Object.values(tally))).toBeGreaterThan(0)
  },
  120_000 + CASES * 20_000,
)
