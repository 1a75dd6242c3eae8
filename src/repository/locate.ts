import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../git/config.js'
import { Git } from '../git/git.js'
import { repositoryAround, repositoryAt, type Layout } from '../git/layout.js'
import type { HashName } from '../git/objects.js'
import type { ConfigEntry } from '../git/program.js'
import { badInput, UsageError } from '../system/errors.js'
import type { LockRequest } from '../system/lock.js'
import { quoted } from '../system/text.js'
import type { Credentials } from '../remote/credentials.js'
import { Remote } from '../remote/remote.js'
import { Repository } from '../git/repository.js'
import { createStore, hasOwnOrigin, storePath } from '../store/store.js'
import { parseAddress, sameRepository, withoutCredentials } from '../remote/url.js'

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
  /** Where the private store goes if nothing else will do. */
  privateStore: () => string
  setSafeDirectory: boolean
  showProgress: boolean
  credentials: Credentials
  locking: LockRequest
}

/** A repository, or the place where a store for it will be made, and its remotes. */
export class Source {
  constructor(
    public repository: Repository | undefined,
    /** Most preferred first. */
    public remotes: Remote[],
    private readonly plannedStore?: { gitDir: string; url: string; locking: LockRequest },
  ) {}

  get commonDir(): string {
    return this.repository?.commonDir ?? this.plannedStore?.gitDir ?? ''
  }

  /** The store's hash is the remote's, so it can only be made once a ref has been resolved. */
  async ensure(hash: HashName, filter?: string): Promise<Repository> {
    if (!this.repository && this.plannedStore) {
      const { gitDir, url, locking } = this.plannedStore
      this.repository = await createStore(gitDir, { url, hash, filter }, locking)
      for (const remote of this.remotes)
        Object.assign(remote.options, { git: this.repository.git, byName: true })
    }
    return this.repository as Repository
  }
}

export function belongsToAnotherUser(folder: string): boolean {
  return process.geteuid !== undefined && fs.statSync(folder).uid !== process.geteuid()
}

/** We name the git folder outright, which skips git's ownership check. So ask git, unless told to trust it. */
async function open(layout: Layout, options: LocateOptions): Promise<Repository> {
  const top = layout.workTree ?? layout.gitDir
  if (!options.setSafeDirectory && [top, layout.commonDir].some(belongsToAnotherUser)) {
    const { code } = await new Git({ cwd: top }).run(['rev-parse', '--git-dir'], { accept: [128] })
    if (code !== 0) {
      throw new UsageError(
        `${top} belongs to another user, so git distrusts it. Set 'set-safe-directory: true' to trust it.`,
      )
    }
  }
  return Repository.open(layout, options.locking)
}

function remoteNames(repository: Repository, url?: string): string[] {
  const { config } = repository
  const names = config.names('remote', 'url')
  const rank = (name: string): number => {
    if (name === config.get('checkout.defaultremote')) return 0
    return url && sameRepository(config.get(`remote.${name}.url`) ?? '', url) ? 1 : name === 'origin' ? 2 : 3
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

/** What the user's `includeIf` sections add for the network. A fetch runs in a git folder that they do not match. */
async function conditionalConfig({ config, layout, git }: Repository): Promise<ConfigEntry[]> {
  if (config.names('includeif', 'path').length === 0) return []
  const here = layout.gitDir === layout.commonDir ? config : await Config.read(git.at(layout.gitDir))
  const entries = here.entries.filter(([key]) => /^(http\.|credential\.|url\.|core\.sshcommand$)/.test(key))
  // These two add up, so each list is emptied before it is given again.
  const lists = new Set(entries.map(([key]) => key).filter((key) => /\.(extraheader|helper)$/.test(key)))
  return [...[...lists].map((key): ConfigEntry => [key, '']), ...entries]
}

export async function sourceOf(
  repository: Repository,
  options: LocateOptions,
  wanted?: string,
): Promise<Source> {
  const { credentials, showProgress } = options
  const git = repository.git.with({ cwd: repository.mainWorktree ?? repository.commonDir })
  const common = {
    git,
    credentials,
    showProgress,
    log: repository.log,
    config: await conditionalConfig(repository),
  }
  const remotes = remoteNames(repository, wanted).map((name) => {
    const configured = remoteUrl(repository, name)
    const overSsh =
      wanted &&
      credentials.options.sshKey &&
      sameRepository(configured, wanted) &&
      parseAddress(configured).transport !== 'ssh'
    return new Remote({ ...common, url: overSsh ? wanted : configured, name, byName: !overSsh })
  })
  const isMisdirected =
    repository.isStore &&
    wanted &&
    storePath(path.dirname(repository.commonDir), wanted) === repository.commonDir &&
    !hasOwnOrigin(repository)
  return new Source(repository, isMisdirected ? [new Remote({ ...common, url: wanted })] : remotes)
}

async function storeSource(folder: string, url: string, options: LocateOptions): Promise<Source> {
  const { credentials, showProgress, locking } = options
  const gitDir = storePath(folder, url)
  const layout = repositoryAt(gitDir)
  if (layout) return sourceOf(await open(layout, options), options, url)
  return new Source(undefined, [new Remote({ url, credentials, showProgress, log: locking.log })], {
    gitDir,
    url,
    locking,
  })
}

/** The order is the contract's: `store`, `repository-path`, a workspace that is a clone, a private store. */
export async function locate(options: LocateOptions): Promise<Source> {
  const { workspace, store, repositoryPath, worktreePath } = options
  const wanted = options.url ?? options.jobUrl
  const inTheWay = worktreePath ? repositoryAt(worktreePath) : undefined
  if (wanted && inTheWay?.workTree && inTheWay.gitDir === inTheWay.commonDir && !repositoryPath) {
    const repository = await open(inTheWay, options)
    if (isCloneOf(repository, wanted)) {
      if (store)
        repository.log.info(`${inTheWay.workTree} already holds a clone: it is used, and 'store' is not`)
      return sourceOf(repository, options, wanted)
    }
  }
  const required = options.searchUpwards || repositoryPath ? options.url : wanted
  if (store && required) return storeSource(store, required, options)

  const layout = repositoryPath
    ? repositoryAt(repositoryPath)
    : (options.searchUpwards ? repositoryAround : repositoryAt)(workspace)
  if (repositoryPath && !layout) {
    throw badInput(
      'repository-path',
      `${quoted(repositoryPath)} is not a git repository. Name a clone's top folder or a bare repository.`,
    )
  }
  const repository = layout && (await open(layout, options))
  if (repository && (!required || isCloneOf(repository, required))) {
    const source = await sourceOf(repository, options, wanted)
    if (!store) return source
    if (source.remotes[0]) return storeSource(store, withoutCredentials(source.remotes[0].url), options)
  } else if (repositoryPath) {
    throw badInput(
      'repository-path',
      `${quoted(repositoryPath)} has no remote for 'repository'. Leave out one of the two.`,
    )
  }
  if (wanted) return storeSource(store ?? options.privateStore(), wanted, options)
  throw new UsageError(
    repository
      ? "A store needs a remote, and this repository has none. Give 'repository'."
      : `${workspace} is not in a git repository. Run this in one, or give 'repository'.`,
  )
}
