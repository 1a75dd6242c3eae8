import { describe, expect, test } from '@jest/globals'
import { buildSync } from 'esbuild'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  backdate,
  cli,
  homeOf,
  editOwner,
  exists,
  expectCleanFsck,
  finish,
  git,
  isBackedUp,
  localClone,
  onLinux,
  onPosix,
  productNode,
  projectRoot,
  read,
  registeredPaths,
  sleep,
  startCli,
  step,
  succeeded,
  testIf,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const prune = async (inputs = {}, job = w.job()) =>
  (await step(job, { command: 'prune', store: w.store, ...inputs })).json('removed')

async function dirtyWorktree(job, inputs = {}) {
  const made = await step(job, { store: w.store, ...inputs })
  write(made.path, { 'work.txt': 'unsaved\n' })
  return { folder: made.path, store: homeOf(made.path), adminDir: adminDirOf(made.path) }
}

describe('telling a live job from a dead one', () => {
  test("a live job's worktree is spared by prune and refused to remove", async () => {
    const { folder } = await dirtyWorktree(w.job({ name: 'busy' }))
    expect(await prune({ expire: 'now' })).toEqual([])
    const refused = await w
      .job()
      .uses({ command: 'remove', store: w.store, worktree: folder, force: 'locked' })
    expect([refused.errors, exists(folder)]).toEqual([
      [expect.stringContaining("belongs to job 'busy'")],
      true,
    ])
  })

  test('the next job on the same runner reclaims at once, after a backup', async () => {
    const runner = w.runner()
    const dead = runner.job()
    const { folder, store } = await dirtyWorktree(dead, { lock: 'true' })
    dead.abandon()
    await step(runner.job(), { store: w.store, ref: 'dev' })
    expect([exists(folder), isBackedUp(store, 'unsaved\n')]).toEqual([false, true])
  })

  test("another runner reclaims once the dead job's temp folder is wiped", async () => {
    const dead = w.job()
    const { folder } = await dirtyWorktree(dead)
    dead.abandon()
    expect(await prune()).toEqual([])
    dead.runner.wipeTemp()
    expect(await prune()).toEqual([folder])
  })

  test('without proof, the lease decides', async () => {
    const { folder, store } = await dirtyWorktree(w.job(), { lease: '0.5s' })
    await sleep(500)
    expect([await prune(), isBackedUp(store, 'unsaved\n')]).toEqual([[folder], true])
  })

  onLinux('proof of life outranks the lease, and proof of death does not wait for it', async () => {
    const clone = localClone()
    const shell = w.box.start('sleep', ['60'])
    const create = (name, lease) =>
      cli(
        clone,
        'create',
        `${name}: main`,
        '--job',
        'x',
        '--job-pid',
        String(shell.child.pid),
        '--lease',
        lease,
      )
    const paths = [(await create('a', '0')).path, (await create('b', '1d')).path]
    expect((await cli(clone, 'prune')).removed).toEqual([])
    shell.killGroup()
    await shell.gone
    expect((await cli(clone, 'prune')).removed.sort()).toEqual(paths)
  })

  test('a kept worktree expires only by lying idle, and never while locked', async () => {
    const job = w.job()
    const { folder, adminDir } = await dirtyWorktree(job, { cleanup: 'keep', lease: '0' })
    await step(job, { store: w.store, ref: 'dev', cleanup: 'keep', lock: 'true' })
    await finish(job)
    expect(await prune()).toEqual([])
    editOwner(adminDir, (owner) => (owner.lastUsed -= 15 * 86_400_000))
    for (const name of ['index', 'HEAD', 'gitdir']) backdate(path.join(adminDir, name), 15 * 86_400)
    expect(await prune()).toEqual([folder])
    expect(await prune({ expire: 'now' })).toEqual([])
  })

  test("prune spares a live job's worktree that is not visible from here", async () => {
    const job = w.job()
    const { folder, store } = await dirtyWorktree(job)
    fs.renameSync(job.runner.workspace + '.worktrees', w.box.path('hidden'))
    expect(await prune({ expire: 'now' })).toEqual([])
    fs.renameSync(w.box.path('hidden'), job.runner.workspace + '.worktrees')
    await finish(job)
    expect([exists(folder), isBackedUp(store, 'unsaved\n')]).toEqual([false, true])
  })

  const hasNamespaces =
    process.platform === 'linux' && spawnSync('unshare', ['-mpf', '--mount-proc', 'true']).status === 0

  testIf(hasNamespaces)('two containers use one path for different folders', async () => {
    const mountPoint = w.box.folder('__w')
    const inContainer = async (name, ...args) => {
      const command = [
        productNode,
        path.join(projectRoot, 'bin/worktree-action.js'),
        '-C',
        mountPoint,
        ...args,
        '--root',
        mountPoint,
        '--repository',
        w.remote.dir,
        '--store',
        w.store,
        '--job',
        name,
        '--json',
      ]
      const script = 'mount --bind "$1" "$2" && shift 2 && exec "$@"'
      return JSON.parse(
        succeeded(
          await w.box.exec('unshare', [
            '-mpf',
            '--mount-proc',
            'sh',
            '-c',
            script,
            'sh',
            w.box.folder(name),
            mountPoint,
            ...command,
          ]),
        ).stdout,
      )
    }
    const [one, two] = [
      await inContainer('one', 'create', 'w: main', '--cleanup', 'keep'),
      await inContainer('two', 'create', 'w: dev'),
    ]
    expect(one.path).toBe(two.path)
    await inContainer('one', 'cleanup')
    expect((await inContainer('three', 'prune')).removed).toEqual([])
    await inContainer('two', 'repair')
    expect((await inContainer('two', 'cleanup')).removed).toEqual([two.path])
    expect([exists(w.box.path('two', 'w')), git(w.box.path('one', 'w'), 'rev-parse', 'HEAD')]).toEqual([
      false,
      w.remote.tip('main'),
    ])
  })
})

