import { sizeOfPacks } from '../../git/packs.js'
import type { Repository } from '../../git/repository.js'
import { jobSource } from '../../job/ci.js'
import { sameRepository } from '../../remote/url.js'
import type { Source } from '../../repository/source.js'
import {
  CACHE_VERSION,
  contentSize,
  fillFromCache,
  packsSeenFrom,
  readCacheEntry,
  writeCacheEntry,
} from '../../store/cache-entry.js'
import { downloadedBytes, hasObjects } from '../../store/download.js'
import { createStore, openStore, storePath } from '../../store/store.js'
import { cancellation } from '../../system/cancellation.js'
import { deleteSmallTree } from '../../system/delete-tree.js'
import { Failure, messageOf } from '../../system/errors.js'
import { digest } from '../../system/files.js'
import { formatSize } from '../../system/text.js'
import { moduleCaches } from '../../worktree/submodules/caches.js'
import type { Context } from '../shared/context.js'
import { fetchOptionsOf } from './provision.js'

/* `cache`: carries a store's objects between throwaway machines. Any trouble with it is a warning and a plain fetch. */

/** An entry is saved again once this much is new: a share of it, and at least some bytes. */
const WORTH_SAVING = { share: 0.05, bytes: 256 * 1024 }

/** What a restore found, for the decision to save. */
export interface CacheUse {
  prefix: string
  /** The entry that ours would follow. */
  key?: string
  restoredBytes: number
}

/** Why this step cannot use the cache, if it cannot. */
function obstacle(context: Context, repository: Repository, { remotes }: Source): string | undefined {
  const { host, options } = context
  const { jobUrl } = jobSource(host, options)
  if (!repository.entry) return `the worktrees attach to the clone at ${repository.commonDir}, not to a store`
  if (!host.cache) return 'this runner offers no cache service'
  if (options.cache !== 'any' && !(jobUrl && sameRepository(remotes[0]?.url ?? '', jobUrl)))
    return "this is not the workflow's repository, and pull requests from forks can read a cache. Set 'cache: any' if they may"
  return undefined
}

/** Entries are told apart by all that decides which objects a job wants, except the commit. */
function prefixFor(context: Context, store: Repository, url: string): string {
  const { cache, fetchDepth, fetchTags, sparseCheckout, submodules, lfs } = context.options
  const shape = [
    storePath('', url),
    store.hash,
    cache,
    fetchDepth,
    fetchTags,
    fetchOptionsOf(context).filter,
    sparseCheckout,
    submodules,
    lfs,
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
  context: Context,
  repository: Repository,
  source: Source,
): Promise<CacheUse | undefined> {
  const { options, host, log } = context
  const store = repository.home
  if (options.cache === 'false') return undefined
  const why = obstacle(context, repository, source)
  if (why) log.warn(`The cache is not used: ${why}.`)
  if (why || !host.cache || hasObjects(store)) return undefined
  const prefix = prefixFor(context, store, source.remotes[0]?.url ?? '')
  const scratch = store.scratchPath()
  const use: CacheUse = { prefix, restoredBytes: 0 }
  try {
    const { key, folder, trouble } = await host.cache.restore(prefix, scratch, options.cacheTimeout)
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
function mayCacheSubmodule({ options, credentials }: Context, url: string): boolean {
  const isOnServer =
    credentials.hasTokenFor(url) || credentials.sshRewrites().some(([, prefix]) => url.startsWith(prefix))
  return options.cache === 'any' || (isOnServer && options.token === options.workflowToken && !options.sshKey)
}

export async function saveCache(
  context: Context,
  repository: Repository,
  { prefix, key, restoredBytes }: CacheUse,
): Promise<void> {
  const { options, host, supplied, log } = context
  const ofJob = supplied.filter(({ target }) => target === repository)
  const ofSubmodules = supplied.filter(
    ({ target, remote }) => target !== repository && mayCacheSubmodule(context, remote.url),
  )
  const repositories = [
    ofJob,
    ...[...new Map(ofSubmodules.map((each) => [each.store.commonDir, [each]])).values()],
  ]
  if (!host.cache || ofJob.length === 0 || !ofJob.every(({ isPublic }) => isPublic)) return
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
    const { GITHUB_RUN_ID, GITHUB_RUN_ATTEMPT } = host.env
    const { saved, trouble } = await host.cache.save(
      prefix + digest(`${key ?? 'first'} ${GITHUB_RUN_ID} ${GITHUB_RUN_ATTEMPT}`),
      scratch,
      options.cacheTimeout,
      (folder) => writeCacheEntry(folder, repositories, options.fetchDepth === 0),
    )
    if (trouble) throw new Failure(trouble)
    log.info(
      saved
        ? `Saved ${formatSize(size)} of objects in the cache`
        : 'Another job of this run has taken on saving these objects in the cache',
    )
  } catch (error) {
    cancellation.throwIfAborted()
    log.warn(`The cache was not saved. ${messageOf(error)}`)
  } finally {
    await deleteSmallTree(scratch)
  }
}

/** One line on where the objects came from, and what that saved. */
export function describeOrigins({ supplied }: Context, cache: CacheUse | undefined): string | undefined {
  const gitDirs = new Set(supplied.map(({ target }) => target.commonDir))
  const total = sizeOfPacks([...gitDirs].flatMap(packsSeenFrom))
  const fetched = downloadedBytes()
  if (total === 0) return undefined
  if (fetched >= total) return `Objects: ${formatSize(fetched)} from the remote`
  const source = cache?.restoredBytes ? 'the cache' : 'the store'
  const share = Math.floor((100 * (total - fetched)) / total)
  return `Objects: ${formatSize(total - fetched)} from ${source} and ${formatSize(fetched)} from the remote, which saved ${share}% of the download`
}
