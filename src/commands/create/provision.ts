import path from 'node:path'
import type { FetchOptions } from '../../store/fetch.js'
import { fetchLfsObjects, installLfs } from '../../store/lfs.js'
import type { Source } from '../../repository/locate.js'
import type { Remote } from '../../remote/remote.js'
import type { Repository } from '../../git/repository.js'
import { cores, mapInParallel, worktreesAtOnce } from '../../system/concurrency.js'
import { badInput } from '../../system/errors.js'
import { isInside, isWritable, linkOnTheWay, pathKey, realPath } from '../../system/paths.js'
import { quoted } from '../../system/text.js'
import { checkBranch } from '../../worktree/create/branches.js'
import type { FillOptions } from '../../worktree/create/fill.js'
import { mend } from '../../worktree/heal.js'
import { byPath, checkStaleEntries, inspect, refuse, type Place } from '../../worktree/create/placement.js'
import { Provider, type Order, type Provided } from '../../worktree/create/provide.js'
import { reclaim } from '../../worktree/remove/reclaim.js'
import type { Worktree } from '../../worktree/registry.js'
import { tenure } from '../../worktree/session.js'
import type { Context } from '../context.js'
import { rememberRepository, rootOf } from '../sources.js'

/* The steps that `create` and `restore` share. */

export function fetchOptionsOf({ options }: Context): FetchOptions {
  const everything = options.fetchDepth === 0
  return {
    depth: everything ? Infinity : options.fetchDepth,
    allBranches: everything,
    allTags: everything || options.fetchTags,
    filter: options.filter ?? (options.sparseCheckout ? 'blob:none' : undefined),
  }
}

export function fillOptionsOf(context: Context, remote: Remote | undefined, count: number): FillOptions {
  const { options, credentials } = context
  const { checkout, clean, lfs, showProgress } = options
  const fetch = { ...fetchOptionsOf(context), allTags: options.fetchDepth === 0 }
  return {
    checkout,
    clean,
    lfs,
    remote,
    credentials,
    sparse: options.sparseCheckout && {
      patterns: options.sparseCheckout,
      cone: options.sparseCheckoutConeMode,
    },
    submodules:
      options.submodules === 'false'
        ? undefined
        : { recursive: options.submodules === 'recursive', lfs, clean, fetch, credentials, showProgress },
    workers: Math.min(Math.ceil(cores / count), 8),
  }
}

export type Site = Place & Pick<Order, 'fallbackPath'>

export function siteFor(context: Context, name: string): Site {
  const { options, host } = context
  const input = options.path ? 'path' : 'root'
  const typed = context.resolve(options.path ?? options.root ?? '.')
  // A link within the workspace may come from the repository's content.
  const link =
    typed !== host.workspace && (options.path || isInside(typed, host.workspace))
      ? linkOnTheWay(typed, host.workspace)
      : undefined
  if (link)
    throw badInput(
      input,
      `${quoted(link)} is a symbolic link, and we never write through one. Name the real folder.`,
    )
  if (options.path) return { path: realPath(typed), input, force: options.force }
  const folder = path.join(rootOf(context), name)
  return {
    path: folder,
    input,
    force: options.force,
    fallbackPath: `${folder}-${(host.job?.key ?? host.step).slice(0, 6)}`,
  }
}

/** Mends the repository, and refuses any site that cannot be used. Returns the worktrees there are. */
export async function checkSites(context: Context, source: Source, sites: Site[]): Promise<Worktree[]> {
  const { repository, commonDir } = source
  const worktrees = repository ? await mend(repository) : []
  const registered = byPath(worktrees)
  for (const site of sites) {
    const atPath = registered.get(pathKey(site.path)) ?? []
    const occupant = inspect(context.session, repository, commonDir, site, atPath)
    if (occupant.kind === 'live' && !site.fallbackPath)
      throw refuse(site, `is in use by ${occupant.holder}. Choose another path.`)
    if (occupant.kind !== 'nothing') continue
    if (!isWritable(site.path))
      throw refuse(site, 'cannot be written. Choose another path, or fix its permissions.')
    checkStaleEntries(context.session, site, atPath)
  }
  return worktrees
}

/** Saves the intent, and keeps prune away from what `work` fetches until it is checked out. */
export function whileCreating<T>(
  context: Context,
  repository: Repository,
  work: () => Promise<T>,
): Promise<T> {
  context.willChange(repository)
  rememberRepository(context, repository.commonDir)
  return repository.lock(`create-${context.host.step}`, work)
}

async function prepareLfs(repository: Repository, orders: Order[]): Promise<void> {
  if (
    repository.config.get('lfs.repositoryformatversion') === undefined ||
    !repository.config.get('filter.lfs.process')
  ) {
    await repository.lock('bookkeeping', () => installLfs(repository.git, repository.commonDir))
  }
  // Where blobs or files are left out, the checkout itself asks for just what it needs.
  const whole = orders.filter(
    ({ fill, commit }) => commit && fill.checkout && !fill.sparse && !repository.isPartial,
  )
  for (const remote of new Set(whole.flatMap(({ fill }) => fill.remote ?? []))) {
    await fetchLfsObjects(
      repository,
      remote,
      whole.filter(({ fill }) => fill.remote === remote).map(({ commit }) => commit ?? ''),
    )
  }
}

/** Makes the worktrees, in parallel, after reclaiming those of dead jobs. */
export async function provideAll(
  context: Context,
  repository: Repository,
  orders: Order[],
  worktrees: Worktree[],
): Promise<Provided[]> {
  const { session, options, log } = context
  const registered = byPath(worktrees)
  const wanted = new Set(orders.map((order) => pathKey(order.path)))
  for (const { branch, commit, ...site } of orders.filter((order) => order.branch)) {
    const occupant = inspect(
      session,
      repository,
      repository.commonDir,
      site,
      registered.get(pathKey(site.path)) ?? [],
    )
    const leaving =
      occupant.kind === 'worktree'
        ? [occupant.worktree]
        : checkStaleEntries(session, site, registered.get(pathKey(site.path)) ?? [])
    if (branch) await checkBranch(session, repository, branch, commit, leaving[0]?.id)
  }
  const dead = worktrees.filter(
    (worktree) =>
      worktree.path && !wanted.has(pathKey(worktree.path)) && tenure(session, worktree) === 'dead',
  )
  await reclaim(session, dead, {
    cutoffs: { missing: 0, idle: 0 },
    reason: 'heal',
    others: worktrees,
    onFailure: (message) => log.warn(message),
  })
  if (options.lfs) await prepareLfs(repository, orders)
  return mapInParallel(orders, worktreesAtOnce, (order) =>
    new Provider(session, repository, order, registered.get(pathKey(order.path)) ?? [], worktrees).provide(),
  )
}
