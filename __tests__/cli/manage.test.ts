import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  cli,
  exists,
  expectCleanFsck,
  git,
  isBackedUp,
  localClone,
  read,
  registeredPaths,
  removeTree,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

describe.each([
  ['an ordinary', false],
  ['a bare', true],
])('worktrees that plain git made, in %s repository', (_kind, bare) => {
  let repository, one, two
  beforeEach(() => {
    repository = localClone({ bare })
    ;[one, two] = [w.box.path('abc', 'one'), w.box.path('abc', 'two')]
    git(repository, 'worktree', 'add', '-b', 'topic', one)
    git(repository, 'worktree', 'add', '--detach', two)
  })

  test("list --porcelain prints what git's does", async () => {
    git(repository, 'worktree', 'lock', '--reason', 'two\nlines "é"', one)
    removeTree(two)
    const ours = succeeded(await w.cli(repository, ['list', '--porcelain'])).stdout
    expect(ours).toBe(`${git(repository, 'worktree', 'list', '--porcelain')}\n`)
    expect(succeeded(await w.cli(repository, ['list', '--porcelain', '-z'])).stdout).toContain(
      '\0locked two\nlines "é"\0\0',
    )
    expect((await cli(one, 'list')).worktrees).toMatchObject([
      { main: true, bare },
      { name: 'one', branch: 'topic', locked: true },
      { name: 'two', prunable: true },
    ])
  })

  test('lock and unlock can be repeated, by path ending or glob', async () => {
    for (let round = 0; round < 2; round++) await cli(repository, 'lock', 'abc/one', '--reason', 'usb')
    expect(read(adminDirOf(one), 'locked')).toBe('usb\n')
    for (let round = 0; round < 2; round++) await cli(repository, 'unlock', '*')
    expect(exists(adminDirOf(one), 'locked')).toBe(false)
  })

  test('remove wants force for a dirty one and twice for a locked one, and backs up', async () => {
    write(one, { 'README.md': 'edited\n' })
    const refused = await w.cli(repository, ['remove', 'two', 'one'])
    expect([refused.code, refused.stderr]).toEqual([
      1,
      expect.stringContaining('has changed or untracked files'),
    ])
    expect(registeredPaths(repository)).toEqual([one, two])
    git(repository, 'worktree', 'lock', one)
    expect((await w.cli(repository, ['remove', '-f', 'one'])).stderr).toContain('pass --force twice')
    expect((await cli(repository, 'remove', '-ff', '-n', 'one')).removed).toEqual([one])
    expect(exists(one)).toBe(true)
    expect(await cli(repository, 'remove', '-f', '-f', one, 'two')).toMatchObject({
      removed: [one, two],
      backups: [{ name: 'one', files: 1 }],
    })
    expect([registeredPaths(repository), isBackedUp(repository, 'edited\n')]).toEqual([[], true])
    expect(git(repository, 'branch', '--list', 'topic')).toContain('topic')
    const again = succeeded(await w.cli(repository, ['remove', 'one']))
    expect(again.stderr).toContain("'one' selects no worktree")
  })

  test('move goes into an existing folder, and respects a lock', async () => {
    const target = w.box.folder('target')
    git(repository, 'worktree', 'lock', one)
    const refused = await w.cli(repository, ['move', 'one', target])
    expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('is locked')])
    const moved = await cli(repository, 'move', '-ff', 'one', target)
    expect(moved.path).toBe(path.join(target, 'one'))
    expect(git(moved.path, 'branch', '--show-current')).toBe('topic')
    expect(registeredPaths(repository).sort()).toEqual([two, moved.path])
  })

  test('prune drops a missing entry after saving its index, and spares a locked one', async () => {
    write(one, { 'staged.txt': 'staged\n' })
    git(one, 'add', '.')
    git(repository, 'worktree', 'lock', two)
    removeTree(w.box.path('abc'))
    expect((await cli(repository, 'prune', '--expire', '1 hour')).removed).toEqual([])
    expect(succeeded(await w.cli(repository, ['prune', '-n'])).stdout).toContain(
      `Would remove ${one}: its folder is gone`,
    )
    expect((await cli(repository, 'prune')).removed).toEqual([one])
    expect([registeredPaths(repository), isBackedUp(repository, 'staged\n')]).toEqual([[two], true])
  })

  test('repair reconnects a moved worktree, a moved repository, and both at once', async () => {
    const [movedOne, movedRepository] = [w.box.path('one-moved'), w.box.path('repository-moved')]
    fs.renameSync(one, movedOne)
    await cli(movedOne, 'repair')
    expect(registeredPaths(repository).sort()).toEqual([two, movedOne])
    fs.renameSync(repository, movedRepository)
    fs.renameSync(movedOne, one)
    await cli(movedRepository, 'repair')
    await cli(movedRepository, 'repair', one)
    expect([one, two].map((folder) => git(folder, 'status', '--porcelain'))).toEqual(['', ''])
    expect(registeredPaths(movedRepository)).toEqual([one, two])
    expectCleanFsck(movedRepository)
  })
})

test('the main worktree is never removed, moved or locked', async () => {
  const clone = localClone()
  for (const args of [
    ['remove', '-ff', clone],
    ['move', clone, '../x'],
    ['lock', clone],
  ]) {
    expect((await w.cli(clone, args)).stderr).toContain('is the main worktree')
  }
  expect(read(clone, 'README.md')).toBe('main\n')
})

test('an ending that fits two worktrees is refused', async () => {
  const clone = localClone()
  for (const parent of ['a', 'b']) git(clone, 'worktree', 'add', '--detach', w.box.path(parent, 'w'))
  expect((await w.cli(clone, ['remove', 'w'])).stderr).toContain('fits both')
  expect((await cli(clone, 'remove', 'b/w')).removed).toEqual([w.box.path('b', 'w')])
})

test('a worktree that holds another is removed only with it', async () => {
  const clone = localClone()
  const outer = (await cli(clone, 'create', 'outer: main')).path
  const inner = (await cli(clone, 'create', 'inner: dev', '--path', path.join(outer, 'build', 'inner'))).path
  expect((await w.cli(clone, ['remove', '-f', 'outer'])).stderr).toContain(`holds another worktree, ${inner}`)
  expect((await cli(clone, 'remove', '-f', 'outer', 'inner')).removed).toEqual([outer, inner])
})

test("the action's commands find this job's worktrees without repeating the store", async () => {
  const job = w.job()
  const { paths } = await step(job, { ref: 'main\ndev', store: w.store })
  await step(w.job(), { ref: 'main', store: w.store })
  expect(
    (await step(job, { command: 'list' }))
      .json('worktrees')
      .map(({ owner }) => owner?.state)
      .sort(),
  ).toEqual(['live', 'mine', 'mine', undefined])
  await step(job, { command: 'lock' })
  await step(job, { command: 'unlock', worktree: 'main, dev' })
  const moved = await step(job, { command: 'move', worktree: 'dev', destination: 'moved/' })
  fs.renameSync(moved.path, w.box.path('by-hand'))
  await step(job, { command: 'repair', worktree: w.box.path('by-hand') })
  expect(
    (await step(job, { command: 'remove', worktree: 'main', 'dry-run': 'true' })).json('removed'),
  ).toEqual([paths.main])
  write(paths.main, { x: 'x' })
  const removed = await step(job, { command: 'remove', worktree: 'main', force: 'true' })
  expect([removed.json('removed'), removed.outputs['artifact-id']]).toEqual([[paths.main], '1'])
  await job.finish()
  expect([exists(w.box.path('by-hand')), w.artifacts.uploaded.length]).toEqual([false, 1])
})
