import { afterEach, beforeEach, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { isOwnRef, namesCommits, operationFiles } from '../../src/backup/survey/own-state.js'
import { Git } from '../../src/git/git.js'
import { operationShownBy } from '../../src/git/operation-files.js'
import { clearOperations } from '../../src/worktree/create/write-files.js'

const NEEDED = ['BISECT_LOG', 'CHERRY_PICK_HEAD', 'MERGE_HEAD', 'MERGE_MSG', 'REBASE_HEAD']
const IN_FOLDERS = ['rebase-apply/next', 'rebase-merge/onto', 'sequencer/todo']
/** Git leaves these behind when an operation has ended. */
const BY_PRODUCTS = ['AUTO_MERGE', 'BISECT_RUN', 'MERGE_RR', 'ORIG_HEAD']
const UNRELATED = ['COMMIT_EDITMSG', 'FETCH_HEAD', 'HEAD', 'index']

let gitDir: string
beforeEach(() => {
  gitDir = fs.mkdtempSync(path.join(os.tmpdir(), 'operation-files-'))
  for (const file of [...NEEDED, ...IN_FOLDERS, ...BY_PRODUCTS, ...UNRELATED]) {
    fs.mkdirSync(path.dirname(path.join(gitDir, file)), { recursive: true })
    fs.writeFileSync(path.join(gitDir, file), '')
  }
})
afterEach(() => fs.rmSync(gitDir, { recursive: true }))

test('a backup takes what an operation needs, and none of its by-products', () => {
  expect(operationFiles(gitDir).sort()).toEqual([...NEEDED, ...IN_FOLDERS])
})

test('ending an operation clears its by-products too, and nothing else', async () => {
  await clearOperations(new Git(), gitDir, false)
  expect(fs.readdirSync(gitDir).sort()).toEqual(UNRELATED)
})

test.each([
  ['MERGE_HEAD', true, false],
  ['MERGE_AUTOSTASH', true, true],
  ['CHERRY_PICK_HEAD', true, true],
  ['REVERT_HEAD', true, true],
  ['REBASE_HEAD', true, true],
  ['BISECT_HEAD', true, true],
  ['BISECT_EXPECTED_REV', true, true],
  ['rebase-merge/onto', true, false],
  ['rebase-merge/autostash', true, false],
  ['rebase-apply/orig-head', true, false],
  ['rebase-merge/head-name', false, false],
  ['MERGE_MSG', false, false],
  ['BISECT_START', false, false],
])('%s: names commits %s, is a ref in a reftable %s', (file, hasCommits, isRef) => {
  expect([namesCommits(file), isOwnRef(file)]).toEqual([hasCommits, isRef])
})

test.each([
  [{ 'rebase-merge': '', CHERRY_PICK_HEAD: 'x' }, 'rebase'],
  [{ 'rebase-apply': '', 'rebase-apply/applying': '' }, 'am'],
  [{ 'rebase-apply': '' }, 'rebase'],
  [{ MERGE_HEAD: 'x', BISECT_LOG: 'x' }, 'merge'],
  [{ 'sequencer/todo': 'pick 1234567 One\n' }, 'cherry-pick'],
  [{ 'sequencer/todo': 'revert 1234567 One\n', BISECT_LOG: 'x' }, 'revert'],
  [{ MERGE_MSG: 'x', ORIG_HEAD: 'x', REBASE_HEAD: 'x' }, undefined],
])('%j shows %s', (files, operation) => {
  expect(operationShownBy((file) => files[file])).toBe(operation)
})

test('a backup may not set a by-product as a ref, since older releases would refuse it', () => {
  expect(BY_PRODUCTS.filter(isOwnRef)).toEqual([])
})
