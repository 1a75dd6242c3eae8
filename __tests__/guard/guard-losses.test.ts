import { describe, expect, test } from '@jest/globals'
import path from 'node:path'
import {
  backupLog,
  backups,
  cli,
  exists,
  git,
  onPosix,
  productNode,
  projectRoot,
  read,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { clone, guarded, identity, LARGE, logged, run, useClone, useGuardedClone } from './guarded-clone.js'
import { formatOption, REF_FORMATS } from '../backup/random-state.js'

useWorld()
useGuardedClone()

describe('the guard does not get in the way', () => {
  test('a range is cherry-picked beside an ignored file', async () => {
    write(clone, { 'b.log': LARGE })
    await guarded('cherry-pick', 'main..origin/dev')
    expect([read(clone, 'dev.txt'), await backups(clone)]).toEqual(['dev\n', []])
  })

  test.each([['reset --hard'], ['remove -f']])(
    '%s runs offline although staged blobs were never fetched',
    async (what) => {
      w.remote.commit('main', { 'far/away.txt': 'never fetched\n' })
      const [sparse, linked] = [w.box.path('sparse'), w.box.path('linked')]
      git('.', 'clone', '--sparse', '--filter=blob:none', `file://${w.remote.dir}`, sparse)
      git(sparse, 'worktree', 'add', '--detach', linked)
      git(sparse, 'remote', 'set-url', 'origin', w.box.path('unreachable'))
      git(linked, 'reset', '--soft', 'HEAD^')
      write(linked, { 'README.md': 'edited\n' })
      const args =
        what === 'remove -f'
          ? ['remove', '-f', linked]
          : ['-C', linked, 'git', '-c', 'core.backupLog=true', 'reset', '--hard']
      succeeded(await w.cli(sparse, args, { env: { CI: 'true' } }))
      expect(await backupLog(sparse, 'show', 'latest', 'README.md')).toBe('edited\n')
    },
  )

  test('an argument that cannot be a path or a revision stops nothing', async () => {
    write(clone, { 'b.log': LARGE })
    await guarded('merge', '--no-ff', '-m', `@{${'long '.repeat(1000)}`, 'origin/dev')
    expect(read(clone, 'dev.txt')).toBe('dev\n')
  })

  test('a commit that replaces itself, which git cannot read, is made and undone', async () => {
    git(clone, 'branch', 'unpushed', git(clone, 'commit-tree', '-p', 'HEAD', '-m', 'Mine', 'HEAD^{tree}'))
    const head = git(clone, 'rev-parse', 'HEAD')
    expect((await guarded('replace', '-f', head, head)).stderr).toBe('')
    expect((await run(['rebase', '--abort'])).stderr).toMatch(/^fatal: no rebase in progress/i)
    expect((await guarded('replace', '-d', head)).stderr).toBe('')
    expect(git(clone, 'replace', '--list')).toBe('')
  })

  onPosix('an open file descriptor reaches git', async () => {
    write(clone, { 'README.md': 'edited\n', '../list': 'README.md\n' })
    const script = '"$0" "$1" git add --pathspec-from-file=/dev/fd/3 3<../list'
    succeeded(
      await w.box.exec('sh', ['-c', script, productNode, path.join(projectRoot, 'bin/worktree-action.js')], {
        cwd: clone,
      }),
    )
    expect(git(clone, 'show', ':README.md')).toBe('edited')
  })

  test('work that a stash has taken, or that stays where it is, makes no backup', async () => {
    write(clone, { 'README.md': 'edited\n', 'new.txt': 'new\n', 'a.log': 'ignored\n' })
    git(clone, 'add', 'README.md')
    await guarded('checkout', '--detach')
    await guarded('stash', '--all')
    expect([await backups(clone), git(clone, 'for-each-ref', 'refs/worktree-action')]).toEqual([[], ''])
  })

  onPosix('an ignored log that only grows meanwhile is not saved', async () => {
    write(clone, { 'server.log': 'started\n' })
    await guarded('-c', 'alias.serve=!echo ready >> server.log', 'serve')
    expect([read(clone, 'server.log'), await backups(clone)]).toEqual(['started\nready\n', []])
  })

  test('a new ignored file over backup-max-size is not called deleted while it stays', async () => {
    write(clone, { 'a.log': 'more than ten bytes\n' })
    const settings = { cliEntry: '', step: 'step', options: { backupMaxSize: 10, lockTimeout: 60 } }
    write(w.box.root, { 'settings.json': JSON.stringify(settings) })
    const env = { WORKTREE_ACTION_GUARD: w.box.path('settings.json') }
    expect(succeeded(await run(['reset', '-q', '--hard'], { env })).stderr).toBe('')
  })
})

describe('in a submodule', () => {
  function addLibrary() {
    git(clone, 'submodule', 'add', w.forge.createRemote('acme/lib').dir, 'lib')
    git(clone, 'commit', '-m', 'Add lib')
    return path.join(clone, 'lib')
  }

  test.each([
    [['-c', 'submodule.recurse=true', 'reset', '--hard']],
    [['rm', '-f', 'lib']],
    [['submodule', 'update', '--force']],
    [['submodule', 'foreach', 'git reset --hard']],
  ])('%j saves the edit and the staged version that it destroys', async (args) => {
    const library = addLibrary()
    write(library, { 'README.md': 'staged\n' })
    git(library, 'add', '.')
    write(library, { 'README.md': 'edited\n' })
    await guarded(...args)
    expect(logged('worktree.bkl')).toEqual([
      ['lib/README.md', 'edited\n', args[0] === 'rm' ? null : 'main\n'],
    ])
    const back = path.join((await cli(clone, 'restore', 'latest')).path, 'lib')
    expect(read(back, 'README.md')).toBe('edited\n')
    // `git rm` leaves a submodule's index alone.
    expect(
      git(
        args[0] === 'rm' ? clone : back,
        ...(args[0] === 'rm' ? ['--git-dir=.git/modules/lib', '--work-tree=.'] : []),
        'show',
        ':README.md',
      ),
    ).toBe('staged')
  })

  test('a stash that is dropped comes back', async () => {
    const library = addLibrary()
    write(library, { 'README.md': 'stashed\n' })
    git(library, 'stash')
    await guarded('submodule', 'foreach', 'git stash clear')
    git(library, 'gc', '-q', '--prune=now')
    const { path: back } = await cli(clone, 'restore', 'latest')
    expect(git(path.join(back, 'lib'), 'show', 'stash:README.md')).toBe('stashed')
  })
})

test.each([
  ['a folder in place of a file', 'README.md', 'README.md/new'],
  ['a file in place of a folder', 'src', 'src'],
  ['an ignored folder in place of a file', 'build', 'build/out'],
])('reset --hard saves %s', async (_, tracked, file) => {
  write(clone, { build: 'tracked\n' })
  git(clone, 'add', 'build')
  git(clone, 'commit', '-m', 'A file named like an ignored folder')
  write(clone, { [tracked]: null })
  write(clone, { [file]: 'work\n' })
  await guarded('reset', '--hard')
  expect(logged('worktree.bkl')).toEqual([[file, 'work\n', null]])
})

test('reset --hard saves a repository that stands in place of a file', async () => {
  write(clone, { 'README.md': null })
  write(clone, { 'README.md/inner.txt': 'inner\n' })
  const inner = path.join(clone, 'README.md')
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Only here']]) git(inner, ...args)
  await guarded('reset', '--hard')
  const { path: back } = await cli(clone, 'restore', 'latest')
  expect(git(path.join(back, 'README.md'), 'log', '--format=%s')).toBe('Only here')
})

test('a nested repository outlives stash -u with clean.requireForce off, in place or in a backup', async () => {
  write(clone, { 'inner/inner.txt': 'inner\n', 'README.md': 'edited\n' })
  const inner = path.join(clone, 'inner')
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Only here']]) git(inner, ...args)
  await guarded('-c', 'clean.requireForce=false', 'stash', '-u')
  // Only older gits delete it.
  const top = exists(inner) ? clone : (await cli(clone, 'restore', 'latest')).path
  expect(git(path.join(top, 'inner'), 'log', '--format=%s')).toBe('Only here')
})

describe.each([
  ['small', 'precious\n'],
  ['large', LARGE],
])('a %s ignored file', (_, content) => {
  test('is saved when revert overwrites it', async () => {
    w.remote.commit('main', { 'app.log': 'tracked\n' })
    w.remote.commit('main', { 'app.log': null })
    git(clone, 'pull')
    write(clone, { 'app.log': content })
    await guarded('revert', '--no-edit', 'HEAD')
    expect(logged('worktree.bkl')).toEqual([['app.log', content, 'tracked\n']])
  })

  test('is saved when the commit that overwrites it is named after --', async () => {
    w.remote.commit('dev', { 'app.log': 'tracked\n' })
    git(clone, 'fetch')
    write(clone, { 'app.log': content })
    await guarded('merge', '--no-edit', '--', 'origin/dev')
    expect(logged('worktree.bkl')).toEqual([['app.log', content, 'tracked\n']])
  })

  test('is saved when restore overwrites it and leaves it untracked', async () => {
    w.remote.commit('dev', { 'app.log': 'tracked\n' })
    git(clone, 'fetch')
    write(clone, { 'app.log': content })
    await guarded('restore', '--source=origin/dev', '.')
    expect(logged('worktree.bkl')).toEqual([['app.log', content, 'tracked\n']])
  })

  test('is saved when a checkout moves its submodule to a commit that has it', async () => {
    const remote = w.forge.createRemote('acme/lib')
    remote.commit('main', { '.gitignore': '*.log\n' })
    const later = remote.commit('later', { 'app.log': 'tracked\n' }, { from: 'main' })
    git(clone, 'submodule', 'add', remote.dir, 'lib')
    git(clone, 'commit', '-m', 'Add lib')
    git(clone, 'update-index', '--cacheinfo', `160000,${later},lib`)
    git(clone, 'branch', 'later', git(clone, 'commit-tree', '-m', 'Later', git(clone, 'write-tree')))
    git(clone, 'reset')
    write(clone, { 'lib/app.log': content })
    await guarded('checkout', '--force', '--recurse-submodules', 'later')
    expect(logged('worktree.bkl')).toEqual([['lib/app.log', content, 'tracked\n']])
  })

  onPosix.each([
    'guarded am -3 ../mail',
    'cat ../mail | guarded am -3',
    'git am -3 ../conflict ../mail; guarded am --skip',
    'guarded am -3 ../encoded',
    'guarded am -3 -p 1 --whitespace nowarn < ../encoded',
    'mkfifo ../pipe; cat ../mail > ../pipe & guarded am -3 --patch-format=mbox ../pipe',
    'git am -3 ../letter ../letter ../mail; guarded am --skip; guarded am --skip',
  ])('is saved when mail overwrites it: %s', async (line) => {
    w.remote.commit('dev', { 'README.md': 'theirs\n' })
    w.remote.commit('dev', { 'app.log': 'tracked\n' })
    const mail = (commit) => `${w.remote.git('format-patch', '-1', '--stdout', commit)}\n`
    const [headers, ...body] = mail('dev').split('\n\n')
    const base64 = Buffer.from(body.join('\n\n'))
      .toString('base64')
      .replace(/.{1,76}/g, '$&\n')
    write(clone, {
      'app.log': content,
      '../conflict': mail('dev^'),
      '../mail': mail('dev'),
      '../letter': `${headers}\n\nNo patch.\n`,
      '../encoded': `${headers}\nContent-Transfer-Encoding: base64\n\n${base64}`,
    })
    const script = `cli=$1; guarded() { "$0" "$cli" git "$@"; }; ${line}`
    const args = ['-c', script, productNode, path.join(projectRoot, 'bin/worktree-action.js')]
    succeeded(await w.box.exec('sh', args, { cwd: clone, env: identity }))
    expect(logged('worktree.bkl')).toContainEqual(['app.log', content, 'tracked\n'])
  })

  onPosix.each([['--no-rebase'], ['--rebase']])('is saved when pull %s overwrites it', async (option) => {
    w.remote.commit('main', { 'app.log': 'tracked\n' })
    git(clone, 'commit', '--allow-empty', '-m', 'Ours')
    write(clone, { 'app.log': content, 'other.log': 'untouched\n' })
    await guarded('pull', '--no-edit', option)
    expect(logged('worktree.bkl')).toEqual([['app.log', content, 'tracked\n']])
    expect((await backups(clone)).map(({ reason }) => reason)).toEqual(['git pull'])
  })
})

test('staged content is saved when a plain reset, or the staging of a removal, drops it', async () => {
  for (const [name, ...args] of [
    ['one', 'reset'],
    ['two', 'add', '-A'],
  ]) {
    write(clone, { [name]: `${name}\n` })
    git(clone, 'add', name)
    write(clone, { [name]: null })
    await guarded(...args)
  }
  expect(logged('index.bkl')).toEqual([
    ['one', 'one\n', null],
    ['two', 'two\n', null],
  ])
})

onPosix('a small ignored file is saved when an alias writes over it', async () => {
  write(clone, { 'app.log': 'precious\n' })
  await guarded('-c', 'alias.peek=!git show HEAD:README.md > app.log', 'peek')
  expect(logged('worktree.bkl')).toEqual([['app.log', 'precious\n', 'main\n']])
})

onPosix('a command that the guard does not know is watched', async () => {
  write(w.box.folder('bin'), { 'git-tidy': { executable: '#!/bin/sh\nrm notes.txt\n' } })
  write(clone, { 'notes.txt': 'notes\n' })
  succeeded(
    await run(['tidy'], { env: { PATH: `${w.box.path('bin')}${path.delimiter}${process.env.PATH}` } }),
  )
  expect(logged('worktree.bkl')).toEqual([['notes.txt', 'notes\n', null]])
})

test('a file that policy leaves out is named when it is overwritten', async () => {
  write(clone, { '.env': 'A=1\n', id_rsa: 'stays\n' })
  const { stderr } = succeeded(await run(['mv', '-f', 'README.md', '.env'], { env: { CI_JOB_ID: '1' } }))
  expect(stderr).toMatch(/Deleted without a backup: \.env \(named like a credential file\)\n$/)
})

describe.each(['files', 'reftable'])('with refs in %s', (format) => {
  const supported = testIf(REF_FORMATS.includes(format))

  supported('stash clear saves every stash, and tag -d the tag', async () => {
    useClone({ args: formatOption(format) })
    for (const text of ['older\n', 'newer\n']) {
      write(clone, { 'README.md': text })
      git(clone, 'stash', '-m', text.trim())
    }
    git(clone, 'tag', '-m', 'Annotated', 'mark')
    const names = () => [
      git(clone, 'stash', 'list', '--format=%H %gs'),
      git(clone, 'for-each-ref', 'refs/tags'),
    ]
    const before = names()
    await guarded('stash', 'clear')
    await guarded('tag', '-d', 'mark')
    git(clone, 'gc', '-q', '--prune=now')
    for (const { id } of await backups(clone)) await cli(clone, 'restore', id, `../${id}`)
    expect(names()).toEqual(before)
  })

  supported("a deleted branch's reflog is kept as text", async () => {
    useClone({ args: formatOption(format) })
    const [first, second] = ['main', 'origin/dev'].map((name) => git(clone, 'rev-parse', name))
    git(clone, 'update-ref', '-m', 'Made', 'refs/heads/topic', first)
    git(clone, 'update-ref', '-m', 'Moved on', 'refs/heads/topic', second)
    await guarded('branch', '-D', 'topic')
    const line = (from, to, message) => `${from} ${to} .* <.*> \\d+ [+-]\\d{4}\\t${message}\\n`
    const text = new RegExp(`^${line('0+', first, 'Made')}${line(first, second, 'Moved on')}$`)
    expect(logged('common/gitdir.bkl')).toEqual([
      ['logs/refs/heads/topic', expect.stringMatching(text), null],
    ])
  })

  supported.each(['--expire-unreachable=now', '--expire=now'])(
    'backups survive reflog expire %s and gc',
    async (option) => {
      useClone({ args: formatOption(format) })
      write(clone, { 'README.md': 'edited\n' })
      await guarded('reset', '--hard')
      const [{ id }] = await backups(clone)
      await guarded('reflog', 'expire', option, '--all')
      await guarded('gc', '-q', '--prune=now')
      expect(await backupLog(clone, 'show', id, 'README.md')).toBe('edited\n')
    },
  )
})

test('backups survive the same without the guard, in any worktree, until they are pruned', async () => {
  const { path: other } = await cli(clone, 'create', 'other: main')
  write(clone, { 'README.md': 'edited\n' })
  await guarded('reset', '--hard')
  const before = await backups(clone)
  for (const folder of [clone, other]) {
    git(folder, 'reflog', 'expire', '--expire=now', '--expire-unreachable=now', '--all')
    git(folder, 'gc', '-q', '--aggressive', '--prune=now')
  }
  expect(await backups(clone)).toEqual(before)
  expect(read((await cli(clone, 'restore', 'latest')).path, 'README.md')).toBe('edited\n')
  expect(git(clone, 'log', '--all', '--format=%s')).not.toContain('Backup of')
  await backupLog(clone, 'prune', '--expire=now')
  git(clone, 'gc', '-q', '--prune=now')
  expect(() => git(clone, 'cat-file', '-e', before[0].id)).toThrow()
})

test('GIT_COMMITTER_DATE dates the lines, and neither hides nor ages the backup', async () => {
  write(clone, { 'README.md': 'first\n' })
  await guarded('reset', '--hard')
  write(clone, { 'README.md': 'second\n' })
  succeeded(await run(['add', 'README.md'], { env: { GIT_COMMITTER_DATE: '1500000000 +0200' } }))
  expect(read(clone, '.git/index.bkl')).toMatch(/> 1500000000 \+0200\tREADME\.md\n$/)
  await backupLog(clone, 'prune')
  const [newest] = await backups(clone)
  expect(git((await cli(clone, 'restore', newest.id)).path, 'show', ':README.md')).toBe('second')
})
