import fs from 'node:fs'
import path from 'node:path'
import { commonDirOf, readGitFile, repositoryAround } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { jobHolding } from '../../repository/job-repository.js'
import { badInput, hasCode, type UsageError } from '../../system/errors.js'
import { bytes, namesIn, type BytePath } from '../../system/fs/byte-path.js'
import { folderIdentity, lstat, readText } from '../../system/fs/files.js'
import { isAtOrInside, isInside, pathKey, samePath } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import { advise, mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { liveJobAround } from '../nesting.js'
import { isInView, type Owner } from '../owner.js'
import { isOurId } from '../register.js'
import {
  describeLock,
  hasLastingLock,
  isClone,
  isLinked,
  isMain,
  presenceOf,
  readWorktree,
  reread,
  worktreeAt,
  type Worktree,
} from '../registry.js'
import { holderOf, isUnmanaged, ownerState, whyStoreIsUnusable, type Session } from '../session.js'
import { leftoverAt } from './leftovers.js'

/* Finds out what stands at the path where a worktree is wanted, and refuses what is not ours to use. */

export type Force = 'false' | 'true' | 'locked'

/** What stands at the path where a worktree is wanted. */
export type Occupant =
  | { kind: 'nothing' }
  /** A worktree of this repository or store, whose files can be reused. */
  | { kind: 'worktree'; worktree: Worktree }
  /** A finished job's worktree of another repository. */
  | { kind: 'other-repository'; worktree: Worktree }
  /** A folder that we made, whose git folder is gone. */
  | { kind: 'orphan' }
  /** A clone of the same remote, which a job's own replaces. */
  | { kind: 'clone' }
  /** Files in the workspace that are nobody's any more. */
  | { kind: 'leftovers' }
  | { kind: 'live'; holder: string }

export interface WantedPath {
  path: string
  /** The input to blame. */
  input: string
  force: Force
  /** As actions/checkout does: whatever is in this folder of the workspace goes, even if this job wrote it. */
  replacesAll?: boolean
}

/** The store or the user's clone that a worktree is wanted in. */
export interface Home {
  /** Undefined for a store that is yet to be made. */
  repository?: Repository
  commonDir: string
  url?: string
}

export function refuse(place: Pick<WantedPath, 'input' | 'path'>, problem: string): UsageError {
  return badInput(place.input, `${quoted(place.path)} ${problem}`)
}

const IS_A_LINK = 'is a symbolic link, and we never write through one. Name the real folder.'

/** Refuses a path that is a link, or that passes through one below `base`. */
export function refuseLinks(input: WantedPath['input'], target: string, base: string): void {
  let current = target
  do {
    if (lstat(current)?.isSymbolicLink()) throw refuse({ input, path: current }, IS_A_LINK)
    current = path.dirname(current)
  } while (isInside(current, base))
}

export function refuseInsideLiveJob(session: Session, place: WantedPath): void {
  const holder = liveJobAround(session, place.path)
  if (holder) throw refuse(place, `is inside a worktree of ${holder}. Choose another path.`)
}

/** True if there is no file at or below these entries of a folder. What is mounted there does not count. */
export function holdsNoFile(root: string, names: BytePath[]): boolean {
  const folder = Folder.withoutMounts(root)
  const isEmpty = (file: BytePath): boolean => {
    const stats = folder.stat(file)
    // A kill can leave an empty `.git` file.
    if (!stats?.isDirectory()) return !stats || (path.basename(file) === '.git' && stats.size === 0)
    return namesIn(folder.at(file)).every((name) => isEmpty(bytes`${file}/${name}`))
  }
  try {
    return names.every(isEmpty)
  } catch (error) {
    // A folder that we may not look into, or in which a process is at work.
    if (hasCode(error, 'EACCES', 'EPERM', 'ENOENT')) return false
    throw error
  }
}

export function isVacant(folder: string): boolean {
  return !fs.existsSync(folder) || !fs.statSync(folder).isDirectory() || holdsNoFile(folder, namesIn(folder))
}

export function checkReusable(session: Session, worktree: Worktree, place: WantedPath): Occupant {
  const state = ownerState(session, worktree)
  if (state === 'live') return { kind: 'live', holder: holderOf(worktree) }
  if (hasLastingLock(worktree) && place.force !== 'locked') {
    throw refuse(
      place,
      `is a worktree that is ${describeLock(worktree)}. Unlock it, or ${advise('force', 'locked')}.`,
    )
  }
  const isEarlierJobs =
    isUnmanaged(worktree) &&
    worktree.repository.kind === 'job' &&
    jobHolding(worktree.repository.entry, session.job) === 'ended'
  // Our name on a store's worktree without a record means that the record is damaged.
  const lostRecord =
    state === 'plain' && session.job && isOurId(worktree.id) && worktree.repository.kind === 'store'
  const isSomeones =
    isLinked(worktree) &&
    !isEarlierJobs &&
    !lostRecord &&
    !place.replacesAll &&
    (state === 'plain' || (state === 'personal' && session.job !== undefined))
  if (isSomeones && place.force === 'false') {
    throw refuse(
      place,
      `is a worktree that someone else made. Choose another path, or ${advise('force', 'true')} to back it up and take it over.`,
    )
  }
  return { kind: 'worktree', worktree }
}

/** The registered worktrees by path, for finding those whose folder cannot speak for them. */
export function byPath(worktrees: Worktree[]): Map<string, Worktree[]> {
  const map = new Map<string, Worktree[]>()
  for (const worktree of worktrees.filter((one) => !isMain(one) && one.path)) {
    map.set(pathKey(worktree.path), [...(map.get(pathKey(worktree.path)) ?? []), worktree])
  }
  return map
}

/** A worktree whose `.git` file a job has deleted is known by the entries that are registered at the path. */
function worktreeIn(session: Session, folder: string, registered: Worktree[]): Worktree | undefined {
  const candidates = [
    worktreeAt(folder, session.locking),
    ...registered.flatMap((entry) => reread(entry) ?? []),
  ]
  return candidates.find(
    (one) => one && !isMain(one) && samePath(one.path, folder) && presenceOf(one) === 'present',
  )
}

/** True for a job's worktree of another store, where it can be neither backed up nor removed. Its files are taken over here. */
function isCutOffFromStore(session: Session, worktree: Worktree, commonDir: string): boolean {
  const { home } = worktree.repository
  if (home.kind !== 'store' || samePath(home.commonDir, commonDir) || !worktree.owner?.job) return false
  if (ownerState(session, worktree) === 'live' || hasLastingLock(worktree)) return false
  return whyStoreIsUnusable(session, home.commonDir) !== undefined
}

/** True for a folder that we made, and that has lost its git folder. Refuses one that may be a person's. */
function isOrphan(session: Session, home: Home, place: WantedPath, registered: Worktree[]): boolean {
  const gitDir = readGitFile(place.path)
  if (!gitDir) {
    const wasBeingMoved = (one: Worktree): boolean =>
      isClone(one) && one.owner?.filling === true && one.owner.site.folder === folderIdentity(place.path)
    return (
      !lstat(path.join(place.path, '.git')) &&
      registered.flatMap((entry) => reread(entry) ?? []).some(wasBeingMoved)
    )
  }
  const namesItsFolder = readText(path.join(gitDir, 'gitdir'))?.trim().endsWith('.git')
  if (!isOurId(path.basename(gitDir)) || namesItsFolder) return false
  // A job's own folders are its to take over. Elsewhere, a person may only have moved their clone.
  const isJobsFolder =
    session.job && (place.input === 'root' || isAtOrInside(place.path, session.workspace ?? ''))
  if (isInside(gitDir, home.commonDir) || isJobsFolder || place.force !== 'false') return true
  throw refuse(
    place,
    `is a worktree whose repository is gone from ${gitDir}. Run 'repair' on it, or ${advise('force', 'true')} to back it up and take it over.`,
  )
}

/** Looks at the path, and refuses whatever is not ours to use. It changes nothing. */
export function inspect(session: Session, home: Home, place: WantedPath, registered: Worktree[]): Occupant {
  const { repository, commonDir } = home
  const stats = lstat(place.path)
  const main = repository?.mainWorktree
  if (repository && main && samePath(place.path, main)) {
    if (place.input !== 'path')
      throw refuse(place, `is the main worktree. Only ${mention('path')} may name it.`)
    return checkReusable(session, readWorktree(repository, '') as Worktree, place)
  }
  if (isAtOrInside(place.path, commonDir) || isInside(commonDir, place.path))
    throw refuse(place, `overlaps the repository at ${commonDir}. Choose a path beside it.`)
  const gitDirAround = repositoryAround(path.dirname(place.path))?.commonDir
  if (gitDirAround && isAtOrInside(place.path, gitDirAround))
    throw refuse(place, `overlaps the repository at ${gitDirAround}. Choose a path beside it.`)
  refuseInsideLiveJob(session, place)
  if (stats?.isSymbolicLink()) throw refuse(place, IS_A_LINK)
  if (stats && !stats.isDirectory()) throw refuse(place, 'is a file. Choose another path.')
  if (!stats || isVacant(place.path)) return { kind: 'nothing' }

  const found = worktreeIn(session, place.path, registered)
  const isCutOff = found !== undefined && isCutOffFromStore(session, found, commonDir)
  if (isCutOff && isLinked(found)) return { kind: 'orphan' }
  const worktree = isCutOff ? undefined : found
  if (worktree) {
    if (samePath(worktree.repository.home.commonDir, commonDir))
      return checkReusable(session, worktree, place)
    const state = ownerState(session, worktree)
    if (state === 'live') return { kind: 'live', holder: holderOf(worktree) }
    if (state === 'dead' || state === 'kept' || (state === 'mine' && place.replacesAll))
      return { kind: 'other-repository', worktree }
  }
  if (isOrphan(session, home, place, registered)) return { kind: 'orphan' }
  const leftover = worktree ? undefined : leftoverAt(session, home, place)
  if (leftover) return { kind: leftover }
  const gitDir = readGitFile(place.path)
  if (gitDir && isInside(gitDir, commonDir))
    throw refuse(
      place,
      "is a worktree that was moved or copied here by hand. Run 'repair' on it, or choose another path.",
    )
  const what = gitDir
    ? `is a worktree of another repository, ${commonDirOf(gitDir)}`
    : 'holds files that are not a worktree of this repository'
  throw refuse(
    place,
    `${what}. They are left alone, even with ${mention('force')}. Choose another path, or empty it.`,
  )
}

/** Refuses an entry that is registered at the path, has no folder, and may not be dropped. */
export function checkStaleEntries(session: Session, place: WantedPath, registered: Worktree[]): Worktree[] {
  const isDroppable = (entry: Worktree): boolean => {
    const state = ownerState(session, entry)
    return (
      presenceOf(entry) === 'missing' &&
      state !== 'live' &&
      (state !== 'kept' || isInView(entry.owner as Owner, entry.path))
    )
  }
  const stale = registered.filter(isDroppable)
  const locked = stale.find(hasLastingLock)
  if (locked && place.force !== 'locked') {
    throw refuse(
      place,
      `is registered as a worktree that is missing but ${describeLock(locked)}. Unlock it, or ${advise('force', 'locked')}.`,
    )
  }
  return stale
}
