import fs from 'node:fs'
import path from 'node:path'
import { linesOf } from '../git/git.js'
import { existingCommits } from '../git/objects.js'
import {
  cannotLink,
  copyWhole,
  packFolder,
  packsIn,
  placePack,
  sizeOfPacks,
  writePack,
  type PackMark,
} from '../git/packs.js'
import type { Repository } from '../git/repository.js'
import { hasCode } from '../system/errors.js'
import { isWindows, lstat, makeFolder, readLines, removeFile, writeAtomically } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'
import { formatSize } from '../system/text/text.js'
import {
  dropSharedPacks,
  findSharedPack,
  makeSharedPack,
  noteAlternateUser,
  readSharedPacks,
  saveSharedPack,
  type SharedPack,
  type SharedPackContent,
} from './shared-packs.js'

/* Filling a job's repository or a submodule from a store, with no download. */

/** Below this, packing a job's objects is as quick as finding a shared pack. */
const SHARED_ABOVE_BYTES = 1024 ** 2
const MAX_HISTORY_PACKS = 30
const DEFAULT_COPY_LIMIT = 256 * 1024 ** 2

export interface LinkRequest {
  /** The object folder to fill. */
  objectsDir: string
  /** Where packs stay that are too large to copy. Without it, all are copied. */
  alternatesDir?: string
  /** Objects to have, with all that they reach down to `cuts`. */
  tips: string[]
  cuts: Set<string>
  /** The commits that will be checked out. */
  checkedOut: string[]
  /** The tips are all of the remote's branches and tags, so other commits of the remote do no harm. */
  isEverything: boolean
  /** Every tip is the remote's, so that other jobs may be given the same objects. */
  isPublic: boolean
  /** The repository is a partial clone, and takes as much as the store has. */
  partial: boolean
  /** Its filter lets more through than the store's, so a partial shared pack may lack what it must have. */
  outgrowsFilter?: boolean
  /** Packs of the store that hold exactly what is asked for. */
  exactPacks: string[]
}

/** The most that is copied where hard links fail. */
export function copyLimit(store: Repository): number {
  const [, count, unit = ''] =
    /^(\d+)([kmg]?)$/i.exec(store.config.get('worktreeaction.copylimit') ?? '') ?? []
  return count
    ? Number(count) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0)
    : DEFAULT_COPY_LIMIT
}

/** Makes `objectsDir` see the packs in `alternatesDir`. */
export function borrow(objectsDir: string, alternatesDir: string): void {
  const file = path.join(makeFolder(path.join(objectsDir, 'info')), 'alternates')
  if (!readLines(file).includes(withSlashes(alternatesDir)))
    fs.appendFileSync(file, `${withSlashes(alternatesDir)}\n`)
}

export function dropAlternates(objectsDir: string, alternatesDir: string): void {
  const file = path.join(objectsDir, 'info', 'alternates')
  const others = readLines(file).filter((line) => line !== withSlashes(alternatesDir))
  if (others.length > 0) writeAtomically(file, linesOf(others))
  else removeFile(file)
}

/** The `.keep` stops the job's `git gc` from unpacking whatever of a shared pack it does not use. */
function marksFor({ partial }: LinkRequest): PackMark[] {
  return partial ? ['keep', 'promisor'] : ['keep']
}

/** Links a shared pack's packs. Where that fails, it copies a small shared pack and makes a large one an alternate. */
function takeSharedPack(store: Repository, sharedPack: SharedPack, linkRequest: LinkRequest): void {
  const { objectsDir, alternatesDir } = linkRequest
  const has = (pack: string): boolean =>
    [objectsDir, alternatesDir ?? objectsDir].some((folder) =>
      lstat(path.join(packFolder(folder), `${path.basename(pack)}.idx`)),
    )
  const lacking = (): string[] => sharedPack.packs.filter((pack) => !has(pack))
  const placeAll = (folder: string, place: (from: string, to: string) => void): void => {
    for (const pack of lacking())
      placePack(pack, packFolder(folder), marksFor(linkRequest), (from, to) => {
        if (!lstat(to)) place(from, to)
        return true
      })
  }
  try {
    return placeAll(objectsDir, fs.linkSync)
  } catch (error) {
    if (!cannotLink(error)) throw error
  }
  const size = sizeOfPacks(lacking())
  if (!alternatesDir || isWindows || size <= copyLimit(store)) {
    store.log.info(`The store's objects cannot be hard-linked, so ${formatSize(size)} of them are copied`)
    return placeAll(objectsDir, copyWhole)
  }
  sayAlternatesAreUsed(store, size)
  placeAll(alternatesDir, (from, to) => {
    fs.symlinkSync(from, to)
    noteAlternateUser(sharedPack, to)
  })
  borrow(objectsDir, alternatesDir)
}

export function sayAlternatesAreUsed(store: Repository, size: number): void {
  store.log.info(
    `The store's objects cannot be hard-linked, so ${formatSize(size)} of them are read from the store: git in this job needs ${store.commonDir}`,
  )
}

function contentOf(linkRequest: LinkRequest): SharedPackContent {
  const { tips, checkedOut, partial } = linkRequest
  return linkRequest.isEverything && linkRequest.cuts.size === 0
    ? { kind: 'history', tips, partial }
    : { kind: 'trees', tips: checkedOut, partial }
}

