import { expect } from '@jest/globals'
import { createHash, randomBytes } from 'node:crypto'
import path from 'node:path'
import {
  cli,
  exists,
  expectCleanFsck,
  filesBelow,
  finish,
  hasFirstRelease,
  hasLfs,
  IDENTITY,
  onPosix,
  read,
  sh,
  step,
  succeeded,
  testIf,
  unpackRelease,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { deadJob, du, jobOf, largeRemote, runJob, storeOf } from './machine.js'

useWorld()

const MiB = 1024 ** 2
const nextSecond = () => new Promise((resolve) => setTimeout(resolve, 1000))
const lfsObjects = () =>
  filesBelow(path.join(storeOf('app'), 'lfs', 'objects')).map((file) => path.basename(file))
const oidOf = (content) => createHash('sha256').update(content).digest('hex')
const pushLfs = (content) =>
  w.remote.commit('main', {
    '.gitattributes': '*.bin filter=lfs -text\n',
    'a.bin': w.remote.lfsPointer(content),
  })

onPosix("at a job's end the least recently used repository is given up, and a backup never is", async () => {
  await runJob(largeRemote('oldest', 2 * MiB))
  await deadJob(largeRemote('died'), { 'work.txt': 'precious' })
  const newest = largeRemote('newest', MiB)
  const dry = await cli(w.box.root, 'prune', '--store', w.store, '--store-max-size=1MiB', '--dry-run')
  expect(dry.pruned).toContainEqual(
    expect.objectContaining({ kind: 'objects', why: 'to keep the store within store-max-size' }),
  )
  const post = await runJob(newest, { 'store-max-size': '3.5 MiB' })
  expect(du(w.store)).toBeLessThan(3.5 * MiB)
  expect([du(storeOf('oldest')) < MiB / 4, du(storeOf('newest')) > MiB]).toEqual([true, true])
  // Another repository's work is not this job's to report.
  expect(post.summary).not.toContain('work.txt')

  const tooSmall = await w.cli(w.box.root, ['prune', '--store', w.store, '--store-max-size=1k'])
  expect(succeeded(tooSmall).stderr).toMatch(
    /warning: The store .* more than the 1 KiB of --store-max-size\. The rest is backups/,
  )
  const { path: back } = await cli(
    w.box.root,
    'restore',
    'latest',
    'back',
    '--repository-path',
    storeOf('died'),
    '--no-fetch',
  )
  expect([read(back, 'work.txt'), exists(back, 'data.bin')]).toEqual(['precious', true])
  await runJob(newest)
  expectCleanFsck(storeOf('newest'))
})

onPosix('a repository in use gives up its older commits, and keeps the one of a running job', async () => {
  const remote = largeRemote('busy')
  for (let n = 0; n < 3; n++) {
    await runJob(remote)
    remote.commit('main', { 'data.bin': randomBytes(500_000) })
  }
  await nextSecond()
  const running = jobOf(remote)
  const { path: folder } = await step(running, { store: w.store, artifact: 'none' })
  // Git keeps what was written in the second of a prune, and the last fetch has written an older tree as a delta's base.
  await nextSecond()
  await cli(w.box.root, 'prune', '--store', w.store, '--store-max-size=1k')
  expect(du(path.join(storeOf('busy'), 'objects'))).toBeLessThan(600_000)
  write(folder, { 'notes.txt': 'work' })
  await finish(running)
  expectCleanFsck(storeOf('busy'))
})

testIf(hasLfs)('LFS objects go, except those that a backup or a running job needs', async () => {
  const inputs = { store: w.store, lfs: 'true', artifact: 'none' }
  pushLfs('first')
  const committing = jobOf(w.remote, { env: IDENTITY })
  const { path: folder } = await step(committing, inputs)
  await sh(
    committing,
    'printf unpushed >b.bin; git add b.bin; git commit -qm B; git rm -q b.bin; git commit -qm C',
    folder,
  )
  await finish(committing)
  pushLfs('second')
  await step(jobOf(w.remote), inputs)
  const prune = (...args) => cli(w.box.root, 'prune', '--store', w.store, ...args)
  expect((await prune()).pruned).toEqual([])
  expect((await prune('--expire=now')).pruned).toContainEqual(
    expect.objectContaining({ kind: 'lfs', name: '1 LFS object' }),
  )
  expect(lfsObjects().sort()).toEqual(['unpushed', 'second'].map(oidOf).sort())
  await prune('--expire=now', '--backup-expire=now')
  expect(lfsObjects()).toEqual([oidOf('second')])
})

testIf(hasLfs && hasFirstRelease)(
  'a job of the first release, which works in the store itself, keeps all it has',
  async () => {
    pushLfs('first')
    const job = jobOf(w.remote, { env: IDENTITY })
    const { path: folder } = await step(
      job,
      { store: w.store, lfs: 'true', artifact: 'none' },
      { actionDir: unpackRelease(w.box) },
    )
    await sh(job, 'printf staged >b.bin; git add b.bin; rm a.bin b.bin; git tag mine', folder)
    await cli(w.box.root, 'prune', '--store', w.store, '--store-max-size=1k', '--expire=now')
    expect(await sh(job, 'git checkout -q .; cat a.bin b.bin; git tag', folder)).toBe('firststagedmine')
    expect(w.forge.lfsDownloads).toBe(1)
  },
)
