import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backdate,
  backups,
  cli,
  describeTree,
  exists,
  git,
  localClone,
  onPosix,
  refusal,
  step,
  succeeded,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { deadJob, du, jobOf, largeRemote, runJob, storeOf } from './machine.js'

useWorld()

const MONTH = 30 * 86_400
const fromCron = (...args) => w.cli(w.box.folder('cron-home'), [...args, '--store', w.store])

/** Makes it look as if the last job on this repository ran a month ago. */
function makeIdle(store) {
  for (const ref of git(store, 'for-each-ref', '--format=%(refname)', 'refs/worktree-action/pins').split(
    '\n',
  )) {
    git(store, 'update-ref', ref.replace(/\/\d+-/, `/${Math.floor(Date.now() / 1000) - MONTH}-`), ref)
    git(store, 'update-ref', '-d', ref)
  }
  for (const file of ['config', 'worktree-action/jobs']) backdate(path.join(store, file), MONTH)
}

test("a workflow's prune says that it covers one repository of several, and '*' covers all", async () => {
  await runJob(w.remote)
  const dead = await deadJob(largeRemote('other'))
  const job = w.job({ serverUrl: w.forge.ipUrl })
  const one = await step(job, { command: 'prune', store: w.store })
  expect(one.stdout).toContain('This covers 1 of the 2 repositories')
  expect(one.summary).toContain('This covers 1 of the 2 repositories')
  const all = await step(job, { command: 'prune', store: w.store, repository: '*', artifact: 'none' })
  expect([all.json('removed'), exists(dead)]).toEqual([[dead], false])
  expect(all.summary).toMatch(/## Freed \d+.* KiB[^]*acme.other.* \| Worktree \|.*ended without cleaning up/)
  expect(await refusal(job, { command: 'remove', store: w.store, repository: '*' })).toContain(
    'works on one repository',
  )
  expect(await refusal(job, { command: 'prune', repository: '*' })).toContain("Input 'store'")
})

test('from cron, a dry run names all that the real run then takes, with sizes, and changes nothing', async () => {
  await runJob(w.remote, { cleanup: 'recycle' }, { 'notes.txt': 'old work' })
  const [{ id }] = await backups(storeOf('app'))
  await runJob(largeRemote('idle'))
  const idle = storeOf('idle')
  makeIdle(idle)
  const dead = await deadJob(largeRemote('other'))
  const before = describeTree(w.store)
  const args = ['prune', '--expire=now', '--backup-expire=now', '--json']
  const dry = succeeded(await fromCron(...args, '--dry-run'))
  expect([describeTree(w.store), exists(dead)]).toEqual([before, true])
  const real = succeeded(await fromCron(...args))
  const named = (run) =>
    run
      .json()
      .pruned.filter(({ kind }) => kind !== 'objects')
      .map(({ kind, name, why }) => [kind, name, why])
  expect(named(dry)).toEqual(named(real))
  expect(named(real).map(([kind, name]) => [kind, name])).toEqual([
    ['recycled', expect.stringContaining('.pool')],
    ['backup', id],
    ['repository', idle],
    ['worktree', dead],
  ])
  expect(real.stderr).toContain(`  ${id} of main`)
  expect([exists(idle), real.json().freed > 1_000_000]).toEqual([false, true])
})

test("a backup that expires in a person's clone is said to free its space later", async () => {
  const clone = localClone()
  await cli(clone, 'create', 'dev')
  write(`${clone}.worktrees/dev`, { 'notes.txt': 'work' })
  await cli(clone, 'remove', '--force', 'dev')
  const { stdout } = succeeded(await w.cli(clone, ['prune', '--backup-expire=now']))
  expect(stdout).toMatch(/comes back when 'git gc' deletes their content.*\nPruned 1 backup\n$/)
})

test('a store whose backups have all expired shows no size for backups', async () => {
  await runJob(w.remote, {}, { 'notes.txt': 'old work' })
  const usage = async () => succeeded(await fromCron('status', '--json')).json().usage.repositories[0]
  expect((await usage()).backups).toBeGreaterThan(0)
  succeeded(await fromCron('prune', '--backup-expire=now'))
  expect(await usage()).toMatchObject({ backupCount: 0, backups: 0 })
})

test('an idle repository stays while it holds a backup, and a job can use one that was removed', async () => {
  const [saved, plain] = [largeRemote('saved'), largeRemote('plain')]
  await runJob(saved, {}, { 'notes.txt': 'work' })
  await runJob(plain)
  const stores = ['saved', 'plain'].map(storeOf)
  stores.forEach(makeIdle)
  // The job has opened the repository, and waits for the remote, when it is removed.
  w.forge.reset()
  const release = w.forge.holdRequests()
  const starting = step(jobOf(plain), { store: w.store, ref: 'main' })
  await until(() => w.forge.requests.length > 0)
  const pruned = await fromCron('prune', '--no-fetch')
  release()
  expect(succeeded(pruned).stdout).toContain(`Removed the repository ${stores[1]}`)
  expect(exists((await starting).path, 'data.bin')).toBe(true)
  expect(await backups(stores[0])).toHaveLength(1)
})

test('a store that is not there is a warning that names it, also in the summary of a dry run', async () => {
  const { warnings, summary, outputs } = await step(w.job(), {
    command: 'prune',
    store: w.store,
    'dry-run': 'true',
  })
  expect(warnings).toEqual([expect.stringContaining(`There is no store at ${w.store}`)])
  expect([summary.includes('There is no store at'), outputs.freed, exists(w.store)]).toEqual([
    true,
    '0',
    false,
  ])
})

test("one repository's trouble does not stop the others, and fails the command at the end", async () => {
  await runJob(w.remote)
  git(storeOf('app'), 'config', 'worktreeAction.store', '99')
  const dead = await deadJob(largeRemote('other'))
  const { code, stderr } = await fromCron('prune')
  expect([code, exists(dead)]).toEqual([1, false])
  expect(stderr).toMatch(/^error: .*app-\w+\.git .*made by a newer worktree-action/m)
})

onPosix('status gives each repository its size by kind, its jobs and its backups', async () => {
  const other = largeRemote('other', 1_200_000)
  await runJob(w.remote, { cleanup: 'recycle' }, { 'notes.txt': 'work' })
  await step(jobOf(other, { name: 'running' }), { store: w.store })
  await deadJob(other)
  const { usage, worktrees } = succeeded(await fromCron('status', '--json')).json()
  // The jobs' packs are hard links, which du also counts once.
  expect(Math.abs(usage.bytes - du(w.store))).toBeLessThan(50_000)
  expect(usage.repositories).toMatchObject([
    {
      url: expect.stringMatching(/other$/),
      liveJobs: [expect.stringContaining('running')],
      deadJobs: [expect.any(String)],
      parked: 0,
    },
    { url: expect.stringMatching(/app$/), liveJobs: [], backupCount: 1, parked: expect.any(Number) },
  ])
  expect(worktrees).toHaveLength(2)
  expect(succeeded(await fromCron('status')).stdout).toMatch(
    /^REPOSITORY +SIZE[^]*ended: [^]*1 backup: \w{12} of main/,
  )
  const inWorkflow = await step(w.job(), { command: 'status', store: w.store, repository: '*' })
  expect(inWorkflow.json('usage').repositories).toHaveLength(2)
  expect(inWorkflow.summary).toMatch(/^## .* in 2 repositories[^]*\| Live jobs \|/)
  expect(fs.readdirSync(w.store).filter((name) => name.endsWith('.git'))).toHaveLength(2)
})

test('status names a half-done cherry-pick and its conflict, and what a detached worktree was made from', async () => {
  w.remote.commit('dev', { 'README.md': 'theirs\n' })
  w.remote.commit('main', { 'README.md': 'ours\n' })
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'main')
  await w.box.exec(
    'git',
    ['-c', 'user.name=A', '-c', 'user.email=a@example.com', 'cherry-pick', 'origin/dev'],
    { cwd: folder },
  )
  write(folder, { new: 'x' })
  expect(succeeded(await w.cli(clone, ['status', 'main'])).stdout).toMatch(
    /main +\w{7} \(detached, from main\) +cherry-pick in progress: 1 untracked, 1 conflicted/,
  )
})
