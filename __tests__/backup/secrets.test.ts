import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backups,
  cli,
  exists,
  finish,
  git,
  homeOf,
  isBackedUp,
  localClone,
  onPosix,
  read,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { privateKey } from '../support/keys.js'

useWorld()

const [key, otherKey] = [privateKey(), privateKey()]

/** The last artifact as a folder, and what its summary says of the backup. */
function lastArtifact() {
  const [artifact, folder] = [w.artifacts.uploaded.at(-1), w.box.unique('artifact')]
  write(folder, Object.fromEntries(artifact.files))
  const [{ leftOut, exported }] = JSON.parse(artifact.text('summary.json')).backups
  const reasons = (list) => Object.fromEntries(list.map((entry) => [entry.path, entry.reason]))
  return {
    folder,
    leftOut: reasons(leftOut),
    withheld: reasons(exported.withheldFiles),
    commits: exported.withheldCommits,
  }
}

/** All text in an artifact, with that of its bundles. */
function contentOf(folder: string) {
  const clone = localClone()
  const files = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => path.join(folder, name))
  for (const bundle of files.filter((file) => file.endsWith('.bundle')))
    git(clone, 'bundle', 'unbundle', bundle)
  const texts = files.filter((file) => /\.(json|md|patch|bkl)$/.test(file)).map((file) => read(file))
  return [...texts, git(clone, 'cat-file', '--batch-all-objects', '--batch')].join()
}

function commit(folder: string, files) {
  write(folder, files)
  git(folder, 'add', '.')
  git(folder, 'commit', '-m', 'Work')
}

