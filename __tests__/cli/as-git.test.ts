import { describe, expect, test } from '@jest/globals'
import { execFileSync } from 'node:child_process'
import path from 'node:path'
import {
  adminDirOf,
  cli,
  exists,
  finish,
  git,
  localClone,
  read,
  refusal,
  registeredPaths,
  removeTree,
  step,
  testIf,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const [major, minor] = /(\d+)\.(\d+)/
  .exec(execFileSync('git', ['version']).toString())
  .slice(1)
  .map(Number)
const hasRelativeLinks = major > 2 || minor >= 48
const linksOf = (folder) =>
  [read(folder, '.git').slice('gitdir: '.length), read(adminDirOf(folder), 'gitdir')].map((link) =>
    path.isAbsolute(link) ? 'absolute' : 'relative',
  )
const [RELATIVE, ABSOLUTE] = [
  ['relative', 'relative'],
  ['absolute', 'absolute'],
]

describe('relative paths', () => {
  testIf(hasRelativeLinks)(
    'create makes them when the flag or the config says so, and git agrees',
    async () => {
      const clone = localClone()
      const flagged = (await cli(clone, 'create', 'a: main', '--relative-paths')).path
      git(clone, 'config', 'worktree.useRelativePaths', 'true')
      const [configured, refused] = [
        (await cli(clone, 'create', 'b: main')).path,
        (await cli(clone, 'create', 'c: main', '--no-relative-paths')).path,
      ]
      expect([flagged, configured, refused].map(linksOf)).toEqual([RELATIVE, RELATIVE, ABSOLUTE])
      expect([registeredPaths(clone), git(clone, 'config', 'extensions.relativeWorktrees')]).toEqual([
        [flagged, configured, refused],
        'true',
      ])
    },
  )

  testIf(hasRelativeLinks)('move keeps them, and repair converts either way', async () => {
    const clone = localClone()
    await cli(clone, 'create', 'main', '--relative-paths')
    const moved = (await cli(clone, 'move', 'main', w.box.path('far', 'away'))).path
    expect([linksOf(moved), registeredPaths(clone)]).toEqual([RELATIVE, [moved]])
    await cli(clone, 'repair', '--no-relative-paths')
    expect(linksOf(moved)).toEqual(ABSOLUTE)
    await cli(clone, 'repair', '--relative-paths')
    expect(linksOf(moved)).toEqual(RELATIVE)
  })

  testIf(hasRelativeLinks)("they follow a job's repository when it becomes a clone", async () => {
    const job = w.job()
    const linked = (await step(job, { ref: 'dev', 'relative-paths': 'true' })).path
    await step(job, { path: '.' })
    expect([linksOf(linked), registeredPaths(job.workspace)]).toEqual([RELATIVE, [linked]])
    await finish(job)
    expect(exists(linked)).toBe(false)
  })

  testIf(!hasRelativeLinks)('an older git refuses the input, and ignores the config', async () => {
    expect(await refusal(w.job(), { 'relative-paths': 'true' })).toContain('needs git 2.48')
    const clone = localClone()
    git(clone, 'config', 'worktree.useRelativePaths', 'true')
    expect(linksOf((await cli(clone, 'create', 'main')).path)).toEqual(ABSOLUTE)
  })
})

test('list --expire calls a missing worktree prunable only once it is that old', async () => {
  const clone = localClone()
  removeTree((await cli(clone, 'create', 'main')).path)
  const isPrunable = async (...flags) => (await cli(clone, 'list', ...flags)).worktrees[1].prunable
  expect([
    await isPrunable(),
    await isPrunable('--expire', '1h'),
    await isPrunable('--expire', 'now'),
  ]).toEqual([true, false, true])
})

test.each(['true', 'off', 'always', 'simple', 'inherit'])(
  'branch.autoSetupMerge=%s gives the upstreams that git gives',
  async (setting) => {
    const [ours, theirs] = [localClone(), localClone()]
    const starts = { dev: 'origin/dev', renamed: 'origin/dev', onward: 'local' }
    for (const clone of [ours, theirs]) {
      git(clone, 'branch', '--track', 'local', 'origin/main')
      git(clone, 'config', 'branch.autoSetupMerge', setting)
    }
    for (const [branch, start] of Object.entries(starts)) {
      await cli(ours, 'create', start, '-b', branch)
      git(theirs, 'worktree', 'add', '-b', branch, w.box.unique('w'), start)
    }
    const upstreams = (clone) => git(clone, 'for-each-ref', '--format=%(refname) %(upstream)', 'refs/heads')
    expect(upstreams(ours)).toBe(upstreams(theirs))
  },
)

test('in an empty repository a new branch is an orphan, asked for or not', async () => {
  const empty = w.box.folder('empty')
  git(empty, 'init')
  const made = [
    await cli(empty, 'create', '--orphan=asked'),
    await cli(empty, 'create', '-b', 'named'),
    await cli(empty, 'create', '--path', '../folder', '--no-detach'),
  ]
  expect(made.map(({ path: folder }) => git(folder, 'symbolic-ref', '--short', 'HEAD'))).toEqual([
    'asked',
    'named',
    'folder',
  ])
  const job = w.job()
  w.forge.createRemote('acme/empty', { empty: true })
  expect((await step(job, { repository: 'acme/empty', orphan: 'pages' })).json('worktrees')).toMatchObject([
    { branch: 'pages', commit: null },
  ])
  await finish(job)
})
