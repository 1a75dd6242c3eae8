import { afterAll, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { buffer } from 'node:stream/consumers'
import yazl from 'yazl'
import { unzip } from '../../src/system/fs/unzip.js'

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'unzip-'))
afterAll(() => fs.rmSync(folder, { recursive: true }))

async function unpacked(bytes: Buffer) {
  const scratch = fs.mkdtempSync(path.join(folder, 'out-'))
  fs.writeFileSync(path.join(scratch, 'zip'), bytes)
  const names = []
  await unzip(path.join(scratch, 'zip'), 10, (name) => path.join(scratch, String(names.push(name))))
  return Object.fromEntries(
    names.map((name, position) => [name, fs.readFileSync(path.join(scratch, `${position + 1}`), 'utf8')]),
  )
}

test('no flipped bit changes what comes out of a zip', async () => {
  const files = { a: 'stored', é: 'deflated deflated', c: '' }
  const zip = new yazl.ZipFile()
  for (const [name, text] of Object.entries(files))
    zip.addBuffer(Buffer.from(text), name, { compress: name === 'é', forceDosTimestamp: true })
  zip.end()
  const sound = await buffer(zip.outputStream)
  expect(await unpacked(sound)).toEqual(files)

  let refused = 0
  for (let bit = 0; bit < sound.length * 8; bit++) {
    const flipped = Buffer.from(sound)
    flipped[bit >> 3] ^= 1 << (bit % 8)
    const got = await unpacked(flipped).catch(() => void refused++)
    if (got) expect([bit, got]).toEqual([bit, files])
  }
  expect(refused).toBeGreaterThan(500)
})
