import fs from 'node:fs'
import path from 'node:path'
import { hasCode } from '../errors.js'
import { fromBytePath } from './byte-path.js'
import { mountPoints } from './mounts.js'

const SEPARATOR = Buffer.from(path.sep)

/** The room that a file takes, as `du` counts it. */
export function bytesOf(stats: fs.Stats): number {
  return Number.isFinite(stats.blocks) && process.platform !== 'win32' ? stats.blocks * 512 : stats.size
}

/** Visits all that can be seen at or below `file`. It follows no link, and other jobs may be deleting meanwhile. */
function visitAll(file: Buffer, visit: (stats: fs.Stats) => void, skipped?: Set<string>): void {
  if (skipped?.has(file.toString())) return
  try {
    const stats = fs.lstatSync(file, { throwIfNoEntry: false })
    if (stats) visit(stats)
    for (const name of stats?.isDirectory() ? fs.readdirSync(file, 'buffer') : [])
      visitAll(Buffer.concat([file, SEPARATOR, name]), visit, skipped)
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'ENOTDIR', 'EACCES', 'EPERM', 'ENAMETOOLONG')) throw error
  }
}

function isLinked(stats: fs.Stats): boolean {
  return stats.nlink > 1 && !stats.isDirectory()
}

/** Measures folders one after another. A file with several hard links counts where it is met first. */
export class DiskUsage {
  private readonly seen = new Set<string>()
  /** How many times a file with several links has been met. */
  linksMet = 0

  of(...files: string[]): number {
    return this.without([], ...files)
  }

  without(skipped: string[], ...files: string[]): number {
    let bytes = 0
    const count = (stats: fs.Stats): void => {
      if (isLinked(stats)) {
        this.linksMet++
        if (this.seen.size === this.seen.add(`${stats.dev}:${stats.ino}`).size) return
      }
      bytes += bytesOf(stats)
    }
    for (const file of files) visitAll(Buffer.from(file), count, new Set(skipped))
    return bytes
  }
}

/** The room that deleting these gives back. A file that has a further link elsewhere gives none, and nor does a mount. */
export function bytesFreedBy(...files: string[]): number {
  const linksMet = new Map<string, number>()
  let bytes = 0
  const count = (stats: fs.Stats): void => {
    const key = isLinked(stats) && `${stats.dev}:${stats.ino}`
    if (key) linksMet.set(key, (linksMet.get(key) ?? 0) + 1)
    if (!key || linksMet.get(key) === stats.nlink) bytes += bytesOf(stats)
  }
  const mounts = new Set(mountPoints().map(fromBytePath))
  for (const file of files) {
    mounts.delete(file)
    visitAll(Buffer.from(file), count, mounts)
  }
  return bytes
}
