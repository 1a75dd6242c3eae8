import fs from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import type { Repository } from '../../git/repository.js'
import { Failure, messageOf } from '../../system/errors.js'
import { copyTree } from '../../system/fs/copy-tree.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { lstat } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mention } from '../../system/text/input-names.js'
import type { Kept } from '../create/kept.js'
import { isTouched } from '../create/sweep.js'
import { keepWhatMatches, submodulesAmong, type Wanted } from '../create/take-over.js'
import {
  dropRecycled,
  isOnStoresMount,
  recycledEntries,
  take,
  treeOf,
  wasRecycledAs,
  type RecycledEntry,
} from './entries.js'
import { readOutputList } from './output.js'
import { checkoutSettings, stampTime, writeStamp, type Build, type Stamp } from '../pristine.js'

/* Choosing the recycled files that a new worktree starts from. */

/** Comparing two commits takes a process, so only so many of the newest builds are compared. */
const BUILDS_COMPARED = 8
const ATTEMPTS = 3

export interface Claim extends Wanted {
  name: string
  path: string
  commit: string
  /** Set when the job wants build output. */
  build?: Build
}

export interface Recycled {
  /** Holds `tree`. The caller deletes it. */
  entry: string
  stamp: Stamp
  kept: Kept
}

/** Why a build starts cold. */
interface Miss {
  whyCold: string
}

type Usable = RecycledEntry & { stamp: Stamp }

/** 0 for the job's own output, 1 for the default branch's. Undefined for output that it must not get. */
export function kinship(theirs: Build, ours: Build): 0 | 1 | undefined {
  if (theirs.key !== ours.key) return undefined
  if (isDeepStrictEqual(theirs.refs, ours.refs)) return 0
  return theirs.refs.every((ref, n) => ref === ours.refs[n] || ref === ours.defaultBranch) ? 1 : undefined
}

/** How many files differ. */
async function distance({ home }: Repository, from: string, to: string): Promise<number> {
  let count = 0
  const args = ['diff-tree', '-r', '-z', '--name-only', from, to]
  const failed = from !== to && (await home.git.offline.each(args, '\0', () => count++, { accept: [128] }))
  return failed ? Number.MAX_SAFE_INTEGER : count
}

/** This user's entries, the most recently used first. */
function usableEntries(repository: Repository): Usable[] {
  const isOurs = (folder: string): boolean => !process.geteuid || lstat(folder)?.uid === process.geteuid()
  return recycledEntries(repository)
    .filter((entry): entry is Usable => entry.stamp !== undefined && isOurs(entry.folder))
    .sort((a, b) => b.lastUsed - a.lastUsed)
}

/** Why the output that there is, if any, is not this job's. The nearest miss is the likeliest to be meant. */
function whyNoneIsOurs(repository: Repository, ours: Build): string {
  const builds = recycledEntries(repository).flatMap(({ stamp }) => stamp?.build ?? [])
  const ofBranch = builds.filter((theirs) => kinship({ ...theirs, key: ours.key }, ours) !== undefined)
  const ofJob = ofBranch.filter(({ keyParts }) => keyParts?.job === ours.keyParts?.job)
  const key = mention('recycle-key')
  if (ofBranch.some((theirs) => theirs.key === ours.key)) return 'the recycled output belongs to another user'
  if (ofJob.some(({ keyParts }) => keyParts?.recycleKey === ours.keyParts?.recycleKey))
    return "this job's recycled output was built for another path or worktree name"
  if (ofJob.length > 0) return `this job's recycled output was built with another ${key}`
  if (builds.some((theirs) => theirs.key === ours.key) || ofBranch.length === 0)
    return 'no successful run of this job has left output for this branch or the default one'
  if (ofBranch.every(({ keyParts }) => keyParts))
    return 'the recycled output is that of another workflow or job'
  return `the recycled output is that of another workflow or job, or was built with another ${key} or path`
}

/** The job's own output before the default branch's, and then the nearest commit. */
async function bestBuild({ repository, options, commit }: Claim, ours: Build): Promise<Usable | Miss> {
  const settings = checkoutSettings(repository, options)
  let whyCold = whyNoneIsOurs(repository, ours)
  const byKinship: [Usable[], Usable[]] = [[], []]
  for (const entry of usableEntries(repository)) {
    const theirs = entry.stamp.build
    const rank = theirs && kinship(theirs, ours)
    if (!theirs || rank === undefined) continue
    if (theirs.tiedBy && !isDeepStrictEqual(theirs.places, ours.places))
      whyCold = `the recycled output was built in ${theirs.places[0]}, and ${theirs.tiedBy}`
    else if (entry.stamp.settings !== settings)
      whyCold = 'the recycled output was built with other checkout inputs, git config or umask'
    else byKinship[rank].push(entry)
  }
  const fitting = (byKinship.find((entries) => entries.length > 0) ?? []).slice(0, BUILDS_COMPARED)
  const costs: number[] = []
  for (const { stamp } of fitting)
    costs.push(fitting.length > 1 ? await distance(repository, stamp.commit, commit) : 0)
  return fitting[costs.indexOf(Math.min(...costs))] ?? { whyCold }
}

