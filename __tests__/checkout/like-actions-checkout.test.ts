import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { findProgram } from '../../src/system/fs/paths.js'
import {
  checkoutAction,
  exists,
  filesBelow,
  finish,
  git,
  IDENTITY,
  isBackedUp,
  onLinux,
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

const checkout = (job, inputs = {}) => step(job, inputs, checkoutAction)

function addSubmodule() {
  const library = w.forge.createRemote('acme/lib')
  w.remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
    lib: { gitlink: library.tip() },
  })
}

describe('a second checkout in one job', () => {
  onPosix('starts without local branches, and backs up their commits', async () => {
    const job = w.job({ env: IDENTITY })
    await checkout(job)
    await sh(job, 'git checkout -qb update; echo unpushed >x; git add x; git commit -qm X; git branch dev/x')
    const tip = w.remote.commit('main')
    await checkout(job, { ref: 'dev', 'fetch-depth': '0' })
    expect(await sh(job, 'git checkout -qb update; git checkout -q main; git rev-parse HEAD')).toBe(tip)
    expect(isBackedUp(job.workspace, 'unpushed\n')).toBe(true)
  })

  test('leaves submodules and what was built in them, whether or not it asks for them', async () => {
    addSubmodule()
    const job = w.job()
    await checkout(job, { submodules: 'true' })
    write(job.workspace, { 'lib/build/out': 'built', 'lib/README.md': 'edited\n' })
    const look = () => ['lib/build/out', 'lib/README.md'].map((file) => read(job.workspace, file))
    await checkout(job)
    expect(look()).toEqual(['built', 'edited\n'])
    await checkout(job, { submodules: 'true' })
    expect([look(), isBackedUp(job.workspace, 'edited\n')]).toEqual([['built', 'main\n'], true])
  })

  test('can put another branch of a submodule into its folder, after backing up what was there', async () => {
    addSubmodule()
    const job = w.job()
    await checkout(job, { submodules: 'true' })
    write(job.workspace, { 'lib/README.md': 'edited\n' })
    const { path: folder } = await checkout(job, { repository: 'acme/lib', ref: 'dev', path: 'lib' })
    expect([git(folder, 'status', '--porcelain', '--branch'), isBackedUp(folder, 'edited\n')]).toEqual([
      '## dev...origin/dev',
      true,
    ])
    await finish(job)
    expect(read(folder, 'dev.txt')).toBe('dev\n')
  })
})

test('FETCH_HEAD is the commit, with a depth beyond any history too', async () => {
  const { path: folder } = await checkout(w.job(), { ref: 'dev', 'fetch-depth': '99999999999' })
  expect(git(folder, 'rev-list', 'FETCH_HEAD')).toBe(w.remote.git('rev-list', 'dev'))
})

test('a tag that has moved since the event is refused', async () => {
  w.remote.tag('v1')
  const job = w.job({ ref: 'refs/tags/v1' })
  w.remote.tag('v1', 'dev')
  expect(await refusal(job, {}, checkoutAction)).toContain("The tag 'v1' does not point to")
  expect(fs.readdirSync(job.workspace)).toEqual([])
})

test("sparse patterns are switched on in the clone's own config, and off again by the next checkout", async () => {
  const job = w.job()
  const settings = () =>
    git(job.workspace, 'config', '--local', '--list').match(/^(core\.sparse|extensions\.worktree).*/gm)
  await checkout(job, { 'sparse-checkout': '/src/', 'sparse-checkout-cone-mode': 'false' })
  expect([settings(), exists(job.workspace, 'README.md')]).toEqual([['core.sparsecheckout=true'], false])
  expect(exists((await step(job, { ref: 'dev', 'persist-credentials': 'true' })).path, 'README.md')).toBe(
    true,
  )
  await checkout(job)
  expect([settings(), exists(job.workspace, 'README.md')]).toEqual([null, true])
})

test("a sparse worktree leaves no extension on in actions/checkout's clone", async () => {
  const job = w.job()
  w.remote.checkout(job.workspace)
  git(job.workspace, 'sparse-checkout', 'disable')
  git(job.workspace, 'config', '--unset', 'extensions.worktreeConfig')
  await step(job, { ref: 'dev', 'sparse-checkout': 'src' })
  await finish(job)
  expect(read(job.workspace, '.git/config')).not.toMatch(/worktreeconfig/i)
})

