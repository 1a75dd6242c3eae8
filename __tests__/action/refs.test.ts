import { describe, expect, test } from '@jest/globals'
import path from 'node:path'
import { homeOf, isWindows, exists, finish, git, read, refusal, step, useWorld, w } from '../fixtures.js'

useWorld()

describe('which commit a ref means', () => {
  test('an empty ref is the triggering commit, even after the branch moved on', async () => {
    const job = w.job()
    const triggering = w.remote.tip('main')
    w.remote.commit('main', { 'README.md': 'later\n' })
    const made = await step(job)
    expect(made.outputs).toMatchObject({ ref: 'refs/heads/main', commit: triggering })
    expect(made.path).toBe(path.join(`${job.workspace}.worktrees`, 'main'))
    expect(read(made.path, 'README.md')).toBe('main\n')
  })

  test("the event's branch by name is its tip, and the job gets nothing of a commit that it has left", async () => {
    const job = w.job()
    const triggering = w.remote.tip('main')
    const tip = w.remote.commit('main', { 'README.md': 'later\n' })
    const made = await step(job, { ref: 'main' })
    expect([made.outputs.commit, git(made.path, 'rev-list', '--all')]).toEqual([tip, tip])
    expect(git(made.path, 'cat-file', '--batch-check', '--batch-all-objects')).not.toContain(triggering)
  })

  test('nor does it from a store that has that commit, however slow the remote is to say so', async () => {
    const late = w.job()
    const triggering = w.remote.tip('main')
    await step(w.job(), { store: w.store, ref: 'main' })
    const tip = w.remote.commit('main', { 'README.md': 'later\n' })
    w.forge.latencyMs = 500
    const made = await step(late, { store: w.store, ref: 'main', path: '.' })
    expect(git(made.path, 'cat-file', '--batch-check', '--batch-all-objects')).not.toContain(triggering)
    expect(read(made.path, '.git/shallow')).toBe(`${tip}\n`)
    git(made.path, 'fsck', '--strict')
  })

  test("the event's branch by name is refused once the remote has deleted it", async () => {
    const job = w.job({ ref: 'refs/heads/dev' })
    w.remote.deleteRef('refs/heads/dev')
    expect(await refusal(job, { ref: 'dev' })).toContain('is not a branch, tag or commit')
    await finish(job)
  })

  test("the store's branches follow the remote's, and never the event's commit alone", async () => {
    const again = w.job({ ref: 'refs/heads/dev' })
    const store = homeOf((await step(w.job(), { store: w.store, ref: ['main', 'dev'] })).path)
    const branches = () => git(store, 'for-each-ref', '--format=%(refname:short)', 'refs/remotes')
    w.remote.deleteRef('refs/heads/dev')
    w.forge.latencyMs = 500
    await step(w.job(), { store: w.store, ref: 'main' })
    expect(branches()).toBe('origin/main')
    await refusal(again, { store: w.store, ref: 'dev' })
    expect(branches()).toBe('origin/main')
  })

  test("a depth-1 clone of main gets dev's real tip, and no branch of that name", async () => {
    const job = w.job()
    w.remote.checkout(job.workspace)
    const made = await step(job, { ref: 'dev' })
    expect(git(made.path, 'rev-parse', 'HEAD')).toBe(w.remote.tip('dev'))
    expect(homeOf(made.path)).toBe(path.join(job.workspace, '.git'))
    expect(git(job.workspace, 'branch', '--format=%(refname:short)')).toBe('main')
  })

  test('main while the clone is on main is detached, and is the remote tip rather than the local copy', async () => {
    const job = w.job()
    w.remote.checkout(job.workspace)
    const tip = w.remote.commit('main', { 'new.txt': 'new\n' })
    const made = await step(job, { ref: 'main' })
    expect(made.json('worktrees')).toMatchObject([
      { name: 'main', commit: tip, branch: null, locked: false, prunable: false },
    ])
    expect(git(job.workspace, 'status', '--porcelain', '--branch')).toMatch(/^## main/)
    expect(exists(job.workspace, 'new.txt')).toBe(false)
  })

  test('every form of ref arrives in one download', async () => {
    const { remote } = w
    const loose = remote.commit('scratch', { 'loose.txt': 'x' })
    remote.commit('scratch', { 'loose.txt': 'y' })
    remote.tag('v1.0', 'dev', 'Annotated')
    remote.tag('light', 'main')
    const pull = remote.pullRequest(7, { 'pr.txt': 'pr' })
    remote.commit('refs/changes/01/1', { 'change.txt': 'c' })
    for (const version of ['1.10', '1.2', '2.0', '0.9']) remote.commit(`release/${version}`, { version })
    const ref = [
      'base: main',
      'refs/heads/dev',
      'v1.0',
      'refs/tags/light',
      loose,
      'pull/7/head',
      'refs/changes/01/1',
      'release/*',
      '!release/0.*',
    ]
    const made = await step(w.job(), { ref })
    expect(made.json('worktrees').map(({ name, commit }) => [name, commit])).toEqual([
      ['base', remote.tip('main')],
      ['dev', remote.tip('dev')],
      ['v1.0', remote.tip('dev')],
      ['light', remote.tip('main')],
      [loose.slice(0, 12), loose],
      ['pull--7--head', pull.head],
      ['changes--01--1', remote.tip('refs/changes/01/1')],
      ...['1.2', '1.10', '2.0'].map((version) => [`release--${version}`, remote.tip(`release/${version}`)]),
    ])
    expect(w.forge.packs).toHaveLength(1)
    expect(git(made.paths['v1.0'], 'describe')).toBe('v1.0')
    expect(read(made.paths['release--1.10'], 'version')).toBe('1.10')
  })

  test('a ref that exists only here works, and so do - and a revision', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    git(job.workspace, 'checkout', '-q', '-b', 'local-only')
    git(job.workspace, 'commit', '--allow-empty', '-m', 'Local')
    git(job.workspace, 'checkout', '-q', 'main')
    const local = git(job.workspace, 'rev-parse', 'local-only')
    const made = await step(job, {
      ref: ['a: local-only', 'b: -', 'c: local-only~1', `d: ${local.slice(0, 9)}`],
    })
    expect(made.json('worktrees').map(({ commit }) => commit)).toEqual([
      local,
      local,
      w.remote.tip('main'),
      local,
    ])
  })

  test('a branch that was deleted on the remote is not served from its stale copy', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    w.remote.deleteRef('dev')
    expect(await refusal(job, { ref: 'dev' })).toContain("'dev' is not a branch, tag or commit")
    expect(await refusal(job, { ref: 'origin/dev' })).toContain('is not a branch, tag or commit')
    expect(read((await step(job, { ref: 'dev', fetch: 'false' })).path, 'dev.txt')).toBe('dev\n')
  })

  test('refs whose names would collide get distinct folders', async () => {
    // Git for Windows cannot store a branch that is named like a device.
    const devices = isWindows ? [] : ['con']
    const branches = ['a/b', 'a-b', 'a--b', 'Topic', ...devices, 'x,y']
    w.remote.setRef(branches)
    w.remote.tag('a-b', 'dev')
    const made = await step(w.job(), { ref: [...branches, 'refs/tags/a-b', 'a/b'] })
    const names = Object.keys(made.paths)
    expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(branches.length + 1)
    expect(names).toEqual([
      'a--b',
      'a-b',
      expect.stringMatching(/^a--b_/),
      expect.stringMatching(/^Topic_/),
      ...devices.map(() => expect.stringMatching(/^con-_/)),
      expect.stringMatching(/^x-y_/),
      'tags--a-b',
    ])
  })

  test('a tag push brings the tag, and an empty ref of another repository is its default branch', async () => {
    w.remote.tag('v2', 'main', 'Two')
    const job = w.job({ ref: 'refs/tags/v2' })
    expect(git((await step(job)).path, 'describe')).toBe('v2')
    const other = w.forge.createRemote('acme/tools')
    other.git('symbolic-ref', 'HEAD', 'refs/heads/dev')
    expect((await step(job, { repository: 'acme/tools' })).outputs).toMatchObject({
      ref: 'dev',
      commit: other.tip('dev'),
    })
    await finish(job)
  })
})

