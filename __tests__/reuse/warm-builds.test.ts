import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  describeTree,
  exists,
  filesBelow,
  finish,
  git,
  hasFirstRelease,
  hasLfs,
  IDENTITY,
  isWindows,
  onPosix,
  read,
  sh,
  step,
  succeeded,
  testIf,
  unpackRelease,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const payload = { repository: { id: 1, default_branch: 'main' } }
const newJob = (options = {}) => w.job({ payload, env: IDENTITY, ...options })
const warm = (job, inputs = {}) =>
  step(job, { store: w.store, cleanup: 'recycle', clean: 'false', artifact: 'none', ...inputs })
const timeOf = (...parts) => fs.statSync(path.join(...parts)).mtimeMs
/** On Windows, a copy keeps a file's time only to the millisecond. */
const copied = (times) => (isWindows ? times.map((time) => expect.closeTo(time, -1)) : times)

/** Runs a job that writes `build/out`. Returns the output that it found. */
async function build(output, jobOptions = {}, inputs = {}) {
  const job = newJob(jobOptions)
  const { path: folder } = await warm(job, inputs)
  const found = exists(folder, 'build/out') ? read(folder, 'build/out') : undefined
  write(folder, { 'build/out': output })
  await finish(job)
  return found
}

test.each([{}, { path: '.' }, { path: '.', 'sparse-checkout': 'src', 'persist-credentials': 'true' }])(
  'the next build, on another runner, gets the output and the times, and only changed files are newer (%j)',
  async (inputs) => {
    const first = newJob()
    const made = await warm(first, inputs)
    write(made.path, { 'build/out': 'built', 'top.log': 'built', 'untracked.txt': 'x' })
    const times = ['README.md', 'build/out', 'top.log'].map((file) => timeOf(made.path, file))
    await finish(first)
    for (const round of [1, 2]) {
      w.remote.commit('main', { 'src/app.txt': `${round}\n` })
      const job = newJob()
      const { path: folder } = await warm(job, inputs)
      expect(['README.md', 'build/out', 'top.log'].map((file) => timeOf(folder, file))).toEqual(copied(times))
      expect(git(folder, 'diff-files', '--name-only')).toBe('')
      expect(timeOf(folder, 'src/app.txt')).toBeGreaterThan(Math.max(...times))
      expect([git(folder, 'status', '--porcelain'), read(folder, 'src/app.txt')]).toEqual(['', `${round}\n`])
      await finish(job)
    }
  },
)

onPosix('output from the future cannot hide a source that has changed', async () => {
  const first = newJob()
  await sh(first, 'mkdir build; touch -t 209901010000 build/out', (await warm(first)).path)
  await finish(first)
  w.remote.commit('main', { 'README.md': 'newer\n' })
  const { path: folder } = await warm(newJob())
  expect(timeOf(folder, 'README.md')).toBeGreaterThan(timeOf(folder, 'build/out'))
})

testIf(hasLfs)('submodules and LFS files keep their times and their output', async () => {
  const library = w.forge.createRemote('acme/lib')
  w.remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
    lib: { gitlink: library.tip() },
    '.gitattributes': '*.bin filter=lfs\n',
    'data.bin': w.remote.lfsPointer('content\n'),
  })
  const inputs = { path: '.', submodules: 'true', lfs: 'true' }
  const kept = ['data.bin', 'lib/README.md', 'lib/build/out']
  const first = newJob({ serverUrl: w.forge.ipUrl })
  await warm(first, inputs)
  write(first.workspace, { 'lib/build/out': 'built', 'lib/stray': 'x' })
  const times = kept.map((file) => timeOf(first.workspace, file))
  await finish(first)
  w.remote.commit('main', { lib: { gitlink: library.commit('main', { 'src/app.txt': 'newer\n' }) } })
  const job = newJob({ serverUrl: w.forge.ipUrl })
  await warm(job, inputs)
  expect(kept.map((file) => timeOf(job.workspace, file))).toEqual(copied(times))
  expect([
    await sh(job, 'git status --porcelain; cat lib/src/app.txt; git lfs fsck'),
    w.forge.lfsDownloads,
  ]).toEqual(['newer\nGit LFS fsck OK', 1])
})

test('without clean: false, such worktrees are recycled too, and equal fresh ones', async () => {
  const library = w.forge.createRemote('acme/lib')
  w.remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
    lib: { gitlink: library.tip() },
  })
  const inputs = { submodules: 'true', clean: 'true' }
  const first = newJob()
  const made = await warm(first, inputs)
  const fresh = describeTree(made.path)
  write(made.path, { 'lib/build/out': 'built', 'lib/README.md': 'edited' })
  await finish(first)
  const again = await warm(newJob(), inputs)
  expect([
    again.stdout.includes('from recycled files'),
    describeTree(again.path),
    git(again.path, 'status', '--porcelain'),
  ]).toEqual([true, fresh, ''])
})

