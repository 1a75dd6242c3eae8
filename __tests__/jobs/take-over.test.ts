import { describe, expect } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  checkoutAction,
  describeTree,
  finish,
  hasLfs,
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
