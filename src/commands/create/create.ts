import { Git } from '../../git/git.js'
import { existingCommits, hashOf, type HashName } from '../../git/objects.js'
import { isValidBranchName, resolveCommit, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { buildIdentity } from '../../job/build-identity.js'
import { jobSource } from '../../job/ci.js'
import { RemoteFailure } from '../../remote/remote.js'
import { needsEveryRef, type Resolved, type Resolver } from '../../remote/resolve.js'
import { fetchMergeBases } from '../../repository/merge-base.js'
import { obtain } from '../../repository/obtain.js'
import type { Source } from '../../repository/source.js'
import { requireLfs } from '../../store/lfs.js'
import { badInput, Failure, UsageError } from '../../system/errors.js'
import { digest } from '../../system/files.js'
import { mention } from '../../system/input-names.js'
import { quoted } from '../../system/text.js'
import { checkBranch, moveBranch, saveBranch, type BranchPlan } from '../../worktree/create/branches.js'
import type { Order, Provided } from '../../worktree/create/provide.js'
import { withParkedFiles } from '../../worktree/create/parked.js'
import { describe } from '../../worktree/describe.js'
import { chooseRelative } from '../../worktree/links.js'
import type { Worktree } from '../../worktree/registry.js'
import { worktreeOutputs, type Context, type Result } from '../shared/context.js'
import { openSource, refuseForks, resolverFor } from '../shared/sources.js'
import { refOutputOfCheckout, refsOfCheckout } from './as-checkout.js'
import { describeOrigins, restoreCache, saveCache, type CacheUse } from './cache.js'
import { prepareLaterSteps } from './later-steps.js'
import { checkCreateOptions, planTargets, type Target } from './targets.js'
import {
  becomesClone,
  checkSites,
  fetchOptionsOf,
  fillOptionsOf,
  provideAll,
  siteFor,
  withRepository,
  type Site,
} from './provision.js'

const VERBS = { created: 'Created', reused: 'Reused', recycled: 'Recycled' }

/** A tag or an id may name a tag object, a tree or a blob, and none of these may become a HEAD. */
async function requireCommits(context: Context, repository: Repository, refs: Resolved[]): Promise<void> {
  const doubtful = refs.filter((ref) => !ref.fromEvent && !ref.fullRef?.startsWith('refs/heads/'))
  const commits = await existingCommits(
    repository.git,
    doubtful.map((ref) => ref.commit),
  )
  for (const ref of doubtful.filter(({ commit }) => !commits.has(commit))) {
    const peeled = await resolveCommit(repository.git, ref.commit)
    if (!peeled) throw badInput('ref', `${quoted(ref.ref)} does not name a commit. Leave it out.`)
    ref.commit = peeled
    refuseForks(context, [ref])
  }
}

/** `git diff main...HEAD` needs a local `main`. One that is in use, or has work of its own, is left alone. */
async function provideBaseBranch(context: Context, repository: Repository, base: Resolved): Promise<void> {
  const name = shortRefName(base.fullRef ?? '')
  if (
    !base.remote ||
    !base.fullRef?.startsWith('refs/heads/') ||
    context.options.mergeBase !== name ||
    !isValidBranchName(name)
  )
    return
  const plan: BranchPlan = { name, mode: 'follow', input: 'merge-base', force: false }
  try {
    const planned = await checkBranch(context.session, repository, plan, base.commit)
    await saveBranch(context.session, repository, name, planned)
    await repository.lock('bookkeeping', async () => {
      const move = await checkBranch(context.session, repository, plan, base.commit)
      if (move.from === planned.from) await moveBranch(context.session, repository, plan, move)
    })
  } catch (error) {
    if (!(error instanceof UsageError)) throw error
    context.log.detail(`The local branch ${name} was not moved: compare with ${base.remote.name}/${name}`)
  }
}

/** What the inputs come to, before anything changes. */
interface Plan {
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
  /** Set when a ref was taken to be the event's commit, before the remote had answered. */
  isAsAssumed?: Promise<boolean>
}

async function plan(context: Context, source: Source, resolver: Resolver): Promise<Plan> {
  const { mergeBase } = context.options
  resolver.listEverything = needsEveryRef(mergeBase ?? '')
  const targets = await planTargets(context, source, resolver)
  const [base] = mergeBase ? await resolver.resolve(mergeBase, 'merge-base') : []
  const refs = targets.flatMap((target) => target.resolved ?? [])
  const sites = targets.map((target) => siteFor(context, target.name))
  const existing = await checkSites(context, source, sites)
  const sample = refs[0] ?? (source.repository ? undefined : await resolver.defaultRef())
  if (!context.options.fetch) await resolver.goOffline()
  return { source, targets, refs, base, sites, existing, hash: hashOf(sample?.commit ?? '') }
}

/** Brings the commits into the repository. Returns each one's merge base, if that was asked for. */
async function fetchCommits(
  context: Context,
  repository: Repository,
  { source, refs, base, isAsAssumed }: Plan,
): Promise<Map<string, string> | undefined> {
  const { options, host, log } = context
  const [origin] = source.remotes
  const asked = { ...fetchOptionsOf(context), ...(host.asCheckout ? refsOfCheckout(options, refs[0]) : {}) }
  if (options.filter && !repository.isPartial)
    log.info(
      `${mention('filter')} has no effect: ${repository.commonDir} is a full repository, and stays one`,
    )
  const confirm = async (): Promise<void> => {
    if ((await isAsAssumed) === false) throw new Failure('The branch has moved since the job started.')
  }
  await obtain(repository, origin, [...refs, ...(base ? [base] : [])], { ...asked, confirm })
  await requireCommits(context, repository, refs)
  const deepen = (some: Resolved[], depth: number): Promise<void> =>
    obtain(repository, origin, some, {
      depth,
      filter: asked.filter,
      fetch: asked.fetch,
      onSupplied: asked.onSupplied,
    })
  return base && fetchMergeBases(repository, base, refs, deepen)
}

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

async function ordersFor(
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
      leaseSeconds: options.lease,
      asClone: becomesClone(context, repository, site),
      fill: fillOptionsOf(context, resolved?.remote ?? source.remotes[0], targets.length),
    }
  })
}

