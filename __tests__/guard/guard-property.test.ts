import { expect } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { exists, git, onPosix, read, removeTree, useWorld, w, write } from '../fixtures.js'
import { Random } from '../support/random.js'
import { mayDeleteIgnored, randomCommand } from './random-command.js'
import {
  copyFolder,
  FIXED_DATES,
  isIgnored,
  makeState,
  makeTemplate,
  randomEdit,
  REF_FORMATS,
  SEED,
} from '../backup/random-state.js'

useWorld()

/** A case is one command. Each state gets a few in a row. */
const CASES = Math.ceil(Number(process.env.PROPERTY_RUNS ?? 80) / REF_FORMATS.length)
const CASES_PER_STATE = 10

const LIST_BLOBS = [
  'rev-list',
  '--objects',
  '--no-object-names',
  '--filter=object:type=blob',
  '--filter-provided-objects',
]
const OURS =
  /refs\/worktree-action\/|^(objects|modules|worktree-action|common|WORKTREE_ACTION_BACKUPS|.*\.bkl)$/

function blobId(content: Buffer) {
  return createHash('sha1').update(`blob ${content.length}\0`).update(content).digest('hex')
}

/** The files as [path, mode, blob id], and the git folders of the repositories. */
function readFolder(top: string) {
  const files: [string, number, string][] = []
  const gitDirs = fs.existsSync(path.join(top, '.git/modules/lib')) ? ['.git/modules/lib'] : []
  const visit = (folder: string) => {
    for (const name of fs.readdirSync(path.join(top, folder)).sort()) {
      const file = path.posix.join(folder, name)
      const absolute = path.join(top, file)
      const stats = fs.lstatSync(absolute)
      if (name === '.git') gitDirs.push(...(stats.isDirectory() ? [file] : []))
      else if (stats.isDirectory()) visit(file)
      else {
        const content = stats.isSymbolicLink()
          ? fs.readlinkSync(absolute, 'buffer')
          : fs.readFileSync(absolute)
        files.push([file, stats.mode, blobId(content)])
      }
    }
  }
  visit('.')
  return { files, gitDirs: gitDirs.map((gitDir) => path.join(top, gitDir)) }
}

/** Changes whenever a ref, a reflog, the index or the config does. */
function stampOf(folder: string): string {
  const stamp = (name: string) => {
    const stats = fs.lstatSync(path.join(folder, name))
    return stats.isDirectory() ? stampOf(path.join(folder, name)) : `${name} ${stats.ino} ${stats.ctimeMs}`
  }
  return fs
    .readdirSync(folder)
    .filter((name) => !OURS.test(name))
    .map(stamp)
    .join('')
}

const answers = new Map<string, { stamp: string; lines: string[] }>()

/** Git is asked again only if the repository has changed, which halves the test's time. */
function ask(gitDir: string, ...args: string[]) {
  const [key, stamp] = [[gitDir, ...args].join(' '), stampOf(gitDir)]
  if (answers.get(key)?.stamp !== stamp) {
    const env = { ...w.box.fixtureEnv, GIT_DIR: gitDir, GIT_WORK_TREE: gitDir }
    const { stdout } = spawnSync('git', args, { cwd: gitDir, env, encoding: 'utf8' })
    answers.set(key, { stamp, lines: stdout.split('\n').filter(Boolean) })
  }
  return answers.get(key).lines
}

/**
 * A sparse checkout's index is read beside its files. Git ignores the skip-worktree bit of a path that
 * is present, and whether it also clears the stored bit depends on the clock.
 */
function indexOf(gitDir: string) {
  const args = ['ls-files', '--stage', '-v']
  return exists(gitDir, 'info/sparse-checkout')
    ? git(path.dirname(gitDir), ...args).split('\n')
    : ask(gitDir, ...args)
}

