import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  checkoutAction,
  exists,
  filesBelow,
  finish,
  git,
  homeOf,
  isBackedUp,
  onPosix,
  read,
  sh,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const jobFolders = (temp: string) =>
  fs.readdirSync(temp).filter((name) => name.startsWith('worktree-action-'))

describe("the job's folder", () => {
  onPosix('a container leg is a job of its own, even if nothing in RUNNER_TEMP was wiped', async () => {
    const runner = w.runner()
    const env = { GITHUB_EVENT_PATH: '/github/workflow/event.json' }
    const first = runner.job({ env })
    await step(first, { guard: 'true' }, checkoutAction)
    await sh(first, 'git tag mine; git config leg.name first')
    first.abandon()
    fs.renameSync(runner.temp, w.box.path('temp'))
    const job = runner.job({ env, runId: first.runId })
    fs.rmSync(runner.temp, { recursive: true })
    fs.renameSync(w.box.path('temp'), runner.temp)

    await step(job, { guard: 'true' }, checkoutAction)
    expect(await sh(job, 'git tag; git config leg.name || true')).toBe('')
    await sh(job, 'echo edit > README.md; git reset -q --hard')
    expect(isBackedUp(job.workspace, 'edit\n')).toBe(true)
  })

  test('goes with the last post step, and not before', async () => {
    const job = w.job()
    await step(job, { command: 'list' })
    await step(job, { ref: 'main' })
    await step(job, { ref: 'dev' })
    await step(job, { command: 'list' })
    const left = []
    for (let post = 0; post < 4; post++) {
      succeeded(await job.startPost().done)
      left.push(jobFolders(job.temp).length)
    }
    expect(left).toEqual([1, 1, 1, 0])
  })
})

describe('a hosted runner', () => {
  test.each([
    ['a store', () => ({ store: w.store }), {}],
    ['a root', () => ({ root: w.box.path('root') }), {}],
    ['a snapshot', () => ({}), { GITHUB_ACTIONS_IMAGE_GEN_ENABLED: 'true' }],
  ])('with %s really deletes what it removes', async (_, inputs, env) => {
    const job = w.runner({ hosted: true }).job({ env })
    const made = await step(job, inputs())
    const home = homeOf(made.path)
    write(made.path, { '.env': 'KEY=1\n', 'notes.txt': 'notes\n' })
    await finish(job)
    expect(filesBelow(home).filter((file) => path.basename(file) === '.env')).toEqual([])
    expect(isBackedUp(home, 'notes\n')).toBe(true)
  })

  test('recycles into a store', async () => {
    const inputs = { store: w.store, cleanup: 'recycle' }
    const first = w.runner({ hosted: true }).job()
    await step(first, inputs)
    await finish(first)
    expect((await step(w.runner({ hosted: true }).job(), inputs)).log).toContain('from recycled files')
  })
})

test('backups under RUNNER_TEMP get a warning, unless they outlast the job', async () => {
  const warnings = async (inputs) => {
    const job = w.runner().job()
    return (await step(job, { root: path.join(job.temp, 'trees'), ...inputs })).warnings
  }
  expect(await warnings({})).toEqual([expect.stringContaining('empties RUNNER_TEMP')])
  expect(await warnings({ store: w.store })).toEqual([])
  expect(await warnings({ artifact: 'full' })).toEqual([])
})

describe('a worktree that an earlier step made', () => {
  test("stays after the main action's post step, which backs it up once", async () => {
    const job = w.job()
    await step(job, {}, checkoutAction)
    await step(job, { path: '.', ref: 'dev' })
    write(job.workspace, { 'notes.txt': 'notes\n' })
    await finish(job)
    expect(read(job.workspace, 'dev.txt')).toBe('dev\n')
    expect(git(job.workspace, 'status', '--porcelain')).toBe('?? notes.txt')
    expect(isBackedUp(job.workspace, 'notes\n')).toBe(true)
    expect(w.artifacts.uploaded).toHaveLength(1)
  })

  test('is removed only after the post steps in between', async () => {
    const job = w.job()
    await step(job, {}, checkoutAction)
    await step(job, { path: '.', cleanup: 'remove' })
    succeeded(await job.startPost().done)
    expect(exists(job.workspace, 'README.md')).toBe(true)
    await finish(job)
    expect(fs.readdirSync(job.workspace)).toEqual([])
  })
})

test("a later step's backup-max-size counts, even if it is the default", async () => {
  const job = w.job()
  const made = await step(job, { 'backup-max-size': '1 KiB' })
  const [home, content] = [homeOf(made.path), 'x'.repeat(5000)]
  write(made.path, { large: content })
  await step(job, { command: 'remove', force: 'true', 'backup-max-size': '100MiB' })
  expect(isBackedUp(home, content)).toBe(true)
})

test.each([['false'], ['']])(
  "a second checkout with persist-credentials '%s' leaves no token",
  async (value) => {
    const job = w.job()
    await step(job, {}, checkoutAction)
    await step(job, { 'persist-credentials': value }, checkoutAction)
    expect((await job.run('GIT_TERMINAL_PROMPT=0 git ls-remote origin')).code).toBe(128)
    await step(job, {}, checkoutAction)
    await sh(job, 'git ls-remote origin')
    await finish(job)
  },
)
