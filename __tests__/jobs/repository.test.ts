import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backdate,
  backupLog,
  backups,
  canSwitchUser,
  cli,
  commonDirOf,
  exists,
  expectCleanFsck,
  filesBelow,
  finish,
  git,
  homeOf,
  IDENTITY,
  isBackedUp,
  jobEntriesOf,
  largeFile,
  NOBODY,
  onPosix,
  read,
  refusal,
  removeTree,
  sh,
  step,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const newJob = (runner = w.runner()) => runner.job({ env: IDENTITY })
const inStore = (job, inputs = {}) => step(job, { store: w.store, artifact: 'none', ...inputs })
const hasObject = (folder, content) =>
  git(folder, 'cat-file', '--batch-all-objects', '--batch-check').includes(
    w.box.gitBytes(folder, ['hash-object', '--stdin'], content).toString().trim(),
  )
const packsOf = (folder) =>
  filesBelow(path.join(commonDirOf(folder), 'objects')).filter((file) => file.endsWith('.pack'))
const largestPack = (folder) =>
  packsOf(folder)
    .map((file) => fs.statSync(file))
    .sort((a, b) => b.size - a.size)[0]

describe("a job's worktrees", () => {
  test.each([
    ['the clone', [{ path: '.' }, { ref: 'dev' }]],
    ['another', [{ ref: 'dev' }, { path: '.' }]],
  ])("see each other's branches when %s comes first, and all go at the end", async (_, steps) => {
    const job = newJob()
    const made = [await inStore(job, steps[0])]
    git(made[0].path, 'checkout', '-b', 'first')
    git(made[0].path, 'commit', '--allow-empty', '-m', 'First')
    made.push(await inStore(job, steps[1]))
    expect(made.map(({ path: folder }) => commonDirOf(folder))).toEqual(
      made.map(() => path.join(job.workspace, '.git')),
    )
    expect(git(made[1].path, 'log', '-1', '--format=%s', 'first')).toBe('First')
    const store = homeOf(job.workspace)
    await finish(job)
    expect([
      fs.readdirSync(job.workspace),
      fs.readdirSync(`${job.workspace}.worktrees`),
      jobEntriesOf(store),
    ]).toEqual([[], [], []])
    expect(await backups(store)).toHaveLength(1)
  })

  onPosix('the clone can be locked, moved and removed while another is linked to it', async () => {
    const job = newJob()
    await inStore(job, { path: 'app', 'persist-credentials': 'true' })
    const linked = (await inStore(job, { ref: 'dev' })).path
    await step(job, { command: 'lock', worktree: 'main', reason: 'busy' })
    expect(await refusal(job, { command: 'remove', worktree: 'main' })).toContain('locked (busy)')
    await step(job, { command: 'unlock', worktree: 'main' })
    const moved = (await step(job, { command: 'move', worktree: 'main', destination: 'elsewhere' })).path
    expect([commonDirOf(linked), await sh(job, 'git ls-remote origin main | wc -l', linked)]).toEqual([
      path.join(moved, '.git'),
      '1',
    ])
    fs.renameSync(moved, `${moved}-by-hand`)
    await step(job, { command: 'repair', destination: `${moved}-by-hand` })
    git(linked, 'tag', 'kept')
    write(`${moved}-by-hand`, { x: 'in the clone\n' })
    await step(job, { command: 'remove', worktree: 'main', force: 'true' })
    expect([fs.readdirSync(job.workspace), isBackedUp(linked, 'in the clone\n')]).toEqual([[], true])
    expect(await sh(job, 'git fetch -q origin main; git tag; git status --porcelain', linked)).toBe('kept')
    await finish(job)
  })

  test('the repository goes with its last worktree, unless the job made a ref that it may still want', async () => {
    const job = newJob()
    const store = homeOf((await inStore(job)).path)
    await step(job, { command: 'remove' })
    expect(jobEntriesOf(store)).toEqual([])
    git((await inStore(job, { branch: 'topic' })).path, 'commit', '--allow-empty', '-m', 'Mine')
    await step(job, { command: 'remove' })
    expect(git((await inStore(job, { ref: 'topic' })).path, 'log', '-1', '--format=%s')).toBe('Mine')
    await finish(job)
    expect(jobEntriesOf(store)).toEqual([])
  })

  test("list and prune see every job, and git backup-log in a worktree reads the store's backups", async () => {
    const [dead, live] = [newJob(), newJob()]
    for (const job of [dead, live]) write((await inStore(job, { path: '.' })).path, { x: job.runId })
    git(live.workspace, 'worktree', 'add', '--detach', '../own')
    dead.abandon()
    dead.runner.wipeTemp()
    const listed = (await inStore(newJob(), { command: 'list' })).json('worktrees')
    expect(listed.map(({ bare, owner }) => (bare ? 'bare' : (owner?.state ?? 'plain')))).toEqual([
      'bare',
      'dead',
      'live',
      'plain',
    ])
    expect((await inStore(newJob(), { command: 'prune', expire: 'now' })).json('removed')).toEqual([
      dead.workspace,
    ])
    const [{ changeId }] = await backups(live.workspace)
    expect(await backupLog(live.workspace, 'cat', String(changeId), 'x')).toBe(dead.runId)
    expect(fs.readdirSync(dead.workspace)).toEqual([])
    expect([exists(live.workspace, 'x'), jobEntriesOf(homeOf(live.workspace)).length]).toEqual([true, 1])
  })

  test.each([
    [{ path: '.' }, { path: '.' }],
    [{ ref: 'w: main' }, { ref: 'w: main' }],
  ])(
    'a kept one keeps its repository, and the job that reuses it gets a new one (%j)',
    async (first, second) => {
      const runner = w.runner()
      const earlier = newJob(runner)
      const { path: folder } = await inStore(earlier, { ...first, cleanup: 'keep' })
      git(folder, 'tag', 'mine')
      write(folder, { 'build/out': 'built' })
      await finish(earlier)
      expect(git(folder, 'tag')).toBe('mine')
      const inode = fs.statSync(path.join(folder, 'README.md')).ino
      w.remote.commit('main', { 'src/app.txt': 'newer\n' })
      expect((await inStore(newJob(runner), { ...second, clean: 'false' })).stdout).toContain('Reused')
      expect([
        git(folder, 'tag'),
        git(folder, 'status', '--porcelain'),
        read(folder, 'build/out'),
        read(folder, 'src/app.txt'),
      ]).toEqual(['', '', 'built', 'newer\n'])
      expect([fs.statSync(path.join(folder, 'README.md')).ino, jobEntriesOf(homeOf(folder)).length]).toEqual([
        inode,
        1,
      ])
      expect(await backups(folder)).toHaveLength(1)
    },
  )

  test('the command line in any CI job gets a repository of its own, and outside CI does not', async () => {
    const source = ['--store', w.store, '--repository', w.remote.dir]
    const [a, b, person] = [w.box.folder('a'), w.box.folder('b'), w.box.folder('person')]
    for (const [folder, job] of [
      [a, 'a'],
      [b, 'b'],
    ])
      await cli(folder, 'create', 'main', '--path', '.', '--detach=false', '--job', job, ...source)
    expect([a, b].map(commonDirOf)).toEqual([a, b].map((folder) => path.join(folder, '.git')))
    expect(commonDirOf((await cli(a, 'create', 'dev', '--job', 'a')).path)).toBe(path.join(a, '.git'))
    expect(commonDirOf((await cli(person, 'create', 'main', ...source)).path)).toBe(homeOf(a))
    expect((await cli(a, 'cleanup', '--job', 'a')).removed).toHaveLength(2)
    expect([fs.readdirSync(a), jobEntriesOf(homeOf(b)).length]).toEqual([[], 1])
  })
})

