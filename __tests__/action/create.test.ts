import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  asRoot,
  homeOf,
  describeTree,
  exists,
  expectCleanFsck,
  finish,
  git,
  isBackedUp,
  NOBODY,
  onPosix,
  read,
  refusal,
  registeredPaths,
  removeTree,
  step,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

describe('in a clone of actions/checkout', () => {
  test.each(['config', 'file'])('one auth header arrives when the clone has one in its %s', async (where) => {
    const job = w.job()
    w.remote.checkout(job.workspace, {
      authHeader: where === 'config' ? 'config' : { file: path.join(job.temp, 'credentials') },
    })
    await step(job, { ref: 'dev' })
    expect(w.forge.requests.length).toBeGreaterThan(0)
    expect(w.forge.requests.map((request) => request.authorization.length)).toEqual(
      w.forge.requests.map(() => 1),
    )
  })

  test('a full clone stays full at the default depth', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    w.remote.commit('dev', { a: '1' })
    w.remote.commit('dev', { a: '2' })
    const made = await step(job, { ref: 'dev' })
    expect(git(job.workspace, 'rev-parse', '--is-shallow-repository')).toBe('false')
    expect(git(made.path, 'rev-list', '--count', 'HEAD')).toBe('4')
    expect(exists(job.workspace, '.git', 'FETCH_HEAD')).toBe(false)
  })

  test('a clone of another repository in the workspace is left out of it', async () => {
    const job = w.job()
    w.forge.createRemote('acme/tools').checkout(job.workspace)
    expect(homeOf((await step(job)).path)).toContain('.stores')
    expect(registeredPaths(job.workspace)).toEqual([])
  })

  test('path: . backs the main worktree up, switches it in place, and never removes it', async () => {
    const job = w.job()
    w.remote.checkout(job.workspace)
    const inner = await step(job, { ref: 'main', path: 'nested/main' })
    write(job.workspace, { 'README.md': 'edited\n' })
    await step(job, { ref: 'dev', path: '.' })
    expect(read(job.workspace, 'README.md')).toBe('dev\n')
    expect(read(inner.path, 'README.md')).toBe('main\n')
    expect(isBackedUp(job.workspace, 'edited\n')).toBe(true)
    await finish(job)
    expect(read(job.workspace, 'dev.txt')).toBe('dev\n')
    expect(exists(inner.path)).toBe(false)
  })
})

