import { describe, expect, test } from '@jest/globals'
import { execFileSync, spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  backdate,
  filesBelow,
  backups,
  cli,
  homeOf,
  describeTree,
  exists,
  expectCleanFsck,
  finish,
  git,
  isBackedUp,
  localClone,
  onPosix,
  read,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { privateKey } from '../support/keys.js'
import { stateOf } from './state.js'

useWorld()

async function removeAndCollect(clone: string, name: string) {
  const [{ id }] = (await cli(clone, 'remove', '-f', name)).backups
  git(clone, 'reflog', 'expire', '--all')
  git(clone, 'gc', '-q', '--prune=now')
  expectCleanFsck(clone)
  return id
}

function conflict(folder: string, ...command: string[]) {
  write(folder, { 'README.md': 'ours\n' })
  git(folder, 'commit', '-am', 'Ours')
  expect(() => git(folder, ...command, 'origin/dev')).toThrow()
}

onPosix('a commit, staged and unstaged edits, an executable and a symlink come back exactly', async () => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'w: main')
  write(folder, { 'committed.txt': 'c\n' })
  git(folder, 'add', '.')
  git(folder, 'commit', '-m', 'Only here')
  write(folder, { 'README.md': 'staged\n' })
  git(folder, 'add', '.')
  write(folder, {
    'README.md': 'unstaged\n',
    'run.sh': { executable: '#!/bin/sh\n' },
    link: { symlink: '../outside' },
    'src/app.txt': null,
    'intended.txt': 'i',
  })
  git(folder, 'add', '-N', 'intended.txt')
  const [before, status] = [stateOf(folder), git(folder, 'status', '--porcelain')]
  const restored = await cli(clone, 'restore', await removeAndCollect(clone, 'w'))
  expect(restored.path).toBe(`${folder}-restored`)
  expect([stateOf(restored.path), git(restored.path, 'status', '--porcelain')]).toEqual([before, status])
})

test('a commit that HEAD has since left is saved, and so is the branch', async () => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'w: main')
  git(folder, 'commit', '--allow-empty', '-m', 'Abandoned')
  const abandoned = git(folder, 'rev-parse', 'HEAD')
  git(folder, 'checkout', '-b', 'topic', 'origin/dev')
  const restored = succeeded(await w.cli(clone, ['restore', await removeAndCollect(clone, 'w'), '../back']))
  expect(restored.stdout).toContain(abandoned)
  expect(git(w.box.path('back'), 'branch', '--show-current')).toBe('topic')
})

test.each([
  ['merge', 'MERGE_HEAD'],
  ['rebase', 'rebase-merge'],
])('a conflicted %s comes back with its stages, and can be aborted', async (command, marker) => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'w: main')
  conflict(folder, command)
  const before = stateOf(folder)
  expect(git(folder, 'ls-files', '--unmerged').split('\n')).toHaveLength(3)
  await cli(clone, 'restore', await removeAndCollect(clone, 'w'), folder)
  expect([stateOf(folder), exists(adminDirOf(folder), marker)]).toEqual([before, true])
  git(folder, command, '--abort')
  expect(read(folder, 'README.md')).toBe('ours\n')
})

describe('repositories inside a worktree', () => {
  test('an untracked nested repository comes back with its commits, branches, stash and edits', async () => {
    const clone = localClone()
    const { path: folder } = await cli(clone, 'create', 'w: main')
    const nested = path.join(folder, 'tools', 'inner')
    git('.', 'init', nested)
    write(nested, { 'a.txt': '1\n' })
    git(nested, 'add', '.')
    git(nested, 'commit', '-m', 'One')
    git(nested, 'branch', 'side', git(nested, 'commit-tree', '-p', 'HEAD', '-m', 'Side', 'HEAD^{tree}'))
    write(nested, { 'a.txt': 'stashed\n' })
    git(nested, 'stash')
    write(nested, { 'a.txt': '2\n', 'b.txt': 'new\n' })
    git(nested, 'add', 'a.txt')
    git('.', 'init', path.join(folder, 'unborn'))
    write(folder, { 'unborn/u.txt': 'u' })
    const [before, refs] = [stateOf(nested), git(nested, 'for-each-ref')]
    await cli(clone, 'restore', await removeAndCollect(clone, 'w'), folder)
    expect([stateOf(nested), git(nested, 'for-each-ref'), read(folder, 'unborn/u.txt')]).toEqual([
      before,
      refs,
      'u',
    ])
    expectCleanFsck(nested)
  })

  test("a submodule's own edits and commits come back without its remote", async () => {
    const library = w.forge.createRemote('acme/lib')
    const clone = localClone()
    const folder = w.box.path('w')
    git(clone, 'submodule', 'add', library.dir, 'lib')
    git(clone, 'commit', '-m', 'Add lib')
    git(clone, 'worktree', 'add', '--detach', folder)
    git(folder, 'submodule', 'update', '--init')
    const inner = path.join(folder, 'lib')
    write(inner, { 'README.md': 'committed in lib\n' })
    git(inner, 'commit', '-am', 'In lib')
    write(inner, { 'edit.txt': 'e\n' })
    const before = stateOf(inner)
    const id = await removeAndCollect(clone, 'w')
    fs.rmSync(library.dir, { recursive: true })
    await cli(clone, 'restore', id, folder)
    expect(stateOf(inner)).toEqual(before)
    expect(git(inner, 'log', '--format=%s')).toBe('In lib\nStart')
  })
})

