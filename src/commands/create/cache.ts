import type { HashName } from '../../git/objects.js'
import { sizeOfPacks } from '../../git/packs.js'
import type { Repository } from '../../git/repository.js'
import { laterInputs } from '../../options/effects.js'
import type { Options } from '../../options/table.js'
import type { Credentials } from '../../remote/credentials.js'
import { sameRepository } from '../../remote/url.js'
import type { Source } from '../../repository/source.js'
import {
  CACHE_VERSION,
  contentSize,
  fillFromCache,
  packsSeenFrom,
  readCacheEntry,
  writeCacheEntry,
  type CacheService,
} from '../../store/cache-entry.js'
import { downloadedBytes, hasObjects } from '../../store/download.js'
import type { LinkedObjects } from '../../store/fetch.js'
import { createStore, openStore, storePath } from '../../store/store.js'
import { Failure, messageOf } from '../../system/errors.js'
import { deleteSmallTree } from '../../system/fs/delete-tree.js'
import { digest } from '../../system/fs/files.js'
import type { Log } from '../../system/log.js'
import { cancellation } from '../../system/process/cancellation.js'
import { formatSize } from '../../system/text/text.js'
import { moduleCaches } from '../../worktree/submodules/caches.js'

/* `cache`: carries a store's objects between throwaway machines. Any trouble with it is a warning and a plain fetch. */

/** An entry is saved again once this much is new: a share of it, and at least some bytes. */
const WORTH_SAVING = { share: 0.05, bytes: 256 * 1024 }

export interface CacheRequest {
  options: Options
  /** Undefined where the runner offers none. */
  service?: CacheService
  /** The workflow's own repository. */
  jobUrl?: string
  /** Names this attempt of this run. */
  run: string
  filter?: string
  /** What the step has given to repositories from stores so far. */
  linkedObjects: LinkedObjects[]
  credentials: Credentials
  log: Log
}

/** What a restore found, for the decision to save. */
export interface CacheUse {
  prefix: string
  /** The entry that ours would follow. */
  key?: string
  restoredBytes: number
}

/** Why this step cannot use the cache, if it cannot. */
function obstacle(request: CacheRequest, repository: Repository, { remotes }: Source): string | undefined {
  const { options, service, jobUrl } = request
  if (repository.kind !== 'job')
    return `the worktrees belong to the clone at ${repository.commonDir}, not to a store`
  if (!service) return 'this runner offers no cache service'
  if (options.cache !== 'any' && !(jobUrl && sameRepository(remotes[0]?.url ?? '', jobUrl)))
    return "this is not the workflow's repository, and pull requests from forks can read a cache. If they may read this one too, set 'cache: any'"
  return undefined
}

/** Entries are told apart by all that decides which objects a job wants, except the commit. */
export function keyPrefixOf(
  request: Pick<CacheRequest, 'options' | 'filter'>,
  hash: HashName,
  url: string,
): string {
  const {
    cache,
    fetchDepth,
    fetchTags,
    sparseCheckout,
    submodules,
    submodulePaths,
    lfs,
    lfsInclude,
    lfsExclude,
  } = request.options
  const chosen = [submodulePaths, lfsInclude, lfsExclude]
  const shape = [
    storePath('', url),
    hash,
    cache,
    fetchDepth,
    fetchTags,
    request.filter,
    sparseCheckout,
    submodules,
    lfs,
    // Only where one is set, so that earlier entries still match.
    ...(chosen.some(Boolean) ? chosen : []),
    ...laterInputs('objects', request.options),
  ]
  return `worktree-action-${CACHE_VERSION}-${digest(JSON.stringify(shape))}-`
}

async function fillStores(store: Repository, folder: string): Promise<number> {
  let restored = 0
  for (const [position, [cached, own]] of readCacheEntry(folder).entries()) {
    const gitDir = storePath(moduleCaches(store), cached.url)
    const target =
      position === 0
        ? store
        : (openStore(gitDir, store.locking, store) ??
          (await createStore(gitDir, cached, store.locking, store)))
    if (await fillFromCache(target, cached, own)) restored += contentSize(target)
  }
  return restored
}

