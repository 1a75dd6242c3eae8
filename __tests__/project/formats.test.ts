import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { storePath } from '../../src/store/store.js'
import { backupLog, backups, cli, exists, git, localClone, read, useWorld, w, write } from '../fixtures.js'

/* Version 1 of each stored format, written out by hand. Users hold such data: never edit these samples. */

useWorld()

const ZERO = '0'.repeat(40)
const store = (repository, type, content) =>
  w.box.gitBytes(repository, ['hash-object', '-w', '-t', type, '--stdin'], content).toString().trim()
const tree = (repository, lines) => w.box.gitBytes(repository, ['mktree'], lines).toString().trim()

const manifestV1 = (
  head,
  oid,
) => `{"version":1,"changeId":1766198400,"hash":"sha1","kind":"snapshot","name":"old","reason":"cleanup",
  "files":[{"path":"\\"tab\\\\there\\"","mode":"000000","oid":"${ZERO}","size":0,"oldMode":"000000","oldOid":"${ZERO}"},
    {"path":"café.txt","mode":"100644","oid":"${oid}","size":6,"oldMode":"100644","oldOid":"${oid}"}],
  "index":[{"path":"café.txt","stage":0,"mode":"100644","oid":"${oid}","oldMode":"000000","oldOid":"${ZERO}"}],
  "flags":[{"path":"README.md","flag":"assume-unchanged"}],"gitFiles":[],"nested":[],"head":"${head}",
  "commits":{"count":0,"listed":[],"tips":[],"boundary":[]},"leftOut":[{"path":"build/","reason":"ignored"}],"exclude":[]}`

function expectRestored(folder) {
  expect([
    read(folder, 'café.txt'),
    git(folder, 'show', ':café.txt'),
    git(folder, 'ls-files', '-v', 'README.md'),
  ]).toEqual(['saved\n', 'saved', 'h README.md'])
}

test('a version 1 backup and its archived log are listed, read and restored', async () => {
  const clone = localClone()
  const oid = store(clone, 'blob', 'saved\n')
  const root = tree(
    clone,
    `040000 tree ${tree(clone, `100644 blob ${oid}\t${oid}\n`)}\tblobs\n100644 blob ${store(clone, 'blob', manifestV1(w.remote.tip(), oid))}\tmanifest.json\n`,
  )
  const empty = store(
    clone,
    'commit',
    `tree ${tree(clone, '')}\nauthor w <w> 0 +0000\ncommitter w <w> 0 +0000\n\nBackups are in the reflog of this ref\n`,
  )
  for (const tip of [git(clone, 'commit-tree', '-p', 'HEAD', '-m', 'Backup', root), empty]) {
    git(
      clone,
      'update-ref',
      '--create-reflog',
      '-m',
      'backup 1 1766198400 6 1 - 0a1b2c3d old-wa01234567 old cleanup',
      'refs/worktree-action/backups',
      tip,
    )
  }
  write(path.join(clone, '.git/common/worktrees/old-wa01234567'), {
    'worktree.json':
      '{"version":1,"id":"old-wa01234567","name":"old","path":"/gone/old","removed":1766198400000}',
    'index.bkl': `${ZERO} ${oid} worktree-action <worktree-action@localhost> 1766198400 +0000\tcafé.txt\n`,
  })
  expect(await backups(clone)).toMatchObject([
    { changeId: 1766198400, name: 'old', reason: 'cleanup', files: 1, size: 6 },
  ])
  expect(await backupLog(clone, '--worktree=old', '--id=index', 'cat', '1766198400', 'café.txt')).toBe(
    'saved\n',
  )
  expectRestored((await cli(clone, 'restore', '1766198400')).path)
})

test('a version 2 backup that only the spare log has left is listed and restored, with its refs', async () => {
  const clone = localClone()
  const [head, oid] = [w.remote.tip(), store(clone, 'blob', 'saved\n')]
  const manifest = manifestV1(head, oid)
    .replace('"version":1', '"version":2')
    .replace(
      /}$/,
      `,"refs":[{"name":"refs/tags/mark","commit":"${head}"}],"ownRefs":{"refs/worktree/own":"${head}"}}`,
    )
  const root = tree(clone, `100644 blob ${store(clone, 'blob', manifest)}\tmanifest.json\n`)
  const commit = git(clone, 'commit-tree', '-p', 'HEAD', '-m', 'Backup', root)
  write(path.join(clone, '.git'), {
    WORKTREE_ACTION_BACKUPS: `${head}\n`,
    'logs/WORKTREE_ACTION_BACKUPS': `${head} ${commit} worktree-action <worktree-action@localhost> 18446744073709551615 +0000\tspare 1 1766198400 backup 1 1766198400 6 1 - 0a1b2c3d old-wa01234567 old cleanup\n`,
  })
  expect(await backups(clone)).toMatchObject([{ name: 'old', date: '2025-12-20T02:40:00.000Z' }])
  const { path: folder } = await cli(clone, 'restore', 'latest')
  expectRestored(folder)
  expect(git(folder, 'rev-parse', 'mark', 'refs/worktree/own')).toBe(`${head}\n${head}`)
})

test('a version 1 artifact is restored', async () => {
  const maker = localClone()
  const oid = store(maker, 'blob', 'saved\n')
  git(
    maker,
    'branch',
    'backup',
    git(maker, 'commit-tree', '-m', 'Content', tree(maker, `100644 blob ${oid}\t${oid}\n`)),
  )
  const folder = w.box.folder('artifact', 'old-0123456789ab')
  git(maker, 'bundle', 'create', path.join(folder, 'backup.bundle'), 'backup')
  write(folder, { 'manifest.json': manifestV1(w.remote.tip(), oid).replace(/}$/, ',"committed":[]}') })
  expectRestored((await cli(localClone(), 'restore', '../artifact')).path)
})

test('a version 1 ownership record is honoured, and a newer one is left alone', async () => {
  const clone = localClone()
  for (const version of [1, 2]) {
    git(clone, 'worktree', 'add', '--detach', `../v${version}`)
    write(path.join(clone, `.git/worktrees/v${version}`), {
      'worktree-action.json': `{"version":${version},"name":"v${version}","ref":"main","base":"${w.remote.tip()}","step":"0a1b2c3d","cleanup":"remove",
        "job":{"key":"0123456789abcdef","label":"job 'old'"},"leaseUntil":1766198400000,"lastUsed":1766112000000,"site":{"view":"1:2:3"},
        "policy":{"enabled":true,"include":[],"exclude":[],"maxSize":104857600,"inCi":true,"secrets":[]}}`,
    })
  }
  expect((await cli(clone, 'prune')).removed).toEqual([w.box.path('v1')])
  expect(exists(w.box.path('v2'))).toBe(true)
})

test('a version 1 store keeps its name, and a newer one is refused', async () => {
  expect(path.basename(storePath('store', 'https://github.com/Acme/App.git'))).toBe('app-186606e553.git')
  const flags = ['--store', w.store, '--repository', w.remote.dir]
  await cli('.', 'create', 'main', '--root', 'trees', ...flags)
  const repository = path.join(w.store, fs.readdirSync(w.store)[0])
  expect(git(repository, 'config', 'worktreeAction.store')).toBe('1')
  git(repository, 'config', 'worktreeAction.store', '2')
  expect((await w.cli('.', ['list', ...flags])).stderr).toContain('made by a newer worktree-action')
})
