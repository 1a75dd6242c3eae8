import { blobHasher, type HashName } from '../../git/objects.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { readPieces } from '../../system/fs/read-pieces.js'
import type { Folder } from '../../system/fs/walk.js'
import { SecretScanner, type SecretPrint } from '../secrets.js'

/* Describes new files without storing them, on a machine whose backups nobody could read. */

/** Git takes a file for binary if it has a NUL this early, and we have it take larger ones so too. */
const SNIFFED_BYTES = 8000
export const COUNTS_LINES_UP_TO = 16 * 1024 ** 2

/**
 * No content leaves the machine, so the search for secrets only keeps a file's id out of the summary. An id gives away
 * nothing unless all of the file can be guessed. So the smallest files are searched, up to this size together.
 */
const SEARCHED_BYTES = 16 * 1024 ** 2

/** A new file that the summary and the log name, and whose content the backup leaves out. */
export interface ListedFile {
  path: BytePath
  oid: string
  size: number
  /** Null for a binary file. */
  lines: number | null
}

export interface ListingRules {
  hash: HashName
  maxSize: number
  secrets: SecretPrint[]
}

const LINE_FEED = 10

function countLineFeeds(piece: Buffer): number {
  const text = piece.toString('latin1')
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}

/** Undefined if `scanner` finds a secret, or the file has shrunk. */
function describe(
  file: string | Buffer,
  size: number,
  hash: HashName,
  scanner?: SecretScanner,
): Omit<ListedFile, 'path'> | undefined {
  const hasher = blobHasher(hash, size)
  let lineFeeds = 0
  let endsInLineFeed = true
  let isBinary: boolean | undefined
  const length = readPieces(file, size, (piece) => {
    hasher.update(piece)
    scanner?.write(piece)
    isBinary ??= size > COUNTS_LINES_UP_TO || piece.subarray(0, SNIFFED_BYTES).includes(0)
    if (!isBinary) lineFeeds += countLineFeeds(piece)
    endsInLineFeed = piece.at(-1) === LINE_FEED
  })
  if (scanner?.end() || length < size) return undefined
  return { oid: hasher.digest('hex'), size, lines: isBinary ? null : lineFeeds + Number(!endsInLineFeed) }
}

function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}

/**
 * Lists the ordinary files among `paths`. The rest, such as a link, a secret or a file that cannot be
 * read, is for the backup proper to save or to explain.
 */
export function listFiles(folder: Folder, paths: BytePath[], rules: ListingRules): ListedFile[] {
  const files = paths.flatMap((path) => {
    const stats = unlessUnreadable(() => folder.stat(path))
    return stats?.isFile() && stats.size <= rules.maxSize ? [{ path, size: stats.size }] : []
  })
  let room = SEARCHED_BYTES
  const searched = new Set(
    files.toSorted((a, b) => a.size - b.size).filter(({ size }) => (room -= size) >= 0),
  )
  return files.flatMap((file) => {
    const scanner = searched.has(file) ? new SecretScanner(rules.secrets) : undefined
    const described = unlessUnreadable(() => describe(folder.at(file.path), file.size, rules.hash, scanner))
    return described ? [{ path: file.path, ...described }] : []
  })
}
