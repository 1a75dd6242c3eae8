import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backdate,
  checkoutAction,
  cli,
  localClone,
  read,
  write,
  finish,
  git,
  homeOf,
  IDENTITY,
  isBackedUp,
  sh,
  step,
  succeeded,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const checkout = (job, inputs = {}) => step(job, { store: w.store, ...inputs }, checkoutAction)
const setAside = (folder) => fs.readdirSync(path.join(homeOf(folder), 'worktree-action/damaged')).length > 0

test("a broken repository among a job's files does not get the job's own moved away", async () => {
  const job = w.job()
  await checkout(job)
  await sh(job, "git init -q fixture; echo '[core' >>fixture/.git/config; echo work >work")
  const warnings = (await job.finish()).map(succeeded).flatMap((post) => post.warnings)
  expect(warnings.join()).not.toContain('damaged')
  expect([fs.statSync(path.join(job.workspace, '.git')).isDirectory(), setAside(job.workspace)]).toEqual([
    true,
    false,
  ])
  expect(isBackedUp(job.workspace, 'work\n')).toBe(true)
})

test('a half-done merge in a sparse checkout is backed up as usual', async () => {
  w.remote.commit('main', { 'docs/a.md': 'a\n', 'far/main.txt': 'main\n' })
  w.remote.commit('dev', { 'docs/b.md': 'b\n', 'far/dev.txt': 'dev\n', 'other/dev.txt': 'other\n' })
  const job = w.job({ env: IDENTITY })
  await checkout(job, { 'sparse-checkout': 'docs', 'fetch-depth': 0 })
  await sh(job, 'git merge --no-commit --no-ff origin/dev; echo work >docs/work')
  await finish(job)
  expect(setAside(job.workspace)).toBe(false)
  const { path: restored } = await step(w.job(), { command: 'restore', store: w.store, from: 'latest' })
  expect(read(restored, 'docs/work')).toBe('work\n')
})

test.each(['true', 'false'])(
  'a second checkout makes an emptied index whole (backup: %s)',
  async (backup) => {
    const job = w.job()
    await checkout(job)
    await sh(job, 'git tag mine; : >.git/index')
    await step(job, { store: w.store, path: '.', backup })
    expect([git(job.workspace, 'status', '--porcelain'), git(job.workspace, 'tag')]).toEqual([
      '',
      expect.stringContaining('mine'),
    ])
    await finish(job)
  },
)

test("an operator's settings in a store outlast the repair of its config", async () => {
  const first = w.job()
  const store = homeOf((await step(first, { store: w.store })).path)
  await finish(first)
  git(store, 'config', '--unset', 'gc.worktreePruneExpire')
  fs.appendFileSync(path.join(store, 'config'), '[pack]\n\tthreads = 3')
  await step(w.job(), { store: w.store })
  expect(['pack.threads', 'gc.worktreePruneExpire'].map((key) => git(store, 'config', key))).toEqual([
    '3',
    'never',
  ])
})

test('a store of a newer version is refused, and not repaired', async () => {
  const store = homeOf((await step(w.job(), { store: w.store })).path)
  git(store, 'config', 'worktreeAction.store', '2')
  write(store, { HEAD: 'a new kind of HEAD\n' })
  expect((await w.job().uses({ store: w.store })).errors).toEqual([expect.stringContaining('newer')])
  expect(read(store, 'HEAD')).toBe('a new kind of HEAD\n')
})

test("an old folder in the store's folder that is only named like a draft stays", async () => {
  write(w.store, { '.draft-notes/a': 'a', '.draft-0123abcd/a': 'a' })
  for (const name of fs.readdirSync(w.store)) backdate(path.join(w.store, name), 7200)
  await step(w.job(), { store: w.store })
  expect(fs.readdirSync(w.store).filter((name) => name.startsWith('.draft'))).toEqual(['.draft-notes'])
})

test("a person's lock with the reason 'initializing' stays", async () => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'w: main')
  git(clone, 'worktree', 'lock', '--reason', 'initializing', folder)
  await cli(clone, 'list')
  expect(git(clone, 'worktree', 'list', '--porcelain')).toContain('locked initializing')
})
