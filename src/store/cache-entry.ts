import path from 'node:path'
import { linesOf } from '../git/git.js'
import { isWholePack } from '../git/integrity.js'
import { isOid, zeroOid, type HashName } from '../git/objects.js'
import { linkOrCopy, packFolder, packsIn, placePack, sizeOfPacks } from '../git/packs.js'
import { isValidRefName } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import { withoutCredentials } from '../remote/url.js'
import { Failure } from '../system/errors.js'
import { bytes } from '../system/fs/byte-path.js'
import { listFolder, lstat, readLines, writeAtomically } from '../system/fs/files.js'
import { realPath } from '../system/fs/paths.js'
import { RecordFormat } from '../system/fs/record-format.js'
import { Folder } from '../system/fs/walk.js'
import { hasObjects } from './download.js'
import type { LinkedObjects } from './fetch.js'
import { renewKeepRefs } from './keep-refs.js'
import { linkLfsObjects } from './lfs.js'
import { changeBoundary } from './shallow.js'
import { saveSharedPack } from './shared-packs.js'
import { localCopyOf } from './tracking.js'

/* What goes into the CI system's cache: packs and LFS objects of remotes, and the tips that they hold. */

export const CACHE_VERSION = 1
const CONTENTS = 'contents.json'
const COPY_OF_REMOTE = /^refs\/(remotes\/origin|tags)\//

/** The CI system's cache, as a side offers it. */
export interface CacheService {
  /** Downloads the newest entry whose key starts with `prefix` into a new folder below `scratch`. */
  restore(
    prefix: string,
    scratch: string,
    timeoutSeconds: number,
  ): Promise<{ key?: string; folder?: string; trouble?: string }>
  /** Saves what `write` puts into a folder, unless another job has taken the key. */
  save(
    key: string,
    scratch: string,
    timeoutSeconds: number,
    write: (folder: string) => void,
  ): Promise<{ saved: boolean; trouble?: string }>
}

/** A folder of the entry, for one remote. */
export interface CachedRepository {
  url: string
  hash: HashName
  /** Object ids by the name of our copy of the remote's ref. */
  refs: Record<string, string>
  /** The commits that jobs asked for. */
  commits: string[]
  shallow: string[]
  partial: boolean
  /** It has all of the remote's branches and tags, with all their history. */
  isEverything: boolean
  /** The size of each pack file, by name. */
  files: Record<string, number>
}

const cacheContents = new RecordFormat<{ repositories: CachedRepository[] }>(CACHE_VERSION, (contents) =>
  Array.isArray(contents.repositories),
)

/** A repository's own packs, and those of its alternate. */
export function packsSeenFrom(gitDir: string): string[] {
  const objectsDir = path.join(gitDir, 'objects')
  return [objectsDir, ...readLines(path.join(objectsDir, 'info', 'alternates'))].flatMap((folder) =>
    packsIn(packFolder(folder)),
  )
}

/** Lays an entry out in `folder`, from repositories that have just been filled. Each list is what one of them was given. */
export function writeCacheEntry(
  folder: string,
  repositories: LinkedObjects[][],
  isEverything: boolean,
): void {
  const contents = repositories.map((supplies, position): CachedRepository => {
    const { store, remote, target } = supplies[0] as LinkedObjects
    const wants = supplies.flatMap((linkRequest) => linkRequest.wants)
    const own = path.join(folder, String(position))
    for (const pack of packsSeenFrom(target.commonDir))
      placePack(pack, packFolder(own), [], (from, to) => linkOrCopy(realPath(from), to))
    linkLfsObjects(target.commonDir, own)
    const shallow = readLines(path.join(target.commonDir, 'shallow'))
    return {
      url: withoutCredentials(remote.url),
      hash: store.hash,
      refs: Object.fromEntries(
        wants.flatMap(({ fullRef, oid }) =>
          [localCopyOf(fullRef, remote) ?? []].flat().map((ref) => [ref, oid]),
        ),
      ),
      commits: [...new Set(wants.filter((want) => want.checkedOut).map((want) => want.commit))],
      shallow,
      partial: store.isPartial,
      isEverything: isEverything && shallow.length === 0,
      files: Object.fromEntries(
        listFolder(packFolder(own)).map((name) => [name, lstat(path.join(packFolder(own), name))?.size ?? 0]),
      ),
    }
  })
  cacheContents.write(path.join(folder, CONTENTS), { repositories: contents })
}

function isValid(cached: CachedRepository, own: string): boolean {
  const { url, hash, refs, commits, shallow, files } = cached
  const hasFiles = Object.entries(files).every(([name, size]) => {
    const stats = /^pack-[0-9a-f]+\.(pack|idx)$/.test(name)
      ? lstat(path.join(packFolder(own), name))
      : undefined
    return stats?.isFile() && stats.size === size
  })
  return (
    typeof url === 'string' &&
    ['sha1', 'sha256'].includes(hash) &&
    Object.keys(refs).every((ref) => COPY_OF_REMOTE.test(ref) && isValidRefName(ref)) &&
    [...Object.values(refs), ...commits, ...shallow].every(isOid) &&
    hasFiles &&
    packsIn(packFolder(own)).every(
      (pack) => `${path.basename(pack)}.pack` in files && isWholePack(pack, zeroOid(hash).length / 2),
    )
  )
}

/** The repositories of a downloaded entry, each with its folder. Throws if any of it is damaged. */
export function readCacheEntry(folder: string): [CachedRepository, string][] {
  const contents = cacheContents.readOrRefuse(path.join(folder, CONTENTS), 'It')
  const entries = (contents?.repositories ?? []).map((cached, n): [CachedRepository, string] => [
    cached,
    path.join(folder, String(n)),
  ])
  if (entries.length === 0 || !entries.every(([cached, own]) => isValid(cached, own)))
    throw new Failure('Its content is damaged.')
  return entries
}

/** Puts a cached repository into a store that has no objects yet. Returns whether it had none. */
export function fillFromCache(
  store: Repository,
  cached: Omit<CachedRepository, 'url' | 'files'>,
  own: string,
): Promise<boolean> {
  const fill = async (locked: Holding<'seeds'>): Promise<boolean> => {
    if (hasObjects(store) || store.hash !== cached.hash || store.isPartial !== cached.partial) return false
    await changeBoundary(store, { added: cached.shallow })
    const packs = packsIn(packFolder(own))
    for (const pack of packs)
      placePack(pack, packFolder(store.objectsDir), cached.partial ? ['promisor'] : [])
    linkLfsObjects(own, store.commonDir)
    const refs = [...Object.entries(cached.refs), ...renewKeepRefs(new Map(), cached.commits).updates]
    writeAtomically(
      path.join(store.commonDir, 'packed-refs'),
      linesOf(refs.map(([ref, oid]) => `${oid} ${ref}`)),
    )
    const tips = [...new Set(refs.map(([, oid]) => oid))]
    if (cached.isEverything) saveSharedPack(locked, { kind: 'history', tips, partial: cached.partial }, packs)
    return true
  }
  return store.lock('seeds', (locked) => locked.lock('fetch', fill))
}

/** The size of a store's packs and LFS objects. */
export function contentSize({ commonDir, objectsDir }: Repository): number {
  let size = sizeOfPacks(packsIn(packFolder(objectsDir)))
  if (lstat(path.join(commonDir, 'lfs', 'objects')))
    new Folder(commonDir).walk(
      bytes`lfs/objects`,
      (_, stats) => void (size += stats.isFile() ? stats.size : 0),
    )
  return size
}
