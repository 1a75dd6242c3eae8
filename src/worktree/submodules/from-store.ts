import fs from 'node:fs'
import path from 'node:path'
import { hasCause } from '../../git/failure.js'
import { linesOf } from '../../git/git.js'
import { hashOf } from '../../git/objects.js'
import { packFolder, packsIn } from '../../git/packs.js'
import type { ConfigEntry } from '../../git/program.js'
import { readRefs, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { listRefsToClone } from '../../remote/refs-to-clone.js'
import { Remote, type RefListing, type RemoteOptions } from '../../remote/remote.js'
import { DamagedStore, looksWhole, wasStore } from '../../store/damage.js'
import { fetchWants, wantOf, type FetchOptions } from '../../store/fetch.js'
import { linkObjects } from '../../store/link-objects.js'
import { reachOf, type Reach } from '../../store/shallow.js'
import { createStore, initBare, openStore, storePath } from '../../store/store.js'
import type { Want } from '../../store/tracking.js'
import {
  isWindows,
  makeFolder,
  randomId,
  removeFolder,
  rename,
  writeAtomically,
} from '../../system/fs/files.js'
import { withSlashes } from '../../system/fs/paths.js'
import { moduleCaches } from './caches.js'

/*
 * Each submodule URL has a store of its own. From it comes the gitdir that `git submodule update` would
 * have cloned, with the same refs and history, so that git finds nothing left to download.
 */

const DEFAULT_BRANCH = 'worktreeaction.defaultbranch'

/** What each submodule's config gets beyond git's own. */
export const SUBMODULE_CONFIG: ConfigEntry[] = [
  ['gc.auto', '0'],
  // A submodule's packs lie deep enough to pass Windows' limit of 260 characters.
  ...(isWindows ? [['core.longpaths', 'true'] as const] : []),
]

/** A submodule's store, and what its remote has now. */
export interface SubmoduleSource {
  store: Repository
  remote: Remote
  listing: RefListing
}

/** The branches as they were last fetched, if any were. */
async function lastListing({ config, git }: Repository): Promise<RefListing | undefined> {
  const copies = await readRefs(git, ['refs/remotes/origin/'])
  const refs = new Map([...copies].map(([name, oid]) => [name.replace('remotes/origin', 'heads'), oid]))
  const defaultBranch = `refs/heads/${config.get(DEFAULT_BRANCH)}`
  return refs.has(defaultBranch) ? { refs, peeled: new Map(), defaultBranch, complete: true } : undefined
}

/** Asking the remote also shows that this job may read what the store has. */
export async function openSubmoduleSource(
  repository: Repository,
  options: Omit<RemoteOptions, 'git' | 'log'>,
  { commit, fetch }: { commit: string; fetch: boolean },
): Promise<SubmoduleSource> {
  const { url } = options
  const gitDir = storePath(moduleCaches(repository), url)
  if (wasStore(gitDir) && !looksWhole(gitDir)) throw new DamagedStore(gitDir, url)
  const store =
    openStore(gitDir, repository.locking, repository) ??
    (await createStore(gitDir, { url, hash: hashOf(commit) }, repository.locking, repository))
  const remote = new Remote({ ...options, git: store.git, log: repository.log })
  const listing = (!fetch && (await lastListing(store))) || (await listRefsToClone(remote, store))
  if (listing.defaultBranch) await store.configure({ [DEFAULT_BRANCH]: shortRefName(listing.defaultBranch) })
  return { store, remote, listing }
}

export interface CloneRequest {
  gitDir: string
  /** A folder on the same mount, for the clone until it is whole. */
  drafts: string
  commit: string
  /** It is cloned with one commit, whatever the depth. */
  shallow: boolean
  fetch: FetchOptions
}

interface Content {
  wants: Want[]
  cuts: Set<string>
  exactPacks: string[]
}

function wantsAmong(
  { refs, peeled }: RefListing,
  isWanted: (ref: string, commit: string) => boolean,
): Want[] {
  return [...refs]
    .map(([fullRef, oid]) => ({ fullRef, oid, commit: peeled.get(fullRef) ?? oid, checkedOut: false }))
    .filter(({ fullRef, commit }) => /^refs\/(heads|tags)\//.test(fullRef) && isWanted(fullRef, commit))
}

/** Git clones every branch and tag, or with a depth the default branch and the tags on it. Then it fetches the commit. */
async function fetchContent(
  { store, remote, listing }: SubmoduleSource,
  tip: string,
  { commit, shallow, fetch: { depth } }: CloneRequest,
): Promise<Content> {
  const tipDepth = shallow && (commit === tip || depth === Infinity) ? 1 : depth
  const clonedWith = (isHere: (commit: string) => boolean): Want[] =>
    wantsAmong(
      listing,
      (ref, at) =>
        tipDepth === Infinity ||
        ref === listing.defaultBranch ||
        (ref.startsWith('refs/tags/') && isHere(at)),
    )
  const pinned = wantOf({ commit })
  // A commit is asked for by its id only once the refs have not brought it: some servers offer nothing but tips.
  const first = [...clonedWith((at) => at === tip), ...(depth === 1 ? [pinned] : [])]
  const exactPacks = await fetchWants(store, remote, first, { depth: tipDepth })
  if (depth === 1) return { wants: first, cuts: new Set([tip, commit]), exactPacks }

  const cloned = await reachOf(store, [...new Set(first.map((want) => want.oid))], tipDepth)
  const isCloned = (at: string): boolean => cloned.cuts.has(at) || Boolean(cloned.inside?.has(at))
  const refs = clonedWith(isCloned)
  if (refs.length > first.length) await fetchWants(store, remote, refs, { depth: 1 })
  await fetchWants(store, remote, [pinned], { depth: isCloned(commit) ? 1 : depth })
  const more: Partial<Reach> = isCloned(commit) ? {} : await reachOf(store, [commit], depth)
  const cuts = [...[...cloned.cuts].filter((cut) => !more.inside?.has(cut)), ...(more.cuts ?? [])]
  const isAllThereIs = packsIn(packFolder(store.objectsDir)).length === exactPacks.length
  return { wants: [...refs, pinned], cuts: new Set(cuts), exactPacks: isAllThereIs ? exactPacks : [] }
}

/** Lays the content out as a repository, and has `git clone` take that for the remote. It hard-links the packs. */
async function cloneContent(
  { store, remote, listing }: SubmoduleSource,
  { wants, cuts, exactPacks }: Content,
  { gitDir, drafts, commit, shallow, fetch }: CloneRequest,
): Promise<void> {
  const standIn = store.scratchPath()
  const draft = path.join(drafts, randomId())
  const isEverything = fetch.depth === Infinity && !shallow
  try {
    await initBare(standIn, { hash: store.hash, config: [], template: false })
    await linkObjects(store, {
      objectsDir: path.join(standIn, 'objects'),
      tips: [...new Set(wants.map((want) => want.oid))],
      cuts,
      checkedOut: [commit],
      isEverything,
      isPublic: true,
      partial: false,
      exactPacks,
    })
    const refs = wants.flatMap(({ oid, fullRef }) => (fullRef ? [`${oid} ${fullRef}`] : []))
    writeAtomically(path.join(standIn, 'packed-refs'), linesOf(refs))
    writeAtomically(path.join(standIn, 'HEAD'), `ref: ${listing.defaultBranch}\n`)
    const git = store.git.with({
      env: { GIT_DIR: undefined, GIT_ALLOW_PROTOCOL: 'file' },
      config: [[`url.${withSlashes(standIn)}.insteadOf`, remote.url]],
    })
    await git.run([
      'clone',
      '--quiet',
      '--no-checkout',
      ...(isEverything ? [] : ['--single-branch']),
      ...SUBMODULE_CONFIG.map(([key, value]) => `--config=${key}=${value}`),
      '--',
      remote.url,
      draft,
    ])
    if (cuts.size > 0) fs.writeFileSync(path.join(draft, '.git', 'shallow'), linesOf([...cuts].sort()))
    makeFolder(path.dirname(gitDir))
    rename(path.join(draft, '.git'), gitDir)
  } finally {
    for (const folder of [standIn, draft]) removeFolder(folder)
  }
}

/** Makes the submodule's gitdir. False leaves it to git, which has ways of its own with an unusual remote. */
export async function cloneFromStore(source: SubmoduleSource, request: CloneRequest): Promise<boolean> {
  const { store, remote, listing } = source
  const tip = listing.refs.get(listing.defaultBranch ?? '')
  if (!tip) return false
  const content = await fetchContent(source, tip, request).catch((error: unknown) => {
    if (!hasCause(error, 'unknown-commit', 'bad-request')) throw error
  })
  if (!content) return false
  await cloneContent(source, content, request)
  const target = { commonDir: request.gitDir }
  request.fetch.onLinked?.({ store, remote, wants: content.wants, target, isPublic: true })
  return true
}
