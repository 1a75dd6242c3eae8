import { beforeEach, describe, expect, test } from '@jest/globals'
import fc from 'fast-check'
import fs from 'node:fs'
import path from 'node:path'
import { formatEntry, readLog } from '../../src/backup/log/format.js'
import { backupLog, backups, cli, git, localClone, read, succeeded, useWorld, w, write } from '../fixtures.js'

useWorld()

const ZERO = '0'.repeat(40)
const blob = (cwd, text) => w.box.gitBytes(cwd, ['hash-object', '-w', '--stdin'], text).toString().trim()
const line = (from, to, time, name) => `${from} ${to} A U Thor <a@example.com> ${time} +0100\t${name}\n`
const ids = (text) => [...text.matchAll(/^Change-Id: (\d+)$/gm)].map((match) => Number(match[1]))

describe('reading a log', () => {
  let clone, one, two, file
  beforeEach(() => {
    clone = localClone()
    ;[one, two] = [blob(clone, 'one\n'), blob(clone, 'two\n')]
    file = path.join(clone, '.git', 'worktree.bkl')
    fs.writeFileSync(
      file,
      line(ZERO, one, 1_600_000_000, 'src/a') +
        line(ZERO, one, 1_600_000_000, 'b') +
        line(one, two, 1_700_000_000, 'src/a') +
        line(one, ZERO, 1_750_000_000, 'b'),
    )
  })

  test('log shows each change over its patch, newest first', async () => {
    const text = await backupLog(clone, 'log', '--date=iso')
    expect(ids(text)).toEqual([1_750_000_000, 1_700_000_000, 1_600_000_000])
    expect(text).toMatch(
      /Change-Id: 1700000000\nDate: 2023-11-14 23:13:20 \+0100\n\ndiff --git a\/src\/a b\/src\/a\n[^]*-one\n\+two\n/,
    )
  })

  test.each([
    [['--reverse'], [1_600_000_000, 1_700_000_000, 1_750_000_000]],
    [
      ['--since', '2023-01-01'],
      [1_750_000_000, 1_700_000_000],
    ],
    [['--until=2023-01-01'], [1_600_000_000]],
    [['src'], [1_700_000_000, 1_600_000_000]],
    [
      ['--', '*/a'],
      [1_700_000_000, 1_600_000_000],
    ],
    [['-n', '1', '--', ':(exclude)b'], [1_700_000_000]],
    [
      ['-2', '--reverse'],
      [1_700_000_000, 1_750_000_000],
    ],
  ])('log %j', async (args, expected) => {
    expect(ids(await backupLog(clone, 'log', ...args))).toEqual(expected)
  })

  test("log and diff take git's diff options, and paths start in the current folder", async () => {
    expect(await backupLog(clone, 'log', '--name-status')).toMatch(/D\tb\n[^]*M\tsrc\/a\n/)
    expect(await backupLog(clone, `--path=${file}`, 'diff', '--numstat', '1600000000')).toBe(
      '1\t0\tb\n1\t0\tsrc/a\n',
    )
    expect(await backupLog(clone, 'diff', '-R', '1700000000')).toContain('-two\n+one\n')
    expect(ids(await backupLog(path.join(clone, 'src'), 'log', 'a'))).toHaveLength(2)
  })

  test('cat gives either side, or its hash', async () => {
    expect(await backupLog(clone, '--id=worktree', 'cat', '1700000000', 'src/a')).toBe('two\n')
    expect(await backupLog(clone, 'cat', '--before', '1750000000', 'b')).toBe('one\n')
    expect(await backupLog(clone, 'cat', '--before', '--hash', '1700000000', 'src/a')).toBe(`${one}\n`)
    expect((await w.backupLog(clone, ['cat', '1750000000', 'b'])).stderr).toContain('Add --before')
    expect((await w.backupLog(clone, ['--id=index', 'cat', '1750000000', 'b'])).stderr).toContain(
      'no change 1750000000 in the index log',
    )
  })

  test('torn, corrupt and unsafe lines are reported, and hide no other', async () => {
    const unsafe = line(ZERO, one, 1_760_000_000, '../x') + line(ZERO, one, 1_760_000_000, '.git/config')
    const glued = line(one, two, 1_760_000_001, 'torn').slice(0, 95) + line(one, two, 1_760_000_002, 'whole')
    fs.appendFileSync(
      file,
      `garbage\n${unsafe}${glued}${line(ZERO, '1'.repeat(40), 1_760_000_003, 'lost')}${line(one, two, 1_760_000_004, 'cut-short').slice(0, -4)}`,
    )
    await backupLog(clone, 'update', 'new', ZERO, two)
    const result = succeeded(await w.backupLog(clone, ['log']))
    expect(ids(result.stdout).slice(1)).toEqual([1_760_000_002, 1_750_000_000, 1_700_000_000, 1_600_000_000])
    expect(result.stderr.match(/corrupt or unsafe line/g)).toHaveLength(5)
    expect(result.stderr).toContain('Skipped 1 line whose content is not in this repository')
    await backupLog(clone, 'prune', '--expire=never')
    expect([read(file).split('\n').length - 1, succeeded(await w.backupLog(clone, ['log'])).stderr]).toEqual([
      6,
      '',
    ])
  })

  test('prune drops lines older than 90 days by default', async () => {
    await backupLog(clone, 'update', 'recent', one, two)
    await backupLog(clone, '--id=worktree', 'prune')
    expect(read(file)).toMatch(/^[^\n]+\trecent\n$/)
  })
})

