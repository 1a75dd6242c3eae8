import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backups,
  checkoutAction,
  commonDirOf,
  finish,
  git,
  hasLfs,
  homeOf,
  IDENTITY,
  isBackedUp,
  jobEntriesOf,
  onPosix,
  read,
  refusal,
  removeTree,
  sh,
  sleep,
  step,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const checkout = (job, inputs = {}) => step(job, inputs, checkoutAction)
const refsOf = (folder) => git(folder, 'for-each-ref', '--format=%(refname)').split('\n').filter(Boolean)
const headOf = (folder) => git(folder, 'rev-parse', '--symbolic-full-name', 'HEAD')

onPosix(
  'by default it leaves the workspace on the branch, able to push, and in place at the end',
  async () => {
    const job = w.job({ env: IDENTITY })
    const made = await checkout(job)
    expect(made.outputs).toEqual({
      ref: 'refs/heads/main',
      commit: w.remote.tip(),
      path: job.workspace,
      'cache-hit': 'false',
      warm: 'false',
    })
    expect([headOf(job.workspace), refsOf(job.workspace)]).toEqual([
      'refs/heads/main',
      ['refs/heads/main', 'refs/remotes/origin/main'],
    ])
    await sh(job, 'git commit -q --allow-empty -m Pushed && git push -q')
    expect(w.remote.git('log', '-1', '--format=%s')).toBe('Pushed')
    expect((await finish(job)).summary).toBe('')
    expect([read(job.workspace, 'README.md'), headOf(job.workspace)]).toEqual(['main\n', 'refs/heads/main'])
  },
)

test('changes are backed up at the end, and no artifact is uploaded', async () => {
  const job = w.job()
  await checkout(job)
  write(job.workspace, { x: 'changed\n' })
  await finish(job)
  expect([isBackedUp(job.workspace, 'changed\n'), w.artifacts.uploaded, read(job.workspace, 'x')]).toEqual([
    true,
    [],
    'changed\n',
  ])
})

test('it writes the refs, HEAD and ref output that actions/checkout does', async () => {
  w.remote.setRef('dev-2', 'dev')
  w.remote.tag('v1', 'main', 'One')
  w.remote.pullRequest(7, { pr: 'x' })
  const eventCommit = w.remote.tip()
  w.remote.commit('main')
  const cases = [
    [
      {},
      { ref: 'dev' },
      'dev',
      'refs/heads/dev',
      ['heads/dev', 'remotes/origin/dev', 'remotes/origin/dev-2'],
    ],
    [{}, { ref: 'refs/heads/dev' }, 'refs/heads/dev', 'refs/heads/dev', ['heads/dev', 'remotes/origin/dev']],
    [{}, { ref: w.remote.tip('dev') }, '', 'HEAD', []],
    [{ ref: 'refs/tags/v1' }, {}, 'refs/tags/v1', 'HEAD', ['tags/v1']],
    [{ ref: 'refs/pull/7/merge' }, {}, 'refs/pull/7/merge', 'HEAD', ['remotes/pull/7/merge']],
    [{}, { ref: 'refs/pull/7/head' }, 'refs/pull/7/head', 'HEAD', ['remotes/pull/7/head']],
  ]
  for (const [event, inputs, output, head, refs] of cases) {
    const made = await checkout(w.job(event), { ...inputs, store: w.store })
    expect([made.outputs.ref, headOf(made.path), refsOf(made.path)]).toEqual([
      output,
      head,
      refs.map((ref) => `refs/${ref}`),
    ])
  }
  const late = await checkout(w.job({ sha: eventCommit }), { 'fetch-depth': '0', store: w.store })
  expect(git(late.path, 'rev-parse', 'origin/main')).toBe(eventCommit)
})

test('with all history on a warm store, it has the refs of a new clone after any change to the remote', async () => {
  w.remote.tag('v1', 'main', 'One')
  const changes = [
    () => {},
    () => {},
    () => w.remote.commit('dev'),
    () => w.remote.tag('v2', 'main', 'A new tag on a known commit'),
    () => w.remote.setRef('dev', 'dev~1'),
    () => w.remote.deleteRef('dev'),
    () => w.remote.deleteRef('refs/tags/v1'),
  ]
  const tipsOf = (folder) =>
    git(folder, 'for-each-ref', '--format=%(objectname) %(refname)')
      .split('\n')
      .filter((line) => !line.endsWith('/HEAD'))
  for (const change of changes) {
    change()
    const made = await checkout(w.job(), { 'fetch-depth': '0', store: w.store })
    expect(tipsOf(made.path)).toEqual(tipsOf(w.remote.clone()))
    git(made.path, 'fsck', '--connectivity-only')
  }
})

test('every path is a clone of its own, and the next job starts without the inner ones', async () => {
  w.forge.createRemote('acme/tools')
  const runner = w.runner()
  const job = runner.job()
  const made = [
    await checkout(job),
    await checkout(job, { path: 'again' }),
    await checkout(job, { repository: 'acme/tools', path: 'tools' }),
  ]
  expect(made.map(({ path: folder }) => [commonDirOf(folder), headOf(folder)])).toEqual(
    made.map(({ path: folder }) => [path.join(folder, '.git'), 'refs/heads/main']),
  )
  expect(made[2].outputs.ref).toBe('refs/heads/main')
  await finish(job)
  expect(await backups(job.workspace)).toEqual([])
  const tools = homeOf(made[2].path)
  write(made[2].path, { late: 'late\n' })
  await checkout(runner.job())
  expect([
    git(job.workspace, 'status', '--porcelain'),
    isBackedUp(tools, 'late\n'),
    jobEntriesOf(homeOf(job.workspace)).length,
  ]).toEqual(['', true, 1])
})

