import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  describeTree,
  exists,
  filesBelow,
  finish,
  git,
  hasLfs,
  IDENTITY,
  onPosix,
  read,
  sh,
  step,
  testIf,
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
      expect(['README.md', 'build/out', 'top.log'].map((file) => timeOf(folder, file))).toEqual(times)
      expect(timeOf(folder, 'src/app.txt')).toBeGreaterThan(Math.max(...times))
      expect([git(folder, 'status', '--porcelain'), read(folder, 'src/app.txt')]).toEqual(['', `${round}\n`])
      await finish(job)
    }
  },
)

onPosix(
  'a source that was swapped during the build, or output from the future, cannot make a build wrong',
  async () => {
    const first = newJob()
    const made = await warm(first)
    await sh(
      first,
      'cp -p README.md ../saved; echo other > README.md; mkdir build; touch -t 209901010000 build/out; cp -p ../saved README.md',
      made.path,
    )
    await finish(first)
    const { path: folder } = await warm(newJob())
    expect(timeOf(folder, 'README.md')).toBeGreaterThan(timeOf(folder, 'build/out'))
  },
)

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
  expect(kept.map((file) => timeOf(job.workspace, file))).toEqual(times)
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
    again.stdout.includes('Recycled'),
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

test('credential files and files that hold a token never stay', async () => {
  const job = newJob()
  write((await warm(job)).path, {
    'build/out': 'x',
    'build/ca.pem': 'a certificate',
    'build/.env': 'A=1',
    'build/log.txt': `got ${w.forge.token}`,
  })
  await finish(job)
  expect(
    filesBelow(w.store)
      .filter((file) => file.includes(`${path.sep}build${path.sep}`))
      .map((file) => path.basename(file))
      .sort(),
  ).toEqual(['ca.pem', 'out'])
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
