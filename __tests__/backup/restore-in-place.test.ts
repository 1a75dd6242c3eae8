import { beforeEach, describe, expect, test } from '@jest/globals'
import path from 'node:path'
import {
  adminDirOf,
  backups,
  cli,
  exists,
  git,
  isBackedUp,
  localClone,
  onPosix,
  read,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { stateOf } from './state.js'
import { lose, paste, underGuard, waysBack } from './way-back.js'

useWorld()

let clone: string
beforeEach(() => void (clone = localClone()))

const guarded = async (cwd: string, ...args: string[]) => succeeded(await w.cli(cwd, ['git', ...args]))
const restore = async (cwd: string, ...args: string[]) => succeeded(await w.cli(cwd, ['restore', ...args]))
const branchOf = (folder: string) => git(folder, 'branch', '--show-current')

async function loseEdit(folder: string, content = 'lost\n') {
  write(folder, { 'README.md': content })
  await guarded(folder, 'reset', '--hard')
}

function commit(folder: string, files) {
  write(folder, files)
  git(folder, 'add', '--', ...Object.keys(files))
  git(folder, 'commit', '-m', 'Later')
  return git(folder, 'rev-parse', 'HEAD')
}

describe('with several worktrees', () => {
  let alpha: string
  let beta: string
  beforeEach(async () => {
    alpha = w.box.path('alpha')
    beta = w.box.path('beta')
    git(clone, 'worktree', 'add', '-b', 'alpha', alpha)
    git(clone, 'worktree', 'add', '-b', 'beta', beta, 'origin/dev')
    await loseEdit(alpha, 'of alpha\n')
    await loseEdit(beta, 'of beta\n')
  })

  test('latest is that of the worktree that you are in', async () => {
    const shown = succeeded(await w.backupLog(path.join(alpha, 'src'), ['show', 'latest', 'README.md']))
    expect([shown.stdout, shown.stderr]).toEqual(['of alpha\n', ''])
    const before = stateOf(beta)
    await restore(alpha, 'latest', '.')
    expect([read(alpha, 'README.md'), branchOf(alpha), stateOf(beta)]).toEqual([
      'of alpha\n',
      'alpha',
      before,
    ])
  })

  test('latest is that of the worktree to restore into, from wherever', async () => {
    await restore(beta, 'latest', alpha)
    expect(read(alpha, 'README.md')).toBe('of alpha\n')
  })

  test('in a worktree without backups, it says whose latest it took', async () => {
    const shown = succeeded(await w.backupLog(clone, ['show', 'latest', 'README.md']))
    expect([shown.stdout, shown.stderr]).toEqual(['of beta\n', expect.stringContaining("of 'beta'")])
    expect((await restore(clone, 'latest')).stdout).toMatch(
      /backup \w{12} of 'beta', made .* for 'git reset'/,
    )
  })

  test('--worktree takes a path', async () => {
    await restore(alpha, 'latest', '../back', '--worktree', '.')
    await restore(beta, 'latest', '../again', '--worktree', '../alpha/')
    for (const name of ['back', 'again']) expect(read(w.box.path(name), 'README.md')).toBe('of alpha\n')
  })

  test("a worktree that git made takes its own backup and keeps its lock, and another's only by force", async () => {
    git(clone, 'worktree', 'lock', alpha)
    await restore(alpha, 'latest', '.')
    expect(exists(adminDirOf(alpha), 'locked')).toBe(true)
    const refused = await w.cli(beta, ['restore', 'latest', '.', '--worktree', 'alpha'])
    expect([refused.code, read(beta, 'README.md')]).toEqual([2, 'dev\n'])
  })
})

test('untracked files and other edits stay, and are named as left', async () => {
  write(clone, { 'README.md': 'lost\n', 'src/app.txt': 'kept\n', 'NOTES.md': 'notes\n' })
  await guarded(clone, 'checkout', '--', 'README.md')
  const { stdout } = await restore(clone, 'latest', '.')
  expect(stdout).toContain(
    'replace: README.md\n  It will remove: nothing\n  It will leave: NOTES.md, src/app.txt\n',
  )
  expect(['README.md', 'src/app.txt', 'NOTES.md'].map((file) => read(clone, file))).toEqual([
    'lost\n',
    'kept\n',
    'notes\n',
  ])
  // Nothing was at stake, so a second try means the same backup.
  await restore(clone, 'latest', '.')
  expect([read(clone, 'README.md'), (await backups(clone)).length]).toEqual(['lost\n', 1])
})

onPosix('what it overwrites is named, and the printed command undoes the restore', async () => {
  await loseEdit(clone)
  write(clone, { 'README.md': 'staged since\n', 'NOTES.md': 'notes\n' })
  git(clone, 'add', 'README.md')
  write(clone, { 'README.md': 'since\n' })
  const before = stateOf(clone)
  const { log, stdout } = await restore(clone, 'latest', '.')
  expect(stdout).toContain('replace: README.md (overwriting uncommitted work, after a backup)')
  expect(log).toContain('cannot merge the lost work with the newer changes to README.md')
  expect(succeeded(await w.backupLog(clone, ['show', 'latest', 'README.md'])).stdout).toBe('since\n')
  expect(stdout).not.toContain('added')
  expect(git(clone, 'status', '--porcelain')).toMatch(/^ ?M README.md\n\?\? NOTES.md$/)
  succeeded(await paste(/To undo this restore: (.*)/.exec(stdout)[1]))
  expect(stateOf(clone)).toEqual(before)
})

const textWith = (first: string, middle: string, last: string) => `${first}\n2\n3\n${middle}\n5\n6\n${last}\n`

test('after later commits it stays on the branch, and merges the lost edit with newer ones', async () => {
  commit(clone, { 'a.txt': textWith('1', '4', '7') })
  write(clone, { 'a.txt': textWith('lost', '4', '7') })
  await guarded(clone, 'checkout', '--', '.')
  const later = commit(clone, { 'a.txt': textWith('1', 'committed', '7'), 'later.txt': 'later\n' })
  write(clone, { 'a.txt': textWith('1', 'committed', 'newer') })
  const { stdout } = await restore(clone, 'latest', '.')
  expect(stdout).toContain('merge with your newer changes: a.txt\n  It will replace: nothing')
  expect(stdout).toContain('To undo this restore')
  expect([branchOf(clone), git(clone, 'rev-parse', 'HEAD'), git(clone, 'status', '--porcelain')]).toEqual([
    'main',
    later,
    ' M a.txt',
  ])
  expect(read(clone, 'a.txt')).toBe(textWith('lost', 'committed', 'newer'))
})

test('a lost staged edit does not take back a later commit', async () => {
  commit(clone, { 'a.txt': textWith('1', '4', '7') })
  write(clone, { 'a.txt': textWith('lost', '4', '7') })
  git(clone, 'add', 'a.txt')
  await guarded(clone, 'reset', '--hard')
  commit(clone, { 'a.txt': textWith('1', '4', 'committed') })
  await restore(clone, 'latest', '.')
  expect([read(clone, 'a.txt'), git(clone, 'status', '--porcelain')]).toEqual([
    textWith('lost', '4', 'committed'),
    'M  a.txt',
  ])
})

test('a reset to an earlier commit is undone on its branch', async () => {
  const dropped = commit(clone, { 'later.txt': 'later\n' })
  write(clone, { 'README.md': 'lost\n' })
  await guarded(clone, 'reset', '--hard', 'HEAD~1')
  expect((await restore(clone, 'latest', '.')).stdout).toContain('It will undo the reset')
  expect([git(clone, 'rev-parse', 'main'), branchOf(clone), git(clone, 'status', '--porcelain')]).toEqual([
    dropped,
    'main',
    ' M README.md',
  ])
})

for (const edited of ['README.md', 'dropped.txt', 'src/app.txt'])
  onPosix(
    `after a reset and a new commit, the dropped commit is kept and can be merged, with ${edited} edited`,
    async () => {
      git(clone, 'config', 'user.name', 'A')
      git(clone, 'config', 'user.email', 'a@example.com')
      const dropped = commit(clone, { 'dropped.txt': 'dropped\n', 'src/app.txt': 'dropped\n' })
      write(clone, { [edited]: 'lost\n' })
      const { stderr } = await underGuard(clone, 'git reset --hard HEAD~1')
      expect(stderr).toContain(`saved ${edited}, and 1 commit that the reset dropped`)
      const later = commit(clone, { 'later.txt': 'later\n' })
      const { stdout } = succeeded(await paste(waysBack(stderr)[0]))
      expect([branchOf(clone), git(clone, 'rev-parse', 'HEAD'), read(clone, edited)]).toEqual([
        'main',
        later,
        'lost\n',
      ])
      expect(git(clone, 'branch', '--contains', dropped)).toContain('restored-')
      succeeded(await paste(/back into main too: (.*)/.exec(stdout)[1]))
      expect([
        branchOf(clone),
        git(clone, 'rev-parse', 'HEAD^1', 'HEAD^2'),
        git(clone, 'status', '--porcelain'),
        read(clone, edited),
      ]).toEqual(['main', `${later}\n${dropped}`, ` M ${edited}`, 'lost\n'])
    },
  )

test('a forced switch is undone, and the plan says so', async () => {
  write(clone, { 'README.md': 'lost\n' })
  await guarded(clone, 'switch', '-f', 'dev')
  expect((await restore(clone, 'latest', '.')).stdout).toContain(
    'switch from the branch dev to the branch main',
  )
  expect([branchOf(clone), read(clone, 'README.md')]).toEqual(['main', 'lost\n'])
})

test('a whole backup says first that it will leave the branch, and the way back loses no commit', async () => {
  const { path: folder } = await cli(clone, 'add', '../fix')
  const dropped = commit(folder, { 'dropped.txt': 'dropped\n' })
  write(folder, { 'README.md': 'lost\n' })
  await cli(clone, 'backup', 'fix')
  git(folder, 'reset', '--hard', 'HEAD~1')
  commit(folder, { 'later.txt': 'later\n' })
  const { stdout } = await restore(folder, 'latest', '.')
  expect(stdout).toMatch(/It will switch from the branch fix to the commit .*It will remove: later.txt/s)
  git(folder, .../To go back.*: git (.*)/.exec(stdout)[1].split(' '))
  expect([branchOf(folder), read(folder, 'README.md'), read(folder, 'later.txt')]).toEqual([
    'fix',
    'lost\n',
    'later\n',
  ])
  expect(git(folder, 'branch', '--contains', dropped)).not.toBe('')
})

onPosix('untracked files, a branch and a stash come back without leaving a later commit', async () => {
  write(clone, { 'README.md': 'stashed\n' })
  git(clone, 'stash')
  git(clone, 'branch', 'topic', git(clone, 'commit-tree', '-p', 'HEAD', '-m', 'Topic', 'HEAD^{tree}'))
  write(clone, { 'new/file': 'new\n' })
  const lines = []
  for (const command of ['git clean -fd', 'git branch -D topic', 'git stash drop'])
    lines.push(await lose(clone, command))
  const later = commit(clone, { 'later.txt': 'later\n' })
  write(clone, { 'README.md': 'since\n' })
  for (const line of lines) succeeded(await paste(line))
  expect([branchOf(clone), git(clone, 'rev-parse', 'HEAD'), read(clone, 'README.md')]).toEqual([
    'main',
    later,
    'since\n',
  ])
  expect([
    read(clone, 'new/file'),
    git(clone, 'show', 'stash:README.md'),
    git(clone, 'log', '-1', '--format=%s', 'topic'),
  ]).toEqual(['new\n', 'stashed', 'Topic'])
})

test('a whole backup brings every tracked file back, and ends a merge that was begun since', async () => {
  const { path: folder } = await cli(clone, 'add', '../fix')
  commit(folder, { 'README.md': 'ours\n' })
  write(folder, { 'saved.txt': 'saved\n' })
  const before = stateOf(folder)
  await cli(clone, 'backup', 'fix')
  expect(() => git(folder, 'merge', 'origin/dev')).toThrow()
  write(folder, { 'src/app.txt': 'since\n', 'saved.txt': null })
  const { stdout } = await restore(folder, 'latest', '.')
  expect(stdout).toContain('remove: the half-done merge')
  expect([stateOf(folder), exists(adminDirOf(folder), 'MERGE_HEAD'), isBackedUp(clone, 'since\n')]).toEqual([
    before,
    false,
    true,
  ])
})

test.each([[[]], [['--clean']]])(
  'restoring with %j does not make the main clone one of our worktrees',
  async (flags) => {
    const { path: made } = await cli(clone, 'create', 'dev')
    await loseEdit(clone)
    await restore(clone, 'latest', '.', ...flags)
    const { results } = await cli(clone, 'run', '--script', 'echo')
    expect([results.map(({ name }) => name), read(clone, 'README.md')]).toEqual([
      [path.basename(made)],
      'lost\n',
    ])
  },
)

test('a worktree from add is still kept by cleanup', async () => {
  const { path: folder } = await cli(clone, 'add', '../fix')
  await loseEdit(folder)
  await restore(folder, 'latest', '.')
  await cli(clone, 'cleanup')
  expect(read(folder, 'README.md')).toBe('lost\n')
})

test('a file that is too large for a backup stops it only if it would be overwritten', async () => {
  await loseEdit(clone)
  const [{ id }] = await backups(clone)
  const large = 'x'.repeat(5000)
  write(clone, { 'README.md': large })
  const refused = await w.cli(clone, ['restore', id, '.', '--backup-max-size', '1KiB'])
  expect([refused.code, read(clone, 'README.md')]).toEqual([1, large])
  expect(refused.stderr).toContain('would not hold README.md (larger than backup-max-size)')
  write(clone, { 'README.md': 'since\n', large })
  await restore(clone, id, '.', '--backup-max-size', '1KiB')
  expect([read(clone, 'README.md'), read(clone, 'large')]).toEqual(['lost\n', large])
})

test('a worktree inside is no obstacle, and is never written into', async () => {
  write(clone, { 'trees/one/README.md': 'lost\n' })
  await guarded(clone, 'clean', '-fd')
  const [{ id }] = await backups(clone)
  git(clone, 'worktree', 'add', '--detach', 'trees/one')
  const refused = await w.cli(clone, ['restore', id, '.'])
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('into another worktree')])
  await loseEdit(clone)
  await restore(clone, 'latest', '.')
  expect([read(clone, 'README.md'), read(clone, 'trees/one/README.md')]).toEqual(['lost\n', 'main\n'])
})

