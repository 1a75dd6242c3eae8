import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import {
  backups,
  checkoutAction,
  describeTree,
  expectCleanFsck,
  git,
  hasLfs,
  homeOf,
  largeFile,
  onLinux,
  read,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const cache = () => w.artifacts.cache
const hostedJob = (options = {}) => w.runner({ hosted: true }).job(options)
const cached = (inputs = {}, job = hostedJob()) => step(job, { cache: 'true', ...inputs })
const namesIn = async ({ file }) =>
  succeeded(await w.box.exec('tar', ['-tf', file]))
    .stdout.split('\n')
    .filter((name) => name && !name.endsWith('/'))

beforeEach(() => void w.remote.commit('main', { large: largeFile() }))

test.each([
  { 'fetch-depth': '0' },
  { 'fetch-depth': '1' },
  { 'sparse-checkout': 'src', 'persist-credentials': 'true' },
])(
  'a new machine restores the objects, fetches the rest, and gets what a plain fetch gives (%j)',
  async (inputs) => {
    w.remote.tag('v1', 'main', 'One')
    expect((await cached(inputs)).stdout).toMatch(/Objects: [\d.]+ MiB from the remote\nSaved/)
    w.remote.commit('main', { 'src/app.txt': 'newer\n' })
    w.forge.reset()
    const made = await cached(inputs)
    expect([made.warnings, w.forge.bytes < 20_000, cache().entries.length]).toEqual([[], true, 1])
    expect(made.stdout).toMatch(/Objects: [\d.]+ MiB from the cache and .* from the remote, which saved 99%/)
    const look = (folder) => [
      describeTree(folder),
      git(folder, 'for-each-ref'),
      git(folder, 'log', '--all', '--format=%H'),
    ]
    expect(look(made.path)).toEqual(look((await step(hostedJob(), inputs)).path))
    expectCleanFsck(made.path)
  },
)

test('it is saved again once enough is new, and legs that finish together save once', async () => {
  for (const generation of [1, 2]) {
    const legs = await Promise.all([1, 2, 3].map(() => cached({ 'fetch-depth': '0' })))
    expect([legs.flatMap(({ warnings }) => warnings), cache().entries.length]).toEqual([[], generation])
    w.remote.commit('main', { large: largeFile(`${generation}`) })
  }
})

onLinux('it holds packs and a list of tips, and no backup, config or credential', async () => {
  const runner = w.runner({ hosted: true })
  write(runner.workspace, { 'left.txt': 'an earlier file\n' })
  await step(runner.job(), { cache: 'true' }, checkoutAction)
  const [entry] = cache().entries
  expect((await namesIn(entry)).map((name) => name.replace(/.*\/|-\w{40}/g, '')).sort()).toEqual([
    'contents.json',
    'pack.idx',
    'pack.pack',
  ])
  const next = await step(hostedJob(), { cache: 'true' }, checkoutAction)
  expect([
    await backups(next.path),
    git(homeOf(next.path), 'cat-file', '--batch-all-objects', '--batch'),
  ]).toEqual([[], expect.not.stringContaining('an earlier file')])
})

describe('submodules', () => {
  let library
  beforeEach(() => {
    library = w.forge.createRemote('acme/lib')
    w.remote.commit('main', {
      '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
      lib: { gitlink: library.tip() },
    })
  })

  testIf(hasLfs)('they and LFS objects come from the cache', async () => {
    w.remote.commit('main', {
      '.gitattributes': '*.bin filter=lfs\n',
      'data.bin': w.remote.lfsPointer('content\n'),
    })
    // git-lfs cannot resolve the server name that the cache client wants.
    const inputs = { submodules: 'true', lfs: 'true', 'github-server-url': w.forge.ipUrl }
    await cached(inputs)
    w.forge.reset()
    const made = await cached(inputs)
    expect([
      read(made.path, 'data.bin'),
      read(made.path, 'lib/README.md'),
      w.forge.packs,
      w.forge.lfsDownloads,
    ]).toEqual(['content\n', 'main\n', [], 0])
  })

  test("those that another token than the workflow's fetched are cached only when asked for outright", async () => {
    for (const [mode, packs] of [
      ['true', 1],
      ['any', 0],
    ]) {
      const inputs = { cache: mode, submodules: 'true', 'workflow-token': 'the-workflows-own' }
      await cached(inputs)
      w.forge.reset()
      await cached(inputs)
      expect(w.forge.packs).toHaveLength(packs)
    }
  })
})

test("another repository than the workflow's is cached only when asked for outright", async () => {
  w.forge.createRemote('acme/private')
  expect([(await cached({ repository: 'acme/private' })).warnings, cache().entries]).toEqual([
    [expect.stringContaining("'cache: any'")],
    [],
  ])
  await cached({ repository: 'acme/private', cache: 'any' })
  expect(cache().entries).toHaveLength(1)
})

test.each(['absent', 'read-only', 'full', 'silent'])(
  'a service that is %s is a warning and a plain fetch',
  async (mode) => {
    if (mode === 'absent') w.artifacts.mode = mode
    else cache().mode = mode
    const made = await cached({ 'cache-timeout': mode === 'silent' ? '2s' : undefined })
    expect([made.warnings[0], made.errors, read(made.path, 'README.md')]).toEqual([
      expect.stringMatching(/^The cache (is|was) not/),
      [],
      'main\n',
    ])
  },
)

test('a damaged entry is a warning and a plain fetch, and a new one takes its place', async () => {
  await cached()
  fs.truncateSync(cache().entries[0].file, 500_000)
  const made = await cached()
  expect([made.warnings, read(made.path, 'README.md')]).toEqual([
    [expect.stringContaining('was not restored')],
    'main\n',
  ])
  expect((await cached()).stdout).toContain('from the cache')
})

test('a store that has objects needs no cache, and the log says what it saved', async () => {
  await cached({ store: w.store })
  const made = await cached({ store: w.store })
  expect([made.stdout, cache().downloads]).toEqual([
    expect.stringMatching(/from the store and 0 B from the remote, which saved 100%/),
    0,
  ])
})
