import { describe, expect } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  checkoutAction,
  describeTree,
  exists,
  finish,
  hasLfs,
  isBackedUp,
  largeFile,
  onPosix,
  read,
  sh,
  step,
  testIf,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const MODULES = '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n'

function addLibrary(files: (library) => object = () => ({})) {
  const library = w.forge.createRemote('acme/lib', { public: true })
  w.remote.commit('main', {
    '.gitmodules': MODULES,
    lib: { gitlink: library.commit('main', files(library)) },
  })
}

const lfsFiles = (remote) => ({
  '.gitattributes': '*.bin filter=lfs\n',
  'data.bin': remote.lfsPointer('content\n'),
})

describe.each(['keep', 'recycle'])('after a job with cleanup: %s', (cleanup) => {
  /** Returns a function that starts the runner's next job. */
  async function after(inputs, script = 'true') {
    const runner = w.runner()
    const begin = async (asked) => {
      const job = runner.job({ serverUrl: w.forge.ipUrl })
      await step(job, { store: w.store, path: '.', cleanup, artifact: 'none', ...asked })
      return job
    }
    const first = await begin(inputs)
    await sh(first, script)
    await finish(first)
    return begin
  }

  onPosix('a submodule that becomes a plain folder leaves none of its files', async () => {
    addLibrary()
    const next = await after({ submodules: 'true' })
    w.remote.commit('main', { lib: null, 'lib/plain.txt': 'plain\n' })
    expect(fs.readdirSync(path.join((await next({ submodules: 'true' })).workspace, 'lib'))).toEqual([
      'plain.txt',
    ])
  })

  testIf(hasLfs).each(['true', 'false'])(
    "a submodule's LFS pointers become files (clean: %s)",
    async (clean) => {
      addLibrary(lfsFiles)
      const next = await after({ submodules: 'true', clean })
      const job = await next({ submodules: 'true', clean, lfs: 'true' })
      expect(read(job.workspace, 'lib/data.bin')).toBe('content\n')
    },
  )

  testIf(hasLfs)('a file that .lfsconfig no longer excludes gets its content', async () => {
    w.remote.commit('main', { ...lfsFiles(w.remote), '.lfsconfig': '[lfs]\n\tfetchexclude = data.bin\n' })
    const next = await after({ lfs: 'true' }, 'grep -q oid data.bin')
    w.remote.commit('main', { '.lfsconfig': null })
    expect(read((await next({ lfs: 'true' })).workspace, 'data.bin')).toBe('content\n')
  })

  onPosix('what git calls unchanged is written again if the job touched it, and the rest stays', async () => {
    const mischief = `chmod 600 .gitignore; chmod 700 src; mkfifo src/pipe
      echo '* eol=crlf' > .gitattributes; rm README.md; git checkout README.md; rm .gitattributes`
    const next = await after({}, `ls -i src/app.txt > ../inode; ${mischief}`)
    const look = 'ls -lAR . --ignore=.git --time-style=+ | grep -v total'
    const [job, cold] = [await next({}), w.job()]
    await step(cold, { path: '.' })
    expect(describeTree(job.workspace)).toEqual(describeTree(cold.workspace))
    if (process.platform === 'linux') expect(await sh(job, look)).toBe(await sh(cold, look))
    expect(await sh(job, 'ls -i src/app.txt')).toBe(await sh(job, 'cat ../inode'))
  })
})

onPosix('with clean: false, a submodule that a step checked out keeps its build', async () => {
  addLibrary()
  const runner = w.runner()
  for (const script of ['mkdir lib/build; echo built > lib/build/out', 'test -f lib/build/out']) {
    const job = runner.job()
    await step(job, { clean: 'false' }, checkoutAction)
    expect(await sh(job, `git submodule update -q --init; ${script}; git status -s`)).toBe('')
    await finish(job)
  }
})

onPosix('with clean: false, a kept submodule keeps its build and the times of unchanged files', async () => {
  addLibrary()
  const [runner, times] = [w.runner(), []]
  for (const script of ['mkdir lib/build; echo built > lib/build/out', 'test -f lib/build/out']) {
    const job = runner.job()
    await step(job, { clean: 'false', submodules: 'true' }, checkoutAction)
    expect(await sh(job, `${script}; git -C lib diff-files; git status -s`)).toBe('')
    times.push(fs.statSync(path.join(job.workspace, 'lib/README.md')).mtimeMs)
    await finish(job)
  }
  expect(times[1]).toBe(times[0])
})

onPosix("an earlier job's filter is not run, so it may be gone", async () => {
  w.remote.commit('main', { '.gitattributes': '*.txt filter=crypt\n' })
  const [runner, ran] = [w.runner(), w.box.path('ran')]
  const first = runner.job()
  await step(first, { store: w.store }, checkoutAction)
  await sh(
    first,
    `git config filter.crypt.clean 'touch ${ran}; false'; git config filter.crypt.required true
    touch -t 202001010000 src/app.txt; echo edit > README.md`,
  )
  first.abandon()
  const job = runner.job()
  await step(job, { store: w.store }, checkoutAction)
  expect([exists(ran), isBackedUp(job.workspace, 'edit\n'), await sh(job, 'git status -s')]).toEqual([
    false,
    true,
    '',
  ])
})

onPosix('the backup of a sparse checkout downloads none of the files that it left out', async () => {
  w.remote.commit('main', { '.gitattributes': '*.txt text\n', 'docs/guide.txt': 'guide\n' })
  const job = w.job()
  await step(job, { store: w.store, path: '.', 'sparse-checkout': 'src', cleanup: 'keep' })
  await sh(job, "echo edit > README.md; printf 'one\\r\\ntwo\\r\\nthree\\r\\n' > src/app.txt; git add src")
  w.forge.reset()
  expect((await finish(job)).stdout).toMatch(/Backed up .*: 2 files/)
  expect(w.forge.packs).toEqual([])
})

onPosix.each([
  ['tree:0', 'blob:none', 'git log --raw --no-renames'],
  ['blob:none', 'blob:limit=1k', 'git log -p -- README.md'],
])('a job with filter %s leaves one with %s nothing to fetch later', async (first, second, offline) => {
  for (const round of ['one', 'two'])
    w.remote.commit('main', { 'README.md': round, [`src/${round}/file`]: round })
  w.remote.commit('main', { large: largeFile() })
  for (const filter of [first, first, second]) {
    const job = w.job()
    await step(
      job,
      { store: w.store, filter, 'fetch-depth': 0, 'persist-credentials': 'false' },
      checkoutAction,
    )
    if (filter === second) expect(await sh(job, offline)).toContain('README.md')
    await finish(job)
  }
})

onPosix('a kept clone without trees is taken over for a commit that it has never seen', async () => {
  const runner = w.runner()
  for (const content of ['one', 'two']) {
    w.remote.commit('main', { 'src/app.txt': content })
    const job = runner.job()
    await step(job, { store: w.store, filter: 'tree:0' }, checkoutAction)
    expect(await sh(job, 'mkdir build; touch build/out; cat src/app.txt')).toBe(content)
    await finish(job)
  }
})