describe("at the job's end", () => {
  onPosix('unpushed branches, tags and stashes are backed up, listed and restored', async () => {
    const job = newJob()
    await inStore(job, { path: '.' })
    await sh(
      job,
      `git checkout -qb topic; git commit -q --allow-empty -m Topic; git tag -a -m Released v2; git checkout -q -
      for n in 1 2; do echo $n > README.md; git stash -q -m "try $n"; done`,
    )
    const look = 'git for-each-ref refs/heads refs/tags; git stash list'
    const before = await sh(job, look)
    expect((await finish(job)).summary).toMatch(/1 branch, 1 tag, 2 stashes[^]*Not pushed: `topic`, `v2`/)
    const next = newJob()
    const restored = await inStore(next, { command: 'restore', from: 'latest' })
    expect(await sh(next, look, restored.path)).toBe(before)
    expectCleanFsck(restored.path)
  })

  onPosix('tags and branches that the job fetched or pushed are not work to back up', async () => {
    for (const tag of ['v1', 'v2']) w.remote.tag(tag, w.remote.commit('old'), tag)
    w.remote.deleteRef('old')
    const job = newJob()
    await inStore(job, { path: '.', 'persist-credentials': 'true' })
    await sh(
      job,
      'git fetch -q --tags; git fetch -q origin dev:dev; git tag v3; git push -q origin v3; git fetch -q origin main',
    )
    expect((await finish(job)).summary).toContain('nothing backed up')
  })

  onPosix("refs that outlive the job's worktrees get a backup of their own", async () => {
    const job = newJob()
    const made = await inStore(job)
    const store = homeOf(made.path)
    await sh(job, 'echo stashed > README.md; git stash -q', made.path)
    await step(job, { command: 'remove' })
    await finish(job)
    expect([isBackedUp(store, 'stashed\n'), jobEntriesOf(store)]).toEqual([true, []])
  })

  onPosix(
    "a step's branch can be a later job's ref on a shared store, and never appears unasked",
    async () => {
      for (const store of [w.store, undefined]) {
        const runner = w.runner()
        const first = newJob(runner)
        await sh(
          first,
          'git checkout -qb handed-on; git commit -q --allow-empty -m Handed',
          (await inStore(first, { store })).path,
        )
        await finish(first)
        const next = newJob(runner)
        expect(
          git((await inStore(next, { store, 'fetch-depth': '0' })).path, 'log', '--all', '--format=%s'),
        ).not.toContain('Handed')
        if (store)
          expect(git((await inStore(next, { ref: 'handed-on' })).path, 'log', '-1', '--format=%s')).toBe(
            'Handed',
          )
        else expect(await refusal(next, { ref: 'handed-on' })).toContain('is not a branch')
      }
    },
  )

  onPosix.each([
    ['shallow', '--depth=1'],
    ['partial', '--depth=2 --filter=blob:none'],
  ])(
    'work on a commit that the job fetched %s leaves a store that prune and later jobs can use',
    async (_, how) => {
      const first = newJob()
      await inStore(first, { 'fetch-depth': '0' })
      await finish(first)
      const job = newJob()
      await inStore(job, { path: '.', 'persist-credentials': 'true' })
      for (const n of [1, 2, 3]) w.remote.commit('dev', { 'dev.txt': `${n}` })
      await sh(job, `git fetch -q ${how} origin dev; git checkout -q FETCH_HEAD; echo work > new.txt`)
      const store = homeOf(job.workspace)
      await finish(job)
      expectCleanFsck(store)
      const next = newJob()
      expect((await inStore(next, { command: 'prune', expire: 'now' })).warnings).toEqual([])
      expect(read((await inStore(next, { command: 'restore', from: 'latest' })).path, 'new.txt')).toBe(
        'work\n',
      )
      const full = await inStore(newJob(), { ref: 'dev', 'fetch-depth': '0' })
      expect(git(full.path, 'rev-list', '--count', 'HEAD')).toBe('5')
      expectCleanFsck(full.path)
    },
  )
})

