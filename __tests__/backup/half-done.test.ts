import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  cli,
  exists,
  git,
  localClone,
  onPosix,
  read,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { privateKey } from '../support/keys.js'

useWorld()

let clone: string
let start: string

function commit(subject: string, files) {
  write(clone, files)
  git(clone, 'add', '-f', '.')
  git(clone, 'commit', '-m', subject)
}

/** `topic` has three commits, of which the first conflicts with `main`. None of them is pushed. */
beforeEach(() => {
  clone = localClone()
  git(clone, 'checkout', '-b', 'topic')
  commit('One', { 'README.md': 'one\n' })
  commit('Two', { two: 'two\n' })
  commit('Three', { three: 'three\n' })
  git(clone, 'checkout', 'main')
  commit('Ours', { 'README.md': 'ours\n' })
  start = git(clone, 'rev-parse', 'HEAD')
})

const stop = (...args: string[]) => expect(() => git(clone, ...args)).toThrow()
const subjects = (folder: string, count: number) => git(folder, 'log', `-${count}`, '--format=%s').split('\n')

function mails() {
  git(clone, 'format-patch', '-q', '-o', w.box.path('mails'), 'origin/main..topic')
  return fs.readdirSync(w.box.path('mails')).map((name) => w.box.path('mails', name))
}

/** Restores the clone's work from a full artifact, in a clone that has only what the remote has. */
async function elsewhere(change?: (manifest) => void, ...flags: string[]) {
  const out = w.box.unique('artifact')
  await cli(clone, 'backup', clone, '--artifact', 'full', '--out', out, ...flags)
  const [folder] = fs.readdirSync(out).filter((name) => !name.startsWith('summary.'))
  const manifest = JSON.parse(read(out, folder, 'manifest.json'))
  change?.(manifest)
  write(path.join(out, folder), { 'manifest.json': JSON.stringify(manifest) })
  const back = w.box.unique('back')
  const { log } = succeeded(await w.cli(localClone(), ['restore', out, back]))
  return { back, log, manifest }
}

function goOn(folder: string, operation: string) {
  write(folder, { 'README.md': 'resolved\n' })
  git(folder, 'add', 'README.md')
  git(folder, '-c', 'core.editor=true', operation, '--continue')
}

const rebase = (...flags: string[]) => stop('rebase', ...flags, 'main', 'topic')
const ALL = ['Three', 'Two', 'One', 'Ours']

describe('after a restore from an artifact', () => {
  test.each([
    ['a merge', 'merge', () => stop('merge', '-m', 'Merged', 'topic'), ['Merged']],
    [
      'a cherry-pick of three commits',
      'cherry-pick',
      () => stop('cherry-pick', '-x', '-Xpatience', 'main..topic'),
      ALL,
    ],
    ['a rebase', 'rebase', () => rebase('-Xpatience'), ALL],
    ['a rebase that keeps merges', 'rebase', () => rebase('--rebase-merges'), ALL],
    ['a rebase by patches', 'rebase', () => rebase('--apply'), ALL],
    ['an am that has changed no file', 'am', () => stop('am', '--whitespace=fix', ...mails()), ALL],
  ])('%s goes on', async (_, operation, begin, expected) => {
    begin()
    const { back, log } = await elsewhere()
    expect(log).toContain(`'git ${operation} --continue'`)
    expect(log).not.toMatch(/warning|Not in the backup/)
    goOn(back, operation)
    expect([
      subjects(back, expected.length),
      read(back, 'three'),
      git(back, 'status', '--porcelain'),
    ]).toEqual([expected, 'three\n', ''])
  })

  test('a revert of two commits goes on', async () => {
    git(clone, 'checkout', 'topic')
    commit('Four', { 'README.md': 'four\n' })
    stop('revert', '--no-edit', 'HEAD~3', 'HEAD~2')
    const { back } = await elsewhere()
    goOn(back, 'revert')
    expect(subjects(back, 2)).toEqual(['Revert "Two"', 'Revert "One"'])
  })

  test('a cherry-pick goes on with commits that no branch has, and with those that only the remote has', async () => {
    const pushed = w.remote.commit('late', { late: 'late\n' }, { from: 'main' })
    git(clone, 'fetch', '-q')
    stop('cherry-pick', 'topic~2', 'topic', pushed)
    git(clone, 'branch', '-D', 'topic')
    const { back } = await elsewhere()
    goOn(back, 'cherry-pick')
    expect(['two', 'three', 'late'].map((file) => exists(back, file))).toEqual([false, true, true])
  })

  test('a bisect goes on', async () => {
    git(clone, 'bisect', 'start', 'topic', 'origin/main')
    const { back, log } = await elsewhere()
    expect(log).toContain('git bisect good')
    let said = ''
    while (!said.includes('first bad commit'))
      said = git(back, 'bisect', exists(back, 'two') ? 'bad' : 'good')
    expect(said).toContain(git(clone, 'rev-parse', 'topic~1'))
  })

  test('an am can be aborted', async () => {
    const [first, second] = mails()
    stop('am', second, first)
    const { back } = await elsewhere()
    git(back, 'am', '--abort')
    expect([git(back, 'rev-parse', 'HEAD'), git(back, 'status', '--porcelain')]).toEqual([start, ''])
  })
})

