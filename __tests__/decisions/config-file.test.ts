import { afterAll, expect, test } from '@jest/globals'
import fc from 'fast-check'
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { ConfigFile } from '../../src/git/config-file.js'

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'config-'))
afterAll(() => fs.rmSync(folder, { recursive: true }))

const AWKWARD = ['', ' edge ', '--global', 'a;b#c', '"q" \\ $& $1', 'two\nlines', 'tab\there', 'é', '.*']
const entries = [...AWKWARD, ...AWKWARD].map((value) => ['http.https://a.example/.header', value] as const)

test('git reads back each value as it was given, in order', async () => {
  const config = new ConfigFile(path.join(folder, 'plain'))
  await config.add(entries)
  expect(config.read().entries).toEqual(entries)
  await config.unset(entries[0][0], '.*')
  expect(config.read().entries).toEqual(entries.filter(([, value]) => value !== '.*'))
})

test("secrets come back too, from a file that is its owner's alone", async () => {
  const config = new ConfigFile(path.join(folder, 'secret'))
  config.createWithSecrets(entries)
  expect(config.read().entries).toEqual(entries)
  if (process.platform !== 'win32') expect(fs.statSync(config.file).mode & 0o777).toBe(0o600)
})

test('a file that is not there is empty, and unsetting in it is no error', async () => {
  const config = new ConfigFile(path.join(folder, 'absent'))
  await config.unset('core.bare')
  expect([config.read().entries, fs.existsSync(config.file)]).toEqual([[], false])
})

test.each([
  ['a new file', undefined],
  ['a new repository', '[core]\n\tbare = true\n'],
  ['a section further up', '[core]\n\tbare = true\n[gc]\n\tauto = 0\n'],
  ['other spellings', '[CORE] Bare\r\n[remote.a]\nurl = x\n'],
  ['a value that looks like a section', '[gc]\n\tx = a\\\n[core]\n'],
  ['a section that is indented', '[core]\n\t[gc]\n'],
  ['the name in another section', '[core]\n\tx = 1\n[gc]\n\tbare = true\n'],
  ['the name after an indented section', '[core]\n\t[gc]\n\tbare = true\n'],
  ['two values', '[core]\n\tbare = true\n\tBare = false\n'],
  ['two sections in one line', '[core][gc]\n\tbare = true\n'],
  ['no last line break', '[core]\n\tbare = true'],
])('in %s, adding and setting leave what git config leaves', async (_, before) => {
  const key = fc.constantFrom(
    'core.bare',
    'core.newKey',
    'gc.auto',
    'remote.a.url',
    'includeIf.gitdir:C:\\a "b".c/*.path',
  )
  const entry = fc.tuple(key, fc.constantFrom(...AWKWARD))
  const change = fc.tuple(fc.constantFrom('add', 'set'), fc.array(entry, { minLength: 1, maxLength: 3 }))
  await fc.assert(
    fc.asyncProperty(change, async ([how, some]) => {
      const [ours, gits] = ['ours', 'gits'].map((name) => {
        const config = new ConfigFile(path.join(fs.mkdtempSync(path.join(folder, name)), 'config'))
        if (before !== undefined) fs.writeFileSync(config.file, before)
        return config
      })
      await ours[how](some)
      for (const pair of some)
        execFileSync('git', [
          'config',
          '--file',
          gits.file,
          how === 'add' ? '--add' : '--replace-all',
          '--',
          ...pair,
        ])
      const byKey = (config) => config.read().entries.toSorted(([a], [b]) => a.localeCompare(b))
      expect([byKey(ours), fs.readdirSync(path.dirname(ours.file))]).toEqual([byKey(gits), ['config']])
    }),
    { seed: 1, numRuns: 12, examples: [[['set', [['core.bare', 'false']]]]] },
  )
})

const INCLUDE = '[includeIf "gitdir:/a \\"b\\"/.git"]\n\tpath = /temp/ours.config\n'

test.each([
  ['at the end', `[core]\n\tbare = true\n${INCLUDE}${INCLUDE}`, '[core]\n\tbare = true\n'],
  ['before another section', `${INCLUDE}[gc]\n\tauto = 0\n`, '[gc]\n\tauto = 0\n'],
  ["with another step's in the same section", `${INCLUDE}\tpath = /temp/theirs.config\n`, undefined],
  ['with an entry after a blank line', `${INCLUDE}\n\tpath = /temp/theirs.config\n`, undefined],
  ['of a file with a longer name', INCLUDE.replace('ours', 'yours'), undefined],
  ['that are part of a value', `[gc]\n\tx = a\\\n${INCLUDE}`, undefined],
])('dropping includes %s', (_, before, after) => {
  const config = new ConfigFile(path.join(fs.mkdtempSync(path.join(folder, 'includes')), 'config'))
  fs.writeFileSync(config.file, before)
  config.dropPlainIncludes('ours.config')
  expect(fs.readFileSync(config.file, 'utf8')).toBe(after ?? before)
  expect(fs.readdirSync(path.dirname(config.file))).toEqual(['config'])
})

test("another writer's lock is left alone, and so is the file", async () => {
  const config = new ConfigFile(path.join(folder, 'locked'))
  fs.writeFileSync(`${config.file}.lock`, 'theirs')
  await expect(config.add([['core.bare', 'true']])).rejects.toThrow('could not lock')
  expect([fs.existsSync(config.file), fs.readFileSync(`${config.file}.lock`, 'utf8')]).toEqual([
    false,
    'theirs',
  ])
})
