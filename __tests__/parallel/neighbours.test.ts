import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { isProvablyAlive, identify } from '../../src/system/process/processes.js'
import {
  cli,
  homeOf,
  exists,
  finish,
  git,
  isBackedUp,
  localClone,
  onPosix,
  read,
  refusal,
  removeTree,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

describe("another job's work", () => {
  test.each(['another path', 'its path'])(
    'is saved under its own policy by a job at %s, and stays out of that artifact',
    async (where) => {
      const runner = w.runner()
      const dead = runner.job()
      const made = await step(dead, { 'backup-include': 'build/', 'backup-exclude': 'private.yml' })
      const store = homeOf(made.path)
      write(made.path, { 'build/out': 'wanted\n', 'private.yml': 'excluded\n', 'work.txt': 'work\n' })
      dead.abandon()
      const next = runner.job()
      await step(next, { ref: where === 'its path' ? 'main' : 'dev', artifact: 'full', backup: 'false' })
      await finish(next)
      expect(['wanted\n', 'work\n', 'excluded\n'].map((text) => isBackedUp(store, text))).toEqual([
        true,
        true,
        false,
      ])
      expect([...w.artifacts.uploaded[0].files.keys()].filter((name) => /bundle|patch/.test(name))).toEqual(
        [],
      )
    },
  )

  test('is not deleted with a worktree of another repository in whose ignored folder it lies', async () => {
    const [one, two] = [localClone(), localClone()]
    const outer = (await cli(one, 'create', 'outer: main')).path
    const inner = (await cli(two, 'create', 'dev', '--path', path.join(outer, 'build', 'dep'))).path
    await cli(one, 'create', 'outer: dev')
    expect((await w.cli(one, ['remove', '-f', 'outer'])).stderr).toContain('holds another worktree')
    expect(read(inner, 'dev.txt')).toBe('dev\n')
  })

  test('is neither written over by a switch around it, nor moved into', async () => {
    const clone = localClone()
    w.remote.commit('dev', { 'docs/README.md': 'tracked\n' })
    const theirs = (await cli(clone, 'create', 'main', '--path', 'docs', '--job', 'a')).path
    const asB = async (...args) => (await w.cli(clone, [...args, '--job', 'b'])).stderr
    expect(await asB('create', 'dev', '--path', '.')).toContain('would write into another worktree')
    expect(await asB('create', 'dev', '--path', 'docs/inner')).toContain("inside a worktree of job 'a'")
    await cli(clone, 'create', 'mine: dev', '--job', 'b')
    expect(await asB('move', 'mine', theirs)).toContain("inside a worktree of job 'a'")
    expect(git(theirs, 'status', '--porcelain')).toBe('')
  })

  test('keeps its branch during a rebase', async () => {
    const clone = localClone()
    const { path: folder } = await cli(clone, 'create', 'main', '-b', 'topic', '--job', 'a')
    write(folder, { 'README.md': 'ours\n' })
    git(folder, 'commit', '-am', 'Ours')
    expect(() => git(folder, 'rebase', 'origin/dev')).toThrow()
    expect((await w.cli(clone, ['create', 'other: main', '-B', 'topic', '--job', 'b'])).stderr).toContain(
      "checked out by job 'a'",
    )
  })

  test("a person's worktree whose clone has moved is not taken over without force", async () => {
    const clone = localClone()
    const { path: folder } = await cli(clone, 'create', 'main')
    fs.renameSync(clone, `${clone}-moved`)
    expect(await refusal(w.job(), { path: folder })).toContain('whose repository is gone')
  })
})

describe('what an earlier job on the runner left', () => {
  onPosix('its branches, deleted tags and a changed origin do not reach the next job', async () => {
    const mirror = w.forge.createRemote('acme/mirror')
    w.remote.tag('withdrawn')
    const runner = w.runner()
    const inputs = { path: '.', 'fetch-depth': '0' }
    const first = runner.job()
    await step(first, inputs)
    succeeded(
      await first.run(
        `git checkout -q main && git checkout -qb bump && git remote set-url origin ${mirror.url}`,
      ),
    )
    await finish(first)
    w.remote.deleteRef('refs/tags/withdrawn')
    w.remote.commit('main', { 'README.md': 'newer\n' })
    const second = runner.job()
    expect((await step(second, inputs)).outputs.commit).toBe(w.remote.tip('main'))
    const seen = succeeded(
      await second.run(
        'git checkout -q main && git checkout -qb bump && cat README.md && git tag && git remote get-url origin',
      ),
    )
    expect(seen.stdout).toBe(`newer\n${w.remote.url}\n`)
  })

  test('an empty folder does not block the workspace, and origin/main follows a fast-forward', async () => {
    const runner = w.runner()
    const first = runner.job()
    await step(first, { path: 'src/app' })
    await step(first, { ref: 'dev' })
    await finish(first)
    w.remote.setRef('main', 'dev')
    const second = runner.job()
    await step(second, { path: '.' })
    expect(git(second.workspace, 'rev-parse', 'origin/main')).toBe(w.remote.tip('dev'))
  })

  test("a repository that replaced the worktree's .git is backed up with it", async () => {
    const job = w.job()
    const store = homeOf((await step(job, { path: '.' })).path)
    write(job.workspace, { '.git': null, 'site.html': 'site\n' })
    git(job.workspace, 'init')
    git(job.workspace, 'add', '.')
    git(job.workspace, 'commit', '-m', 'Deploy')
    expect((await finish(job)).summary).toContain('1 nested repository')
    expect([fs.readdirSync(job.workspace), isBackedUp(store, 'site\n')]).toEqual([[], true])
  })

  test('reuse names what it deletes without a backup', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    write(job.workspace, { '.env': 'A=1' })
    expect((await step(job, { ref: 'dev', path: '.' })).warnings).toEqual([
      expect.stringMatching(/Not backed up from .*\.env/),
    ])
  })

  test('post still works after a step emptied the temp folder', async () => {
    const job = w.job()
    const made = await step(job)
    write(made.path, { x: 'x' })
    for (const name of fs.readdirSync(job.temp).filter((entry) => entry.startsWith('worktree-action')))
      removeTree(path.join(job.temp, name))
    await finish(job)
    expect([exists(made.path), w.artifacts.uploaded.length]).toEqual([false, 1])
  })
})

testIf(fs.existsSync('/bin/ps'))(
  'without /proc, a process is alive only if it is old enough to be the one recorded',
  () => {
    const withoutProc = { ...identify(), started: undefined }
    expect([isProvablyAlive(withoutProc), isProvablyAlive({ ...withoutProc, seen: 1 })]).toEqual([
      true,
      false,
    ])
  },
)
