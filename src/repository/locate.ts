import path from 'node:path'
import { Config } from '../git/config.js'
import { Git } from '../git/git.js'
import { repositoryAround, repositoryAt, type Layout } from '../git/layout.js'
import type { ConfigEntry } from '../git/program.js'
import { Store, UserClone, type Home, type JobRepository, type Repository } from '../git/repository.js'
import type { Job } from '../job/job.js'
import type { Credentials } from '../remote/credentials.js'
import { Remote } from '../remote/remote.js'
import { parseAddress, sameRepository, withoutCredentials } from '../remote/url.js'
import { UnusableStore } from '../store/store-access.js'
import { DamagedStore, looksWhole, wasStore } from '../store/damage.js'
import { isPrivateStore, storePath } from '../store/store.js'
import { badInput, UsageError } from '../system/errors.js'
import { belongsToAnotherUser, lstat } from '../system/fs/files.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { samePath } from '../system/fs/paths.js'
import { advise, mention } from '../system/text/input-names.js'
import { capitalized, quoted } from '../system/text/text.js'
import {
  disown,
  isJobRepository,
  isLost,
  jobHolding,
  jobRepositoryId,
  listJobRepositories,
  openRepository,
  readCloneLink,
} from './job-repository.js'
import type { Source } from './source.js'

/* Finds the repository that a command's inputs lead to: a store, a job's repository or a user's clone. */

export interface LocateOptions {
  workspace: string
  /** True on the command line, which finds the repository from a subfolder, as git does. */
  searchUpwards: boolean
  /** The URL that `repository` names. */
  url?: string
  /** The URL of the repository that the CI job is for. */
  jobUrl?: string
  store?: string
  repositoryPath?: string
  /** A clone at this path is used whatever else is given: it could not be replaced without loss. */
  worktreePath?: string
  /** Worktrees never attach to a clone that is there already. */
  alwaysIsolates: boolean
  job?: Job
  /** The command makes worktrees, so an ended job's clone in the workspace does not lead it to a shared store. */
  isCreating: boolean
  /** Says why the store at this git folder is not to be used, if it is not. */
  whyUnusable: (gitDir: string) => string | undefined
  /** Where the private store goes if nothing else will do. */
  privateStore: () => string
  setSafeDirectory: boolean
  showProgress: boolean
  credentials: Credentials
  locking: LockRequest
}

/** True when another tool, such as actions/checkout, has fetched into the clone that an earlier job left. */
function wasTakenOver({ entry, commonDir }: JobRepository, job: Job | undefined): boolean {
  const link = readCloneLink(commonDir)
  if (!job || !link || jobHolding(entry, job) !== 'ended') return false
  const fetched = lstat(path.join(commonDir, 'FETCH_HEAD'))?.mtimeMs ?? 0
  return fetched > (job.runner?.started ?? link.ended ?? Infinity)
}

/** We name the git folder outright, which skips git's ownership check. So ask git, unless told to trust it. */
async function requireTrust(layout: Layout, options: LocateOptions): Promise<void> {
  const top = layout.workTree ?? layout.gitDir
  if (!options.setSafeDirectory && [top, layout.commonDir].some(belongsToAnotherUser)) {
    const { code } = await new Git({ cwd: top }).run(['rev-parse', '--git-dir'], { accept: [128] })
    if (code !== 0) {
      throw new UsageError(
        `${top} belongs to another user, so git distrusts it. ${capitalized(advise('set-safe-directory', 'true'))} to trust it.`,
      )
    }
  }
}

async function open(layout: Layout, options: LocateOptions): Promise<Repository> {
  await requireTrust(layout, options)
  const repository = openRepository(layout, options.locking)
  if (!isJobRepository(repository) || !wasTakenOver(repository, options.job)) return repository
  await disown(repository)
  return new UserClone(layout, options.locking)
}

function remoteNames(repository: Repository, url?: string): string[] {
  const { config } = repository
  const names = config.names('remote', 'url')
  const rank = (name: string): number => {
    if (name === config.get('checkout.defaultremote')) return 0
    if (url && sameRepository(config.get(`remote.${name}.url`) ?? '', url)) return 1
    return name === 'origin' ? 2 : 3
  }
  return names.filter((name) => !name.startsWith('-')).sort((a, b) => rank(a) - rank(b))
}

function remoteUrl(repository: Repository, name: string): string {
  const url = repository.config.get(`remote.${name}.url`) ?? ''
  return url.includes(':') ? url : path.resolve(repository.mainWorktree ?? repository.commonDir, url)
}

function isCloneOf(repository: Repository, url: string): boolean {
  return remoteNames(repository).some((name) => sameRepository(remoteUrl(repository, name), url))
}

