import { expect, test } from '@jest/globals'
import path from 'node:path'
import {
  backupLog,
  backups,
  cli,
  describeTree,
  git,
  localClone,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { clone, guarded, useGuardedClone } from '../guard/guarded-clone.js'

useWorld()
useGuardedClone()

test('show gives the work that the guard saved, and that which a removal did, the same way round', async () => {
  write(clone, { 'src/app.txt': 'one\nguarded\nthree\n' })
  await guarded('reset', '--hard')
  write((await cli(clone, 'create', 'w: main')).path, { 'src/app.txt': 'one\nremoved\nthree\n' })
  await cli(clone, 'remove', '-f', 'w')
  const [, { id }] = await backups(clone)
  expect(await backupLog(clone, 'show', id)).toContain('\n one\n-two\n+guarded\n three\n')
  expect(await backupLog(clone, 'show', (await backups(clone))[0].id)).toContain(
    '\n one\n-two\n+removed\n three\n',
  )
  expect(await backupLog(path.join(clone, 'src'), 'show', id.slice(0, 6), 'app.txt')).toBe(
    'one\nguarded\nthree\n',
  )
  expect(await backupLog(clone, '--worktree=.', 'show', '--numstat', 'latest')).toBe('1\t1\tsrc/app.txt\n')
})

test('the patch holds commits, staged, binary and deleted files and an inner edit, and applies', async () => {
  const { path: folder } = await cli(clone, 'create', 'w: main')
  write(folder, { 'committed.txt': 'c\n' })
  git(folder, 'add', '.')
  git(folder, 'commit', '-m', 'Only here')
  write(folder, { 'staged.txt': 's\n', 'src/app.txt': null })
  git(folder, 'add', '.')
  git(folder, 'init', 'inner')
  write(folder, { 'image.bin': Buffer.from([0, 255, 1]), 'inner/new.txt': 'inner\n' })
  const before = describeTree(folder)
  await cli(clone, 'remove', '-f', 'w')
  const other = localClone()
  w.box.gitBytes(other, ['apply'], await backupLog(clone, 'show', 'latest'))
  expect(describeTree(other)).toEqual(before)
  expect((await w.backupLog(clone, ['show', 'latest', 'image.bin'])).stdoutBytes).toEqual(
    Buffer.from([0, 255, 1]),
  )
})

test('show says what a patch cannot hold, and why it has no such file', async () => {
  const errorOf = async (...args) => {
    const { code, stdout, stderr } = await w.backupLog(clone, ['show', ...args])
    return [code, stdout, stderr]
  }
  expect(await errorOf('latest')).toEqual([1, '', expect.stringContaining("There is no backup 'latest'")])
  const inCi = async (...args) => succeeded(await w.cli(clone, args, { env: { CI: 'true' } }))
  write((await inCi('create', 'w: main', '--json')).json().path, { '.env': 'A=1\n', 'README.md': null })
  await inCi('remove', '-f', 'w')
  expect(await errorOf('latest', '.env')).toEqual([
    1,
    '',
    expect.stringContaining('named like a credential file'),
  ])
  expect(await errorOf('latest', 'README.md')).toEqual([
    1,
    '',
    expect.stringContaining('records the deletion'),
  ])
  expect(await errorOf('latest', 'other')).toEqual([1, '', expect.stringContaining("does not hold 'other'")])
  expect((await errorOf())[0]).toBe(2)
  git(clone, 'tag', 'mark')
  await guarded('tag', '-d', 'mark')
  expect(await errorOf('latest')).toEqual([
    0,
    '',
    expect.stringMatching(/holds mark\. 'worktree-action restore \w+'/),
  ])
})

test('an empty log says on stderr which others have lines', async () => {
  write((await cli(clone, 'create', 'w: main')).path, { 'new.txt': 'new\n' })
  await cli(clone, 'remove', '-f', 'w')
  write(clone, { 'README.md': 'staged\n' })
  await guarded('add', '.')
  const { stdout, stderr } = succeeded(await w.backupLog(clone, ['log']))
  const commands = [...stderr.matchAll(/^ +git backup-log (.*)$/gm)].map((match) => match[1])
  expect([stdout, commands]).toEqual(['', ['--id=index log', '--worktree=w --id=worktree log']])
  for (const command of commands) expect(await backupLog(clone, ...command.split(' '))).toContain('Change-Id')
})
