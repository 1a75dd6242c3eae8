import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backups,
  exists,
  expectCleanFsck,
  filesBelow,
  finish,
  git,
  homeOf,
  IDENTITY,
  isBackedUp,
  largeFile,
  onPosix,
  Random,
  read,
  removeTree,
  sh,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

/** Git's objects are read-only, which stops every user but root. */
function truncate(file: string, share: number) {
  const { mode, size } = fs.statSync(file)
  fs.chmodSync(file, mode | 0o200)
  fs.truncateSync(file, Math.floor(size * share))
  fs.chmodSync(file, mode)
}

const DAMAGES = {
  emptied: (file) => truncate(file, 0),
  'cut short': (file) => truncate(file, 0.5),
  missing: (file) => fs.rmSync(file),
}

const newJob = (runner = w.runner()) => runner.job({ env: IDENTITY })
const inStore = (job, inputs = {}) => step(job, { store: w.store, artifact: 'none', ...inputs })

/** A store with history, backups, a parked worktree, and a runner with a kept clone and a kept worktree. */
async function usedStore(runner, depth) {
  w.remote.commit('main', { large: largeFile() })
  w.remote.tag('v1', 'main', 'One')
  const parking = newJob()
  write((await inStore(parking, { cleanup: 'recycle', 'fetch-depth': depth })).path, { first: 'first\n' })
  await finish(parking)
  w.remote.commit('main', { 'src/app.txt': 'newer\n' })
  const keeping = newJob(runner)
  await inStore(keeping, { path: '.', cleanup: 'keep', detach: 'false', 'fetch-depth': depth })
  await inStore(keeping, { ref: 'dev', cleanup: 'keep' })
  await sh(keeping, 'git commit -q --allow-empty -m Own; echo second > second')
  await finish(keeping)
  return homeOf(keeping.workspace)
}

async function nextJobPasses(runner, depth) {
  const job = newJob(runner)
  const steps = [
    await inStore(job, { path: '.', 'fetch-depth': depth }),
    await inStore(job, { ref: 'dev\nfresh: main' }),
  ]
  for (const [folder, branch] of [
    [job.workspace, 'main'],
    [steps[1].paths.dev, 'dev'],
    [steps[1].paths.fresh, 'main'],
  ])
    expect([git(folder, 'rev-parse', 'HEAD'), git(folder, 'status', '--porcelain')]).toEqual([
      w.remote.tip(branch),
      '',
    ])
  write(job.workspace, { third: 'third\n' })
  const posts = (await job.finish()).map(succeeded)
  expect(posts.flatMap((post) => post.warnings).join()).not.toMatch(/left as it is|did not finish/)
  return [...steps, ...posts].flatMap((each) => each.warnings).join('\n')
}