describe('an artifact makes git run no command and move no ref', () => {
  onPosix('the steps and options that would are named, and the rest goes on', async () => {
    const mark = w.box.path('ran')
    rebase('--exec', `touch ${mark}`)
    const state = path.join(adminDirOf(clone), 'rebase-merge')
    fs.appendFileSync(path.join(state, 'git-rebase-todo'), 'update-ref refs/heads/main\n')
    write(state, {
      strategy: 'own\n',
      'head-name': 'refs/heads/main\n',
      'refs-to-delete': 'refs/heads/main\n',
      gpg_sign_opt: '-S\n',
    })
    const { back, log } = await elsewhere()
    for (const left of [`exec touch ${mark}`, 'update-ref refs/heads/main', ' own\n', 'gpg_sign_opt'])
      expect(log).toContain(left)
    const refs = git(back, 'for-each-ref')
    goOn(back, 'rebase')
    expect([subjects(back, 4), exists(mark), git(back, 'for-each-ref')]).toEqual([ALL, false, refs])
  })
})

describe('an operation that cannot go on is named, with what was left', () => {
  test('when one of its commits may not leave the machine', async () => {
    git(clone, 'checkout', 'topic')
    commit('Key', { 'id.txt': privateKey() })
    rebase()
    const { back, log } = await elsewhere()
    expect(log).toMatch(/cannot go on[^]*left to do:\n.*pick \w+ (# )?Two\n.*Three\n.*Key\n/)
    expect(exists(adminDirOf(back), 'rebase-merge')).toBe(false)
  })

  test('when a patch touches an excluded file', async () => {
    stop('am', ...mails())
    git(clone, 'branch', '-D', 'topic')
    const { log, manifest } = await elsewhere(undefined, '--backup-exclude', 'three')
    expect(manifest.gitFiles.map((file) => file.path)).not.toContain('rebase-apply/0003')
    expect(log).toMatch(/lacks one of its patches[^]*stopped at patch 1 of 3/)
  })

  test('when the artifact is of a release that left the list out', async () => {
    stop('cherry-pick', 'main..topic')
    const { back, log } = await elsewhere((manifest) => {
      manifest.gitFiles = manifest.gitFiles.filter((file) => !file.path.startsWith('sequencer/'))
      manifest.leftOut.push({ path: '.git/sequencer/', reason: 'local' })
    })
    expect(log).toContain('finishes only the current one')
    goOn(back, 'cherry-pick')
    expect(subjects(back, 2)).toEqual(['One', 'Ours'])
  })
})
