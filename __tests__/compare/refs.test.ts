import { describe, expect, test } from '@jest/globals'
import {
  checkoutAction,
  cli,
  git,
  IDENTITY,
  localClone,
  read,
  refusal,
  step,
  succeeded,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const commitsOf = (made) => made.json('worktrees').map(({ commit }) => commit)
const grow = (count) => {
  for (let n = 1; n <= count; n++) w.remote.commit('main', { 'README.md': `${n}\n` })
}

describe('ancestors', () => {
  test("both parents of a pull request's merge, with one commit of history each", async () => {
    grow(2)
    const { head, merge } = w.remote.pullRequest(7, { 'README.md': 'pull\n' })
    const job = w.job({ event: 'pull_request', ref: 'refs/pull/7/merge' })
    const made = await step(job, { ref: `base: ${merge}^1\nhead: pull/7/merge^2\nold: HEAD^2~2` })
    expect(commitsOf(made)).toEqual([w.remote.tip('main'), head, w.remote.tip('main~1')])
    expect(read(made.paths.base, 'README.md')).toBe('2\n')
    expect(git(made.paths.old, 'rev-list', '--count', 'HEAD')).toBe('1')
  })

  test("they start at the remote's branch or tag, whatever a store remembers", async () => {
    grow(3)
    await step(w.job(), { store: w.store, ref: 'main', 'fetch-depth': 0 })
    grow(2)
    w.remote.tag('v1', 'main~1', 'One')
    const specs = ['origin/main^', 'v1~2', 'main^^0~1']
    const made = await step(w.job(), { store: w.store, ref: specs, 'fetch-depth': 2 })
    expect(commitsOf(made)).toEqual(['main^', 'v1~2', 'main~2'].map((spec) => w.remote.tip(spec)))
    const planned = await step(w.job(), { command: 'matrix', ref: 'main~4' })
    expect(planned.json('matrix').include[0].commit).toBe(w.remote.tip('main~4'))
  })

  test('in a shallow clone they lead from an unpushed commit past the end of its history', async () => {
    grow(4)
    const clone = localClone({ depth: 1 })
    git(clone, 'commit', '--allow-empty', '-m', 'Mine')
    const made = await cli(clone, 'create', 'HEAD~3')
    expect(made.commit).toBe(w.remote.tip('main~2'))
    expect(git(clone, 'rev-list', '--count', 'HEAD')).toBe('2')
  })

  test("they work in the checkout action's clone, and as a merge base", async () => {
    grow(4)
    const job = w.job()
    await step(job, {}, checkoutAction)
    const made = await step(job, { ref: 'HEAD^', 'merge-base': 'main~3' })
    expect(made.outputs).toMatchObject({
      commit: w.remote.tip('main^'),
      'merge-base': w.remote.tip('main~3'),
    })
  })

  test('a server that refuses to leave out trees is asked again without that', async () => {
    grow(2)
    w.remote.git('config', 'uploadpackfilter.tree.allow', 'false')
    expect(commitsOf(await step(w.job(), { ref: 'main~2' }))).toEqual([w.remote.tip('main~2')])
  })

  test.each([
    ['main^2', "'main^2' names no commit"],
    ['main~99999999999', 'has no such ancestor'],
    ['mian^', "Did you mean 'main'?"],
  ])('%s is refused', async (ref, message) => {
    expect(await refusal(w.job(), { ref })).toContain(message)
  })

  test("they are no way round the refusal of a fork's code", async () => {
    w.remote.commit('refs/pull/7/head', { first: '' })
    const sha = w.remote.commit('refs/pull/7/head', { second: '' })
    const payload = {
      repository: { id: 1 },
      pull_request: { head: { sha, repo: { id: 2, full_name: 'fork/x' } } },
    }
    for (const ref of ['pull/7/head^', `${sha}~1`])
      expect(await refusal(w.job({ event: 'pull_request_target', payload }), { ref })).toContain('Refusing')
  })
})

describe('an orphan branch that the remote has', () => {
  test.each([{ orphan: 'pages' }, { orphan: true, ref: 'pages' }])(
    '%j starts empty all the same, with a warning',
    async (inputs) => {
      w.remote.commit('pages', { 'index.html': 'old' }, { from: null })
      const made = await step(w.job(), inputs)
      expect(git(made.path, 'ls-files')).toBe('')
      expect(made.warnings).toEqual([expect.stringContaining("already has a branch 'pages'")])
    },
  )

  test('named in ref too, it is new on the first run and continued on the next', async () => {
    const script = 'echo x >>log && git add log && git commit -qm Publish && git push'
    const inputs = { ref: 'pages', orphan: 'pages', 'persist-credentials': true, script }
    for (let run = 0; run < 2; run++)
      expect(succeeded(await w.job().uses(inputs, { env: IDENTITY })).warnings).toEqual([])
    expect(w.remote.git('rev-list', '--count', 'pages')).toBe('2')
    expect(w.remote.git('ls-tree', '--name-only', 'pages')).toBe('log')
  })

  test('another ref is refused', async () => {
    expect(await refusal(w.job(), { ref: 'main', orphan: 'pages' })).toContain('starts from nothing')
  })
})