describe('in CI', () => {
  test('code that speaks of credentials, and keys that the remote has, are saved and travel', async () => {
    w.remote.commit('main', {
      'client.py': 'pass\n',
      'parse.js': `'${key.split('\n')[0]}'\n`,
      'test.js': key,
      'old.txt': otherKey,
      '.env': 'A=1\n',
    })
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    const committed = {
      'parse.js': `${read(made.path, 'parse.js')}more\n`,
      'test.js': `${key}more\n`,
      '.npmrc': 'fund=false\n',
    }
    commit(made.path, committed)
    const edited = {
      'client.py': 'basic_auth = HTTPBasicAuth(user, word)\nself._auth = credentials\n',
      'moved.txt': `moved\n${otherKey}`,
      '.env': 'A=2\n',
    }
    write(made.path, edited)
    git(made.path, 'add', 'moved.txt')
    const head = git(made.path, 'rev-parse', 'HEAD')
    await finish(job)
    const { folder, ...omitted } = lastArtifact()
    expect(omitted).toEqual({ leftOut: {}, withheld: {}, commits: 0 })
    const restored = await cli(localClone(), 'restore', folder)
    expect(restored.commit).toBe(head)
    for (const [name, content] of Object.entries({ ...committed, ...edited }))
      expect(read(restored.path, name)).toBe(content)
  })

  test('new credential files are in no backup or artifact, staged or not', async () => {
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    const home = homeOf(made.path)
    const names = ['gha-kubeconfig-0a1b2c3d', 'kubeconfig.yaml', 'terraform.tfstate.backup', 'prod.env']
    write(made.path, { ...Object.fromEntries(names.map((name) => [name, 'hunter2'])), 'work.txt': 'work' })
    git(made.path, 'add', 'prod.env')
    await finish(job)
    const { folder, leftOut } = lastArtifact()
    expect(leftOut).toEqual(Object.fromEntries(names.map((name) => [name, 'credential-file'])))
    expect([isBackedUp(home, 'hunter2'), isBackedUp(home, 'work')]).toEqual([false, true])
    expect(contentOf(folder)).not.toContain('hunter2')
  })

  test("a name that holds the job's token is in no artifact, committed or not", async () => {
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    const named = (start: string) => `${start}token=${w.forge.token}`
    commit(made.path, { [named('committed-')]: 'a', [named('deleted-')]: 'b', 'early.txt': 'early' })
    write(made.path, { [named('new-')]: 'c', [named('build/')]: 'd', 'work.txt': 'work' })
    fs.rmSync(path.join(made.path, named('deleted-')))
    await finish(job)
    const { folder, leftOut, withheld } = lastArtifact()
    expect(leftOut).toMatchObject({ 'new-token=***': 'secret' })
    expect(withheld).toMatchObject({ 'committed-token=***': 'secret' })
    expect(contentOf(folder)).not.toContain(w.forge.token)
    const { path: back } = await cli(localClone(), 'restore', folder)
    expect([read(back, 'early.txt'), read(back, 'work.txt')]).toEqual(['early', 'work'])
  })

  test("a branch that is named after the job's token keeps its backup out of the artifact", async () => {
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    git(made.path, 'checkout', '-b', `fix-${w.forge.token}`)
    commit(made.path, { 'work.txt': 'work' })
    const [post] = (await job.finish()).map(succeeded)
    expect(post.warnings).toEqual([expect.stringContaining("holds the job's token")])
    for (const [, content] of w.artifacts.uploaded.at(-1).files)
      expect(`${content}`).not.toContain(w.forge.token)
  })

  test('a new key beside a pushed one costs the edit, with a warning, and an unpushed commit vouches for nothing', async () => {
    w.remote.commit('main', { 'test.js': key })
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    commit(made.path, { 'deploy.txt': otherKey, 'prod.env': 'hunter2' })
    write(made.path, { 'test.js': key + otherKey })
    const [post] = (await job.finish()).map(succeeded)
    expect(post.warnings).toEqual([
      expect.stringMatching(/leaves out the edits to test\.js .*backup-include/),
    ])
    const { folder, commits } = lastArtifact()
    expect(commits).toBe(1)
    for (const secret of [otherKey.split('\n')[2], 'hunter2']) expect(contentOf(folder)).not.toContain(secret)
  })

  onPosix('a filtered file is saved as it is, and travels as a push would carry it', async () => {
    const rot13 = 'tr a-z n-za-m'
    const useFilter = (folder) =>
      ['clean', 'smudge'].forEach((side) => git(folder, 'config', `filter.crypt.${side}`, rot13))
    w.remote.commit('main', { '.gitattributes': '*.secret filter=crypt\n*.nb filter=tidy\n' })
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    const home = homeOf(made.path)
    useFilter(made.path)
    git(made.path, 'config', 'filter.tidy.clean', 'grep -v output')
    write(made.path, { 'db.secret': 'hunter\n', 'a.nb': 'code\noutput\n', 'b.nb': 'code\n' })
    await finish(job)
    expect([isBackedUp(home, 'hunter\n'), isBackedUp(home, 'code\noutput\n')]).toEqual([true, true])
    const { folder, withheld } = lastArtifact()
    expect(withheld).toEqual({})
    expect(contentOf(folder)).not.toContain('hunter')
    const laptop = localClone()
    useFilter(laptop)
    const restored = await cli(laptop, 'restore', folder)
    expect(['db.secret', 'a.nb', 'b.nb'].map((name) => read(restored.path, name))).toEqual([
      'hunter\n',
      'code\n',
      'code\n',
    ])
  })

  onPosix('a decrypted file that the job did not change is not saved along with an edit', async () => {
    w.remote.commit('main', { '.gitattributes': '*.secret filter=crypt\n', 'db.secret': '\0uhagre\n' })
    const job = w.job()
    const made = await step(job)
    const home = homeOf(made.path)
    git(made.path, 'config', 'filter.crypt.clean', "printf '\\0'; tr a-z n-za-m")
    write(made.path, { 'db.secret': 'hunter\n', 'work.txt': 'work\n' })
    git(made.path, 'add', 'db.secret')
    expect(git(made.path, 'status', '--porcelain')).toBe('?? work.txt')
    await finish(job)
    expect([isBackedUp(home, 'hunter\n'), isBackedUp(home, 'work\n')]).toEqual([false, true])
  })

  onPosix('new line endings in a file that a filter only tidies are saved', async () => {
    w.remote.commit('main', { '.gitattributes': '*.nb filter=tidy text\n', 'a.nb': 'code\n' })
    const job = w.job()
    const made = await step(job)
    const home = homeOf(made.path)
    git(made.path, 'config', 'filter.tidy.clean', 'grep -v output')
    write(made.path, { 'a.nb': 'code\r\n', 'work.txt': 'work\n' })
    git(made.path, 'add', 'a.nb')
    expect(git(made.path, 'status', '--porcelain')).toBe('?? work.txt')
    await finish(job)
    expect(isBackedUp(home, 'code\r\n')).toBe(true)
  })

  onPosix("a filter in the worktree's own config keeps a file out of the artifact too", async () => {
    w.remote.commit('main', { '.gitattributes': '*.secret filter=crypt\n' })
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    git(made.path, 'config', 'extensions.worktreeConfig', 'true')
    git(made.path, 'config', '--worktree', 'core.bare', 'false')
    git(made.path, 'config', '--worktree', 'filter.crypt.clean', 'tr a-z n-za-m')
    write(made.path, { 'db.secret': 'hunter\n' })
    await finish(job)
    expect(contentOf(lastArtifact().folder)).toContain('uhagre')
    expect(contentOf(lastArtifact().folder)).not.toContain('hunter')
  })

  onPosix('a file whose filter fails is saved, and stays on the machine', async () => {
    w.remote.commit('main', { '.gitattributes': '*.secret filter=crypt\n' })
    const job = w.job()
    const made = await step(job, { artifact: 'full' })
    const home = homeOf(made.path)
    git(made.path, 'config', 'filter.crypt.clean', 'false')
    write(made.path, { 'db.secret': 'hunter\n' })
    await finish(job)
    expect([isBackedUp(home, 'hunter\n'), lastArtifact().withheld]).toEqual([
      true,
      { 'db.secret': 'encrypted' },
    ])
  })
})

