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
import { bytes } from '../system/byte-path.js'
import { deleteTree } from '../system/delete-tree.js'
import { hasCode } from '../system/errors.js'
import {
  listFolder,
  lstat,
  readText,
  removeFile,
  removeIfEmpty,
  writeAtomically,
} from '../system/files.js'
import { Folder } from '../system/walk.js'
import { finishRelocation } from './clone.js'
import { finishMove } from './move.js'
import { unregister } from './register.js'
import { INITIALIZING, isLinked, isMain, readAllWorktrees, withWorktree, type Worktree } from './registry.js'
import type { Session } from './session.js'

const SHARED_LOCK_FILES = ['shallow.lock', 'config.lock', 'packed-refs.lock']

/** `git worktree add` writes its lock first of all. A later one is a person's, whatever its reason says. */
function isLockedByAdd({ lock, adminDir }: Worktree): boolean {
  const writtenAt = (name: string): number => lstat(path.join(adminDir, name))?.mtimeMs ?? Infinity
  return lock === INITIALIZING && writtenAt('locked') <= writtenAt('commondir')
}

/** What a killed `git worktree add`, or a crash in the middle of a write, leaves in an admin folder. Returns whether it found any. */
async function mendEntry(worktree: Worktree): Promise<boolean> {
  const { repository, adminDir } = worktree
  const file = (name: string): string => path.join(adminDir, name)
  const isHeadless = async (): Promise<boolean> => {
    const text = readText(file('HEAD'))
    return !text?.startsWith('ref: ') && !(await readHeadLink(new Git(), adminDir)).commit
  }
  const isHalfMade = !worktree.path || !lstat(file('commondir'))?.size || (await isHeadless())
  if (!isHalfMade && !isLockedByAdd(worktree)) return false
  // An empty one makes every git command that lists worktrees fail, and the content is always the same.
  if (lstat(file('commondir'))?.size === 0) fs.writeFileSync(file('commondir'), '../..\n')
  if (!(await isAbandoned(adminDir, repository.lockFiles))) return true
  await withWorktree(worktree, async (current) => {
    if (current.lock === INITIALIZING && !current.owner?.lockedAt) removeFile(file('locked'))
    if (!lstat(file('commondir'))) fs.writeFileSync(file('commondir'), '../..\n')
    const lastCommit = commitsInReflog(readText(file('logs/HEAD'))).at(-1) ?? current.owner?.base
    if ((await isHeadless()) && lastCommit) writeAtomically(file('HEAD'), `${lastCommit}\n`)
    if (!(await isHeadless())) return
    const holdsOnlyLink =
      current.path && listFolder(current.path).length === 1 && readGitFile(current.path) === adminDir
    if (lstat(file('index')) || (current.path && !holdsOnlyLink && listFolder(current.path).length > 0)) {
      // Nobody knows its commit any more. On an unborn branch, all of it counts as unsaved work.
      return writeAtomically(file('HEAD'), `ref: refs/heads/recovered-${current.id}\n`)
    }
    if (holdsOnlyLink) removeFile(path.join(current.path, '.git'))
    if (holdsOnlyLink) removeIfEmpty(current.path)
    await unregister(current)
    repository.log.info(`Dropped the half-made worktree entry ${current.id}`)
  })
  return true
}

/** Returns whether any worktree may have changed. */
async function mendRepository(repository: Repository, worktrees: Worktree[]): Promise<boolean> {
  let changed = isJobRepository(repository) && (await finishRelocation(repository))
  for (const name of SHARED_LOCK_FILES)
    await clearIfStale(path.join(repository.commonDir, name), repository.lockFiles)
  if (isJobRepository(repository)) await moveBackupsToStore(repository)
  for (const worktree of worktrees.filter((one) => !isMain(one))) {
    if (await finishMove(worktree)) changed = true
    if (isLinked(worktree) && (await mendEntry(worktree))) changed = true
  }
  return changed
}

/**
 * Repairs what killed runs left in a repository's own files, and in those of its job repositories: every
 * job's, or one job's. It deletes no work. Returns the worktrees.
 */
export async function mend(session: Session, home: Home, job?: Job): Promise<Worktree[]> {
  const worktrees = readAllWorktrees(home, job)
  const byRepository = new Map<Repository, Worktree[]>()
  for (const worktree of worktrees) {
    if (!byRepository.get(worktree.repository)?.push(worktree))
      byRepository.set(worktree.repository, [worktree])
  }
  // Listing must work without write access, and prune on a full disk. ENOENT is another run's removal.
  const tolerate = (error: unknown): boolean => {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'ENOENT')) throw error
    return true
  }
  const sweep = async (): Promise<void> => {
    home.announcePresence()
    for (const scratch of session.isThrowaway ? [] : home.abandonedScratch()) await deleteTree(scratch)
  }
  await sweep().catch(tolerate)
  let changed = false
  for (const [repository, own] of byRepository) {
    if (repository.entry && jobHolding(repository.entry, session.job) === 'live') continue
    if (await mendRepository(repository, own).catch(tolerate)) changed = true
  }
  return changed ? readAllWorktrees(home, job) : worktrees
}

/** Clears the stale locks of single refs. Other commands do that only for the refs they need. */
export async function clearStaleRefLocks(repository: Repository): Promise<void> {
  const locks: string[] = []
  try {
    new Folder(repository.commonDir).walk(
      bytes`refs`,
      (file) => void (file.endsWith('.lock') && locks.push(file)),
    )
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error
  }
  await Promise.all(
    locks.map((file) =>
      clearIfStale(
        path.join(repository.commonDir, Buffer.from(file, 'latin1').toString()),
        repository.lockFiles,
      ),
    ),
  )
}
