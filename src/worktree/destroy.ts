import path from 'node:path'
import { backUp, type BackupResult } from '../backup/back-up.js'
import { awaitLockFile } from '../git/lock-files.js'
import { Cancelled, Failure, messageOf } from '../system/errors.js'
import { plural } from '../system/text.js'
import { isMain, presenceOf, type Worktree } from './registry.js'
import { noteBackup, type Session } from './session.js'

/** Backs a worktree up. Call this inside `withWorktree`. */
export async function saveWorktree(
  session: Session,
  worktree: Worktree,
  reason: string,
  incoming: string[] = [],
): Promise<BackupResult> {
  const { repository, adminDir, name, owner } = worktree
  const workTree = presenceOf(worktree) === 'present' ? worktree.path : undefined
  // The main worktree's branches and reflog stay, whoever made them.
  const base = isMain(worktree) && !owner ? undefined : owner?.base
  const result = await backUp(repository, { gitDir: adminDir, workTree, name, base }, reason, session, {
    incoming,
  })
  noteBackup(session, result.backup)
  if (result.backup) {
    const { id, files } = result.backup.anchor
    const commits = result.backup.manifest?.commits.count
    session.log.info(
      `Backed up ${name} as ${id}: ${plural(files, 'file')}${commits ? `, ${plural(commits, 'commit')}` : ''}`,
    )
  }
  return result
}

/**
 * The only way to delete or overwrite what is in a worktree: `destroy` runs once the backup is
 * anchored, and not at all if that fails. Call this inside `withWorktree`.
 */
export async function destroyAfterBackup<T>(
  session: Session,
  worktree: Worktree,
  what: { reason: string; incoming?: string[] },
  destroy: (saved: BackupResult) => Promise<T>,
): Promise<T> {
  const { repository, adminDir, owner } = worktree
  // A git that outlived its job may still be writing here. No other job can be.
  const scope = { ...repository.lockFiles, hasHiddenJobs: () => false }
  await awaitLockFile(path.join(adminDir, 'index.lock'), scope, owner?.filling ? 0 : undefined)
  if (!session.policy.options.enabled) return destroy({ leftOut: [], foreignWorktrees: [] })
  const saved = await saveWorktree(session, worktree, what.reason, what.incoming).catch((error: unknown) => {
    if (error instanceof Cancelled) throw error
    throw new Failure(
      `The backup of ${worktree.path} failed, so it was left as it is. ${messageOf(error)} ` +
        `If the disk is full, run 'prune'. To go on without a backup, set 'backup: false'.`,
    )
  })
  return destroy(saved)
}

/** True when files exist that the backup could not read, and so must not be deleted. */
export function missedUnreadable(saved: BackupResult): boolean {
  return saved.leftOut.some(({ reason }) => reason === 'unreadable')
}