describe('outside CI', () => {
  const files = {
    '.env': 'hunter2 a',
    'config/secrets.yml': 'hunter2 b',
    'build/deep/deploy.txt': key,
    'kubeconfig.yaml': 'hunter2 c',
  }

  async function worktreeWithCredentials() {
    w.remote.commit('main', { '.gitignore': '.env\nsecrets.yml\nbuild/\n' })
    const clone = localClone()
    const made = await cli(clone, 'create', 'w: main')
    write(made.path, { ...files, 'build/out': 'output', 'work.txt': 'work' })
    return { clone, folder: made.path }
  }

  test('the backup keeps credentials, ignored ones too, and restores them', async () => {
    const { clone } = await worktreeWithCredentials()
    await cli(clone, 'remove', '-f', 'w')
    const restored = await cli(clone, 'restore', 'latest')
    for (const [name, content] of Object.entries(files)) expect(read(restored.path, name)).toBe(content)
    expect(exists(restored.path, 'build/out')).toBe(false)
  })

  test('no artifact has them, also when it is made of an earlier backup', async () => {
    const { clone } = await worktreeWithCredentials()
    await cli(clone, 'backup', 'w')
    const folder = w.box.unique('artifact')
    await cli(clone, 'backup', 'w', '--artifact', 'full', '--out', folder)
    expect(await backups(clone)).toHaveLength(1)
    expect(contentOf(folder)).toContain('+work')
    for (const secret of ['hunter2', key.split('\n')[2]]) expect(contentOf(folder)).not.toContain(secret)
  })

  test("the guard saves the ignored credentials that 'git clean -x' deletes", async () => {
    const { clone, folder } = await worktreeWithCredentials()
    git(clone, 'config', 'core.backupLog', 'true')
    succeeded(await w.cli(folder, ['git', 'clean', '-fdx']))
    expect(Object.values(files).filter((content) => !isBackedUp(clone, content))).toEqual([])
  })
})
