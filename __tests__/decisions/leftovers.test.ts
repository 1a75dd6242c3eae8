import { afterEach, beforeEach, expect, test } from '@jest/globals'
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { awaitNamedLockFile, isStaleByAge } from '../../src/git/lock-files.js'
import { isAbandonedScratch, openHome } from '../../src/git/repository.js'
import { lockHolder, withLock } from '../../src/system/fs/folder-lock.js'
import { backdate, onLinux, write } from '../fixtures.js'

const log = { info() {}, warn() {}, detail() {}, progress() {} } as never
const locking = { label: 'test', timeoutSeconds: 1, log }
const MINUTE = 60_000
const DAY = 1440 * MINUTE

let top: string
beforeEach(() => void (top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'wt-')))))
afterEach(() => fs.rmSync(top, { recursive: true }))

test.each([
  ['main.lock', 0.9, true, false],
  ['main.lock', 1.1, true, true],
  ['index.lock', 9, true, false],
  ['index.lock', 11, true, true],
  ['main.lock', 1.1, false, false],
  ['index.lock', 11, false, false],
])('%s of an unseen holder, %d minutes old, in our own repository: %s', (file, minutes, isOurs, isStale) => {
  const isFromBeforeBoot = minutes * 60 > os.uptime()
  expect(isStaleByAge(file, minutes * MINUTE, !isOurs)).toBe(isStale || isFromBeforeBoot)
})

test("a lock file from before the machine started is stale in a person's clone too", () => {
  expect(isStaleByAge('index.lock', os.uptime() * 1000 + MINUTE, true)).toBe(true)
})

onLinux.each([
  ['.git/index.lock', false],
  ['inner/.git/index.lock', false],
  ['yarn.lock', true],
  ['inner/Cargo.lock', true],
])('an old %s that an error names stays: %s', async (name, stays) => {
  for (const folder of [top, path.join(top, 'inner')]) execFileSync('git', ['init', '-q', folder])
  const [gitDir, file] = [path.join(top, '.git'), path.join(top, name)]
  write(top, { [name]: '' })
  backdate(file, 3600)
  await awaitNamedLockFile(file, openHome({ gitDir, commonDir: gitDir }, locking).lockFiles)
  expect(fs.existsSync(file)).toBe(stays)
})

onLinux('a scratch path goes when its maker is dead, and by age only if its maker is not in sight', () => {
  const mine = openHome({ gitDir: top, commonDir: top }, locking).scratchPath()
  const gone = execFileSync('sh', ['-c', 'echo $$']).toString().trim()
  const [dead, unseen] = [mine.replace(`-${process.pid}-`, `-${gone}-`), 'elsewhere-1-0']
  const now = Date.now
  const verdicts = (age: number) => {
    const changedAt = now()
    Date.now = () => now() + age
    try {
      return [mine, dead, unseen].map((file) => isAbandonedScratch(file, changedAt))
    } finally {
      Date.now = now
    }
  }
  expect([verdicts(DAY - MINUTE), verdicts(DAY + MINUTE)]).toEqual([
    [false, true, false],
    [false, true, true],
  ])
})

test('a lock stays held, as another container sees it, during long synchronous work', async () => {
  const lock = path.join(top, 'lock')
  await withLock(lock, locking, () => {
    const ticket = path.join(lock, fs.readdirSync(lock)[0])
    fs.writeFileSync(ticket, JSON.stringify({ process: { pid: 1, host: 'elsewhere' }, label: 'busy' }))
    backdate(ticket, 60)
    for (let turn = 0; turn < 200 && Date.now() - fs.statSync(ticket).mtimeMs > MINUTE / 2; turn++)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100)
    expect(lockHolder(lock)).toContain('busy')
  })
})
