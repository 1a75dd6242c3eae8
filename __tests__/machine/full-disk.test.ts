import { expect } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import {
  canMount,
  checkoutAction,
  cli,
  Disk,
  exists,
  filesBelow,
  finish,
  isBackedUp,
  read,
  refusal,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const onSmallDisk = testIf(canMount)
const MiB = 1024 ** 2

function machine() {
  const disk = new Disk(w.box, 'disk')
  const job = (runner) => disk.withRoomForRunner(() => runner.job())
  return {
    disk,
    job,
    store: path.join(disk.root, 'store'),
    runner: (name) => w.runner({ name: `disk/${name}` }),
  }
}

function fill(file: string) {
  fs.mkdirSync(path.dirname(file), { recursive: true })
  spawnSync('sh', ['-c', 'cat /dev/zero >"$1"', 'sh', file])
}

const repositoryIn = (store: string) =>
  path.join(
    store,
    fs.readdirSync(store).find((name) => name.endsWith('.git')),
  )

onSmallDisk(
  'the post step deletes ignored output first, and saves all that a backup should hold',
  async () => {
    const { runner, store } = machine()
    const job = runner('a').job()
    const inputs = {
      store,
      artifact: 'none',
      'backup-include': 'build/report.txt',
      'backup-max-size': '4 MiB',
    }
    const { path: folder } = await step(job, inputs)
    const large = randomBytes(2 * MiB)
    write(folder, { 'README.md': 'edited\n', 'large.bin': large, 'build/report.txt': 'wanted\n' })
    write(folder, { 'core.dump': Buffer.alloc(5 * MiB) })
    fill(path.join(folder, 'build/big'))
    const [post] = (await job.finish()).map(succeeded)
    expect(post.warnings).toEqual([expect.stringMatching(/The disk is full, so .* core\.dump \(larger than/)])
    expect(exists(folder)).toBe(false)
    for (const content of ['edited\n', large, 'wanted\n'])
      expect(isBackedUp(repositoryIn(store), content)).toBe(true)
  },
)

onSmallDisk('output of which a part was deleted for room is not handed on', async () => {
  const { runner, store } = machine()
  const job = runner('a').job()
  const inputs = {
    store,
    artifact: 'none',
    cleanup: 'recycle',
    clean: false,
    'backup-include': 'build/main.o',
  }
  const { path: folder } = await step(job, inputs)
  write(folder, { 'build/main.o': 'object', 'build/main.d': 'its sources' })
  fill(path.join(folder, 'build/big'))
  await finish(job)
  expect((await step(job.runner.job(), inputs)).outputs.warm).toBe('false')
})

onSmallDisk("room is made from a dead job's output, and never from a live or a kept one's", async () => {
  const { runner, store, job: nextJob } = machine()
  const [live, kept, dead] = ['live', 'kept', 'dead'].map((name) => runner(name).job())
  const folders = []
  for (const job of [live, kept, dead]) {
    const { path: folder } = await step(job, {
      store,
      artifact: 'none',
      cleanup: job === kept ? 'keep' : 'remove',
    })
    write(folder, { 'build/out': 'output', 'notes.txt': `${job.runner.name}\n` })
    folders.push(folder)
  }
  await finish(kept)
  fill(path.join(folders[2], 'build/big'))
  dead.abandon()
  await step(nextJob(dead.runner), { store }, checkoutAction)
  expect(folders.map((folder) => exists(folder, 'build/out'))).toEqual([true, true, false])
  expect(isBackedUp(repositoryIn(store), 'disk/dead\n')).toBe(true)
})

onSmallDisk('a checkout that runs out of room half-way takes it from recycled files', async () => {
  const { runner, store } = machine()
  const first = runner('a').job()
  const warm = await step(first, { store, artifact: 'none', cleanup: 'recycle', clean: false })
  write(warm.path, { 'build/out': Buffer.alloc(14 * MiB) })
  await finish(first)
  w.remote.commit('main', { 'assets.bin': Buffer.alloc(12 * MiB, 'x') })
  const next = await step(first.runner.job(), { store, artifact: 'none' })
  expect(next.log).toMatch(/The disk is full, so the recycled files of 1 worktree were deleted/)
  expect(fs.statSync(path.join(next.path, 'assets.bin')).size).toBe(12 * MiB)
})

onSmallDisk('work that there is no room to save stays, and the error says how to go on', async () => {
  const { disk, runner, job: nextJob } = machine()
  const job = runner('a').job()
  await step(job, {}, checkoutAction)
  write(job.workspace, { 'work.bin': randomBytes(6 * MiB) })
  fill(path.join(disk.root, 'other'))
  job.abandon()
  expect(await refusal(nextJob(job.runner), {}, checkoutAction)).toMatch(/Free some room.*backup: false/)
  expect(fs.statSync(path.join(job.workspace, 'work.bin')).size).toBe(6 * MiB)
})

onSmallDisk('a store whose own disk is full is passed over', async () => {
  const { disk, store } = machine()
  fill(path.join(disk.root, 'other'))
  const made = await step(w.job(), { store })
  expect([read(made.path, 'README.md') !== '', made.warnings]).toEqual([
    true,
    [expect.stringMatching(/is not used, because its disk is full/)],
  ])
})

onSmallDisk.each(['with', 'without'])(
  'prune gets a store under its limit on a full disk, %s a reserve',
  async (how) => {
    const { disk, store } = machine()
    w.remote.commit('main', { 'data.bin': randomBytes(5 * MiB) })
    const job = w.job()
    await step(job, { store, artifact: 'none' })
    await finish(job)
    if (how === 'without') fs.rmSync(path.join(repositoryIn(store), 'worktree-action/reserve'))
    fill(path.join(disk.root, 'other'))
    await cli(w.box.root, 'prune', '--store', store, '--store-max-size=2MiB', '--no-fetch')
    expect(filesBelow(store).reduce((sum, file) => sum + fs.statSync(file).size, 0)).toBeLessThan(2 * MiB)
  },
)
