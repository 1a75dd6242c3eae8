import fs from 'node:fs'
import path from 'node:path'
import { packFolder, packsIn, placePack, writePack } from '../git/packs.js'
import { readRefs } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import { hasCode } from '../system/errors.js'
import {
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readLines,
  removeFile,
  removeFolder,
  rename,
} from '../system/fs/files.js'
import { reachOf } from './shallow.js'
import { RecordFormat } from '../system/fs/record-format.js'

/*
 * A seed is a set of packs that jobs link instead of packing the same objects again. The store's own
 * packs will not do: they may hold backups, and commits that a shallow job must not see.
 */

const ABOUT = 'seed.json'
const MAX_SEEDS = { trees: 4, history: 1 }
/** A seed of trees fits while this share of its objects, or less, differs from what a job wants. */
const MAX_DRIFT = 0.25

export interface SeedContent {
  /** `trees` holds the files of `tips` and no commit. `history` holds all that they reach. */
  kind: 'trees' | 'history'
  tips: string[]
  /** It may lack what a filter left out. */
  partial: boolean
}

export interface Seed extends SeedContent {
  folder: string
  packs: string[]
}

const seedRecords = new RecordFormat<SeedContent & { sizes: Record<string, number | undefined> }>(1)

export function seedsFolder(store: Repository): string {
  return path.join(store.stateDir, 'seeds')
}

function lastUsed(folder: string): number {
  return lstat(folder)?.mtimeMs ?? 0
}

/** The most recently used first. A seed of which a file is lost or cut short is not listed. */
export function readSeeds(store: Repository): Seed[] {
  const read = (folder: string): Seed[] => {
    const about = seedRecords.read(path.join(folder, ABOUT))
    if (!about) return []
    const isWhole = Object.entries(about.sizes).every(
      ([name, size]) => lstat(path.join(folder, name))?.size === size,
    )
    return isWhole
      ? [{ kind: about.kind, tips: about.tips, partial: about.partial, folder, packs: packsIn(folder) }]
      : []
  }
  return listFolder(seedsFolder(store))
    .flatMap((name) => read(path.join(seedsFolder(store), name)))
    .sort((a, b) => lastUsed(b.folder) - lastUsed(a.folder))
}

/** Keeps those of `keep`, and any that a job borrows from. */
export function dropSeeds(store: Holding<'seeds'>, keep: (seed: Seed) => boolean): void {
  const kept = new Set(
    readSeeds(store)
      .filter(keep)
      .map((seed) => seed.folder),
  )
  for (const folder of listFolder(seedsFolder(store)).map((name) => path.join(seedsFolder(store), name))) {
    if (kept.has(folder)) continue
    try {
      removeFile(path.join(folder, ABOUT))
      if (!isBorrowedFrom(folder)) removeFolder(folder)
    } catch (error) {
      // Another user's seed stays for that user to drop.
      if (!hasCode(error, 'EACCES', 'EPERM')) throw error
    }
  }
}

function borrowersFile(folder: string): string {
  return path.join(path.dirname(folder), '..', 'borrowers', path.basename(folder))
}

/** Keeps the seed's packs for as long as `link` exists. */
export function noteBorrower(seed: Seed, link: string): void {
  makeFolder(path.dirname(borrowersFile(seed.folder)))
  fs.appendFileSync(borrowersFile(seed.folder), `${link}\n`)
}

function isBorrowedFrom(folder: string): boolean {
  if (readLines(borrowersFile(folder)).some((link) => lstat(link))) return true
  removeFile(borrowersFile(folder))
  return false
}

