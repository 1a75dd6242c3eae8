import path from 'node:path'
import type { HashName } from '../../git/objects.js'
import type { JobRepository, Repository, Store } from '../../git/repository.js'
import type { Job } from '../../job/job.js'
import type { Remote } from '../../remote/remote.js'
import {
  createJobRepository,
  dropEntry,
  isJobRepository,
  isLost,
  jobRepositoryId,
  listJobRepositories,
  openJobRepository,
  readRecord,
  writeRecord,
} from '../../repository/job-repository.js'
import { sharingDownloads, type ObtainOptions } from '../../repository/obtain.js'
import { ensureRepository, type Source } from '../../repository/source.js'
import { fetchLfsObjects, installLfs, linkLfsObjects } from '../../store/lfs.js'
import { cores, mapInParallel, worktreesAtOnce } from '../../system/concurrency.js'
import { isAtOrInside, isInside, isWritable, pathKey, realPath, samePath } from '../../system/paths.js'
import { checkBranch } from '../../worktree/create/branches.js'
import type { FillOptions } from '../../worktree/create/fill.js'
import {
  byPath,
  checkStaleEntries,
  inspect,
  refuse,
  refuseLinks,
  type Place,
} from '../../worktree/create/placement.js'
import type { Order } from '../../worktree/create/order.js'
import { Provider, type Provided } from '../../worktree/create/provide.js'
import { recover } from '../../worktree/recover.js'
import { readWorktree, type Worktree } from '../../worktree/registry.js'
import { reclaim } from '../../worktree/remove/reclaim.js'
import { retireRepositories } from '../../worktree/remove/retire.js'
import { tenure } from '../../worktree/session.js'
import type { Context } from '../shared/context.js'
import { rememberRepository, rootOf } from '../shared/sources.js'
import { isHostedRunner } from '../../job/ci.js'
import { stepFolder, COMMAND_LINE_STEP } from '../../job/job-folder.js'
import { makeFolder } from '../../system/files.js'
import { mention } from '../../system/input-names.js'
import { ConfigEntry } from '../../git/program.js'
import { dropLocalBranches } from './as-checkout.js'

/* The steps that `create` and `restore` share. */

export function fetchOptionsOf({ options, supplied }: Context): ObtainOptions {
  const everything = options.fetchDepth === 0
  return {
    fetch: options.fetch,
    onSupplied: (each) => supplied.push(each),
    depth: everything ? Infinity : options.fetchDepth,
    allBranches: everything,
    allTags: everything || options.fetchTags,
    filter: options.filter ?? (options.sparseCheckout ? 'blob:none' : undefined),
  }
}

export function fillOptionsOf(context: Context, remote: Remote | undefined, count: number): FillOptions {
  const { options, credentials } = context
  const { checkout, clean, lfs, showProgress } = options
  const drop = clean ? 'everything' : context.host.asCheckout ? 'nothing' : 'all but ignored files'
  const fetch = fetchOptionsOf(context)
  const lfsPaths = Object.entries({
    'lfs.fetchinclude': options.lfsInclude,
    'lfs.fetchexclude': options.lfsExclude,
  }).flatMap(([key, patterns]): ConfigEntry[] => (patterns ? [[key, patterns.join(',')]] : []))
  return {
    checkout,
    drop,
    isCleanAsked: clean && context.host.side === 'cli' && options.given.includes('clean'),
    lfs,
    lfsPaths,
    remote,
    credentials,
    sparse: options.sparseCheckout && {
      patterns: options.sparseCheckout,
      cone: options.sparseCheckoutConeMode,
    },
    submodules:
      options.submodules === 'false'
        ? undefined
        : {
            recursive: options.submodules === 'recursive',
            paths: options.submodulePaths?.map((each) => each.replace(/^!/, ':(exclude)')),
            lfs,
            lfsPaths,
            // A second actions/checkout cleans only the repository itself.
            drop: context.host.asCheckout ? 'nothing' : drop,
            fetch,
            credentials,
            showProgress,
          },
    workers: Math.min(Math.ceil(cores / count), 8),
  }
}

export type Site = Place & Pick<Order, 'fallbackPath'>

export function siteFor(context: Context, name: string): Site {
  const { options, host } = context
  const input = options.path ? 'path' : 'root'
  const typed = context.resolve(options.path ?? options.root ?? '.')
  // A link within the workspace may come from the repository's content.
  if (typed !== host.workspace && (options.path || isInside(typed, host.workspace)))
    refuseLinks(input, typed, host.workspace)
  if (options.path)
    return { path: realPath(typed), input, force: options.force, replacesAll: host.asCheckout }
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
  const { repository, commonDir, remotes } = source
  const worktrees = repository ? await recover(context.session, repository) : []
  const registered = byPath(worktrees)
  for (const site of sites) {
    const atPath = registered.get(pathKey(site.path)) ?? []
    const occupant = inspect(context.session, { repository, commonDir, url: remotes[0]?.url }, site, atPath)
    if (occupant.kind === 'live' && !site.fallbackPath)
      throw refuse(site, `is in use by ${occupant.holder}. Choose another path.`)
    if (occupant.kind !== 'nothing') continue
    if (!isWritable(site.path))
      throw refuse(site, 'cannot be written. Choose another path, or fix its permissions.')
    checkStaleEntries(context.session, site, atPath)
  }
  return worktrees
}

