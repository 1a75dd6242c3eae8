import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backdate,
  backups,
  homeOf,
  createWorld,
  exists,
  expectCleanFsck,
  filesBelow,
  finish,
  git,
  read,
  refusal,
  step,
  succeeded,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const inStore = (inputs = {}, job = w.job()) => step(job, { store: w.store, ...inputs })
const count = (folder, revision = 'HEAD') => Number(git(folder, 'rev-list', '--count', revision))
const grow = (branch, commits) =>
  Array.from({ length: commits }, (_, n) =>
    w.remote.commit(branch, { [`${branch}.txt`]: `${n} ${Math.random()}` }),
  )

describe('sharing', () => {
  test('jobs that start together make one store and download the commit once', async () => {
    const made = await Promise.all(Array.from({ length: 6 }, () => inStore({ ref: 'dev' })))
    expect(made.map(({ path: folder }) => read(folder, 'dev.txt'))).toEqual(made.map(() => 'dev\n'))
    expect([fs.readdirSync(w.store).length, w.forge.packs.length]).toEqual([1, 1])
  })

  test('each remote has its own repository, however its URL is spelled', async () => {
    w.forge.createRemote('other/app')
    for (const repository of ['acme/app', `${w.remote.url}.git/`, 'other/app']) await inStore({ repository })
    expect(fs.readdirSync(w.store)).toHaveLength(2)
  })

  test('no request is made when the triggering commit is already here', async () => {
    await inStore()
    w.forge.reset()
    await inStore()
    expect(w.forge.requests).toEqual([])
  })

  test('a long fetch holds up no job that needs none, and waiting for it names the holder', async () => {
    await inStore()
    const release = w.forge.holdPacks()
    const slow = w.job({ name: 'slow' }).start({ store: w.store, ref: 'dev' })
    await until(() => w.forge.held > 0)
    const quick = w.job()
    write((await inStore({ ref: 'main' }, quick)).path, { x: 'x' })
    await finish(quick)
    expect(await refusal(w.job(), { store: w.store, ref: 'dev', 'lock-timeout': '1s' })).toMatch(
      /held by 'create' of job 'slow'.*pid \d+/,
    )
    release()
    succeeded(await slow.done)
  })

  test('a job gets the commit that it resolved, although the branch moves during its fetch', async () => {
    const resolved = w.remote.tip('dev')
    const release = w.forge.holdPacks()
    const running = w.job().start({ store: w.store, ref: 'dev' })
    await until(() => w.forge.held > 0)
    w.remote.commit('dev', { 'dev.txt': 'moved\n' })
    release()
    expect(succeeded(await running.done).outputs.commit).toBe(resolved)
  })

  test('force-pushed, deleted and renamed branches are followed', async () => {
    w.remote.setRef(['topic', 'gone'], 'dev')
    const { path: folder } = await inStore({ ref: 'dev\ntopic\ngone' })
    const rewritten = w.remote.commit('dev', { 'dev.txt': 'rewritten\n' }, { from: 'main' })
    for (const branch of ['topic', 'gone']) w.remote.deleteRef(branch)
    w.remote.setRef('topic/renamed', 'main')
    expect((await inStore({ ref: 'dev\ntopic/renamed' })).outputs.commit).toBe(rewritten)
    expect(git(homeOf(folder), 'for-each-ref', '--format=%(refname:short)', 'refs/remotes')).toBe(
      'origin/dev\norigin/topic/renamed',
    )
    expect(await refusal(w.job(), { store: w.store, ref: 'gone' })).toContain('is not a branch')
    expect(read(folder, 'dev.txt')).toBe('dev\n')
  })

  test("in a repository that jobs share, a live job's branch is an error naming it, and a finished job's is free", async () => {
    const shared = { 'repository-path': w.remote.clone(undefined, { bare: true }) }
    const holder = w.job({ name: 'deploy' })
    const made = await step(holder, { ...shared, branch: 'publish' })
    git(made.path, 'commit', '--allow-empty', '-m', 'Unpushed')
    expect(await refusal(w.job(), { ...shared, 'reset-branch': 'publish', force: 'locked' })).toContain(
      "checked out by job 'deploy'",
    )
    await finish(holder)
    expect((await step(w.job(), { ...shared, branch: 'publish' })).outputs.commit).toBe(w.remote.tip('main'))
  })

  test('a SHA-256 remote gets a SHA-256 store', async () => {
    const other = await createWorld({ sha256: true })
    try {
      const job = other.job()
      const made = await step(job, { store: other.store, ref: 'dev', artifact: 'full' })
      expect(made.outputs.commit).toBe(other.remote.tip('dev'))
      write(made.path, { x: 'x' })
      await finish(job)
      write(other.box.root, { 'artifact.zip': other.artifacts.uploaded[0].zip })
      expect(
        read(
          (await step(other.job(), { command: 'restore', from: other.box.path('artifact.zip') })).path,
          'x',
        ),
      ).toBe('x')
    } finally {
      await other.dispose()
    }
  })
})

