import fs from 'node:fs'
import path from 'node:path'
import { moveBackupsToStore } from '../backup/move-to-store.js'
import { Git } from '../git/git.js'
import { readGitFile, readHeadLink } from '../git/layout.js'
import { clearIfStale, isAbandoned } from '../git/lock-files.js'
import { commitsInReflog } from '../git/reflog.js'
import type { Home, Repository } from '../git/repository.js'
import type { Job } from '../job/job.js'
import { isJobRepository, jobHolding } from '../repository/job-repository.js'
import { hasCode } from '../system/errors.js'
import { bytes, fromBytePath } from '../system/fs/byte-path.js'
import { deleteTree } from '../system/fs/delete-tree.js'
import {
  listFolder,
  lstat,
  readText,
  removeFile,
  removeIfEmpty,
  writeAtomically,
} from '../system/fs/files.js'
import { Folder } from '../system/fs/walk.js'
import { finishRelocation } from './clone.js'
import { finishMove } from './move-worktree.js'
import { unregister } from './register.js'
import {
  INITIALIZING,
  isLinked,
  isMain,
  readAllWorktrees,
  withWorktree,
  type LockedWorktree,
  type Worktree,
} from './registry.js'
import type { Session } from './session.js'

/* The recovery after a kill: it finishes or drops what a run left half done, and deletes no work. */

const SHARED_LOCK_FILES = ['shallow.lock', 'config.lock', 'packed-refs.lock']

/** `git worktree add` writes its lock first of all. A later one is a person's, whatever its reason says. */
function isLockedByAdd({ lock, gitDir }: Worktree): boolean {
  const writtenAt = (name: string): number => lstat(path.join(gitDir, name))?.mtimeMs ?? Infinity
  return lock === INITIALIZING && writtenAt('locked') <= writtenAt('commondir')
}

async function isHeadless(gitDir: string): Promise<boolean> {
  const isSymbolic = readText(path.join(gitDir, 'HEAD'))?.startsWith('ref: ')
  return !isSymbolic && !(await readHeadLink(new Git(), gitDir)).commit
}

/** Gives a worktree that has no HEAD its last one, or drops it if there is nothing in it. */
async function recoverHead(worktree: LockedWorktree): Promise<void> {
  const { gitDir, path: folder, owner, id } = worktree
  const file = (name: string): string => path.join(gitDir, name)
  const lastCommit = commitsInReflog(readText(file('logs/HEAD'))).at(-1) ?? owner?.base
  if (lastCommit) return writeAtomically(file('HEAD'), `${lastCommit}\n`)
  const names = folder ? listFolder(folder) : []
  const holdsOnlyLink = names.length === 1 && readGitFile(folder) === gitDir
  // Nobody knows its commit any more. On an unborn branch, all of it counts as unsaved work.
  if (lstat(file('index')) || (names.length > 0 && !holdsOnlyLink))
    return writeAtomically(file('HEAD'), `ref: refs/heads/recovered-${id}\n`)
  if (holdsOnlyLink) {
    removeFile(path.join(folder, '.git'))
    removeIfEmpty(folder)
  }
  await unregister(worktree)
  worktree.repository.log.info(`Removed the gitdir ${id} of a worktree whose creation was interrupted`)
}

/** Completes a gitdir that a killed `git worktree add`, or a crash, left half made. Returns whether it is one. */
async function recoverGitDir(worktree: Worktree): Promise<boolean> {
  const { repository, gitDir } = worktree
  const link = path.join(gitDir, 'commondir')
  const isHalfMade = !worktree.path || !lstat(link)?.size || (await isHeadless(gitDir))
  if (!isHalfMade && !isLockedByAdd(worktree)) return false
  // An empty one makes every git command that lists worktrees fail, and the content is always the same.
  if (lstat(link)?.size === 0) fs.writeFileSync(link, '../..\n')
  if (!(await isAbandoned(gitDir, repository.lockFiles))) return true
  await withWorktree(worktree, async (current) => {
    if (current.lock === INITIALIZING && !current.owner?.lockedAt) removeFile(path.join(gitDir, 'locked'))
    if (!lstat(link)) fs.writeFileSync(link, '../..\n')
    if (await isHeadless(gitDir)) await recoverHead(current)
  })
  return true
}

/** Returns whether any worktree may have changed. */
async function recoverRepository(repository: Repository, worktrees: Worktree[]): Promise<boolean> {
  let changed = isJobRepository(repository) && (await finishRelocation(repository))
  for (const name of SHARED_LOCK_FILES)
    await clearIfStale(path.join(repository.commonDir, name), repository.lockFiles)
  if (isJobRepository(repository)) await moveBackupsToStore(repository)
  for (const worktree of worktrees.filter((one) => !isMain(one))) {
    if (await finishMove(worktree)) changed = true
    if (isLinked(worktree) && (await recoverGitDir(worktree))) changed = true
  }
  return changed
}

async function clearStaleRefLocks({ commonDir, lockFiles }: Repository): Promise<void> {
  const locks: string[] = []
  new Folder(commonDir).walk(
    bytes`refs`,
    (file) => void (file.endsWith('.lock') && locks.push(fromBytePath(file))),
  )
  await Promise.all(locks.map((file) => clearIfStale(path.join(commonDir, file), lockFiles)))
}

/** Listing must work without write access, and prune on a full disk. ENOENT is another run's removal. */
function tolerate(error: unknown): true {
  if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'ENOENT')) throw error
  return true
}

export interface RecoveryScope {
  /** Leaves the repositories of other jobs alone. */
  onlyJob?: Job
  /** Looks at the lock file of every ref. Otherwise one is cleared only when git needs it. */
  everyRefLock?: boolean
}

/** Recovers a store with its job repositories, or a user's clone. Returns the worktrees as they then are. */
export async function recover(
  session: Session,
  home: Home,
  { onlyJob, everyRefLock }: RecoveryScope = {},
): Promise<Worktree[]> {
  const worktrees = readAllWorktrees(home, onlyJob)
  const byRepository = new Map<Repository, Worktree[]>()
  for (const worktree of worktrees) {
    if (!byRepository.get(worktree.repository)?.push(worktree))
      byRepository.set(worktree.repository, [worktree])
  }
  const sweep = async (): Promise<void> => {
    home.announcePresence()
    for (const scratch of session.isThrowaway ? [] : home.abandonedScratch()) await deleteTree(scratch)
  }
  await sweep().catch(tolerate)
  let changed = false
  for (const [repository, own] of byRepository) {
    if (repository.kind === 'job' && jobHolding(repository.entry, session.job) === 'live') continue
    if (await recoverRepository(repository, own).catch(tolerate)) changed = true
  }
  if (everyRefLock) await clearStaleRefLocks(home).catch(tolerate)
  return changed ? readAllWorktrees(home, onlyJob) : worktrees
}
