import fs from 'node:fs'
import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { digest, listFolder, lstat, randomId, rename } from '../../system/fs/files.js'
import { onOneMount } from '../../system/fs/mounts.js'
import { nearestExisting } from '../../system/fs/paths.js'
import { isShortOfRoom } from '../../system/fs/room.js'
import { forgetPristine, isOfDefaultBranch, readStamp, STAMP_VERSIONS, type Stamp } from '../pristine.js'

/*
 * The recycle folder. An entry is a folder with a worktree's files in `tree`, and what was noted of
 * them when they were checked out. It enters and leaves by a rename, and does not change in between.
 */

/** How many entries without build output stay. Those with output are limited by size alone. */
const PLAIN_ENTRIES = 8

export interface RecycledEntry {
  folder: string
  /** Undefined for an entry that is damaged, or holds output that an earlier release left. */
  stamp?: Stamp
  /** As it was measured when it was recycled. */
  bytes: number
  /** In milliseconds. */
  lastUsed: number
  /** It holds the default branch's build output, which other branches start from. */
  isDefaultBranch: boolean
}

export const treeOf = (entry: string): string => path.join(entry, 'tree')

/** Older releases drop whatever they cannot use from their folder, so each version of the stamp has its own. */
function recycleFolder({ home }: Repository, version: Stamp['version']): string {
  const pool = home.kind === 'store' ? `${home.commonDir}.pool` : path.join(home.stateDir, 'pool')
  return version === 1 ? pool : `${pool}-${version}`
}

export function recycleFolders(repository: Repository): string[] {
  return STAMP_VERSIONS.map((version) => recycleFolder(repository, version))
}

export function sizeOf({ size = 0, outputSize = 0 }: Stamp): number {
  return size + outputSize
}

function readEntry(folder: string): RecycledEntry {
  const stamp = readStamp(folder)
  const lastUsed = (stamp?.build ? lstat(folder)?.mtimeMs : parseInt(path.basename(folder))) || 0
  const isDefaultBranch = isOfDefaultBranch(stamp?.build)
  return { folder, stamp, bytes: stamp ? sizeOf(stamp) : 0, lastUsed, isDefaultBranch }
}

/** In the order to remove them: the least recently used first, and the default branch's output last. */
export function recycledEntries(repository: Repository): RecycledEntry[] {
  return recycleFolders(repository)
    .flatMap((pool) => listFolder(pool).map((name) => readEntry(path.join(pool, name))))
    .sort((a, b) => Number(a.isDefaultBranch) - Number(b.isDefaultBranch) || a.lastUsed - b.lastUsed)
}

/** Files are recycled by renaming them. */
export function isOnStoresMount({ home }: Repository, folder: string): boolean {
  return onOneMount(nearestExisting(folder), home.commonDir)
}

export function addEntry(repository: Repository, draft: string, stamp: Stamp, worktreeName: string): void {
  const name = `${Date.now()}-${digest(worktreeName, 8)}-${randomId()}`
  const pool = recycleFolder(repository, stamp.version)
  // It is as closed to other users as the objects are.
  fs.mkdirSync(pool, { recursive: true, mode: fs.statSync(repository.home.objectsDir).mode })
  rename(draft, path.join(pool, name))
}

export function wasRecycledAs({ folder }: RecycledEntry, worktreeName: string): boolean {
  return path.basename(folder).includes(digest(worktreeName, 8))
}

/** Takes an entry out of the recycle folder. Of several jobs that try at once, one succeeds. */
export function take(repository: Repository, { folder }: RecycledEntry): string | undefined {
  try {
    const taken = repository.scratchPath()
    rename(folder, taken)
    return taken
  } catch {
    return undefined
  }
}

/** Where there is no room for a rename. Without its stamp, no job takes the entry, or trusts a file of it. */
function spoil({ folder }: RecycledEntry): string | undefined {
  if (!isShortOfRoom(folder) || !lstat(folder)) return undefined
  forgetPristine({ ownerDir: folder })
  return folder
}

/** Safe beside any job, with no lock. Returns those that it dropped, and that no job took first. */
export async function dropRecycled(
  repository: Repository,
  entries: RecycledEntry[],
): Promise<RecycledEntry[]> {
  const dropped: RecycledEntry[] = []
  for (const entry of entries) {
    const taken = take(repository, entry) ?? spoil(entry)
    if (taken && (await deleteTree(taken))) dropped.push(entry)
  }
  return dropped
}

interface Limits {
  /** Entries that were last used before this time go, in milliseconds. */
  before?: number
  maxSize?: number
}

/** Which entries must go. They are given in the order to remove them. */
export function surplus(
  entries: RecycledEntry[],
  { before = 0, maxSize = Infinity }: Limits,
): RecycledEntry[] {
  let plain = 0
  let total = 0
  return entries.toReversed().filter(({ stamp, bytes, lastUsed }) => {
    if (!stamp || lastUsed < before || total + bytes > maxSize) return true
    if (!stamp.build && ++plain > PLAIN_ENTRIES) return true
    total += bytes
    return false
  })
}

export async function trimRecycled(repository: Repository, limits: Limits): Promise<void> {
  await dropRecycled(repository, surplus(recycledEntries(repository), limits))
}