onLinux('names that are not UTF-8 keep their bytes, from the remote and from the store', async () => {
  const tip = w.remote.tip()
  const updates = ['heads/caf\xe9', 'tags/v\xff', 'heads/a\xe2\x80\xa8b'].map(
    (name) => `create refs/${name} ${tip}\n`,
  )
  w.box.gitBytes(w.remote.dir, ['update-ref', '--stdin'], Buffer.from(updates.join(''), 'latin1'))
  const names = (folder) =>
    w.box
      .gitBytes(folder, ['for-each-ref', '--format=%(refname)'])
      .toString('latin1')
      .replace(/.*\/HEAD\n/, '')
  for (const job of [w.job(), w.job()]) {
    await checkout(job, { 'fetch-depth': '0', store: w.store })
    expect(names(job.workspace)).toBe(names(w.remote.clone()))
    expect((await finish(job)).summary).toBe('')
  }
})

describe('without git', () => {
  function jobWithoutGit(options = {}, runner = w.runner()) {
    const bin = w.box.folder(w.box.unique('bin'))
    for (const tool of ['tar', 'gzip']) fs.symlinkSync(findProgram(tool), path.join(bin, tool))
    return runner.job({ ...options, env: { PATH: bin } })
  }

  onPosix("the event's commit comes as an archive, and what was there is moved aside", async () => {
    const commit = w.remote.commit('main', { tool: { executable: 'x' }, link: { symlink: '/nowhere' } })
    const job = jobWithoutGit()
    w.remote.commit('main', { later: '' })
    write(job.workspace, { 'notes.txt': 'notes' })
    const made = await checkout(job)
    expect(made.outputs).toEqual({
      ref: 'refs/heads/main',
      commit,
      path: job.workspace,
      'cache-hit': 'false',
      warm: 'false',
    })
    expect(made.stdout).toContain('backups are off')
    await finish(job)
    expect(fs.readdirSync(job.workspace).sort()).toEqual(['.gitignore', 'README.md', 'link', 'src', 'tool'])
    expect(filesBelow(`${job.workspace}.worktrees`).map((file) => read(file))).toEqual(['notes'])
  })

  onPosix('a ref, and the default branch of another repository, are found through the API', async () => {
    const tools = w.forge.createRemote('acme/tools')
    tools.git('symbolic-ref', 'HEAD', 'refs/heads/dev')
    const job = jobWithoutGit()
    expect((await checkout(job, { ref: 'dev' })).outputs.commit).toBe(w.remote.tip('dev'))
    expect((await checkout(job, { repository: 'acme/tools', path: 'a/b' })).outputs.ref).toBe(
      'refs/heads/dev',
    )
    expect(await refusal(job, { ref: 'dve' }, checkoutAction)).toMatch(/archive of 'dve'.*HTTP 404/)
    expect([read(job.workspace, 'dev.txt'), read(job.workspace, 'a/b/dev.txt')]).toEqual(['dev\n', 'dev\n'])
  })

  onPosix('gather and the other inputs that need git are refused, and the leg counts as failed', async () => {
    const job = jobWithoutGit()
    const inputs = {
      gather: 'true',
      submodules: 'true',
      lfs: 'true',
      'ssh-key': 'a key',
      'merge-base': 'main',
      guard: 'true',
      artifact: 'full',
      cleanup: 'remove',
    }
    for (const [input, value] of Object.entries(inputs))
      expect(await refusal(job, { [input]: value }, checkoutAction)).toContain(
        `Input '${input}': it needs git`,
      )
    await finish(job)
    expect([fs.readdirSync(job.workspace), w.forge.requests]).toEqual([[], []])
    expect(JSON.parse(w.artifacts.uploaded[0].text('leg.json')).results).toMatchObject([{ status: 'failed' }])
  })

  onPosix("a fork's code and the main action are refused", async () => {
    const { head } = w.remote.pullRequest(7, { pr: '' })
    const payload = {
      repository: { id: 1 },
      pull_request: { head: { sha: head, repo: { id: 2, full_name: 'them/app' } } },
    }
    const job = jobWithoutGit({ event: 'pull_request_target', payload })
    for (const ref of ['refs/pull/7/head', head.slice(0, 10)])
      expect(await refusal(job, { ref }, checkoutAction)).toContain("fork's pull request code")
    expect(await refusal(job)).toContain('git was not found')
    expect(fs.readdirSync(job.workspace)).toEqual([])
  })
})
