import { afterEach, beforeEach, expect, test } from '@jest/globals'
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Git } from '../../src/git/git.js'
import { areWhole, damageInPack, isIndexDamaged, isLooseObjectDamaged } from '../../src/git/integrity.js'
import { packsIn } from '../../src/git/packs.js'
import { readStoreConfig } from '../../src/repair/store-files.js'
import { isRefValue } from '../../src/store/damage.js'
import { IDENTITY, write } from '../fixtures.js'

const OID = 'a'.repeat(40)
let top: string
const at = (name = '') => path.join(top, '.git', name)
const git = (...args: string[]) =>
  execFileSync('git', args, { cwd: top, env: { ...process.env, ...IDENTITY }, encoding: 'utf8' }).trim()
const looseFileOf = (revision: string) => at(`objects/${git('rev-parse', revision).replace(/../, '$&/')}`)

beforeEach(() => {
  top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'wt-')))
  write(top, { file: 'content\n' })
  git('init', '-q')
  git('add', '.')
  // Newer gits would start maintenance in the background, which writes while the folder is deleted.
  git('-c', 'maintenance.auto=false', 'commit', '-qm', 'One')
})
afterEach(() => fs.rmSync(top, { recursive: true }))

function rewrite(file: string, change: (bytes: Buffer) => Buffer) {
  const bytes = change(fs.readFileSync(file))
  fs.rmSync(file)
  fs.writeFileSync(file, bytes)
}
const empty = (file) => rewrite(file, () => Buffer.alloc(0))
const cut = (file) => rewrite(file, (bytes) => bytes.subarray(0, bytes.length / 2))
const flip = (file) => rewrite(file, (bytes) => bytes.fill(bytes[14] ^ 255, 14, 15))
const zeroEnd = (file) => rewrite(file, (bytes) => bytes.fill(0, bytes.length - 20))
const nothing = () => undefined

test.each([
  ['whole', 'pack', nothing, undefined],
  ['emptied', 'pack', empty, 'pack'],
  ['cut short', 'pack', cut, 'pack'],
  ['changed in one byte', 'pack', flip, 'pack'],
  ['zeroed at its end', 'pack', zeroEnd, 'pack'],
  ['missing', 'pack', fs.rmSync, 'pack'],
  ['changed in one byte', 'idx', flip, 'idx'],
  ['missing', 'idx', fs.rmSync, 'idx'],
])('the verdict on a pack that has a file %s: %s', (_, ending, harm, verdict) => {
  git('repack', '-q')
  const [pack] = packsIn(at('objects/pack'))
  harm(`${pack}.${ending}`)
  expect(damageInPack(pack)).toBe(verdict)
})

test.each([
  ['whole', nothing, false],
  ['just packed away', fs.rmSync, false],
  ['emptied', empty, true],
  ['cut short', cut, true],
  ['changed in one byte', flip, true],
])('the verdict on a loose object that is %s', async (_, harm, verdict) => {
  const file = looseFileOf('HEAD')
  harm(file)
  expect(await isLooseObjectDamaged(file)).toBe(verdict)
})

test('a loose object that cannot be read gets no verdict', async () => {
  await expect(isLooseObjectDamaged(at('objects'))).rejects.toMatchObject({ code: expect.any(String) })
})

function sharedIndex() {
  git('update-index', '--split-index')
  return path.resolve(top, git('rev-parse', '--shared-index-path'))
}

test.each([
  ['is whole', nothing, false],
  ['is not there', () => fs.rmSync(at('index')), false],
  ['is split', sharedIndex, false],
  ['has no checksum', () => zeroEnd(at('index')), false],
  ['is whole beside a broken config', () => fs.appendFileSync(at('config'), '[core'), false],
  ['is emptied', () => empty(at('index')), true],
  ['is cut short', () => rewrite(at('index'), (bytes) => bytes.subarray(0, 25)), true],
  ['has lost its shared part', () => fs.rmSync(sharedIndex()), true],
  ['has an emptied shared part', () => empty(sharedIndex()), true],
])('the verdict on an index that %s', async (_, harm, verdict) => {
  harm()
  expect(await isIndexDamaged(new Git().at(at()), at(), 'sha1')).toBe(verdict)
})

test.each([
  ['is whole', nothing, true],
  ['has a broken repository among its files', () => write(top, { 'inner/.git/config': '[core' }), true],
  ['is on a branch without commits', () => git('checkout', '-q', '--orphan', 'new'), true],
  ['lacks a blob', () => fs.rmSync(looseFileOf('HEAD:file')), false],
  ['lacks a tree', () => fs.rmSync(looseFileOf('HEAD^{tree}')), false],
  ['lacks a commit', () => fs.rmSync(looseFileOf('HEAD')), false],
  ['has an emptied ref', () => write(at(), { 'refs/heads/x': '' }), false],
  ['has an emptied HEAD', () => empty(at('HEAD')), false],
])('the verdict on a repository that %s', async (_, harm, isWhole) => {
  harm()
  const repository = { git: new Git().at(at()), isPartial: false }
  expect(await areWhole(repository, [], ['--all', '--reflog', '--indexed-objects'])).toBe(isWhole)
})

test('a check that fails for another reason gives no verdict', async () => {
  await expect(areWhole({ git: new Git().at(at()), isPartial: false }, [], ['--no-such'])).rejects.toThrow()
})

test.each([
  ['[worktreeAction]\n\tstore = 1', true],
  ['[worktreeaction]\nSTORE=1\n', true],
  ['[backup]\n\tstore = 1\n[gc]\n\tworktreePruneExpire = never\n', false],
  ['# [worktreeAction]\n\tstore = 1\n', false],
  ['[worktreeAction]\n\tstore = 1\n[gc', false],
])('the config %j proves a store: %s', (text, isStore) => {
  fs.appendFileSync(at('config'), text)
  expect(readStoreConfig(at()) !== undefined).toBe(isStore)
})

test('a ref file is damaged only if git would refuse it', () => {
  const accepted = [`${OID}\n`, OID, `${OID}\r\n`, OID.toUpperCase(), 'a'.repeat(64), 'ref:refs/heads/a']
  const refused = ['', '\n', OID.slice(1), `${OID}a\n`, 'ref: ', 'ref: refs/', '\0'.repeat(41)]
  expect([...accepted, ...refused].filter(isRefValue)).toEqual(accepted)
})
