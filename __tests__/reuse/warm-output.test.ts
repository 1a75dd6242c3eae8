import { expect, test } from '@jest/globals'
import { checkoutAction, exists, finish, IDENTITY, sh, step, useWorld, w } from '../fixtures.js'

useWorld()

const payload = { repository: { id: 1, default_branch: 'main' } }
const warm = (job, inputs = {}) =>
  step(job, { store: w.store, cleanup: 'recycle', clean: false, ...inputs }, checkoutAction)
const BUILD = 'mkdir -p build; echo built > build/out'

test.each([
  [`git checkout -q origin/adds; ${BUILD}; git checkout -q main`, /has moved HEAD/],
  [
    `git -c core.logAllRefUpdates=false checkout -q origin/adds; ${BUILD}; git checkout -q main; rm -f .git/logs/HEAD`,
    /has moved HEAD/,
  ],
  [`git merge -q --no-commit --no-ff origin/adds; ${BUILD}; git merge --abort`, /has moved HEAD/],
  [
    `git fetch -q origin pull/7/head; git archive FETCH_HEAD new.c | tar x; ${BUILD}; rm new.c`,
    /has fetched a pull request/,
  ],
  [
    `cp -p README.md ../saved; echo other > README.md; ${BUILD}; cp -p ../saved README.md`,
    /has changed README\.md/,
  ],
  [`git fetch -q --tags; git checkout -qb topic; git status; ${BUILD}; echo x > untracked.txt`, undefined],
])('output is handed on only if all of it comes from the commit: %s', async (script, why) => {
  w.remote.setRef('refs/heads/adds')
  w.remote.commit('adds', { 'new.c': 'theirs\n' })
  w.remote.setRef('refs/pull/7/head', 'adds')
  const job = w.job({ payload, env: IDENTITY })
  await warm(job, { 'fetch-depth': 0 })
  await sh(job, script)
  const post = await finish(job)
  const next = await warm(job.runner.job({ payload }))
  expect([exists(next.path, 'build/out'), next.outputs.warm]).toEqual([!why, String(!why)])
  if (why) expect(post.log).toMatch(why)
})

test('a cold build says which of its differences from the recycled output is the reason', async () => {
  const first = w.job({ payload })
  await warm(first)
  await sh(first, BUILD)
  await finish(first)
  const why = async (options, inputs) =>
    /starts cold: (.*)/.exec((await warm(w.job({ payload, ...options }), inputs)).log)[1]
  expect(await why({}, { 'recycle-key': 'clang' })).toMatch(/built with another .*recycle-key/)
  expect(await why({ env: { GITHUB_WORKFLOW: 'Nightly' } }, {})).toMatch(/another workflow or job$/)
  expect(await why({}, { path: 'sub' })).toMatch(/another path/)
})

test('warm is true too where clean: false keeps the output in the workspace', async () => {
  const first = w.job()
  await step(first, { clean: false }, checkoutAction)
  await sh(first, BUILD)
  await finish(first)
  expect((await step(first.runner.job(), { clean: false }, checkoutAction)).outputs.warm).toBe('true')
})