describe("git's own leftovers", () => {
  onLinux('stale lock files are cleared', async () => {
    const first = w.job()
    const { folder, store, adminDir } = await dirtyWorktree(first, { ref: 'dev', cleanup: 'keep' })
    await finish(first)
    const locks = [
      path.join(adminDir, 'index.lock'),
      ...[
        'shallow.lock',
        'config.lock',
        'refs/remotes/origin/dev.lock',
        'refs/worktree-action/backups.lock',
      ].map((name) => path.join(store, name)),
    ]
    for (const lock of locks) fs.writeFileSync(lock, '')
    write(folder, { 'more.txt': 'more\n' })
    const tip = w.remote.commit('dev', { x: 'x' })
    const made = await step(first.runner.job(), { store: w.store, ref: 'dev', detach: 'false' })
    expect([
      made.outputs.commit,
      git(store, 'rev-parse', 'origin/dev'),
      locks.filter((lock) => exists(lock)),
    ]).toEqual([tip, tip, []])
  })

  onLinux('a lock that a live git holds is waited for, however old', async () => {
    const clone = localClone()
    const { path: folder } = await cli(clone, 'create', 'w: main')
    write(folder, { 'README.md': 'edited\n' })
    const env = { GIT_EDITOR: 'while [ ! -e ../go ]; do sleep 0.05; done; echo message >' }
    const commit = w.box.start(
      'git',
      ['-c', 'user.name=A', '-c', 'user.email=a@example.com', 'commit', '-a'],
      { cwd: folder, env },
    )
    await until(() => exists(adminDirOf(folder), 'COMMIT_EDITMSG'))
    expect((await w.cli(clone, ['remove', '-f', 'w', '--lock-timeout', '7'])).stderr).toMatch(
      /index\.lock, held by git \(pid \d+\)/,
    )
    const removal = startCli(w.box, ['remove', '-f', 'w'], { cwd: clone })
    write(path.dirname(folder), { go: '' })
    succeeded(await commit.done)
    expect(succeeded(await removal.done).stdout).toContain('1 commit')
  })

  onLinux.each([
    [{ commondir: '', HEAD: `${'0'.repeat(40)}\n`, locked: 'initializing\n' }],
    [{ locked: 'initializing\n' }],
  ])('a half-made admin folder is healed, and other worktrees are unharmed (%#)', async (files) => {
    const clone = localClone()
    const healthy = w.box.path('healthy')
    git(clone, 'worktree', 'add', '--detach', healthy)
    const adminDir = path.join(clone, '.git', 'worktrees', 'killed')
    write(adminDir, { ...files, gitdir: `${w.box.path('killed', '.git')}\n` })
    write(w.box.root, { 'killed/.git': `gitdir: ${adminDir}\n` })
    await cli(clone, 'create', 'dev', '--path', '../killed')
    expect([registeredPaths(clone), git(healthy, 'status', '--porcelain')]).toEqual([
      [healthy, w.box.path('killed')],
      '',
    ])
    expectCleanFsck(clone)
  })

  test('an empty commondir in a worktree with work in it is mended, not dropped', async () => {
    const clone = localClone()
    const { path: folder } = await cli(clone, 'create', 'w: main')
    write(adminDirOf(folder), { commondir: '' })
    await cli(folder, 'list')
    expect(git(folder, 'rev-parse', 'HEAD')).toBe(w.remote.tip('main'))
  })
})