test('a second checkout at the same path switches that clone', async () => {
  const job = w.job()
  await checkout(job)
  git(job.workspace, 'config', 'user.name', 'Kept')
  await checkout(job, { ref: 'dev' })
  expect([headOf(job.workspace), git(job.workspace, 'config', '--local', 'user.name')]).toEqual([
    'refs/heads/dev',
    'Kept',
  ])
  await finish(job)
})

test('clean: false keeps untracked and ignored files, and drops edits', async () => {
  const runner = w.runner()
  const first = runner.job()
  await checkout(first)
  write(first.workspace, { 'README.md': 'edited', untracked: 'u', 'x.log': 'i' })
  await finish(first)
  await checkout(runner.job(), { clean: 'false' })
  expect(git(first.workspace, 'status', '--porcelain', '--ignored')).toBe('?? untracked\n!! x.log')
})

test("it replaces actions/checkout's clone, after backing up what only that had", async () => {
  w.remote.tag('v1')
  const job = w.job()
  w.remote.clone(job.workspace)
  write(job.workspace, { 'README.md': 'stashed\n' })
  git(job.workspace, 'stash')
  git(job.workspace, 'config', 'user.name', 'Earlier')
  write(job.workspace, { untracked: 'untracked\n', 'x.log': 'cache' })
  await checkout(job, { store: w.store, clean: 'false' })
  expect([
    refsOf(job.workspace),
    read(job.workspace, '.git/config').includes('Earlier'),
    read(job.workspace, 'x.log'),
  ]).toEqual([['refs/heads/main', 'refs/remotes/origin/main'], false, 'cache'])
  expect(['stashed\n', 'untracked\n'].map((text) => isBackedUp(job.workspace, text))).toEqual([true, true])
  expect((await finish(job)).summary).not.toContain('tag')
})

test("it backs up and clears this job's files and another repository's clone, but not a folder elsewhere", async () => {
  const job = w.job()
  w.forge.createRemote('acme/tools').clone(job.workspace)
  write(job.workspace, { 'notes.txt': 'notes\n' })
  await checkout(job)
  expect([
    git(job.workspace, 'status', '--porcelain'),
    git(job.workspace, 'remote', 'get-url', 'origin'),
  ]).toEqual(['', w.remote.url])
  expect(isBackedUp(job.workspace, 'notes\n')).toBe(true)
  write(w.box.path('theirs'), { 'thesis.txt': 'x' })
  expect(await refusal(job, { path: w.box.path('theirs') }, checkoutAction)).toContain('left alone')
})

test('the main action links to its clone, and to one that actions/checkout has fetched into since', async () => {
  const runner = w.runner()
  const first = runner.job()
  const gitDir = path.join((await checkout(first)).path, '.git')
  expect(commonDirOf((await step(first, { ref: 'dev' })).path)).toBe(gitDir)
  await finish(first)
  const second = runner.job()
  expect(commonDirOf((await step(second, { ref: 'dev' })).path)).not.toBe(gitDir)
  await finish(second)
  const third = runner.job()
  await sleep(20)
  git(third.workspace, 'fetch', w.remote.dir, 'main')
  expect(commonDirOf((await step(third, { ref: 'dev' })).path)).toBe(gitDir)
})

onPosix('submodules are ordinary ones: a copy works, and each can push', async () => {
  const library = w.forge.createRemote('acme/lib')
  w.remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
    lib: { gitlink: library.tip('dev') },
  })
  const job = w.job({ env: IDENTITY })
  await checkout(job, { submodules: 'true', store: w.store })
  expect(await sh(job, 'git submodule status; git -C lib for-each-ref --format="%(refname)"')).toMatch(
    /^\w{40} lib.*\nrefs\/heads\/main\nrefs\/remotes\/origin\/HEAD\nrefs\/remotes\/origin\/main$/,
  )
  await sh(job, 'cd lib && git push -q origin HEAD:refs/heads/pushed')
  await finish(job)
  expect(await backups(job.workspace)).toEqual([])
  fs.cpSync(job.workspace, w.box.path('copy'), { recursive: true })
  for (const folder of [w.store, job.workspace]) removeTree(folder)
  expect([
    git(w.box.path('copy'), 'status', '--porcelain'),
    git(w.box.path('copy/lib'), 'show', 'HEAD:dev.txt'),
  ]).toEqual(['', 'dev'])
})

testIf(hasLfs)('LFS objects are downloaded once, and a copy has its own', async () => {
  w.remote.commit('main', {
    '.gitattributes': '*.bin filter=lfs\n',
    'data.bin': w.remote.lfsPointer('content\n'),
  })
  const jobs = [1, 2].map(() => w.job({ serverUrl: w.forge.ipUrl }))
  for (const job of jobs) await checkout(job, { lfs: 'true', store: w.store })
  removeTree(w.store)
  expect([await sh(jobs[1], 'rm data.bin; git checkout -q .; cat data.bin'), w.forge.lfsDownloads]).toEqual([
    'content',
    1,
  ])
})

onPosix('it takes merge-base, guard, cleanup and the backup inputs', async () => {
  const job = w.job({ ref: 'refs/heads/dev' })
  const made = await checkout(job, {
    'merge-base': 'main',
    guard: 'true',
    cleanup: 'remove',
    artifact: 'summary',
    'backup-include': '*.log',
  })
  expect(made.outputs['merge-base']).toBe(w.remote.tip('main'))
  const store = homeOf(job.workspace)
  await sh(job, 'echo lost > README.md; git reset -q --hard; echo wanted > x.log')
  await finish(job)
  expect([
    isBackedUp(store, 'lost\n'),
    isBackedUp(store, 'wanted\n'),
    fs.readdirSync(job.workspace),
    w.artifacts.uploaded.length,
  ]).toEqual([true, true, [], 1])
})