test('staging something else does not hide the lost work from latest', async () => {
  await loseEdit(clone)
  write(clone, { 'new.txt': 'new\n' })
  await guarded(clone, 'add', 'new.txt')
  expect(succeeded(await w.backupLog(clone, ['show', 'latest', 'README.md'])).stdout).toBe('lost\n')
  const inFolder = await w.cli(path.join(clone, 'src'), ['restore', 'latest', '.'])
  expect([inFolder.code, inFolder.stderr]).toEqual([2, expect.stringContaining(`give its top: ${clone}`)])
  await restore(clone, 'latest', '.')
  expect(git(clone, 'status', '--porcelain')).toBe(' M README.md\nA  new.txt')
})

test('a sparse worktree stays sparse', async () => {
  git(clone, 'sparse-checkout', 'set', 'docs')
  await loseEdit(clone)
  git(clone, 'update-index', '--cacheinfo', `100644,${git(clone, 'rev-parse', 'HEAD:README.md')},src/app.txt`)
  git(clone, 'update-index', '--skip-worktree', 'src/app.txt')
  git(clone, 'commit', '-m', 'Outside the cone')
  await restore(clone, 'latest', '.')
  expect([exists(clone, 'src'), git(clone, 'status', '--porcelain').trim()]).toEqual([false, 'M README.md'])
})

