import fs from 'node:fs'
import path from 'node:path'
import { errorCode, Failure } from '../system/errors.js'
import { makeFolder } from '../system/fs/files.js'
import { nearestExisting } from '../system/fs/paths.js'

/* Who may read and write a store. */

const SETGID = 0o2000

/** A job's steps may run as another user, and git must reach the job's repository and shared packs through these. */
const PASSABLE = ['', 'worktree-action', 'worktree-action/jobs', 'worktree-action/seeds']
/** These hold content, or the random names that lead to it. */
const CLOSED = [
  ...['objects', 'refs', 'logs', 'common', 'lfs'],
  ...['artifacts', 'damaged', 'locks', 'modules', 'tmp', 'vacated'].map((name) => `worktree-action/${name}`),
]
/** Every job writes to these. */
const WRITTEN = [
  '',
  'objects/pack',
  'refs',
  ...['jobs', 'locks', 'tmp'].map((name) => `worktree-action/${name}`),
]

/** A folder that inherits the setgid bit is meant for its group, which keeps what the umask gives it. */
export function closedMode(mode: number, { isPassable }: { isPassable: boolean }): number {
  const kept = (mode & SETGID ? 0o7770 : 0o7700) | (isPassable ? 0o011 : 0)
  return mode & kept
}

function close(folder: string, isPassable: boolean): void {
  const { mode } = fs.statSync(makeFolder(folder))
  try {
    fs.chmodSync(folder, closedMode(mode, { isPassable }))
  } catch (error) {
    // Some network file systems have no modes to set.
    if (!errorCode(error)) throw error
  }
}

/** Keeps other users from the backups and commits of a new store. */
export function closeToOthers(gitDir: string): void {
  for (const name of PASSABLE) close(path.join(gitDir, name), true)
  for (const name of CLOSED) close(path.join(gitDir, name), false)
}

/** Makes the folder that the input `store` names. One that exists keeps its mode. */
export function makeStoreFolder(folder: string): void {
  if (fs.mkdirSync(folder, { recursive: true })) close(folder, true)
}

/** Undefined if this user can write to the store, or could make it. */
export function whyUnwritable(gitDir: string): string | undefined {
  for (const folder of new Set(WRITTEN.map((name) => nearestExisting(path.join(gitDir, name))))) {
    try {
      fs.accessSync(folder, fs.constants.W_OK | fs.constants.X_OK)
    } catch (error) {
      if (errorCode(error) === 'EROFS') return `${folder} is on a disk that is mounted read-only`
      return `this user may not write to ${folder}`
    }
  }
  return undefined
}

export class UnusableStore extends Failure {
  constructor(
    readonly gitDir: string,
    readonly why: string,
  ) {
    super(
      `The store ${gitDir} cannot be written: ${why}. Run this as the store's owner, or make it writable.`,
    )
  }
}
