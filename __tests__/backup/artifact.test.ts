import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  cli,
  describeTree,
  exists,
  expectCleanFsck,
  git,
  localClone,
  onPosix,
  read,
  refusal,
  registeredPaths,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { privateKey } from '../support/keys.js'
import { stateOf } from './state.js'

useWorld()

/** Runs a job with `artifact: full`, and downloads what it uploaded. */
async function download(work, inputs = {}, options = {}, warnings = []) {
  const job = w.job(options)
  const made = await step(job, { artifact: 'full', ...inputs })
  const state = work(made.path, made.paths)
  const [{ summary, ...post }] = (await job.finish()).map(succeeded)
  expect(post.warnings).toEqual(warnings)
  const artifact = w.artifacts.uploaded.at(-1)
  const [zip, folder] = [`${w.box.unique('artifact')}.zip`, w.box.unique('artifact')]
  fs.writeFileSync(zip, artifact.zip)
  write(folder, Object.fromEntries(artifact.files))
  const inner = path.join(
    folder,
    fs.readdirSync(folder).find((name) => !name.startsWith('summary')),
  )
  return { zip, folder, inner, state, summary }
}

function someWork(folder: string) {
  write(folder, { 'committed.txt': 'c\n', 'dev.txt': null })
  git(folder, 'add', '.')
  git(folder, 'commit', '-m', 'Made in CI')
  write(folder, { 'README.md': 'staged\n' })
  git(folder, 'add', '.')
  write(folder, { 'README.md': 'unstaged\n', 'image.bin': Buffer.from([0, 255, 1]) })
  return stateOf(folder)
}

test.each(['zip', 'folder'])(
  'a %s restores exactly in a shallow clone that lacks the base commit',
  async (form) => {
    const artifact = await download(someWork, { ref: 'dev' })
    w.remote.commit('dev', { later: 'x' })
    const laptop = localClone({ depth: 1 })
    const restored = await cli(laptop, 'restore', artifact[form])
    expect(stateOf(restored.path)).toEqual(artifact.state)
    expectCleanFsck(laptop)
    expect(artifact.summary).toMatch(/worktree-action restore http.*\/actions\/runs\/\d+\/artifacts\/1$/m)
  },
)

test('the action restores an artifact, and stock git reads its patch and bundles', async () => {
  const artifact = await download(someWork, { ref: 'dev' })
  const job = w.job()
  expect(stateOf((await step(job, { command: 'restore', from: artifact.zip, path: 'back' })).path)).toEqual(
    artifact.state,
  )
  const clone = localClone()
  git(clone, 'fetch', path.join(artifact.inner, 'commits.bundle'), 'head')
  expect(git(clone, 'log', '-1', '--format=%s', 'FETCH_HEAD')).toBe('Made in CI')
  git(clone, 'bundle', 'verify', '-q', path.join(artifact.inner, 'backup.bundle'))
  expect(read(artifact.inner, 'changes.patch')).toMatch(/-dev\n\+unstaged[^]*\+c\n[^]*deleted file/)
})

test('where the base commit is gone, the changed files are laid over a ref', async () => {
  const { merge } = w.remote.pullRequest(7, { 'dev.txt': 'pr\n' })
  const artifact = await download(
    someWork,
    {},
    { ref: 'refs/pull/7/merge', sha: merge, event: 'pull_request' },
  )
  w.remote.deleteRef('refs/pull/7/merge')
  w.remote.git('gc', '-q', '--prune=now')
  const job = w.job()
  expect(await refusal(job, { command: 'restore', from: artifact.zip })).toMatch(
    /Input 'ref'.*base commit \w+ is gone/,
  )
  const restored = await step(job, { command: 'restore', from: artifact.zip, ref: 'dev' })
  expect(restored.warnings).toEqual([expect.stringContaining('put on top of dev')])
  expect(describeTree(restored.path)).toEqual(artifact.state.tree)
})

test('with several worktrees in it, one must be named', async () => {
  const artifact = await download(
    (_, paths) => Object.entries(paths).forEach(([name, folder]) => write(folder, { name })),
    { ref: 'main\ndev' },
  )
  const laptop = localClone()
  expect((await w.cli(laptop, ['restore', artifact.zip])).stderr).toMatch(
    /several worktrees.*'dev', 'main'|several worktrees.*'main', 'dev'/,
  )
  expect(read((await cli(laptop, 'restore', artifact.zip, '--worktree', 'dev')).path, 'name')).toBe('dev')
})

