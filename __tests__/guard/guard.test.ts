import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import {
  backupLog,
  backups,
  cli,
  exists,
  finish,
  git,
  isBackedUp,
  onLinux,
  onPosix,
  read,
  startCli,
  step,
  succeeded,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { clone, guarded, identity, logged, run, useGuardedClone } from './guarded-clone.js'

useWorld()

describe('worktree-action git', () => {
  useGuardedClone()

  test('add logs index changes, but not removals', async () => {
    write(clone, { 'README.md': 'crafted\n', 'src/app.txt': null })
    await guarded('add', '-A')
    write(clone, { 'README.md': 'careless\n' })
    await guarded('add', 'README.md')
    expect(logged('index.bkl')).toEqual([
      ['README.md', 'main\n', 'crafted\n'],
      ['README.md', 'crafted\n', 'careless\n'],
    ])
  })

  test.each([[['-am', 'All']], [['-m', 'Partial', 'README.md']]])(
    'commit %j logs the staged version that it replaces',
    async (args) => {
      write(clone, { 'README.md': 'crafted\n' })
      git(clone, 'add', '.')
      write(clone, { 'README.md': 'careless\n' })
      await guarded('commit', ...args)
      expect(logged('index.bkl')).toEqual([['README.md', 'crafted\n', 'careless\n']])
    },
  )

  test('apply and update-index log only with --keep-backup, which git never sees', async () => {
    write(clone, { 'README.md': 'one\n' })
    await guarded('update-index', 'README.md')
    write(clone, { 'README.md': 'two\n' })
    await guarded('update-index', '--keep-backup', 'README.md')
    succeeded(
      await run(['apply', '--cached', '--keep-backup'], {
        stdin: '--- a/README.md\n+++ b/README.md\n@@ -1 +1 @@\n-two\n+three\n',
      }),
    )
    expect(logged('index.bkl')).toEqual([
      ['README.md', 'one\n', 'two\n'],
      ['README.md', 'two\n', 'three\n'],
    ])
  })

  test.each([
    [['reset', '--hard'], 'main\n'],
    [['checkout', '-f', 'dev'], 'dev\n'],
    [['checkout', '--', 'README.md'], 'main\n'],
    [['-C', 'src', 'restore', '--source=origin/dev', '../README.md'], 'dev\n'],
    [['switch', '--discard-changes', 'dev'], 'dev\n'],
    [['rm', '-qf', 'README.md'], null],
    [['mv', '-f', '.gitignore', 'README.md'], '*.log\nbuild/\n'],
    [['read-tree', '-u', '--reset', 'HEAD'], 'main\n'],
    [['-c', 'alias.wipe=reset --hard', 'wipe'], 'main\n'],
  ])('%j logs the edit that it destroys, and nothing else', async (args, after) => {
    write(clone, { 'README.md': 'edited\n', 'untouched.txt': 'u\n' })
    await guarded(...args)
    expect(logged('worktree.bkl')).toEqual([['README.md', 'edited\n', after]])
    const [only, ...others] = await backups(clone)
    expect([only.files, others]).toEqual([1, []])
  })

  test('what reset --hard destroyed can be restored, staged version included', async () => {
    write(clone, { 'README.md': 'staged\n' })
    git(clone, 'add', '.')
    write(clone, { 'README.md': 'edited\n' })
    await guarded('reset', '--hard')
    const { path: folder } = await cli(clone, 'restore', 'latest')
    expect([read(folder, 'README.md'), git(folder, 'show', ':README.md')]).toEqual(['edited\n', 'staged'])
  })

  test.each([[['checkout', 'dev']], [['merge', 'origin/dev']], [['rebase', 'origin/dev']]])(
    '%j logs an ignored file that it overwrites',
    async (args) => {
      w.remote.commit('dev', { 'app.log': 'tracked\n' })
      git(clone, 'fetch')
      write(clone, { 'app.log': 'precious\n', 'other.log': 'untouched\n' })
      await guarded(...args)
      expect(logged('worktree.bkl')).toEqual([['app.log', 'precious\n', 'tracked\n']])
    },
  )

  test.each([
    ['rebase', '--abort'],
    ['rebase', '--skip'],
    ['am', '--abort'],
    ['am', '--skip'],
    ['merge', '--abort'],
  ])('%s %s logs a half-done resolution', async (command, option) => {
    write(w.box.root, { patch: `${git(clone, 'format-patch', '-1', '--stdout', 'origin/dev')}\n` })
    write(clone, { 'README.md': 'ours\n' })
    git(clone, 'commit', '-am', 'Ours')
    expect(() =>
      git(clone, command, ...(command === 'am' ? ['-3', w.box.path('patch')] : ['origin/dev'])),
    ).toThrow()
    write(clone, { 'README.md': 'resolved\n' })
    await guarded(command, option)
    expect(logged('worktree.bkl')).toContainEqual(['README.md', 'resolved\n', expect.any(String)])
  })

  test('clean logs what it deletes, nested repositories too, but not ignored files', async () => {
    write(clone, { 'src/new/é.txt': 'a\n', 'src/b.log': 'b\n', 'src/repo/c': 'c\n', 'spared.txt': 's\n' })
    git(clone, 'init', 'src/repo')
    await guarded('-C', 'src', 'clean', '-qffdx')
    expect(logged('worktree.bkl')).toEqual([['src/new/\xc3\xa9.txt', 'a\n', null]])
    expect([exists(clone, 'src/repo'), isBackedUp(clone, 'c\n'), isBackedUp(clone, 's\n')]).toEqual([
      false,
      true,
      false,
    ])
  })

  onPosix('config --edit logs the config', async () => {
    const before = read(clone, '.git', 'config')
    succeeded(await run(['config', '--edit'], { env: { GIT_EDITOR: 'echo "# note" >>' } }))
    expect(logged('common/gitdir.bkl')).toEqual([
      ['config', expect.stringContaining(before), expect.stringContaining('# note')],
    ])
  })

  test("a deleted branch's reflog and a dropped stash are kept, with their commits", async () => {
    const tip = git(clone, 'commit-tree', '-p', 'HEAD', '-m', 'Topic', 'HEAD^{tree}')
    git(clone, 'branch', 'topic', tip)
    write(clone, { 'README.md': 'stashed\n' })
    git(clone, 'stash')
    const stash = git(clone, 'rev-parse', 'stash')
    await guarded('branch', '-D', 'topic')
    await guarded('stash', 'drop')
    expect(logged('common/gitdir.bkl')).toEqual([
      ['logs/refs/heads/topic', expect.stringContaining(tip), null],
      ['logs/refs/stash', expect.stringContaining(stash), null],
    ])
    expect([git(clone, 'cat-file', '-t', tip), git(clone, 'show', `${stash}:README.md`)]).toEqual([
      'commit',
      'stashed',
    ])
  })

  test('worktree remove backs up, and its logs outlive it', async () => {
    await guarded('worktree', 'add', '--detach', '../w')
    write(w.box.path('w'), { 'x.txt': 'x\n' })
    expect((await run(['worktree', 'remove', '../w'])).code).toBe(128)
    await guarded('worktree', 'remove', '-f', '../w')
    expect(await backupLog(clone, '--worktree=w', 'log', '--name-only')).toMatch(
      /^Change-Id: \d+\nDate: .*\n\nx\.txt\n$/,
    )
  })

  test('nothing is recorded when logging is off, or when nothing was destroyed', async () => {
    write(clone, { 'src/app.txt': 'edited\n' })
    await guarded('checkout', 'dev')
    await guarded('-c', 'core.backupLog=false', 'reset', '--hard')
    expect(await backups(clone)).toEqual([])
  })

  test('the command does not run when its backup fails', async () => {
    write(clone, {
      'README.md': 'edited\n',
      '.git/refs/worktree-action/backups/in-the-way': `${w.remote.tip()}\n`,
    })
    const result = await run(['reset', '--hard'])
    expect([result.code, read(clone, 'README.md')]).toEqual([128, 'edited\n'])
    expect(result.stderr).toContain("'git reset' was not run")
  })

  test('arguments, input, output and exit codes pass through', async () => {
    for (const args of [
      ['checkout', 'no such "ref"'],
      ['diff', '--quiet', 'origin/dev'],
      ['--version'],
      ['hash-object', '--stdin'],
      ['add', '--', '--keep-backup'],
      ['nonsense'],
    ]) {
      const pick = ({ code, stdout, stderr }) => ({ code, stdout, stderr })
      expect(pick(await run(args, { stdin: 'in' }))).toEqual(
        pick(await w.box.exec('git', args, { cwd: clone, stdin: 'in' })),
      )
    }
  })

  onPosix('a signal reaches git, and its death by one is passed back', async () => {
    const running = startCli(w.box, ['git', 'commit', '--allow-empty'], {
      cwd: clone,
      env: { ...identity, GIT_EDITOR: 'touch editing; exec sleep 60 >/dev/null 2>&1 #' },
    })
    await until(() => exists(clone, 'editing'))
    running.child.kill('SIGTERM')
    expect((await running.done).signal).toBe('SIGTERM')
  })
})

describe('guard: true', () => {
  onPosix("guards this job's git alone, and its records reach the summary", async () => {
    const job = w.job()
    const made = await step(job, { guard: 'true', store: w.store })
    const other = w.job()
    const theirs = await step(other, { store: w.store })
    succeeded(await job.run('echo mine > README.md; git reset --hard', made.path))
    succeeded(
      await other.run('echo theirs > README.md; git reset --hard; ! git config core.backupLog', theirs.path),
    )
    expect([isBackedUp(made.path, 'mine\n'), isBackedUp(made.path, 'theirs\n')]).toEqual([true, false])
    await step(job, { ref: 'dev', store: w.store })
    expect((await finish(job)).summary).toMatch(/changed by `git reset`[^]*`README\.md`/)
  })

  onPosix('commands that destroy nothing do not start Node', async () => {
    const job = w.job({ env: identity })
    const made = await step(job, { guard: 'true' })
    const trace = w.box.path('trace')
    write(w.box.root, {
      'trace.cjs': `require('fs').appendFileSync(${JSON.stringify(trace)}, process.argv.slice(3).join(' ') + '\\n')`,
    })
    const lfsHook = '#!/bin/sh\ncommand -v git-lfs >/dev/null || exit 0\ngit lfs post-commit "$@"\n'
    write(git(made.path, 'rev-parse', '--path-format=absolute', '--git-path', 'hooks'), {
      'post-commit': { executable: lfsHook },
    })
    const harmless = [
      'status',
      '-C . log -1',
      'diff --stat',
      'commit --allow-empty -qm "a -a"',
      'checkout -b x',
      'reset --soft HEAD',
      'tag z',
      'submodule status',
      'branch y',
      'stash list',
      'config a.b c',
      'worktree list',
      'clean -n',
      '-C . gc -q',
    ]
    const risky = [
      'commit --allow-empty -qam x',
      'reset HEAD',
      'branch -D y',
      'tag -d z',
      'wipe',
      'diff --output=x',
    ]
    const script = ['config alias.wipe "clean -f"', ...harmless, ...risky]
      .map((args) => `git ${args}`)
      .join('\n')
    succeeded(
      await job.run(script, made.path, { env: { NODE_OPTIONS: `--require ${w.box.path('trace.cjs')}` } }),
    )
    expect(read(trace).trimEnd().split('\n')).toEqual(risky)
  })

  onLinux('an argument that is not UTF-8 reaches git unchanged', async () => {
    const job = w.job()
    const made = await step(job, { guard: 'true' })
    succeeded(await job.run(`name=$(printf 'a\\377b'); echo x > "$name"; git add "$name"`, made.path))
    expect(git(made.path, 'status', '--porcelain')).toBe('A  "a\\377b"')
    expect(fs.readdirSync(made.path)).toHaveLength(5)
  })
})
