import fs from 'node:fs'
import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import type { Repository } from '../../git/repository.js'
import { cancellation } from '../../system/cancellation.js'
import { deleteTree } from '../../system/delete-tree.js'
import { messageOf } from '../../system/errors.js'
import {
  digest,
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readJson,
  removeFile,
  rename,
} from '../../system/files.js'
import { nearestExisting } from '../../system/paths.js'
import { conversionSettings } from '../create/files.js'
import type { Worktree } from '../registry.js'
import { scrub } from './scrub.js'

/*
 * A parked worktree is its files, the index as we wrote it, and a stamp from that instant. Nothing
 * of its admin folder is kept. Whatever a job touched has a later ctime than the stamp, which no
 * job can turn back; it is deleted, and git writes it again.
 */

const POOL_SIZE = 8
const POOL_VERSION = 1
const PRISTINE_INDEX = 'worktree-action.index'
const STAMP = 'worktree-action.stamp'

interface Stamp {
  version: number
  commit: string
  settings: string
}

function poolOf({ home: repository }: Repository): string {
  return repository.isStore ? `${repository.commonDir}.pool` : path.join(repository.stateDir, 'pool')
}

/** Everything besides the commit that decides what a checkout writes. */
function checkoutSettings(repository: Repository, stampFile: string): string {
  const { uid, gid, mode } = fs.statSync(stampFile)
  return digest(JSON.stringify([...conversionSettings(repository), uid, gid, mode]))
}

/** Remembers a worktree that has just been filled, so that it can be parked later. */
export function markPristine({ repository, adminDir, ownerDir }: Worktree, commit: string): void {
  // A split index is not whole without the file beside it.
  if (listFolder(adminDir).some((name) => name.startsWith('sharedindex.'))) return
  fs.copyFileSync(path.join(adminDir, 'index'), path.join(ownerDir, PRISTINE_INDEX))
  const { atime, mtime } = fs.statSync(path.join(adminDir, 'index'))
  fs.utimesSync(path.join(ownerDir, PRISTINE_INDEX), atime, mtime)
  const file = path.join(ownerDir, STAMP)
  fs.writeFileSync(file, '')
  fs.writeFileSync(
    file,
    JSON.stringify({
      version: POOL_VERSION,
      commit,
      settings: checkoutSettings(repository, file),
    } satisfies Stamp),
  )
}

export function forgetPristine({ ownerDir }: Worktree): void {
  for (const name of [STAMP, PRISTINE_INDEX]) removeFile(path.join(ownerDir, name))
}

export function isRecyclable({ ownerDir }: Worktree): boolean {
  // With whole-second times, an edit could share the stamp's.
  return (lstat(path.join(ownerDir, STAMP))?.mtimeMs ?? 0) % 1000 !== 0
}

function scrubEntry(repository: Repository, entry: string): Promise<void> {
  return scrub(repository.home, path.join(entry, 'tree'), {
    index: path.join(entry, PRISTINE_INDEX),
    stamp: path.join(entry, STAMP),
  })
}

function entriesOf(repository: Repository): string[] {
  return listFolder(poolOf(repository))
    .sort()
    .reverse()
    .map((name) => path.join(poolOf(repository), name))
}

/** Takes an entry out of the pool. Of several jobs that try at once, one succeeds. */
function take(repository: Repository, entry: string): string | undefined {
  const taken = repository.scratchPath()
  try {
    rename(entry, taken)
    return taken
  } catch {
    return undefined
  }
}

/** Drops the entries past the pool's size, and those parked before `before` (milliseconds). */
export async function trimPool(repository: Repository, before = 0, dryRun = false): Promise<number> {
  const spare = entriesOf(repository).filter(
    (entry, rank) => rank >= POOL_SIZE || parseInt(path.basename(entry)) < before,
  )
  for (const entry of dryRun ? [] : spare) {
    const taken = take(repository, entry)
    if (taken) await deleteTree(taken)
  }
  return spare.length
}

function onSameDevice(repository: Repository, folder: string): boolean {
  return fs.statSync(nearestExisting(folder)).dev === fs.statSync(repository.home.commonDir).dev
}

/** Parks a worktree that has been backed up. On false, any files still at its path are the caller's to delete. */
export async function park(
  worktree: Worktree,
  saved: BackupResult,
  moveFiles: (target: string) => boolean,
): Promise<boolean> {
  const { repository, ownerDir } = worktree
  if (!onSameDevice(repository, worktree.path)) return false
  const entry = makeFolder(repository.scratchPath())
  try {
    if (!moveFiles(path.join(entry, 'tree'))) return false
    for (const name of [STAMP, PRISTINE_INDEX]) rename(path.join(ownerDir, name), path.join(entry, name))
    // Claiming scrubs in any case. Doing it now keeps a job's output and secrets out of the pool.
    if (saved.backup || saved.leftOut.length > 0 || !saved.status) await scrubEntry(repository, entry)
    rename(
      entry,
      path.join(makeFolder(poolOf(repository)), `${Date.now()}-${digest(worktree.name, 8)}-${randomId()}`),
    )
    await trimPool(repository)
    return true
  } catch (error) {
    cancellation.throwIfAborted()
    repository.log.info(`${worktree.name} cannot be recycled: ${messageOf(error)}`)
    return false
  } finally {
    if (!(await deleteTree(entry)))
      repository.log.warn(`Files that could not be deleted are in ${entry}: delete that as their owner.`)
  }
}

export interface Recycled {
  tree: string
  index: string
  /** Deletes whatever was not moved out. */
  dispose(): Promise<unknown>
}

/** Git rewrites only files whose content differs, which is not enough once attributes do. */
async function fits(repository: Repository, entry: string, commit: string): Promise<boolean> {
  const stamp = readJson(path.join(entry, STAMP)) as Stamp | undefined
  if (!lstat(path.join(entry, PRISTINE_INDEX))) return false
  const probe = path.join(entry, 'probe')
  fs.writeFileSync(probe, '')
  if (stamp?.version !== POOL_VERSION || stamp.settings !== checkoutSettings(repository, probe)) return false
  const args = ['diff-tree', '-r', '--quiet', stamp.commit, commit, '--', '*.gitattributes', '.gitmodules']
  return (
    stamp.commit === commit || (await repository.home.git.offline.run(args, { accept: [1, 128] })).code === 0
  )
}

/** Claims parked files to become `commit` at `target`, preferring those that had the same name. */
export async function claim(
  repository: Repository,
  target: { name: string; path: string },
  commit: string,
): Promise<Recycled | undefined> {
  const isSameName = (entry: string): number => Number(path.basename(entry).includes(digest(target.name, 8)))
  const isOurs = (entry: string): boolean => !process.geteuid || lstat(entry)?.uid === process.geteuid()
  const candidates = entriesOf(repository)
    .filter(isOurs)
    .sort((a, b) => isSameName(b) - isSameName(a))
  if (candidates.length === 0 || !onSameDevice(repository, target.path)) return undefined
  for (const candidate of candidates) {
    const entry = take(repository, candidate)
    if (!entry) continue
    const dispose = (): Promise<unknown> =>
      fs.promises.rm(entry, { recursive: true, force: true }).catch(() => deleteTree(entry))
    const [fitting, scrubbed] = await Promise.allSettled([
      fits(repository, entry, commit),
      scrubEntry(repository, entry),
    ])
    if (fitting.status === 'fulfilled' && fitting.value && scrubbed.status === 'fulfilled') {
      return { tree: path.join(entry, 'tree'), index: path.join(entry, PRISTINE_INDEX), dispose }
    }
    await deleteTree(entry)
    break
  }
  return undefined
}