async function startFromSharedPack(
  store: Repository,
  linkRequest: LinkRequest,
): Promise<SharedPack | undefined> {
  const wanted = contentOf({ ...linkRequest, partial: linkRequest.partial && store.isPartial })
  if (wanted.tips.length === 0 || sizeOfPacks(packsIn(packFolder(store.objectsDir))) < SHARED_ABOVE_BYTES)
    return undefined
  if (wanted.partial && linkRequest.outgrowsFilter) return undefined
  const take = (sharedPack: SharedPack | undefined): SharedPack | undefined => {
    if (sharedPack) takeSharedPack(store, sharedPack, linkRequest)
    return sharedPack
  }
  try {
    const sharedPack = take(await findSharedPack(store, wanted))
    if (sharedPack) return sharedPack
  } catch (error) {
    // Another job has just replaced it.
    if (!hasCode(error, 'ENOENT')) throw error
  }
  if (!linkRequest.isPublic) return undefined
  return store.lock('seeds', async (locked) =>
    take((await findSharedPack(store, wanted)) ?? (await makeSharedPack(locked, wanted))),
  )
}

/** Keeps the difference that each job must pack small: a history grows by it, and trees start again. */
async function learnFrom(
  store: Repository,
  sharedPack: SharedPack,
  linkRequest: LinkRequest,
  pack: string,
): Promise<void> {
  const size = sizeOfPacks([pack])
  const isOutgrown =
    sharedPack.kind === 'history'
      ? sharedPack.packs.length >= MAX_HISTORY_PACKS
      : sharedPack.partial && size > sizeOfPacks(sharedPack.packs) / 2
  if (size < SHARED_ABOVE_BYTES || (sharedPack.kind === 'trees' && !isOutgrown)) return
  await store.lock('seeds', (locked) => {
    if (!readSharedPacks(store).some(({ folder }) => folder === sharedPack.folder)) return
    if (isOutgrown) dropSharedPacks(locked, ({ folder }) => folder !== sharedPack.folder)
    else saveSharedPack(locked, { ...sharedPack, tips: linkRequest.tips }, [...sharedPack.packs, pack])
  })
}

/** The store may have let go of a tip that the shared pack still holds. */
async function tipsToBuildOn(
  store: Repository,
  { kind, partial, tips }: SharedPack,
  { checkedOut }: LinkRequest,
): Promise<Iterable<string>> {
  if (kind === 'trees' && partial) return []
  return tips.every((tip) => checkedOut.includes(tip)) ? tips : existingCommits(store.git, tips)
}

/** Links the packs that hold exactly what is asked for. Returns false if a prune has just repacked them. */
async function linkExactPacks(store: Repository, linkRequest: LinkRequest): Promise<boolean> {
  const { objectsDir, exactPacks } = linkRequest
  const content = contentOf(linkRequest)
  try {
    if (content.kind === 'history' && sizeOfPacks(exactPacks) >= SHARED_ABOVE_BYTES)
      await store.lock('seeds', (locked) =>
        takeSharedPack(store, saveSharedPack(locked, content, exactPacks), linkRequest),
      )
    else for (const pack of exactPacks) placePack(pack, packFolder(objectsDir), marksFor(linkRequest))
    return true
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error
    return false
  }
}

async function packFor(
  store: Repository,
  linkRequest: LinkRequest,
  revisions: string[],
  cuts: Iterable<string>,
): Promise<string | undefined> {
  const request = { revisions, cuts, mayLack: store.isPartial, scratch: store.scratchPath() }
  const pack = await writePack(store, linkRequest.objectsDir, request)
  if (pack && linkRequest.partial) fs.writeFileSync(`${pack}.promisor`, '')
  return pack
}

/** Packs what the shared pack does not hold. Undefined if that is nothing. */
async function packDifference(
  store: Repository,
  linkRequest: LinkRequest,
  sharedPack: SharedPack,
): Promise<string | undefined> {
  const isHistory = sharedPack.kind === 'history'
  const covered = new Set(isHistory ? sharedPack.tips : [])
  const lacking = linkRequest.tips.filter((tip) => !covered.has(tip))
  if (lacking.length === 0) return undefined
  const exclusions = [...(await tipsToBuildOn(store, sharedPack, linkRequest))].map((tip) =>
    isHistory ? `^${tip}` : `^${tip}^{tree}`,
  )
  return packFor(
    store,
    linkRequest,
    [...lacking, ...exclusions],
    isHistory ? store.shallowCommits() : linkRequest.cuts,
  )
}

export async function linkObjects(store: Repository, linkRequest: LinkRequest): Promise<void> {
  const { objectsDir, tips, cuts, checkedOut, exactPacks } = linkRequest
  if (exactPacks.length > 0 && (await linkExactPacks(store, linkRequest))) return
  const wasEmpty = packsIn(packFolder(objectsDir)).length === 0
  const sharedPack = await startFromSharedPack(store, linkRequest)
  if (!sharedPack) {
    if (tips.length > 0) await packFor(store, linkRequest, tips, cuts)
    return
  }
  const difference = await packDifference(store, linkRequest, sharedPack)
  if (difference && wasEmpty && linkRequest.isPublic)
    await learnFrom(store, sharedPack, linkRequest, difference)
  // Earlier jobs have added the files that they checked out.
  if (sharedPack.kind === 'history' && sharedPack.partial)
    await packFor(store, linkRequest, checkedOut, checkedOut)
}
