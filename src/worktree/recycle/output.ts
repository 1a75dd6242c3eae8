import fs from 'node:fs'
import path from 'node:path'
import { isCredentialFile } from '../../backup/credential-files.js'
import { SecretScanner, type SecretPrint } from '../../backup/secrets.js'
import type { Git } from '../../git/git.js'
import { Failure } from '../../system/errors.js'
import {
  ancestorsOf,
  asBytePath,
  bytes,
  namesIn,
  nulSeparated,
  pathToText,
  withoutSlash,
  type BytePath,
} from '../../system/fs/byte-path.js'
import { erase } from '../../system/fs/erase.js'
import { readPieces } from '../../system/fs/read-pieces.js'
import type { Folder } from '../../system/fs/walk.js'
import { isTouched } from '../create/sweep.js'
import { listUntracked, submoduleParts } from '../create/untracked.js'
import { isCompressed, PathSearch } from './path-search.js'
import type { Build } from '../pristine.js'

/* A worktree's build output: its ignored files and folders, each of which is kept whole or not at all. */

const LIST = 'worktree-action.output'

/** What a recycled entry has besides tracked files. */
export interface OutputList {
  output: BytePath[]
  submodules: BytePath[]
}

export function writeOutputList(entry: string, { output, submodules }: OutputList): void {
  fs.writeFileSync(path.join(entry, LIST), nulSeparated([...output, ...submodules.map((each) => `${each}/`)]))
}

export function readOutputList(entry: string): OutputList {
  const records = fs
    .readFileSync(path.join(entry, LIST), 'latin1')
    .split('\0')
    .filter(Boolean)
    .map(asBytePath)
  return {
    output: records.filter((record) => !record.endsWith('/')),
    submodules: records.filter((record) => record.endsWith('/')).map(withoutSlash),
  }
}

/** `main` for `src/main.o`. Undefined for a name without an extension. */
function stemOf(file: BytePath): string | undefined {
  return /([^/.][^/]*)\.[^/.]+$/.exec(file)?.[1]
}

/**
 * A file that is not ignored does not stay, and neither does what would be incomplete without it: the rest
 * of its untracked folder, and its namesakes. Without `main.d`, make takes a stale `main.o` for up to date.
 */
export function wholeOutput(untracked: BytePath[], unignored: BytePath[]): BytePath[] {
  const spoilt = new Set(unignored.flatMap((file) => [file, ...ancestorsOf(file)]))
  const stems = new Set(unignored.flatMap((file) => stemOf(file) ?? []))
  return untracked.filter((item) => !spoilt.has(item) && !stems.has(stemOf(item) ?? ''))
}

async function divideUntracked(git: Git): Promise<{ output: BytePath[]; rest: BytePath[] }> {
  const untracked = await listUntracked(git, '--directory')
  if (untracked.length === 0) return { output: [], rest: [] }
  const ignored = await listUntracked(git, '--directory', '--ignored', '--exclude-standard')
  const withIgnored = new Set(ignored.flatMap((file) => [file, ...ancestorsOf(file)]))
  const output = wholeOutput(
    untracked.filter((item) => withIgnored.has(item)),
    await listUntracked(git, '--exclude-standard'),
  )
  const kept = new Set(output)
  return { output, rest: untracked.filter((item) => !kept.has(item)) }
}

export async function listOutput(git: Git): Promise<BytePath[]> {
  return (await divideUntracked(git)).output
}

/** The commit that was checked out may no longer ignore all of the output. */
export async function dropUnignored(top: Git, submodules: BytePath[]): Promise<void> {
  for (const { git } of [{ git: top }, ...(await submoduleParts(top, submodules))]) {
    const error = erase(git.cwd ?? '', (await divideUntracked(git)).rest)
    if (error) throw error
  }
}

/** True for a credential file, a folder of nothing else, or a folder that its name makes one, as `.aws`. */
export function isCredential(folder: Folder, item: BytePath): boolean {
  if (!folder.isRealFolder(item)) return isCredentialFile(item)
  const names = namesIn(folder.at(item))
  return (
    names.some((name) => isCredentialFile(bytes`${item}/${name}`) && !isCredentialFile(name)) ||
    (names.length > 0 && names.every((name) => isCredential(folder, bytes`${item}/${name}`)))
  )
}

/** Reads output for the job's token, and for the paths that it was built at. */
class Reader {
  /** Says which file ties the output to its path. */
  tiedBy?: string
  private readonly search: PathSearch

  constructor(
    private readonly folder: Folder,
    build: Build,
    private readonly secrets: SecretPrint[],
  ) {
    this.search = new PathSearch(build.places)
    this.tiedBy = build.tiedBy
  }

  read(file: BytePath, stats: fs.Stats): void {
    const tie = (how: string): void => void (this.tiedBy ??= `${pathToText(file)} ${how}`)
    const scanner = new SecretScanner(this.secrets)
    let tail = ''
    if (!this.tiedBy && this.search.isIn(file)) tie('names that path')
    const visit = (bytes: Buffer): void => {
      const piece = bytes.toString('latin1')
      scanner.write(piece)
      if (this.tiedBy) return
      if (!tail && isCompressed(piece)) tie('is compressed, so it may name that path')
      else if (this.search.isIn(tail + piece)) tie('names that path')
      tail = piece.slice(-this.search.overlap)
    }
    if (stats.isSymbolicLink()) visit(fs.readlinkSync(this.folder.at(file), 'buffer'))
    else if (stats.isFile()) readPieces(this.folder.at(file), stats.size, visit)
    if (scanner.end()?.holdsJobSecret) throw new Failure(`${pathToText(file)} holds the job's token or key`)
  }
}

export interface Examined extends Pick<Build, 'tiedBy'> {
  size: number
  /** Some of its files have hard links elsewhere, as in a package manager's store. */
  isShared: boolean
}

/** Throws if the output must not be recycled. `since` is the time of the checkout. */
export function examineOutput(
  folder: Folder,
  output: BytePath[],
  { build, since, secrets }: { build: Build; since: number; secrets: SecretPrint[] },
): Examined {
  const reader = new Reader(folder, build, secrets)
  const now = new Date()
  const unseenLinks = new Map<number, number>()
  let size = 0
  const visit = (file: BytePath, stats: fs.Stats): void => {
    // Output that came tied to this path has been read before.
    if (!build.tiedBy || isTouched(stats, since)) reader.read(file, stats)
    // Output from the future would look newer than a source that the next checkout changes.
    if (stats.mtimeMs > now.getTime() + 1) fs.lutimesSync(folder.at(file), now, now)
    if (!stats.isFile()) return
    if (!unseenLinks.has(stats.ino)) size += stats.size
    if (stats.nlink > 1) unseenLinks.set(stats.ino, (unseenLinks.get(stats.ino) ?? stats.nlink) - 1)
  }
  for (const item of output) {
    const stats = folder.stat(item)
    if (stats) visit(item, stats)
    if (stats?.isDirectory()) folder.walk(item, visit)
  }
  return { size, tiedBy: reader.tiedBy, isShared: [...unseenLinks.values()].some((count) => count !== 0) }
}