/** The repository's settings for the network, for a fetch that runs in another git folder. */
function networkConfig({ config, layout, git }: Repository): ConfigEntry[] {
  const here = layout.gitDir === layout.commonDir ? config : Config.read(git.at(layout.gitDir))
  const entries = here.entries.filter(([key]) => /^(http\.|credential\.|url\.|core\.sshcommand$)/.test(key))
  // These two add up, so each list is emptied before it is given again.
  const lists = new Set(entries.map(([key]) => key).filter((key) => /\.(extraheader|helper)$/.test(key)))
  return [...[...lists].map((key): ConfigEntry => [key, '']), ...entries]
}

/** A fetch includes the repository's own config, but its git folder matches no `includeIf`. */
function conditionalConfig(repository: Repository): ConfigEntry[] {
  return repository.config.names('includeif', 'path').length > 0 ? networkConfig(repository) : []
}

function remotesOf(repository: Repository, options: LocateOptions, wanted?: string): Remote[] {
  const { credentials, showProgress } = options
  const git = repository.git.with({ cwd: repository.mainWorktree ?? repository.commonDir })
  const common = {
    git,
    credentials,
    showProgress,
    log: repository.log,
    config: conditionalConfig(repository),
  }
  return remoteNames(repository, wanted).map((name) => {
    const configured = remoteUrl(repository, name)
    const overSsh =
      wanted &&
      credentials.options.sshKey &&
      sameRepository(configured, wanted) &&
      parseAddress(configured).transport !== 'ssh'
    return new Remote({ ...common, url: overSsh ? wanted : configured, name, byName: !overSsh })
  })
}

/** The repository as it is: a user's clone, or a store that `repository-path` names. */
function sourceOf(repository: Home, options: LocateOptions, wanted?: string): Source {
  return {
    repository,
    commonDir: repository.commonDir,
    remotes: remotesOf(repository, options, wanted),
    isolates: false,
  }
}

/** The job's repository on this store: the clone at `path`, the one that we are in, or its first. */
function ownRepository(store: Store, options: LocateOptions, around?: Repository): JobRepository | undefined {
  const { job, worktreePath, alwaysIsolates } = options
  const own = job
    ? listJobRepositories(store, job).filter(
        (each) => !isLost(each) && jobHolding(each.entry, job) === 'mine',
      )
    : []
  const atPath = own.find(
    ({ mainWorktree }) => mainWorktree && worktreePath && samePath(mainWorktree, worktreePath),
  )
  const first = own.find(({ entry }) => job && entry.id === jobRepositoryId(job))
  if (atPath || alwaysIsolates) return atPath ?? (first?.mainWorktree ? undefined : first)
  return around && isJobRepository(around) && own.some(({ entry }) => entry.id === around.entry.id)
    ? around
    : first
}

/** The remote is reached by its URL: older releases let steps change a store's `origin`. */
function storeSource(
  gitDir: string,
  url: string,
  options: LocateOptions,
  store?: Store,
  around?: Repository,
): Source {
  const { credentials, showProgress, locking, job } = options
  const own = store && ownRepository(store, options, around)
  // The job's credentials and proxy apply. Its URL rewrites could fill the store from another remote.
  const config = own
    ? networkConfig(own).filter(([key]) => !key.startsWith('url.'))
    : store && conditionalConfig(store)
  const origin = new Remote({ url, credentials, showProgress, log: locking.log, git: store?.git, config })
  const withRemotes = job ? own : store
  const added = withRemotes ? remotesOf(withRemotes, options).filter(({ name }) => name !== 'origin') : []
  return {
    repository: store,
    commonDir: gitDir,
    remotes: [origin, ...added],
    isolates: job !== undefined,
    own,
  }
}

/** A store or a user's clone that the job has used before. */
export function sourceOfHome(home: Home, options: LocateOptions): Source {
  const source = sourceOf(home, options)
  const url = source.remotes[0]?.url
  return url && home.kind === 'store'
    ? storeSource(home.commonDir, withoutCredentials(url), options, home)
    : source
}

async function inStoreFolder(folder: string, url: string, options: LocateOptions): Promise<Source> {
  const gitDir = storePath(folder, url)
  const why = options.whyUnusable(gitDir)
  if (why) throw new UnusableStore(gitDir, why)
  if (wasStore(gitDir) && !looksWhole(gitDir)) throw new DamagedStore(gitDir, url)
  const layout = repositoryAt(gitDir)
  if (layout) await requireTrust(layout, options)
  return storeSource(gitDir, url, options, layout && new Store(layout, options.locking))
}

/** The clone at `path` that is a user's. One that a job of ours made is not, even if its store is gone. */
async function usersCloneAt(
  folder: string | undefined,
  wanted: string,
  options: LocateOptions,
): Promise<UserClone | undefined> {
  const layout = folder ? repositoryAt(folder) : undefined
  if (!layout?.workTree || layout.gitDir !== layout.commonDir) return undefined
  const repository = await open(layout, options)
  return !(options.job && readCloneLink(layout.commonDir)) &&
    repository.kind === 'user-clone' &&
    isCloneOf(repository, wanted)
    ? repository
    : undefined
}

