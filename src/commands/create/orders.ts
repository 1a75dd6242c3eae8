import type { Repository } from '../../git/repository.js'
import type { Order } from '../../worktree/create/order.js'
import { chooseRelative } from '../../worktree/links.js'
import type { Context } from '../shared/context.js'
import type { Plan } from './plan.js'
import { becomesClone, fillOptionsOf, type Site } from './provision.js'
import { buildRequests } from './warm-builds.js'

/** What to make at each site. */
export async function ordersFor(
  context: Context,
  repository: Repository,
  { source, targets, sites }: Plan,
): Promise<Order[]> {
  const { options } = context
  const relative = await chooseRelative(repository, options.relativePaths)
  const warm = await buildRequests(context, targets)
  return targets.map(({ name, resolved, branch }, position): Order => {
    const site = sites[position] as Site
    return {
      ...site,
      name,
      branch,
      ref: resolved?.ref ?? branch?.name ?? null,
      commit: resolved?.commit,
      lockReason: options.lock ? (options.reason ?? '') : undefined,
      relative,
      warm: warm[position],
      poolLimit: options.recycleMaxSize,
      cleanup: options.cleanup,
      isCleanupGiven: options.given.includes('cleanup') || Boolean(context.host.asCheckout),
      leaseSeconds: options.lease,
      asClone: becomesClone(context, repository, site),
      fill: fillOptionsOf(context, resolved?.remote ?? source.remotes[0], targets.length),
    }
  })
}