onPosix('a submodule stays one, and keeps its other files', async () => {
  git(clone, 'submodule', 'add', w.forge.createRemote('acme/lib').dir, 'lib')
  git(clone, 'commit', '-m', 'Add lib')
  const lib = path.join(clone, 'lib')
  write(lib, { 'NOTES.md': 'notes\n', 'build/out': 'out\n' })
  for (const [cwd, command] of [
    [clone, 'git submodule foreach git reset --hard'],
    [lib, 'git reset --hard'],
  ]) {
    write(lib, { 'README.md': `lost to ${command}\n` })
    const before = stateOf(lib)
    succeeded(await paste(await lose(cwd, command)))
    expect([stateOf(lib), read(lib, '.git')]).toEqual([before, expect.stringMatching(/^gitdir:/)])
  }
})

test('without backups, each way of asking says how to turn the guard on', async () => {
  const answers = [
    await w.cli(clone, ['restore', 'latest']),
    await w.backupLog(clone, ['list']),
    await w.backupLog(clone, ['show', 'latest']),
  ]
  for (const { log } of answers) expect(log).toMatch(/no backups.*worktree-action guard -- <program>/)
})

test('latest names the backup of the command just before it, which holds the rest of the loss', async () => {
  write(clone, { 'new.txt': 'new\n' })
  await loseEdit(clone)
  const [first] = await backups(clone)
  await guarded(clone, 'clean', '-f')
  const { log } = await restore(clone, 'latest', '.')
  expect([log, read(clone, 'new.txt')]).toEqual([
    expect.stringContaining(`just before: ${first.id} (git reset)`),
    'new\n',
  ])
  expect((await restore(clone, first.id, '.')).log).not.toContain('just before')
})
