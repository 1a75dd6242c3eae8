import fs from 'node:fs'
import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import type { SecretPrint } from '../../backup/secrets.js'
import type { Repository } from '../../git/repository.js'
import { cancellation } from '../../system/cancellation.js'
import { deleteSmallTree, deleteTree } from '../../system/delete-tree.js'
import { messageOf } from '../../system/errors.js'
import { digest, listFolder, lstat, makeFolder, randomId, removeFile, rename } from '../../system/files.js'
import { nearestExisting } from '../../system/paths.js'
import { Folder } from '../../system/walk.js'
import type { Worktree } from '../registry.js'
import {
  checkoutSettings,
  PRISTINE_FILES,
  PRISTINE_INDEX,
  readStamp,
  STAMP,
  writeStamp,
  type Build,
  type Shape,
  type Stamp,
} from './pristine.js'
import { scrub, scrubBuild, touchedSince } from './scrub.js'

/* Parked worktrees: their files, and what was noted of them when they were filled. Nothing of a git folder is kept. */

const POOL_SIZE = 8

/** Older releases drop whatever they cannot use from their pool, so each version of the stamp has its own. */
function poolOf({ home }: Repository, version: Stamp['version']): string {
  const pool = home.isStore ? `${home.commonDir}.pool` : path.join(home.stateDir, 'pool')
  return version === 1 ? pool : `${pool}-${version}`
}

/** The newest first. */
function entriesOf(repository: Repository): string[] {
  return [poolOf(repository, 1), poolOf(repository, 2)]
    .flatMap((pool) => listFolder(pool).map((name) => path.join(pool, name)))
    .sort((a, b) => (path.basename(a) < path.basename(b) ? 1 : -1))
}

function moveIfThere(from: string, to: string): boolean {
  try {
    rename(from, to)
    return true
  } catch {
    return false
  }
}

/** Takes an entry out of the pool. Of several jobs that try at once, one succeeds. */
function take(repository: Repository, entry: string): string | undefined {
  const taken = repository.scratchPath()
  return moveIfThere(entry, taken) ? taken : undefined
}

/** Drops the entries past the pool's count or `maxSize`, and those parked before `before` (milliseconds). */
export async function trimPool(
  repository: Repository,
  { before = 0, maxSize = Infinity, dryRun = false }: { before?: number; maxSize?: number; dryRun?: boolean },
): Promise<number> {
  let [count, total] = [0, 0]
  const spare = entriesOf(repository).filter((entry) => {
    const { size = 0, outputSize = 0 } = readStamp(entry) ?? {}
    if (count === POOL_SIZE || total + size + outputSize > maxSize || parseInt(path.basename(entry)) < before)
      return true
    count++
    total += size + outputSize
    return false
  })
  for (const entry of dryRun ? [] : spare) {
    const taken = take(repository, entry)
    if (taken) await deleteTree(taken)
  }
  return spare.length
}

function onSameDevice({ home }: Repository, folder: string): boolean {
  return fs.statSync(nearestExisting(folder)).dev === fs.statSync(home.commonDir).dev
}

/** Parks a worktree that has been backed up. On false, any files still at its path are the caller's to delete. */
export async function park(
  worktree: Worktree,
  saved: BackupResult,
  { moveFiles, secrets }: { moveFiles: (target: string) => boolean; secrets: SecretPrint[] },
): Promise<boolean> {
  const { repository, ownerDir } = worktree
  const stamp = readStamp(ownerDir)
  if (!stamp || !onSameDevice(repository, worktree.path)) return false
  const entry = makeFolder(repository.scratchPath())
  const tree = path.join(entry, 'tree')
  try {
    for (const name of PRISTINE_FILES)
      if (lstat(path.join(ownerDir, name))) rename(path.join(ownerDir, name), path.join(entry, name))
    // Moving the entries of a workspace touches them, so a build is looked at first, and stamped again after.
    if (stamp.build) stamp.outputSize = await scrubBuild(repository.home, worktree.path, entry, secrets)
    if (!moveFiles(tree)) return false
    removeFile(path.join(tree, '.git'))
    // Claiming scrubs in any case. Doing it now keeps a job's output and secrets out of the pool.
    if (
      !stamp.build &&
      (saved.backup || saved.leftOut.length > 0 || !saved.status || stamp.submodules?.length)
    )
      await scrub(repository.home, tree, entry)
    stamp.size ??= sizeOfTree(tree) - (stamp.outputSize ?? 0)
    writeStamp(entry, stamp, stamp.build !== undefined)
    const name = `${Date.now()}-${digest(worktree.name, 8)}-${randomId()}`
    const parked = path.join(makeFolder(poolOf(repository, stamp.version)), name)
    rename(entry, parked)
    await trimPool(repository, { maxSize: stamp.poolLimit })
    return stamp.size + (stamp.outputSize ?? 0) <= (stamp.poolLimit ?? Infinity)
  } catch (error) {
    cancellation.throwIfAborted()
    repository.log.info(`${worktree.name} cannot be recycled: ${messageOf(error)}`)
    return false
  } finally {
    if (!(await deleteTree(entry)))
      repository.log.warn(`Files that could not be deleted are in ${entry}: delete that as their owner.`)
  }
}

