import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  asRoot,
  checkoutAction,
  cli,
  commonDirOf,
  exists,
  finish,
  git,
  isBackedUp,
  NOBODY,
  onPosix,
  refusal,
  sh,
  sleep,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

/** File times are a few milliseconds coarse. */
const tick = () => sleep(20)

describe('leftovers at a path in the workspace', () => {
  test.each([
    ['.', (folder) => write(folder, { 'stray.txt': 'left\n' })],
    ['app', (folder) => write(folder, { 'deep/stray.txt': 'left\n', 'README.md': 'other' })],
    ['.', (folder) => write(w.forge.createRemote('acme/tools').clone(folder), { 'stray.txt': 'left\n' })],
  ])('that are older than the job are backed up and cleared (%s, %#)', async (folder, leave) => {
    const runner = w.runner()
    leave(path.join(runner.workspace, folder))
    await tick()
    const job = runner.job()
    const made = await step(job, { path: folder, clean: 'false' })
    expect([git(made.path, 'status', '--porcelain', '--ignored'), commonDirOf(made.path)]).toEqual([
      '',
      path.join(made.path, '.git'),
    ])
    expect([isBackedUp(made.path, 'left\n'), made.json('backups').length]).toEqual([true, 1])
    await finish(job)
  })

  test("an earlier job's clone below the path goes too", async () => {
    const runner = w.runner()
    const first = runner.job()
    await step(first, { path: 'app' }, checkoutAction)
    await finish(first)
    write(first.workspace, { 'app/late': 'late\n' })
    await tick()
    const made = await step(runner.job(), { path: '.' })
    expect([git(made.path, 'status', '--porcelain'), isBackedUp(made.path, 'late\n')]).toEqual(['', true])
  })

  test("this job's files, a clone's tracked folder and old files elsewhere are refused", async () => {
    const runner = w.runner()
    w.remote.checkout(runner.workspace)
    write(runner.workspace, { 'out/old': 'x' })
    write(w.box.path('theirs'), { old: 'x' })
    await tick()
    const job = runner.job()
    write(job.workspace, { 'out/new': 'x' })
    for (const folder of ['out', 'src', w.box.path('theirs')])
      expect(await refusal(job, { path: folder })).toContain('left alone')
  })
})

describe("after a root container's leg, whose files the runner cannot wipe", () => {
  /** The next leg of the same matrix, which finds the first one's folder in RUNNER_TEMP. */
  async function nextLeg(runner, first) {
    const [name] = fs.readdirSync(runner.temp).filter((entry) => entry.startsWith('worktree-action-'))
    fs.renameSync(path.join(runner.temp, name), w.box.path(name))
    first.abandon()
    await tick()
    const job = runner.job({ runId: first.runId })
    fs.renameSync(w.box.path(name), path.join(runner.temp, name))
    return job
  }

  onPosix('the next leg is a job of its own, and its guard is on', async () => {
    const runner = w.runner()
    const first = runner.job()
    const theirs = await step(first, { ref: 'dev', guard: 'true', cleanup: 'keep' })
    const job = await nextLeg(runner, first)
    const made = await step(job, { guard: 'true' })
    await sh(job, 'echo edit > README.md; git reset -q --hard', made.path)
    expect(isBackedUp(made.path, 'edit\n')).toBe(true)
    expect((await step(job, { command: 'remove' })).json('removed')).toEqual([made.path])
    expect(exists(theirs.path)).toBe(true)
  })

  asRoot('a leg that is not root can use the same store, workspace and temp folder', async () => {
    const runner = w.runner({ uid: NOBODY })
    const first = runner.job()
    await step(first, { guard: 'true' }, { ...checkoutAction, uid: 0 })
    write(first.workspace, { 'out/by-root': 'root\n' })
    succeeded(await first.startPost().done)
    expect(fs.readdirSync(runner.temp).filter((entry) => entry.startsWith('worktree-action-'))).toEqual([])
    first.abandon()
    const job = runner.job({ runId: first.runId })
    const made = await step(job, { guard: 'true' }, checkoutAction)
    expect([made.warnings, git(made.path, 'status', '--porcelain'), isBackedUp(made.path, 'root\n')]).toEqual(
      [[], '', true],
    )
    await finish(job)
  })
})

test("a CI system's second job in one build folder publishes only its own backups", async () => {
  const folder = w.box.folder('build')
  const flags = (job) => ['--store', w.store, '--repository', w.remote.dir, '--job', job]
  write(folder, { 'backups/notes.txt': 'not ours' })
  const published = []
  for (const [job, files] of [
    ['first', { a: 'a' }],
    ['second', { b: 'b' }],
    ['third', {}],
  ]) {
    write((await cli(folder, 'create', `${job}: main`, ...flags(job))).path, files)
    await cli(folder, 'cleanup', '--artifact', 'full', '--out', 'backups', ...flags(job))
    published.push(
      fs
        .readdirSync(path.join(folder, 'backups'))
        .map((name) => name.replace(/-\w+$/, ''))
        .sort(),
    )
  }
  expect(published).toEqual([
    ['first', 'notes.txt', 'summary.json', 'summary.md'],
    ['notes.txt', 'second', 'summary.json', 'summary.md'],
    ['notes.txt'],
  ])
})