/** Output that anything has touched, or that a clock set back would make look new, cannot be trusted. */
function isAsRecycled(entry: string): boolean {
  const since = stampTime(entry)
  try {
    let isSound = since < Date.now() && !isTouched(fs.statSync(treeOf(entry)), since)
    new Folder(treeOf(entry)).walk('', (_, stats) => (isSound &&= !isTouched(stats, since)))
    // An entry is renamed before it is deleted, so one that is still here was whole throughout.
    return isSound && lstat(entry) !== undefined
  } catch {
    return false
  }
}

/** Undefined if another job was quicker, or the entry proves spoilt. It is then gone. */
async function takeBuild(repository: Repository, entry: Usable): Promise<string | undefined> {
  const taken = take(repository, entry)
  if (!taken || isAsRecycled(taken)) return taken
  await deleteTree(taken)
  return undefined
}

/** The same, but a sound entry stays for others. Throws if it cannot be copied, as on a full disk. */
async function copyBuild(repository: Repository, entry: Usable): Promise<string | undefined> {
  const copy = repository.scratchPath()
  try {
    await copyTree(entry.folder, copy)
    if (!isAsRecycled(entry.folder)) throw new Failure('it has changed')
    fs.utimesSync(entry.folder, new Date(), new Date())
    writeStamp(copy, entry.stamp)
    return copy
  } catch (error) {
    await deleteTree(copy)
    cancellation.throwIfAborted()
    if (isAsRecycled(entry.folder)) throw error
    await dropRecycled(repository, [entry])
    return undefined
  }
}

/** Deletes an entry that proves unfit. */
async function takeOver(entry: string, stamp: Stamp, wanted: Claim): Promise<Recycled> {
  try {
    const { output = [], submodules = [] } = stamp.build ? readOutputList(entry) : {}
    const staying = await submodulesAmong(wanted, submodules)
    const gone = submodules.filter((submodule) => !staying.includes(submodule))
    const spared = output.filter((item) => !gone.some((submodule) => item.startsWith(`${submodule}/`)))
    const leftovers = { folder: treeOf(entry), stampDir: entry, spared, submodules: staying }
    return { entry, stamp, kept: await keepWhatMatches(leftovers, wanted) }
  } catch (error) {
    await deleteTree(entry)
    throw error
  }
}

async function claimBuild(wanted: Claim, ours: Build): Promise<Recycled | Miss> {
  const lost = { whyCold: 'the recycled output has been changed or removed' }
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const best = await bestBuild(wanted, ours)
    if ('whyCold' in best) return attempt === 0 ? best : lost
    // Others start from the default branch's output, and so does its next job if this one fails.
    const isOursAlone = !best.isDefaultBranch && isDeepStrictEqual(best.stamp.build?.refs, ours.refs)
    const entry = await (isOursAlone ? takeBuild : copyBuild)(wanted.repository, best)
    if (entry) return takeOver(entry, best.stamp, wanted)
  }
  return lost
}

/** Files without output, if possible those of a worktree of the same name. */
async function claimPlain(wanted: Claim): Promise<Recycled | undefined> {
  const { repository, options, name } = wanted
  const settings = checkoutSettings(repository, options)
  const candidates = usableEntries(repository)
    .filter(({ stamp }) => !stamp.build && stamp.settings === settings)
    .sort((a, b) => Number(wasRecycledAs(b, name)) - Number(wasRecycledAs(a, name)))
  for (const candidate of candidates) {
    const entry = take(repository, candidate)
    if (entry) return takeOver(entry, candidate.stamp, wanted)
  }
  return undefined
}

/** Claims the recycled files that are best to become this worktree. Trouble with them costs only time. */
export async function claim(wanted: Claim): Promise<{ recycled?: Recycled } & Partial<Miss>> {
  if (!isOnStoresMount(wanted.repository, wanted.path))
    return { whyCold: 'it is on another file system or mount than the store' }
  try {
    const found = wanted.build && (await claimBuild(wanted, wanted.build))
    return found && 'entry' in found ? { recycled: found } : { ...found, recycled: await claimPlain(wanted) }
  } catch (error) {
    cancellation.throwIfAborted()
    return { whyCold: `the recycled files could not be used: ${messageOf(error)}` }
  }
}