/** Makes a seed of packs that hold nothing but the remote's objects. */
export function saveSeed(store: Holding<'seeds'>, content: SeedContent, packs: string[]): Seed {
  const { kind, tips, partial } = content
  const draft = makeFolder(store.scratchPath())
  const folder = path.join(makeFolder(seedsFolder(store)), randomId())
  for (const pack of packs) placePack(pack, draft, [])
  const sizes = Object.fromEntries(
    listFolder(draft).map((name) => [name, lstat(path.join(draft, name))?.size]),
  )
  seedRecords.write(path.join(draft, ABOUT), { kind, tips, partial, sizes })
  const isRival = (seed: Seed): boolean => seed.kind === content.kind && seed.partial === content.partial
  const spare = readSeeds(store)
    .filter(isRival)
    .slice(MAX_SEEDS[content.kind] - 1)
  dropSeeds(store, (seed) => !spare.some((other) => other.folder === seed.folder))
  rename(draft, folder)
  return { ...content, folder, packs: packsIn(folder) }
}

/** Packs a seed from the store. */
export async function makeSeed(store: Holding<'seeds'>, content: SeedContent): Promise<Seed | undefined> {
  const objectsDir = store.scratchPath()
  try {
    const pack = await writePack(store, objectsDir, {
      revisions: content.tips.map((tip) => (content.kind === 'trees' ? `${tip}^{tree}` : tip)),
      cuts: store.shallowCommits(),
      mayLack: content.partial,
      scratch: store.scratchPath(),
    })
    return pack === undefined ? undefined : saveSeed(store, content, [pack])
  } finally {
    removeFolder(objectsDir)
  }
}

function countObjects(pack: string): number {
  const header = Buffer.alloc(12)
  const descriptor = fs.openSync(`${pack}.pack`, 'r')
  fs.readSync(descriptor, header)
  fs.closeSync(descriptor)
  return header.readUInt32BE(8)
}

async function isNear(store: Repository, seed: Seed, tips: string[]): Promise<boolean> {
  const [have, want, pack] = [seed.tips[0], tips[0], seed.packs[0]]
  if (!have || !want || !pack) return false
  // A job that wants several commits has a seed of its own: the difference would be packed each time.
  if (seed.tips.length !== tips.length) return false
  if (have === want) return true
  let changed = 0
  const args = ['diff-tree', '-r', '--name-only', have, want]
  const failed = await store.git.offline.each(args, '\n', () => changed++, { accept: [128] })
  return !failed && changed <= MAX_DRIFT * countObjects(pack)
}

/** The seed to start from for this content, if there is one. */
export async function findSeed(store: Repository, wanted: SeedContent): Promise<Seed | undefined> {
  const usable = readSeeds(store).filter(
    ({ kind, partial }) => kind === wanted.kind && (wanted.partial || !partial),
  )
  for (const seed of usable) {
    if (seed.kind === 'trees' && !(await isNear(store, seed, wanted.tips))) continue
    fs.utimes(seed.folder, new Date(), new Date(), () => undefined)
    return seed
  }
  return undefined
}

/**
 * Drops idle seeds, and packs the history seeds again without what the remote has dropped. Returns
 * the packs that the store now shares with a seed, for a repack to leave as they are.
 */
export function renewSeeds(store: Repository, idleBefore: number): Promise<string[]> {
  return store.lock('seeds', async (locked) => {
    const inUse = readSeeds(store).filter(
      (seed) => seed.kind === 'history' && lastUsed(seed.folder) >= idleBefore,
    )
    dropSeeds(locked, (seed) => seed.kind === 'trees' && lastUsed(seed.folder) >= idleBefore)
    const shared: string[] = []
    for (const old of store.isPartial ? [] : inUse) {
      const known = new Set(old.tips)
      // A tag in the store may be one that a step made, so only those that the seed had count.
      const tips = [...(await readRefs(store.git, ['refs/remotes/', 'refs/tags/']))]
        .filter(([ref, oid]) => ref.startsWith('refs/remotes/') || known.has(oid))
        .map(([, oid]) => oid)
      if (tips.length === 0 || (await reachOf(store, tips, Infinity)).isShort) continue
      for (const pack of (await makeSeed(locked, { kind: 'history', tips, partial: false }))?.packs ?? []) {
        placePack(pack, packFolder(store.objectsDir), [])
        shared.push(pack)
      }
    }
    return shared
  })
}
