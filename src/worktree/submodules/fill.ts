import fs from 'node:fs'
import path from 'node:path'
import { configQuote } from '../../git/config.js'
import { linesOf, type Git } from '../../git/git.js'
import { hashOf } from '../../git/objects.js'
import { makeOverlay } from '../../git/overlay.js'
import { changeRefs, readRefs, shortRefName } from '../../git/refs.js'
import type { Credentials } from '../../remote/credentials.js'
import { fetchRefs, type FetchOptions } from '../../store/fetch.js'
import { fetchLfsObjects, installLfs, withLfs } from '../../store/lfs.js'
import { Remote, RemoteFailure } from '../../remote/remote.js'
import type { Repository } from '../../git/repository.js'
import { createStore, openStore, storePath } from '../../store/store.js'
import { parseAddress, withoutCredentials } from '../../remote/url.js'
import { toBytePath } from '../../system/byte-path.js'
import { mapInParallel, worktreesAtOnce } from '../../system/concurrency.js'
import { deleteTree } from '../../system/delete-tree.js'
import { Failure } from '../../system/errors.js'
import { listFolder, lstat, makeFolder, removeFolder } from '../../system/files.js'
import { withSlashes } from '../../system/paths.js'
import { Folder } from '../../system/walk.js'
import { checkOut, clearIndexFlags, dropUntracked } from '../create/files.js'
import { gitFileText } from '../register.js'
import { isMain, type Worktree } from '../registry.js'
import { enableWorktreeConfig } from '../create/sparse.js'
import { moduleCaches } from './caches.js'
import { listSubmodules, readGitlinks, type Submodule } from './list.js'

/*
 * Each submodule URL has a bare cache beside the repository's own files, fetched like a store. A
 * worktree's submodule is an ordinary one, in its admin folder, that borrows the cache's objects.
 */

