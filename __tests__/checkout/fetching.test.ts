import { describe, expect, test } from '@jest/globals'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  asRoot,
  chown,
  homeOf,
  describeTree,
  exists,
  expectCleanFsck,
  finish,
  git,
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

const files = (folder) => Object.keys(describeTree(folder))
const missingObjects = (folder) =>
  git(folder, 'rev-list', '--objects', '--missing=print', 'HEAD')
    .split('\n')
    .filter((line) => line.startsWith('?'))

test('fetch-tags brings the tags, which are otherwise left', async () => {
  w.remote.tag('v1', 'dev', 'One')
  expect(git((await step(w.job())).path, 'tag')).toBe('')
  expect(
    git((await step(w.job(), { 'fetch-tags': 'true' })).path, 'show', '-s', '--format=%s', 'v1^{commit}'),
  ).toBe('Work on dev')
})

test('a tag that cannot be stored costs only itself', async () => {
  const job = w.job()
  w.remote.checkout(job.workspace)
  git(job.workspace, 'tag', 'release')
  for (const tag of ['release/1', 'v1']) w.remote.tag(tag)
  expect((await step(job, { 'fetch-depth': '0' })).warnings).toEqual([
    expect.stringContaining('refs/tags/release/1 was not updated'),
  ])
  expect(git(job.workspace, 'rev-parse', 'origin/dev', 'v1')).toBe(
    `${w.remote.tip('dev')}\n${w.remote.tip('main')}`,
  )
})

test("a pull request's merge ref is pinned to the triggering commit", async () => {
  const { merge } = w.remote.pullRequest(7, { 'pr.txt': 'first\n' })
  const job = w.job({ event: 'pull_request', ref: 'refs/pull/7/merge', sha: merge })
  w.remote.pullRequest(7, { 'pr.txt': 'second\n' })
  const made = await step(job, { ref: 'a:\nb: refs/pull/7/merge\nc: pull/7/merge' })
  expect(made.json('worktrees').map(({ commit }) => commit)).toEqual([merge, merge, merge])
})

describe('sparse and partial', () => {
  const layout = { 'docs/a.md': 'a', 'lib/one/x': 'x', 'lib/two/y': 'y', 'lib/top': 't' }

  test('each worktree has its own patterns, as git would write them', async () => {
    w.remote.commit('main', layout)
    const job = w.job()
    const cone = await step(job, { ref: 'cone: main', store: w.store, 'sparse-checkout': 'lib/one/\nsrc' })
    const patterns = await step(job, {
      ref: 'patterns: main',
      store: w.store,
      'sparse-checkout': '*.md\n!/README.md',
      'sparse-checkout-cone-mode': 'false',
    })
    const full = await step(job, { ref: 'full: main', store: w.store })
    expect(files(cone.path)).toEqual(['.gitignore', 'README.md', 'lib/one/x', 'lib/top', 'src/app.txt'])
    expect(git(cone.path, 'sparse-checkout', 'list')).toBe('lib/one\nsrc')
    expect([files(patterns.path), files(full.path).length]).toEqual([['docs/a.md'], 7])
    expect([cone.warnings, full.warnings]).toEqual([[expect.stringContaining('persist-credentials')], []])
    await finish(job)
    expect(w.artifacts.uploaded).toEqual([])
  })

  test('a private one is backed up without credentials, although .gitignore is not checked out', async () => {
    const job = w.job()
    const made = await step(job, { 'sparse-checkout': '/README.md', 'sparse-checkout-cone-mode': 'false' })
    write(made.path, { 'new.txt': 'new\n', 'debug.log': 'x' })
    expect((await finish(job, { status: 'failure' })).summary).toMatch(/`new\.txt`[^]*`debug\.log`: ignored/)
  })

  test('a reused worktree goes from sparse to full and back', async () => {
    w.remote.commit('main', layout)
    const job = w.job()
    const counts = []
    for (const sparse of ['docs', '', 'lib'])
      counts.push(files((await step(job, { 'sparse-checkout': sparse })).path).length)
    expect(counts).toEqual([3, 7, 5])
  })

  test('a sparse, blobless clone gives a full worktree and stays sparse', async () => {
    w.remote.commit('main', layout)
    const job = w.job()
    w.remote.clone(job.workspace, { args: ['--filter=blob:none', '--sparse'] })
    w.remote.commit('main', { 'docs/b.md': 'b' })
    expect(files((await step(job, { ref: 'main' })).path)).toHaveLength(8)
    expect([files(job.workspace), git(job.workspace, 'config', 'core.sparseCheckout')]).toEqual([
      ['.gitignore', 'README.md'],
      'true',
    ])
  })

  test.each([false, true])('a full repository never turns partial or sparse (bare: %s)', async (bare) => {
    const clone = w.remote.clone(undefined, { bare })
    w.remote.commit('main', layout)
    const made = await step(w.job(), {
      ref: 'main',
      'repository-path': clone,
      filter: 'blob:none',
      'sparse-checkout': 'docs',
    })
    expect([
      files(made.path).length,
      missingObjects(made.path),
      git(made.path, 'status', '--porcelain'),
    ]).toEqual([3, [], ''])
    expect(git(clone, 'config', '--list')).not.toMatch(/promisor|partialclone|sparse/i)
    expect(git(clone, 'rev-parse', '--is-bare-repository')).toBe(String(bare))
  })

  test('filter leaves old blobs behind, and a job without one still gets them from the same store', async () => {
    const filtered = await step(w.job(), {
      ref: 'dev',
      store: w.store,
      filter: 'blob:none',
      'fetch-depth': '0',
    })
    expect([read(filtered.path, 'README.md'), missingObjects(filtered.path).length]).toEqual(['dev\n', 1])
    expect(
      missingObjects((await step(w.job(), { ref: 'dev', store: w.store, 'fetch-depth': '0' })).path),
    ).toEqual([])
    await step(w.job(), { command: 'prune', store: w.store })
    expectCleanFsck(filtered.path)
  })
})