test('restore backs up what it overwrites', async () => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'w: main')
  write(folder, { 'x.txt': 'first\n' })
  const [{ changeId }] = (await cli(clone, 'backup', 'w')).backups
  write(folder, { 'x.txt': 'second\n' })
  await cli(clone, 'restore', String(changeId), folder)
  expect([read(folder, 'x.txt'), isBackedUp(clone, 'second\n')]).toEqual(['first\n', true])
  expect(read((await cli(clone, 'restore', 'latest')).path, 'x.txt')).toBe('second\n')
  expect(new Set((await backups(clone)).map((backup) => backup.changeId)).size).toBe(2)
})

test('git push --mirror publishes no backup', async () => {
  const clone = localClone()
  write((await cli(clone, 'create', 'w: main')).path, { 'private.txt': 'not for the mirror\n' })
  await cli(clone, 'remove', '-f', 'w')
  git('.', 'init', '--bare', 'mirror.git')
  git(clone, 'push', '--mirror', w.box.path('mirror.git'))
  expect(git('mirror.git', 'cat-file', '--batch-all-objects', '--batch')).not.toMatch(
    /not for the mirror|private\.txt/,
  )
})

onPosix('no clean filter stands in for the bytes, and a large file is streamed whole', async () => {
  const clone = localClone()
  git(clone, 'config', 'filter.shout.clean', 'tr a-z A-Z')
  const { path: folder } = await cli(clone, 'create', 'w: main')
  write(folder, {
    '.gitattributes': '*.txt filter=shout\n',
    'quiet.txt': 'quiet\n',
    'large.bin': Buffer.alloc(9 * 1024 ** 2, 'large'),
  })
  const before = describeTree(folder)
  expect(describeTree((await cli(clone, 'restore', await removeAndCollect(clone, 'w'))).path)).toEqual(before)
})

describe('what is left out', () => {
  const key = privateKey()

  test('in CI: secrets by name, by shape and by value, whether staged or not', async () => {
    const job = w.job()
    const token = 'a-token-of-no-known-shape'
    const made = await step(job, {
      'backup-include': 'keep.log\nfixture.txt\nleak.txt',
      'backup-exclude': 'tmp/',
      'backup-max-size': '1k',
    })
    await step(job, { command: 'list', token })
    const repository = homeOf(made.path)
    const files = {
      'keep.log': 'included\n',
      'fixture.txt': `${key}fixture`,
      'tmp/scratch': 'excluded\n',
      'big.bin': 'x'.repeat(2000),
      'gha-creds-1.json': '{"a":1}',
      'id.txt': key,
      'staged.txt': `${w.forge.token}\n`,
      'leak.txt': `auth ${Buffer.from(`user:${token}`).toString('base64')}`,
    }
    write(made.path, files)
    git(made.path, 'add', 'staged.txt')
    await finish(job)
    expect(Object.keys(files).filter((name) => isBackedUp(repository, files[name]))).toEqual([
      'keep.log',
      'fixture.txt',
    ])
    const { leftOut } = JSON.parse(w.artifacts.uploaded[0].text('summary.json')).backups[0]
    expect(Object.fromEntries(leftOut.map((entry) => [entry.path, entry.reason]))).toEqual({
      'tmp/scratch': 'excluded',
      'big.bin': 'too-large',
      'gha-creds-1.json': 'credential-file',
      'id.txt': 'secret',
      'staged.txt': 'secret',
      'leak.txt': 'secret',
    })
  })
})

const canMount =
  process.platform === 'linux' &&
  spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0

testIf(canMount)('on a full disk the worktree stays whole, and prune makes room', async () => {
  const disk = w.box.folder('disk')
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'none', disk])
  try {
    const flags = ['--repository', w.remote.dir, '--store', disk, '--root', w.box.path('trees')]
    const { paths } = await cli('.', 'create', 'old: main', 'w: main', ...flags)
    const noise = (size) =>
      execFileSync('head', ['-c', String(size), '/dev/urandom'], { maxBuffer: Infinity })
    write(paths.old, { 'old.bin': noise(3_000_000) })
    await cli('.', 'remove', '-f', 'old', ...flags)
    write(paths.w, { 'new.bin': noise(800_000) })
    const before = describeTree(paths.w)
    for (const free of [500_000, 0]) {
      spawnSync('sh', ['-c', `cat /dev/zero >> filler; truncate -s -${free} filler`], { cwd: disk })
      const refused = await w.cli('.', ['remove', '-f', 'w', ...flags])
      expect([refused.code, refused.stderr]).toEqual([1, expect.stringMatching(/space/)])
      expect(describeTree(paths.w)).toEqual(before)
    }
    for (const file of filesBelow(disk)) backdate(file, 7200)
    await cli('.', 'prune', '--backup-expire', 'now', ...flags)
    expect((await cli('.', 'remove', '-f', 'w', ...flags)).backups).toHaveLength(1)
  } finally {
    execFileSync('umount', ['-l', disk])
  }
})
