import { expect, test } from '@jest/globals'
import path from 'node:path'
import {
  checkoutAction,
  cli,
  filesBelow,
  finish,
  homeOf,
  IDENTITY,
  isBackedUp,
  localClone,
  read,
  sh,
  step,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const patches = () =>
  w.artifacts.uploaded
    .flatMap(({ files }) => [...files].filter(([name]) => name.endsWith('changes.patch')))
    .map(([, content]) => String(content))

test("a step's full artifact covers what a second checkout overwrites", async () => {
  const job = w.runner({ hosted: true }).job()
  await step(job, { artifact: 'full' }, checkoutAction)
  write(job.workspace, { 'README.md': 'edit\n' })
  await step(job, { ref: 'dev' }, checkoutAction)
  await finish(job)
  expect(patches()).toEqual([expect.stringContaining('+edit')])
})

test('a job that fails uploads what an earlier backup step saved', async () => {
  const job = w.runner({ hosted: true }).job()
  await step(job, { path: '.', artifact: 'full-on-failure' })
  write(job.workspace, { note: 'work\n' })
  await step(job, { command: 'backup' })
  await job.run('rm note; exit 1')
  await finish(job)
  expect(patches()).toEqual([expect.stringContaining('+work')])
})

test.each(['rm -rf lib', 'git rm -qf lib'])(
  "after '%s', a submodule's commit is backed up",
  async (script) => {
    const lib = w.forge.createRemote('acme/lib')
    w.remote.commit('main', {
      '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
      lib: { gitlink: lib.tip('refs/heads/main') },
    })
    const job = w.job({ env: IDENTITY })
    const made = await step(job, { submodules: 'true', store: w.store })
    const home = homeOf(made.path)
    await sh(job, `git -C lib commit -q --allow-empty -m Mine; ${script}; echo work > note`, made.path)
    const { summary } = await finish(job)
    expect([isBackedUp(home, 'work\n'), summary]).toEqual([
      true,
      expect.stringContaining('.restored-modules/lib'),
    ])
  },
)

test.each(['utf16le', 'utf16be'])("the job's token is found in %s", async (encoding) => {
  const job = w.job()
  const made = await step(job, { artifact: 'full' })
  const text = Buffer.from(`token=${w.forge.token}\r\n`, 'utf16le')
  const content = encoding === 'utf16be' ? text.swap16() : text
  const home = homeOf(made.path)
  write(made.path, { 'out.txt': content, note: 'work\n' })
  await finish(job)
  expect([isBackedUp(home, content), isBackedUp(home, 'work\n')]).toEqual([false, true])
})

test('a repository inside that git cannot open is moved aside, not deleted', async () => {
  const clone = localClone()
  const made = await cli(clone, 'create', 'dev')
  w.box.git(made.path, 'clone', w.remote.dir, 'inner')
  write(made.path, { 'inner/.git/HEAD': '' })
  await cli(clone, 'remove', '-f', 'dev')
  const config = filesBelow(path.dirname(made.path)).find((file) =>
    file.endsWith(path.join('inner', '.git', 'config')),
  )
  expect(read(config)).toContain('origin')
})