describe('merge-base', () => {
  const grow = (branch, commits) =>
    Array.from({ length: commits }, (_, n) =>
      w.remote.commit(branch, { [branch]: `${n} ${Math.random()}` }),
    ).at(-1)

  test('fetches enough for a three-dot diff, and not all history', async () => {
    const fork = grow('main', 70)
    grow('topic', 20)
    grow('main', 3)
    const made = await step(w.job(), { ref: 'topic', 'merge-base': 'main', store: w.store })
    expect(made.outputs['merge-base']).toBe(fork)
    for (const base of ['main', 'origin/main'])
      expect(git(made.path, 'diff', '--name-only', `${base}...HEAD`)).toBe('topic')
    expect(git(made.path, 'rev-parse', '--is-shallow-repository')).toBe('true')
  })

  test('is not fooled by an older base that a shallow history shows first', async () => {
    const old = w.remote.tip('main')
    const best = grow('main', 1)
    grow('topic', 30)
    w.remote.commit('topic', {}, { merge: old })
    const job = w.job()
    w.remote.checkout(job.workspace)
    expect((await step(job, { ref: 'topic', 'merge-base': 'origin/main' })).outputs['merge-base']).toBe(best)
  })

  test('unrelated histories are an error', async () => {
    w.remote.commit('pages', { a: 'a' }, { from: null })
    expect(await refusal(w.job(), { ref: 'pages', 'merge-base': 'main' })).toContain('share no history')
  })
})

describe('a troubled server', () => {
  test('two failures are retried with back-off', async () => {
    w.forge.failNext(2, 503)
    const made = await step(w.job(), { 'show-progress': 'false' })
    const pauses = [...made.stdout.matchAll(/Trying again in ([\d.]+) s/g)].map((match) => Number(match[1]))
    expect([pauses.length, pauses[0] < pauses[1], read(made.path, 'README.md')]).toEqual([2, true, 'main\n'])
  })

  test('silence is retried, and ends in an error rather than a hang', async () => {
    w.forge.stallNext(1)
    expect((await step(w.job(), { 'stall-timeout': '1' })).stdout).toContain('Trying again')
    w.forge.stallNext(100)
    expect(await refusal(w.job(), { ref: 'dev', 'stall-timeout': '1' })).toMatch(
      /Gave up after 3 attempts.*'stall-timeout'/,
    )
  })

  test.each([
    [{ token: 'wrong-token' }, /Authentication failed.*Check that 'token' is valid/, 2],
    [{ token: '' }, /Authentication failed/, 1],
    [{ repository: 'acme/nothing' }, /not found.*Check 'repository'/, 2],
    [{ ref: '1'.repeat(40) }, /does not offer that commit/, 0],
  ])(
    '%j fails with the likely cause, after fewer attempts than other failures',
    async (inputs, message, retries) => {
      const result = await w.job().uses(inputs)
      expect([result.errors, result.stdout.split('Trying again').length - 1]).toEqual([
        [expect.stringMatching(message)],
        retries,
      ])
    },
  )
})

test('any git URL works: a path, a file URL, and a server URL with a base path', async () => {
  w.forge.createRemote('gitea/team/app').commit('main', { where: 'gitea' })
  const job = w.job()
  for (const repository of [w.remote.dir, pathToFileURL(w.remote.dir).href]) {
    expect((await step(w.job(), { repository, ref: 'dev' })).outputs.commit).toBe(w.remote.tip('dev'))
  }
  expect(
    read(
      (await step(job, { 'github-server-url': `${w.forge.url}/gitea/`, repository: 'team/app' })).path,
      'where',
    ),
  ).toBe('gitea')
})

asRoot('a repository of another user works, and so does git in later steps', async () => {
  const job = w.job()
  w.remote.checkout(job.workspace)
  chown(job.workspace, NOBODY)
  expect(await refusal(job, { 'set-safe-directory': 'false' })).toContain('belongs to another user')
  const made = await step(job, { ref: 'dev' })
  await step(job, { ref: 'dev', path: '.' })
  for (const folder of [made.path, job.workspace])
    expect(succeeded(await job.run('git log -1 --format=%s', folder)).stdout).toBe('Work on dev\n')
  expect(homeOf(made.path)).toBe(path.join(job.workspace, '.git'))
  write(made.path, { x: 'x' })
  await finish(job)
  expect([exists(made.path), read(w.box.home, '.gitconfig')]).toEqual([
    false,
    expect.not.stringContaining('directory'),
  ])
})
