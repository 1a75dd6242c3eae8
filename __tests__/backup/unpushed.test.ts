import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backupLog,
  backups,
  cli,
  exists,
  finish,
  git,
  hasLfs,
  homeOf,
  localClone,
  onPosix,
  read,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { identity } from '../guard/guarded-clone.js'

/* What the remote lacks, on its way to a new clone. */

useWorld()

function commit(folder: string, files) {
  write(folder, files)
  git(folder, 'add', '-A')
  git(folder, 'commit', '-m', 'Only here')
  return git(folder, 'rev-parse', 'HEAD')
}

/** Runs each command that the summary prints for a new clone. */
async function restoreElsewhere(summary: string, laptop = localClone()) {
  const block = /in any clone.*\s+```+sh\n([^`]*)```/i.exec(summary)[1]
  const paths: string[] = []
  for (const line of block.trim().split('\n')) {
    const args = line
      .split(' ')
      .slice(1)
      .map((word) => word.replace(/^'(.*)'$/, '$1'))
    paths.push((await cli(laptop, ...args, `../back-${paths.length}`)).path)
  }
  return { laptop, paths }
}

async function throughArtifact(clone: string, worktree: string, laptop?: string) {
  await cli(clone, 'backup', worktree, '--artifact', 'full', '--out', '../out')
  const summary = read(w.box.path('out', 'summary.md'))
  const restored = await restoreElsewhere(summary, laptop)
  const [{ exported }] = JSON.parse(read(w.box.path('out', 'summary.json'))).backups
  return {
    summary,
    laptop: restored.laptop,
    back: restored.paths[0],
    inner: w.box.path('out', exported.folder),
  }
}

async function finishAndRestore(job) {
  const { summary } = await finish(job)
  const artifact = w.artifacts.uploaded.at(-1)
  const laptop = localClone()
  fs.writeFileSync(path.join(laptop, `${artifact.name}.zip`), artifact.zip)
  const fromZip = summary.replace(/restore http\S+/g, `restore ${artifact.name}.zip`)
  return { summary, ...(await restoreElsewhere(fromZip, laptop)) }
}

test.each(['the main worktree', 'a worktree that git made', 'the base of our worktree'])(
  'a commit on the branch of %s travels',
  async (where) => {
    const clone = localClone()
    const linked = w.box.path('linked')
    if (where.includes('git made')) git(clone, 'worktree', 'add', '-b', 'topic', linked)
    const tip = commit(exists(linked) ? linked : clone, { 'work.txt': 'work\n' })
    if (where.includes('our')) await cli(clone, 'create', 'HEAD', '--path', linked)
    const { back } = await throughArtifact(clone, exists(linked) ? linked : '.')
    expect([git(back, 'rev-parse', 'HEAD'), read(back, 'work.txt')]).toEqual([tip, 'work\n'])
  },
)

test('other branches, tags and stashes travel, and a secret costs only the branch that holds it', async () => {
  const clone = localClone()
  git(clone, 'checkout', '-b', 'leaky')
  commit(clone, { id_rsa: 'hunter2\n' })
  git(clone, 'checkout', '-b', 'side', 'main')
  const side = commit(clone, { 'side.txt': 'side\n' })
  git(clone, 'tag', '-m', 'On a pushed commit', 'mark', 'origin/dev')
  git(clone, 'checkout', 'main')
  write(clone, { 'README.md': 'stashed\n' })
  git(clone, 'stash')
  const { laptop, summary } = await throughArtifact(clone, '.', localClone({ depth: 1 }))
  expect([
    git(laptop, 'rev-parse', 'restored/side', 'restored/mark'),
    git(laptop, 'show', 'stash:README.md'),
  ]).toEqual([`${side}\n${git(clone, 'rev-parse', 'mark')}`, 'stashed'])
  expect(git(laptop, 'cat-file', '--batch-all-objects', '--batch')).not.toContain('hunter2')
  expect(summary).toMatch(/Withheld from the artifact[^]*`\.git\/refs\/heads\/leaky`/)
})

testIf(hasLfs)('a version of an LFS file that only a commit names is listed as left behind', async () => {
  const clone = localClone()
  git(clone, 'lfs', 'install', '--local')
  commit(clone, { '.gitattributes': '*.bin filter=lfs -text\n', 'gone.bin': 'gone\n', 'here.bin': 'here\n' })
  commit(clone, { 'gone.bin': null })
  const { summary, back } = await throughArtifact(clone, '.')
  expect(summary).toContain('- `gone.bin`: a committed version is only in LFS')
  expect(read(back, 'here.bin')).toBe('here\n')
})

describe.each(['a store', "the workspace's clone"])('in a job on %s', (home) => {
  async function start(inputs) {
    const job = w.job({ env: identity })
    if (home !== 'a store') w.remote.clone(job.workspace)
    return { job, folder: (await step(job, inputs)).path }
  }

  onPosix("the summary's command restores what the guard saved after a commit", async () => {
    const { job, folder } = await start({ guard: 'true', artifact: 'full' })
    const script = 'echo c > c.txt; git add c.txt; git commit -qm Work; echo lost > c.txt; git reset --hard'
    succeeded(await job.run(script, folder))
    const { paths } = await finishAndRestore(job)
    expect([git(paths[0], 'show', ':c.txt'), read(paths[1], 'c.txt'), read(paths[2], 'c.txt')]).toEqual([
      'c',
      'lost\n',
      'c\n',
    ])
    expect(git(paths[1], 'log', '-1', '--format=%s')).toBe('Work')
  })

  test('a stash is saved and listed at the end', async () => {
    const { job, folder } = await start({})
    const repository = homeOf(folder)
    write(folder, { 'README.md': 'stashed\n' })
    git(folder, 'stash')
    const stash = git(folder, 'rev-parse', 'stash')
    expect((await finish(job)).summary).toContain('1 stash')
    const [{ id }] = await backups(repository)
    expect(git(repository, 'rev-parse', `${id}^@`)).toContain(stash)
  })
})

test('a tag that the next job does not inherit is saved', async () => {
  const runner = w.runner()
  const first = runner.job()
  const { path: folder } = await step(first, { path: '.', cleanup: 'keep' })
  await finish(first)
  git(folder, 'tag', '-m', 'Only here', 'mark')
  const tag = git(folder, 'rev-parse', 'mark')
  await step(runner.job(), { path: '.' })
  expect(git(folder, 'tag')).toBe('')
  const { path: back } = await cli(homeOf(folder), 'restore', 'latest', w.box.path('back'))
  expect(git(back, 'rev-parse', 'mark')).toBe(tag)
})

describe("a worktree's own refs, its bisect and config, and a submodule's stashes", () => {
  function prepare() {
    for (const name of ['a', 'b', 'c']) w.remote.commit('main', { [name]: name })
    const clone = localClone()
    const folder = w.box.path('w')
    git(clone, 'submodule', 'add', w.forge.createRemote('acme/lib').dir, 'lib')
    for (const message of ['Add lib', 'Two', 'Three', 'Four'])
      git(clone, 'commit', '--allow-empty', '-m', message)
    git(clone, 'config', 'extensions.worktreeConfig', 'true')
    git(clone, 'worktree', 'add', '--detach', folder)
    git(folder, 'submodule', 'update', '--init')
    git(folder, 'config', '--worktree', 'my.setting', 'mine')
    git(folder, 'update-ref', 'refs/worktree/mark', 'origin/dev')
    git(folder, 'bisect', 'start', 'HEAD', 'HEAD~3')
    for (const text of ['older', 'newer']) {
      write(folder, { 'lib/README.md': text })
      git(path.join(folder, 'lib'), 'stash', '-m', text)
    }
    return { clone, folder, before: ownState(folder) }
  }
  const ownState = (folder: string) => [
    git(folder, 'for-each-ref', 'refs/worktree', 'refs/bisect'),
    git(folder, 'bisect', 'log'),
    git(path.join(folder, 'lib'), 'stash', 'list', '--format=%H %gs'),
  ]

  test('come back after a removal', async () => {
    const { clone, folder, before } = prepare()
    await cli(clone, 'remove', '-f', folder)
    git(clone, 'gc', '-q', '--prune=now')
    const { path: back } = await cli(clone, 'restore', 'latest')
    expect([ownState(back), git(back, 'config', 'my.setting')]).toEqual([before, 'mine'])
  })

  test('come back from an artifact, but for the config, which is named', async () => {
    const { clone, folder, before } = prepare()
    const { back, summary } = await throughArtifact(clone, folder, localClone({ depth: 1 }))
    expect(ownState(back)).toEqual(before)
    expect(git(back, 'config', '--list')).not.toContain('my.setting')
    expect(summary).toContain('`.git/config.worktree`: never uploaded in an artifact')
  })
})

onPosix('a change of mode alone is saved although core.fileMode is false', async () => {
  const clone = localClone()
  git(clone, 'config', 'core.fileMode', 'false')
  fs.chmodSync(path.join((await cli(clone, 'create', 'w: main')).path, 'README.md'), 0o755)
  await cli(clone, 'remove', '-f', 'w')
  const { path: back } = await cli(clone, 'restore', 'latest')
  expect(fs.statSync(path.join(back, 'README.md')).mode & 0o777).toBe(0o755)
})

test('with core.autocrlf one edited line is one line in the patch and in another clone, and the backup has the bytes', async () => {
  w.remote.commit('main', { 'dos.txt': 'a\r\nb\r\n', 'raw.dat': 'a\nb\n', '.gitattributes': '*.dat -text\n' })
  const clone = localClone({ args: ['--config', 'core.autocrlf=true'] })
  const files = { 'src/app.txt': 'one\r\n2\r\nthree\r\n', 'dos.txt': 'a\r\n2\r\n', 'raw.dat': 'a\r\n' }
  write(clone, files)
  const { back, inner } = await throughArtifact(clone, '.')
  expect(read(inner, 'changes.patch')).toContain('\n one\n-two\n+2\n three\n')
  expect(git(back, 'diff', '--numstat')).toBe(git(clone, 'diff', '--numstat'))
  expect(await backupLog(clone, 'show', 'latest', 'src/app.txt')).toBe(files['src/app.txt'])
  const alike = localClone({ args: ['--config', 'core.autocrlf=true'] })
  const { path: same } = await cli(alike, 'restore', '../out')
  expect(Object.keys(files).map((name) => read(same, name))).toEqual(Object.values(files))
})
