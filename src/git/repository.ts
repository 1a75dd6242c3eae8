import fs from 'node:fs'
import path from 'node:path'
import {
  digest,
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readLines,
  readText,
  removeFile,
} from '../system/fs/files.js'
import { lockHolder, withLock, type LockRequest } from '../system/fs/folder-lock.js'
import { isAtOrInside, realPath } from '../system/fs/paths.js'
import { refuseNewer } from '../system/fs/record-format.js'
import type { Log } from '../system/log.js'
import { identify, isProvablyAlive, processState } from '../system/process/processes.js'
import { mention } from '../system/text/input-names.js'
import { ConfigFile } from './config-file.js'
import { Config } from './config.js'
import { Git } from './git.js'
import type { Layout } from './layout.js'
import { awaitNamedLockFile, type LockFileScope } from './lock-files.js'
import { zeroOid, type HashName } from './objects.js'

/* The three kinds of repository, with their config, locks and scratch folders. */

export const STORE_VERSION = 1
const DAY_MS = 86_400_000

/**
 * Take them in this order: `create-*`, `job-*`, `worktree-*`, `seeds`, `fetch` or `lfs`, `bookkeeping`, `backups`.
 * `bookkeeping` guards what git shares between worktrees (refs, config, the worktree list), for instants.
 */
export type LockName =
  'seeds' | 'fetch' | 'lfs' | 'bookkeeping' | 'backups' | `${'worktree' | 'create' | 'job'}-${string}`

declare const HELD: unique symbol

/** A repository on which this process holds the named locks. Only `lock` gives one. */
export type Holding<Name extends LockName, Kind extends Repository = Repository> = Kind & {
  readonly [HELD]: Record<Name, true>
}

/** Where a job repository is on its store's list. */
export interface StoreEntry {
  id: string
  store: Store
  /** Holds its record, and the repository itself while that is bare. */
  folder: string
}

const suspects = new Set<Repository>()

/** The repositories in which git has failed with words that sound like damage since the last call. */
export function takeSuspects(): Repository[] {
  const found = [...suspects]
  suspects.clear()
  return found
}

export function refuseNewerStore(config: Config, gitDir: string): void {
  const version = Number(config.get('worktreeaction.store'))
  refuseNewer(`The store ${gitDir}`, version, STORE_VERSION, `use another ${mention('store')}`)
}

/** Names the process table that we see: one for a host, one for each container. */
function placeKey(): string {
  const { host, namespace } = identify()
  return digest(`${host} ${namespace}`, 8)
}

/** A scratch path is named for its maker. Age decides only where we cannot see whether that still runs. */
export function isAbandonedScratch(file: string, changedAt = Date.now()): boolean {
  const [place, pid] = path.basename(file).split('-')
  const maker =
    place === placeKey()
      ? { ...identify(), pid: Number(pid), started: undefined, seen: changedAt }
      : undefined
  if (maker && processState(maker) === 'dead') return true
  return Date.now() - changedAt > DAY_MS && !isProvablyAlive(maker)
}

/** What the three kinds have in common: a git folder, its config and its locks. */
abstract class AnyRepository {
  readonly log: Log
  private opened?: { config: Config; git: Git }

  /** The repository that holds this one's backups, locks and caches. */
  abstract readonly home: Home
  /** Undefined for a bare repository. */
  abstract readonly mainWorktree: string | undefined

  constructor(
    public layout: Layout,
    readonly locking: LockRequest,
  ) {
    this.log = locking.log
  }

  get commonDir(): string {
    return this.layout.commonDir
  }

  get objectsDir(): string {
    return path.join(this.commonDir, 'objects')
  }

  /** Holds the scratch folders. */
  protected get scratchHome(): string {
    return this.stateDir
  }

  /** Our own files: locks, scratch folders, markers. */
  get stateDir(): string {
    return path.join(this.home.commonDir, 'worktree-action')
  }

  get lockFiles(): LockFileScope {
    return {
      ...this.locking,
      commonDir: this.commonDir,
      hasHiddenJobs: () => this.hasHiddenJobs(),
      isOurs: () => this.home.kind === 'store',
    }
  }

  /** Read on first use, so that listing the repositories of many jobs starts no process. */
  get config(): Config {
    return (this.opened ??= this.open()).config
  }

