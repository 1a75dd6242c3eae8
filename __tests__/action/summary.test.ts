import { expect, test } from '@jest/globals'
import { nameOfRef } from '../../src/report/ref-name.js'
import { finish, git, step, succeeded, useWorld, w, write } from '../fixtures.js'

useWorld()

const IGNORED = { 'build/out.o': 'x' }

test('a green job with nothing to back up has one line, however many steps made worktrees', async () => {
  const job = w.job()
  const steps = [await step(job, { ref: 'main' }), await step(job, { ref: 'dev', cleanup: 'keep' })]
  for (const { path } of steps) write(path, IGNORED)
  steps.push(await step(job, { command: 'backup' }))
  const all = [...steps, ...(await job.finish()).map(succeeded)].map(({ summary }) => summary).join('')
  expect(all.trim()).toBe('2 worktrees, nothing backed up: removed `main`; kept `dev`.')
})

test.each([
  ['success', {}, false],
  ['success', { 'new.txt': 'x' }, false],
  ['failure', {}, true],
  ['failure', { 'new.txt': 'x' }, true],
])('after %s with the changes %j, ignored files are named: %s', async (status, changes, areNamed) => {
  const job = w.job()
  write((await step(job)).path, { ...IGNORED, ...changes })
  expect((await finish(job, { status })).summary.includes('`build/`: ignored')).toBe(areNamed)
})

test('a green job still names a file that was too large to back up', async () => {
  const job = w.job()
  write((await step(job, { 'backup-max-size': '1k' })).path, { ...IGNORED, large: 'x'.repeat(2000) })
  const { summary } = await finish(job)
  expect(summary).toMatch(/^## .*nothing backed up[^]*`large`: larger than/)
  expect(summary).not.toContain('build/')
})

test('a hosted runner calls changes backed up only if they leave the machine', async () => {
  const postWith = async (inputs) => {
    const job = w.runner({ hosted: true }).job()
    write((await step(job, inputs)).path, { 'README.md': 'edited\n' })
    return finish(job)
  }
  const { summary, stdout } = await postWith({})
  expect(summary).toContain('## Changes in 1 worktree, listed but not kept')
  expect(summary + stdout).not.toMatch(/Backed up|\| Backup \||Getting it back/)
  expect((await postWith({ artifact: 'full' })).summary).toContain('## Backed up the changes in 1 worktree')
})

test('Ref holds names only, and sections and commands come in the order of the rows', async () => {
  const job = w.job()
  const commit = git(w.remote.dir, 'rev-parse', 'main')
  const { paths } = await step(job, { ref: `c: dev\na: ${commit}\nb: refs/heads/main` })
  write(paths.c, { 'new.txt': 'c' })
  await step(job, { command: 'backup', worktree: 'c', artifact: 'none' })
  for (const name of ['b', 'a']) write(paths[name], { 'new.txt': name })
  const { summary } = await finish(job)
  const rows = [...summary.matchAll(/^\| `(\w)` \| (.*?) \|.*`(\w{12})`/gm)]
  expect(rows.map(([, name, ref]) => [name, ref])).toEqual([
    ['a', ''],
    ['b', '`main`'],
    ['c', '`dev`'],
  ])
  expect([...summary.matchAll(/^### `(\w)`/gm)].map(([, name]) => name)).toEqual(['a', 'b', 'c'])
  expect([...summary.matchAll(/ restore (\w{12})/g)].map(([, id]) => id)).toEqual(rows.map((row) => row[3]))
})

test('a name that only looks like a commit id stays a name', () => {
  const commit = `abcdef1${'0'.repeat(33)}`
  const refs = [commit, 'abcdef10', `${commit}^1`, 'abc', '20240101', 'refs/tags/v1']
  expect(refs.map((ref) => nameOfRef(ref, commit))).toEqual([
    undefined,
    undefined,
    'abcdef1^1',
    'abc',
    '20240101',
    'v1',
  ])
})