const refsOf = (gitDir: string) => ask(gitDir, 'for-each-ref', '--format=%(HEAD)%(objectname) %(refname)')
const stashesOf = (gitDir: string) =>
  refsOf(gitDir).some((line) => line.endsWith(' refs/stash'))
    ? ask(gitDir, 'rev-list', '-g', 'refs/stash')
    : []

/** What must be equal with and without the guard. */
function visibleState(top: string) {
  const { files, gitDirs } = readFolder(top)
  const repositories = gitDirs.map((gitDir) => ({
    head: exists(gitDir, 'reftable') ? ask(gitDir, 'rev-parse', 'HEAD') : read(gitDir, 'HEAD'),
    refs: refsOf(gitDir).filter((line) => !OURS.test(line)),
    stashes: stashesOf(gitDir),
    index: indexOf(gitDir),
    config: read(gitDir, 'config').replace(/\[gc "refs\/worktree-action\/backups"\]\n(\t.*\n)*/, ''),
    operation: fs.readdirSync(gitDir).filter((name) => /_(HEAD|MSG|START)$|^rebase-|^sequencer/.test(name)),
  }))
  return { files, repositories }
}

/** `stored` are the blobs of the index, branches, tags and stashes. `surviving` adds the files' and the reflogs'. */
function contentOf(top: string) {
  const { files, gitDirs } = readFolder(top)
  const staged = gitDirs.flatMap(indexOf).flatMap((line) => /^\S+ 1[02]\d+ (\w+)/.exec(line)?.[1] ?? [])
  const named = gitDirs.flatMap((gitDir) =>
    ask(gitDir, ...LIST_BLOBS, '--branches', '--tags', ...stashesOf(gitDir)),
  )
  const reachable = () => gitDirs.flatMap((gitDir) => ask(gitDir, ...LIST_BLOBS, '--all', '--reflog'))
  const present = new Set([...files.map(([, , oid]) => oid), ...staged, ...named])
  return {
    files,
    stored: [...staged, ...named],
    survives: (oid: string) => present.has(oid) || reachable().includes(oid),
  }
}

/** Every object in a backup after the most thorough cleaning, those in the packs of inner repositories too. */
function backedUpObjects(top: string) {
  const listing = spawnSync('git', ['log', '-g', '--format=%H', 'refs/worktree-action/backups'], {
    cwd: top,
    env: w.box.fixtureEnv,
  })
  const spare = fs.existsSync(path.join(top, '.git/WORKTREE_ACTION_BACKUPS'))
    ? git(top, 'rev-list', '-g', 'WORKTREE_ACTION_BACKUPS')
    : ''
  const commits = [...new Set(`${listing.stdout}\n${spare}`.split('\n').filter(Boolean))]
  if (commits.length === 0) return new Set()
  git(top, '--no-replace-objects', 'gc', '-q', '--prune=now')
  const objects = git(
    top,
    '--no-replace-objects',
    'rev-list',
    '--objects',
    '--no-object-names',
    ...commits,
  ).split('\n')
  const manifests = w.box.gitBytes(
    top,
    ['cat-file', '--batch'],
    commits.map((commit) => `${commit}:manifest.json\n`).join(''),
  )
  for (const [, pack] of manifests.toString().matchAll(/"pack": ?"(\w+)"/g)) {
    const file = `${w.box.unique('inner')}.pack`
    fs.writeFileSync(file, w.box.gitBytes(top, ['cat-file', 'blob', pack]))
    git(top, 'index-pack', file)
    const index = w.box.gitBytes(top, ['show-index'], fs.readFileSync(file.replace(/pack$/, 'idx')))
    objects.push(...(index.toString().match(/\b\w{40}\b/g) ?? []))
  }
  return new Set(objects)
}