describe('secrets', () => {
  function everythingIn({ inner, folder }) {
    const clone = localClone()
    for (const bundle of fs.readdirSync(inner).filter((name) => name.endsWith('.bundle')))
      git(clone, 'bundle', 'unbundle', path.join(inner, bundle))
    const texts = [
      read(folder, 'summary.json'),
      read(folder, 'summary.md'),
      read(inner, 'changes.patch'),
      read(inner, 'manifest.json'),
    ]
    return [...texts, git(clone, 'cat-file', '--batch-all-objects', '--batch')].join()
  }

  test('a token in a tracked .npmrc, and included credential files, are withheld and named', async () => {
    w.remote.commit('main', { '.npmrc': 'fund=false\n' })
    const work = (folder) =>
      write(folder, {
        '.npmrc': `//host/:_authToken=${w.forge.token}\n`,
        '.env': 'PASSWORD=hunter2\n',
        'ok.txt': 'fine\n',
      })
    const artifact = await download(work, { 'backup-include': '.env' }, {}, [
      expect.stringContaining('edits to .npmrc'),
    ])
    expect(everythingIn(artifact)).toContain('fine')
    expect(everythingIn(artifact)).not.toMatch(new RegExp(`${w.forge.token}|hunter2`))
    expect(artifact.summary).toMatch(/`\.npmrc`: holds a token[^]*Withheld from the artifact[^]*`\.env`/)
  })

  test('commits are withheld when an earlier one holds a key, and their other work comes back as files', async () => {
    const artifact = await download((folder) => {
      write(folder, { 'deploy.txt': `${privateKey()}hunter2\n`, 'work.txt': 'work\n' })
      git(folder, 'add', '.')
      git(folder, 'commit', '-m', `Oops ${w.forge.token}`)
      git(folder, 'rm', 'deploy.txt')
      git(folder, 'commit', '-m', 'Hide it')
    })
    expect(everythingIn(artifact)).not.toMatch(new RegExp(`${w.forge.token}|hunter2`))
    expect(artifact.summary).toContain('**Withheld from the artifact:** 2 commits')
    const restored = await cli(localClone(), 'restore', artifact.folder)
    expect([restored.commit, read(restored.path, 'work.txt')]).toEqual([w.remote.tip('main'), 'work\n'])
  })
})

describe('an artifact is not trusted', () => {
  async function tampered(change) {
    const artifact = await download((folder) => write(folder, { 'a.txt': 'payload\n' }))
    const manifest = JSON.parse(read(artifact.inner, 'manifest.json'))
    const restore = async (...changes) => {
      const copy = structuredClone(manifest)
      for (const one of [change, ...changes]) one?.(copy, copy.files[0])
      write(artifact.inner, { 'manifest.json': JSON.stringify(copy) })
      return w.cli(laptop, ['restore', artifact.folder, '../back'])
    }
    const laptop = localClone()
    return { ...artifact, laptop, restore }
  }

  test('a path outside the worktree or inside .git is refused before anything is written', async () => {
    const { laptop, restore } = await tampered()
    const before = git(laptop, 'count-objects')
    for (const name of ['../x', '.git/config', 'a/.GIT/hooks/x', '/etc/x', 'a/../../x', '"\\056\\056/x"']) {
      const result = await restore((_, file) => (file.path = name))
      expect([result.code, result.stderr]).toEqual([1, expect.stringContaining('not a file in a worktree')])
    }
    expect((await restore((manifest) => (manifest.head = '--output=x'))).stderr).toContain(
      'its commit is not valid',
    )
    expect((await restore((manifest) => (manifest.version = 99))).stderr).toContain('Upgrade worktree-action')
    expect([registeredPaths(laptop), git(laptop, 'count-objects'), exists(w.box.path('x'))]).toEqual([
      [],
      before,
      false,
    ])
  })

  onPosix('it cannot write through a link, plant a rebase script or config, or name a branch', async () => {
    const outside = w.box.folder('outside')
    w.remote.commit('main', { link: { symlink: outside } })
    const { laptop, restore } = await tampered((manifest, file) => {
      file.path = 'link/planted'
      manifest.branch = 'origin/main'
      manifest.gitFiles = ['rebase-merge/git-rebase-todo', 'config.worktree', 'commondir'].map((name) => ({
        path: name,
        oid: file.oid,
      }))
    })
    succeeded(await restore())
    expect(fs.readdirSync(outside)).toEqual([])
    expect(git(laptop, 'branch', '--format=%(refname)')).not.toContain('heads/origin')
    expect(
      fs
        .readdirSync(git('back', 'rev-parse', '--absolute-git-dir'))
        .filter((name) => /rebase|config/.test(name)),
    ).toEqual([])
  })

  test('a damaged bundle or zip, and a summary-only artifact, get a clear error', async () => {
    const { laptop, inner, zip, folder, restore } = await tampered()
    fs.truncateSync(path.join(inner, 'backup.bundle'), 120)
    expect((await restore()).stderr).toContain('damaged or unsafe')
    fs.truncateSync(zip, 100)
    expect((await w.cli(laptop, ['restore', zip])).stderr).toContain('is not a usable zip')
    fs.rmSync(inner, { recursive: true })
    expect((await w.cli(laptop, ['restore', folder])).stderr).toContain("made with 'artifact: full'")
    expect(registeredPaths(laptop)).toEqual([])
  })
})