describe('what stands at the path', () => {
  test.each([false, true])(
    'a deleted but registered worktree is replaced (initializing lock: %s)',
    async (locked) => {
      const job = w.job()
      w.remote.clone(job.workspace)
      const folder = w.box.path('w')
      git(job.workspace, 'worktree', 'add', '--detach', folder)
      git(folder, 'commit', '--allow-empty', '-m', 'Only here')
      const onlyHere = git(folder, 'rev-parse', 'HEAD')
      if (locked) write(adminDirOf(folder), { locked: 'initializing\n' })
      removeTree(folder)
      await step(job, { ref: 'dev', path: folder })
      expect(read(folder, 'dev.txt')).toBe('dev\n')
      expect(registeredPaths(job.workspace)).toEqual([folder])
      git(job.workspace, 'gc', '-q', '--prune=now')
      expect(git(job.workspace, 'cat-file', '-t', onlyHere)).toBe('commit')
    },
  )

  test("a missing worktree under the user's own lock takes force: locked", async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    const folder = w.box.path('w')
    git(job.workspace, 'worktree', 'add', '--detach', '--lock', '--reason', 'usb', folder)
    removeTree(folder)
    expect(await refusal(job, { path: folder, force: 'true' })).toContain('missing but locked (usb)')
    await step(job, { path: folder, force: 'locked' })
    expect(registeredPaths(job.workspace)).toEqual([folder])
  })

  test.each(['false', 'true', 'locked'])(
    "someone's files are refused by name and untouched (force: %s)",
    async (force) => {
      const job = w.job()
      const folder = w.box.folder('theirs')
      write(folder, { 'thesis.txt': 'years of work' })
      const before = describeTree(folder)
      expect(await refusal(job, { path: folder, force })).toContain(
        `'${folder}' holds files that are not a worktree`,
      )
      await finish(job)
      expect(describeTree(folder)).toEqual(before)
    },
  )

  test('one bad path stops the step before any other worktree is made', async () => {
    const job = w.job()
    write(`${job.workspace}.worktrees`, { 'dev/mine.txt': 'x' })
    await refusal(job, { ref: 'main\ndev' })
    expect(fs.readdirSync(`${job.workspace}.worktrees`)).toEqual(['dev'])
  })

  onPosix('a symlink at the path, or on the way to it in the workspace, is refused', async () => {
    const job = w.job()
    const outside = w.box.folder('outside')
    write(job.workspace, { link: { symlink: outside } })
    write(`${job.workspace}.worktrees`, { main: { symlink: outside } })
    for (const inputs of [{ path: 'link' }, { path: 'link/below' }, {}])
      expect(await refusal(job, inputs)).toContain('symbolic link')
    expect(fs.readdirSync(outside)).toEqual([])
  })

  test('a worktree that plain git made is taken over only with force, after a backup', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    const folder = w.box.path('w')
    git(job.workspace, 'worktree', 'add', '--detach', folder)
    write(folder, { 'notes.txt': 'mine\n' })
    expect(await refusal(job, { ref: 'dev', path: folder })).toContain('someone else made')
    await step(job, { ref: 'dev', path: folder, force: 'true' })
    expect(exists(folder, 'notes.txt')).toBe(false)
    expect(isBackedUp(folder, 'mine\n')).toBe(true)
  })

  test('our worktree is backed up and reused after its repository was wiped', async () => {
    const runner = w.runner()
    const first = runner.job()
    w.remote.checkout(first.workspace)
    const made = await step(first, { ref: 'dev', cleanup: 'keep' })
    await finish(first)
    write(made.path, { 'dev.txt': 'edited later\n' })
    removeTree(path.join(first.workspace, '.git'))
    const second = runner.job()
    w.remote.checkout(second.workspace)
    await step(second, { ref: 'dev' })
    expect(git(made.path, 'status', '--porcelain')).toBe('')
    expect(isBackedUp(made.path, 'edited later\n')).toBe(true)
  })

  test("a finished job's worktree of another repository makes way, after a backup there", async () => {
    const runner = w.runner()
    const first = runner.job()
    const made = await step(first, { cleanup: 'keep' })
    const privateStore = homeOf(made.path)
    await finish(first)
    write(made.path, { 'late.txt': 'late\n' })
    await step(runner.job(), { store: w.store })
    expect(homeOf(made.path)).toContain(w.store)
    expect(isBackedUp(privateStore, 'late\n')).toBe(true)
  })

  test('path: . fills an empty workspace, and post empties it without deleting it', async () => {
    const job = w.job()
    const inode = fs.statSync(job.workspace).ino
    await step(job, { path: '.' })
    expect(read(job.workspace, 'README.md')).toBe('main\n')
    await finish(job)
    expect(fs.readdirSync(job.workspace)).toEqual([])
    expect(fs.statSync(job.workspace).ino).toBe(inode)
  })

  test('root chooses the folder', async () => {
    const made = await step(w.job(), { root: w.box.path('elsewhere') })
    expect(made.path).toBe(w.box.path('elsewhere', 'main'))
  })

  asRoot("where the workspace's sibling cannot be written, worktrees go under RUNNER_TEMP", async () => {
    const job = w.runner({ uid: NOBODY }).job()
    fs.chownSync(path.dirname(job.workspace), 0, 0)
    expect((await step(job)).path).toBe(path.join(job.temp, 'worktrees', 'main'))
    await finish(job)
  })
})

