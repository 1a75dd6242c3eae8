import { execFileSync, spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { git, w, write } from '../fixtures.js'
import type { Random } from '../support/random.js'

/* Random states of a clone, for the property tests. */

export const SEED = process.env.PROPERTY_SEED ?? '20181209'

/** Reftable needs git 2.45. */
export const REF_FORMATS = spawnSync('git', ['init', '-h'], { encoding: 'utf8' }).stdout.includes(
  'ref-format',
)
  ? ['files', 'reftable']
  : ['files']

export const formatOption = (format: string) => (format === 'files' ? [] : [`--ref-format=${format}`])

export const FIXED_DATES = { GIT_AUTHOR_DATE: '1700000000 +0100', GIT_COMMITTER_DATE: '1700000000 +0100' }

const TRACKED = ['f', 'g', 'a/one', 'a/b/two', 'é "q"']
/** All but the first two are tracked somewhere in the history of `dev`. */
const UNTRACKED = ['new', 'n/new', 'd/x', 'later']
const IGNORED = ['own.log', 'build/own', 'app.log', 'build/out', 'brief.log', 'old.log', 'pulled.log']
const IN_SUBMODULE = ['lib/l', 'lib/m', 'lib/new', 'lib/lib.log']
export const PATHS = [...TRACKED, ...UNTRACKED, ...IGNORED, ...IN_SUBMODULE]

export const isIgnored = (file: string) => /\.log$|^build\//.test(file)

/** A remote with a submodule, and a clone of it that is one commit behind. */
export function makeTemplate(refFormat: string) {
  const library = w.forge.createRemote(`acme/lib-${refFormat}`, { empty: true })
  const first = library.commit('main', { l: 'l\n', m: 'm\n', '.gitignore': '*.log\n' }, { from: null })
  const second = library.commit('main', { l: 'l 2\n', 'lib.log': 'tracked\n' })
  const remote = w.forge.createRemote(`acme/app-${refFormat}`, { empty: true })
  const start = {
    ...Object.fromEntries(TRACKED.map((name) => [name, `${name}\n`])),
    'old.log': 'tracked\n',
    '.gitignore': '*.log\nbuild/\n',
    '.gitmodules': `[submodule "lib"]\n\tpath = lib\n\turl = ${library.dir}\n`,
    lib: { gitlink: first },
  }
  remote.git('tag', 'v1', remote.commit('main', start, { from: null }))
  remote.commit('main', { 'old.log': null, g: 'g 2\n' })
  remote.commit('main', { 'a/one': 'one 2\n' })
  remote.commit('dev', { f: 'dev\n', 'app.log': 'tracked\n', 'brief.log': 'tracked\n' }, { from: 'main~1' })
  remote.commit('dev', {
    'brief.log': null,
    'build/out': 'tracked\n',
    'd/x': 'x\n',
    lib: { gitlink: second },
  })
  remote.commit('dev', { g: null, 'a/b': null })
  remote.commit('dev', { 'g/inner': 'inner\n', 'a/b': 'a file\n', later: 'later\n' })
  remote.commit('gone', { gone: 'gone\n' })
  const clone = w.box.unique('template')
  git('.', 'clone', '--template=', '--recurse-submodules', ...formatOption(refFormat), remote.dir, clone)
  git(clone, 'config', 'core.backupLog', 'true')
  remote.commit('main', { 'pulled.log': 'tracked\n', f: 'pulled\n' })
  remote.deleteRef('refs/heads/gone')
  return { clone, remote }
}

export function copyFolder(from: string, to: string) {
  execFileSync('cp', ['-Rp', from, to])
}

let counter = 0

/** Content that exists nowhere else. Some is too large for the guard to hold in memory. */
function freshContent(random: Random, file: string) {
  const padding = isIgnored(file) && random.chance(0.4) ? 'x'.repeat(300_000) : ''
  return `work ${++counter}\n${padding}`
}

/** Writes a file, in place of whatever is in its way. */
function put(folder: string, file: string, spec) {
  const parts = file.split('/')
  for (let depth = 1; depth <= parts.length; depth++) {
    const entry = path.join(folder, ...parts.slice(0, depth))
    const isFolder = fs.lstatSync(entry, { throwIfNoEntry: false })?.isDirectory()
    if (isFolder && depth === parts.length) fs.rmSync(entry, { recursive: true })
    else if (isFolder === false) fs.unlinkSync(entry)
  }
  write(folder, { [file]: spec })
}

export type Edit = (folder: string) => void

/** A change to the files alone. It can be made in several folders. */
export function randomEdit(random: Random): Edit {
  const file = random.pick(PATHS)
  const content = freshContent(random, file)
  const [name, spec] = random.pick([
    [file, content],
    [file, content],
    [file, content],
    [random.pick(TRACKED), content],
    [random.pick(IGNORED), content],
    [file, { executable: content }],
    [file, { symlink: `target-${counter}` }],
    [file, null],
    [`${random.pick(['f', 'g', 'later'])}/${random.pick(['n', 'n.log'])}`, content],
    [random.pick(['a', 'a/b', 'd', 'build']), content],
  ] as const)
  return (folder) => put(folder, name, spec)
}

/** Git refuses some steps in some states, which then stay as they are. */
function attempt(folder: string, ...args: string[]) {
  spawnSync('git', args, { cwd: folder, env: { ...w.box.fixtureEnv, ...FIXED_DATES } })
}

const HISTORY_STEPS: ((folder: string, edit: (file: string) => void, random: Random) => void)[] = [
  (folder, edit, random) => {
    edit(random.pick(['f', 'g', 'new']))
    attempt(folder, 'add', '.')
    attempt(folder, 'commit', '-m', 'Local')
  },
  (folder, edit, random) => {
    attempt(folder, 'checkout', '-b', random.pick(['topic', 'side']))
    edit(random.pick(['f', 'a/one']))
    attempt(folder, 'commit', '-am', 'On a branch')
    if (random.chance(0.5)) attempt(folder, 'tag', ...random.pick([[], ['-m', 'Annotated']]), 'mark')
    if (random.chance(0.7)) attempt(folder, 'checkout', 'main')
  },
  (folder, edit, random) => {
    for (let count = random.pick([1, 2]); count > 0; count--) {
      edit(random.pick(TRACKED))
      edit('new')
      attempt(folder, 'stash', ...random.pick([[], ['-u'], ['-m', 'Named']]))
    }
  },
  (folder, edit, random) => {
    edit('lib/l')
    attempt(folder, '-C', 'lib', ...random.pick([['stash'], ['commit', '-am', 'In lib']]))
  },
  (folder, edit, random) => {
    const nested = random.pick(['n', 'd', 'later'])
    edit(`${nested}/own`)
    for (const args of [
      ['init', '--template='],
      ['add', '.'],
      ['commit', '-m', 'Nested'],
    ])
      attempt(folder, '-C', nested, ...args)
  },
  (folder, _, random) => attempt(folder, 'tag', 'plain', random.pick(['HEAD', 'origin/dev~1'])),
]

const CONFLICTS = [
  ['merge', 'origin/dev'],
  ['rebase', 'origin/dev'],
  ['cherry-pick', 'main..origin/dev'],
  ['cherry-pick', 'origin/dev~3'],
]

/** Fills a copy of the template with commits, stashes, perhaps a conflict, and staged and unstaged work. */
export function makeState(folder: string, random: Random) {
  const edit = (file: string) => put(folder, file, freshContent(random, file))
  for (const step of HISTORY_STEPS) if (random.chance(0.4)) step(folder, edit, random)
  if (random.chance(0.25)) {
    edit('f')
    attempt(folder, 'commit', '-m', 'Ours', 'f')
    attempt(folder, ...random.pick(CONFLICTS))
  }
  for (let count = random.pick([0, 0, 1, 2]); count > 0; count--) {
    const file = random.pick(PATHS)
    edit(file)
    const inSubmodule = file.startsWith('lib/')
    attempt(folder, '-C', inSubmodule ? 'lib' : '.', 'add', '-f', inSubmodule ? file.slice(4) : file)
    if (random.chance(0.6)) edit(file)
  }
  if (random.chance(0.15)) {
    const file = random.pick(TRACKED)
    attempt(
      folder,
      'update-index',
      random.pick(['--assume-unchanged', '--skip-worktree', '--force-remove']),
      file,
    )
    edit(file)
  }
  for (const file of IGNORED) if (random.chance(0.3)) edit(file)
  for (let count = random.pick([0, 1, 2, 4]); count > 0; count--) randomEdit(random)(folder)
}
