import type { Repository } from '../../git/repository.js'
import { sharingDownloads } from '../../repository/fetch-into.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { fetchLfsObjects, installLfs, linkLfsObjects } from '../../store/lfs.js'
import { pathKey, samePath } from '../../system/fs/paths.js'
import { mapInParallel, worktreesAtOnce } from '../../system/process/concurrency.js'
import { WorktreeAdder, type Added } from '../../worktree/create/add.js'
import { checkBranch } from '../../worktree/create/branches.js'
import { byPath } from '../../worktree/create/occupant.js'
import type { Order } from '../../worktree/create/order.js'
import { MAIN_ID, readWorktree, type Worktree } from '../../worktree/registry.js'
import { removeDeadWorktrees, removeEndedRepositories } from '../../worktree/remove/dead-jobs.js'
import type { Session } from '../../worktree/session.js'

async function prepareLfs(repository: Repository, orders: Order[]): Promise<void> {
  if (
    repository.config.get('lfs.repositoryformatversion') === undefined ||
    !repository.config.get('filter.lfs.process')
  ) {
    await repository.lock('bookkeeping', () => installLfs(repository.git, repository.commonDir))
  }
  // Where blobs or files are left out, the checkout itself asks for just what it needs.
  const whole = orders.filter(
    ({ files, commit }) =>
      commit && files.checkout && !files.sparse && files.lfsPaths.length === 0 && !repository.home.isPartial,
  )
  for (const remote of new Set(whole.flatMap(({ files }) => files.remote ?? []))) {
    await fetchLfsObjects(
      repository.home,
      remote,
      whole.filter(({ files }) => files.remote === remote).map(({ commit }) => commit ?? ''),
    )
  }
}

/** Refuses a branch that cannot be had, before any worktree is made. */
async function checkBranches(
  session: Session,
  repository: Repository,
  orders: Order[],
  registered: Map<string, Worktree[]>,
): Promise<void> {
  for (const { branch, commit, path: folder } of orders) {
    // The worktree that is there now will let go of its branch.
    const leaving = [...(registered.get(pathKey(folder)) ?? []), readWorktree(repository, MAIN_ID)].find(
      (worktree) =>
        worktree?.repository.commonDir === repository.commonDir && samePath(worktree.path, folder),
    )
    if (branch) await checkBranch(session, repository, branch, commit, leaving?.id)
  }
}

/** Makes the worktrees, in parallel, after pruning those of dead jobs. */
export async function addWorktrees(
  session: Session,
  repository: Repository,
  orders: Order[],
  worktrees: Worktree[],
): Promise<Added[]> {
  const lfs = orders.some(({ files }) => files.lfs)
  const registered = byPath(worktrees)
  await checkBranches(session, repository, orders, registered)
  const wanted = new Set(orders.map((order) => pathKey(order.path)))
  await removeDeadWorktrees(session, worktrees, ({ path }) => wanted.has(pathKey(path)))
  if (lfs) await prepareLfs(repository, orders)
  const added = await sharingDownloads(repository, () =>
    mapInParallel(orders, worktreesAtOnce, (order) =>
      new WorktreeAdder(
        session,
        repository,
        order,
        registered.get(pathKey(order.path)) ?? [],
        worktrees,
      ).add(),
    ),
  )
  if (lfs && repository.kind === 'job') linkLfsObjects(repository.commonDir, repository.home.commonDir)
  const others = listJobRepositories(repository.home).filter(({ entry }) => entry.id !== repository.entry?.id)
  await removeEndedRepositories(session, others)
  return added
}
