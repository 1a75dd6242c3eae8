import { afterAll, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { GitError } from '../../src/git/failure.js'
import { Git } from '../../src/git/git.js'
import { isWorthRepacking } from '../../src/store/maintenance.js'

const top = fs.mkdtempSync(path.join(os.tmpdir(), 'repacking-'))
afterAll(() => fs.rmSync(top, { recursive: true }))

/** A store that gets one import for each of `counts`, with that many blobs. */
async function storeWith(counts: number[], as: 'loose' | 'packed') {
  const gitDir = fs.mkdtempSync(path.join(top, 'store-'))
  const git = new Git({ config: [['fastimport.unpackLimit', as === 'loose' ? '5000' : '0']] }).at(gitDir)
  await git.run(['init', '--bare'])
  for (const [batch, length] of counts.entries()) {
    const blobs = Array.from({ length }, (_, n) => `blob\ndata <<END\n${batch} ${n}\nEND\n`)
    await git.run(['fast-import'], { input: blobs.join('') })
  }
  return { git }
}

test.each([
  ['1,024 loose objects', [1024], 'loose', false],
  ['1,025 loose objects', [1025], 'loose', true],
  ['20 packs', Array(20).fill(100), 'packed', false],
  ['21 packs', Array(21).fill(1), 'packed', true],
])('whether a store with %s is repacked', async (_, counts, as, expected) => {
  expect(await isWorthRepacking(await storeWith(counts, as))).toBe(expected)
})

test("a store that git cannot open fails with git's own error", async () => {
  await expect(isWorthRepacking({ git: new Git().at(top) })).rejects.toBeInstanceOf(GitError)
})
