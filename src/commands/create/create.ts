import fs from 'node:fs'
import path from 'node:path'
import { Git, requireSupportedGit } from '../../git/git.js'
import { RemoteFailure } from '../../remote/remote.js'
import type { Source } from '../../repository/source.js'
import { whyUnwritable } from '../../store/store-access.js'
import { hasObjects } from '../../store/download.js'
import { requireLfs } from '../../store/lfs.js'
import { fillFromReadOnly } from '../../store/read-only.js'
import { keepSomeReserve } from '../../store/reserve.js'
import {
  Cancelled,
  messageOf,
  tellsOfFullDisk,
  tellsOfMachineTrouble,
  UsageError,
} from '../../system/errors.js'
import { onOneMount } from '../../system/fs/mounts.js'
import { nearestExisting } from '../../system/fs/paths.js'
import { isShortOfRoom } from '../../system/fs/room.js'
import type { Added } from '../../worktree/create/add.js'
import { describe } from '../../worktree/describe.js'
import type { Session } from '../../worktree/session.js'
import { worktreeOutputs, type Context, type Result } from '../shared/context.js'
import { RefLookup } from '../shared/ref-lookup.js'
import { openSource } from '../shared/sources.js'
import { addWorktrees } from './add-worktrees.js'
import { dropLocalBranches, refOutputOfCheckout } from './as-checkout.js'
import { restoreCache, saveCache, sayWhereObjectsCameFrom, type CacheUse } from './cache.js'
import { addBaseBranch, fetchCommits } from './fetch-commits.js'
import { prepareLaterSteps } from './later-steps.js'
import { withRepository } from './open-repository.js'
import { ordersFor } from './orders.js'
import { plan, type Plan } from './plan.js'
import { createRequestOf, type CreateRequest } from './request.js'
import { checkCreateOptions } from './targets.js'

const VERBS = { created: 'Created', reused: 'Reused', recycled: 'Created' }

function report(
  session: Session,
  request: CreateRequest,
  { refs, baseline }: Plan,
  added: Added[],
  mergeBases?: Map<string, string>,
): Result {
  const { log } = session
  for (const { worktree, head, how } of added) {
    const what = [head.commit?.slice(0, 7), head.branch && `on branch ${head.branch}`]
      .filter(Boolean)
      .join(' ')
    const origin = how === 'recycled' ? ', from recycled files' : ''
    log.info(`${VERBS[how]} ${worktree.name} (${what}) at ${worktree.path}${origin}`)
  }
  const buildStarts = added.flatMap(({ worktree: { name }, buildStart }) =>
    buildStart ? `The build in ${name} ${buildStart}` : [],
  )
  for (const line of buildStarts) log.info(line)
  const outputs = worktreeOutputs(added.map(({ worktree, head }) => describe(session, worktree, head)))
  if (mergeBases) outputs['merge-base'] = mergeBases.get(refs[0]?.commit ?? '')
  if (request.ways.outputsRefAsTyped) outputs.ref = refOutputOfCheckout(request.targets.options, refs[0])
  return { outputs, notes: buildStarts, baseline }
}

/** What outlasts an attempt. */
interface Progress {
  cache?: CacheUse
  /** Where the last attempt got its commits. */
  source?: Source
}

/** The stages, in order. Nothing changes before `withRepository`. */
async function runStages(
  session: Session,
  request: CreateRequest,
  lookup: RefLookup,
  progress: Progress,
): Promise<Result> {
  const planned = await plan(session, request, lookup)
  const { source, targets, base, existing } = planned
  if (targets.length === 0) return { outputs: { ...worktreeOutputs([]), 'cache-hit': false, warm: false } }
  await request.makeRoom(planned)
  return withRepository(session, request.repository, planned, async (repository) => {
    const { home } = repository
    if (source.passedOver && home.kind === 'store')
      await fillFromReadOnly(home, source.passedOver, {
        commits: planned.refs.map(({ commit }) => commit),
        depth: request.fetch.depth,
      })
    const cache = (progress.cache ??= await restoreCache(request.cache, repository, source))
    const isHit = home.kind === 'store' && hasObjects(home)
    const mergeBases = await fetchCommits(request, lookup, repository, planned)
    const orders = await ordersFor(request, repository, planned)
    if (request.ways.dropsLocalBranches) await dropLocalBranches(session, repository)
    const added = await addWorktrees(session, repository, orders, existing)
    sayWhereObjectsCameFrom(request.cache, cache)
    if (cache) await saveCache(request.cache, repository, cache)
    if (base) await addBaseBranch(session, repository, base, request.targets.options.mergeBase)
    await prepareLaterSteps(
      request.laterSteps,
      added.map(({ worktree }) => worktree),
      source.remotes[0],
    )
    if (request.keepsReserve) keepSomeReserve(home)
    const result = report(session, request, planned, added, mergeBases)
    return {
      ...result,
      outputs: { ...result.outputs, 'cache-hit': isHit, warm: added.some(({ isWarm }) => isWarm) },
    }
  })
}

/** Says what is wrong with the shared store, if that is why `error` happened. */
function whyStoreFailed(
  { options, host }: Context,
  { commonDir, repository }: Source,
  error: unknown,
): string | undefined {
  const isInStore = options.store && repository?.kind !== 'user-clone'
  if (!isInStore || error instanceof UsageError || error instanceof Cancelled) return undefined
  if (repository && !fs.existsSync(commonDir)) return 'it has disappeared'
  const message = messageOf(error)
  // Without the store, it would all go to the workspace's disk.
  if (tellsOfFullDisk(message))
    return isShortOfRoom(host.workspace) || onOneMount(nearestExisting(commonDir), host.workspace)
      ? undefined
      : 'its disk is full'
  const namesStore = tellsOfMachineTrouble(message) && message.includes(path.dirname(commonDir))
  return (
    whyUnwritable(commonDir) ?? (namesStore ? `writing to it failed (${message.split('. ')[0]})` : undefined)
  )
}

export async function create(context: Context): Promise<Result> {
  requireSupportedGit()
  checkCreateOptions(context.options)
  if (context.options.lfs) await requireLfs(new Git())
  const request = createRequestOf(context)
  const progress: Progress = {}
  const attempt = async (): Promise<Result> => {
    progress.source = await openSource(context)
    return runStages(context.session, request, new RefLookup(context, progress.source), progress)
  }
  return attempt().catch((error: unknown) => {
    // A force-push between asking and fetching can take the commit away. Asking again finds the new one.
    if (error instanceof RemoteFailure && error.isUnknownCommit) return attempt()
    const { source } = progress
    const why = source && !source.passedOver && whyStoreFailed(context, source, error)
    if (!why) throw error
    context.session.failedStore = { gitDir: source.commonDir, why }
    progress.cache = undefined
    return attempt()
  })
}
