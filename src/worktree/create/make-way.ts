import path from 'node:path'
import type { Home } from '../../git/repository.js'
import type { Job } from '../../job/job.js'
import { adoptClone, isJobRepository, readCloneLink } from '../../repository/job-repository.js'
import { addKnownRefs, FROM_REMOTE } from '../../repository/known-refs.js'
import { GIT_DIR_IN_TRANSIT } from '../../repository/relocate.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { cancellation } from '../../system/process/cancellation.js'
import { adoptFolder, EARLIER_JOB } from '../adopt.js'
import { writeOwner, type Owner } from '../owner.js'
import { withWorktree, withWorktrees, type Worktree } from '../registry.js'
import { removeEndedRepositories } from '../remove/dead-jobs.js'
import { removeWorktree } from '../remove/remove-worktree.js'
import type { Session } from '../session.js'
import { checkReusable } from './occupant.js'
import { ownerFor, type Order } from './order.js'

/* Dealing with what stands at an order's path and is no worktree of its repository. */

/** Stands for the job that left a folder, so that what is in it counts as an earlier job's work. */
function earlierOwner(session: Session, order: Order): Owner {
  return {
    ...ownerFor(session, order, order.commit),
    job: session.job && EARLIER_JOB,
    leaseUntil: 0,
    cleanup: 'remove',
    lfs: undefined,
    laterInputs: undefined,
  }
}

/** Makes a worktree of plain files. `registered` are the entries at that path. False if it has changed meanwhile. */
export function adoptFiles(
  session: Session,
  home: Home,
  order: Order,
  { registered, isUnchanged }: { registered: Worktree[]; isUnchanged: () => boolean },
): Promise<boolean> {
  const adopt = async (): Promise<boolean> => {
    if (!isUnchanged()) return false
    await deleteTree(path.join(order.path, GIT_DIR_IN_TRANSIT))
    await adoptFolder(home, order.path, { ...earlierOwner(session, order), kept: session.job && true })
    return true
  }
  // A clone looks like this while another job's prune is emptying it.
  return withWorktrees(registered, () => home.lock('bookkeeping', adopt))
}

/** Makes a clone of the same remote an earlier job's. */
export async function adoptCloneAtPath(session: Session, home: Home, order: Order): Promise<void> {
  const wasOurs = readCloneLink(path.join(order.path, '.git')) !== undefined
  if (home.kind !== 'store') return
  const { entry } = adoptClone(home, order.path, session.job as Job, !wasOurs)
  writeOwner(entry.folder, { ...earlierOwner(session, order), base: null, kept: true, filling: undefined })
  // Without this, each of the remote's tags would count as unpushed.
  const listing = await order.files.remote?.list().catch(() => cancellation.throwIfAborted())
  addKnownRefs(
    entry,
    [...(listing?.refs ?? [])].map(([name, oid]) => ({ name, oid, by: FROM_REMOTE })),
  )
}

/** Backs up and removes a finished job's worktree of another repository. */
export async function removeForeign(session: Session, order: Order, worktree: Worktree): Promise<void> {
  await withWorktree(worktree, async (current) => {
    if (checkReusable(session, current, order).kind === 'worktree')
      await removeWorktree(session, current, 'create', { innerToRemove: 'those of earlier jobs too' })
  })
  const { repository } = worktree
  if (isJobRepository(repository)) await removeEndedRepositories(session, [repository])
}
