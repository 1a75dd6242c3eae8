import fs from 'node:fs'
import path from 'node:path'
import { SUBMODULE_BASE } from '../../backup/save/nested-history.js'
import { ConfigFile } from '../../git/config-file.js'
import { Config } from '../../git/config.js'
import { GitError, type Git } from '../../git/git.js'
import { repositoryAt } from '../../git/layout.js'
import type { ConfigEntry } from '../../git/program.js'
import type { Repository } from '../../git/repository.js'
import type { Credentials } from '../../remote/credentials.js'
import { RemoteFailure } from '../../remote/remote.js'
import { parseAddress } from '../../remote/url.js'
import type { FetchOptions } from '../../store/fetch.js'
import { installLfs, linkLfsObjects, withLfs, withLfsObjectsOf } from '../../store/lfs.js'
import { badInput, Failure } from '../../system/errors.js'
import { toBytePath } from '../../system/fs/byte-path.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { listFolder, lstat, makeFolder, removeFile, removeFolder } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { cores, mapInParallel } from '../../system/process/concurrency.js'
import { mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { dropUntracked, type Dropping } from '../create/write-files.js'
import { isLinked, isMain, type Worktree } from '../registry.js'
import { cloneFromStore, openSubmoduleSource, SUBMODULE_CONFIG, type SubmoduleSource } from './from-store.js'
import { readGitlinks } from './git-dirs.js'
import {
  readGitmodules,
  registeredByPath,
  registerInLinkedWorktree,
  registerSubmodules,
  type Registered,
} from './init.js'

/*
 * `git submodule` decides which submodules there are and checks them out, one level at a time. Between its
 * `init` and its `update` we put their gitdirs in place from the store. Any that we do not, git clones itself.
 */

/** Most of the time goes into waiting for servers. */
const SUBMODULES_AT_ONCE = 8

export interface SubmoduleOptions {
  recursive: boolean
  /** Pathspecs that choose among the worktree's own submodules. */
  paths?: string[]
  lfs: boolean
  lfsPaths: ConfigEntry[]
  /** Which untracked files go from a submodule that was there already. */
  drop: Dropping
  fetch: FetchOptions & { fetch: boolean }
  credentials: Credentials
  showProgress: boolean
}

/** A worktree, or a submodule that has submodules. */
interface Superproject {
  gitDir: string
  workTree: string
  url: string
}

interface Submodule {
  /** Below its superproject. */
  path: string
  commit: string
  registered?: Registered
  /** It had a repository before this step. That stays, and git fetches into it. */
  wasThere: boolean
  hadFiles: boolean
  source?: SubmoduleSource
  isFromStore?: boolean
}

/** Each remote is asked once in a command, however many worktrees have the submodule. */
const sourcesOf = new WeakMap<Repository, Map<string, Promise<SubmoduleSource>>>()

class SubmoduleUpdate {
  constructor(
    private readonly repository: Repository,
    private readonly options: SubmoduleOptions,
  ) {}

  private gitIn({ gitDir, workTree, url }: Superproject, lfs = false): Git {
    const git = withLfs(this.repository.git.at(gitDir, workTree), lfs)
    // A repository that is itself on this disk may have its submodules there too.
    const config: ConfigEntry[] = isOnDisk(url) ? [['protocol.file.allow', 'always']] : []
    return git
      .with(this.options.credentials.gitSettings(url))
      .with({ config: [...config, ...this.options.lfsPaths] })
  }

  /** `linked` is the superproject, where that is a linked worktree. */
  async run(outer: Superproject, pathspecs: string[], linked?: Worktree): Promise<void> {
    const submodules = await this.register(outer, pathspecs, linked)
    if (submodules.length === 0) return
    await mapInParallel(submodules, SUBMODULES_AT_ONCE, (submodule) =>
      this.linkRequest(outer, submodule),
    ).finally(() => removeFolder(draftsOf(outer)))
    await this.update(outer, pathspecs, submodules)
    await mapInParallel(submodules, cores * 2, (submodule) => this.finish(outer, submodule))
  }

  private async register(outer: Superproject, pathspecs: string[], linked?: Worktree): Promise<Submodule[]> {
    const git = this.gitIn(outer)
    const gitlinks = await readGitlinks(git, pathspecs)
    if (gitlinks.size === 0) return []
    dropDeadLinks(outer.workTree, [...gitlinks.keys()])
    const gitmodules = await readGitmodules(git)
    if (linked) await registerInLinkedWorktree(git, linked, outer.url, pathspecs)
    else await registerSubmodules(git, pathspecs, Config.read(git).names('submodule', 'url').length > 0)
    const byPath = registeredByPath(Config.read(git), gitmodules)
    return [...gitlinks].flatMap(([file, commit]) => {
      const registered = byPath.get(file)
      if (registered?.update === 'none') return []
      const workTree = path.join(outer.workTree, file)
      const gitDir = registered && gitDirOf(outer, registered)
      const wasThere = Boolean(repositoryAt(workTree)?.workTree ?? (gitDir && lstat(gitDir)))
      const hadFiles = listFolder(workTree).length > 0
      return { path: file, commit, registered, wasThere, hadFiles }
    })
  }

  private sourceOf(outer: Superproject, url: string, commit: string): Promise<SubmoduleSource> {
    const { credentials, showProgress, fetch } = this.options
    const sources = sourcesOf.get(this.repository) ?? new Map<string, Promise<SubmoduleSource>>()
    const untrusted = !isOnDisk(outer.url)
    const key = `${untrusted} ${url}`
    const source =
      sources.get(key) ??
      openSubmoduleSource(
        this.repository,
        { url, credentials, showProgress, untrusted },
        { commit, fetch: fetch.fetch },
      )
    sourcesOf.set(this.repository, sources.set(key, source))
    return source
  }

  private async linkRequest(outer: Superproject, submodule: Submodule): Promise<void> {
    const { registered, commit, wasThere } = submodule
    // Git knows best what a path on this disk is relative to, and copies nothing from there anyway.
    if (!registered || wasThere || isOnDisk(registered.url)) return
    try {
      submodule.source = await this.sourceOf(outer, registered.url, commit)
      submodule.isFromStore = await cloneFromStore(submodule.source, {
        gitDir: gitDirOf(outer, registered),
        drafts: draftsOf(outer),
        commit,
        shallow: registered.shallow,
        fetch: this.options.fetch,
      })
    } catch (error) {
      if (!(error instanceof RemoteFailure)) throw error
      throw new Failure(`Submodule ${submodule.path}: ${error.message}`)
    }
  }

  private async update(outer: Superproject, pathspecs: string[], submodules: Submodule[]): Promise<void> {
    const { depth } = this.options.fetch
    // A depth would cut the history that a submodule has already.
    const hasHistory = ({ path: file, wasThere }: Submodule): boolean => {
      const layout = wasThere && repositoryAt(path.join(outer.workTree, file))
      return Boolean(layout && !lstat(path.join(layout.commonDir, 'shallow')))
    }
    await this.gitIn(outer)
      .with({ config: [['checkout.workers', String(Math.min(cores, 8))]] })
      .run([
        'submodule',
        '--quiet',
        'update',
        '--force',
        `--jobs=${SUBMODULES_AT_ONCE}`,
        ...(depth === Infinity || submodules.some(hasHistory) ? [] : [`--depth=${depth}`]),
        ...(submodules.every(({ isFromStore }) => isFromStore) ? ['--no-fetch'] : []),
        '--',
        ...pathspecs,
      ])
  }

  private async finish(outer: Superproject, submodule: Submodule): Promise<void> {
    const { recursive, lfs, drop, fetch } = this.options
    const workTree = path.join(outer.workTree, submodule.path)
    const gitDir = lstat(path.join(workTree, '.git')) && repositoryAt(workTree)?.gitDir
    if (!gitDir) return
    const url = submodule.registered?.url ?? ConfigFile.of(gitDir).read().get('remote.origin.url') ?? ''
    const inner = { gitDir, workTree, url }
    const { wasThere, hadFiles, isFromStore, registered, commit } = submodule
    if (hadFiles) await dropUntracked(this.gitIn(inner), { drop, spare: [] })
    if (wasThere && fetch.depth === Infinity && !registered?.shallow && lstat(path.join(gitDir, 'shallow')))
      await this.gitIn(inner).run(['fetch', '--quiet', '--unshallow'])
    if (!wasThere && !isFromStore) await ConfigFile.of(gitDir).set(SUBMODULE_CONFIG)
    if (!wasThere) fs.writeFileSync(path.join(gitDir, SUBMODULE_BASE), `${commit}\n`)
    if (lfs) await this.pullLfs(inner, submodule.source)
    if (recursive) await this.run(inner, [])
  }

  /** Git has left pointers: its own checkout would not see the store's LFS objects. */
  private async pullLfs(inner: Superproject, source: SubmoduleSource | undefined): Promise<void> {
    await installLfs(this.gitIn(inner, true), inner.gitDir)
    if (!source) return void (await this.gitIn(inner, true).run(['lfs', 'pull']))
    const { store, remote } = source
    await store.lock('lfs', async () => {
      await remote.withRetries(() => withLfsObjectsOf(this.gitIn(inner, true), store).run(['lfs', 'pull']))
      linkLfsObjects(inner.gitDir, store.commonDir)
    })
  }
}

/** Git gives up on a submodule whose `.git` file leads to no repository. */
function dropDeadLinks(workTree: string, paths: string[]): void {
  const folder = new Folder(workTree)
  for (const file of paths.filter((each) => folder.stat(toBytePath(`${each}/.git`))?.isFile()))
    if (!repositoryAt(path.join(workTree, file))?.workTree) removeFile(path.join(workTree, file, '.git'))
}

function isOnDisk(url: string): boolean {
  return parseAddress(url).transport === 'local'
}

/** One name, so that the next run removes what a killed one left. */
function draftsOf({ gitDir }: Superproject): string {
  return path.join(gitDir, '.drafts')
}

function gitDirOf({ gitDir }: Superproject, { name }: Registered): string {
  return path.join(gitDir, 'modules', name)
}

/** A mistyped path must not pass for a worktree without submodules. */
async function requireMatches(git: Git, paths: string[]): Promise<void> {
  for (const pathspec of paths.filter((each) => !each.startsWith(':(exclude)'))) {
    if ((await readGitlinks(git, [pathspec])).size === 0)
      throw badInput(
        'submodule-paths',
        `${quoted(pathspec)} matches no submodule of ${git.cwd}. Give paths as 'git submodule status' shows them.`,
      )
  }
}

/** Deletes the files of those of `paths` that are no submodules any more, and with `all` of the others too. */
async function clearFolders(git: Git, paths: string[], all: boolean): Promise<void> {
  const folder = new Folder(git.cwd ?? '')
  const present = paths.filter((file) => folder.isRealFolder(toBytePath(file)))
  const gitlinks = present.length > 0 ? await readGitlinks(git) : new Map<string, string>()
  for (const file of present.filter((each) => all || !gitlinks.has(each))) {
    // Where the commit now has plain files under that path, only the link to the old repository must go.
    const isPlainNow =
      !gitlinks.has(file) && (await git.text(['--literal-pathspecs', 'ls-files', '--', file])) !== ''
    await deleteTree(path.join(folder.root, file, isPlainNow ? '.git' : ''))
    if (gitlinks.has(file)) makeFolder(path.join(folder.root, file))
  }
}

/** For a worktree that is to have no submodules. `before` are those that it had. */
export async function dropSubmodules(git: Git, gitDir: string, before: string[]): Promise<void> {
  await clearFolders(git, before, true)
  removeFolder(path.join(gitDir, 'modules'))
}

/** Checks out a worktree's submodules. Their relative URLs start from `url`, and `before` are those that it had. */
export async function checkOutSubmodules(
  worktree: Worktree,
  url: string,
  before: string[],
  options: SubmoduleOptions,
): Promise<void> {
  const { repository, gitDir, path: workTree } = worktree
  const { paths = [] } = options
  const git = repository.git.at(gitDir, workTree)
  await requireMatches(git, paths)
  if (!isMain(worktree)) await clearFolders(git, before, false)
  await new SubmoduleUpdate(repository, options)
    .run({ gitDir, workTree, url }, paths, isLinked(worktree) ? worktree : undefined)
    .catch((error: unknown) => {
      if (!(error instanceof GitError) || !error.message.startsWith('git submodule')) throw error
      const wayOut = `To do without a submodule, leave it out of ${mention('submodule-paths')}.`
      throw new Failure(`The submodules of ${workTree} were not checked out. ${wayOut} ${error.message}`, {
        cause: error,
      })
    })
}
