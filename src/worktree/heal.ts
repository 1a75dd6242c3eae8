import fs from 'node:fs'
import path from 'node:path'
import { commitsInReflog } from '../backup/save/commits.js'
import { readGitFile, readHeadLink } from '../git/layout.js'
import { clearIfStale, isAbandoned } from '../git/lock-files.js'
import type { Repository } from '../git/repository.js'
import { deleteTree } from '../system/delete-tree.js'
import { hasCode } from '../system/errors.js'
import { listFolder, lstat, readText, removeFile, removeIfEmpty, writeAtomically } from '../system/files.js'
import { Folder } from '../system/walk.js'
import { finishMove } from './move.js'
import { unregister } from './register.js'
import { INITIALIZING, isMain, readWorktrees, withWorktree, type Worktree } from './registry.js'

const SHARED_LOCK_FILES = ['shallow.lock', 'config.lock', 'packed-refs.lock']

/** What a killed `git worktree add`, or a crash in the middle of a write, leaves in an admin folder. */
async function mendEntry(worktree: Worktree): Promise<void> {
  const { repository, adminDir } = worktree
  const file = (name: string): string => path.join(adminDir, name)
  const isHeadless = async (): Promise<boolean> => {
    const text = readText(file('HEAD'))
    return !text?.startsWith('ref: ') && !(await readHeadLink(repository.git, adminDir)).commit
  }
  const isHalfMade = !worktree.path || !lstat(file('commondir'))?.size || (await isHeadless())
  if (!isHalfMade && worktree.lock !== INITIALIZING) return
  // An empty one makes every git command that lists worktrees fail, and the content is always the same.
  if (lstat(file('commondir'))?.size === 0) fs.writeFileSync(file('commondir'), '../..\n')
  if (!(await isAbandoned(adminDir, repository.lockFiles))) return
  await withWorktree(worktree, async (current) => {
    if (current.lock === INITIALIZING && !current.owner?.lockedAt) removeFile(file('locked'))
    if (!lstat(file('commondir'))) fs.writeFileSync(file('commondir'), '../..\n')
    const lastCommit = commitsInReflog(readText(file('logs/HEAD')) ?? '').at(-1) ?? current.owner?.base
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
}

/** Repairs what killed runs left in the repository's own files. It deletes no work. Returns the worktrees. */
export async function mend(repository: Repository): Promise<Worktree[]> {
  try {
    repository.announcePresence()
    for (const name of SHARED_LOCK_FILES)
      await clearIfStale(path.join(repository.commonDir, name), repository.lockFiles)
    for (const scratch of repository.abandonedScratch()) await deleteTree(scratch)
    for (const worktree of readWorktrees(repository).filter((one) => !isMain(one))) {
      await finishMove(worktree)
      await mendEntry(worktree)
    }
  } catch (error) {
    // Listing must work without write access, and prune on a full disk. ENOENT is another run's removal.
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC', 'ENOENT')) throw error
  }
  return readWorktrees(repository)
}

/** Clears the stale locks of single refs. Other commands do that only for the refs they need. */
export async function clearStaleRefLocks(repository: Repository): Promise<void> {
  const locks: string[] = []
  try {
    new Folder(repository.commonDir).walk('refs', (file) => void (file.endsWith('.lock') && locks.push(file)))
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
