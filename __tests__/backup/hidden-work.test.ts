import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  cli,
  describeTree,
  exists,
  git,
  hasLfs,
  isBackedUp,
  localClone,
  onPosix,
  read,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

/* Work that `git status` does not show. */

useWorld()

async function worktreeIn(clone = localClone(), ...flags) {
  return { clone, folder: (await cli(clone, 'create', 'w: main', ...flags)).path }
}

async function roundTrip(clone) {
  const [{ id }] = (await cli(clone, 'remove', '-f', 'w')).backups
  return (await cli(clone, 'restore', id)).path
}

function commitAll(folder, message = 'Work') {
  git(folder, 'add', '-A')
  git(folder, 'commit', '-m', message)
  return git(folder, 'rev-parse', 'HEAD')
}

test('an edit of the same size, in the same second as the checkout, is saved', async () => {
  const clone = localClone()
  const second = (file) => Math.floor(fs.statSync(file).ctimeMs / 1000)
  for (let isSameSecond = false, round = 0; !isSameSecond; round++) {
    const file = path.join((await worktreeIn(clone)).folder, 'README.md')
    const [written, edit] = [second(file), `${String(round).padStart(4)}\n`]
    expect(fs.statSync(file).size).toBe(edit.length)
    fs.writeFileSync(file, edit)
    isSameSecond = second(file) === written
    await cli(clone, 'remove', '-f', 'w')
    expect(isBackedUp(clone, edit)).toBe(true)
  }
})

test('a repository made inside a tracked folder comes back with its tags and remotes', async () => {
  const { clone, folder } = await worktreeIn()
  const inner = path.join(folder, 'src')
  git(inner, 'init')
  commitAll(inner)
  git(inner, 'tag', '-m', 'Only a tag', 'aside', git(inner, 'commit-tree', '-m', 'Aside', 'HEAD^{tree}'))
  git(inner, 'remote', 'add', 'pages', 'https://me:secret@example.com/pages')
  const refs = git(inner, 'for-each-ref')
  const back = path.join(await roundTrip(clone), 'src')
  expect([git(back, 'for-each-ref'), git(back, 'remote', 'get-url', 'pages')]).toEqual([
    refs,
    'https://example.com/pages',
  ])
})

test('the commits of a submodule that was since removed come back beside what took its place', async () => {
  const { clone, folder } = await worktreeIn()
  git(folder, 'submodule', 'add', w.forge.createRemote('acme/lib').dir, 'lib')
  write(folder, { 'lib/x': 'x' })
  const commit = commitAll(path.join(folder, 'lib'))
  git(folder, 'rm', '-f', 'lib')
  write(folder, { 'lib/new.c': 'new\n' })
  const back = await roundTrip(clone)
  expect([
    read(back, 'lib/new.c'),
    git(path.join(back, '.restored-modules/lib'), 'rev-parse', 'HEAD'),
  ]).toEqual(['new\n', commit])
})

test('a damaged nested repository is moved aside, and the rest is backed up', async () => {
  const { clone, folder } = await worktreeIn()
  git(folder, 'init', 'broken')
  write(folder, { 'broken/.git/index': '', 'broken/a.txt': 'inner\n', 'b.txt': 'outer\n' })
  const leftover = /now in (\S+):/.exec(succeeded(await w.cli(clone, ['remove', '-f', 'w'])).stderr)[1]
  expect([
    exists(folder),
    exists(leftover, 'broken/.git'),
    isBackedUp(clone, 'inner\n'),
    isBackedUp(clone, 'outer\n'),
  ]).toEqual([false, true, true, true])
})

onPosix('what a lossy filter strips from a committed file comes back', async () => {
  const { clone, folder } = await worktreeIn()
  git(clone, 'config', 'filter.strip.clean', 'grep -v output')
  write(folder, { '.gitattributes': '*.nb filter=strip\n', 'a.nb': 'code\noutput\n' })
  commitAll(folder)
  expect(read(await roundTrip(clone), 'a.nb')).toBe('code\noutput\n')
})

