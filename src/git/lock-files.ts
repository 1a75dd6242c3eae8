import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Failure, hasCode } from '../system/errors.js'
import { isBeingDeleted, listFolder, lstat, removeFile } from '../system/fs/files.js'
import { isAtOrInside, realPath } from '../system/fs/paths.js'
import type { Log } from '../system/log.js'
import { sleep } from '../system/process/cancellation.js'
import {
  hasProcFs,
  listProcesses,
  readProc,
  startTimeOf,
  type ProcessInfo,
} from '../system/process/processes.js'
import { mention } from '../system/text/input-names.js'
import { repositoryAround } from './layout.js'

/*
 * Git's lock files do not name their holder. One is stale when no process has it open and no git
 * that works on this repository is old enough to have made it. Where processes may be hidden from
 * us, as in another container, only age can tell.
 */

/** Covers writers that are not git and keep no file open. */
const GRACE_MS = 5000
/** Git holds these two for a whole fetch or checkout, and all others for an instant. */
const LONG_HELD = /(shallow|index)\.lock$/
const TICKS_PER_SECOND = 100

export interface LockFileScope {
  commonDir: string
  timeoutSeconds: number
  log: Log
  /** True when a live job that we cannot see may be running git here. */
  hasHiddenJobs: () => boolean
  /** True in a store or a job's repository, where no person's git waits for an editor. */
  isOurs?: () => boolean
}

function worksOn(pid: number, commonDir: string): boolean {
  if ([`${pid}/cmdline`, `${pid}/environ`].some((file) => readProc(file)?.includes(commonDir))) return true
  try {
    const layout = repositoryAround(fs.readlinkSync(`/proc/${pid}/cwd`))
    return layout !== undefined && isAtOrInside(layout.commonDir, commonDir)
  } catch (error) {
    // Another user's git may be working anywhere. One that has just ended is not.
    return !hasCode(error, 'ENOENT', 'ESRCH')
  }
}

function hasOpen(pid: number, file: string): boolean {
  try {
    return listFolder(`/proc/${pid}/fd`).some((fd) => readProc(`${pid}/fd/${fd}`, 'link') === file)
  } catch {
    return false
  }
}

async function possibleHolder(
  file: string,
  madeAt: number,
  commonDir: string,
): Promise<ProcessInfo | 'unknown' | undefined> {
  const processes = await listProcesses()
  if (!processes) return 'unknown'
  const isGit = (info: ProcessInfo): boolean => /^git($|[-.])/.test(info.name) && info.pid !== process.pid
  if (!hasProcFs) {
    const mayHold = (info: ProcessInfo): boolean =>
      isGit(info) && (startTimeOf(info.pid) ?? 0) < madeAt + 1000
    return processes.some(mayHold) ? 'unknown' : undefined
  }
  const bootedAt = Date.now() - os.uptime() * 1000
  const real = fs.existsSync(file) ? fs.realpathSync(file) : file
  return processes.find((info) => {
    const oldEnough = bootedAt + ((info.started ?? 0) * 1000) / TICKS_PER_SECOND < madeAt + 1000
    return (isGit(info) && oldEnough && worksOn(info.pid, commonDir)) || hasOpen(info.pid, real)
  })
}

/** Whether a lock file that a process out of our sight may hold counts as stale all the same. */
export function isStaleByAge(file: string, ageMs: number, mayBePersons: boolean): boolean {
  const isFromBeforeBoot = ageMs > os.uptime() * 1000
  return isFromBeforeBoot || (!mayBePersons && ageMs > (LONG_HELD.test(file) ? 600_000 : 60_000))
}