describe('refusals, before anything changes', () => {
  test.each([
    [{ ref: 'mian' }, /Input 'ref': 'mian' is not a branch.*Did you mean 'main'\?/],
    [{ ref: 'main\nnothing/*' }, /'nothing\/\*' matches no branch or tag/],
    [{ ref: 'main\n!main' }, /exclude every ref/],
    [{ ref: 'a: main\na: dev' }, /the name 'a' is given to both/],
    [{ ref: 'a: *' }, /matches 2 refs, which cannot share the name/],
    [{ ref: 'main\ndev', path: 'x' }, /Input 'path': it is for one ref/],
    [{ ref: 'abcdef1' }, /needs its full id/],
    [{ ref: '--upload-pack=touch pwned' }, /starts with '-', like an option/],
    [{ ref: '../x: main' }, /'..\/x' cannot name a worktree/],
    [{ repository: 'ext::sh -c touch% pwned' }, /Input 'repository'.*is not a repository/],
    [{ branch: '--force' }, /Input 'branch'.*not a valid branch name/],
    [{ filter: '--upload-pack=x' }, /Input 'filter'/],
    [{ 'merge-base': '-x' }, /Input 'merge-base'/],
  ])('%j', async (inputs, message) => {
    const job = w.job()
    expect(await refusal(job, inputs)).toMatch(message)
    expect(exists(`${job.workspace}.worktrees`)).toBe(false)
  })

  test('a tag that names a blob is not checked out', async () => {
    w.remote.git('tag', 'key', w.remote.git('rev-parse', 'main:README.md'))
    expect(await refusal(w.job(), { ref: 'key' })).toContain("'key' does not name a commit")
  })
})

