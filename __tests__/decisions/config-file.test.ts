import { afterAll, expect, test } from '@jest/globals'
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
  await config.createWithSecrets(entries)
  expect(config.read().entries).toEqual(entries)
  if (process.platform !== 'win32') expect(fs.statSync(config.file).mode & 0o777).toBe(0o600)
})

test('a file that is not there is empty, and unsetting in it is no error', async () => {
  const config = new ConfigFile(path.join(folder, 'absent'))
  await config.unset('core.bare')
  expect([config.read().entries, fs.existsSync(config.file)]).toEqual([[], false])
})