describe('our own lock', () => {
  const LOCKER = `
    import fs from 'node:fs'
    import { withLock } from './src/system/fs/folder-lock.ts'
    const [lock, trace, hold] = process.argv.slice(2)
    fs.appendFileSync(trace + '.started', 'x')
    await withLock(lock, { label: 'test', timeoutSeconds: 100, log: { info() {} } }, async () => {
      fs.appendFileSync(trace, '<')
      await new Promise((resolve) => setTimeout(resolve, Number(hold)))
      fs.appendFileSync(trace, '>')
    })`

  onPosix.each(['provably dead', 'in another container'])(
    'of 16 waiters, one at a time takes over from a killed holder that is %s',
    async (kind) => {
      write(w.box.root, { trace: '' })
      const outfile = w.box.path('locker.mjs')
      buildSync({
        stdin: { contents: LOCKER, resolveDir: projectRoot },
        bundle: true,
        platform: 'node',
        format: 'esm',
        external: ['@actions/exec'],
        outfile,
      })
      const [lock, trace] = [w.box.path('lock'), w.box.path('trace')]
      const start = (hold) => w.box.start(process.execPath, [outfile, lock, trace, hold])
      const holder = start('100000')
      await until(() => read(trace) === '<')
      const [ticket] = fs.readdirSync(lock)
      if (kind !== 'provably dead')
        fs.writeFileSync(
          path.join(lock, ticket),
          JSON.stringify({ process: { pid: 1, host: 'elsewhere' }, label: 'x' }),
        )
      const waiters = Array.from({ length: 16 }, () => start('20'))
      while (read(`${trace}.started`).length < 17) await sleep(50)
      expect(read(trace)).toBe('<')
      holder.killGroup()
      const killedAt = Date.now()
      while (read(trace) === '<') await sleep(20)
      expect(Date.now() - killedAt).toBeLessThan(15_000)
      for (const waiter of waiters) succeeded(await waiter.done)
      expect(read(trace)).toBe(`<${'<>'.repeat(16)}`)
    },
  )

  onPosix("the guard's git worktree add lets go of it before the files are filled", async () => {
    const clone = localClone()
    write(clone, {
      '.git/hooks/post-checkout': {
        executable: '#!/bin/sh\ntouch ../filling; while [ ! -e ../go ]; do sleep 0.05; done\n',
      },
    })
    const adding = startCli(w.box, ['git', 'worktree', 'add', '../slow'], { cwd: clone })
    await until(() => exists(w.box.path('filling')))
    await cli(clone, 'create', 'dev', '--lock-timeout', '5')
    write(w.box.root, { go: '' })
    expect((await adding.done).code).toBe(0)
  })

  onPosix("the guard's git fetch and git worktree wait for it too", async () => {
    const job = w.job()
    const shared = { 'repository-path': w.remote.checkout(w.box.path('shared')) }
    const made = await step(job, { ...shared, guard: 'true', 'lock-timeout': '1s' })
    w.forge.holdPacks()
    w.job({ name: 'slow' }).start({ ...shared, ref: 'dev' })
    await until(() => w.forge.held > 0)
    for (const command of ['fetch', 'worktree add ../x'])
      expect((await job.run(`git ${command}`, made.path)).stderr).toContain("held by 'create' of job 'slow'")
  })
})
