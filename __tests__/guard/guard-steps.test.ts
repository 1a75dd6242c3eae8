import { describe, expect } from '@jest/globals'
import path from 'node:path'
import {
  backups,
  cli,
  exists,
  git,
  isBackedUp,
  onPosix,
  read,
  step,
  succeeded,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { clone, guarded, identity, LARGE, logged, run, useGuardedClone } from './guarded-clone.js'

useWorld()

const alias = (line) => ['-c', `alias.x=!${line}`, 'x']

describe('a command that runs further git commands', () => {
  useGuardedClone()

  onPosix.each([
    'git fetch -q && git reset -q --hard origin/main && git gc -q --prune=now',
    'git -c alias.y="pull --autostash" y && git checkout .',
  ])('saves in one backup the edit and the large ignored file that go in: %s', async (line) => {
    w.remote.commit('main', { 'app.log': 'tracked\n' })
    write(clone, { 'app.log': LARGE, 'other.log': `${LARGE}stays\n`, 'README.md': 'edited\n' })
    await guarded(...alias(line))
    expect(logged('worktree.bkl').sort()).toEqual([
      ['README.md', 'edited\n', 'main\n'],
      ['app.log', LARGE, 'tracked\n'],
    ])
    expect((await backups(clone)).map(({ reason, files }) => [reason, files])).toEqual([['git x', 2]])
  })

  onPosix(
    'saves a small file in a large ignored folder, and names one that is too secret to save',
    async () => {
      w.remote.commit('main', { 'build/z': 'tracked\n', 'build/z.key': 'tracked\n' })
      const output = Array.from({ length: 150 }, (_, n) => [`build/${n}`, 'output\n'])
      write(clone, { ...Object.fromEntries(output), 'build/z': 'precious\n', 'build/z.key': 'key\n' })
      const { stderr } = succeeded(await run(alias('git pull -q'), { env: { CI_JOB_ID: '1' } }))
      expect(logged('worktree.bkl')).toEqual([['build/z', 'precious\n', 'tracked\n']])
      expect(stderr).toMatch(/^[^\n]*Deleted without a backup: build\/z\.key[^\n]*\n$/)
    },
  )

  onPosix('saves an ignored repository that a fetched file takes the place of', async () => {
    w.remote.commit('main', { build: 'tracked\n' })
    write(clone, { 'build/inner.txt': 'inner\n' })
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Only here']])
      git(path.join(clone, 'build'), ...args)
    await guarded(...alias('git fetch -q && git reset -q --hard origin/main'))
    const { path: back } = await cli(clone, 'restore', 'latest')
    expect([read(clone, 'build'), git(path.join(back, 'build'), 'log', '--format=%s')]).toEqual([
      'tracked\n',
      'Only here',
    ])
  })

  onPosix('saves a large ignored file that submodule update --remote overwrites', async () => {
    const remote = w.forge.createRemote('acme/lib')
    remote.commit('main', { '.gitignore': '*.log\n' })
    git(clone, 'submodule', 'add', remote.dir, 'lib')
    remote.commit('main', { 'app.log': 'tracked\n' })
    write(clone, { 'lib/app.log': LARGE })
    await guarded('-c', 'protocol.file.allow=always', 'submodule', 'update', '--remote')
    expect(logged('worktree.bkl')).toEqual([['lib/app.log', LARGE, 'tracked\n']])
  })

  onPosix('leaves no record when its steps overwrite nothing', async () => {
    w.remote.commit('main', { 'new.txt': 'new\n' })
    write(clone, { 'app.log': LARGE, 'README.md': 'edited\n' })
    await guarded(...alias('git stash -q && git pull -q && git stash pop -q'))
    expect([await backups(clone), git(clone, 'for-each-ref', 'refs/worktree-action')]).toEqual([[], ''])
  })

  onPosix.each(['in a worktree', 'outside any'])(
    'saves what it destroys in another worktree, when run %s',
    async (where) => {
      const other = w.box.path('other')
      git(clone, 'worktree', 'add', '--detach', other)
      write(other, { 'README.md': 'edited\n' })
      const start = where === 'outside any' ? w.box.folder('empty') : clone
      await guarded('-C', start, ...alias('git -C "$1" reset -q --hard; :'), other)
      expect([read(other, 'README.md'), isBackedUp(other, 'edited\n')]).toEqual(['main\n', true])
    },
  )

  onPosix("gives scripts git's own files, also once it has ended", async () => {
    const check = 'test -f "$GIT_EXEC_PATH/git-sh-setup" && . git-sh-setup && git submodule && git reset -q'
    write(w.box.root, { later: `until [ -f ../go ]; do sleep 0.05; done; ${check} && touch ../done\n` })
    succeeded(await run(alias(`(${check}) && { sh ../later >/dev/null 2>&1 & }`)))
    write(clone, { '../go': '' })
    await until(() => exists(clone, '../done'))
    expect(await backups(clone)).toEqual([])
  })
})

describe('a hook', () => {
  onPosix.each([
    ['pre-commit', '-C src commit -q --allow-empty -m x'],
    ['pre-push', 'push -q --dry-run origin HEAD:refs/heads/x'],
    ['post-checkout', 'checkout -b x'],
  ])('%s cannot destroy an edit unseen in a guarded job', async (name, command) => {
    const job = w.job({ env: identity })
    const made = await step(job, { guard: 'true', 'persist-credentials': 'true' })
    write(w.box.root, { [`hooks/${name}`]: { executable: '#!/bin/sh\necho "$name" > README.md\n' } })
    write(made.path, { 'README.md': 'edited\n' })
    succeeded(await job.run(`name=mine git -c 'core.hooksPath=${w.box.path('hooks')}' ${command}`, made.path))
    expect([read(made.path, 'README.md'), isBackedUp(made.path, 'edited\n')]).toEqual(['mine\n', true])
  })
})