export interface SubmoduleOptions {
  recursive: boolean
  lfs: boolean
  clean: boolean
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

const DEFAULT_BRANCH = 'worktreeaction.defaultbranch'

/** Empties the folders of the submodules that `keep` does not name, and drops their git folders. */
export async function dropSubmodules(
  git: Git,
  gitDir: string,
  before: Iterable<string>,
  keep: Submodule[],
): Promise<void> {
  const folder = new Folder(git.cwd ?? '')
  const linked = await readGitlinks(git)
  for (const file of before) {
    if (keep.some((submodule) => submodule.path === file) || !folder.isRealFolder(toBytePath(file))) continue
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
  readonly caches = new Set<string>()

  constructor(
    private readonly repository: Repository,
    private readonly options: SubmoduleOptions,
  ) {}

  async fillAll(outer: Checkout, before: Iterable<string>): Promise<void> {
    const git = this.repository.git
      .at(outer.gitDir, outer.workTree)
      .with(this.options.credentials.gitSettings(outer.url))
    const submodules = await listSubmodules(git, outer.workTree, outer.url)
    await dropSubmodules(git, outer.gitDir, before, submodules)
    await mapInParallel(submodules, worktreesAtOnce, (submodule) => this.fill(outer, submodule))
  }

  private async fetchIntoCache(outer: Checkout, { url, commit, path: file }: Submodule): Promise<Repository> {
    const { repository, options } = this
    const gitDir = storePath(moduleCaches(repository), url)
    this.caches.add(path.basename(gitDir))
    const cache =
      (await openStore(gitDir, repository.locking)) ??
      (await createStore(gitDir, { url, hash: hashOf(commit) }, repository.locking))
    cache.scratchHome = repository.scratchHome
    // A repository that is itself on this disk may have its submodules there too.
    const untrusted = parseAddress(outer.url).transport !== 'local'
    const remote = new Remote({ ...options, url, git: cache.git, log: repository.log, untrusted })
    try {
      await fetchRefs(cache, [{ commit, remote }], { ...options.fetch, filter: undefined })
      if (options.lfs) await fetchLfsObjects(cache, remote, [commit])
      if (cache.config.get(DEFAULT_BRANCH) === undefined) {
        await cache.configure({
          [DEFAULT_BRANCH]: shortRefName((await remote.list(true)).defaultBranch ?? ''),
        })
      }
    } catch (error) {
      throw error instanceof RemoteFailure ? new Failure(`Submodule ${file}: ${error.message}`) : error
    }
    return cache
  }

  /** Starts the git folder afresh, but for the index: with it, files that did not change are not written again. */
  private async makeGitDir(git: Git, inner: Checkout, cache: Repository, commit: string): Promise<void> {
    const { gitDir, workTree, url } = inner
    for (const name of listFolder(gitDir))
      if (name !== 'index' && name !== 'modules') removeFolder(path.join(gitDir, name))
    makeFolder(gitDir)
    const env = { GIT_WORK_TREE: undefined, GIT_DEFAULT_REF_FORMAT: 'files' }
    await git
      .with({ cwd: gitDir, env })
      .run(['init', '--quiet', '--bare', '--template=', `--object-format=${cache.hash}`])
    makeOverlay(path.join(gitDir, 'objects'), path.join(cache.commonDir, 'objects'))
    const shallow = cache.shallowCommits()
    if (shallow.size > 0) fs.writeFileSync(path.join(gitDir, 'shallow'), linesOf(shallow))
    const config = fs
      .readFileSync(inner.configFile, 'utf8')
      .replace(
        'bare = true',
        `bare = false\n\tlogallrefupdates = true\n\tworktree = ${configQuote(withSlashes(workTree))}`,
      )
    fs.writeFileSync(
      inner.configFile,
      `${config}[gc]\n\tauto = 0\n[lfs]\n\tstorage = ${configQuote(withSlashes(path.join(cache.commonDir, 'lfs')))}\n` +
        `[remote "origin"]\n\turl = ${configQuote(withoutCredentials(url))}\n\tfetch = +refs/heads/*:refs/remotes/origin/*\n`,
    )
    fs.writeFileSync(path.join(gitDir, 'HEAD'), `${commit}\n`)
    const comesAlong = this.options.fetch.allTags
      ? await readRefs(cache.git, ['refs/remotes/', 'refs/tags/'])
      : []
    // The ref tells a backup that this commit is the remote's.
    await changeRefs(git, new Map([...comesAlong, ['refs/worktree-action/base', commit]]))
    await deleteTree(path.join(workTree, '.git'))
    fs.writeFileSync(path.join(workTree, '.git'), gitFileText(gitDir))
  }

  private async fill(outer: Checkout, submodule: Submodule): Promise<void> {
    const { options } = this
    const cache = await this.fetchIntoCache(outer, submodule)
    // `git submodule update --remote` would look for origin/HEAD, which is not fetched.
    const branch = submodule.branch === undefined ? cache.config.get(DEFAULT_BRANCH) : undefined
    fs.appendFileSync(
      outer.configFile,
      `[submodule ${configQuote(submodule.name)}]\n\turl = ${configQuote(withoutCredentials(submodule.url))}\n\tactive = true\n` +
        (branch ? `\tbranch = ${configQuote(branch)}\n` : ''),
    )
    const gitDir = path.join(outer.gitDir, 'modules', submodule.name)
    const inner: Checkout = {
      gitDir,
      workTree: path.join(outer.workTree, submodule.path),
      url: submodule.url,
      configFile: path.join(gitDir, 'config'),
    }
    const git = withLfs(this.repository.git.at(gitDir, inner.workTree), options.lfs).with(
      options.credentials.gitSettings(inner.url),
    )
    const isReused = listFolder(inner.workTree).length > 0
    await this.makeGitDir(git, inner, cache, submodule.commit)
    const before = isReused ? [...(await readGitlinks(git)).keys()] : []
    if (isReused) {
      await clearIndexFlags(git)
      await dropUntracked(git, { ignoredToo: options.clean, spare: [] })
    }
    if (options.lfs) await installLfs(git, gitDir)
    await checkOut(git, submodule.commit, 1)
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
  await git.run(['submodule', 'foreach', ...recursive, `git clean -ffdq${options.clean ? 'x' : ''}${deepen}`])
}

/** Checks out a worktree's submodules. `before` are the ones it had. Returns the caches that it now depends on. */
export async function fillSubmodules(
  worktree: Worktree,
  url: string,
  before: string[],
  options: SubmoduleOptions,
): Promise<string[]> {
  const { repository, adminDir } = worktree
  if (isMain(worktree)) return updateInMain(worktree, url, options).then(() => [])
  await enableWorktreeConfig(repository)
  const filler = new SubmoduleFiller(repository, options)
  await filler.fillAll(
    { gitDir: adminDir, workTree: worktree.path, url, configFile: path.join(adminDir, 'config.worktree') },
    before,
  )
  return [...filler.caches]
}
