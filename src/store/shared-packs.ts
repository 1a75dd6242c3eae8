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
import { RecordFormat } from '../system/fs/record-format.js'
import { reachOf } from './shallow.js'

/*
 * A shared pack is a set of pack files that jobs link instead of packing the same objects again. The store's own
 * packs will not do: they may hold backups, and commits that a shallow job must not see.
 */

const ABOUT = 'seed.json'
const MAX_SHARED_PACKS = { trees: 4, history: 1 }
/** A shared pack of trees fits while this share of its objects, or less, differs from what a job wants. */
const MAX_DRIFT = 0.25

export interface SharedPackContent {
  /** `trees` holds the files of `tips` and no commit. `history` holds all that they reach. */
  kind: 'trees' | 'history'
  tips: string[]
  /** It may lack what a filter left out. */
  partial: boolean
}

export interface SharedPack extends SharedPackContent {
  folder: string
  packs: string[]
}

const sharedPackRecords = new RecordFormat<SharedPackContent & { sizes: Record<string, number | undefined> }>(
  1,
)

export function sharedPacksFolder(store: Repository): string {
  return path.join(store.stateDir, 'seeds')
}

function lastUsed(folder: string): number {
  return lstat(folder)?.mtimeMs ?? 0
}

/** The most recently used first. A shared pack of which a file is lost or cut short is not listed. */
export function readSharedPacks(store: Repository): SharedPack[] {
  const read = (folder: string): SharedPack[] => {
    const about = sharedPackRecords.read(path.join(folder, ABOUT))
    if (!about) return []
    const isWhole = Object.entries(about.sizes).every(
      ([name, size]) => lstat(path.join(folder, name))?.size === size,
    )
    return isWhole
      ? [{ kind: about.kind, tips: about.tips, partial: about.partial, folder, packs: packsIn(folder) }]
      : []
  }
  return listFolder(sharedPacksFolder(store))
    .flatMap((name) => read(path.join(sharedPacksFolder(store), name)))
    .sort((a, b) => lastUsed(b.folder) - lastUsed(a.folder))
}

/** Keeps those of `keep`, and any that a job has as an alternate. */
export function dropSharedPacks(store: Holding<'seeds'>, keep: (sharedPack: SharedPack) => boolean): void {
  const kept = new Set(
    readSharedPacks(store)
      .filter(keep)
      .map((sharedPack) => sharedPack.folder),
  )
  for (const folder of listFolder(sharedPacksFolder(store)).map((name) =>
    path.join(sharedPacksFolder(store), name),
  )) {
    if (kept.has(folder)) continue
    try {
      removeFile(path.join(folder, ABOUT))
      if (!isAlternate(folder)) removeFolder(folder)
    } catch (error) {
      // Another user's shared pack stays for that user to drop.
      if (!hasCode(error, 'EACCES', 'EPERM')) throw error
    }
  }
}

function alternateUsersFile(folder: string): string {
  return path.join(path.dirname(folder), '..', 'borrowers', path.basename(folder))
}

/** Keeps the shared pack's packs for as long as `link` exists. */
export function noteAlternateUser(sharedPack: SharedPack, link: string): void {
  makeFolder(path.dirname(alternateUsersFile(sharedPack.folder)))
  fs.appendFileSync(alternateUsersFile(sharedPack.folder), `${link}\n`)
}

function isAlternate(folder: string): boolean {
  if (readLines(alternateUsersFile(folder)).some((link) => lstat(link))) return true
  removeFile(alternateUsersFile(folder))
  return false
}

