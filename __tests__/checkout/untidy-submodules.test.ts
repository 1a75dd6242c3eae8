import { beforeEach, expect, test } from '@jest/globals'
import path from 'node:path'
import { SUBMODULE_CONFIG } from '../../src/worktree/submodules/from-store.js'
import {
  checkoutAction,
  exists,
  finish,
  Forge,
  git,
  onPosix,
  read,
  refusal,
  sh,
  step,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

let library
beforeEach(() => void (library = w.forge.createRemote('acme/lib')))

const entry = (name, folder = name, url = '../lib', more = '') =>
  `[submodule "${name}"]\n\tpath = ${folder}\n\turl = ${url}\n${more}`
const record = (gitmodules, folder = 'lib', gitlink = library.tip()) =>
  w.remote.commit('main', { '.gitmodules': gitmodules, [folder]: { gitlink } })
const checkout = async (inputs = {}, job = w.job()) =>
  (await step(job, { submodules: 'true', store: w.store, ...inputs }, checkoutAction)).path

test('stale entries for the same path and for the folder above are passed over', async () => {
  record(
    entry('before', 'vendor/lib', '../gone') + entry('vendor', 'vendor', '../gone') + entry('vendor/lib'),
    'vendor/lib',
  )
  expect(read(await checkout(), 'vendor/lib/README.md')).toBe('main\n')
})

test("an organization's SSH URL is fetched with the token", async () => {
  record(entry('lib', 'lib', 'org-4242@github.com:acme/lib.git'))
  // Without the rewrite, git must fail here and reach no host.
  const job = w.job({ payload: { repository: { owner: { id: 4242 } } }, env: { GIT_SSH_COMMAND: 'false' } })
  expect(read(await checkout({}, job), 'lib/README.md')).toBe('main\n')
})

test('with all history, a commit behind the tip comes from a server that offers only tips, once', async () => {
  record(entry('lib'))
  library.commit('main', { 'README.md': 'newer\n' })
  library.commit('dev')
  library.offerOnlyTips()
  await checkout({ 'fetch-depth': '0' })
  w.forge.reset()
  expect([read(await checkout({ 'fetch-depth': '0' }), 'lib/README.md'), w.forge.packs]).toEqual([
    'main\n',
    [],
  ])
})

test("a shallow one has its tip's tags and today's default branch, and its pull requests are not listed", async () => {
  record(entry('lib'))
  library.tag('v1', 'main', 'One')
  const pulls = Array.from({ length: 3000 }, (_, n) => `refs/pull/${n}/head`)
  const tip = library.tip()
  write(library.dir, { 'packed-refs': pulls.map((ref) => `${tip} ${ref}\n`).join('') })
  expect([git(path.join(await checkout(), 'lib'), 'describe'), w.forge.bytes < 20_000]).toEqual(['v1', true])
  library.git('symbolic-ref', 'HEAD', 'refs/heads/dev')
  expect(git(path.join(await checkout(), 'lib'), 'rev-parse', '--abbrev-ref', 'origin/HEAD')).toBe(
    'origin/dev',
  )
})

test('a remote without a default branch is left to git', async () => {
  record(entry('lib'))
  library.git('symbolic-ref', 'HEAD', 'refs/heads/gone')
  expect(read(await checkout(), 'lib/README.md')).toBe('main\n')
})

onPosix(
  "a deploy token for another server works in later steps, and the job's token does not go there",
  async () => {
    const other = await Forge.start(w.box)
    const theirs = other.createRemote('them/lib')
    record(entry('lib', 'lib', theirs.url.replace('//', `//deploy:${other.token}@`)), 'lib', theirs.tip())
    const job = w.job()
    await checkout({}, job)
    const tip = theirs.commit('main')
    expect(await sh(job, 'git submodule -q update --remote && git -C lib rev-parse HEAD')).toBe(tip)
    expect(other.requests.flatMap(({ authorization }) => authorization).join()).not.toContain(
      w.forge.basicToken,
    )
    await finish(job)
  },
)

test("in a linked worktree, later steps get each one's settings, whether the store or git cloned it", async () => {
  const headless = w.forge.createRemote('acme/headless')
  headless.git('symbolic-ref', 'HEAD', 'refs/heads/gone')
  w.remote.commit('main', { headless: { gitlink: headless.tip() } })
  record(entry('lib') + entry('headless', 'headless', '../headless'))
  const made = await step(w.job(), { submodules: 'true' })
  for (const name of ['lib', 'headless'])
    expect(git(path.join(made.path, name), 'config', '--local', '--list').split('\n')).toEqual(
      expect.arrayContaining(SUBMODULE_CONFIG.map((setting) => setting.join('='))),
    )
})

test('one outside the sparse checkout is checked out', async () => {
  record(entry('b/lib'), 'b/lib')
  expect(read(await checkout({ 'sparse-checkout': 'src' }), 'b/lib/README.md')).toBe('main\n')
})

test("update = none in the machine's config is followed, and nothing is fetched", async () => {
  record(entry('lib'))
  write(w.box.home, { '.gitconfig': '[submodule "lib"]\n\tupdate = none\n' })
  expect([exists(await checkout(), 'lib/README.md'), w.forge.packs.length]).toEqual([false, 1])
})

test("worktrees of one repository each follow their own .gitmodules, and leave a user's config alone", async () => {
  const fork = w.forge.createRemote('acme/fork')
  record(entry('lib'))
  w.remote.commit('dev', {
    '.gitmodules': entry('lib', 'lib', '../fork'),
    lib: { gitlink: fork.commit('main', { fork: '' }) },
  })
  const job = w.job()
  w.remote.checkout(job.workspace)
  const { paths } = await step(job, { ref: 'main\ndev', submodules: 'true' })
  expect([paths.main, paths.dev].map((folder) => git(folder, 'config', 'submodule.lib.url'))).toEqual([
    library.url,
    fork.url,
  ])
  expect([exists(paths.dev, 'lib/fork'), read(job.workspace, '.git/config').includes('submodule')]).toEqual([
    true,
    false,
  ])
})

test('submodule-paths chooses among them, in both actions, and a path that matches none is refused', async () => {
  w.remote.commit('main', { 'vendor/broken': { gitlink: '1'.repeat(40) }, other: { gitlink: library.tip() } })
  record(
    entry('vendor/lib') + entry('vendor/broken', 'vendor/broken', '../gone') + entry('other'),
    'vendor/lib',
  )
  const inputs = { submodules: 'true', 'submodule-paths': 'vendor\n!vendor/broken' }
  for (const folder of [await checkout(inputs), (await step(w.job(), inputs)).path])
    expect([exists(folder, 'vendor/lib/README.md'), exists(folder, 'other/README.md')]).toEqual([true, false])
  expect(await refusal(w.job(), { ...inputs, 'submodule-paths': 'other\nsrc' })).toMatch(
    /'submodule-paths'.*'src' matches no submodule/,
  )
  expect(await refusal(w.job(), { 'submodule-paths': 'other' })).toMatch(
    /'submodule-paths'.*submodules: true/,
  )
})
