import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { findProgram } from '../../src/system/fs/paths.js'
import {
  checkoutAction,
  homeOf,
  exists,
  expectCleanFsck,
  finish,
  git,
  hasLfs,
  isBackedUp,
  onPosix,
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

const modules = (entries) =>
  Object.entries(entries)
    .map(([name, url]) => `[submodule "${name}"]\n\tpath = ${name}\n\turl = ${url}\n`)
    .join('')

describe('submodules', () => {
  let library
  beforeEach(() => {
    const leaf = w.forge.createRemote('acme/leaf')
    library = w.forge.createRemote('acme/lib')
    library.commit('main', {
      '.gitmodules': modules({ leaf: 'git@forge.localhost:acme/leaf.git' }),
      leaf: { gitlink: leaf.tip('dev') },
    })
    w.remote.commit('main', {
      '.gitmodules': modules({ 'vendor/lib': '../lib.git' }),
      'vendor/lib': { gitlink: library.tip() },
    })
  })
  const recursive = { submodules: 'recursive', ref: 'w: main' }

  test('private ones with relative and ssh-style URLs are downloaded once per store', async () => {
    const job = w.job()
    const one = await step(job, { store: w.store, submodules: 'true' })
    expect([exists(one.path, 'vendor/lib/README.md'), exists(one.path, 'vendor/lib/leaf/dev.txt')]).toEqual([
      true,
      false,
    ])
    const made = await Promise.all(
      [w.job(), w.job()].map((other) =>
        step(other, { ...recursive, store: w.store, ref: 'a: main\nb: main' }),
      ),
    )
    expect(read(made[1].paths.b, 'vendor/lib/leaf/dev.txt')).toBe('dev\n')
    expect(w.forge.packs).toHaveLength(3)
    expect(git(made[0].path, 'submodule', 'status', '--recursive')).toMatch(
      /^ \w+ vendor\/lib\b.*\n \w+ vendor\/lib\/leaf\b/,
    )
    expect(git(made[0].path, 'status', '--porcelain')).toBe('')
    expectCleanFsck(path.join(made[0].path, 'vendor/lib'))
    await finish(job)
    expect([exists(one.path), w.artifacts.uploaded]).toEqual([false, []])
  })

  test('such a worktree can be reused, moved and removed, and its submodules are backed up', async () => {
    const job = w.job()
    const { path: folder } = await step(job, recursive)
    const store = homeOf(folder)
    write(folder, { 'vendor/lib/leaf/dev.txt': 'edited deep down\n', 'vendor/lib/junk.log': 'x' })
    w.remote.commit('main', { 'vendor/lib': { gitlink: library.commit('main', { 'new.txt': 'new\n' }) } })
    await step(job, recursive)
    expect([
      read(folder, 'vendor/lib/new.txt'),
      git(folder, 'status', '--porcelain'),
      exists(folder, 'vendor/lib/junk.log'),
    ]).toEqual(['new\n', '', false])
    expect(isBackedUp(store, 'edited deep down\n')).toBe(true)
    const moved = (
      await step(job, { command: 'move', worktree: 'w', destination: w.box.path('far', 'away') })
    ).path
    expect([
      git(moved, 'status', '--porcelain'),
      path.resolve(git(path.join(moved, 'vendor/lib/leaf'), 'rev-parse', '--show-toplevel')),
    ]).toEqual(['', path.join(moved, 'vendor/lib/leaf')])
    expect((await step(job, { command: 'prune', expire: 'now' })).stdout).toContain(
      'Removed 2 submodule caches',
    )
    expectCleanFsck(path.join(moved, 'vendor/lib'))
    expect((await step(job, { command: 'remove', worktree: 'w' })).json('removed')).toEqual([moved])
  })

  test('reuse without them, or at a commit without them, leaves none of their files', async () => {
    const job = w.job()
    const { path: folder } = await step(job, recursive)
    await step(job, { ref: 'w: main' })
    expect(fs.readdirSync(path.join(folder, 'vendor/lib'))).toEqual([])
    await step(job, recursive)
    await step(job, { ...recursive, ref: 'w: dev' })
    expect([exists(folder, 'vendor/lib'), git(folder, 'status', '--porcelain')]).toEqual([false, ''])
  })

  test('move also takes submodules that git set up', async () => {
    const job = w.job()
    const made = await step(job, { ref: 'w: main', 'persist-credentials': 'true' })
    const header = {
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'http.extraheader',
      GIT_CONFIG_VALUE_0: `Authorization: basic ${w.forge.basicToken}`,
    }
    succeeded(await w.box.exec('git', ['submodule', 'update', '--init'], { cwd: made.path, env: header }))
    const moved = (
      await step(job, { command: 'move', worktree: 'w', destination: w.box.path('far', 'away') })
    ).path
    expect([
      git(moved, 'status', '--porcelain'),
      git(path.join(moved, 'vendor/lib'), 'rev-parse', 'HEAD'),
    ]).toEqual(['', library.tip()])
  })

  onPosix('git submodule update --remote works in a later step', async () => {
    const job = w.job()
    const made = await step(job, { submodules: 'true', 'persist-credentials': 'true' })
    const tip = library.commit('main', { newer: 'x' })
    expect(
      succeeded(
        await job.run('git submodule -q update --remote && git -C vendor/lib rev-parse HEAD', made.path),
      ).stdout,
    ).toBe(`${tip}\n`)
  })

  test('the main worktree gets them too', async () => {
    const job = w.job()
    w.remote.checkout(job.workspace, { branch: 'dev' })
    await step(job, { ...recursive, path: '.' })
    expect(read(job.workspace, 'vendor/lib/leaf/dev.txt')).toBe('dev\n')
  })

  test.each([
    ['[submodule "../../x"]\n\tpath = vendor/lib\n\turl = ../lib.git\n', 'suspicious submodule name'],
    [modules({ 'vendor/lib': '--upload-pack=x' }), 'may be interpreted as a command-line option'],
    [modules({ 'vendor/lib': 'ON-DISK' }), "transport 'file' not allowed"],
    ['', 'No url found'],
  ])('a hostile .gitmodules is refused (%#)', async (text, message) => {
    w.remote.commit('main', { '.gitmodules': text.replace('ON-DISK', library.dir.replaceAll('\\', '/')) })
    const job = w.job()
    expect(await refusal(job, recursive)).toContain(message)
    await finish(job)
  })
})

describe('LFS', () => {
  let pointer
  beforeEach(() => {
    pointer = w.remote.lfsPointer('large content\n')
    w.remote.commit('main', { '.gitattributes': '*.bin filter=lfs -text\n', 'a.bin': pointer })
  })
  const lfsJob = () => w.job({ serverUrl: w.forge.ipUrl })
  const GLOBAL_FILTER = '[filter "lfs"]\n\tprocess = git-lfs filter-process\n\trequired = true\n'

  testIf(hasLfs)('objects are downloaded once per store, and only when asked for', async () => {
    write(w.box.home, { '.gitconfig': GLOBAL_FILTER })
    expect(read((await step(lfsJob(), { store: w.store })).path, 'a.bin')).toBe(pointer)
    const made = await Promise.all(
      [lfsJob(), lfsJob()].map((job) => step(job, { store: w.store, lfs: 'true' })),
    )
    expect([made.map((one) => read(one.path, 'a.bin')), w.forge.lfsDownloads]).toEqual([
      ['large content\n', 'large content\n'],
      1,
    ])
    expect(git(made[0].path, 'status', '--porcelain')).toBe('')
  })

  testIf(hasLfs)(
    'reuse switches between pointers and content, and an edit is backed up as its bytes',
    async () => {
      const job = lfsJob()
      w.remote.checkout(job.workspace, { authHeader: 'config' })
      git(job.workspace, 'remote', 'set-url', 'origin', `${w.forge.ipUrl}/acme/app`)
      const { path: folder } = await step(job, { artifact: 'none' })
      await step(job, { lfs: 'true', artifact: 'none' })
      expect(read(folder, 'a.bin')).toBe('large content\n')
      write(folder, { 'a.bin': 'edited content\n' })
      await finish(job)
      expect([exists(folder), isBackedUp(job.workspace, 'edited content\n')]).toEqual([false, true])
    },
  )

  testIf(hasLfs)("a submodule's files and a sparse worktree's come too", async () => {
    const assets = w.forge.createRemote('acme/assets')
    assets.commit('main', {
      '.gitattributes': '*.bin filter=lfs -text\n',
      'b.bin': assets.lfsPointer('asset\n'),
    })
    w.remote.commit('main', {
      '.gitmodules': modules({ assets: '../assets' }),
      assets: { gitlink: assets.tip() },
      'far/c.bin': w.remote.lfsPointer('unwanted'),
    })
    const made = await step(lfsJob(), { lfs: 'true', submodules: 'true', 'sparse-checkout': 'assets' })
    expect([read(made.path, 'a.bin'), read(made.path, 'assets/b.bin'), w.forge.lfsDownloads]).toEqual([
      'large content\n',
      'asset\n',
      2,
    ])
  })

  testIf(hasLfs)(
    'lfs-include and lfs-exclude choose files, in submodules too, and for this step only',
    async () => {
      const assets = w.forge.createRemote('acme/assets')
      const files = (remote) =>
        Object.fromEntries(
          ['art/b.bin', 'art/big.bin'].map((file) => [file, remote.lfsPointer(remote.name + file)]),
        )
      w.remote.commit('main', {
        ...files(w.remote),
        '.gitmodules': modules({ assets: '../assets' }),
        assets: {
          gitlink: assets.commit('main', { '.gitattributes': '*.bin filter=lfs\n', ...files(assets) }),
        },
      })
      const all = ['a.bin', 'art/b.bin', 'art/big.bin', 'assets/art/b.bin', 'assets/art/big.bin']
      const job = lfsJob()
      const contentWith = async (inputs) => {
        await step(job, { lfs: 'true', submodules: 'true', ...inputs }, checkoutAction)
        return all.filter((file) => !read(job.workspace, file).startsWith('version '))
      }
      expect(await contentWith({ 'lfs-include': 'art', 'lfs-exclude': 'big.*' })).toEqual([
        'art/b.bin',
        'assets/art/b.bin',
      ])
      expect([w.forge.lfsDownloads, git(job.workspace, 'status', '--porcelain')]).toEqual([2, ''])
      expect(await contentWith({})).toEqual(all)
      expect(await refusal(job, { 'lfs-include': 'art' })).toMatch(/'lfs-include'.*lfs: true/)
    },
  )

  testIf(hasLfs)("a clone's main worktree follows a change of lfs-exclude", async () => {
    const job = lfsJob()
    w.remote.checkout(job.workspace)
    git(job.workspace, 'remote', 'set-url', 'origin', `${w.forge.ipUrl}/acme/app`)
    const contentWith = async (inputs) =>
      read((await step(job, { path: '.', lfs: 'true', ...inputs })).path, 'a.bin')
    expect(await contentWith({ 'lfs-exclude': '*.bin' })).toBe(pointer)
    expect(await contentWith({})).toBe('large content\n')
  })

  testIf(hasLfs)(
    'a later checkout without lfs keeps the content in its job, and the next job gets pointers',
    async () => {
      w.remote.commit('main', { 'b.bin': w.remote.lfsPointer('old\n') })
      w.remote.setRef(['next'])
      const changed = w.remote.lfsPointer('new\n')
      w.remote.commit('next', { 'b.bin': changed })
      const runner = w.runner()
      const job = runner.job({ serverUrl: w.forge.ipUrl })
      const contents = () => ['a.bin', 'b.bin'].map((file) => read(job.workspace, file))
      await step(job, { lfs: 'true' }, checkoutAction)
      write(job.workspace, { 'README.md': 'edited', untracked: '' })
      await step(job, {}, checkoutAction)
      expect([...contents(), git(job.workspace, 'status', '--porcelain')]).toEqual([
        'large content\n',
        'old\n',
        '',
      ])
      await step(job, { ref: 'next' }, checkoutAction)
      expect(contents()).toEqual(['large content\n', changed])
      await finish(job)
      await step(runner.job({ serverUrl: w.forge.ipUrl }), {}, checkoutAction)
      expect(read(job.workspace, 'a.bin')).toBe(pointer)
    },
  )

  testIf(hasLfs)('.lfsconfig names the server', async () => {
    const blobs = w.forge.createRemote('acme/blobs')
    w.remote.commit('main', {
      'a.bin': blobs.lfsPointer('elsewhere\n'),
      '.lfsconfig': `[lfs]\nurl = ${w.forge.ipUrl}/acme/blobs.git/info/lfs\n`,
    })
    expect(read((await step(lfsJob(), { lfs: 'true' })).path, 'a.bin')).toBe('elsewhere\n')
  })

  onPosix('without git-lfs there are pointers by default, and a clear error with lfs: true', async () => {
    const bin = w.box.folder('bin')
    fs.symlinkSync(findProgram('git'), path.join(bin, 'git'))
    write(w.box.home, { '.gitconfig': GLOBAL_FILTER })
    const job = w.job({ env: { PATH: bin } })
    const made = await step(job)
    expect(read(made.path, 'a.bin')).toBe(pointer)
    expect(await refusal(job, { lfs: 'true' })).toMatch(/Input 'lfs'.*git-lfs is not installed/)
    write(made.path, { 'a.bin': pointer.replace('size', 'SIZE') })
    await finish(job)
    expect([exists(made.path), w.artifacts.uploaded.length]).toEqual([false, 1])
  })
})
