import type fs from 'node:fs'
import { contentOf, modeOf } from '../../backup/save/capture.js'
import { errorCode } from '../../system/errors.js'
import { withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { readPieces } from '../../system/fs/read-pieces.js'
import type { Folder } from '../../system/fs/walk.js'

const MAX_FILE_BYTES = 256 * 1024
const MAX_BYTES = 16 * 1024 * 1024
const MAX_ENTRIES = 1000
const MAX_ENTRIES_IN_FOLDER = 100

/**
 * Small ignored files, so that nobody need guess which of them a command will overwrite. They
 * wait in memory: one that is not overwritten has no place in the repository.
 */
export class IgnoredFiles {
  /** By path from the top of the outermost worktree. */
  readonly held = new Map<BytePath, { content: Buffer; mode: number }>()
  private bytes = 0
  private seen = 0

  constructor(private readonly top: Folder) {}

  /** Returns whether all that is in these files and folders is now held. */
  hold(entries: BytePath[]): boolean {
    const files = entries.filter((entry) => !entry.endsWith('/'))
    const folders = entries.filter((entry) => entry.endsWith('/')).map(withoutSlash)
    return [...files, ...folders].map((entry) => this.holdEntry(entry)).every(Boolean)
  }

  private holdEntry(entry: BytePath): boolean {
    const limit = Math.min(this.seen + MAX_ENTRIES_IN_FOLDER, MAX_ENTRIES)
    let isWhole = this.seen < limit
    const visit = (file: BytePath, stats: fs.Stats): boolean => {
      const fits =
        this.seen < limit &&
        !file.endsWith('/.git') &&
        (stats.isDirectory() || (stats.size <= MAX_FILE_BYTES && this.bytes + stats.size <= MAX_BYTES))
      if (!fits) return (isWhole = false)
      this.seen++
      if (stats.isFile() || stats.isSymbolicLink()) {
        this.held.set(file, { content: contentOf(this.top.at(file), stats), mode: modeOf(stats) })
        this.bytes += stats.size
      }
      return stats.isDirectory()
    }
    try {
      const stats = isWhole ? this.top.stat(entry) : undefined
      if (stats && visit(entry, stats)) this.top.walk(entry, visit)
    } catch (error) {
      if (!errorCode(error)) throw error
      return false
    }
    return isWhole
  }
}

/** A log that has only grown has lost nothing. */
export function hasAtMostGrown(file: string | Buffer, now: fs.Stats | undefined, before: Buffer): boolean {
  try {
    if (now?.isSymbolicLink()) return contentOf(file, now).equals(before)
    if (!now?.isFile()) return false
    let isSame = true
    const length = readPieces(file, before.length, (piece, offset) => {
      isSame &&= piece.equals(before.subarray(offset, offset + piece.length))
    })
    return isSame && length === before.length
  } catch (error) {
    if (errorCode(error)) return false
    throw error
  }
}
