import path from 'node:path'
import { GitError } from '../git/failure.js'
import { packFolder, packsIn } from '../git/packs.js'
import { changeRefs, readRefs } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import { countObjects } from '../git/simple-git.js'
import type { Remote } from '../remote/remote.js'
import { listFolder, lstat, removeFile, removeFolder, removeIfEmpty } from '../system/fs/files.js'
import { IN_USE_SECONDS, KEEP_REF_PREFIX, keepRefsAmong } from './keep-refs.js'
import { LEFT_BRANCHES, leftBranchesAmong } from './left-branches.js'
import { giveUpReserve } from './reserve.js'
import { dropSharedPacks, renewSharedPacks } from './shared-packs.js'
import { deletedOnRemote } from './tracking.js'

/* Keeps a store small. Other repositories are their owners' to collect. */

const MAX_PACKS = 50
const MAX_PACKS_AFTER_PRUNE = 20
const MAX_LOOSE_OBJECTS = 1024
/** A running job's `git add` or `git commit` writes objects before anything refers to them. */
const GRACE_SECONDS = 3600

export interface UnusedRefs {
  /** Unix time. A commit that no job has wanted since then is let go. */
  before: number
  /** Lists the remote's branches, if it could be asked. */
  remote?: Remote
  /** Only what can be fetched again goes. With `before` at `Infinity`, that is all of it. */
  onlyCopies?: boolean
  jobsAreRunning: boolean
  dryRun: boolean
}

/** Git in a worktree of the store itself, as release 1.0 makes, can add refs. The folder stays when they have gone. */
export function hasHadOwnWorktrees(store: Repository): boolean {
  return lstat(path.join(store.commonDir, 'worktrees')) !== undefined
}

/** Tells the refs that only fetching has made, which can be made again. */
export function copiesOfRemote(store: Repository): (ref: string) => boolean {
  const prefixes = [KEEP_REF_PREFIX, 'refs/remotes/', ...(hasHadOwnWorktrees(store) ? [] : ['refs/tags/'])]
  return (ref) => prefixes.some((prefix) => ref.startsWith(prefix))
}

/** Drops idle keep-refs, old branches of jobs, and copies of branches that are idle or deleted. Returns their names. */
export function dropUnusedRefs(
  store: Repository,
  { before, remote, onlyCopies, jobsAreRunning, dryRun }: UnusedRefs,
): Promise<string[]> {
  const drop = async (): Promise<string[]> => {
    const refs = await readRefs(store.git, [KEEP_REF_PREFIX, LEFT_BRANCHES, 'refs/remotes/', 'refs/tags/'])
    const inUse = store.heldLocks('create-').length > 0
    const cutoff = inUse ? Math.min(before, Date.now() / 1000 - IN_USE_SECONDS) : before
    const keepRefs = keepRefsAmong(refs)
    const idle = keepRefs.filter((pin) => pin.wanted < cutoff)
    const cleanedUp = new Set(idle.map((pin) => pin.commit))
    for (const pin of keepRefs) if (pin.wanted >= cutoff) cleanedUp.delete(pin.commit)
    const copies = [...refs]
      .filter(([ref, oid]) => !jobsAreRunning && ref.startsWith('refs/remotes/') && cleanedUp.has(oid))
      .map(([ref]) => ref)
    const unused = [
      ...new Set([
        ...idle.map((pin) => pin.ref),
        ...copies,
        ...(onlyCopies && cutoff === Infinity ? [...refs.keys()].filter(copiesOfRemote(store)) : []),
        ...leftBranchesAmong(refs)
          .filter(({ time }) => !onlyCopies && time < cutoff)
          .map(({ ref }) => ref),
        ...(remote ? deletedOnRemote(refs, remote) : []),
      ]),
    ]
    if (!dryRun) await changeRefs(store.git, new Map(), unused)
    return unused
  }
  return dryRun ? drop() : store.lock('bookkeeping', drop)
}

/**
 * Deletes every object of a store that has no ref left, and so no backup. Unlike a repack, this needs no
 * free space, and also frees a partial clone's packs. `isUnused` says that no job is running.
 */
