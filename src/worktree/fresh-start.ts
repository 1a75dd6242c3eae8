import { readRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { dropBranch } from './create/branches.js'
import type { Worktree } from './registry.js'
import { tenure, type Session } from './session.js'

/* What earlier jobs leave in a store besides worktrees, and a hosted runner's job would never see. */

/** True for a job's first step in a repository that no other job or person is using. */
export function startsAfresh(session: Session, repository: Repository, worktrees: Worktree[]): boolean {
  const isInUse = (worktree: Worktree): boolean =>
    ['mine', 'live', 'personal'].includes(tenure(session, worktree))
  const othersCreating = repository.heldLocks('create-').some((lock) => lock !== `create-${session.step}`)
  return session.job !== undefined && !othersCreating && !worktrees.some(isInUse)
}

/** Backs up and deletes the branches that no worktree holds, as actions/checkout does on a reused workspace. */
export async function dropEarlierBranches(session: Session, repository: Repository): Promise<void> {
  for (const ref of (await readRefs(repository.git, ['refs/heads/'])).keys()) {
    await dropBranch(session, repository, ref.slice('refs/heads/'.length), { reason: 'heal' })
  }
}