/** Who may still hold the lock file. Undefined if nobody can. */
async function describeHolder(
  file: string,
  madeAt: number,
  scope: LockFileScope,
): Promise<string | undefined> {
  const age = Date.now() - madeAt
  const holder = await possibleHolder(file, madeAt, scope.commonDir).catch(() => 'unknown' as const)
  if (typeof holder === 'object') return `${holder.name} (pid ${holder.pid})`
  const mayBePersons = holder === 'unknown' && !scope.isOurs?.()
  return (holder === 'unknown' || scope.hasHiddenJobs()) && !isStaleByAge(file, age, mayBePersons)
    ? 'a process that cannot be seen from here (if no git is running, delete the file)'
    : undefined
}

type Verdict = 'free' | 'young' | { holder: string }

/** Clears the lock file if it is provably stale. */
async function examine(
  file: string,
  scope: LockFileScope,
  graceMs: number,
  ifStale: 'clear' | 'keep' = 'clear',
): Promise<Verdict> {
  const before = lstat(file)
  if (!before) return 'free'
  const age = Date.now() - before.mtimeMs
  if (graceMs > 0 && age < graceMs) return 'young'
  const holder = await describeHolder(file, before.mtimeMs, scope)
  if (holder) return { holder }
  const now = lstat(file)
  if (now?.ino !== before.ino || now.ctimeMs !== before.ctimeMs) return now ? 'young' : 'free'
  if (ifStale === 'keep') return 'free'
  removeFile(file)
  scope.log.info(`Cleared ${file}, left by a process that is gone`)
  return 'free'
}

/** Returns once the lock file is gone: released by its holder, or cleared as stale. */
export async function awaitLockFile(file: string, scope: LockFileScope, graceMs = GRACE_MS): Promise<void> {
  const deadline = Date.now() + scope.timeoutSeconds * 1000
  for (;;) {
    const verdict = await examine(file, scope, graceMs)
    if (verdict === 'free') return
    if (Date.now() > deadline) {
      throw new Failure(
        `Gave up after ${scope.timeoutSeconds} s waiting for ${file}, held by ` +
          `${verdict === 'young' ? 'another process' : verdict.holder}. Let it finish, or raise ${mention('lock-timeout')}.`,
      )
    }
    await sleep(verdict === 'young' ? 25 : 250)
  }
}

/** True when the git that was writing `file` is provably gone. */
export async function isAbandoned(file: string, scope: LockFileScope): Promise<boolean> {
  return (await examine(file, scope, 0, 'keep')) === 'free'
}

/** Clears a stale lock file that we do not need ourselves. A held one is left at once. */
export async function clearIfStale(file: string, scope: LockFileScope): Promise<void> {
  const stats = lstat(file)
  if (!stats || (await possibleHolder(file, stats.mtimeMs, scope.commonDir).catch(() => 'unknown'))) return
  const deadline = Date.now() + GRACE_MS + 100
  while ((await examine(file, scope, GRACE_MS)) === 'young' && Date.now() < deadline) await sleep(25)
}

/** Holds `<file>.lock` as git's own writers do. */
export async function withLockFile<T>(
  file: string,
  scope: LockFileScope,
  work: () => T | Promise<T>,
): Promise<T> {
  const lockFile = `${file}.lock`
  const patience = Date.now() + GRACE_MS
  let descriptor: number | undefined
  while (descriptor === undefined) {
    try {
      descriptor = fs.openSync(lockFile, 'wx')
    } catch (error) {
      if (hasCode(error, 'EEXIST')) await awaitLockFile(lockFile, scope)
      else if (isBeingDeleted(error) && Date.now() < patience) await sleep(25)
      else throw error
    }
  }
  try {
    return await work()
  } finally {
    fs.closeSync(descriptor)
    removeFile(lockFile)
  }
}

/** The same as `awaitLockFile`, for a name taken from git's stderr. It counts only inside a gitdir, whichever that is. */
export async function awaitNamedLockFile(file: string, scope: LockFileScope): Promise<void> {
  const commonDir = repositoryAround(path.dirname(file))?.commonDir
  if (commonDir && isAtOrInside(realPath(file), commonDir)) await awaitLockFile(file, { ...scope, commonDir })
}
