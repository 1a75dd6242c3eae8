import { Git, requireSupportedGit } from '../../git/git.js'
import { RemoteFailure } from '../../remote/remote.js'
import { requireLfs } from '../../store/lfs.js'
import type { Provided } from '../../worktree/create/provide.js'
import { describe } from '../../worktree/describe.js'
import { worktreeOutputs, type Context, type Result } from '../shared/context.js'
import { openSource, resolverFor } from '../shared/sources.js'
import { refOutputOfCheckout } from './as-checkout.js'
import { describeOrigins, restoreCache, saveCache, type CacheUse } from './cache.js'
import { fetchCommits, provideBaseBranch } from './commits.js'
import { prepareLaterSteps } from './later-steps.js'
import { ordersFor } from './orders.js'
import { plan, type Plan } from './plan.js'
import { provideAll, withRepository } from './provision.js'
import { checkCreateOptions } from './targets.js'

const VERBS = { created: 'Created', reused: 'Reused', recycled: 'Recycled' }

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
  const buildStarts = provided.flatMap(({ worktree: { name }, buildStart }) =>
    buildStart ? `The build in ${name} ${buildStart}` : [],
  )
  for (const line of buildStarts) log.info(line)
  const outputs = worktreeOutputs(provided.map(({ worktree, head }) => describe(session, worktree, head)))
  if (mergeBases) outputs['merge-base'] = mergeBases.get(refs[0]?.commit ?? '')
  if (host.asCheckout) outputs.ref = refOutputOfCheckout(options, refs[0])
  return { outputs, notes: buildStarts }
}

/** What outlasts an attempt. */
interface Progress {
  cache?: CacheUse
}

async function attempt(context: Context, progress: Progress): Promise<Result> {
  const source = await openSource(context)
  const planned = await plan(context, source, resolverFor(context, source))
  const { base, existing, hash } = planned
  if (planned.targets.length === 0) return { outputs: worktreeOutputs([]) }
  return withRepository(context, source, hash, async (repository) => {
    const cache = (progress.cache ??= await restoreCache(context, repository, source))
    const mergeBases = await fetchCommits(context, repository, planned)
    const orders = await ordersFor(context, repository, planned)
    const provided = await provideAll(context, repository, orders, existing)
    const origins = describeOrigins(context, cache)
    if (origins) context.log.info(origins)
    if (cache) await saveCache(context, repository, cache)
    if (base) await provideBaseBranch(context, repository, base)
    await prepareLaterSteps(
      context,
      provided.map(({ worktree }) => worktree),
      source.remotes[0],
    )
    return report(context, planned, provided, mergeBases)
  })
}

export async function create(context: Context): Promise<Result> {
  requireSupportedGit()
  checkCreateOptions(context.options)
  if (context.options.lfs) await requireLfs(new Git())
  const progress: Progress = {}
  return attempt(context, progress).catch((error: unknown) => {
    // A force-push between asking and fetching can take the commit away. Asking again finds the new one.
    if (error instanceof RemoteFailure && error.isUnknownCommit) return attempt(context, progress)
    throw error
  })
}
