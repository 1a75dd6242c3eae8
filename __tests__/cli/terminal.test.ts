import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { CLEANUP_MODES } from '../../src/worktree/cleanup-modes.js'
import {
  cli,
  exists,
  git,
  localClone,
  onLinux,
  onPosix,
  projectRoot,
  read,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

describe('on a laptop', () => {
  test('create works from a subfolder and with -C, beside the main worktree, without a lease', async () => {
    const clone = localClone()
    const made = await cli(path.join(clone, 'src'), 'create', 'dev', '-b', 'topic')
    expect(made.worktrees).toMatchObject([
      {
        path: path.join(`${clone}.worktrees`, 'topic'),
        branch: 'topic',
        owner: { state: 'personal', leaseUntil: null },
      },
    ])
    expect((await cli('.', '-C', clone, 'prune', '--expire', 'now')).removed).toEqual([])
    const table = succeeded(await w.cli(made.path, ['list'])).stdout.split('\n')
    expect(
      new Set(
        table.slice(0, 3).map((line) => line.search(/PATH|\S*clone-\d+(\.worktrees\S*| +main worktree)$/)),
      ).size,
    ).toBe(1)
    expect(table.join()).not.toContain('\x1b')
  })

  test('--no-detach with a path makes the branch named like the folder, as git does', async () => {
    const clone = localClone()
    expect(
      git(
        (await cli(clone, 'create', '--no-detach', '--path', '../hotfix')).path,
        'branch',
        '--show-current',
      ),
    ).toBe('hotfix')
    expect(git((await cli(clone, 'create', '--orphan', 'pages')).path, 'branch', '--show-current')).toBe(
      'pages',
    )
    expect(git((await cli(clone, 'create', '-B', 'again', 'dev')).path, 'rev-parse', 'again')).toBe(
      w.remote.tip('dev'),
    )
  })

  test('a repository without a remote works', async () => {
    const clone = localClone()
    git(clone, 'remote', 'remove', 'origin')
    expect(Object.keys((await cli(clone, 'create', 'ma*')).paths)).toEqual(['main'])
  })
})

describe('in another CI system', () => {
  test("cleanup ends one job's worktrees and writes the artifact's files", async () => {
    const env = (id) => ({ CI_JOB_ID: id, WORKTREE_ACTION_TOKEN: w.forge.token })
    const flags = ['--repository', w.remote.url, '--store', w.store, '--json']
    const run = async (id, ...args) =>
      succeeded(await w.cli(w.box.folder(`job-${id}`), [...args, ...flags], { env: env(id) })).json()
    const [mine, theirs] = [await run('1', 'create', 'dev'), await run('2', 'create', 'dev')]
    write(mine.path, { 'x.txt': 'x\n' })
    expect(await run('1', 'cleanup', '--out', 'saved')).toMatchObject({
      removed: [mine.path],
      backups: [{ files: 1 }],
    })
    expect(read(w.box.path('job-1', 'saved', 'summary.md'))).toContain('`x.txt`')
    expect(exists(theirs.path)).toBe(true)
  })

  test("GitLab's variables give the repository, the commit, the job and its status", async () => {
    w.remote.public = true
    const env = {
      CI_JOB_ID: '9',
      CI_PROJECT_URL: w.remote.url,
      CI_COMMIT_SHA: w.remote.tip('dev'),
      CI_JOB_STATUS: 'failed',
    }
    const folder = w.box.folder('builds')
    const made = succeeded(
      await w.cli(folder, ['create', '--store', w.store, '--cleanup', 'keep-on-failure', '--json'], { env }),
    ).json()
    expect(made.commit).toBe(w.remote.tip('dev'))
    expect(succeeded(await w.cli(folder, ['cleanup', '--store', w.store], { env })).stdout).toContain('Kept')
  })

  test("GitLab's status 'running', at the end of a script, is not a failure", async () => {
    w.remote.public = true
    const folder = w.box.folder('builds')
    const running = {
      CI_JOB_ID: '10',
      CI_PROJECT_URL: w.remote.url,
      CI_COMMIT_SHA: w.remote.tip('dev'),
      CI_JOB_STATUS: 'running',
    }
    succeeded(
      await w.cli(folder, ['create', '--store', w.store, '--cleanup', 'keep-on-failure'], { env: running }),
    )
    expect(
      succeeded(await w.cli(folder, ['cleanup', '--store', w.store], { env: running })).stdout,
    ).toContain('Removed')
  })

  test('two jobs that want the same default path each get a folder', async () => {
    const clone = localClone()
    const first = await cli(clone, 'create', 'dev', '--job', 'a')
    const second = await w.cli(clone, ['create', 'dev', '--job', 'b', '--json'])
    expect(second.json().path).toMatch(/dev-\w{6}$/)
    expect(second.stderr).toContain("in use by job 'a'")
    expect(
      (await w.cli(clone, ['create', 'dev', '--job', 'c', '--path', first.path, '-ff'])).stderr,
    ).toContain("in use by job 'a'")
  })
})

describe('usage', () => {
  test("--help has examples for every command, and --version is the package's", async () => {
    expect(succeeded(await w.cli('.', ['--help'])).stdout).toMatch(/Commands:[^]*Examples:/)
    expect(succeeded(await w.cli('.', ['create', '-h', '--all'])).stdout).toMatch(
      /Examples:[^]*-B, --reset-branch/,
    )
    const { version } = JSON.parse(read(projectRoot, 'package.json'))
    expect(succeeded(await w.cli('.', ['--version'])).stdout).toBe(`worktree-action ${version}\n`)
    expect(succeeded(await w.backupLog('.', ['-h'])).stdout).toContain('--worktree=<name>')
  })

  test.each([
    [['lsit'], "Did you mean 'list'?"],
    [['checkout', 'x'], "Did you mean 'create'?"],
    [['create', '--fetch-dept', '1'], "Did you mean '--fetch-depth'?"],
    [
      ['create', '--cleanup', 'kep'],
      `--cleanup: 'kep' is not one of ${CLEANUP_MODES.join(', ')}. Did you mean 'keep'?`,
    ],
    [['create', '--token', 'x'], 'Set WORKTREE_ACTION_TOKEN instead'],
    [['create', '--path'], '--path needs a value'],
    [['create', '--', '--upload-pack=x'], 'like an option'],
    [['-C', 'nowhere', 'list'], 'existing folder'],
    [['list'], 'is not in a git repository'],
  ])('%j exits with 2 and one line', async (args, message) => {
    const result = await w.cli('.', args)
    expect([result.code, result.stdout, result.stderr.trimEnd().split('\n')]).toEqual([
      2,
      '',
      [expect.stringContaining(message)],
    ])
  })

  test('a flag that the command ignores gets a warning, and -q silences the rest', async () => {
    const result = succeeded(await w.cli(localClone(), ['create', 'dev', '-q', '--shards', '2']))
    expect([result.stdout, result.stderr]).toEqual([
      '',
      "warning: --shards is ignored by 'create'. It applies to: matrix.\n",
    ])
  })

  onLinux('a terminal gets colour, unless NO_COLOR is set', async () => {
    const command = `"${process.execPath}" "${projectRoot}/bin/worktree-action.js" list`
    const inTerminal = async (env) =>
      succeeded(await w.box.exec('script', ['-qec', command, '/dev/null'], { cwd: localClone(), env })).stdout
    expect(await inTerminal({ TERM: 'xterm' })).toContain('\x1b[1mNAME')
    expect(await inTerminal({ TERM: 'xterm', NO_COLOR: '1' })).not.toContain('\x1b')
  })

  onLinux('a terminal sees the progress of a fetch, unless show-progress is off', async () => {
    const inTerminal = async (flags) => {
      const command = `"${process.execPath}" "${projectRoot}/bin/worktree-action.js" create dev --repository ${w.remote.dir} ${flags}`
      return succeeded(
        await w.box.exec('script', ['-qec', command, '/dev/null'], {
          cwd: w.box.folder(w.box.unique('here')),
        }),
      ).stdout
    }
    expect(await inTerminal('')).toMatch(/Fetching: \w+ \d+%/)
    expect(await inTerminal('--no-show-progress')).not.toContain('%')
  })

  onPosix('a git that is too old, or missing, is named', async () => {
    const bin = w.box.folder('bin')
    expect((await w.cli('.', ['list'], { env: { PATH: bin } })).stderr).toContain('git was not found on PATH')
    fs.writeFileSync(path.join(bin, 'git'), '#!/bin/sh\necho git version 2.9.5\n', { mode: 0o755 })
    for (const words of [['list'], ['create', '--repository', w.remote.url, '--store', w.store]])
      expect((await w.cli('.', words, { env: { PATH: bin } })).stderr).toMatch(
        /git 2\.9\.5 .* too old\. Install git 2\.34/,
      )
    expect(fs.existsSync(w.store)).toBe(false)
  })
})
