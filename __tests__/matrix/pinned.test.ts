import { expect, test } from '@jest/globals'
import {
  checkoutAction,
  cli,
  finish,
  git,
  homeOf,
  localClone,
  refusal,
  step,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const headOf = (folder) => [git(folder, 'rev-parse', 'HEAD'), git(folder, 'branch', '--show-current')]
const plan = async (inputs) => (await step(w.job(), { command: 'matrix', ...inputs })).json('matrix').include

test('a pinned leg gets the planned commit on its branch, in both actions, after the branch has moved', async () => {
  const [{ pinned, commit }] = await plan({ ref: 'dev' })
  const tip = w.remote.commit('dev', { later: 'x' })
  const store = w.store
  const early = await step(w.job(), { ref: 'dev', store })
  const leg = await step(w.job(), { ref: pinned, detach: false, store })
  expect([headOf(leg.path), leg.outputs.ref, Object.keys(leg.paths)]).toEqual([
    [commit, 'dev'],
    'dev',
    ['dev'],
  ])
  expect(git(leg.path, 'rev-parse', '--abbrev-ref', '@{upstream}')).toBe('origin/dev')
  expect(git(homeOf(early.path), 'rev-parse', 'origin/dev')).toBe(tip)
  const checkout = await step(w.job(), { ref: `named: ${pinned}` }, checkoutAction)
  expect([headOf(checkout.path), checkout.outputs.ref]).toEqual([[commit, 'dev'], 'dev'])
})

test('tags, given names, odd names and shards all come back as they were planned', async () => {
  w.remote.tag('v1', 'dev', 'Release')
  w.remote.tag('dev', 'main')
  w.remote.setRef(['odd/a,b', '!odd'], 'refs/heads/dev')
  const ref = JSON.stringify(['v1', 'tags/dev', 'first: odd/a,b', 'refs/heads/!odd', w.remote.tip('main')])
  const [shard] = await plan({ ref, shards: 1 })
  const job = w.job()
  const made = await step(job, { ref: shard.pinned })
  expect(made.json('worktrees').map(({ name, commit }) => `${name}: ${commit}`)).toEqual(
    shard.ref.split('\n'),
  )
  expect(made.json('worktrees').map((each) => each.ref)).toEqual(shard.source.split(' '))
  expect(git(made.paths.v1, 'describe')).toBe('v1')
  expect((await step(job, { command: 'remove', ref: shard.pinned })).json('removed')).toHaveLength(5)
})

test('a ref that really has such a name wins, and one that is gone still gives its commit', async () => {
  const [main, dev] = [w.remote.tip('main'), w.remote.tip('dev')]
  w.remote.setRef(`dev@${dev}`, 'main')
  const job = w.job()
  expect((await step(job, { ref: `dev@${dev}` })).outputs.commit).toBe(main)
  const gone = await step(job, { ref: `gone@${dev}`, detach: false })
  expect([headOf(gone.path), gone.warnings]).toEqual([
    [dev, ''],
    [expect.stringContaining("no branch or tag 'gone'")],
  ])
  expect(await refusal(job, { ref: `dev@${dev.slice(0, 7)}` })).toContain("the commit's full id")
})

test("a pin moves neither a clone's branch past its own commits, nor its copy of the remote's", async () => {
  const clone = localClone()
  const [main, dev] = [w.remote.tip('main'), w.remote.tip('dev')]
  git(clone, 'branch', 'dev', 'origin/dev')
  expect((await w.cli(clone, ['create', `dev@${main}`, '--no-detach'])).stderr).toContain(
    'the pinned commit does not',
  )
  expect((await cli(clone, 'create', `dev@${main}`)).commit).toBe(main)
  expect(git(clone, 'rev-parse', 'dev', 'origin/dev')).toBe(`${dev}\n${dev}`)
})

test("a branch's name does not let a fork's commit in", async () => {
  const { head } = w.remote.pullRequest(7, { evil: 'x' })
  const payload = { repository: { id: 1 }, pull_request: { head: { sha: head, repo: { id: 2 } } } }
  const job = w.job({ event: 'pull_request_target', payload })
  for (const ref of [`main@${head}`, `pull/7/head@${w.remote.tip('dev')}`])
    expect(await refusal(job, { ref })).toContain("a fork's pull request code")
})

test('newest counts for each glob, in version order, after the exclusions', async () => {
  w.remote.setRef(['release/1.2', 'release/1.9', 'release/1.10', 'release/2.0-rc', 'hotfix/a'])
  const legs = await plan({ ref: 'main dev release/* hotfix/* !release/*-rc', newest: 2 })
  expect(legs.map(({ source }) => source)).toEqual(['dev', 'hotfix/a', 'main', 'release/1.9', 'release/1.10'])
})

test('if-no-match decides about a glob, and never about a name', async () => {
  const job = w.job()
  expect(await refusal(job, { command: 'matrix', ref: 'main hotfix/*' })).toContain("'if-no-match: ignore'")
  expect(await refusal(job, { command: 'matrix', ref: 'mian', 'if-no-match': 'ignore' })).toContain("'main'")
  const warned = await step(job, { command: 'matrix', ref: 'main hotfix/*', 'if-no-match': 'warn' })
  expect([warned.outputs.count, warned.warnings.length]).toEqual(['1', 1])
  const none = await step(job, { ref: 'hotfix/*', 'if-no-match': 'ignore', script: 'exit 1' })
  expect([none.paths, none.json('results'), none.warnings]).toEqual([{}, [], []])
  await step(job, { ref: 'dev' })
  const run = { command: 'run', script: 'exit 1', worktree: 'release*' }
  expect(await refusal(job, { ...run, 'if-no-match': 'error' })).toContain('selects no worktree')
  expect((await step(job, { ...run, 'if-no-match': 'ignore' })).warnings).toEqual([])
  await finish(job)
})

test('a branch with white space from outside ASCII in its name is built from its pinned value, in both actions', async () => {
  const names = ['odd/a\u00a0b', 'odd/c,\u3000d', 'odd/e\u2028f', 'odd/g\u00a0']
  w.remote.setRef(names, 'refs/heads/dev')
  const [shard] = await plan({ ref: 'main odd/*', shards: 1 })
  const made = await step(w.job(), { ref: shard.pinned })
  expect(made.json('worktrees').map(({ ref }) => ref)).toEqual(['main', ...names])
  const [{ pinned, commit }] = await plan({ ref: 'odd/a*' })
  const checkout = await step(w.job(), { ref: pinned }, checkoutAction)
  expect(headOf(checkout.path)).toEqual([commit, names[0]])
})

test.each(['v2.1.0rc3', 'v2.1.0b1', 'v2.1.0.rc1', 'v2.1.0.dev1', 'v2.1.0-next.1'])(
  'the newest tag is the release, and not %s',
  async (early) => {
    w.remote.setRef(['refs/tags/v2.1.0', `refs/tags/${early}`])
    expect((await plan({ ref: 'v2*', newest: 1 })).map(({ source }) => source)).toEqual(['v2.1.0'])
  },
)