describe("a fork's code", () => {
  const forkEvent = (head: string, merge: string, event = 'pull_request_target') => ({
    event,
    payload: {
      repository: { id: 1 },
      pull_request: {
        head: { sha: head, repo: { id: 2, full_name: 'someone/app' } },
        merge_commit_sha: merge,
      },
      workflow_run: {
        event: 'pull_request',
        head_sha: head,
        head_repository: { id: 2, full_name: 'someone/app' },
      },
    },
  })

  test('is refused under pull_request_target however it is spelled', async () => {
    const { head, merge } = w.remote.pullRequest(7, { 'pr.txt': 'pr' })
    w.forge.createRemote('someone/app')
    const job = w.job(forkEvent(head, merge))
    const spellings = [
      { ref: 'pull/7/head' },
      { ref: 'refs/pull/7/merge' },
      { ref: 'pull/*/head' },
      { ref: head.toUpperCase() },
      { ref: `pinned: ${merge}` },
      { repository: 'Someone/App', ref: 'main' },
      { repository: `${w.forge.url}/someone/app.git` },
      { command: 'matrix', ref: 'pull/*/head' },
    ]
    for (const inputs of spellings) expect(await refusal(job, inputs)).toContain('allow-unsafe-pr-checkout')
    expect(w.forge.packs).toHaveLength(0)
    expect((await step(job)).outputs.commit).toBe(w.remote.tip('main'))
    expect((await step(job, { ref: 'pull/7/head', 'allow-unsafe-pr-checkout': 'true' })).outputs.commit).toBe(
      head,
    )
  })

  test("is this repository's own once it is merged into a branch", async () => {
    const { head, merge } = w.remote.pullRequest(7, { 'pr.txt': 'pr' })
    w.remote.setRef('main', merge)
    expect((await step(w.job(forkEvent(head, merge)), { ref: 'main' })).outputs.commit).toBe(merge)
  })

  test('is refused under workflow_run, and allowed under pull_request', async () => {
    const { head, merge } = w.remote.pullRequest(7, { 'pr.txt': 'pr' })
    expect(await refusal(w.job(forkEvent(head, merge, 'workflow_run')), { ref: head })).toContain(
      "'workflow_run' workflow",
    )
    expect((await step(w.job(forkEvent(head, merge, 'pull_request')), { ref: head })).outputs.commit).toBe(
      head,
    )
  })
})