test('output goes only to the same job with the same recycle-key that asks for it', async () => {
  await build('gcc', {}, { 'recycle-key': 'gcc' })
  const others = [
    [{ name: 'lint' }, { 'recycle-key': 'gcc' }],
    [{}, { 'recycle-key': 'clang' }],
    [{}, { 'recycle-key': 'gcc', clean: 'true' }],
    [{}, { 'recycle-key': 'gcc', cleanup: 'remove' }],
  ]
  for (const [job, inputs] of others) expect(await build('other', job, inputs)).toBeUndefined()
  expect(await build('gcc', {}, { 'recycle-key': 'gcc' })).toBe('gcc')
})

test("a branch gets its own output or else the default branch's, and never a pull request's", async () => {
  w.remote.pullRequest(7, { pr: 'x' })
  const [dev, pull] = [{ ref: 'refs/heads/dev' }, { ref: 'refs/pull/7/merge' }]
  expect([
    await build('pull', pull),
    await build('pull builds main', pull, { ref: 'main' }),
    await build('dev', dev),
    await build('main'),
  ]).toEqual([undefined, undefined, undefined, undefined])
  expect([await build('dev', dev), await build('pull', pull)]).toEqual(['dev', 'pull'])
  w.remote.commit('topic')
  expect(await build('topic', { ref: 'refs/heads/topic' })).toBe('main')
})

test('of several, the nearest commit is taken', async () => {
  const near = w.remote.tip()
  const far = w.remote.commit('main', { a: 'a', b: 'b', c: 'c' })
  const jobs = [near, far].map((sha) => newJob({ sha }))
  for (const job of jobs) write((await warm(job)).path, { 'build/out': job.env.GITHUB_SHA })
  for (const job of jobs) await finish(job)
  expect(await build('', { sha: w.remote.commit('main', { d: 'd' }, { from: near }) })).toBe(near)
})

const recycledFiles = () => filesBelow(w.store).filter((file) => /\.pool[^/\\]*[/\\].*tree/.test(file))

test('an ignored folder stays whole, and a credential file that stands alone does not', async () => {
  w.remote.commit('main', { '.gitignore': 'build/\n.env\n.aws/\n' })
  const job = newJob()
  const inBuild = { 'build/out': 'x', 'build/test.key': 'a fixture', 'build/.env': 'A=1' }
  write((await warm(job)).path, { ...inBuild, '.env': 'A=1', '.aws/credentials': 'x' })
  await finish(job)
  const { path: folder } = await warm(newJob())
  expect(git(folder, 'ls-files', '--others').split('\n')).toEqual(Object.keys(inBuild).sort())
})

test("output that holds the job's token is not recycled at all, and the log says where", async () => {
  const job = newJob()
  write((await warm(job)).path, { 'build/out': 'x', 'build/log.txt': `got ${w.forge.token}` })
  expect((await finish(job)).stdout).toContain("build/log.txt holds the job's token")
  expect(recycledFiles().filter((file) => file.includes(`${path.sep}build${path.sep}`))).toEqual([])
})

test('the log and the summary say whether the build starts warm, from which commit, or why not', async () => {
  const runner = w.runner()
  const says = async (job) => {
    const { path: folder, stdout, summary } = await warm(job)
    write(folder, { 'build/out': `built in ${folder}` })
    await finish(job)
    const line = /starts (warm|cold).*/.exec(stdout)?.[0]
    expect(summary).toContain(line?.slice(0, 11))
    return line
  }
  expect(await says(runner.job({ payload }))).toMatch(/^starts cold: no successful run/)
  expect(await says(newJob())).toMatch(/^starts cold: .* was built in .*, and build.out names that path/)
  expect(await says(runner.job({ payload }))).toMatch(
    `of build output from main at ${w.remote.tip().slice(0, 7)}`,
  )
})

test.each(['dies', 'keeps its worktree'])(
  "main never gets what a pull request's job left that %s",
  async (end) => {
    w.remote.pullRequest(7, { pr: 'x' })
    const runner = w.runner()
    const buildsMain = async () => {
      const job = runner.job({ payload })
      await warm(job, { path: '.' })
      const found = await sh(job, 'cat build/* || true; mkdir -p build; echo main > build/out')
      await finish(job)
      return found
    }
    await buildsMain()
    const pull = runner.job({ payload, ref: 'refs/pull/7/merge' })
    await warm(pull, { path: '.', cleanup: end === 'dies' ? 'recycle' : 'keep' })
    write(pull.workspace, { 'build/out': 'pull', 'build/more': 'pull' })
    await (end === 'dies' ? pull.abandon() : finish(pull))
    expect(await buildsMain()).toBe('main')
  },
)

test("the default branch's output outlasts the jobs that start from it, and is evicted last", async () => {
  const [megabyte, limit] = ['m'.repeat(1_000_000), { 'recycle-max-size': '2.5MB' }]
  await build(megabyte, {}, limit)
  for (const number of [7, 8]) {
    w.remote.pullRequest(number, { pr: 'x' })
    expect(await build('p'.repeat(1_000_000), { ref: `refs/pull/${number}/merge` }, limit)).toBe(megabyte)
  }
  const failing = newJob()
  await warm(failing, limit)
  await finish(failing, { status: 'failure' })
  expect([await build('', { ref: 'refs/pull/7/merge' }), await build('')]).toEqual([megabyte, megabyte])
})

