import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import { BACKUP_REF } from '../../src/backup/backup-reflog.js'
import { expectCleanFsck, finish, git, homeOf, isBackedUp, step, useWorld, w, write } from '../fixtures.js'
import { privateKey } from '../support/keys.js'

useWorld()

const FILES = {
  'README.md': 'edited\n',
  'new/empty': '',
  'new/unfinished': 'a\r\nb',
  'new/binary': 'a\0b\n',
  'new/large': 'line\n'.repeat(1_000_000),
  'new/key': privateKey(),
  'src/app.txt': 'no longer tracked\n',
  'build.log': 'ignored\n',
}

async function jobOn(runner, inputs = {}, files: object = FILES) {
  const job = w.runner(runner).job()
  await step(job, { path: '.', ...inputs })
  const home = homeOf(job.workspace)
  git(job.workspace, 'rm', '--cached', 'src/app.txt')
  write(job.workspace, files)
  await finish(job)
  return { job, home, artifact: w.artifacts.uploaded.at(-1) }
}

function reported({ artifact }) {
  const [{ files, leftOut }] = JSON.parse(artifact.text('summary.json')).backups
  const [, log] = [...artifact.files].find(([name]) => name.endsWith('worktree.bkl'))
  return {
    files,
    leftOut,
    log: String(log)
      .replace(/> \d+ /g, '')
      .split('\n')
      .sort(),
  }
}

test("a hosted runner's post step frees the path and stores no new file, and reports the same", async () => {
  const [hosted, lasting] = [await jobOn({ hosted: true }), await jobOn({})]
  expect(reported(hosted)).toEqual(reported(lasting))
  expect(reported(hosted).files).toContainEqual(
    expect.objectContaining({ path: 'new/large', added: 1_000_000 }),
  )
  expect(fs.readdirSync(hosted.job.workspace)).toEqual([])
  expect([hosted, lasting].map(({ home }) => isBackedUp(home, FILES['new/unfinished']))).toEqual([
    false,
    true,
  ])
  expectCleanFsck(hosted.home)
})

test('many files in many folders are reported the same too', async () => {
  const many = Array.from({ length: 1200 }, (_, n) => [
    `many/${n % 20}/${n}`,
    n % 100 === 0 ? FILES['new/key'] : `${n}\n`.repeat(n % 7),
  ])
  const files = { ...FILES, ...Object.fromEntries(many) }
  const [hosted, lasting] = [await jobOn({ hosted: true }, {}, files), await jobOn({}, {}, files)]
  expect(reported(hosted)).toEqual(reported(lasting))
  expect(reported(hosted).leftOut.filter(({ reason }) => reason === 'secret')).toHaveLength(13)
  const [stored] = git(hosted.home, 'log', '-g', '--format=%H', '--grep=Backup of', BACKUP_REF).split('\n')
  const manifest = JSON.parse(git(hosted.home, 'cat-file', 'blob', `${stored}:manifest.json`))
  expect(manifest.files.map(({ path }) => path)).toEqual(['README.md', 'src/app.txt'])
  expect(manifest.leftOut).toContainEqual({ path: 'many/1/1', reason: 'local' })
})

test('with a full artifact it stores them all', async () => {
  const { home, artifact } = await jobOn({ hosted: true }, { artifact: 'full' })
  expect(isBackedUp(home, FILES['new/unfinished'])).toBe(true)
  expect([...artifact.files.keys()].join()).toContain('backup.bundle')
})

test('among many large files, a small one with a secret is still left out, and no content is stored', async () => {
  const large = Array.from({ length: 5 }, (_, n) => [
    `a/${n}`,
    `${FILES['new/key']}${`${n}\n`.repeat(3_000_000)}`,
  ])
  const hosted = await jobOn(
    { hosted: true },
    {},
    { ...Object.fromEntries(large), 'z/key': FILES['new/key'] },
  )
  const { files, leftOut } = reported(hosted)
  expect([...files, ...leftOut].map(({ path }) => path)).toEqual(
    expect.arrayContaining(large.map(([path]) => path)),
  )
  expect(leftOut).toContainEqual({ path: 'z/key', reason: 'secret' })
  expect(large.filter(([, content]) => isBackedUp(hosted.home, content))).toEqual([])
})