/** Makes a shared pack of packs that hold nothing but the remote's objects. */
export function saveSharedPack(
  store: Holding<'seeds'>,
  content: SharedPackContent,
  packs: string[],
): SharedPack {
  const { kind, tips, partial } = content
  const draft = makeFolder(store.scratchPath())
  const folder = path.join(makeFolder(sharedPacksFolder(store)), randomId())
  for (const pack of packs) placePack(pack, draft, [])
  const sizes = Object.fromEntries(
    listFolder(draft).map((name) => [name, lstat(path.join(draft, name))?.size]),
  )
  sharedPackRecords.write(path.join(draft, ABOUT), { kind, tips, partial, sizes })
  const isRival = (sharedPack: SharedPack): boolean =>
    sharedPack.kind === content.kind && sharedPack.partial === content.partial
  const spare = readSharedPacks(store)
    .filter(isRival)
    .slice(MAX_SHARED_PACKS[content.kind] - 1)
  dropSharedPacks(store, (sharedPack) => !spare.some((other) => other.folder === sharedPack.folder))
  rename(draft, folder)
  return { ...content, folder, packs: packsIn(folder) }
}

/** Packs a shared pack from the store. */
export async function makeSharedPack(
  store: Holding<'seeds'>,
  content: SharedPackContent,
): Promise<SharedPack | undefined> {
  const objectsDir = store.scratchPath()
  try {
    const pack = await writePack(store, objectsDir, {
      revisions: content.tips.map((tip) => (content.kind === 'trees' ? `${tip}^{tree}` : tip)),
      cuts: store.shallowCommits(),
      mayLack: content.partial,
      scratch: store.scratchPath(),
    })
    return pack === undefined ? undefined : saveSharedPack(store, content, [pack])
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

async function isNear(store: Repository, sharedPack: SharedPack, tips: string[]): Promise<boolean> {
  const have = sharedPack.tips[0]
  const want = tips[0]
  const pack = sharedPack.packs[0]
  if (!have || !want || !pack) return false
  // A job that wants several commits has a shared pack of its own: the difference would be packed each time.
  if (sharedPack.tips.length !== tips.length) return false
  if (have === want) return true
  let changed = 0
  const args = ['diff-tree', '-r', '--name-only', have, want]
  const failed = await store.git.offline.each(args, '\n', () => changed++, { accept: [128] })
  return !failed && changed <= MAX_DRIFT * countObjects(pack)
}

/** The shared pack to start from for this content, if there is one. */
export async function findSharedPack(
  store: Repository,
  wanted: SharedPackContent,
): Promise<SharedPack | undefined> {
  const usable = readSharedPacks(store).filter(
    ({ kind, partial }) => kind === wanted.kind && (wanted.partial || !partial),
  )
  for (const sharedPack of usable) {
    if (sharedPack.kind === 'trees' && !(await isNear(store, sharedPack, wanted.tips))) continue
    fs.utimes(sharedPack.folder, new Date(), new Date(), () => undefined)
    return sharedPack
  }
  return undefined
}

/**
 * Drops idle shared packs, and packs the history shared packs again without what the remote has dropped. Returns
 * the packs that the store now shares with a shared pack, for a repack to leave as they are.
 */
export function renewSharedPacks(store: Repository, idleBefore: number): Promise<string[]> {
  return store.lock('seeds', async (locked) => {
    const inUse = readSharedPacks(store).filter(
      (sharedPack) => sharedPack.kind === 'history' && lastUsed(sharedPack.folder) >= idleBefore,
    )
    dropSharedPacks(
      locked,
      (sharedPack) => sharedPack.kind === 'trees' && lastUsed(sharedPack.folder) >= idleBefore,
    )
    const shared: string[] = []
    for (const old of store.isPartial ? [] : inUse) {
      const known = new Set(old.tips)
      // A tag in the store may be one that a step made, so only those that the shared pack had count.
      const tips = [...(await readRefs(store.git, ['refs/remotes/', 'refs/tags/']))]
        .filter(([ref, oid]) => ref.startsWith('refs/remotes/') || known.has(oid))
        .map(([, oid]) => oid)
      if (tips.length === 0 || (await reachOf(store, tips, Infinity)).isShort) continue
      for (const pack of (await makeSharedPack(locked, { kind: 'history', tips, partial: false }))?.packs ??
        []) {
        placePack(pack, packFolder(store.objectsDir), [])
        shared.push(pack)
      }
    }
    return shared
  })
}