test('update anchors its content against gc, each time under a new change id, until prune frees it', async () => {
  const clone = localClone()
  const oid = blob(clone, 'precious\n')
  for (const name of ['x', 'line\nfeed', '"quoted'])
    await backupLog(clone, '--id=index', 'update', name, oid, ZERO)
  await backupLog(clone, '--id=gitdir', 'update', 'config', oid, oid)
  const lines = read(clone, '.git', 'index.bkl').trimEnd().split('\n')
  expect(lines.map((text) => text.split('\t')[1])).toEqual(['x', '"line\\nfeed"', '"\\"quoted"'])
  expect(new Set(lines.map((text) => / (\d+) [+-]/.exec(text)[1])).size).toBe(3)
  expect(fs.existsSync(path.join(clone, '.git', 'common', 'gitdir.bkl'))).toBe(false)
  expect((await w.backupLog(clone, ['update', '../x', oid, ZERO])).code).toBe(2)
  git(clone, 'gc', '-q', '--prune=now')
  expect(git(clone, 'cat-file', 'blob', oid)).toBe('precious')
  await backupLog(clone, 'prune', '--expire', 'now')
  git(clone, 'gc', '-q', '--prune=now')
  expect(() => git(clone, 'cat-file', '-e', oid)).toThrow()
})

test("a removed worktree's logs are listed, selected by name, and pruned alone", async () => {
  const clone = localClone()
  for (const name of ['a', 'b', 'a', 'c']) {
    const { path: folder } = await cli(clone, 'create', `${name}: main`)
    write(folder, { 'README.md': `edited in ${name}\n` })
    git(folder, 'add', '.')
    write(folder, { 'new.txt': `${name}\n` })
    await cli(clone, 'remove', '-f', name)
  }
  const [c, a2, b, a1] = await backups(clone)
  expect(await backupLog(clone, 'list')).toMatch(
    new RegExp(`^BACKUP .*\n${c.id} +${c.changeId} .* c +remove +2 `),
  )
  expect(ids(await backupLog(clone, '--worktree=a', 'log'))).toEqual([a2.changeId, a1.changeId])
  expect(await backupLog(clone, '--id=index', 'cat', String(b.changeId), 'README.md')).toBe('edited in b\n')
  await backupLog(clone, '--worktree=a', '--id=index', 'prune', '--expire=now')
  expect(await backups(clone)).toHaveLength(4)
  await backupLog(clone, '--worktree=a', 'prune', '--expire=now')
  expect((await backups(clone)).map(({ id }) => id)).toEqual([c.id, b.id])
})

test('any log reads the same forwards and backwards, across block boundaries', () => {
  const name = fc.uint8Array({ minLength: 1, maxLength: 30 }).map(
    (bytes) =>
      `x${Buffer.from(bytes)
        .toString('latin1')
        .replace(/[/\\:\0]/g, '_')}`,
  )
  const file = w.box.path('log.bkl')
  const property = fc.property(
    fc.array(name, { minLength: 1 }),
    fc.integer({ min: 0, max: 6000 }),
    (names, count) => {
      const entries = Array.from({ length: count }, (_, n) => ({
        oldOid: ZERO,
        newOid: '1'.repeat(40),
        author: 'A <a>',
        changeId: n,
        zone: '-0130',
        path: names[n % names.length],
      }))
      fs.writeFileSync(file, entries.map(formatEntry).join(''), 'latin1')
      expect(JSON.stringify([...readLog(file)])).toBe(JSON.stringify(entries))
      expect(JSON.stringify([...readLog(file, { newestFirst: true })].reverse())).toBe(
        JSON.stringify(entries),
      )
    },
  )
  fc.assert(property, { seed: 3, numRuns: 15 })
})