onPosix(
  'whatever file of a store or a job repository is emptied, cut short or missing, the next job passes',
  async () => {
    const random = new Random(process.env.PROPERTY_SEED ?? 11)
    const [runner, depth] = [w.runner(), random.pick([1, 0])]
    const store = await usedStore(runner, depth)
    const folders = [w.store, runner.work]
    for (const [n, folder] of folders.entries())
      await w.box.exec('cp', ['-a', folder, w.box.path(`saved-${n}`)])
    // Most files are hooks and loose objects, so each kind of file is drawn once before any is drawn again.
    const kinds = new Map()
    for (const file of [...filesBelow(w.store), ...filesBelow(path.join(runner.workspace, '.git'))]) {
      const kind = path.relative(w.box.root, file).replace(/hooks.*|[0-9a-f]{8,}|\/[0-9a-f]{2}\//g, '*')
      kinds.set(kind, [...(kinds.get(kind) ?? []), file])
    }
    const order = [...kinds.keys()]
      .sort()
      .map((kind) => [random.fraction(), kind])
      .sort(([a], [b]) => a - b)
    const failures = []
    for (let run = 0; run < Number(process.env.PROPERTY_RUNS ?? 10); run++) {
      for (const [n, folder] of folders.entries()) {
        removeTree(folder)
        await w.box.exec('cp', ['-a', w.box.path(`saved-${n}`), folder])
      }
      const file = random.pick(kinds.get(order[run % order.length][1]))
      const how = random.pick(Object.keys(DAMAGES))
      DAMAGES[how](file)
      try {
        await nextJobPasses(runner, depth)
        const pruned = await inStore(newJob(), { command: 'prune', expire: 'now' })
        // A clone that lost its link to the store is an ordinary one, and holds its own backups.
        const home =
          file.endsWith('worktree-action.job') && exists(runner.workspace, '.git') ? runner.workspace : store
        expect(isBackedUp(home, 'third\n')).toBe(true)
        expect(pruned.warnings.join()).not.toContain('was not removed')
      } catch (error) {
        failures.push(`${path.relative(w.box.root, file)} ${how}: ${error.message}`)
        runner.abandonJob()
      }
    }
    expect(failures).toEqual([])
  },
  3_600_000,
)

test.each(['HEAD', 'config', 'logs/refs/worktree-action/backups', 'refs/worktree-action/backups'])(
  'with an empty %s the store is repaired, the log says so, and every backup is kept',
  async (name) => {
    const runner = w.runner()
    const store = await usedStore(runner, 1)
    const before = (await backups(store)).map(({ id }) => id)
    DAMAGES.emptied(path.join(store, name))
    expect(await nextJobPasses(runner, 1)).toContain('has been repaired')
    expect((await backups(store)).map(({ id }) => id)).toEqual(expect.arrayContaining(before))
    expectCleanFsck(store)
  },
)

test('with empty packs, backups get their base back, one that cannot be read is named, and a running job goes on', async () => {
  const running = newJob()
  const store = homeOf((await inStore(running, { path: '.' })).path)
  for (const files of [
    { small: 'small\n' },
    Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`many/${n}`, `${n}`])),
  ]) {
    const job = newJob()
    write((await inStore(job, { ref: `${Object.keys(files)[0].slice(0, 4)}: dev` })).path, files)
    await finish(job)
  }
  for (const pack of filesBelow(path.join(store, 'objects')).filter((file) => file.endsWith('.pack'))) {
    fs.rmSync(pack)
    fs.writeFileSync(pack, '')
  }
  const next = newJob()
  expect((await inStore(next, { ref: 'dev' })).warnings).toEqual([
    expect.stringMatching(/backup \w{12} of many can no longer be read/),
    expect.stringContaining('has been repaired'),
  ])
  expect(read((await inStore(next, { command: 'restore', from: 'latest' })).path, 'small')).toBe('small\n')
  write(running.workspace, { x: 'still running\n' })
  await finish(running)
  expect(isBackedUp(store, 'still running\n')).toBe(true)
  expectCleanFsck(store)
})

test.each([
  ['an emptied HEAD', ': >.git/HEAD'],
  ['a config that does not parse', "echo '[core' >>.git/config"],
  ['an emptied commit', 'f=.git/objects/$(git rev-parse HEAD | sed "s|..|&/|"); rm -f $f; : >$f'],
])("a job's repository with %s is set aside, and the next job backs its files up", async (_, harm) => {
  const runner = w.runner()
  const first = newJob(runner)
  const store = homeOf((await inStore(first, { path: '.' })).path)
  await sh(first, `git commit -q --allow-empty -m Own; echo work >work; ${harm}`)
  first.abandon()
  const next = newJob(runner)
  expect((await inStore(next, { path: '.' })).warnings).toEqual([expect.stringContaining('was damaged')])
  expect([git(next.workspace, 'status', '--porcelain'), isBackedUp(store, 'work\n')]).toEqual(['', true])
})

test("a user's clone is never repaired by us", async () => {
  const job = w.job()
  w.remote.clone(job.workspace)
  const [pack] = filesBelow(path.join(job.workspace, '.git/objects')).filter((file) => file.endsWith('.pack'))
  DAMAGES['cut short'](pack)
  await job.uses({ ref: 'dev' })
  expect(exists(pack)).toBe(true)
})