describe('reuse in place', () => {
  async function keptAndDirtied(runner) {
    const job = runner.job()
    const made = await step(job, { ref: 'w: main', cleanup: 'keep' })
    await finish(job)
    write(made.path, {
      'README.md': 'edited\n',
      'untracked.txt': 'u\n',
      'build/cache.o': 'o',
      'src/app.txt': 'hidden\n',
    })
    git(made.path, 'update-index', '--assume-unchanged', 'src/app.txt')
    return made.path
  }

  test('backs up, then equals a fresh worktree', async () => {
    const runner = w.runner()
    const folder = await keptAndDirtied(runner)
    const untouched = fs.statSync(path.join(folder, '.gitignore')).ino
    const job = runner.job()
    const made = await step(job, { ref: 'w: dev\nfresh: dev' })
    expect(describeTree(folder)).toEqual(describeTree(made.paths.fresh))
    expect(git(folder, 'ls-files', '-v')).toBe(git(made.paths.fresh, 'ls-files', '-v'))
    expect(fs.statSync(path.join(folder, '.gitignore')).ino).toBe(untouched)
    expect(made.json('backups')).toEqual([
      { id: expect.any(String), name: 'w', changeId: expect.any(Number), files: 3 },
    ])
    expect(isBackedUp(folder, 'hidden\n')).toBe(true)
    expect((await finish(job)).summary).toContain('left here by an earlier job or step')
  })

  test('clean: false keeps ignored files, and backs up those that the checkout overwrites', async () => {
    const runner = w.runner()
    const folder = await keptAndDirtied(runner)
    write(folder, { 'kept.log': 'precious\n' })
    w.remote.commit('dev', { 'kept.log': 'now tracked\n' })
    await step(runner.job(), { ref: 'w: dev', clean: 'false' })
    expect([exists(folder, 'build/cache.o'), exists(folder, 'untracked.txt')]).toEqual([true, false])
    expect(read(folder, 'kept.log')).toBe('now tracked\n')
    expect(isBackedUp(folder, 'precious\n')).toBe(true)
  })

  test('ends a half-done merge, and rewrites files whose attributes changed', async () => {
    const runner = w.runner()
    const folder = await keptAndDirtied(runner)
    write(adminDirOf(folder), { MERGE_HEAD: `${w.remote.tip('main')}\n` })
    w.remote.commit('dev', { '.gitattributes': '.gitignore eol=crlf\n' })
    await step(runner.job(), { ref: 'w: dev' })
    expect(exists(adminDirOf(folder), 'MERGE_HEAD')).toBe(false)
    expect(read(folder, '.gitignore')).toBe('*.log\r\nbuild/\r\n')
    expectCleanFsck(folder)
  })
})

