import { changeRefs, readRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { parentOf } from '../system/fs/byte-path.js'
import { digest } from '../system/fs/files.js'

/* Branches that jobs' steps made. A later job can name one as its `ref`, and otherwise never sees it. */

/** Below it is `<digest of the name>/<unix time>`, so that `a` and `a/b` can both be left. */
export const LEFT_BRANCHES = 'refs/worktree-action/branches/'

export function leftBranchesAmong(
  refs: Map<string, string>,
): { ref: string; commit: string; time: number }[] {
  return [...refs]
    .filter(([ref]) => ref.startsWith(LEFT_BRANCHES))
    .map(([ref, commit]) => ({ ref, commit, time: Number(ref.split('/').at(-1)) }))
}

export async function findLeftBranch(store: Repository, branch: string): Promise<string | undefined> {
  const left = leftBranchesAmong(await readRefs(store.git, [`${LEFT_BRANCHES}${digest(branch)}/`]))
  return left.sort((a, b) => b.time - a.time)[0]?.commit
}

/** `branches` maps names to commits that are whole in the store. Each replaces an earlier one of its name. */
export function leaveBranches(store: Repository, branches: Map<string, string>): Promise<void> {
  return store.lock('bookkeeping', async () => {
    const now = Math.floor(Date.now() / 1000)
    const updates = new Map(
      [...branches].map(([name, commit]) => [`${LEFT_BRANCHES}${digest(name)}/${now}`, commit]),
    )
    const folders = new Set([...updates.keys()].map(parentOf))
    const earlier = [...(await readRefs(store.git, [LEFT_BRANCHES])).keys()]
    await changeRefs(
      store.git,
      updates,
      earlier.filter((ref) => folders.has(parentOf(ref)) && !updates.has(ref)),
    )
  })
}