describe('filling it from the store', () => {
  beforeEach(() => void w.remote.commit('main', { large: largeFile() }))

  test.each(['1', '0'])(
    'at depth %s it links packs, downloads nothing, and never holds a backup',
    async (depth) => {
      const inputs = { path: '.', 'fetch-depth': depth }
      const first = newJob()
      await inStore(first, inputs)
      const saved = Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`saved/${n}`, `saved ${n}\n`]))
      write(first.workspace, saved)
      await finish(first)
      const [before, after] = [newJob(), newJob()]
      await inStore(before, inputs)
      w.remote.setRef('gone', w.remote.commit('gone'))
      await inStore(newJob(), { ref: 'gone' })
      w.remote.deleteRef('gone')
      expect((await inStore(newJob(), { command: 'prune' })).stdout).toContain('Repacked')
      w.forge.reset()
      await inStore(after, inputs)
      expect(w.forge.packs).toEqual([])
      expect([before, after].map(({ workspace }) => hasObject(workspace, 'saved 7\n'))).toEqual([
        false,
        false,
      ])
      expect([isBackedUp(after.workspace, 'saved 7\n'), largestPack(after.workspace).nlink > 1]).toEqual([
        true,
        true,
      ])
      for (const { workspace } of [before, after]) expectCleanFsck(workspace)
    },
  )

  onPosix(
    'a shallow job on a full store holds no other commit, so its fetch follows no old tag',
    async () => {
      w.remote.tag('old')
      w.remote.commit('main', { 'src/app.txt': 'newer\n' })
      await inStore(newJob(), { 'fetch-depth': '0' })
      await inStore(newJob(), { ref: 'old' })
      const job = newJob()
      await inStore(job, { path: '.', 'persist-credentials': 'true' })
      expect(largestPack(job.workspace).nlink).toBeGreaterThan(1)
      expect(await sh(job, "git cat-file --batch-all-objects --batch-check | grep -c ' commit '")).toBe('1')
      expect(await sh(job, 'git fetch -q origin main; git gc -q; git tag; git count-objects')).toMatch(
        /^0 objects/,
      )
    },
  )

  test('a job survives a prune that empties the store', async () => {
    const job = newJob()
    await inStore(job, { path: '.' })
    for (const file of filesBelow(path.join(homeOf(job.workspace), 'objects'))) backdate(file, 7200)
    await inStore(newJob(), { command: 'prune', expire: 'now' })
    expect(hasObject(homeOf(job.workspace), 'main\n')).toBe(false)
    write(job.workspace, { x: 'x' })
    await finish(job)
    const restored = await inStore(newJob(), { command: 'restore', from: 'latest' })
    expect([read(restored.path, 'x'), read(restored.path, 'README.md')]).toEqual(['x', 'main\n'])
  })

  test('the files that a sparse job downloads serve the next one', async () => {
    const sparse = { path: '.', 'sparse-checkout': 'src', 'persist-credentials': 'true' }
    await inStore(newJob(), sparse)
    w.forge.reset()
    const again = await inStore(newJob(), sparse)
    expect([read(again.path, 'src/app.txt'), w.forge.packs]).toEqual(['one\ntwo\nthree\n', []])
    expect(git(again.path, 'config', 'remote.origin.promisor')).toBe('true')
  })

  testIf(fs.existsSync('/dev/shm'))(
    'across mounts it copies what is small, and borrows what is large',
    async () => {
      const store = fs.mkdtempSync('/dev/shm/wt-')
      w.box.onDispose(() => removeTree(store))
      const small = newJob()
      expect((await inStore(small, { store, path: '.' })).stdout).toMatch(/objects are copied/)
      const home = homeOf(small.workspace)
      expect(exists(small.workspace, '.git/objects/info/alternates')).toBe(false)
      git(home, 'config', 'worktreeAction.copyLimit', '1m')
      const large = newJob()
      const linked = await inStore(large, { store, ref: 'dev' })
      expect((await inStore(large, { store, path: '.' })).stdout).toMatch(/are read from the store/)
      for (const file of filesBelow(path.join(home, 'objects'))) backdate(file, 7200)
      await inStore(newJob(), { store, command: 'prune', expire: 'now' })
      for (const folder of [large.workspace, linked.path]) expectCleanFsck(folder)
      write(large.workspace, { x: 'across\n' })
      for (const job of [small, large]) await finish(job)
      expect([fs.readdirSync(large.workspace), isBackedUp(home, 'across\n'), jobEntriesOf(home)]).toEqual([
        [],
        true,
        [],
      ])
    },
  )

  const refusesLinks =
    canSwitchUser &&
    exists('/proc/sys/fs/protected_hardlinks') &&
    read('/proc/sys/fs/protected_hardlinks').trim() === '1'
  testIf(refusesLinks)(
    "another user's packs are copied or borrowed, and prune keeps what is borrowed",
    async () => {
      const inputs = { path: '.', 'fetch-depth': '0' }
      const home = homeOf((await inStore(newJob(), inputs)).path)
      await w.box.exec('find', [w.store, '-type', 'd', '-exec', 'chmod', '777', '{}', '+'])
      expect((await inStore(newJob(w.runner({ uid: NOBODY })), inputs)).stdout).toMatch(/are copied/)
      git(home, 'config', 'worktreeAction.copyLimit', '1m')
      const job = newJob(w.runner({ uid: NOBODY }))
      expect((await inStore(job, inputs)).stdout).toMatch(/are read from the store/)
      await inStore(newJob(), { command: 'prune', expire: 'now' })
      expectCleanFsck(job.workspace)
    },
  )
})