describe('the options of git worktree add', () => {
  const upstreamOf = (folder) =>
    git(folder, 'for-each-ref', '--format=%(upstream:short)', git(folder, 'symbolic-ref', 'HEAD'))

  test('branch starts a new one that tracks its start, and refuses one that exists', async () => {
    const job = w.job()
    const made = await step(job, { ref: 'dev', branch: 'topic' })
    expect(made.json('worktrees')).toMatchObject([
      { name: 'topic', branch: 'topic', commit: w.remote.tip('dev') },
    ])
    expect(upstreamOf(made.path)).toBe('origin/dev')
    expect(upstreamOf((await step(job, { ref: 'dev', branch: 'loose', track: 'false' })).path)).toBe('')
    git(made.path, 'branch', 'taken')
    expect(await refusal(job, { branch: 'taken' })).toMatch(/already exists.*reset-branch/)
    expect(await refusal(job, { branch: 'x', detach: 'true' })).toContain("cannot go with 'branch'")
  })

  test.each([{ 'reset-branch': 'topic' }, { 'reset-branch': 'true', branch: 'topic' }])(
    '%j moves the branch and backs up its commits',
    async (inputs) => {
      const job = w.job()
      w.remote.clone(job.workspace)
      const lost = git(job.workspace, 'commit-tree', '-p', 'HEAD', '-m', 'Only on topic', 'HEAD^{tree}')
      git(job.workspace, 'branch', 'topic', lost)
      const made = await step(job, { ref: 'dev', ...inputs })
      expect(git(job.workspace, 'rev-parse', 'topic')).toBe(w.remote.tip('dev'))
      expect(git(job.workspace, 'rev-parse', `${made.json('backups')[0].id}^`)).toBe(lost)
    },
  )

  test('orphan starts an empty branch whose first commit is backed up', async () => {
    const job = w.job()
    const made = await step(job, { orphan: 'pages' })
    expect(fs.readdirSync(made.path)).toEqual(['.git'])
    expect(made.json('worktrees')).toMatchObject([{ branch: 'pages', commit: null }])
    write(made.path, { 'index.html': 'hello' })
    git(made.path, 'add', '.')
    git(made.path, 'commit', '-m', 'Publish')
    expect(git(made.path, 'rev-list', '--count', 'pages')).toBe('1')
    expect((await finish(job)).summary).toContain('Publish')
  })

  test("detach: false checks out the ref's own branch, and force shares one that is checked out", async () => {
    const job = w.job()
    w.remote.checkout(job.workspace)
    expect(upstreamOf((await step(job, { ref: 'dev', detach: 'false' })).path)).toBe('origin/dev')
    expect(await refusal(job, { ref: 'main', detach: 'false' })).toContain(`checked out at ${job.workspace}`)
    expect(
      git(
        (await step(job, { ref: 'main', detach: 'false', force: 'true' })).path,
        'branch',
        '--show-current',
      ),
    ).toBe('main')
  })

  test('a local branch with work of its own is never reset unasked', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    git(
      job.workspace,
      'branch',
      'dev',
      git(job.workspace, 'commit-tree', '-p', 'HEAD', '-m', 'Mine', 'HEAD^{tree}'),
    )
    expect(await refusal(job, { ref: 'dev', detach: 'false' })).toContain('has commits that the remote')
  })

  test('guess-remote finds the branch named like the folder, and checkout.defaultRemote settles ties', async () => {
    const job = w.job()
    w.remote.clone(job.workspace)
    const [one, two] = ['one', 'two'].map((name) => {
      const remote = w.forge.createRemote(`${name}/app`)
      remote.commit('shared', { from: name })
      git(job.workspace, 'remote', 'add', name, remote.url)
      return remote
    })
    expect(upstreamOf((await step(job, { path: '../dev', 'guess-remote': 'true' })).path)).toBe('origin/dev')
    expect(await refusal(job, { path: '../shared', 'guess-remote': 'true' })).toContain(
      'one/shared, two/shared',
    )
    expect((await step(job, { ref: 'one/shared' })).outputs.commit).toBe(one.tip('shared'))
    git(job.workspace, 'config', 'checkout.defaultRemote', 'two')
    const guessed = await step(job, { path: '../shared', 'guess-remote': 'true' })
    expect([guessed.outputs.commit, upstreamOf(guessed.path)]).toEqual([two.tip('shared'), 'two/shared'])
  })

  test('checkout: false writes no files, and that is no change to back up', async () => {
    const job = w.job()
    const made = await step(job, { checkout: 'false' })
    expect(fs.readdirSync(made.path)).toEqual(['.git'])
    await finish(job)
    expect([exists(made.path), w.artifacts.uploaded.length]).toEqual([false, 0])
  })

  test('lock holds from creation, and ends with the job', async () => {
    const job = w.job()
    const made = await step(job, { lock: 'true', reason: 'building' })
    expect(git(made.path, 'worktree', 'list', '--porcelain')).toContain('locked building')
    await finish(job)
    expect(exists(made.path)).toBe(false)
  })
})
