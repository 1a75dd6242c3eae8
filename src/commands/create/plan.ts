import { hashOf, type HashName } from '../../git/objects.js'
import { needsEveryRef, type Resolved, type Resolver } from '../../remote/resolve.js'
import type { Source } from '../../repository/source.js'
import type { Worktree } from '../../worktree/registry.js'
import type { Context } from '../shared/context.js'
import { refuseMovedTag } from './as-checkout.js'
import { checkSites, siteFor, type Site } from './provision.js'
import { planTargets, type Target } from './targets.js'

/** What the inputs come to, before anything changes. */
export interface Plan {
  source: Source
  targets: Target[]
  refs: Resolved[]
  /** What `merge-base` names. */
  base?: Resolved
  /** One for each target. */
  sites: Site[]
  /** The worktrees that there are already. */
  existing: Worktree[]
  hash: HashName
}

export async function plan(context: Context, source: Source, resolver: Resolver): Promise<Plan> {
  const { mergeBase } = context.options
  resolver.listEverything = needsEveryRef(mergeBase ?? '')
  const targets = await planTargets(context, source, resolver)
  const [base] = mergeBase ? await resolver.resolve(mergeBase, 'merge-base') : []
  const refs = targets.flatMap((target) => target.resolved ?? [])
  if (context.host.asCheckout) refs.forEach(refuseMovedTag)
  const sites = targets.map((target) => siteFor(context, target.name))
  const existing = await checkSites(context, source, sites)
  const sample = refs[0] ?? (source.repository ? undefined : await resolver.defaultRef())
  if (!context.options.fetch) await resolver.goOffline()
  return { source, targets, refs, base, sites, existing, hash: hashOf(sample?.commit ?? '') }
}
