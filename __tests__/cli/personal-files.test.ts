import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  backupLog,
  cli,
  exists,
  git,
  isBackedUp,
  localClone,
  read,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const MINE = { '.env': 'KEY=1\n', 'build/out': 'out\n' }
let clone: string
beforeEach(() => void (clone = localClone()))

function expectMine(folder: string) {
  for (const [name, content] of Object.entries(MINE)) expect(read(folder, name)).toBe(content)
}

test('restoring over a clone keeps its ignored files, its credentials and its branch', async () => {
  write(clone, { 'README.md': 'edited\n' })
  succeeded(await w.cli(clone, ['git', 'reset', '--hard']))
  write(clone, MINE)
  await cli(clone, 'restore', 'latest', '.')
  expectMine(clone)
  expect(read(clone, 'README.md')).toBe('edited\n')
  expect(git(clone, 'branch', '--show-current')).toBe('main')
})

describe('making a worktree again', () => {
  test.each([[['add', '../fix']], [['create', 'dev']]])("%j keeps a person's files", async (words) => {
    const { path: folder } = await cli(clone, ...words)
    git(folder, 'init', 'inner')
    write(folder, { ...MINE, 'inner/.env': 'KEY=2\n', 'notes.txt': 'notes\n' })
    succeeded(await w.cli(clone, words, { env: { CI: 'true' } }))
    expectMine(folder)
    expect(exists(path.join(folder, 'inner', '.env'))).toBe(true)
    expect([exists(folder, 'notes.txt'), isBackedUp(clone, 'notes\n')]).toEqual([false, true])
  })

  test('--clean drops them', async () => {
    const { path: folder } = await cli(clone, 'create', 'dev')
    write(folder, MINE)
    await cli(clone, 'create', 'dev', '--clean')
    expect(git(folder, 'status', '--porcelain', '--ignored')).toBe('')
  })

  test('is refused if a file is too large for the backup', async () => {
    const { path: folder } = await cli(clone, 'create', 'dev')
    write(folder, { large: 'x'.repeat(5000) })
    const refused = await w.cli(clone, ['create', 'dev', '--backup-max-size', '1KiB'])
    expect([refused.code, exists(folder, 'large')]).toEqual([1, true])
    expect(refused.stderr).toContain('would not hold large')
  })
})

test('with a stray CI=true, the guard still saves credentials', async () => {
  write(clone, { '.env': 'KEY=1\n' })
  succeeded(await w.cli(clone, ['git', 'clean', '-fdx'], { env: { CI: 'true' } }))
  expect(isBackedUp(clone, 'KEY=1\n')).toBe(true)
})

test.each([
  [['cleanup', '--path', ''], 'it is empty'],
  [['cleanup', '--ref', ''], 'it is empty'],
  [['remove', '-f', '!dve'], 'excludes no worktree'],
  [['cleanup', '--backup-max-size', '1KiB'], 'would not hold large'],
  [['cleanup', '--dry-run', '--backup-max-size', '1KiB'], 'would not hold large'],
  [['remove', '-f', 'dev', '--out', '.'], 'would be overwritten'],
])('%j is refused, and nothing goes', async (words, why) => {
  const { path: folder } = await cli(clone, 'create', 'dev')
  write(folder, { large: 'x'.repeat(5000) })
  write(clone, { 'summary.md': 'mine\n' })
  const { code, stderr } = await w.cli(clone, words)
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(why)])
  expect([exists(folder, 'large'), read(clone, 'summary.md')]).toEqual([true, 'mine\n'])
})

test('a dry run of a forced removal names the files that no backup would hold', async () => {
  const { path: folder } = await cli(clone, 'create', 'dev', '--backup-max-size', '1KiB')
  write(folder, { large: 'x'.repeat(5000), small: 'x' })
  const { stdout } = succeeded(await w.cli(clone, ['remove', '-f', 'dev', '--dry-run']))
  expect(stdout).toMatch(/Would remove .*, with no backup of large \(larger than backup-max-size\)$/m)
  expect(exists(folder, 'large')).toBe(true)
})

test("the commits of an inner repository's own worktrees are backed up with it", async () => {
  const { path: folder } = await cli(clone, 'create', 'dev')
  const [inner, linked] = [path.join(folder, 'inner'), w.box.path('linked')]
  git(folder, 'clone', w.remote.dir, inner)
  git(inner, 'worktree', 'add', '--detach', linked)
  git(linked, 'commit', '--allow-empty', '-m', 'Only here')
  const commit = git(linked, 'rev-parse', 'HEAD')
  await cli(clone, 'remove', '-f', 'dev')
  const back = await cli(clone, 'restore', 'latest')
  expect(git(path.join(back.path, 'inner'), 'log', '-1', '--format=%s', commit)).toBe('Only here')
})

test('what is only staged in an inner partial clone is backed up', async () => {
  const { path: folder } = await cli(clone, 'create', 'dev')
  const inner = path.join(folder, 'inner')
  git(folder, 'clone', '--filter=blob:none', pathToFileURL(w.remote.dir).href, inner)
  write(inner, { 'README.md': 'staged\n' })
  git(inner, 'add', '.')
  write(inner, { 'README.md': 'edited again\n' })
  await cli(clone, 'remove', '-f', 'dev')
  const back = await cli(clone, 'restore', 'latest')
  expect(git(path.join(back.path, 'inner'), 'show', ':README.md')).toBe('staged')
})

test('latest is the backup that was just reported', async () => {
  const { paths } = await cli(clone, 'create', 'main', 'dev')
  write(paths.main, { note: 'of main\n' })
  write(paths.dev, { note: 'of dev\n' })
  await cli(clone, 'backup', 'main')
  await cli(clone, 'remove', '-f', 'dev')
  await cli(clone, 'remove', '-f', 'main')
  expect(await backupLog(clone, 'show', 'latest', 'note')).toBe('of main\n')
})

test('repair fails on a worktree whose entry is gone', async () => {
  const { path: folder } = await cli(clone, 'create', 'dev')
  fs.renameSync(folder, w.box.path('moved'))
  git(clone, 'worktree', 'prune')
  expect((await w.cli(clone, ['repair', w.box.path('moved')])).code).toBe(2)
})
