import { beforeEach, describe, expect, test } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { CLEANUP_MODES } from '../../src/worktree/cleanup-modes.js'
import {
  cli,
  describeTree,
  exists,
  git,
  localClone,
  projectRoot,
  read,
  removeTree,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

describe('add', () => {
  let behind
  beforeEach(() => {
    behind = w.remote.tip()
    w.remote.commit('main', { newer: 'newer\n' })
  })

  /** A clone whose main is behind the remote's, with a branch of its own. */
  function clone() {
    const folder = localClone()
    git(folder, 'reset', '--hard', behind)
    git(folder, 'branch', 'mine')
    git(folder, 'tag', 'old')
    git(folder, 'checkout', 'mine')
    git(folder, 'checkout', 'main')
    return folder
  }
  const look = (folder) => [
    git(folder, 'status', '--porcelain=v2', '--branch'),
    git(folder, 'for-each-ref', '--format=%(refname) %(objectname) %(upstream)'),
    describeTree(folder),
    git(folder, 'worktree', 'list', '--porcelain').match(/^locked.*/gm),
  ]

  test.each([
    'PATH',
    'PATH mine',
    'PATH dev',
    'PATH origin/dev',
    'PATH old',
    'PATH HEAD',
    'PATH -',
    'PATH refs/heads/mine',
    '--detach PATH',
    '-d PATH main',
    '-b fix PATH',
    '-b fix PATH main',
    '-b fix PATH origin/dev',
    '--no-track -b fix PATH origin/dev',
    '-B mine PATH origin/main',
    '-f PATH main',
    '--lock --reason busy PATH',
    '--no-checkout PATH',
  ])('%s gives what git worktree add gives, with no remote in reach', async (line) => {
    const [ours, theirs] = [clone(), clone()]
    const [made, expected] = [ours, theirs].map((folder) => path.join(`${folder}-side`, 'topic'))
    const words = (folder) => line.split(' ').map((word) => (word === 'PATH' ? folder : word))
    git(theirs, 'worktree', 'add', ...words(expected))
    git(ours, 'remote', 'set-url', 'origin', w.box.path('gone'))
    expect((await cli(ours, 'add', ...words(made))).path).toBe(made)
    expect(look(made)).toEqual(look(expected))
  })

  test('it copies the sparse patterns, and cleanup leaves it', async () => {
    const folder = clone()
    git(folder, 'sparse-checkout', 'set', 'src')
    const made = (await cli(folder, 'add', w.box.path('topic'))).path
    await cli(folder, 'cleanup')
    expect(git(made, 'sparse-checkout', 'list')).toBe('src')
  })

  test('a branch that is checked out is refused in the words of the command line', async () => {
    const { stderr } = await w.cli(clone(), ['add', w.box.path('topic'), 'main'])
    expect(stderr).toMatch(/^error: The branch 'main' is checked out at .* pass --force\.\n$/)
    expect((await w.cli(clone(), ['add'])).stderr).toContain("'add' needs a <path>")
  })
})

test('status shows changes, unpushed commits and the last backup', async () => {
  const clone = localClone()
  const { paths } = await cli(clone, 'create', 'busy: main', 'idle: dev', 'gone: dev')
  w.box.git(paths.busy, 'commit', '--allow-empty', '-m', 'Own')
  write(paths.busy, { 'README.md': 'edited\n', staged: 'x', 'new/a': 'a', 'new/b': 'b' })
  git(paths.busy, 'add', 'staged')
  const [{ id }] = (await cli(clone, 'backup', 'busy')).backups
  removeTree(paths.gone)
  const byName = Object.fromEntries((await cli(clone, 'status')).worktrees.map((each) => [each.name, each]))
  expect(byName).toMatchObject({
    busy: { changes: { staged: 1, changed: 1, untracked: 2 }, unpushed: 1, lastBackup: { id } },
    idle: { changes: { staged: 0, changed: 0, untracked: 0 }, unpushed: 0, lastBackup: null },
    gone: { changes: null, unpushed: null },
  })
  expect((await w.cli(clone, ['status', 'busy'])).stdout).toMatch(
    new RegExp(
      `\\nbusy +\\w{7} \\(detached, from main\\) +1 staged, 1 changed, 2 untracked +1 commit +${id}, just now\\n$`,
    ),
  )
})

test.each([
  ['in CI', { CI: 'true' }, false],
  ['by a person', {}, true],
])('remove says beforehand what the backup of a worktree made %s leaves out', async (_, env, isSaved) => {
  const clone = localClone()
  const created = await w.cli(clone, ['create', 'main', '--json'], { env })
  write(JSON.parse(created.stdout).path, { 'app/.env': 'A=1', notes: 'x' })
  const inCi = { env: { CI: 'true' } }
  const { stderr } = await w.cli(clone, ['remove', 'main'], inCi)
  expect(stderr).toMatch(/^error: '.*' has changed or untracked files\. Pass --force /)
  const caveat = /would leave out app\/\.env \(named like a credential file\): see --backup-include/
  expect(caveat.test(stderr)).toBe(!isSaved)

  await w.cli(clone, ['remove', '--force', 'main'], inCi)
  const { path: restored } = await cli(clone, 'restore', 'latest')
  expect([exists(restored, 'notes'), exists(restored, 'app/.env')]).toEqual([true, isSaved])
})

test('run takes a command after --, word for word, and worktrees there when it has a script', async () => {
  const clone = localClone()
  const { paths } = await cli(clone, 'create', 'main', 'dev')
  const words = ['a b', '$HOME', "it's", '--json', '']
  const script = "fs.writeFileSync('said', JSON.stringify(process.argv.slice(1)))"
  succeeded(await w.cli(clone, ['run', 'dev', '--', process.execPath, '-e', script, '--', ...words]))
  expect([JSON.parse(read(paths.dev, 'said')), exists(paths.main, 'said')]).toEqual([words, false])
  succeeded(await w.cli(clone, ['run', '--script', 'echo x > ran', '--', 'main']))
  expect([exists(paths.main, 'ran'), exists(paths.dev, 'ran')]).toEqual([true, false])
})

describe('completion', () => {
  test('it offers commands, flags, values, refs, worktrees and backups', async () => {
    const clone = localClone()
    write((await cli(clone, 'create', 'first: main', 'second: dev')).path, { x: 'x' })
    const [{ id }] = (await cli(clone, 'backup', 'first')).backups
    const offers = async (line, mode = '--for') =>
      succeeded(await w.cli(clone, ['completion', mode, ...line.split(' ')]))
        .stdout.split('\n')
        .filter(Boolean)
    const expected = {
      re: ['remove', 'repair', 'restore'],
      'create --no-che': ['--no-checkout'],
      'create --cleanup k': CLEANUP_MODES.filter((mode) => mode.startsWith('k')).sort(),
      'create --artifact=f': ['--artifact=full', '--artifact=full-on-failure'],
      'add here d': ['dev'],
      'add ': [],
      'remove -f s': ['second'],
      'restore ': ['latest', id],
      'nonsense ': [],
    }
    for (const [line, words] of Object.entries(expected))
      expect([line, await offers(line)]).toEqual([line, words])
    const ofBackupLog = {
      l: ['list', 'log'],
      'show ': ['latest', id],
      '--id i': ['index'],
      'cat --b': ['--before'],
    }
    for (const [line, words] of Object.entries(ofBackupLog))
      expect([line, await offers(line, '--for-backup-log')]).toEqual([line, words])
  })

  const ASKS = {
    bash: [
      'eval "$(worktree-action completion bash)"',
      'COMP_LINE="worktree-action lock fi" COMP_POINT=23 _worktree_action worktree-action fi; echo "${COMPREPLY[@]}"',
      'COMP_LINE="git -P backup-log --worktree=fi" COMP_POINT=31 cur=--worktree=fi _git_backup_log; echo "${COMPREPLY[@]}"',
    ],
    zsh: [
      'compdef() { :; }; compadd() { print -l ${(P)2} }; source <(worktree-action completion zsh)',
      'words=(worktree-action lock fi) CURRENT=3; _worktree-action',
      'words=(backup-log --worktree fi) CURRENT=3; _git-backup-log',
    ],
    fish: [
      'worktree-action completion fish | source',
      'complete -C "worktree-action lock fi"',
      'complete -C "git-backup-log --worktree fi"',
    ],
  }
  for (const [shell, script] of Object.entries(ASKS)) {
    testIf(process.platform !== 'win32' && spawnSync(shell, ['-c', 'true']).status === 0)(
      `the script works in ${shell}`,
      async () => {
        const clone = localClone()
        await cli(clone, 'create', 'first: main')
        const bin = w.box.folder('bin')
        const program = `#!/bin/sh\nexec '${process.execPath}' '${path.join(projectRoot, 'bin/worktree-action.js')}' "$@"\n`
        fs.writeFileSync(path.join(bin, 'worktree-action'), program, { mode: 0o755 })
        const env = { PATH: `${bin}:${process.env.PATH}` }
        expect(
          succeeded(await w.box.exec(shell, ['-c', script.join('; ')], { cwd: clone, env })).stdout,
        ).toBe('first\nfirst\n')
      },
    )
  }
})

test("no command's help speaks of inputs", async () => {
  for (const command of ['create', 'add', 'restore', 'remove', 'cleanup', 'run', 'prune']) {
    const { stdout } = await w.cli(w.box.root, [command, '--help', '--all'])
    expect(stdout).not.toMatch(/\binputs?\b|: true|: false|true means|this step|one per line/i)
  }
})

test("create's help does not describe other commands", async () => {
  expect((await w.cli(w.box.root, ['create', '--help', '--all'])).stdout).not.toMatch(
    /for restore|remove a|selects/i,
  )
})

describe('the job summary', () => {
  test("its restore command needs no installation, and the upload's chatter is in a group", async () => {
    const job = w.job({ env: { GITHUB_ACTION_REPOSITORY: 'org/worktree-action', GITHUB_ACTION_REF: 'v1' } })
    write((await step(job, { artifact: 'full', 'artifact-name': 'saved' })).path, { x: 'x' })
    const [post] = await job.finish()
    expect(post.summary).toContain(
      `npx --yes --allow-git=all git+${w.forge.url}/org/worktree-action.git#v1 restore ${w.forge.url}/acme/app/actions/runs/${job.runId}/artifacts/1`,
    )
    expect(post.stdout.replace(/::group::Upload[^]*::endgroup::/, '')).not.toMatch(/upload/i)
    expect(post.stdout).toMatch(/successfully/)
  })
})
