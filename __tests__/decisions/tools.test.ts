import { afterAll, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { runTool } from '../../src/system/process/tools.js'

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'my tools '))
afterAll(() => fs.rmSync(folder, { recursive: true }))

test('a program in a folder with spaces gets its arguments as they are, and its output stays bytes', async () => {
  const node = path.join(folder, path.basename(process.execPath))
  fs.symlinkSync(process.execPath, node)
  const script = "process.stdout.write(Buffer.from(process.argv[1] + '\\xff', 'latin1'))"
  expect((await runTool(node, ['-e', script, 'a "b" $c']))?.toString('latin1')).toBe('a "b" $c\xff')
})

test('a program that fails or is missing gives nothing', async () => {
  expect(await runTool(process.execPath, ['-e', 'console.log(1); process.exit(3)'])).toBeUndefined()
  expect(await runTool(path.join(folder, 'absent'), [])).toBeUndefined()
})

test('a program runs although the folder that we started in has been moved away', async () => {
  const [before, gone] = [process.cwd(), fs.mkdtempSync(path.join(folder, 'gone-'))]
  process.chdir(gone)
  try {
    // Windows moves no folder that a process is in.
    if (process.platform !== 'win32') fs.renameSync(process.cwd(), `${gone}.moved`)
    expect(String(await runTool(process.execPath, ['-p', '1'])).trim()).toBe('1')
  } finally {
    process.chdir(before)
  }
})
