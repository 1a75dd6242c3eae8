import { hashOf, type HashName } from '../../git/objects.js'
import { needsEveryRef, type Resolved } from '../../remote/resolve.js'
import type { Source } from '../../repository/source.js'
import type { Worktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'
import { findBaseline } from '../results/compare/baseline.js'
import type { RefLookup } from '../shared/ref-lookup.js'
import { refuseMovedTag } from './as-checkout.js'
import { checkDestinations, destinationFor, type Destination } from './destinations.js'
import type { CreateRequest } from './request.js'
import { planTargets, type Target } from './targets.js'

/** What the inputs come to, before anything changes. */
export interface Plan {
  source: Source
  targets: Target[]
  refs: Resolved[]
  /** What `merge-base` names. */
  base?: Resolved
  /** One for each target. */
  destinations: Destination[]
  /** The worktrees that there are already. */
  existing: Worktree[]
  hash: HashName
  /** The name of the target that `baseline` names. */
  baseline?: string
}

export async function plan(session: Session, request: CreateRequest, lookup: RefLookup): Promise<Plan> {
  const { source, resolver } = lookup
  const { mergeBase, baseline: wanted } = request.targets.options
  resolver.listEverything = needsEveryRef(mergeBase ?? '')
  const targets = await planTargets(request.targets, lookup)
  const [base] = mergeBase ? await resolver.resolve(mergeBase, 'merge-base') : []
  const refs = targets.flatMap((target) => target.resolved ?? [])
  if (request.ways.refusesMovedTag) refs.forEach(refuseMovedTag)
  const candidates = targets.map(({ name, resolved }) => ({ ...resolved, name }))
  const baseline = wanted && targets.length > 0 ? findBaseline(wanted, candidates) : undefined
  const destinations = targets.map((target) => destinationFor(request.paths, target.name))
  const existing = await checkDestinations(session, source, destinations)
  const sample = refs[0] ?? (source.repository ? undefined : await resolver.defaultRef())
  if (!request.fetch.fetch) await resolver.goOffline()
  return { source, targets, refs, base, destinations, existing, baseline, hash: hashOf(sample?.commit ?? '') }
}
