import fs from 'node:fs'
import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import { Git } from '../git/git.js'
import { repositoryAt } from '../git/layout.js'
import type { HashName } from '../git/objects.js'
import type { ConfigEntry } from '../git/program.js'
import { Store, STORE_VERSION, type Repository } from '../git/repository.js'
import { parseAddress, withoutCredentials } from '../remote/url.js'
import { Failure } from '../system/errors.js'
import { digest, listFolder, lstat, makeFolder, randomId, removeFolder, rename } from '../system/fs/files.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { closeToOthers, makeStoreFolder } from './store-access.js'

/** Left on an unborn `main`, HEAD would follow whichever worktree makes that branch. */
export const BARE_HEAD = 'ref: refs/heads/worktree-action-store\n'
const DRAFT_NAME = /^\.draft-[0-9a-f]{8}$/
const DRAFT_LIFETIME_MS = 3_600_000

/** Where the bare repository for `url` lives below a store folder. Stored data depends on this name. */
export function storePath(folder: string, url: string): string {
  const address = parseAddress(url)
  const name = address.transport === 'local' ? address.path : address.path.toLowerCase()
  const label = path
    .basename(name)
    .replace(/[^\w-]+/g, '-')
    .slice(0, 24)
  return path.join(
    folder,
    `${label}-${digest(`${address.transport} ${address.host} ${address.port} ${name}`, 10)}.git`,
  )
}

export function openStore(gitDir: string, locking: LockRequest, owner?: Repository): Store | undefined {
  const layout = repositoryAt(gitDir)
  return layout && new Store(layout, locking, owner)
}

export interface NewStore {
  url: string
  hash: HashName
  /** Makes it a partial clone. */
  filter?: string
}

export function originConfig(url: string, filter?: string): ConfigEntry[] {
  const entries: ConfigEntry[] = [
    ['remote.origin.url', withoutCredentials(url)],
    ['remote.origin.fetch', '+refs/heads/*:refs/remotes/origin/*'],
  ]
  if (filter) entries.push(['remote.origin.promisor', 'true'], ['remote.origin.partialclonefilter', filter])
  return entries
}

export function storeConfig({ url, filter }: Omit<NewStore, 'hash'>): ConfigEntry[] {
  return [
    ['worktreeAction.store', String(STORE_VERSION)],
    // Only `prune` may collect garbage or drop worktrees: git would take a container's for deleted.
    ['gc.auto', '0'],
    ['gc.worktreePruneExpire', 'never'],
    ['maintenance.auto', 'false'],
    ...originConfig(url, filter),
  ]
}

/** Makes a bare repository whose refs are files, and sets `config` in it. */
export async function initBare(
  gitDir: string,
  { hash, config, template }: { hash: HashName; config: ConfigEntry[]; template: boolean },
): Promise<void> {
  const git = new Git({ cwd: makeFolder(gitDir), env: { GIT_DEFAULT_REF_FORMAT: 'files' } })
  await git.run([
    'init',
    '--quiet',
    '--bare',
    ...(template ? [] : ['--template=']),
    `--object-format=${hash}`,
    gitDir,
  ])
  await ConfigFile.of(gitDir).set(config)
  fs.writeFileSync(path.join(gitDir, 'HEAD'), BARE_HEAD)
}

/** An unused path in the folder of stores. What a killed run leaves there goes when the next store is made. */
export function draftBeside(gitDir: string): string {
  return path.join(path.dirname(gitDir), `.draft-${randomId()}`)
}

/** Builds the store aside and renames it into place, so the first job wins and none sees half of one. */
export async function createStore(
  gitDir: string,
  store: NewStore,
  locking: LockRequest,
  owner?: Repository,
): Promise<Store> {
  const folder = path.dirname(gitDir)
  makeStoreFolder(folder)
  for (const entry of listFolder(folder).filter((name) => DRAFT_NAME.test(name))) {
    const age = Date.now() - (lstat(path.join(folder, entry))?.mtimeMs ?? Date.now())
    if (age > DRAFT_LIFETIME_MS) removeFolder(path.join(folder, entry))
  }
  const draft = draftBeside(gitDir)
  try {
    await initBare(draft, { hash: store.hash, config: storeConfig(store), template: false })
    // A submodule's store lies in a closed folder of its owner.
    if (!owner) closeToOthers(draft)
    rename(draft, gitDir)
  } catch (error) {
    removeFolder(draft)
    if (!lstat(gitDir)) throw error
  }
  const repository = openStore(gitDir, locking, owner)
  if (!repository)
    throw new Failure(`${gitDir} is in the way of the store and is not a git repository. Move it away.`)
  return repository
}

/** The folder below `root` for the stores that only this runner uses. */
export const PRIVATE_STORES = '.stores'

export function isPrivateStore({ commonDir }: Repository): boolean {
  return path.basename(path.dirname(commonDir)) === PRIVATE_STORES
}