test('a sparse worktree comes back sparse', async () => {
  const { clone, folder } = await worktreeIn(undefined, '--sparse-checkout', 'docs')
  write(folder, { 'docs/new.md': 'new\n' })
  const before = describeTree(folder)
  const back = await roundTrip(clone)
  expect([
    describeTree(back),
    git(back, 'sparse-checkout', 'list'),
    git(back, 'status', '--porcelain'),
  ]).toEqual([before, 'docs', '?? docs/'])
})

test('restore backs up an ignored file that it writes over', async () => {
  const { clone, folder } = await worktreeIn()
  write(folder, { 'build/o': 'first\n' })
  const [{ id }] = (await cli(clone, 'backup', 'w', '--backup-include', 'build/')).backups
  write(folder, { 'build/o': 'second\n' })
  await cli(clone, 'restore', id, folder)
  expect([read(folder, 'build/o'), isBackedUp(clone, 'second\n')]).toEqual(['first\n', true])
})

async function throughArtifact(clone, ...flags) {
  await cli(clone, 'remove', '-f', 'w', '--artifact', 'full', '--out', '../out', ...flags)
  const summary = read(w.box.path('out', 'summary.md'))
  return { summary, back: (await cli(localClone(), 'restore', '../out')).path }
}

testIf(hasLfs)('a committed LFS file travels as its content', async () => {
  const { clone, folder } = await worktreeIn()
  git(clone, 'lfs', 'install', '--local')
  write(folder, { '.gitattributes': '*.bin filter=lfs -text\n', 'a.bin': 'content\n' })
  commitAll(folder)
  expect(read((await throughArtifact(clone)).back, 'a.bin')).toBe('content\n')
})

testIf(hasLfs)('an unchanged LFS file is not saved along with an edit, but an edited one is', async () => {
  const clone = localClone()
  git(clone, 'lfs', 'install', '--local')
  const attributes = '*.bin filter=lfs -text\n*.txt text\n'
  write(clone, { '.gitattributes': attributes, 'same.bin': '\0same', 'b.bin': '\0b', 'c.txt': 'c\n' })
  commitAll(clone)
  const { path: folder } = await cli(clone, 'create', 'w: HEAD', '--lfs')
  expect(read(folder, 'same.bin')).toBe('\0same')
  write(folder, { 'b.bin': '\0edited', 'c.txt': 'c\r\n' })
  git(folder, 'add', 'c.txt')
  await cli(clone, 'backup', 'w')
  const saved = ['\0same', '\0edited', 'c\r\n'].map((content) => isBackedUp(clone, content))
  expect(saved).toEqual([false, true, true])
})

test("line endings are judged by the worktree's own core.autocrlf", async () => {
  const clone = localClone()
  write(clone, { '.gitattributes': '', 'same.txt': 'same\n' })
  commitAll(clone)
  const { path: folder } = await cli(clone, 'create', 'w: HEAD')
  git(clone, 'config', 'extensions.worktreeConfig', 'true')
  git(folder, 'config', '--worktree', 'core.autocrlf', 'true')
  write(folder, { 'same.txt': 'same\r\n', 'new.txt': 'new\r\n' })
  git(folder, 'add', 'same.txt')
  await cli(clone, 'backup', 'w')
  expect([isBackedUp(clone, 'same\r\n'), isBackedUp(clone, 'new\r\n')]).toEqual([false, true])
})

test("a nested clone's committed key, and a committed file that is excluded, stay out of an artifact", async () => {
  const deploy = w.forge.createRemote('acme/deploy')
  deploy.commit('main', { id_rsa: 'hunter2\n' })
  const { clone, folder } = await worktreeIn()
  write(folder, { 'private.yml': 'hunter3\n', 'public.txt': 'public\n' })
  commitAll(folder)
  git(folder, 'clone', deploy.dir, 'deploy')
  write(folder, { 'deploy/edit.txt': 'edit\n' })
  const { summary, back } = await throughArtifact(clone, '--backup-exclude', 'private.yml')
  expect([
    fs.readdirSync(path.join(back, 'deploy')),
    exists(back, 'private.yml'),
    read(back, 'public.txt'),
  ]).toEqual([['edit.txt'], false, 'public\n'])
  expect(git(back, 'cat-file', '--batch-all-objects', '--batch')).not.toContain('hunter')
  expect(summary).toMatch(/Withheld from the artifact[^]*`deploy\/\.git\/`/)
})
