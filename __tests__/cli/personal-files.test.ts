import { beforeEach, describe, expect, test } from '@jest/globals'
import path from 'node:path'
import { cli, exists, git, isBackedUp, localClone, read, succeeded, useWorld, w, write } from '../fixtures.js'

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
