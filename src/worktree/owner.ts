import os from 'node:os'
import path from 'node:path'
import type { PolicyOptions } from '../backup/policy.js'
import { isRunning, type Job } from '../job/job.js'
import { fromBytePath } from '../system/fs/byte-path.js'
import { folderIdentity, removeFile } from '../system/fs/files.js'
import { mountPoints } from '../system/fs/mounts.js'
import { RecordFormat } from '../system/fs/record-format.js'
import { isProvablyAlive, type ProcessIdentity } from '../system/process/processes.js'
import type { CleanupMode } from './cleanup-modes.js'

/* Our record of who made a worktree, and whether that job still runs. */

export const OWNER_VERSION = 1
const OWNER_FILE = 'worktree-action.json'

/** Our record in a worktree's gitdir. Times are in milliseconds. */
export interface Owner {
  version: number
  name: string
  ref: string | null
  /** The commit it started from. */
  base: string | null
  job?: Job
  step: string
  cleanup: CleanupMode
  leaseUntil?: number
  lastUsed: number
  /** Its job has ended and left it for later. */
  kept?: boolean
  /** It is its job's workspace, in which the runner's next job starts: it is emptied, never deleted. */
  isWorkspace?: boolean
  /** Set while its files are being written. */
  filling?: boolean
  /** A command of the job that is at work in it, however long past the lease. */
  busy?: ProcessIdentity
  /** When `create` locked it. A lock file of any other age is the user's. */
  lockedAt?: number
  site: Site
  /** The backup inputs of the step that made it. */
  policy?: PolicyOptions
  lfs?: boolean
  /** The other inputs that shaped its files. Absent where all had their defaults. */
  laterInputs?: unknown[]
  /** The caches that are its submodules' alternates. Only older releases make such submodules. */
  modules?: string[]
}

/** Where a worktree is, in terms that do not depend on its path. */
export interface Site {
  /** The mount that it lies on, or where that is unknown, the host. */
  view: string
  parent?: string
  folder?: string
}

let innermostFirst: string[] | undefined

/** Containers that show different folders under one path have different mounts there. */
function viewOf(worktreePath: string): string {
  innermostFirst ??= mountPoints()
    .map(fromBytePath)
    .sort((a, b) => b.length - a.length)
  const mountPoint = innermostFirst.find(
    (point) => point === '/' || `${worktreePath}/`.startsWith(`${point}/`),
  )
  return (mountPoint && folderIdentity(mountPoint)) ?? os.hostname()
}

export function siteOf(worktreePath: string): Site {
  return {
    view: viewOf(worktreePath),
    parent: folderIdentity(path.dirname(worktreePath)),
    folder: folderIdentity(worktreePath),
  }
}

/** False when the worktree may exist in a container although its folder is missing here. */
export function isInView(owner: Owner, worktreePath: string): boolean {
  const here = siteOf(worktreePath)
  return here.view === owner.site.view || (here.parent !== undefined && here.parent === owner.site.parent)
}

const owners = new RecordFormat<Owner>(OWNER_VERSION, (owner) => Boolean(owner.site))

export function readOwner(gitDir: string): Owner | undefined {
  return owners.readAnyVersion(path.join(gitDir, OWNER_FILE))
}

export function removeOwner(ownerDir: string): void {
  removeFile(path.join(ownerDir, OWNER_FILE))
}

export function writeOwner(gitDir: string, owner: Owner): void {
  owners.write(path.join(gitDir, OWNER_FILE), owner)
}

/**
 * `mine`: this job's. `live`: another job's that may still run. `dead`: its job ended without
 * cleaning up. `kept`: left for later. `personal`: made outside CI. `plain`: not made by us.
 */
export type OwnerState = 'mine' | 'live' | 'dead' | 'kept' | 'personal' | 'plain'

export function ownerStateOf(owner: Owner | undefined, self: Job | undefined): OwnerState {
  if (!owner) return 'plain'
  // A record that we cannot fully read is never taken for a dead job's.
  if (owners.isNewer(owner)) return 'live'
  if (!owner.job) return 'personal'
  if (owner.job.key === self?.key && !owner.kept) return 'mine'
  if (owner.busy?.pid !== process.pid && isProvablyAlive(owner.busy)) return 'live'
  if (owner.kept) return 'kept'
  return isRunning(owner.job, owner.leaseUntil, self) ? 'live' : 'dead'
}