  get git(): Git {
    return (this.opened ??= this.open()).git
  }

  private open(): { config: Config; git: Git } {
    const ownFolders = [this.commonDir, this.home.commonDir, this.scratchHome]
    // This git is also pointed at other repositories, such as one that a job's step made in its worktree.
    const onSuspicion = (gitDir: string): void => {
      if (ownFolders.some((folder) => isAtOrInside(gitDir, folder)))
        suspects.add(this as AnyRepository as Repository)
    }
    const config = this.readConfig(new Git({ onSuspicion }).at(this.commonDir))
    refuseNewerStore(config, this.commonDir)
    // `core.hooksPath` does not stop the hooks that newer git takes from config.
    const hooksOff = config.names('hook', 'command').map((name) => [`hook.${name}.enabled`, 'false'] as const)
    const git = new Git({
      config: hooksOff,
      onSuspicion,
      awaitLock: (file) => awaitNamedLockFile(file, this.lockFiles),
    })
    return { config, git: git.at(this.commonDir) }
  }

  protected readConfig(git: Git): Config {
    return Config.read(git)
  }

  /** Forgets the config that was read. */
  reopen(): void {
    this.opened = undefined
  }

  get hash(): HashName {
    return this.config.hash
  }

  get zero(): string {
    return zeroOid(this.hash)
  }

  get usesReftable(): boolean {
    return (
      lstat(path.join(this.commonDir, 'reftable')) !== undefined &&
      this.config.get('extensions.refstorage') === 'reftable'
    )
  }

  get isPartial(): boolean {
    return this.config.isPartial
  }

  /** The commits whose parents are cut off. */
  shallowCommits(): Set<string> {
    return new Set(readLines(path.join(this.commonDir, 'shallow')))
  }

  lock<Name extends LockName, T>(
    name: Name,
    work: (locked: this & { readonly [HELD]: Record<Name, true> }) => T | Promise<T>,
    timeoutSeconds = this.locking.timeoutSeconds,
  ): Promise<T> {
    const file = path.join(this.stateDir, 'locks', this.lockFileName(name))
    return withLock(file, { ...this.locking, timeoutSeconds }, () => work(this as Parameters<typeof work>[0]))
  }

  /** Whether a live process holds this lock now. It writes nothing. */
  isHeld(name: LockName): boolean {
    return lockHolder(path.join(this.stateDir, 'locks', this.lockFileName(name))) !== undefined
  }

  protected lockFileName(name: LockName): string {
    return name
  }

  /** The locks with this prefix that a live process holds now. */
  heldLocks(prefix: 'worktree-' | 'create-' | 'job-' | 'fetch'): LockName[] {
    const folder = path.join(this.stateDir, 'locks')
    const isHeld = (name: string): boolean =>
      !name.endsWith('.draft') &&
      !name.startsWith('fetch@') &&
      lockHolder(path.join(folder, name)) !== undefined
    return listFolder(folder).filter((name): name is LockName => name.startsWith(prefix) && isHeld(name))
  }

  /** Sets shared config, if it differs. */
  async configure(values: Record<string, string>): Promise<void> {
    const lowerCased = (key: string): string => key.replace(/^[^.]+|[^.]+$/g, (part) => part.toLowerCase())
    const pending = (): [string, string][] =>
      Object.entries(values).filter(([key, value]) => this.config.get(lowerCased(key)) !== value)
    if (pending().length === 0) return
    await this.lock('bookkeeping', async () => {
      for (const [key, value] of pending()) {
        await ConfigFile.of(this.commonDir, this.lockFiles).set([[key, value]])
        this.config.remember(lowerCased(key), value)
      }
    })
  }

  /** An unused path on the file system of the repository's home. What a killed process leaves there is swept later. */
  scratchPath(): string {
    return path.join(
      makeFolder(path.join(this.scratchHome, 'tmp')),
      `${placeKey()}-${process.pid}-${randomId()}`,
    )
  }

  /** The same, for what is renamed into or out of this very git folder. */
  scratchPathHere(): string {
    return this.scratchPath()
  }

