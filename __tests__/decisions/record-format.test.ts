import { afterAll, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { RecordFormat } from '../../src/system/fs/record-format.js'

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'records-'))
afterAll(() => fs.rmSync(folder, { recursive: true }))

const file = path.join(folder, 'record.json')
const format = new RecordFormat<{ names: string[] }>(2, (record) => record.names.length > 0)

test.each([
  '',
  '{"version":1,"names":["a"',
  'null',
  '[]',
  '{"names":["a"]}',
  '{"version":"1","names":["a"]}',
  '{"version":0,"names":["a"]}',
  '{"version":1,"names":[]}',
  '{"version":1}',
])('%j is no record, however it is read', (text) => {
  fs.writeFileSync(file, text)
  expect([format.read(file), format.readAnyVersion(file), format.readOrRefuse(file, 'It')]).toEqual([
    undefined,
    undefined,
    undefined,
  ])
})

test('the present version is written, and an older one is read', () => {
  format.write(file, { names: ['a'] })
  expect(format.read(file)).toEqual({ version: 2, names: ['a'] })
  fs.writeFileSync(file, '{"version":1,"names":["b"]}')
  expect(format.readOrRefuse(file, 'It')).toEqual({ version: 1, names: ['b'] })
})

test('a newer record is passed over, shown or refused, as the reader asks', () => {
  fs.writeFileSync(file, '{"version":3,"names":["a"]}')
  expect(format.read(file)).toBeUndefined()
  expect(format.readAnyVersion(file)?.version).toBe(3)
  fs.writeFileSync(file, '{"version":3}')
  expect(() => format.readOrRefuse(file, 'The list')).toThrow('The list was made by a newer worktree-action')
})
