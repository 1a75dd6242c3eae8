import { expect, test } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  asRoot,
  checkoutAction,
  exists,
  filesBelow,
  finish,
  git,
  homeOf,
  largeFile,
  NOBODY,
  read,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const fleet = () => ({ env: { WORKTREE_ACTION_STORE: w.store } })
const storeOf = (worktree: string) => path.dirname(homeOf(worktree))

test('the variable gives both actions and the command line their store, and cache-hit says whether it was filled', async () => {
  const cold = await step(w.job(fleet()), {}, checkoutAction)
  const job = w.job(fleet())
  const filled = await step(job)
  expect(
    [cold, filled].map(({ path: folder, outputs }) => [storeOf(folder), outputs['cache-hit'], outputs.warm]),
  ).toEqual([
    [w.store, 'false', 'false'],
    [w.store, 'true', 'false'],
  ])
  const own = await step(job, { ref: 'other: main', store: w.box.path('own') })
  expect(storeOf(own.path)).toBe(w.box.path('own'))
  expect(Object.keys((await step(job, { command: 'list' })).paths)).toEqual(
    expect.arrayContaining(['main', 'other']),
  )
  expect(succeeded(await w.cli(w.box.root, ['list'], fleet())).stdout).toContain(filled.path)
})

test.each([
  ['an empty variable', { env: { WORKTREE_ACTION_STORE: '' } }],
  [
    "a fork's pull request",
    {
      event: 'pull_request',
      payload: { repository: { id: 1 }, pull_request: { head: { repo: { id: 2 } } } },
    },
  ],
])(
  'with %s a job does not get the store, though an earlier one left its clone in the workspace',
  async (_, options) => {
    const first = w.job(fleet())
    await step(first, {}, checkoutAction)
    await finish(first)
    const next = await step(first.runner.job({ ...fleet(), ...options }), { path: '.' })
    expect(path.basename(storeOf(next.path))).toBe('.stores')
  },
)

test('a store is warmed by hand with a worktree that is removed again', async () => {
  const env = { ...fleet().env, WORKTREE_ACTION_TOKEN: w.forge.token }
  const where = ['--repository', `${w.forge.url}/${w.remote.name}`, '--root', w.box.path('warming')]
  succeeded(
    await w.cli(w.box.root, ['create', 'warm: main', '--fetch-depth', '0', '--detach', ...where], { env }),
  )
  succeeded(await w.cli(w.box.root, ['remove', 'warm', ...where], { env }))
  const made = await step(w.job(fleet()), { 'fetch-depth': 0 }, checkoutAction)
  expect([made.outputs['cache-hit'], /Fetching/.test(made.log)]).toEqual(['true', false])
})

const asNobody = (program: string, args: string[], gid = NOBODY) =>
  spawnSync(program, args, { uid: NOBODY, gid, cwd: '/', env: w.box.fixtureEnv, encoding: 'utf8' })
const readableFiles = (files: string[], gid?: number) =>
  asNobody('sh', ['-c', 'for f; do if [ -r "$f" ]; then echo "$f"; fi; done', 'sh', ...files], gid)
    .stdout.split('\n')
    .filter(Boolean)

asRoot("a new store is closed to other users, who can still use git in a job's worktrees", async () => {
  w.remote.commit('main', { large: largeFile() })
  const job = w.job()
  const { path: folder } = await step(job, { store: w.store, cleanup: 'recycle', artifact: 'none' })
  const home = homeOf(folder)
  expect(asNobody('git', ['-C', folder, 'show', 'HEAD:README.md']).stdout).toBe(read(folder, 'README.md'))
  write(folder, { 'notes.txt': 'private\n' })
  await finish(job)
  const content = filesBelow(w.store).filter((file) => /\/(objects|logs|refs|common|tree)\//.test(file))
  expect(content.length).toBeGreaterThan(5)
  const folders = [
    w.store,
    home,
    ...['seeds', 'jobs'].map((name) => path.join(home, 'worktree-action', name)),
  ]
  expect(readableFiles([...content, ...folders])).toEqual([])
})

asRoot('below a setgid folder the group can read a new store, and that folder keeps its mode', async () => {
  const GROUP = 4242
  fs.chownSync(w.box.folder(w.store), 0, GROUP)
  fs.chmodSync(w.store, 0o2775)
  const objects = filesBelow(path.join(homeOf((await step(w.job(), { store: w.store })).path), 'objects'))
  expect([readableFiles(objects, GROUP), readableFiles(objects)]).toEqual([objects, []])
  expect(fs.statSync(w.store).mode & 0o7777).toBe(0o2775)
})

asRoot.each([1, 0])(
  "another user's store is read where it may be, and later steps find the worktrees (depth %i)",
  async (depth) => {
    w.remote.commit('main', { 'README.md': 'second\n' })
    const inputs = { store: w.store, 'fetch-depth': depth }
    await step(w.job(), inputs)
    const closed = await step(w.runner({ uid: NOBODY }).job(), inputs)
    expect([closed.outputs['cache-hit'], closed.warnings]).toEqual([
      'false',
      [expect.stringMatching(/The store .* is not used, because this user may not write to/)],
    ])
    spawnSync('chmod', ['-R', 'a+rX', w.store])
    const job = w.runner({ uid: NOBODY }).job()
    const open = await step(job, inputs)
    // All history includes the other branches and tags, which are fetched.
    expect([open.outputs['cache-hit'], /Fetching/.test(open.log)]).toEqual(['true', depth === 0])
    expect(git(open.path, 'log', '--format=%H')).toBe(git(closed.path, 'log', '--format=%H'))
    expect((await step(job, { command: 'remove', worktree: 'main', store: w.store })).warnings).toEqual([])
    expect(exists(open.path)).toBe(false)
  },
)