test('output with hard links from elsewhere stays warm, and no longer changes with them', async () => {
  const shared = w.box.path('package-store', 'index.js')
  write(path.dirname(shared), { 'index.js': 'package' })
  const job = newJob()
  const { path: folder } = await warm(job)
  fs.mkdirSync(path.join(folder, 'build'))
  fs.linkSync(shared, path.join(folder, 'build/out'))
  await finish(job)
  fs.linkSync(shared, `${shared}.again`)
  fs.writeFileSync(shared, 'changed')
  expect(await build('')).toBe('package')
})

test('a job that switched to another branch leaves no output', async () => {
  const job = newJob()
  const { path: folder } = await warm(job, { 'fetch-depth': 0 })
  await sh(job, 'git checkout -q origin/dev; mkdir build; echo dev > build/out', folder)
  await finish(job)
  expect(await build('')).toBeUndefined()
})

test('new attributes rewrite every file, and what is not ignored any more, or never was, goes', async () => {
  const job = newJob()
  const made = await warm(job)
  write(made.path, { 'build/out': 'built', 'top.log': 'built' })
  fs.mkdirSync(path.join(made.path, 'empty'))
  await finish(job)
  w.remote.commit('main', { '.gitattributes': '*.txt eol=crlf\n', '.gitignore': 'build/\n' })
  const { path: folder } = await warm(newJob())
  expect(exists(folder, 'empty')).toBe(false)
  expect([read(folder, 'src/app.txt'), git(folder, 'ls-files', '--others')]).toEqual([
    'one\r\ntwo\r\nthree\r\n',
    'build/out',
  ])
})

test('on the command line, output needs a known pipeline, step and branch, and a job that succeeded', async () => {
  let jobs = 0
  const found = async (variables, ...status) => {
    const env = { CI: 'true', ...variables(`job-${++jobs}`) }
    const where = ['--repository', w.remote.dir, '--store', w.store, '--json']
    const run = async (...args) => succeeded(await w.cli(w.box.folder('agent'), [...args, ...where], { env }))
    const folder = (await run('create', 'main', '--cleanup', 'recycle', '--no-clean')).json().path
    const hadOutput = exists(folder, 'build/out')
    write(folder, { 'build/out': 'built' })
    await run('cleanup', ...status)
    return hadOutput
  }
  const unknown = (id) => ({ TRAVIS_JOB_ID: id })
  const buildkite = (step, pull) => (id) => ({
    BUILDKITE_JOB_ID: id,
    BUILDKITE_PIPELINE_SLUG: 'app',
    BUILDKITE_BRANCH: 'main',
    BUILDKITE_STEP_KEY: step,
    BUILDKITE_PULL_REQUEST: pull,
  })
  const success = ['--job-status', 'success']
  expect([
    await found(unknown, ...success),
    await found(unknown, ...success),
    await found(buildkite('release', '7'), ...success),
    await found(buildkite('release', 'false')),
    await found(buildkite('release', 'false'), ...success),
    await found(buildkite('release', 'false')),
  ]).toEqual([false, false, false, false, false, true])
})

testIf(hasFirstRelease).each(['dc92a32', 'fe7eaa3'])('files that %s recycled are used', async (release) => {
  const first = newJob()
  const made = await step(
    first,
    { store: w.store, cleanup: 'recycle' },
    { actionDir: unpackRelease(w.box, release) },
  )
  const time = timeOf(made.path, 'src/app.txt')
  await finish(first)
  const { path: folder } = await warm(newJob(), { ref: 'dev' })
  expect([timeOf(folder, 'src/app.txt'), read(folder, 'README.md')]).toEqual([time, 'dev\n'])
})

testIf(hasFirstRelease)("output that fe7eaa3 recycled may be a failed job's, so it is dropped", async () => {
  const first = newJob()
  const inputs = { store: w.store, cleanup: 'recycle', clean: 'false' }
  write((await step(first, inputs, { actionDir: unpackRelease(w.box, 'fe7eaa3') })).path, {
    'build/old': 'x',
  })
  await finish(first, { status: 'failure' })
  const oldOutput = () => recycledFiles().filter((file) => file.endsWith('old'))
  expect(oldOutput()).toHaveLength(1)
  await build('new')
  expect([oldOutput(), await build('')]).toEqual([[], 'new'])
})

test('the pool keeps the newest that fit in recycle-max-size', async () => {
  const megabyte = 'x'.repeat(1_000_000)
  for (const key of ['a', 'b', 'c'])
    await build(megabyte, {}, { 'recycle-key': key, 'recycle-max-size': '2.5MB' })
  expect([await build('', {}, { 'recycle-key': 'a' }), await build('', {}, { 'recycle-key': 'b' })]).toEqual([
    undefined,
    megabyte,
  ])
})
