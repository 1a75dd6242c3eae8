import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import type { Home, Repository } from '../git/repository.js'
import { errorCode } from '../system/errors.js'
import { listFolder, lstat, makeFolder, removeFile, removeFolder } from '../system/fs/files.js'
import { isShortOfRoom } from '../system/fs/room.js'
import { storesIn } from './store-folder.js'

/* Room that is set aside, and given up on a full disk: enough to take locks and write a small backup. */

const BYTES = 1024 * 1024
const INODES = 128
/** Jobs leave this much, so that `prune` can still work when all else has failed. */
const FOR_PRUNE = { bytes: 128 * 1024, inodes: 32 }

function filesOf({ stateDir }: Repository): { bytes: string; inodes: string } {
  return { bytes: path.join(stateDir, 'reserve'), inodes: path.join(stateDir, 'reserve-inodes') }
}

export function reserveBytes(repository: Repository): number {
  return lstat(filesOf(repository).bytes)?.size ?? 0
}

/** Gives up all but the share of `prune`. Returns whether there was more than that. */
export function drawOnReserve(repository: Repository): boolean {
  const { bytes, inodes } = filesOf(repository)
  if (reserveBytes(repository) <= FOR_PRUNE.bytes) return false
  fs.truncateSync(bytes, FOR_PRUNE.bytes)
  for (const name of listFolder(inodes).slice(FOR_PRUNE.inodes)) removeFile(path.join(inodes, name))
  return true
}

/** Returns whether there was one. */
export function giveUpReserve(repository: Repository): boolean {
  const { bytes, inodes } = filesOf(repository)
  const wasThere = lstat(bytes) !== undefined
  removeFile(bytes)
  removeFolder(inodes)
  return wasThere
}

/** For a repository that may have no backup yet. One reserve is enough for all the repositories of a store. */
export function keepSomeReserve(home: Home): void {
  const hasReserve = (repository: Home): boolean => fs.existsSync(filesOf(repository).bytes)
  if (hasReserve(home)) return keepReserve(home)
  const others = home.kind === 'store' ? storesIn(path.dirname(home.commonDir), home.locking) : []
  if (!others.some(hasReserve)) keepReserve(home)
}

export function keepReserve(repository: Repository): void {
  const { bytes, inodes } = filesOf(repository)
  if ((reserveBytes(repository) >= BYTES && lstat(inodes)) || isShortOfRoom(repository.stateDir)) return
  try {
    makeFolder(inodes)
    for (let n = 0; n < INODES; n++) fs.writeFileSync(path.join(inodes, String(n)), '')
    // Random, so that a compressing file system sets the space aside too.
    fs.writeFileSync(bytes, randomBytes(BYTES))
  } catch (error) {
    // It is only a precaution.
    if (!errorCode(error)) throw error
  }
}
