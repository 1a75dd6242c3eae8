import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { hasCode } from '../../system/errors.js'
import { folderIdentity, lstat, makeFolder, randomId, rename } from '../../system/files.js'
import { detach } from '../create/branches.js'
import { saveWorktree } from './destroy.js'
import { writeOwner, type Owner } from '../owner.js'
import { describeLock, hasLastingLock, isMain, presenceOf, type Worktree } from '../registry.js'
import { removeWorktree } from './remove.js'
import { isOwn, type Session } from '../session.js'

export interface Released extends Pick<BackupResult, 'backup' | 'leftOut'> {
  outcome: 'removed' | 'recycled' | 'kept'
  note?: string
}

function whyItStays(worktree: Worktree, jobFailed: boolean): string | undefined {
  const cleanup = worktree.owner?.cleanup
  if (isMain(worktree)) return 'the main worktree'
  if (hasLastingLock(worktree)) return describeLock(worktree)
  if (presenceOf(worktree) === 'unproven') return 'its folder was replaced'
  if (presenceOf(worktree) === 'missing') return undefined
  return cleanup === 'keep'
    ? 'cleanup: keep'
    : cleanup === 'keep-on-failure' && jobFailed
      ? 'the job did not succeed'
      : undefined
}

/** actions/checkout deletes every branch of its clone, and wipes the clone if a worktree holds one. */
async function freeBranch(worktree: Worktree): Promise<void> {
  if (worktree.owner?.job && worktree.repository.mainWorktree && !isMain(worktree)) await detach(worktree)
}

/** After `rm -rf .git; git init`, a common way to deploy, the new repository is put where the backup will find it. */
function takeBackFolder({ path: folder, adminDir, owner }: Worktree): void {
  const gitDir = path.join(folder, '.git')
  if (
    !lstat(gitDir)?.isDirectory() ||
    owner?.site.folder !== folderIdentity(folder) ||
    lstat(path.join(gitDir, 'worktrees'))
  )
    return
  try {
    rename(gitDir, path.join(makeFolder(path.join(adminDir, 'modules')), `replaced-${randomId()}`))
  } catch (error) {
    if (!hasCode(error, 'EXDEV', 'EACCES')) throw error
  }
}

/** Ends a job's hold on a worktree, as its `cleanup` says. Call this inside `withWorktree`. */
export async function release(
  session: Session,
  worktree: Worktree,
  options: { reason: string; jobFailed: boolean; others: Worktree[] },
): Promise<Released> {
  const owner = worktree.owner as Owner
  const isToGo =
    !isMain(worktree) &&
    !hasLastingLock(worktree) &&
    (owner.cleanup === 'remove' || owner.cleanup === 'recycle')
  if (isToGo && isOwn(session, worktree)) takeBackFolder(worktree)
  const note = whyItStays(worktree, options.jobFailed)
  try {
    if (note === undefined) {
      const removal = await removeWorktree(session, worktree, options.reason, {
        recycle: owner.cleanup === 'recycle',
        others: options.others,
      })
      return { ...removal, outcome: removal.recycled ? 'recycled' : 'removed' }
    }
    const saved = await saveWorktree(session, worktree, options.reason)
    await freeBranch(worktree)
    writeOwner(worktree.adminDir, { ...owner, kept: true, busy: undefined, lastUsed: Date.now() })
    return { ...saved, outcome: 'kept', note }
  } catch (error) {
    await freeBranch(worktree).catch(() => undefined)
    throw error
  }
}