/** True when this site becomes the job's clone: its first `path` in the workspace, or any of the checkout action. */
export function becomesClone({ host, options }: Context, repository: Repository, site: Site): boolean {
  const isOrdinaryPlace =
    host.asCheckout || (options.path !== undefined && isAtOrInside(site.path, host.workspace))
  return isJobRepository(repository) && !repository.mainWorktree && Boolean(isOrdinaryPlace)
}

/** Finds or makes the job's repository. The checkout action gets a further one if the first is a clone elsewhere. */
async function withJobRepository<T>(
  context: Context,
  source: Source,
  store: Store,
  work: (repository: JobRepository) => Promise<T>,
  another?: string,
): Promise<T> {
  const { host, options, session } = context
  const job = host.job as Job
  const id = source.own?.entry.id ?? jobRepositoryId(job, another)
  const leaseUntil = Date.now() + options.lease * 1000
  const done = await store.lock(`job-${id}`, async () => {
    const found = openJobRepository(store, id)
    const clone = found?.mainWorktree
    if (host.asCheckout && clone && !samePath(clone, siteFor(context, '').path)) return undefined
    if (found && isLost(found)) await dropEntry(found.entry)
    else if (found)
      writeRecord(found.entry, {
        ...readRecord(found.entry),
        job,
        leaseUntil: Math.max(leaseUntil, readRecord(found.entry)?.leaseUntil ?? 0),
      })
    const url = source.remotes[0]?.url ?? ''
    const repository =
      found && !isLost(found)
        ? found
        : await createJobRepository(store, {
            id,
            url,
            filter: fetchOptionsOf(context).filter,
            job,
            leaseUntil,
          })
    return { result: await work(repository) }
  })
  return done
    ? done.result
    : withJobRepository(context, { ...source, own: undefined }, store, work, `${session.step} ${id}`)
}

function warnIfBackupsAreWiped({ host: { env }, options, log }: Context, home: Repository): void {
  const areKeptElsewhere = options.artifact === 'full'
  if (!options.backup || areKeptElsewhere || !env.RUNNER_TEMP || isHostedRunner(env)) return
  if (isInside(home.commonDir, realPath(env.RUNNER_TEMP))) {
    log.warn(
      `Backups go to ${home.commonDir}, and the runner empties RUNNER_TEMP when the job ends. ` +
        `To keep them, set ${mention('store')} to a folder elsewhere, or set ${mention('artifact', 'full')}.`,
    )
  }
}

/**
 * Runs `work` on the repository that the worktrees go into, after saving the intent. Meanwhile prune
 * keeps away from what it fetches.
 */
export async function withRepository<T>(
  context: Context,
  source: Source,
  hash: HashName,
  work: (repository: Repository) => Promise<T>,
): Promise<T> {
  const home = await ensureRepository(source, {
    hash,
    filter: fetchOptionsOf(context).filter,
    locking: context.locking,
  })
  context.willChange(home)
  rememberRepository(context, home.commonDir)
  const { side, job } = context.host
  if (side === 'cli' && job?.runner) makeFolder(stepFolder(job.runner.jobDir, COMMAND_LINE_STEP))
  warnIfBackupsAreWiped(context, home)
  return home.lock(`create-${context.host.step}`, () =>
    source.isolates && home.kind === 'store' ? withJobRepository(context, source, home, work) : work(home),
  )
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
    ({ fill, commit }) =>
      commit && fill.checkout && !fill.sparse && fill.lfsPaths.length === 0 && !repository.home.isPartial,
  )
  for (const remote of new Set(whole.flatMap(({ fill }) => fill.remote ?? []))) {
    await fetchLfsObjects(
      repository.home,
      remote,
      whole.filter(({ fill }) => fill.remote === remote).map(({ commit }) => commit ?? ''),
    )
  }
}

/** Refuses a branch that cannot be had, before any worktree is made. */
async function checkBranches(
  { session }: Context,
  repository: Repository,
  orders: Order[],
  registered: Map<string, Worktree[]>,
): Promise<void> {
  for (const { branch, commit, path: folder } of orders) {
    // The worktree that is there now will let go of its branch.
    const leaving = [...(registered.get(pathKey(folder)) ?? []), readWorktree(repository, '')].find(
      (worktree) =>
        worktree?.repository.commonDir === repository.commonDir && samePath(worktree.path, folder),
    )
    if (branch) await checkBranch(session, repository, branch, commit, leaving?.id)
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
  const onFailure = (message: string): void => log.warn(message)
  const registered = byPath(worktrees)
  if (context.host.asCheckout) await dropLocalBranches(session, repository)
  await checkBranches(context, repository, orders, registered)
  const wanted = new Set(orders.map((order) => pathKey(order.path)))
  const dead = worktrees.filter(
    (worktree) =>
      worktree.path && !wanted.has(pathKey(worktree.path)) && tenure(session, worktree) === 'dead',
  )
  await reclaim(session, dead, {
    cutoffs: { missing: 0, idle: 0 },
    reason: 'heal',
    others: worktrees,
    onFailure,
  })
  if (options.lfs) await prepareLfs(repository, orders)
  const provided = await sharingDownloads(repository, () =>
    mapInParallel(orders, worktreesAtOnce, (order) =>
      new Provider(
        session,
        repository,
        order,
        registered.get(pathKey(order.path)) ?? [],
        worktrees,
      ).provide(),
    ),
  )
  if (options.lfs && repository.entry) linkLfsObjects(repository.commonDir, repository.home.commonDir)
  const others = listJobRepositories(repository.home).filter(({ entry }) => entry.id !== repository.entry?.id)
  await retireRepositories(session, others, { reason: 'heal', of: 'ended jobs', onFailure })
  return provided
}
