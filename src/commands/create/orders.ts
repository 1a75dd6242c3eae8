import type { Repository } from '../../git/repository.js'
import { buildIdentity } from '../../job/build-identity.js'
import { jobSource } from '../../job/ci.js'
import type { Resolved } from '../../remote/resolve.js'
import { digest } from '../../system/files.js'
import type { Order } from '../../worktree/create/order.js'
import { chooseRelative } from '../../worktree/links.js'
import type { Context } from '../shared/context.js'
import type { Plan } from './plan.js'
import { becomesClone, fillOptionsOf, type Site } from './provision.js'

/** For a warm build: whose output this worktree may get, and whose it leaves. */
function buildOf({ options, host }: Context, name: string, resolved: Resolved | undefined): Order['build'] {
  if (options.cleanup !== 'recycle' || options.clean || !resolved) return undefined
  const { name: job, ref: run, defaultBranch } = buildIdentity(host.env)
  const isEvents = resolved.fromEvent || resolved.commit === jobSource(host, options).trigger?.commit
  const built = isEvents && run ? run : (resolved.fullRef ?? name)
  return {
    key: digest(`${job} ${options.recycleKey ?? ''}`),
    refs: [run, built],
    defaultBranch: async () => defaultBranch ?? (await resolved.remote?.list(true))?.defaultBranch,
  }
}

/** What to make at each site. */
export async function ordersFor(
  context: Context,
  repository: Repository,
  { source, targets, sites }: Plan,
): Promise<Order[]> {
  const { options } = context
  const relative = await chooseRelative(repository, options.relativePaths)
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
      build: buildOf(context, name, resolved),
      poolLimit: options.recycleMaxSize,
      cleanup: options.cleanup,
      isCleanupGiven: options.given.includes('cleanup') || Boolean(context.host.asCheckout),
      leaseSeconds: options.lease,
      asClone: becomesClone(context, repository, site),
      fill: fillOptionsOf(context, resolved?.remote ?? source.remotes[0], targets.length),
    }
  })
}
