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
  dropSeeds,
  findSeed,
  makeSeed,
  noteBorrower,
  readSeeds,
  saveSeed,
  type Seed,
  type SeedContent,
} from './shared-packs.js'

/* Filling a job's repository or a submodule from a store, with no download. */

/** Below this, packing a job's objects is as quick as finding a seed. */
const SEEDS_ABOVE_BYTES = 1024 ** 2
const MAX_HISTORY_PACKS = 30
const DEFAULT_COPY_LIMIT = 256 * 1024 ** 2

export interface Supply {
  /** The object folder to fill. */
  objectsDir: string
  /** Where packs stay that are too large to copy. Without it, all are copied. */
  borrowIn?: string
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
  /** Its filter lets more through than the store's, so a partial seed may lack what it must have. */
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

/** Makes `objectsDir` see the packs in `borrowIn`. */
export function borrow(objectsDir: string, borrowIn: string): void {
  const file = path.join(makeFolder(path.join(objectsDir, 'info')), 'alternates')
  if (!readLines(file).includes(withSlashes(borrowIn))) fs.appendFileSync(file, `${withSlashes(borrowIn)}\n`)
}

export function stopBorrowing(objectsDir: string, borrowIn: string): void {
  const file = path.join(objectsDir, 'info', 'alternates')
  const others = readLines(file).filter((line) => line !== withSlashes(borrowIn))
  if (others.length > 0) writeAtomically(file, linesOf(others))
  else removeFile(file)
}

/** The `.keep` stops the job's `git gc` from unpacking whatever of a shared pack it does not use. */
function marksFor({ partial }: Supply): PackMark[] {
  return partial ? ['keep', 'promisor'] : ['keep']
}

/** Links a seed's packs. Where that fails, it copies a small seed and borrows a large one. */
function takeSeed(store: Repository, seed: Seed, supply: Supply): void {
  const { objectsDir, borrowIn } = supply
  const has = (pack: string): boolean =>
    [objectsDir, borrowIn ?? objectsDir].some((folder) =>
      lstat(path.join(packFolder(folder), `${path.basename(pack)}.idx`)),
    )
  const lacking = (): string[] => seed.packs.filter((pack) => !has(pack))
  const placeAll = (folder: string, place: (from: string, to: string) => void): void => {
    for (const pack of lacking())
      placePack(
        pack,
        packFolder(folder),
        marksFor(supply),
        (from, to) => (lstat(to) || place(from, to), true),
      )
  }
  try {
    return placeAll(objectsDir, fs.linkSync)
  } catch (error) {
    if (!cannotLink(error)) throw error
  }
  const size = sizeOfPacks(lacking())
  if (!borrowIn || isWindows || size <= copyLimit(store)) {
    store.log.info(`The store's objects cannot be hard-linked, so ${formatSize(size)} of them are copied`)
    return placeAll(objectsDir, copyWhole)
  }
  sayBorrowed(store, size)
  placeAll(borrowIn, (from, to) => {
    fs.symlinkSync(from, to)
    noteBorrower(seed, to)
  })
  borrow(objectsDir, borrowIn)
}

export function sayBorrowed(store: Repository, size: number): void {
  store.log.info(
    `The store's objects cannot be hard-linked, so ${formatSize(size)} of them are read from the store: git in this job needs ${store.commonDir}`,
  )
}

function contentOf(supply: Supply): SeedContent {
  const { tips, checkedOut, partial } = supply
  return supply.isEverything && supply.cuts.size === 0
    ? { kind: 'history', tips, partial }
    : { kind: 'trees', tips: checkedOut, partial }
}

async function startFromSeed(store: Repository, supply: Supply): Promise<Seed | undefined> {
  const wanted = contentOf({ ...supply, partial: supply.partial && store.isPartial })
  if (wanted.tips.length === 0 || sizeOfPacks(packsIn(packFolder(store.objectsDir))) < SEEDS_ABOVE_BYTES)
    return undefined
  if (wanted.partial && supply.outgrowsFilter) return undefined
  const take = (seed: Seed | undefined): Seed | undefined => (seed && takeSeed(store, seed, supply), seed)
  try {
    const seed = take(await findSeed(store, wanted))
    if (seed) return seed
  } catch (error) {
    // Another job has just replaced it.
    if (!hasCode(error, 'ENOENT')) throw error
  }
  if (!supply.isPublic) return undefined
  return store.lock('seeds', async (locked) =>
    take((await findSeed(store, wanted)) ?? (await makeSeed(locked, wanted))),
  )
}

/** Keeps the difference that each job must pack small: a history grows by it, and trees start again. */
async function learnFrom(store: Repository, seed: Seed, supply: Supply, pack: string): Promise<void> {
  const size = sizeOfPacks([pack])
  const isOutgrown =
    seed.kind === 'history'
      ? seed.packs.length >= MAX_HISTORY_PACKS
      : seed.partial && size > sizeOfPacks(seed.packs) / 2
  if (size < SEEDS_ABOVE_BYTES || (seed.kind === 'trees' && !isOutgrown)) return
  await store.lock('seeds', (locked) => {
    if (!readSeeds(store).some(({ folder }) => folder === seed.folder)) return
    if (isOutgrown) dropSeeds(locked, ({ folder }) => folder !== seed.folder)
    else saveSeed(locked, { ...seed, tips: supply.tips }, [...seed.packs, pack])
  })
}

/** The store may have let go of a tip that the seed still holds. */
async function tipsToBuildOn(store: Repository, { kind, partial, tips }: Seed): Promise<Iterable<string>> {
  return kind === 'trees' && partial ? [] : existingCommits(store.git, tips)
}

/** Links the packs that hold exactly what is asked for. Returns false if a prune has just repacked them. */
async function linkExactPacks(store: Repository, supply: Supply): Promise<boolean> {
  const { objectsDir, exactPacks } = supply
  const content = contentOf(supply)
  try {
    if (content.kind === 'history' && sizeOfPacks(exactPacks) >= SEEDS_ABOVE_BYTES)
      await store.lock('seeds', (locked) => takeSeed(store, saveSeed(locked, content, exactPacks), supply))
    else for (const pack of exactPacks) placePack(pack, packFolder(objectsDir), marksFor(supply))
    return true
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error
    return false
  }
}

async function packFor(
  store: Repository,
  supply: Supply,
  revisions: string[],
  cuts: Iterable<string>,
): Promise<string | undefined> {
  const request = { revisions, cuts, mayLack: store.isPartial, scratch: store.scratchPath() }
  const pack = await writePack(store, supply.objectsDir, request)
  if (pack && supply.partial) fs.writeFileSync(`${pack}.promisor`, '')
  return pack
}

/** Packs what the seed does not hold. Undefined if that is nothing. */
async function packDifference(store: Repository, supply: Supply, seed: Seed): Promise<string | undefined> {
  const isHistory = seed.kind === 'history'
  const covered = new Set(isHistory ? seed.tips : [])
  const lacking = supply.tips.filter((tip) => !covered.has(tip))
  if (lacking.length === 0) return undefined
  const exclusions = [...(await tipsToBuildOn(store, seed))].map((tip) =>
    isHistory ? `^${tip}` : `^${tip}^{tree}`,
  )
  return packFor(store, supply, [...lacking, ...exclusions], isHistory ? store.shallowCommits() : supply.cuts)
}

export async function supplyObjects(store: Repository, supply: Supply): Promise<void> {
  const { objectsDir, tips, cuts, checkedOut, exactPacks } = supply
  if (exactPacks.length > 0 && (await linkExactPacks(store, supply))) return
  const wasEmpty = packsIn(packFolder(objectsDir)).length === 0
  const seed = await startFromSeed(store, supply)
  if (!seed) {
    if (tips.length > 0) await packFor(store, supply, tips, cuts)
    return
  }
  const difference = await packDifference(store, supply, seed)
  if (difference && wasEmpty && supply.isPublic) await learnFrom(store, seed, supply, difference)
  // Earlier jobs have added the files that they checked out.
  if (seed.kind === 'history' && seed.partial) await packFor(store, supply, checkedOut, checkedOut)
}
