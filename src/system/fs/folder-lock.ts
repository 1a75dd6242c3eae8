import fs from 'node:fs'
import path from 'node:path'
import { Failure, hasCode } from '../errors.js'
import type { Log } from '../log.js'
import { sleep } from '../process/cancellation.js'
import { identify, isProvablyAlive, processState, type ProcessIdentity } from '../process/processes.js'
import { mention } from '../text/input-names.js'
import {
  isBeingDeleted,
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readJson,
  removeFile,
  removeFolder,
  removeIfEmpty,
} from './files.js'
import { startHeartbeat } from './heartbeat.js'

/*
 * A lock is a folder that holds one file, named for its holder. It is taken by renaming a prepared
 * folder into place, which fails while another holder's file is there. A dead holder is removed by
 * deleting that very file, so a slow waiter can never remove its successor. proper-lockfile removes
 * a stale lock by its path, which lets two waiters both take over.
 */

const SILENCE_MS = 10_000
const ANNOUNCE_MS = 3000

interface Holder {
  process: ProcessIdentity
  label: string
}

export interface LockRequest {
  /** Who we are, for those who wait. */
  label: string
  timeoutSeconds: number
  log: Log
}

export class LockBusy extends Failure {}

/** Describes the live holder, removing a dead one. */
export function lockHolder(lock: string): string | undefined {
  try {
    return liveHolder(lock)
  } catch (error) {
    if (isBeingDeleted(error)) return 'a process that is just releasing it'
    throw error
  }
}

function liveHolder(lock: string): string | undefined {
  for (const entry of listFolder(lock)) {
    const file = path.join(lock, entry)
    const holder = readJson(file) as Holder | undefined
    const state = holder?.process ? processState(holder.process) : 'unknown'
    const silent = Date.now() - (lstat(file)?.mtimeMs ?? 0) > SILENCE_MS
    if (state === 'alive' || (state === 'unknown' && (!silent || isProvablyAlive(holder?.process)))) {
      return holder?.process
        ? `${holder.label} (pid ${holder.process.pid} on ${holder.process.host})`
        : 'another process'
    }
    removeFile(file)
  }
  removeIfEmpty(lock)
  return undefined
}

/** On a full disk an empty file will do: its heartbeat shows that the holder lives. */
function writeTicket(file: string, holder: Holder): void {
  try {
    fs.writeFileSync(file, JSON.stringify(holder))
  } catch (error) {
    if (!hasCode(error, 'ENOSPC', 'EDQUOT') || !lstat(file)) throw error
  }
}

function tryToTake(lock: string, ticket: string, label: string): boolean {
  const draft = makeFolder(`${lock}.${ticket}.draft`)
  try {
    writeTicket(path.join(draft, ticket), { process: identify(), label })
    fs.renameSync(draft, lock)
    return true
  } catch (error) {
    removeFolder(draft)
    if (hasCode(error, 'ENOTEMPTY', 'EEXIST', 'EPERM', 'EBUSY')) return false
    throw error
  }
}

async function take(lock: string, ticket: string, request: LockRequest): Promise<void> {
  const started = Date.now()
  let announced = false
  for (let pause = 2; ; pause = Math.min(pause * 1.5, 50)) {
    const holder = lockHolder(lock)
    if (!holder && tryToTake(lock, ticket, request.label)) return
    const waited = Date.now() - started
    const who = holder ?? 'another process'
    if (waited >= request.timeoutSeconds * 1000) {
      throw new LockBusy(
        `Gave up after ${request.timeoutSeconds} s waiting for the lock ${lock}, held by ${who}. ` +
          `Let it finish, or raise ${mention('lock-timeout')}.`,
      )
    }
    if (waited > ANNOUNCE_MS && !announced) {
      request.log.info(`Waiting for the ${path.basename(lock)} lock, held by ${who}`)
      announced = true
    }
    await sleep(pause * (0.5 + Math.random()))
  }
}

async function hold<T>(lock: string, request: LockRequest, work: () => T | Promise<T>): Promise<T> {
  const ticket = `${process.pid}-${randomId()}`
  const file = path.join(lock, ticket)
  const stopHeartbeat = startHeartbeat(file, ({ message }) =>
    request.log.warn(`Jobs in other containers may think that this job's locks are abandoned. ${message}`),
  )
  try {
    await take(lock, ticket, request)
    return await work()
  } finally {
    stopHeartbeat()
    removeFile(file)
    removeIfEmpty(lock)
  }
}

const queues = new Map<string, Promise<unknown>>()

/** Runs `work` while no other process, and no other caller in this one, holds `lock`. Not re-entrant. */
export function withLock<T>(lock: string, request: LockRequest, work: () => T | Promise<T>): Promise<T> {
  const turn = (queues.get(lock) ?? Promise.resolve()).then(() => hold(lock, request, work))
  queues.set(
    lock,
    turn.catch(() => undefined),
  )
  return turn
}