/** Fills an empty store from the cache. Undefined if the cache plays no part in this step. */
export async function restoreCache(
  request: CacheRequest,
  repository: Repository,
  source: Source,
): Promise<CacheUse | undefined> {
  const { options, service, log } = request
  const store = repository.home
  if (options.cache === 'false') return undefined
  const why = obstacle(request, repository, source)
  if (why) log.warn(`The cache is not used: ${why}.`)
  if (why || !service || hasObjects(store)) return undefined
  const prefix = keyPrefixOf(request, store.hash, source.remotes[0]?.url ?? '')
  const scratch = store.scratchPath()
  const use: CacheUse = { prefix, restoredBytes: 0 }
  try {
    const { key, folder, trouble } = await service.restore(prefix, scratch, options.cacheTimeout)
    use.key = key
    if (trouble) throw new Failure(trouble)
    if (folder) use.restoredBytes = await fillStores(store, folder)
  } catch (error) {
    cancellation.throwIfAborted()
    log.warn(`The cache was not restored, so everything is fetched. ${messageOf(error)}`)
  } finally {
    await deleteSmallTree(scratch)
  }
  return use
}

/** A pull request's job can read the cache. Of submodules, it may see those that its own token could fetch. */
function mayCacheSubmodule({ options, credentials }: CacheRequest, url: string): boolean {
  const isOnServer =
    credentials.hasTokenFor(url) || credentials.sshRewrites().some(([, prefix]) => url.startsWith(prefix))
  return options.cache === 'any' || (isOnServer && options.token === options.workflowToken && !options.sshKey)
}

export async function saveCache(
  request: CacheRequest,
  repository: Repository,
  { prefix, key, restoredBytes }: CacheUse,
): Promise<void> {
  const { options, service, linkedObjects, log } = request
  const ofJob = linkedObjects.filter(({ target }) => target === repository)
  const ofSubmodules = linkedObjects.filter(
    ({ target, remote }) => target !== repository && mayCacheSubmodule(request, remote.url),
  )
  const repositories = [
    ofJob,
    ...[...new Map(ofSubmodules.map((each) => [each.store.commonDir, [each]])).values()],
  ]
  if (!service || ofJob.length === 0 || !ofJob.every(({ isPublic }) => isPublic)) return
  const size = repositories.reduce((sum, [first]) => sum + (first ? contentSize(first.store) : 0), 0)
  if (
    restoredBytes > 0 &&
    size - restoredBytes < Math.max(WORTH_SAVING.bytes, WORTH_SAVING.share * restoredBytes)
  )
    return
  const scratch = repository.scratchPath()
  try {
    // The jobs of one run that started from one entry name its successor alike, so only the first saves it.
    // Other runs must not: a key stays taken if its upload was cancelled, or if the default branch has it.
    const { saved, trouble } = await service.save(
      prefix + digest(`${key ?? 'first'} ${request.run}`),
      scratch,
      options.cacheTimeout,
      (folder) => writeCacheEntry(folder, repositories, options.fetchDepth === 0),
    )
    if (trouble) throw new Failure(trouble)
    log.info(
      saved
        ? `Saved ${formatSize(size)} of objects in the cache`
        : 'Another job of this run saves these objects in the cache',
    )
  } catch (error) {
    cancellation.throwIfAborted()
    log.warn(`The cache was not saved. ${messageOf(error)}`)
  } finally {
    await deleteSmallTree(scratch)
  }
}

/** One line on where the objects came from, and what that saved. */
export function sayWhereObjectsCameFrom(
  { linkedObjects, log }: CacheRequest,
  cache: CacheUse | undefined,
): void {
  const gitDirs = new Set(linkedObjects.map(({ target }) => target.commonDir))
  const total = sizeOfPacks([...gitDirs].flatMap(packsSeenFrom))
  const fetched = downloadedBytes()
  if (total === 0) return
  if (fetched >= total) return log.info(`Objects: ${formatSize(fetched)} from the remote`)
  const source = cache?.restoredBytes ? 'the cache' : 'the store'
  const share = Math.floor((100 * (total - fetched)) / total)
  log.info(
    `Objects: ${formatSize(total - fetched)} from ${source} and ${formatSize(fetched)} from the remote, which saved ${share}% of the download`,
  )
}
