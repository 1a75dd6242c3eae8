import fs from 'node:fs'
import path from 'node:path'
import { commonDirOf, readGitFile } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { badInput, type UsageError } from '../../system/errors.js'
import { listFolder, lstat } from '../../system/files.js'
import { isInside, pathKey, samePath } from '../../system/paths.js'
import { quoted } from '../../system/text.js'
import { liveJobAround } from '../nesting.js'
import { isInView, readOwner, tenureOf, type Owner } from '../owner.js'
import { isOurId } from '../register.js'
import {
  adminRoot,
  describeLock,
  hasLastingLock,
  presenceOf,
  readWorktree,
  type Worktree,
} from '../registry.js'
import { holderOf, tenure, type Session } from '../session.js'

export type Force = 'false' | 'true' | 'locked'

/** What stands at the path where a worktree is wanted. */
export type Occupant =
  | { kind: 'nothing' }
  | { kind: 'worktree'; worktree: Worktree }
  /** A folder that we made, whose admin folder is gone. */
  | { kind: 'orphan' }
  /** A finished job's worktree of another repository. */
  | { kind: 'other-repository'; adminDir: string }
  | { kind: 'live'; holder: string }

export interface Place {
  path: string
  /** The input to blame. */
  input: string
  force: Force
}

export function refuse(place: Place, problem: string): UsageError {
  return badInput(place.input, `${quoted(place.path)} ${problem}`)
}

export function refuseInsideLiveJob(session: Session, place: Place): void {
  const holder = liveJobAround(session, place.path)
  if (holder) throw refuse(place, `is inside a worktree of ${holder}. Choose another path.`)
}

/** True for a folder with no file in or below it. A kill can also leave an empty `.git` file. */
export function isVacant(folder: string): boolean {
  return listFolder(folder).every((name) => {
    const stats = lstat(path.join(folder, name))
    return stats?.isDirectory() ? isVacant(path.join(folder, name)) : name === '.git' && stats?.size === 0
  })
}

export function checkReusable(session: Session, worktree: Worktree, place: Place): Occupant {
  const state = tenure(session, worktree)
  if (state === 'live') return { kind: 'live', holder: holderOf(worktree) }
  if (hasLastingLock(worktree) && place.force !== 'locked') {
    throw refuse(place, `is a worktree that is ${describeLock(worktree)}. Unlock it, or set 'force: locked'.`)
  }
  const isSomeones =
    worktree.id !== '' && (state === 'plain' || (state === 'personal' && session.job !== undefined))
  if (isSomeones && place.force === 'false') {
    throw refuse(
      place,
      "is a worktree that someone else made. Choose another path, or set 'force: true' to back it up and take it over.",
    )
  }
  return { kind: 'worktree', worktree }
}

/** The registered worktrees by path, for finding those whose folder cannot speak for them. */
export function byPath(worktrees: Worktree[]): Map<string, Worktree[]> {
  const map = new Map<string, Worktree[]>()
  for (const worktree of worktrees.filter(({ id, path: folder }) => id && folder)) {
    map.set(pathKey(worktree.path), [...(map.get(pathKey(worktree.path)) ?? []), worktree])
  }
  return map
}

/** Looks at the path, and refuses whatever is not ours to use. It changes nothing. */
export function inspect(
  session: Session,
  repository: Repository | undefined,
  commonDir: string,
  place: Place,
  registered: Worktree[],
): Occupant {
  const stats = lstat(place.path)
  const main = repository?.mainWorktree
  if (repository && main && samePath(place.path, main)) {
    if (place.input !== 'path') throw refuse(place, "is the main worktree. Only 'path' may name it.")
    return checkReusable(session, readWorktree(repository, '') as Worktree, place)
  }
  if (samePath(place.path, commonDir) || isInside(place.path, commonDir) || isInside(commonDir, place.path)) {
    throw refuse(place, `overlaps the repository at ${commonDir}. Choose a path beside it.`)
  }
  refuseInsideLiveJob(session, place)
  if (stats?.isSymbolicLink())
    throw refuse(place, 'is a symbolic link, and we never write through one. Name the real folder.')
  if (stats && !stats.isDirectory()) throw refuse(place, 'is a file. Choose another path.')
  if (!stats || isVacant(place.path)) return { kind: 'nothing' }

  const adminDir = readGitFile(place.path)
  const isHere = repository && adminDir && samePath(path.dirname(adminDir), adminRoot(repository))
  const candidates = isHere ? [path.basename(adminDir)] : registered.map(({ id }) => id)
  const worktree =
    repository &&
    candidates
      .map((id) => readWorktree(repository, id))
      .find((one) => one && samePath(one.path, place.path) && presenceOf(one) === 'present')
  if (worktree) return checkReusable(session, worktree, place)
  if (adminDir && isOurId(path.basename(adminDir))) {
    if (!fs.existsSync(adminDir)) {
      // A job's own folders are its to heal. Elsewhere, a person may only have moved their clone.
      const isJobsFolder =
        session.job &&
        (place.input === 'root' ||
          samePath(place.path, session.workspace ?? '') ||
          isInside(place.path, session.workspace ?? ''))
      if (isHere || isJobsFolder || place.force !== 'false') return { kind: 'orphan' }
      throw refuse(
        place,
        `is a worktree whose repository is gone from ${adminDir}. Run 'repair' on it, or set 'force: true' to back it up and take it over.`,
      )
    }
    const owner = readOwner(adminDir)
    const state = tenureOf(owner, session.job)
    if (state === 'live') return { kind: 'live', holder: owner?.job?.label ?? 'another job' }
    if (!isHere && (state === 'dead' || state === 'kept')) return { kind: 'other-repository', adminDir }
  }
  if (isHere)
    throw refuse(
      place,
      "is a worktree that was moved or copied here by hand. Run 'repair' on it, or choose another path.",
    )
  const what = adminDir
    ? `is a worktree of another repository, ${commonDirOf(adminDir)}`
    : 'holds files that are not a worktree of this repository'
  throw refuse(place, `${what}. They are left alone, even with 'force'. Choose another path, or empty it.`)
}

/** Refuses an entry that is registered at the path, has no folder, and may not be dropped. */
export function checkStaleEntries(session: Session, place: Place, registered: Worktree[]): Worktree[] {
  const isDroppable = (entry: Worktree): boolean => {
    const state = tenure(session, entry)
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
      `is registered as a worktree that is missing but ${describeLock(locked)}. Unlock it, or set 'force: locked'.`,
    )
  }
  return stale
}
