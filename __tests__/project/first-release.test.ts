import { beforeEach, expect } from '@jest/globals'
import {
  backupLog,
  describeTree,
  exists,
  expectCleanFsck,
  finish,
  git,
  hasFirstRelease,
  homeOf,
  IDENTITY,
  isBackedUp,
  jobEntriesOf,
  largeFile,
  read,
  registeredPaths,
  sh,
  step,
  testIf,
  unpackRelease,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

/* Everything here is written by the first release's own bundle. */

const withRelease = testIf(hasFirstRelease)
let release
beforeEach(() => void (hasFirstRelease && (release = { actionDir: unpackRelease(w.box) })))

const newJob = (runner = w.runner()) => runner.job({ env: IDENTITY })
const before = (job, inputs = {}) => step(job, { store: w.store, ...inputs }, release)
const now = (job, inputs = {}) => step(job, { store: w.store, ...inputs })

withRelease('its backups, logs and artifacts open', async () => {
  const job = newJob()
  const made = await before(job, { artifact: 'full' })
  await sh(
    job,
    'echo c > c; git add c; git commit -qm Own; echo staged > s; git add s; echo edited > README.md',
    made.path,
  )
  const look = (folder) => [describeTree(folder), git(folder, 'status', '--porcelain=v2', '--branch')]
  const state = look(made.path)
  await finish(job)
  write(w.box.root, { 'artifact.zip': w.artifacts.uploaded[0].zip })
  const restored = await now(newJob(), { command: 'restore', from: 'latest' })
  expect(look(restored.path)).toEqual(state)
  expect(await backupLog(restored.path, '--worktree=main', 'log')).toContain('+edited')
  expect(look((await step(newJob(), { command: 'restore', from: w.box.path('artifact.zip') })).path)).toEqual(
    state,
  )
})

withRelease.each([{ path: '.' }, { ref: 'w: main' }])(
  'its kept worktree with a submodule is backed up and reused (%j)',
  async (where) => {
    const library = w.forge.createRemote('acme/lib')
    w.remote.commit('main', {
      '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
      lib: { gitlink: library.tip() },
    })
    const runner = w.runner()
    const inputs = { ...where, submodules: 'true', cleanup: 'keep' }
    const first = newJob(runner)
    const { path: folder } = await before(first, inputs)
    await finish(first)
    await now(newJob(), { command: 'prune' })
    write(folder, { 'lib/README.md': 'late\n', 'build/out': 'built' })
    expect((await now(newJob(runner), { ...inputs, clean: 'false' })).stdout).toContain('Reused')
    expect([
      git(folder, 'status', '--porcelain'),
      read(folder, 'build/out'),
      isBackedUp(folder, 'late\n'),
    ]).toEqual(['', 'built', true])
    expect(registeredPaths(homeOf(folder))).toEqual([])
  },
)

withRelease('parked worktrees pass between the two', async () => {
  for (const [n, use] of [before, now, before].entries()) {
    const job = newJob()
    const made = await use(job, { cleanup: 'recycle', ref: n === 1 ? 'dev' : 'main' })
    expect([
      /^Recycled |from recycled files/m.test(made.stdout),
      git(made.path, 'status', '--porcelain'),
    ]).toEqual([n > 0, ''])
    await finish(job)
  }
})

withRelease("both work on one store at once, and its jobs' habits and prune do not reach ours", async () => {
  w.remote.commit('main', { large: largeFile() })
  const jobs = Array.from({ length: 6 }, () => newJob())
  const made = await Promise.all(
    jobs.map((job, n) => (n % 2 ? now : before)(job, { 'fetch-depth': n < 3 ? '1' : '0' })),
  )
  await sh(
    jobs[0],
    'git tag v2; git checkout -qb handed-on; git remote set-url origin http://127.0.0.1:1/elsewhere',
    made[0].path,
  )
  w.remote.commit('main')
  const later = await now(newJob(), { ref: 'main\nhanded-on', 'fetch-depth': '0' })
  expect([git(later.path, 'tag'), git(later.path, 'remote', 'get-url', 'origin')]).toEqual(['', w.remote.url])
  for (const [n, { path: folder }] of made.entries()) write(folder, { own: `job ${n}\n` })
  await Promise.all([
    ...jobs.slice(0, 4).map((job) => finish(job)),
    before(newJob(), { command: 'prune', expire: 'now', fetch: 'false' }),
  ])
  await before(newJob(), { command: 'prune', expire: 'now', fetch: 'false' })
  for (const job of jobs.slice(4)) await finish(job)
  expect(jobs.map((_, n) => isBackedUp(later.path, `job ${n}\n`))).toEqual(jobs.map(() => true))
  for (const folder of [later.path, homeOf(later.path)]) expectCleanFsck(folder)
  expect(read((await before(newJob(), { command: 'restore', from: 'latest' })).path, 'own')).toBe('job 5\n')
})

withRelease.each([{ path: '.' }, { ref: 'w: main' }])(
  'what it backs up from a worktree that we kept reaches the store (%j)',
  async (where) => {
    const runner = w.runner()
    const first = newJob(runner)
    const { path: folder } = await now(first, { ...where, cleanup: 'keep' })
    const store = homeOf(folder)
    await finish(first)
    write(folder, { late: 'late\n' })
    const second = newJob(runner)
    await before(second, where)
    await finish(second)
    await now(newJob(runner), where)
    expect([isBackedUp(store, 'late\n'), jobEntriesOf(store).length]).toEqual([true, 1])
    expect(git(folder, 'for-each-ref', 'refs/worktree-action')).toBe('')
  },
)

withRelease("a job that uses both leaves each one's worktrees to it", async () => {
  const job = newJob()
  const made = [await before(job), await now(job, { ref: 'dev' }), await before(job, { ref: 'again: main' })]
  expect(made.map(({ path: folder }) => exists(folder, 'README.md'))).toEqual([true, true, true])
  await finish(job)
})