describe('history', () => {
  test('each job gets the depth that it asks for, whatever the store has', async () => {
    grow('main', 6)
    w.remote.tag('v1', 'main~5', 'One')
    const made = []
    for (const depth of [1, 3, 0, 1, 3, 7, 8])
      made.push((await inStore({ ref: 'main', 'fetch-depth': depth })).path)
    expect(made.map((folder) => count(folder))).toEqual([1, 3, 7, 1, 3, 7, 7])
    expect(made.map((folder) => git(folder, 'tag'))).toEqual(['', '', 'v1', '', '', '', ''])
    expect([count(made[2], 'origin/dev'), git(made[2], 'describe').slice(0, 4)]).toEqual([2, 'v1-5'])
    made.forEach(expectCleanFsck)
    expect(w.forge.packs).toHaveLength(3)
  })

  test("a job's later step deepens its history, and never shortens it", async () => {
    grow('main', 12)
    const job = w.job()
    const { path: folder } = await inStore({ ref: 'main' }, job)
    await inStore({ ref: 'deep: main', 'fetch-depth': '8' }, job)
    expect(count(folder)).toBe(8)
    w.remote.commit('side', {}, { from: 'main~2' })
    await inStore({ ref: 'side', 'fetch-depth': '3' }, job)
    expect(count(folder)).toBe(8)
    await inStore({ ref: 'all: main', 'fetch-depth': '0' }, job)
    grow('main', 2)
    expect([count(folder), count((await inStore({ ref: 'new: main' }, job)).path)]).toEqual([13, 15])
    expectCleanFsck(folder)
  })

  test('in a clone that jobs share, history grows and never shrinks', async () => {
    grow('main', 12)
    const shared = { 'repository-path': w.remote.checkout(w.box.path('shared')), ref: 'main' }
    const deep = await step(w.job(), { ...shared, 'fetch-depth': '8' })
    grow('main', 1)
    await step(w.job(), shared)
    expect([count(deep.path), count(deep.path, 'origin/main')]).toEqual([8, 9])
    expectCleanFsck(deep.path)
  })
})

describe('prune keeps the store small', () => {
  const size = () =>
    filesBelow(w.store)
      .filter((file) => file.includes(`${path.sep}objects${path.sep}`))
      .reduce((sum, file) => sum + fs.statSync(file).size, 0)
  const noise = () => Buffer.from(Array.from({ length: 200_000 }, () => Math.random() * 256))

  test('it drops idle refs and expired backups with their objects, and spares what a running job uses', async () => {
    w.remote.commit('heavy', { 'heavy.bin': noise() })
    const old = w.job()
    write((await inStore({ ref: 'heavy' }, old)).path, { 'big.bin': noise() })
    await finish(old)
    w.remote.deleteRef('heavy')
    const running = w.job()
    const made = await inStore({ ref: 'dev' }, running)
    write(made.path, { 'staged.txt': 'staged\n' })
    git(made.path, 'add', '.')
    await inStore({ command: 'backup' }, running)
    for (const file of filesBelow(w.store)) backdate(file, 7200)
    const pruned = await inStore({ command: 'prune', expire: 'now', 'backup-expire': 'now' })
    expect(pruned.stdout).toMatch(/Expired 1 backup[^]*Removed the store's copy of 3 refs[^]*Repacked/)
    expect([git(made.path, 'show', ':staged.txt'), (await backups(made.path)).length]).toEqual(['staged', 1])
    expect(size()).toBeLessThan(300_000)
    const store = homeOf(made.path)
    await finish(running)
    for (const file of filesBelow(w.store)) backdate(file, 7200)
    await inStore({ command: 'prune', expire: 'now', 'backup-expire': 'now' })
    expect(size()).toBeLessThan(20_000)
    expectCleanFsck(store)
    expect(read((await inStore({ ref: 'dev' })).path, 'dev.txt')).toBe('dev\n')
  })

  test('backup-max-total drops the oldest backups', async () => {
    let store
    for (const name of ['a', 'b', 'c']) {
      const job = w.job()
      const made = await inStore({ ref: `${name}: main`, artifact: 'none' }, job)
      store = homeOf(made.path)
      write(made.path, { 'big.bin': noise() })
      await finish(job)
    }
    expect(
      (await inStore({ command: 'prune', 'backup-max-total': '450kB', 'dry-run': 'true' })).stdout,
    ).toContain('Would expire 1 backup')
    await inStore({ command: 'prune', 'backup-max-total': '450kB' })
    expect((await backups(store)).map(({ name }) => name)).toEqual(['c', 'b'])
    expect(fs.readdirSync(path.join(store, 'common', 'worktrees'))).toHaveLength(2)
  })

  test('prune before any store exists does nothing', async () => {
    expect((await inStore({ command: 'prune' })).json('removed')).toEqual([])
    expect(exists(w.store)).toBe(false)
  })
})
