import fs from 'node:fs'
import { linesOf } from '../git/git.js'
import { readHeadLink } from '../git/layout.js'
import { existingCommits, presentBlobs } from '../git/objects.js'
import { readRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import type { Resolved } from '../remote/resolve.js'
import { removeFile } from '../system/fs/files.js'
import { plural, redact } from '../system/text/text.js'
import { download, hasObjects } from './download.js'
import { KEEP_REF_PREFIX } from './keep-refs.js'
import { filterToFetch, gapsFor } from './partial.js'
import { deepestHistory, reachOf } from './shallow.js'
import { localCopyOf, recordWants, type Want } from './tracking.js'

/* Decides what a repository lacks of the wanted commits, and has `download.ts` bring it. */

/** What a job's repository or a submodule was given from a store. */
export interface LinkedObjects {
  store: Repository
  remote: Remote
  wants: Want[]
  /** The git folder, which may move later. */
  target: { commonDir: string }
  /** It got the remote's objects alone. */
  isPublic: boolean
}

export interface FetchOptions {
  onLinked?: (linkedObjects: LinkedObjects) => void
  /** `Infinity` for all history. */
  depth: number
  allBranches?: boolean
  allTags?: boolean
  /** Branches and tags whose names start with this come along. */
  alsoStartingWith?: string
  filter?: string
}

export type Wanted = Pick<Resolved, 'commit' | 'fullRef' | 'remote' | 'tagObject' | 'fromEvent' | 'movedRef'>

export function wantOf({ commit, fullRef, tagObject, fromEvent }: Wanted): Want {
  return { oid: tagObject ?? commit, commit, fullRef, fromEvent, checkedOut: true }
}

/** What to check out, then the branches and tags that come along. */
export async function listWants(remote: Remote, refs: Wanted[], options: FetchOptions): Promise<Want[]> {
  const { allBranches, allTags, alsoStartingWith: start } = options
  const wants = refs.map(wantOf)
  if (!allBranches && !allTags && !start) return wants
  const listing = await remote.list()
  const named = new Set(refs.filter((ref) => !ref.fromEvent).map((ref) => ref.fullRef))
  const prefixes = [
    ...(allBranches || start ? [`refs/heads/${allBranches ? '' : start}`] : []),
    ...(allTags || start ? [`refs/tags/${allTags ? '' : start}`] : []),
  ]
  for (const [fullRef, oid] of listing.refs) {
    if (prefixes.some((prefix) => fullRef.startsWith(prefix)) && !named.has(fullRef))
      wants.push({ oid, commit: listing.peeled.get(fullRef) ?? oid, fullRef, checkedOut: false })
  }
  return wants
}

/**
 * Those of `commits` that are here with their trees and history. Existing is not enough: a killed
 * fetch leaves commits without either. A store also demands a ref, as it may collect the rest.
 */
export async function wholeCommits(repository: Repository, commits: string[]): Promise<Set<string>> {
  const existing = await existingCommits(repository.git, commits)
  if (existing.size === 0) return existing
  const missing = repository.isPartial ? '--missing=allow-promisor' : '--missing=error'
  const check = repository.kind === 'store' ? [] : ['--objects', '--quiet', missing]
  const args = ['rev-list', ...check, '--stdin', '--single-worktree', '--not', '--all']
  const { code, stdout } = await repository.git.run(args, { input: linesOf(existing), accept: [128] })
  const unreachable = new Set(stdout.toString().split('\n'))
  return new Set(code === 0 ? [...existing].filter((commit) => !unreachable.has(commit)) : [])
}

async function findLacking(
  repository: Repository,
  refs: Map<string, string>,
  wants: Want[],
  depth: number,
): Promise<Want[]> {
  const tips = new Set(refs.values())
  const unknown = wants.filter((want) => !tips.has(want.oid) && want.oid === want.commit)
  const whole = await wholeCommits(
    repository,
    unknown.map((want) => want.commit),
  )
  const isHere = (want: Want): boolean => tips.has(want.oid) || whole.has(want.oid)
  if (depth === 1 || repository.shallowCommits().size === 0) return wants.filter((want) => !isHere(want))
  const { isShort } = await reachOf(
    repository,
    wants.filter(isHere).map((want) => want.commit),
    depth,
  )
  return isShort ? wants : wants.filter((want) => !isHere(want))
}

/** A full repository stays full, and a branch that moved keeps as much history as it had. */
async function depthToFetch(
  repository: Repository,
  copies: string[],
  isEmpty: boolean,
  depth: number,
): Promise<number | undefined> {
  if (repository.shallowCommits().size === 0) return isEmpty ? depth : undefined
  if (depth === Infinity) return depth
  return Math.max(depth, await deepestHistory(repository, copies))
}

/** Gives a partial store all that `filter` lets through of these commits' history, down to `cuts`. */
export async function fillGaps(
  repository: Repository,
  remote: Remote,
  {
    commits,
    filter,
    cuts = repository.shallowCommits(),
  }: { commits: string[]; filter?: string; cuts?: Set<string> },
): Promise<void> {
  const lacking = gapsFor(repository, filter)
  if (!lacking) return
  const only = lacking === 'trees' ? ['--filter=blob:none'] : []
  const findGaps = async (): Promise<string[]> => {
    const gaps: string[] = []
    const visit = (line: string): void => void (line.startsWith('?') && gaps.push(line.slice(1)))
    const boundary = repository.scratchPath()
    fs.writeFileSync(boundary, linesOf(cuts))
    await repository.git
      .with({ env: { GIT_SHALLOW_FILE: boundary } })
      .each(['rev-list', '--objects', '--quiet', '--missing=print', ...only, '--stdin'], '\n', visit, {
        input: linesOf(commits),
      })
      .finally(() => removeFile(boundary))
    return gaps
  }
  if ((await findGaps()).length === 0) return
  await repository.lock('fetch', async (locked) => {
    const wants = await findGaps()
    const request = { wants, haves: [], filter: lacking === 'trees' ? 'blob:none' : 'none' }
    if (wants.length > 0) await download(locked, remote, request)
  })
}

function filterFor(repository: Repository, asked: string | undefined): string | undefined {
  if (!repository.isPartial) return undefined
  return repository.kind === 'store' ? filterToFetch(repository, asked) : asked
}

function readLocalRefs({ git }: Repository): Promise<Map<string, string>> {
  return readRefs(git, ['refs/heads/', 'refs/remotes/', 'refs/tags/', KEEP_REF_PREFIX])
}

/** Fetches what is lacking of `wants`. Returns the packs that hold exactly the wants, if any are known to. */
export async function fetchWants(
  repository: Repository,
  remote: Remote,
  wants: Want[],
  options: FetchOptions,
): Promise<string[]> {
  const takeStock = async (): Promise<{ refs: Map<string, string>; lacking: Want[] }> => {
    if (repository.kind === 'store' && !hasObjects(repository)) return { refs: new Map(), lacking: wants }
    // Looking and writing keep-refs are one step, so that prune cannot come between them.
    return repository.lock('bookkeeping', async (locked) => {
      const refs = await readLocalRefs(repository)
      const lacking = await findLacking(repository, refs, wants, options.depth)
      if (lacking.length === 0) await recordWants(locked, remote, refs, { wants, downloaded: new Set() })
      return { refs, lacking }
    })
  }

  // A job that needs nothing does not wait for another job's fetch.
  if ((await takeStock()).lacking.length === 0) return []
  return repository.lock('fetch', async (locked) => {
    // Whoever held the lock before us may have fetched the same commits.
    const { refs, lacking } = await takeStock()
    if (lacking.length === 0) return []
    const head = (await readHeadLink(repository.git, repository.commonDir)).commit
    const haves = [...new Set([...refs.values(), ...(head ? [head] : [])])]
    const copies = lacking.flatMap(
      (want) =>
        (want.fullRef?.startsWith('refs/heads/') && refs.get(localCopyOf(want.fullRef, remote) ?? '')) || [],
    )
    const depth = await depthToFetch(repository, copies, haves.length === 0, options.depth)
    const filter = filterFor(repository, options.filter)
    const oids = new Set(lacking.map((want) => want.oid))
    repository.log.info(`Fetching ${plural(oids.size, 'ref')} from ${redact(remote.url)}`)
    const exactPacks = await download(locked, remote, { wants: [...oids], haves, depth, filter })
    await locked.lock('bookkeeping', async (both) =>
      recordWants(both, remote, await readLocalRefs(repository), { wants, downloaded: oids }),
    )
    return exactPacks
  })
}

/** Makes sure that the commits are here, with one fetch per remote, and none if they already are. */
export async function fetchRefs(
  repository: Repository,
  refs: Wanted[],
  options: FetchOptions,
): Promise<void> {
  for (const remote of new Set(refs.flatMap((ref) => ref.remote ?? []))) {
    const wanted = refs.filter((ref) => ref.remote === remote)
    await fetchWants(repository, remote, await listWants(remote, wanted, options), options)
    const commits = wanted.map((ref) => ref.commit)
    if (repository.kind === 'store') await fillGaps(repository, remote, { commits, filter: options.filter })
  }
}

/** Fetches those of these blobs that a partial clone lacks, in one request. */
export async function fetchBlobs(repository: Repository, remote: Remote, blobs: string[]): Promise<void> {
  if (blobs.length === 0) return
  const here = await presentBlobs(repository.git, blobs)
  const wants = blobs.filter((oid) => !here.has(oid))
  if (wants.length > 0)
    await repository.lock('fetch', (locked) =>
      download(locked, remote, { wants, haves: [], filter: 'blob:none' }),
    )
}
