import type { ConfigEntry } from '../../git/program.js'
import type { Home } from '../../git/repository.js'
import { buildIdentity } from '../../job/build-identity.js'
import { isHostedRunner, jobSource } from '../../job/ci.js'
import { COMMAND_LINE_STEP, stepFolder } from '../../job/job-folder.js'
import { laterInputs } from '../../options/effects.js'
import type { Options } from '../../options/table.js'
import type { FetchRequest } from '../../repository/fetch-into.js'
import type { Source } from '../../repository/source.js'
import type { LinkedObjects } from '../../store/fetch.js'
import { makeFolder } from '../../system/fs/files.js'
import { realPath } from '../../system/fs/paths.js'
import type { CheckoutOptions } from '../../worktree/create/check-out.js'
import type { Order } from '../../worktree/create/order.js'
import type { Context } from '../shared/context.js'
import { makeRoom } from '../shared/make-room.js'
import { rememberRepository, rootOf } from '../shared/sources.js'
import type { CacheRequest } from './cache.js'
import type { LaterStepsRequest } from './later-steps.js'
import type { RepositoryRequest } from './open-repository.js'
import { destinationFor, type Destination, type PathRequest } from './destinations.js'
import type { TargetRequest } from './targets.js'
import type { WarmRequest } from './warm-builds.js'
import { waysOf, type Ways } from './ways.js'

/* Turns the options of `create`, `add` and `restore` into what each stage needs. No stage sees the `Context`. */

export interface CreateRequest {
  ways: Ways
  targets: TargetRequest
  paths: PathRequest
  repository: RepositoryRequest
  fetch: FetchRequest
  cache: CacheRequest
  /** How the files are written. */
  files: Omit<CheckoutOptions, 'remote' | 'workers'>
  /** What becomes of the worktrees. */
  lifetime: Pick<Order, 'cleanup' | 'isCleanupGiven' | 'leaseSeconds' | 'lockReason' | 'poolLimit'>
  relativePaths?: boolean
  /** Undefined unless the step asks for warm builds. */
  warm?: WarmRequest
  laterSteps: LaterStepsRequest
  /** Called before the first write, in case the disk is full. */
  makeRoom(planned: { destinations: Destination[]; source: Source }): Promise<void>
  /** The machine will run further jobs, and one of them may fill its disk. */
  keepsReserve: boolean
}

function fetchOptionsOf(options: Options, linkedObjects: LinkedObjects[]): FetchRequest {
  const everything = options.fetchDepth === 0
  return {
    fetch: options.fetch,
    onLinked: (each) => linkedObjects.push(each),
    depth: everything ? Infinity : options.fetchDepth,
    allBranches: everything,
    allTags: everything || options.fetchTags,
    filter: options.filter ?? (options.sparseCheckout ? 'blob:none' : undefined),
  }
}

function filesOf(context: Context, fetch: FetchRequest): CreateRequest['files'] {
  const { options, credentials } = context
  const { checkout, clean, lfs, showProgress } = options
  const ways = waysOf(context.host)
  const drop = clean ? 'everything' : ways.dropsWithoutClean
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
    laterInputs: laterInputs('files', options),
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
            drop: ways.cleansSubmodules ? drop : 'nothing',
            fetch,
            credentials,
            showProgress,
          },
  }
}

export function pathRequestOf(context: Context): PathRequest {
  const { options, host } = context
  return {
    workspace: host.workspace,
    input: options.path ? 'path' : 'root',
    typed: context.resolve(options.path ?? options.root ?? '.'),
    root: () => rootOf(context),
    force: options.force,
    ways: waysOf(host),
    suffix: (host.job?.key ?? host.step).slice(0, 6),
  }
}

/** The runner empties RUNNER_TEMP after each job. That is no news where the whole machine goes, or an artifact has the backups. */
function wipedFolder({ backup, artifact }: Options, env: NodeJS.ProcessEnv): string | undefined {
  const matters = backup && artifact !== 'full' && !isHostedRunner(env)
  return matters && env.RUNNER_TEMP ? realPath(env.RUNNER_TEMP) : undefined
}

/** Leaves word for the post step and for later steps, before anything changes. */
function saveIntent(context: Context, home: Home): void {
  const { side, job } = context.host
  context.willChange(home)
  rememberRepository(context, home.commonDir)
  if (side === 'cli' && job?.runner) makeFolder(stepFolder(job.runner.jobDir, COMMAND_LINE_STEP))
}

function warmRequestOf({ options, host }: Context, paths: PathRequest): WarmRequest | undefined {
  if (options.cleanup !== 'recycle' || options.clean || !options.checkout) return undefined
  return {
    job: buildIdentity(host.env),
    recycleKey: options.recycleKey,
    eventCommit: jobSource(host, options).trigger?.commit,
    workspace: host.workspace,
    typedWorkspace: (host.side === 'action' ? host.env.GITHUB_WORKSPACE : host.env.PWD) ?? host.workspace,
    typedPath: paths.typed,
  }
}

export function createRequestOf(context: Context): CreateRequest {
  const { options, host, credentials, log } = context
  const { workspace, env } = host
  const ways = waysOf(host)
  const linkedObjects: LinkedObjects[] = []
  const fetch = fetchOptionsOf(options, linkedObjects)
  const paths = pathRequestOf(context)
  return {
    ways,
    targets: { options, workspace, ways, isCommandLine: host.side === 'cli' },
    paths,
    repository: {
      filter: fetch.filter,
      leaseSeconds: options.lease,
      cloneAt: ways.isAlwaysClone ? () => destinationFor(paths, '').path : undefined,
      wipedFolder: wipedFolder(options, env),
      saveIntent: (home) => saveIntent(context, home),
    },
    fetch,
    cache: {
      options,
      service: host.cache,
      jobUrl: jobSource(host, options).jobUrl,
      run: `${env.GITHUB_RUN_ID} ${env.GITHUB_RUN_ATTEMPT}`,
      filter: fetch.filter,
      linkedObjects,
      credentials,
      log,
    },
    files: filesOf(context, fetch),
    lifetime: {
      cleanup: options.cleanup,
      isCleanupGiven: options.given.includes('cleanup') || ways.decidesCleanup,
      leaseSeconds: options.lease,
      lockReason: options.lock ? (options.reason ?? '') : undefined,
      poolLimit: options.recycleMaxSize,
    },
    relativePaths: options.relativePaths,
    warm: warmRequestOf(context, paths),
    laterSteps: { options, host, ways, credentials, trustsFolders: options.setSafeDirectory ?? context.inCi },
    makeRoom: ({ destinations, source }) =>
      makeRoom(context, {
        going: options.clean ? destinations.map(({ path }) => path) : [],
        homes: [source.commonDir],
      }),
    keepsReserve: (host.job !== undefined || options.store !== undefined) && !isHostedRunner(env),
  }
}