  abandonedScratch(): string[] {
    const inFolder = (name: string): string[] =>
      listFolder(path.join(this.stateDir, name)).map((entry) => path.join(this.stateDir, name, entry))
    const drafts = inFolder('locks').filter((file) => file.endsWith('.draft'))
    return [...inFolder('tmp'), ...drafts].filter((file) => isAbandonedScratch(file, lstat(file)?.ctimeMs))
  }

  /** Leaves word that jobs run here, for those in other containers who cannot see our processes. */
  announcePresence(): void {
    const places = makeFolder(path.join(this.stateDir, 'places'))
    fs.writeFileSync(path.join(places, placeKey()), identify().boot ?? '')
  }

  private hasHiddenJobs(): boolean {
    const places = path.join(this.stateDir, 'places')
    return listFolder(places).some((place) => {
      const file = path.join(places, place)
      if (Date.now() - (lstat(file)?.mtimeMs ?? 0) > DAY_MS) removeFile(file)
      return place !== placeKey() && readText(file) === (identify().boot ?? '')
    })
  }
}

const storeConfigs = new Map<string, Config>()

/** A bare repository that we made, and that only our code writes to. Only there do we drop refs and collect garbage. */
export class Store extends AnyRepository {
  readonly kind = 'store'
  readonly entry = undefined
  readonly home: Store = this
  readonly mainWorktree = undefined

  /** A submodule's store is given its `owner`, for a shorter scratch folder: Windows limits a git folder's path to 220 characters. */
  constructor(
    layout: Layout,
    locking: LockRequest,
    private readonly owner?: Repository,
  ) {
    super(layout, locking)
  }

  protected override get scratchHome(): string {
    return (this.owner ?? this).stateDir
  }

  /** One command opens a store many times. Git is asked again only if the file has changed. */
  protected override readConfig(git: Git): Config {
    const key = `${this.commonDir}\0${readText(path.join(this.commonDir, 'config'))}`
    const config = storeConfigs.get(key) ?? Config.read(git)
    storeConfigs.set(key, config)
    return config.asRead()
  }
}

/** One CI job's own repository, filled from a store. The job's steps may do anything to it. */
export class JobRepository extends AnyRepository {
  readonly kind = 'job'
  readonly home: Store

  constructor(
    layout: Layout,
    readonly entry: StoreEntry,
  ) {
    super(layout, entry.store.locking)
    this.home = entry.store
  }

  get mainWorktree(): string | undefined {
    return path.basename(this.commonDir) === '.git' ? path.dirname(this.commonDir) : undefined
  }

  /** Follows the git folder to where it is now. */
  movedTo(commonDir: string): void {
    this.layout = { gitDir: commonDir, commonDir }
    this.reopen()
  }

  /** It may be on another mount than its store. */
  override scratchPathHere(): string {
    return path.join(this.commonDir, `.draft-${randomId()}`)
  }

  /** Its locks are in its store, where prune sees them, and stay put when it moves. */
  protected override lockFileName(name: LockName): string {
    return /^(worktree-|bookkeeping|fetch)/.test(name) ? `${name}@${this.entry.id}` : name
  }
}

/** A repository that a person or another tool made. We add worktrees to it, and share it as git does. */
export class UserClone extends AnyRepository {
  readonly kind = 'user-clone'
  readonly entry = undefined
  readonly home: UserClone = this

  get mainWorktree(): string | undefined {
    if (this.config.isTrue('core.bare')) return undefined
    const configured = this.config.get('core.worktree')
    if (configured) return realPath(path.resolve(this.commonDir, configured))
    if (path.basename(this.commonDir) === '.git') return path.dirname(this.commonDir)
    return this.layout.gitDir === this.commonDir ? this.layout.workTree : undefined
  }
}

export type Repository = Store | JobRepository | UserClone

/** A repository that keeps its own backups. */
export type Home = Store | UserClone

/** Tells a store from a user's clone. The text of the config spares a process where it leaves no doubt. */
export function openHome(layout: Layout, locking: LockRequest): Home {
  const text = readText(path.join(layout.commonDir, 'config')) ?? ''
  const clone = new UserClone(layout, locking)
  const isStore =
    text.includes(`[worktreeAction]\n\tstore = ${STORE_VERSION}\n`) ||
    (/worktreeaction/i.test(text) && clone.config.get('worktreeaction.store') !== undefined)
  return isStore ? new Store(layout, locking) : clone
}