function sizeOfTree(tree: string): number {
  let size = 0
  new Folder(tree).walk('', (_, stats) => void (size += stats.isFile() ? stats.size : 0))
  return size
}

export interface Recycled {
  /** Holds `tree` and the pristine indexes. */
  entry: string
  stamp: Stamp
  /** Deletes whatever was not moved out. */
  dispose(): Promise<unknown>
}

export interface Claim {
  name: string
  path: string
  commit: string
  shape: Shape
  /** Set when the job wants build output. */
  build?: Build & { defaultBranch: () => Promise<string | undefined> }
}

/** How many files differ. Undefined if attributes do: git rewrites only files whose content differs. */
async function distance({ home }: Repository, from: string, to: string): Promise<number | undefined> {
  let [count, fits] = [0, true]
  const visit = (file: string): void => {
    count++
    fits &&= !/(^|\/)\.gitattributes$|^\.gitmodules$/.test(file)
  }
  const failed =
    from === to
      ? ''
      : await home.git.offline.each(['diff-tree', '-r', '-z', '--name-only', from, to], '\0', visit, {
          accept: [128],
        })
  return fits && !failed ? count : undefined
}

/** 0 for this job's own output, 1 for the default branch's, 2 for no output. Undefined for output that it must not get. */
async function rankOf({ build: theirs }: Stamp, { build: ours }: Claim): Promise<number | undefined> {
  if (!theirs) return 2
  if (theirs.key !== ours?.key) return undefined
  if (theirs.refs.every((ref, n) => ref === ours.refs[n])) return 0
  const defaultBranch = await ours.defaultBranch()
  return theirs.refs.every((ref, n) => ref === ours.refs[n] || ref === defaultBranch) ? 1 : undefined
}

/** The entries that fit, the best first. Build output is chosen by its commit, and plain files by their name. */
async function candidatesFor(repository: Repository, claim: Claim): Promise<string[]> {
  const isOurs = (entry: string): boolean => !process.geteuid || lstat(entry)?.uid === process.geteuid()
  const entries = entriesOf(repository).filter(isOurs)
  if (entries.length === 0 || !onSameDevice(repository, claim.path)) return []
  const probe = repository.scratchPath()
  fs.writeFileSync(probe, '')
  const settings = checkoutSettings(repository, claim.shape, probe)
  removeFile(probe)
  const fitting: { entry: string; rank: number; cost: number }[] = []
  for (const entry of entries) {
    const stamp = readStamp(entry)
    const rank = stamp?.settings === settings ? await rankOf(stamp, claim) : undefined
    if (!stamp || rank === undefined) continue
    const cost = stamp.build
      ? await distance(repository, stamp.commit, claim.commit)
      : Number(!path.basename(entry).includes(digest(claim.name, 8)))
    if (cost !== undefined) fitting.push({ entry, rank, cost })
  }
  return fitting.sort((a, b) => a.rank - b.rank || a.cost - b.cost).map(({ entry }) => entry)
}

async function prepare(repository: Repository, entry: string, stamp: Stamp, wanted: Claim): Promise<boolean> {
  if (!lstat(path.join(entry, PRISTINE_INDEX))) return false
  const tree = path.join(entry, 'tree')
  // Output that anything has touched since, or that a clock set back would make look new, cannot be trusted.
  if (stamp.build)
    return (
      (lstat(path.join(entry, STAMP))?.mtimeMs ?? Infinity) < Date.now() &&
      (await touchedSince(tree, path.join(entry, STAMP))).length === 0
    )
  if ((await distance(repository, stamp.commit, wanted.commit)) === undefined) return false
  await scrub(repository.home, tree, entry)
  return true
}

/** Claims the parked files that are best to become this worktree. */
export async function claim(repository: Repository, wanted: Claim): Promise<Recycled | undefined> {
  for (const candidate of await candidatesFor(repository, wanted)) {
    const entry = take(repository, candidate)
    if (!entry) continue
    const stamp = readStamp(entry)
    const dispose = (): Promise<unknown> => deleteSmallTree(entry)
    const isFit = stamp && (await prepare(repository, entry, stamp, wanted).catch(() => false))
    if (isFit) return { entry, stamp, dispose }
    await deleteTree(entry)
    cancellation.throwIfAborted()
    break
  }
  return undefined
}
