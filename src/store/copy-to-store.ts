import fs from 'node:fs'
import { linesOf } from '../git/git.js'
import { makeOverlay, mergeOverlay } from '../git/overlay.js'
import { writePack } from '../git/packs.js'
import { readRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { removeFolder } from '../system/fs/files.js'
import { KEEP_REF_PREFIX } from './keep-refs.js'
import { LEFT_BRANCHES } from './left-branches.js'
import { changeBoundary, outsideHistory } from './shallow.js'

/* Bringing a job's own objects into its store, which outlives it. */

export interface CopiedObjects {
  /** The commits at which the job's history ends, and the store's must too. */
  cuts: string[]
}

/** The commits that the store's refs prove whole. */
async function storeTips(store: Repository): Promise<Set<string>> {
  return new Set(
    (await readRefs(store.git, ['refs/remotes/', 'refs/tags/', KEEP_REF_PREFIX, LEFT_BRANCHES])).values(),
  )
}

/** A partial job may have built on a commit whose files it never fetched. The store can then only promise them. */
async function promiseMissing(job: Repository, pack: string, revisions: string[]): Promise<void> {
  const store = job.home
  let lacks = false
  await job.git
    .seeing(store.objectsDir)
    .each(
      ['rev-list', '--objects', '--quiet', '--missing=print', '--ignore-missing', '--stdin'],
      '\n',
      () => (lacks = true),
      { input: linesOf(revisions) },
    )
  if (!lacks) return
  fs.writeFileSync(`${pack}.promisor`, '')
  await store.configure({ 'remote.origin.promisor': 'true' })
}

/** Writes into `objectsDir` what the store lacks of these commits and blobs. */
export async function copyToStore(
  job: Repository,
  objectsDir: string,
  { commits, blobs = [] }: { commits: string[]; blobs?: string[] },
): Promise<CopiedObjects> {
  const store = job.home
  const tips = await storeTips(store)
  const lacking = commits.filter((commit) => !tips.has(commit))
  if (lacking.length + blobs.length === 0) return { cuts: [] }
  const jobShallowCommits = job.shallowCommits()
  const known = lacking.length > 0 ? [...tips].map((tip) => `^${tip}`) : []
  const revisions = [...lacking, ...blobs, ...known]
  const cuts = [...jobShallowCommits, ...store.shallowCommits()]
  // The overlay's own `alternates` shows the store's objects.
  const pack = await writePack(
    { git: store.git, objectsDir: job.objectsDir },
    makeOverlay(objectsDir, store.objectsDir),
    { revisions, cuts, mayLack: job.isPartial || store.isPartial, scratch: store.scratchPath() },
  )
  if (pack && job.isPartial) await promiseMissing(job, pack, revisions)
  const doubtful = lacking.length > 0 ? [...jobShallowCommits].filter((cut) => !tips.has(cut)) : []
  if (!pack || doubtful.length === 0) return { cuts: [] }
  const packed = await store.git.text(['show-index'], { input: fs.readFileSync(`${pack}.idx`) })
  const copied = new Set(packed.match(/\b[0-9a-f]{40,}\b/g))
  return {
    cuts: await outsideHistory(
      store,
      doubtful.filter((cut) => copied.has(cut)),
    ),
  }
}

/** Runs `refer`, which makes the store refer to what was carried. No `git prune` may see a cut before that. */
export function referToCopied<T>(
  store: Repository,
  { cuts }: CopiedObjects,
  refer: () => Promise<T>,
): Promise<T> {
  if (cuts.length === 0) return refer()
  return store.lock('fetch', async () => {
    await changeBoundary(store, { added: cuts })
    return refer()
  })
}

/** Carries commits over, then runs `refer`. */
export async function withCopiedToStore<T>(
  job: Repository,
  commits: string[],
  refer: () => Promise<T>,
): Promise<T> {
  const store = job.home
  const overlay = store.scratchPath()
  try {
    const copied = await copyToStore(job, overlay, { commits })
    mergeOverlay(overlay, store.objectsDir)
    return await referToCopied(store, copied, refer)
  } finally {
    removeFolder(overlay)
  }
}
