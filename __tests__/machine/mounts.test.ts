import { expect } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { deleteTree } from '../../src/system/fs/delete-tree.js'
import { removeFolder } from '../../src/system/fs/files.js'
import {
  bindMount,
  canMount,
  checkoutAction,
  cli,
  Disk,
  exists,
  finish,
  git,
  isBackedUp,
  localClone,
  mountsAt,
  read,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const withMounts = testIf(canMount)
const DATA = "the machine's own\n"

/** Mounts a folder of the machine at `target`. Returns a check that it is as it was. */
function mountData(target: string, { isOtherDisk = false } = {}) {
  const source = isOtherDisk ? new Disk(w.box, w.box.unique('disk')).root : w.box.unique('data')
  write(source, { 'app.txt': DATA })
  fs.mkdirSync(path.join(source, 'empty'))
  bindMount(w.box, source, w.box.folder(target))
  return () => expect([fs.readdirSync(source), read(source, 'app.txt')]).toEqual([['app.txt', 'empty'], DATA])
}

withMounts.each([deleteTree, removeFolder])(
  '%p deletes all around a mount, and nothing in it',
  async (remove) => {
    const tree = w.box.path('a tree')
    write(tree, { 'a/b': 'x', 'c/file': 'x', 'c/other': 'x' })
    write(w.box.root, { hosts: DATA })
    bindMount(w.box, w.box.path('hosts'), path.join(tree, 'c/file'))
    const checks = [
      mountData(path.join(tree, 'c/bind')),
      mountData(path.join(tree, 'd'), { isOtherDisk: true }),
    ]
    fs.symlinkSync(w.box.root, w.box.path('link'))
    await remove(w.box.path('link', 'a tree'))
    await remove(path.join(tree, 'd'))
    for (const check of checks) check()
    expect([fs.readdirSync(tree), fs.readdirSync(path.join(tree, 'c'))]).toEqual([
      ['c', 'd'],
      ['bind', 'file'],
    ])
  },
)

withMounts.each([
  ['build/root/data', { cleanup: 'recycle', clean: false }],
  ['not ignored', {}],
  ['src', { path: '.' }],
])('the post step moves a mount at %s aside, and reads nothing of it (%j)', async (place, inputs) => {
  const job = w.job()
  const { path: folder } = await step(job, { store: w.store, artifact: 'none', ...inputs })
  const home = path.join(w.store, fs.readdirSync(w.store)[0])
  write(folder, { 'README.md': 'edited\n' })
  const isUntouched = mountData(path.join(folder, place))
  const [post] = (await job.finish()).map(succeeded)
  expect(post.warnings).toEqual([expect.stringContaining(`Something is mounted on ${place} in ${folder}`)])
  isUntouched()
  expect([mountsAt(folder), isBackedUp(home, 'edited\n'), isBackedUp(home, DATA)]).toEqual([[], true, false])
})

withMounts(
  'where the workspace cannot be moved, the next job checks out around a mount, but never into one',
  async () => {
    const runner = w.runner()
    bindMount(w.box, runner.workspace, runner.workspace)
    const first = runner.job()
    await step(first, {}, checkoutAction)
    write(runner.workspace, { 'build/out': 'x' })
    const isUntouched = mountData(path.join(runner.workspace, 'build/data'))
    await finish(first)
    const next = runner.job()
    expect((await step(next, {}, checkoutAction)).warnings.join()).toMatch(
      /mounted on .*build.data, so that is left/,
    )
    expect([exists(runner.workspace, 'README.md'), exists(runner.workspace, 'build/out')]).toEqual([
      true,
      false,
    ])
    await finish(next)
    w.remote.commit('main', { 'build/data/app.txt': 'tracked\n' })
    const refused = await runner.job().uses({}, checkoutAction)
    expect(refused.errors).toEqual([expect.stringMatching(/where the repository has files\. Unmount it/)])
    isUntouched()
  },
)

withMounts("cleaning a person's worktree spares a mount, even in a repository inside it", async () => {
  const clone = localClone()
  await cli(clone, 'create', 'main', '--path', '.', '--detach')
  git(clone, 'init', '-q', 'vendor/lib')
  write(clone, { 'vendor/lib/file': 'x', 'build/out': 'x', 'naïve "name"': 'x' })
  const isUntouched = mountData(path.join(clone, 'vendor/lib/data'))
  await cli(clone, 'create', 'main', '--path', '.', '--detach', '--clean')
  isUntouched()
  expect(['vendor/lib/file', 'build', 'naïve "name"'].filter((file) => exists(clone, file))).toEqual([])
})

withMounts('a build on another mount of the same disk than its store says so', async () => {
  bindMount(w.box, w.box.folder(w.store), w.store)
  const job = w.job()
  const made = await step(job, { store: w.store, cleanup: 'recycle', clean: false })
  expect(made.log).toMatch(/starts cold: it is on another file system or mount than the store/)
})
