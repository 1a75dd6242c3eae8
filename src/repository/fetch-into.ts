import path from 'node:path'
import { linesOf } from '../git/git.js'
import { packFolder, packsIn, placePack } from '../git/packs.js'
import { isValidRefName, readRefs } from '../git/refs.js'
import type { JobRepository, Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { countDownload, hasObjects } from '../store/download.js'
import {
  fetchRefs,
  fetchWants,
  fillGaps,
  listWants,
  wantOf,
  wholeCommits,
  type FetchOptions,
  type Wanted,
} from '../store/fetch.js'
import { linkObjects, type LinkRequest } from '../store/link-objects.js'
import { gapsFor } from '../store/partial.js'
import { changeBoundary, outsideHistory, reachOf, type Reach } from '../store/shallow.js'
import { localCopyOf, recordWants, withoutCaseTwins, type Want } from '../store/tracking.js'
import { lstat, writeAtomically } from '../system/fs/files.js'
import { alternatesDirOf, isJobRepository } from './job-repository.js'
import { addKnownRefs, FROM_REMOTE, remoteTips } from './known-refs.js'

/* Getting refs into a repository. A job's gets them through its store, and gets just what it asked for. */

export interface FetchRequest extends FetchOptions {
  /** False uses only what was fetched before. */
  fetch: boolean
  /** Also write refs that are neither branches nor tags, where actions/checkout does. */
  otherRefs?: boolean
}

function otherCopyOf({ fullRef, fromEvent }: Want): string | undefined {
  if (!fullRef || /^refs\/(heads|tags)\//.test(fullRef) || !isValidRefName(fullRef)) return undefined
  if (fullRef.startsWith('refs/pull/')) return fullRef.replace('refs/', 'refs/remotes/')
  return fromEvent ? undefined : fullRef
}

function isEmpty(repository: JobRepository): boolean {
  return !hasObjects(repository) && !lstat(alternatesDirOf(repository.entry))
}

/** A job's later step never cuts what an earlier one got: in a repository with all history, there is no depth. */
export function depthFor(repository: JobRepository, depth: number): number {
  return isEmpty(repository) || repository.shallowCommits().size > 0 ? depth : Infinity
}

/** Fills a job's repository from its store, and moves its shallow boundary to match. */
export async function linkIntoJob(
  repository: JobRepository,
  reach: Reach,
  linkRequest: Pick<
    LinkRequest,
    'tips' | 'checkedOut' | 'isEverything' | 'isPublic' | 'exactPacks' | 'outgrowsFilter'
  >,
): Promise<void> {
  const { entry, objectsDir } = repository
  const { cuts, inside } = reach
  const before = repository.shallowCommits()
  const fresh = [...cuts].filter((commit) => !before.has(commit))
  const added = isEmpty(repository) ? fresh : await outsideHistory(repository, fresh)
  const partial = repository.isPartial
  await linkObjects(entry.store, {
    ...linkRequest,
    objectsDir,
    alternatesDir: alternatesDirOf(entry),
    cuts,
    partial,
  })
  const reached = inside ?? (await reachedAmong(entry.store, linkRequest.tips, before))
  await changeBoundary(repository, {
    added,
    lifted: [...before].filter((commit) => reached.has(commit) && !cuts.has(commit)),
  })
}

async function reachedAmong(store: Repository, tips: string[], commits: Set<string>): Promise<Set<string>> {
  const reached = new Set<string>()
  const visit = (commit: string): void => void (commits.has(commit) && reached.add(commit))
  if (commits.size > 0) await store.git.each(['rev-list', '--stdin'], '\n', visit, { input: linesOf(tips) })
  return reached
}

async function writeRefs(
  repository: JobRepository,
  remote: Remote,
  wants: Want[],
  wasEmpty: boolean,
): Promise<void> {
  const nameOf = (want: Want): string | undefined => want.copy ?? localCopyOf(want.fullRef, remote)
  // The event's commit stands for its branch, although the branch may have moved on.
  const named = new Map<string, Want>()
  for (const want of withoutCaseTwins(repository, remote, wants)) {
    const name = nameOf(want)
    if (name && !named.has(name)) named.set(name, want)
  }
  addKnownRefs(
    repository.entry,
    wants.map((want) => ({ oid: want.oid, name: nameOf(want) ?? 'HEAD', by: FROM_REMOTE })),
  )
  // As `git clone` does.
  if (wasEmpty) {
    const lines = [...named].map(([name, { oid }]) => `${oid} ${name}`)
    return writeAtomically(path.join(repository.commonDir, 'packed-refs'), linesOf(lines))
  }
  await repository.lock('bookkeeping', async (locked) => {
    const refs = await readRefs(repository.git, ['refs/'])
    await recordWants(locked, remote, refs, { wants: [...named.values()], downloaded: new Set() })
  })
}

/** Leaves out the commits that are the job's own, which neither the store nor the remote has. */
async function withoutOwn(repository: JobRepository, refs: Wanted[]): Promise<Wanted[]> {
  const doubtful = refs
    .filter((ref) => !ref.remote || (!ref.fullRef && !ref.fromEvent))
    .map((ref) => ref.commit)
  if (isEmpty(repository) || doubtful.length === 0) return refs
  const given = new Set(remoteTips(repository))
  const here = await wholeCommits(repository, doubtful)
  const isOwn = ({ commit, remote, fullRef }: Wanted): boolean =>
    here.has(commit) && !(remote && (fullRef || given.has(commit)))
  return refs.filter((ref) => !isOwn(ref))
}

async function fetchThroughStore(
  repository: JobRepository,
  remote: Remote,
  refs: Wanted[],
  asked: FetchRequest,
): Promise<void> {
  const { store } = repository.entry
  const wasEmpty = isEmpty(repository)
  const options = {
    ...asked,
    depth: depthFor(repository, asked.depth),
    filter: repository.isPartial ? asked.filter : undefined,
  }
  const remoteWants = await listWants(
    remote,
    refs.filter((ref) => ref.remote),
    options,
  )
  const exactPacks =
    options.fetch && remoteWants.length > 0 ? await fetchWants(store, remote, remoteWants, options) : []
  const wants = [...remoteWants, ...refs.filter((ref) => !ref.remote).map(({ commit }) => wantOf({ commit }))]
  const tips = [...new Set(wants.map((want) => want.oid))]
  const reach = await reachOf(store, tips, options.depth)
  if (options.fetch)
    await fillGaps(store, remote, { commits: tips, filter: options.filter, cuts: reach.cuts })
  const isPublic = wants.length === remoteWants.length
  await linkIntoJob(repository, reach, {
    tips,
    checkedOut: [...new Set(refs.map((ref) => ref.commit))],
    isEverything: Boolean(options.allBranches && options.allTags),
    isPublic,
    outgrowsFilter: gapsFor(store, options.filter) !== undefined,
    exactPacks: isPublic && store.isPartial === repository.isPartial ? exactPacks : [],
  })
  options.onLinked?.({ store, remote, wants, target: repository, isPublic })
  // Only the job's own copy of a branch is put at a pinned commit. Other jobs read the store's.
  const moved = refs.flatMap(({ commit, remote, movedRef }) =>
    remote && movedRef ? [wantOf({ commit, fullRef: movedRef, fromEvent: true })] : [],
  )
  const named = [...wants, ...moved]
  const copies = options.otherRefs ? named.map((want) => ({ ...want, copy: otherCopyOf(want) })) : named
  await writeRefs(repository, remote, copies, wasEmpty)
}

/** Makes sure that the commits are in the repository, with the history and the refs that the options ask for. */
export async function fetchInto(
  repository: Repository,
  origin: Remote | undefined,
  refs: Wanted[],
  options: FetchRequest,
): Promise<void> {
  const isDirect = ({ remote }: Wanted): boolean =>
    !isJobRepository(repository) || (remote !== undefined && remote !== origin)
  if (isJobRepository(repository) && origin) {
    const wanted = await withoutOwn(
      repository,
      refs.filter((ref) => !isDirect(ref)),
    )
    if (wanted.length > 0) await fetchThroughStore(repository, origin, wanted, options)
  }
  if (options.fetch) await fetchRefs(repository, refs.filter(isDirect), options)
}

/** Runs a checkout, and gives the store the files that it had to fetch, so that the next job need not. */
export async function sharingDownloads<T>(repository: Repository, checkOut: () => Promise<T>): Promise<T> {
  const store = repository.entry?.store
  if (!store?.isPartial) return checkOut()
  const packs = (): string[] =>
    packsIn(packFolder(repository.objectsDir)).filter((pack) => lstat(`${pack}.promisor`))
  const before = new Set(packs())
  const result = await checkOut()
  const fetched = packs().filter((pack) => !before.has(pack))
  countDownload(fetched)
  for (const pack of fetched) placePack(pack, packFolder(store.objectsDir), ['promisor'])
  return result
}
