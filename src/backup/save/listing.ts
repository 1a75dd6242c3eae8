import { blobHasher, type HashName } from '../../git/objects.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { readPieces } from '../../system/fs/read-pieces.js'
import type { Folder } from '../../system/fs/walk.js'
import { SecretScanner, type SecretPrint } from '../secrets.js'

/* Describes new files without storing them, on a machine whose backups nobody could read. */

/** Git takes a file for binary if it has a NUL this early, and we have it take larger ones so too. */
const SNIFFED_BYTES = 8000
export const COUNTS_LINES_UP_TO = 16 * 1024 ** 2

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

function countLineFeeds(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++
  return count
}

function listFile(folder: Folder, path: BytePath, rules: ListingRules): ListedFile | undefined {
  const stats = folder.stat(path)
  if (!stats?.isFile() || stats.size > rules.maxSize) return undefined
  const { size } = stats
  const [hasher, scanner] = [blobHasher(rules.hash, size), new SecretScanner(rules.secrets)]
  let [lineFeeds, endsInLineFeed] = [0, true]
  let isBinary: boolean | undefined
  const length = readPieces(folder.at(path), size, (piece) => {
    // As latin1 it takes half the time to search.
    const text = piece.toString('latin1')
    hasher.update(piece)
    scanner.write(text)
    isBinary ??= size > COUNTS_LINES_UP_TO || text.slice(0, SNIFFED_BYTES).includes('\0')
    if (!isBinary) lineFeeds += countLineFeeds(text)
    endsInLineFeed = text.endsWith('\n')
  })
  if (scanner.end() || length < size) return undefined
  const lines = isBinary ? null : lineFeeds + Number(!endsInLineFeed)
  return { path, oid: hasher.digest('hex'), size, lines }
}

/**
 * Lists the ordinary files among `paths`. The rest, such as a link, a secret or a file that cannot be
 * read, is for the backup proper to save or to explain.
 */
export function listFiles(folder: Folder, paths: BytePath[], rules: ListingRules): ListedFile[] {
  return paths.flatMap((path) => {
    try {
      return listFile(folder, path, rules) ?? []
    } catch {
      return []
    }
  })
}