export async function emptyIfUnused(store: Repository, isUnused: () => boolean): Promise<boolean> {
  const isEmpty = async (): Promise<boolean> =>
    isUnused() &&
    !lstat(path.join(store.commonDir, 'logs', 'refs', 'worktree-action', 'backups')) &&
    (await readRefs(store.git, ['refs/'])).size === 0
  const empty = async (locked: Holding<'seeds'>): Promise<boolean> => {
    if (!(await isEmpty())) return false
    dropSharedPacks(locked, () => false)
    // An index without its pack would be damage, and a pack without its index is only passed over.
    for (const pack of packsIn(packFolder(store.objectsDir))) removeFile(`${pack}.idx`)
    const folders = listFolder(store.objectsDir).map((name) => path.join(store.objectsDir, name))
    for (const folder of folders) for (const name of listFolder(folder)) removeFolder(path.join(folder, name))
    for (const folder of folders.filter((each) => /^[0-9a-f]{2}$/.test(path.basename(each))))
      removeIfEmpty(folder)
    removeFile(path.join(store.commonDir, 'shallow'))
    giveUpReserve(store)
    return true
  }
  if (!(await isEmpty())) return false
  return store.lock('seeds', (locked) =>
    store.lock('fetch', () => store.lock('bookkeeping', () => empty(locked))),
  )
}

/** Both commands read every worktree's HEAD and index, and fail if one is removed just then. */
async function runAgainIfDisturbed(store: Repository, args: string[]): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return void (await store.git.with({ config: [['repack.writeBitmaps', 'false']] }).run(args))
    } catch (error) {
      if (!(error instanceof GitError) || attempt === 3 || error.cause === 'disk-full') throw error
    }
  }
}

/** Deletes what nothing refers to. With `repack` false it frees only loose objects, which needs no free space. */
export async function collectGarbage(
  store: Repository,
  options: { repack: boolean; idleBefore: number; jobsAreRunning: () => boolean },
): Promise<void> {
  const started = Math.floor(Date.now() / 1000)
  const isQuiet = (): boolean =>
    !options.jobsAreRunning() && store.heldLocks('create-').length + store.heldLocks('worktree-').length === 0
  const wasQuiet = isQuiet()
  if (options.repack) {
    await store.lock('bookkeeping', () => store.git.run(['pack-refs', '--all']))
    const shared = (await renewSharedPacks(store, options.idleBefore)).map(
      (pack) => `--keep-pack=${path.basename(pack)}.pack`,
    )
    // This deletes no object: unreachable ones become loose, and wait for the step below.
    await store.lock('fetch', () =>
      runAgainIfDisturbed(store, ['repack', '-A', '-d', '-l', '-q', '-n', ...shared]),
    )
  }
  // A backup under way may count on an unreachable object that it found in a pack. Let each finish.
  for (const lock of store.heldLocks('worktree-')) await store.lock(lock, () => undefined)
  const cutoff = started - (wasQuiet && isQuiet() ? 1 : GRACE_SECONDS)
  await store.lock('fetch', () => runAgainIfDisturbed(store, ['prune', `--expire=@${cutoff} +0000`]))
  dropKilledLeftovers(store)
}

function dropKilledLeftovers(store: Repository): void {
  const crashReports = listFolder(store.commonDir).filter((name) => name.startsWith('fast_import_crash_'))
  for (const file of crashReports.map((name) => path.join(store.commonDir, name))) {
    if (Date.now() - (lstat(file)?.mtimeMs ?? 0) > GRACE_SECONDS * 1000) removeFile(file)
  }
}

function countPacks(store: Repository): number {
  return packsIn(packFolder(store.objectsDir)).length
}

export async function isWorthRepacking(store: Repository): Promise<boolean> {
  const { count, packs } = await countObjects(store.git)
  return packs > MAX_PACKS_AFTER_PRUNE || count > MAX_LOOSE_OBJECTS
}

/** Each fetch adds a pack, and many packs slow every command. This merges the small ones and deletes nothing. */
export async function mergeSmallPacks(store: Repository): Promise<void> {
  if (countPacks(store) <= MAX_PACKS || store.kind !== 'store' || store.isPartial) return
  await store.lock(
    'fetch',
    () => runAgainIfDisturbed(store, ['repack', '--geometric=2', '-d', '-q', '-n']),
    0,
  )
}