/** A user's clone at `path` is used whatever else is given, except for `repository-path`. */
async function cloneInTheWay(wanted: string, options: LocateOptions): Promise<Source | undefined> {
  const { store, repositoryPath, worktreePath } = options
  const clone = repositoryPath ? undefined : await usersCloneAt(worktreePath, wanted, options)
  if (clone && store)
    clone.log.info(`${worktreePath} already holds a clone: it is used, and ${mention('store')} is not`)
  return clone && sourceOf(clone, options, wanted)
}

/** The repository that `repository-path` names. If `repository` is given too, it must be a clone of that. */
async function namedRepository(repositoryPath: string, options: LocateOptions): Promise<Repository> {
  const refuse = (problem: string): Error =>
    badInput('repository-path', `${quoted(repositoryPath)} ${problem}`)
  const layout = repositoryAt(repositoryPath)
  if (!layout) throw refuse("is not a git repository. Name a clone's top folder or a bare repository.")
  const found = await open(layout, options)
  if (options.url && !isCloneOf(found.home, options.url))
    throw refuse(`has no remote for ${mention('repository')}. Leave out one of the two.`)
  return found
}

/** True for an earlier job's clone whose store is gone, or is not this job's to use. */
function leadsNowhere(found: Repository, { job, isCreating, whyUnusable }: LocateOptions): boolean {
  if (found.kind !== 'job') return readCloneLink(found.commonDir) !== undefined
  if (!isCreating || jobHolding(found.entry, job) === 'live') return false
  if (whyUnusable(found.home.commonDir)) return true
  return jobHolding(found.entry, job) === 'ended' && !isPrivateStore(found.home)
}

/** The repository in the workspace, unless it is not a clone of `required`, or is an earlier job's and leads nowhere. */
async function workspaceRepository(
  required: string | undefined,
  options: LocateOptions,
): Promise<Repository | undefined> {
  const { workspace, searchUpwards, job, url, jobUrl } = options
  const layout = searchUpwards ? repositoryAround(workspace) : repositoryAt(workspace)
  if (!layout) return undefined
  const found = await open(layout, options)
  const isLeftover = (url ?? jobUrl) && job && leadsNowhere(found, options)
  return isLeftover || (required && !isCloneOf(found.home, required)) ? undefined : found
}

/**
 * A store has the URL of the job that made it, which may need that job's SSH key. So `wanted` counts, unless an
 * earlier step of this job chose another URL.
 */
function urlForJob(
  found: Repository,
  stored: string,
  wanted: string | undefined,
  job: Job | undefined,
): string {
  if (!job || !wanted || !isJobRepository(found) || !sameRepository(stored, wanted)) return stored
  const isChosen = jobHolding(found.entry, job) === 'mine' && remoteUrl(found, 'origin') !== wanted
  return isChosen ? stored : wanted
}

/** What a repository that was found leads to. Undefined if `store` is given and it has no remote to fill one from. */
async function sourceThrough(
  found: Repository,
  wanted: string | undefined,
  options: LocateOptions,
): Promise<Source | undefined> {
  const { home } = found
  const source = sourceOf(home, options, wanted)
  const url = source.remotes[0] && withoutCredentials(source.remotes[0].url)
  if (options.store) return url ? inStoreFolder(options.store, url, options) : undefined
  // Only a job that names the store itself works in it.
  const isThroughWorktree = home.kind === 'store' && (found.kind === 'job' || !options.repositoryPath)
  return url && isThroughWorktree
    ? storeSource(home.commonDir, urlForJob(found, url, wanted, options.job), options, home, found)
    : source
}

/** The URL that a repository which is found must be a clone of. What a user names or stands in need not be the job's. */
function requiredUrl({ searchUpwards, repositoryPath, url, jobUrl }: LocateOptions): string | undefined {
  return searchUpwards || repositoryPath ? url : (url ?? jobUrl)
}

function nothingToWorkOn(workspace: string, found: Repository | undefined): UsageError {
  return new UsageError(
    found
      ? `A store needs a remote, and this repository has none. Give ${mention('repository')}.`
      : `${workspace} is not in a git repository. Run this in one, or give ${mention('repository')}.`,
  )
}

/** The order is the contract's: `store`, `repository-path`, a workspace that is a clone, a private store. */
export async function locate(options: LocateOptions): Promise<Source> {
  const { store, repositoryPath } = options
  const inStore = (url: string): Promise<Source> =>
    inStoreFolder(store ?? options.privateStore(), url, options)
  const wanted = options.url ?? options.jobUrl
  if (wanted && options.alwaysIsolates) return inStore(wanted)
  const inTheWay = wanted && (await cloneInTheWay(wanted, options))
  if (inTheWay) return inTheWay
  const required = requiredUrl(options)
  if (store && required) return inStore(required)

  const found = await (repositoryPath
    ? namedRepository(repositoryPath, options)
    : workspaceRepository(required, options))
  const source = found && (await sourceThrough(found, wanted, options))
  if (source) return source
  if (wanted) return inStore(wanted)
  throw nothingToWorkOn(options.workspace, found)
}
