import type { Repository } from '../../git/repository.js'
import { cores } from '../../system/process/concurrency.js'
import type { Order } from '../../worktree/create/order.js'
import { chooseRelative } from '../../worktree/links.js'
import { becomesClone, type Destination } from './destinations.js'
import type { Plan } from './plan.js'
import type { CreateRequest } from './request.js'
import { buildRequests } from './warm-builds.js'

const MAX_CHECKOUT_WORKERS = 8

/** Git deals the files out by number and not by size, so with one worker for each core, some cores end up idle. */
const WORKERS_PER_CORE = cores > 1 ? 2 : 1

/** The machine's cores are shared among the worktrees that a step checks out. */
export function workersFor(count: number): number {
  return Math.min(Math.ceil((cores * WORKERS_PER_CORE) / count), MAX_CHECKOUT_WORKERS)
}

/** Joins the plan and the request into one order for each worktree. */
export async function ordersFor(
  request: CreateRequest,
  repository: Repository,
  { source, targets, destinations }: Plan,
): Promise<Order[]> {
  const relative = await chooseRelative(repository, request.relativePaths)
  const warm = request.warm ? await buildRequests(request.warm, targets) : []
  return targets.map(({ name, resolved, branch }, position): Order => {
    const destination = destinations[position] as Destination
    return {
      ...destination,
      ...request.lifetime,
      name,
      branch,
      ref: resolved?.ref ?? branch?.name ?? null,
      commit: resolved?.commit,
      relative,
      warm: warm[position],
      asClone: becomesClone(request.paths, repository, destination),
      files: {
        ...request.files,
        remote: resolved?.remote ?? source.remotes[0],
        workers: workersFor(targets.length),
      },
    }
  })
}
