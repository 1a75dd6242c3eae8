import path from 'node:path'
import type { Git } from '../../git/git.js'
import { hashOf } from '../../git/objects.js'
import type { ConfigEntry } from '../../git/program.js'
import { shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import type { Credentials } from '../../remote/credentials.js'
import { Remote, RemoteFailure } from '../../remote/remote.js'
import { parseAddress, withoutCredentials } from '../../remote/url.js'
import { DamagedStore, looksWhole, wasStore } from '../../store/damage.js'
import { fetchWants, listWants, type FetchOptions } from '../../store/fetch.js'
import { fetchLfsObjects, installLfs, linkLfsObjects, withLfs, withLfsObjectsOf } from '../../store/lfs.js'
import { createStore, openStore, storePath } from '../../store/store.js'
import { toBytePath } from '../../system/byte-path.js'
import { mapInParallel, worktreesAtOnce } from '../../system/concurrency.js'
import { deleteTree } from '../../system/delete-tree.js'
import { Failure } from '../../system/errors.js'
import { listFolder, lstat, makeFolder, removeFolder } from '../../system/files.js'
import { Folder } from '../../system/walk.js'
import { checkOut, clearIndexFlags, dropUntracked, type Dropping } from '../create/check-out.js'
import { isClone, isLinked, isMain, type Worktree } from '../registry.js'
import { enableWorktreeConfig } from '../worktree-config.js'
import { moduleCaches } from './caches.js'
import { DEFAULT_BRANCH, makeSubmoduleGitDir, type Cached } from './git-dir.js'
import { listSubmodules, readGitlinks, type Submodule } from './list.js'
import { ConfigFile } from '../../git/config-file.js'

/*
 * Each submodule URL has a bare cache beside the repository's own files, fetched like a store. A
 * worktree's submodule is an ordinary one, in its admin folder, filled from that cache.
 */

export interface SubmoduleOptions {
  recursive: boolean
  lfs: boolean
  drop: Dropping
  fetch: FetchOptions
  credentials: Credentials
  showProgress: boolean
}

interface Checkout {
  gitDir: string
  workTree: string
  url: string
  /** The config file in which its submodules are switched on. */
  configFile: string
}

/** Empties the folders of the submodules that `keep` does not name, and drops their git folders. */
export async function dropSubmodules(
  git: Git,
  gitDir: string,
  before: Iterable<string>,
  keep: Submodule[],
): Promise<void> {
  const folder = new Folder(git.cwd ?? '')
  const isFilled = (file: string): boolean =>
    folder.isRealFolder(toBytePath(file)) && listFolder(path.join(folder.root, file)).length > 0
  const going = [...before].filter(
    (file) => !keep.some((submodule) => submodule.path === file) && isFilled(file),
  )
  const linked = going.length > 0 ? await readGitlinks(git) : new Map<string, string>()
  for (const file of going) {
    // Where the commit now has plain files under that path, only the link to the old repository must go.
    const isPlainNow =
      !linked.has(file) && (await git.text(['--literal-pathspecs', 'ls-files', '--', file])) !== ''
    await deleteTree(path.join(folder.root, file, isPlainNow ? '.git' : ''))
    if (linked.has(file)) makeFolder(path.join(folder.root, file))
  }
  const visit = (name: string): void => {
    if (keep.some((submodule) => submodule.name === name)) return
    const moduleDir = path.join(gitDir, 'modules', name)
    if (!keep.some((submodule) => !name || submodule.name.startsWith(`${name}/`)))
      return removeFolder(moduleDir)
    for (const entry of listFolder(moduleDir)) visit(name ? `${name}/${entry}` : entry)
  }
  visit('')
}

class SubmoduleFiller {
  constructor(
    private readonly repository: Repository,
    private readonly options: SubmoduleOptions,
    /** In a job's clone, submodules are what `git submodule update` makes: on relative paths, with the default branch. */
    private readonly inClone: boolean,
  ) {}

  async fillAll(outer: Checkout, before: Iterable<string>): Promise<void> {
    const git = this.repository.git
      .at(outer.gitDir, outer.workTree)
      .with(this.options.credentials.gitSettings(outer.url))
    const submodules = await listSubmodules(git, outer.workTree, outer.url)
    await dropSubmodules(git, outer.gitDir, before, submodules)
    await mapInParallel(submodules, worktreesAtOnce, (submodule) => this.fill(outer, submodule))
  }

  private async fetchIntoCache(outer: Checkout, { url, commit, path: file }: Submodule): Promise<Cached> {
    const { repository, options } = this
    const gitDir = storePath(moduleCaches(repository), url)
    if (wasStore(gitDir) && !looksWhole(gitDir)) throw new DamagedStore(gitDir, url)
    const cache =
      openStore(gitDir, repository.locking) ??
      (await createStore(gitDir, { url, hash: hashOf(commit) }, repository.locking))
    cache.scratchHome = repository.scratchHome
    // A repository that is itself on this disk may have its submodules there too.
    const untrusted = parseAddress(outer.url).transport !== 'local'
    const remote = new Remote({ ...options, url, git: cache.git, log: repository.log, untrusted })
    try {
      const listing =
        this.inClone || cache.config.get(DEFAULT_BRANCH) === undefined ? await remote.list(true) : undefined
      if (listing) await cache.configure({ [DEFAULT_BRANCH]: shortRefName(listing.defaultBranch ?? '') })
      const tip = this.inClone ? listing?.refs.get(listing.defaultBranch ?? '') : undefined
      const refs = [
        { commit, remote },
        ...(tip ? [{ commit: tip, fullRef: listing?.defaultBranch, remote }] : []),
      ]
      const fetch = { ...options.fetch, filter: undefined }
      const wants = await listWants(remote, refs, fetch)
      const exactPacks = await fetchWants(cache, remote, wants, fetch)
      if (options.lfs) await fetchLfsObjects(cache, remote, [commit])
      return { cache, remote, wants, exactPacks, defaultTip: tip }
    } catch (error) {
      throw error instanceof RemoteFailure ? new Failure(`Submodule ${file}: ${error.message}`) : error
    }
  }

  private async fill(outer: Checkout, submodule: Submodule): Promise<void> {
    const { options, inClone } = this
    const cached = await this.fetchIntoCache(outer, submodule)
    const { cache } = cached
    // `git submodule update --remote` would look for origin/HEAD, which only a clone's submodules have.
    const branch = submodule.branch === undefined && !inClone ? cache.config.get(DEFAULT_BRANCH) : undefined
    const settings = Object.entries({ active: 'true', url: withoutCredentials(submodule.url), branch })
    await new ConfigFile(outer.configFile, this.repository.lockFiles).set(
      settings.flatMap(([key, value]): ConfigEntry[] =>
        value ? [[`submodule.${submodule.name}.${key}`, value]] : [],
      ),
    )
    const gitDir = path.join(outer.gitDir, 'modules', submodule.name)
    const inner: Checkout = {
      gitDir,
      workTree: path.join(outer.workTree, submodule.path),
      url: submodule.url,
      configFile: path.join(gitDir, 'config'),
    }
    const git = withLfsObjectsOf(
      withLfs(this.repository.git.at(gitDir, inner.workTree), options.lfs),
      cache,
    ).with(options.credentials.gitSettings(inner.url))
    const isReused = listFolder(inner.workTree).length > 0
    await makeSubmoduleGitDir(
      { ...inner, commit: submodule.commit, relative: inClone },
      cached,
      options.fetch,
    )
    const before = isReused ? [...(await readGitlinks(git)).keys()] : []
    if (isReused) {
      await clearIndexFlags(git)
      await dropUntracked(git, { drop: options.drop, spare: [] })
    }
    if (options.lfs) await installLfs(git, gitDir)
    await checkOut(git, submodule.commit, 1)
    if (options.lfs) linkLfsObjects(gitDir, cache.commonDir)
    if (options.recursive) await this.fillAll(inner, before)
    else if (isReused) await dropSubmodules(git, gitDir, before, [])
  }
}

/** The main worktree's submodules are its owner's, with their own objects, so git updates them itself. */
async function updateInMain(worktree: Worktree, url: string, options: SubmoduleOptions): Promise<void> {
  const git = withLfs(worktree.repository.git.at(worktree.adminDir, worktree.path), options.lfs).with(
    options.credentials.gitSettings(url),
  )
  const recursive = options.recursive ? ['--recursive'] : []
  // A depth would cut the history of submodules that are already there.
  const depth =
    options.fetch.depth < Infinity && !lstat(path.join(worktree.adminDir, 'modules'))
      ? [`--depth=${options.fetch.depth}`]
      : []
  await git.run(['submodule', 'sync', ...recursive])
  await git.run(['submodule', 'update', '--init', '--force', ...depth, ...recursive])
  const deepen =
    options.fetch.depth === Infinity
      ? '; if $(git rev-parse --is-shallow-repository); then git fetch -q --unshallow; fi'
      : ''
  await git.run([
    'submodule',
    'foreach',
    ...recursive,
    `git clean -ffdq${options.drop === 'everything' ? 'x' : ''}${deepen}`,
  ])
}

/** Checks out a worktree's submodules. `before` are the ones it had. */
export async function fillSubmodules(
  worktree: Worktree,
  url: string,
  before: string[],
  options: SubmoduleOptions,
): Promise<void> {
  const { repository, adminDir: gitDir, path: workTree } = worktree
  if (isMain(worktree)) return updateInMain(worktree, url, options)
  const configFile = path.join(gitDir, isLinked(worktree) ? 'config.worktree' : 'config')
  await new SubmoduleFiller(repository, options, isClone(worktree)).fillAll(
    { gitDir, workTree, url, configFile },
    before,
  )
  if (isLinked(worktree) && lstat(configFile)) await enableWorktreeConfig(repository)
}
