import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  asRoot,
  backdate,
  cli,
  exists,
  filesBelow,
  finish,
  git,
  isBackedUp,
  NOBODY,
  read,
  refusal,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const repository = () => path.join(w.store, fs.readdirSync(w.store)[0])

test.each([{}, { path: '.' }])(
  'what a process writes to the path of a removed worktree does not stop the next job (%j)',
  async (inputs) => {
    const first = w.job()
    const { path: folder } = await step(first, { store: w.store, artifact: 'none', ...inputs })
    write(folder, { 'out/1.txt': 'early\n' })
    await finish(first)
    const next = first.runner.job()
    write(folder, { 'out/2.txt': 'late\n' })
    await step(next, { store: w.store, ...inputs })
    expect([git(folder, 'status', '--porcelain'), isBackedUp(folder, 'late\n')]).toEqual(['', true])
  },
)

test("a person's folder at such a path, or a file that this job put there, is still refused", async () => {
  const [outside, older] = [w.box.path('deploy'), w.box.path('mine')]
  write(older, { 'README.md': 'mine\n' })
  const first = w.job()
  for (const place of ['.', outside]) await step(first, { store: w.store, path: place })
  await finish(first)
  fs.renameSync(older, outside)
  const next = first.runner.job()
  write(next.workspace, { 'settings.json': '{}' })
  for (const place of ['.', outside])
    expect(await refusal(next, { store: w.store, path: place })).toMatch(
      /holds files that are not a worktree/,
    )
})

asRoot(
  "root's closed folder in the workspace is moved aside with a warning, and the next job is clean",
  async () => {
    const runner = w.runner({ uid: NOBODY })
    const job = runner.job()
    await step(job, { path: '.', artifact: 'none' })
    succeeded(await job.run('echo edited > README.md'))
    write(job.workspace, { 'db/rows': 'rows' })
    fs.chmodSync(path.join(job.workspace, 'db'), 0o700)
    const [post] = (await job.finish()).map(succeeded)
    const aside = /They are now in (.*): delete/.exec(post.warnings.join())[1]
    expect([fs.readdirSync(aside), read(aside, 'db/rows')]).toEqual([['db'], 'rows'])
    await step(runner.job(), { path: '.' })
    expect([git(job.workspace, 'status', '--porcelain'), isBackedUp(job.workspace, 'edited\n')]).toEqual([
      '',
      true,
    ])
  },
)

test('prune --quiet says that the token was not sent to another server, and how to send it', async () => {
  const job = w.job()
  await step(job, { store: w.store })
  await finish(job)
  const prune = async (...flags) =>
    succeeded(
      await w.cli(w.box.root, ['prune', '--store', w.store, '--all', '--quiet', ...flags], {
        env: { WORKTREE_ACTION_TOKEN: w.forge.token },
      }),
    ).log
  const advice = /The token was not sent.* --github-server-url[ =](\S+?)\. /.exec(await prune())
  expect(advice?.[1]).toBe(w.forge.url)
  expect(await prune('--github-server-url', advice[1])).toBe('')
})

test('a repository in which a backup was restored by hand expires, after its own refs have become a backup', async () => {
  const job = w.job()
  const { path: folder } = await step(job, { store: w.store, artifact: 'none' })
  write(folder, { 'notes.txt': 'unsaved\n' })
  await finish(job)
  const home = repository()
  const { path: back } = await cli(
    w.box.root,
    'restore',
    'latest',
    'back',
    '--repository-path',
    home,
    '--no-fetch',
  )
  write(back, { 'notes.txt': 'rescued\n' })
  git(back, 'add', 'notes.txt')
  git(back, 'commit', '-qm', 'Rescue')
  git(back, 'branch', 'rescue')
  const prune = (...flags) => {
    for (const file of ['config', 'worktrees', 'worktree-action/jobs'].filter((each) => exists(home, each)))
      backdate(path.join(home, file), 30 * 86_400)
    for (const pin of filesBelow(path.join(home, 'refs/worktree-action/pins'))) fs.rmSync(pin)
    return cli(w.box.root, 'prune', '--store', w.store, '--no-fetch', ...flags)
  }
  await prune('--backup-expire=now')
  expect(git(back, 'rev-parse', 'rescue')).toBe(git(back, 'rev-parse', 'HEAD'))
  await cli(back, 'remove', '--force', '--no-backup', '.')
  await prune()
  expect([git(home, 'branch', '--list'), isBackedUp(home, 'rescued\n')]).toEqual(['', true])
  await prune('--backup-expire=now')
  expect(exists(home)).toBe(false)
})