/** Runs one state's commands with plain git and through the guard. Returns how many blobs they destroyed. */
async function checkState(
  template: string,
  random: Random,
  place: { top: string; patch: string; blob: string },
) {
  const [plain, guarded] = [w.box.unique('plain'), w.box.unique('guarded')]
  copyFolder(template, place.top)
  makeState(place.top, random)
  for (const twin of [plain, guarded]) copyFolder(place.top, twin)
  removeTree(place.top)
  const env = { ...w.box.fixtureEnv, ...FIXED_DATES, GIT_EDITOR: 'true', FILTER_BRANCH_SQUELCH_WARNING: '1' }
  // Both run under one path, which output and arguments can hold.
  const inPlace = async (twin: string, start: () => Promise<{ code; stdout; stderr }>) => {
    fs.renameSync(twin, place.top)
    const { code, stdout, stderr } = await start()
    fs.renameSync(place.top, twin)
    return {
      code,
      stdout: stdout.replace(/\(\d+ seconds.*/g, ''),
      stderr: stderr.replace(/(\.merge_file_|\.git-rewrite)\S*/g, ''),
    }
  }
  const history: string[] = []
  const destroyed: { oid: string; what: string }[] = []
  // A copy has new inodes, and plumbing would take every file for changed.
  for (const twin of [plain, guarded])
    spawnSync('sh', ['-c', 'git status; git -C lib status'], { cwd: twin, env })
  let before = contentOf(plain)
  for (let n = 0; n < CASES_PER_STATE; n++) {
    if (n > 0 && random.chance(0.7)) {
      for (const edit of [randomEdit(random), randomEdit(random)]) [plain, guarded].forEach(edit)
      before = contentOf(plain)
    }
    const args = randomCommand(random, place)
    history.push(args.join(' '))
    const expected = await inPlace(plain, () => w.box.exec('git', args, { cwd: place.top, env }))
    const actual = await inPlace(guarded, () => w.cli(place.top, ['git', ...args], { env }))
    const after = contentOf(plain)
    expect({ history, ...actual, ...visibleState(guarded) }).toEqual({
      history,
      ...expected,
      ...visibleState(plain),
    })
    const files = before.files.filter(([file]) => !(isIgnored(file) && mayDeleteIgnored(args, file)))
    for (const [what, , oid] of [...files, ...before.stored.map((oid) => ['a blob', 0, oid] as const)])
      if (!after.survives(oid)) destroyed.push({ oid, what: `${what}, by ${history.at(-1)}` })
    before = after
  }
  answers.clear()
  const saved = destroyed.length > 0 ? backedUpObjects(guarded) : new Set()
  expect({ history, lost: destroyed.filter(({ oid }) => !saved.has(oid)) }).toEqual({ history, lost: [] })
  ;[plain, guarded].forEach(removeTree)
  return new Set(destroyed.map(({ oid }) => oid)).size
}

onPosix.each(REF_FORMATS)(
  'any command in any state does through the guard what plain git does, and loses nothing (refs in %s)',
  async (format) => {
    const { clone } = makeTemplate(format)
    write(w.box.root, { patch: `${git(clone, 'format-patch', '-1', '--stdout', 'origin/dev~3')}\n` })
    const place = {
      top: w.box.path('top'),
      patch: w.box.path('patch'),
      blob: git(clone, 'rev-parse', 'v1:g'),
    }
    const failures: string[] = []
    let destroyed = 0
    for (let state = 0; state * CASES_PER_STATE < CASES; state++) {
      if (process.env.PROPERTY_STATE && Number(process.env.PROPERTY_STATE) !== state) continue
      try {
        destroyed += await checkState(clone, new Random(`${SEED}/${format}/${state}`), place)
      } catch (error) {
        failures.push(`PROPERTY_SEED=${SEED} PROPERTY_STATE=${state}: ${error.message}`)
        removeTree(place.top)
      }
    }
    if (failures.length > 0) throw new Error(failures.join('\n\n'))
    // Commands that destroyed nothing would prove nothing. A replay of one state may destroy little.
    if (!process.env.PROPERTY_STATE) expect(destroyed).toBeGreaterThan(CASES / 20)
  },
  120_000 + CASES * 20_000,
)
