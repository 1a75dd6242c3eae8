import { beforeEach, describe, expect, test } from '@jest/globals'
import { cli, exists, finish, localClone, read, refusal, step, useWorld, w, write } from '../fixtures.js'

useWorld()
beforeEach(() => void w.box.git(w.remote.dir, 'tag', 'v1', 'dev'))

describe('a dry run', () => {
  test('of cleanup says what would go, and changes nothing', async () => {
    const clone = localClone()
    const { paths } = await cli(clone, 'create', 'main', 'dev')
    await cli(clone, 'lock', 'main')
    write(paths.dev, { 'note.txt': 'mine' })
    expect(await cli(clone, 'cleanup', '--dry-run')).toEqual({ removed: [paths.dev], backups: [] })
    expect(read(paths.dev, 'note.txt')).toBe('mine')
  })

  test('of create is refused before anything changes', async () => {
    const job = w.job()
    expect(await refusal(job, { 'dry-run': true })).toContain("Input 'dry-run': 'create' does not take it")
    expect(exists(`${job.workspace}.worktrees`)).toBe(false)
  })
})

describe('ref and path select worktrees', () => {
  test('remove takes only what fits all of them', async () => {
    const job = w.job()
    const { paths } = await step(job, { ref: 'main\ndev\nv1\nagain: dev' })
    const removed = async (inputs) => (await step(job, { command: 'remove', ...inputs })).json('removed')
    expect(await removed({ ref: 'dev', worktree: 'main' })).toEqual([])
    expect(await removed({ worktree: '[]' })).toEqual([])
    expect(await removed({ ref: 'nothing/*' })).toEqual([])
    expect((await removed({ ref: 'refs/heads/dev' })).sort()).toEqual([paths.again, paths.dev])
    expect(await removed({ path: paths.v1 })).toEqual([paths.v1])
    expect(exists(paths.main)).toBe(true)
    expect(await removed({ ref: w.remote.tip('main') })).toEqual([paths.main])
  })

  test('list and run are narrowed too', async () => {
    const job = w.job()
    await step(job, { ref: 'main\ndev' })
    expect(Object.keys((await step(job, { command: 'list', ref: 'd*' })).paths)).toEqual(['dev'])
    const ran = await step(job, { command: 'run', ref: '!dev', script: 'exit 0' })
    expect(ran.json('results').map(({ name }) => name)).toEqual(['main'])
  })

  test('an empty argument does not mean every worktree', async () => {
    const clone = localClone()
    const { path } = await cli(clone, 'create', 'dev')
    expect((await w.cli(clone, ['cleanup', ''])).code).toBe(2)
    expect(exists(path)).toBe(true)
  })
})

describe('no step is green with nothing run', () => {
  test('a script with no command runs in the worktrees that the step made', async () => {
    const job = w.job()
    const { path: earlier } = await step(job, { ref: 'v1' })
    const result = await job.uses({ ref: 'main\ndev', script: 'echo hi >ran.txt; exit 1' })
    expect(result.code).toBe(1)
    expect(result.json('results').map(({ name, exitCode }) => [name, exitCode])).toEqual([
      ['main', 1],
      ['dev', 1],
    ])
    expect(result.summary).toContain('`dev`')
    expect([exists(result.json('paths').dev, 'ran.txt'), exists(earlier, 'ran.txt')]).toEqual([true, false])
    await finish(job)
    expect(exists(result.json('paths').dev)).toBe(false)
  })

  test('a bad shell is refused before any worktree is made', async () => {
    const job = w.job()
    expect(await refusal(job, { script: 'true', shell: 'bsah' })).toContain("Input 'shell'")
    expect(exists(`${job.workspace}.worktrees`)).toBe(false)
  })

  test.each([{ command: 'run', script: 'exit 0' }, { command: 'lock' }, { command: 'backup' }])(
    '$command fails with no worktree or a wrong name, and warns of a glob',
    async (inputs) => {
      const job = w.job()
      expect(await refusal(job, inputs)).toContain('this job has none')
      await step(job, { ref: 'dev' })
      expect(await refusal(job, { ...inputs, worktree: 'dve' })).toContain("Did you mean 'dev'?")
      expect((await step(job, { ...inputs, worktree: 'release*' })).warnings).toEqual([
        expect.stringContaining('selects no worktree'),
      ])
    },
  )
})
