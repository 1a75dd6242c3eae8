import type { JobRepository } from '../../git/repository.js'
import type { Worktree } from '../registry.js'
import { ownerState, type Session } from '../session.js'
import { cleanUpRepositories } from './job-repositories.js'
import { pruneWorktrees } from './prune-worktrees.js'

/* Clearing up after dead jobs on the way to something else. Trouble with that is only a warning. */

/** `all` are the repository's worktrees. */
export async function removeDeadWorktrees(
  session: Session,
  all: Worktree[],
  isSpared: (worktree: Worktree) => boolean = () => false,
): Promise<void> {
  const dead = all.filter((each) => each.path && !isSpared(each) && ownerState(session, each) === 'dead')
  await pruneWorktrees(session, dead, {
    cutoffs: { missing: 0, idle: 0 },
    reason: 'heal',
    others: all,
    onFailure: (message) => session.log.warn(message),
  })
}

export function removeEndedRepositories(session: Session, repositories: JobRepository[]): Promise<void> {
  return cleanUpRepositories(session, repositories, {
    reason: 'heal',
    of: 'ended jobs',
    onFailure: (message) => session.log.warn(message),
  })
}
