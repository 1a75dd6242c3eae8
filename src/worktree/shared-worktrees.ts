/*
 * A later step may switch a worktree that an earlier step of the job made. Post steps run in reverse
 * order, and those in between may need its files. So the earlier step stays its owner and cleans it
 * up, and the later step only backs it up.
 */

import { stepFolder } from '../job/job-folder.js'
import { jobList } from '../job/job-list.js'
import { digest, lstat } from '../system/fs/files.js'
import type { Owner } from './owner.js'
import type { Worktree } from './registry.js'
import { ownerState, type Session } from './session.js'

function switchedBy({ job, step }: Session): ReturnType<typeof jobList> {
  return jobList(job, `switched-by-${step}`)
}

/** The record of the earlier step that stays the owner, if there is one. Notes that this step shares the worktree. */
export function shareWithEarlierStep(session: Session, worktree: Worktree): Owner | undefined {
  const { owner } = worktree
  const jobFolder = session.job?.runner?.jobDir
  if (!owner || !jobFolder || owner.step === session.step || ownerState(session, worktree) !== 'mine')
    return undefined
  if (!lstat(stepFolder(jobFolder, owner.step))) return undefined
  switchedBy(session).add([digest(worktree.path)])
  return owner
}

/** Those of `worktrees` that this step has switched and an earlier one owns. */
export function sharedWorktrees(session: Session, worktrees: Worktree[]): Worktree[] {
  const switched = new Set(switchedBy(session).read())
  return worktrees.filter(
    (worktree) =>
      switched.has(digest(worktree.path)) &&
      ownerState(session, worktree) === 'mine' &&
      worktree.owner?.step !== session.step,
  )
}
