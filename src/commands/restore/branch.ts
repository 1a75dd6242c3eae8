import type { WorktreeState } from '../../backup/manifest.js'
import { readHead } from '../../git/layout.js'
import { resolveCommit } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { UsageError } from '../../system/errors.js'
import { randomId } from '../../system/fs/files.js'
import { checkBranch, type BranchPlan } from '../../worktree/create/branches.js'
import type { Worktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'

/** The backup's branch comes back if that moves nothing and takes it from no one. An artifact does not get to name refs. */
export async function branchFor(
  session: Session,
  repository: Repository,
  { head, branch: saved }: WorktreeState,
  trusted: boolean,
  replaced: Worktree | undefined,
): Promise<BranchPlan | undefined> {
  // Restoring over a worktree whose branch is at the same commit need not detach it.
  const current = replaced && (await readHead(repository.git, replaced.gitDir))
  const staying = head && current?.commit === head ? current.branch : undefined
  const branch = (trusted ? saved : undefined) ?? staying
  const plan: BranchPlan = {
    name: branch ?? '',
    mode: head ? 'follow' : 'orphan',
    input: 'from',
    force: false,
  }
  const tip = branch ? await resolveCommit(repository.git, `refs/heads/${branch}`) : undefined
  if (branch && (tip === undefined || tip === head)) {
    try {
      await checkBranch(session, repository, plan, head, replaced?.id)
      return plan
    } catch (error) {
      if (!(error instanceof UsageError)) throw error
    }
  }
  return head ? undefined : { ...plan, name: `restored-${randomId()}` }
}
