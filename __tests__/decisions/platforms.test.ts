/* What is decided differently on Windows and macOS, tested on any system. */
import { afterEach, expect, jest, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { removeFile } from '../../src/system/fs/files.js'

afterEach(() => void jest.restoreAllMocks())

/** Loads a module as it would be on `platform`. */
async function loadOn(platform: string, module: string) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform')
  Object.defineProperty(process, 'platform', { value: platform, configurable: true })
  try {
    jest.resetModules()
    return await import(module)
  } finally {
    Object.defineProperty(process, 'platform', real)
  }
}

test.each([
  ['win32', 'true'],
  ['darwin', undefined],
  ['linux', undefined],
])("on %s, a submodule's core.longpaths is %s", async (platform, value) => {
  const { SUBMODULE_CONFIG } = await loadOn(platform, '../../src/worktree/submodules/from-store.js')
  expect(Object.fromEntries(SUBMODULE_CONFIG)['core.longpaths']).toBe(value)
})

test('where unlinking a folder gives EPERM, removeFile leaves it, and still fails on a file', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wt-'))
  fs.writeFileSync(path.join(folder, 'file'), '')
  jest.spyOn(fs, 'unlinkSync').mockImplementation(() => {
    throw Object.assign(new Error('not permitted'), { code: 'EPERM' })
  })
  try {
    expect(() => removeFile(folder)).not.toThrow()
    expect(() => removeFile(path.join(folder, 'file'))).toThrow('not permitted')
  } finally {
    jest.restoreAllMocks()
    fs.rmSync(folder, { recursive: true })
  }
})
