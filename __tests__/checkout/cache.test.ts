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
import { readBody, sendJson, serve } from '../support/http.js'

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
    expect((await cached(inputs)).stdout).toMatch(/Objects: [\d.]+ MiB from the remote\r?\nSaved/)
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
    const legs = await Promise.all(
      [1, 2, 3].map(() => cached({ 'fetch-depth': '0' }, hostedJob({ runId: generation }))),
    )
    expect([legs.flatMap(({ warnings }) => warnings), cache().entries.length]).toEqual([[], generation])
    w.remote.commit('main', { large: largeFile(`${generation}`) })
  }
})

test('after an upload that never ended, the next run saves', async () => {
  await cached()
  cache().entries[0].finished = false
  expect((await cached()).stdout).toContain('Saved')
})

test('a branch with an entry of its own catches up with the default branch', async () => {
  const on = (scope) => {
    cache().scope = scope
    return cached({ 'fetch-depth': '0' })
  }
  await on('feature')
  await on('main')
  w.remote.commit('main', { large: largeFile('newer') })
  await on('main')
  await on('feature')
  w.forge.reset()
  await on('feature')
  expect(w.forge.packs).toEqual([])
})

test('a run that may only read is told so', async () => {
  const made = await cached({}, hostedJob({ env: { ACTIONS_CACHE_MODE: 'read' } }))
  expect([made.warnings, made.stdout]).toEqual([
    [expect.stringContaining("cache-mode 'read' does not permit writes")],
    expect.not.stringContaining('Another job'),
  ])
})

test('an upload that the older protocol refuses is a warning, not a saved entry', async () => {
  const port = await serve(w.box, async (request, response) => {
    await readBody(request)
    if (request.method === 'POST') sendJson(response, 201, { cacheId: 7 })
    else response.writeHead(request.method === 'GET' ? 204 : 413).end()
  })
  const env = { ACTIONS_CACHE_SERVICE_V2: '', ACTIONS_CACHE_URL: `http://127.0.0.1:${port}/` }
  const made = await step(hostedJob(), { cache: 'true' }, { env })
  expect([made.warnings, made.stdout]).toEqual([
    [expect.stringMatching(/not saved.*413/)],
    expect.not.stringContaining('Saved'),
  ])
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
      expect.stringMatching(mode === 'full' ? /^The cache was not.*quota/ : /^The cache (is|was) not/),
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