function report(
  context: Context,
  { refs }: Plan,
  provided: Provided[],
  mergeBases?: Map<string, string>,
): Result {
  const { options, session, host, log } = context
  for (const { worktree, head, how } of provided) {
    const what = [head.commit?.slice(0, 7), head.branch && `on branch ${head.branch}`]
      .filter(Boolean)
      .join(' ')
    log.info(`${VERBS[how]} ${worktree.name} (${what}) at ${worktree.path}`)
  }
  const outputs = worktreeOutputs(provided.map(({ worktree, head }) => describe(session, worktree, head)))
  if (mergeBases) outputs['merge-base'] = mergeBases.get(refs[0]?.commit ?? '')
  if (host.asCheckout) outputs.ref = refOutputOfCheckout(options, refs[0])
  return { outputs }
}

/** What outlasts an attempt. */
interface Progress {
  cache?: CacheUse
}

function attempt(context: Context, planned: Plan, progress: Progress): Promise<Result> {
  const { source, base, existing, hash } = planned
  return withRepository(context, source, hash, async (repository) => {
    const cache = (progress.cache ??= await restoreCache(context, repository, source))
    const orders = await ordersFor(context, repository, planned)
    const fetching = fetchCommits(context, repository, planned)
    const provided = await withParkedFiles(repository, orders, fetching, (parked) => {
      // Fetching may have shown that an id names a tag, and put its commit in its place.
      const ready = orders.map((order, n) => ({
        ...order,
        commit: planned.targets[n]?.resolved?.commit,
        parked: parked[n],
      }))
      return provideAll(context, repository, ready, existing)
    })
    const origins = describeOrigins(context, cache)
    if (origins) context.log.info(origins)
    if (cache) await saveCache(context, repository, cache)
    if (base) await provideBaseBranch(context, repository, base)
    await prepareLaterSteps(
      context,
      provided.map(({ worktree }) => worktree),
      source.remotes[0],
    )
    return report(context, planned, provided, await fetching)
  })
}

/** Lets a job on a store go ahead with its one ref while the remote is being asked about it. */
function assumeCommit({ options }: Context, source: Source, resolver: Resolver): Plan['isAsAssumed'] {
  const [only, ...others] = options.ref ?? []
  if (!source.isolates || !only || only.exclude || others.length > 0 || options.mergeBase || options.orphan)
    return undefined
  const isAsAssumed = resolver.assumeEventCommit(only.spec)
  isAsAssumed?.catch(() => undefined)
  return isAsAssumed
}

export async function create(context: Context): Promise<Result> {
  checkCreateOptions(context.options)
  if (context.options.lfs) await requireLfs(new Git())
  const progress: Progress = {}
  let source = await openSource(context)
  const resolver = resolverFor(context, source)
  const isAsAssumed = assumeCommit(context, source, resolver)
  try {
    return await attempt(context, { ...(await plan(context, source, resolver)), isAsAssumed }, progress)
  } catch (error) {
    // A force-push between asking and fetching can take the commit away. Asking again finds the new one.
    const isOutdated =
      (await isAsAssumed) === false || (error instanceof RemoteFailure && error.isUnknownCommit)
    if (!isOutdated) throw error
  }
  source = await openSource(context)
  return attempt(context, await plan(context, source, resolverFor(context, source)), progress)
}
