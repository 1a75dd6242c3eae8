import fs from 'node:fs'
import { hasCode } from '../errors.js'
import { bytes, namesIn, onDisk, type BytePath } from './byte-path.js'
import { isAtOrBelow, mountsBelow } from './mounts.js'

/*
 * The one piece of code that deletes trees. It follows no link and enters no mount, which `fs.rm`, `rm -r` and
 * `git clean` all do. It writes nothing, so it works on a full disk. Callers have made any backup.
 */

/** Asked of each file and folder on the way down. A folder that stays, stays with all that is in it. */
export type Stays = (file: BytePath, stats: fs.Stats) => boolean

/** On Windows, virus scanners hold files open for a moment. Anywhere, a process may still be adding some. */
const PASSING = process.platform === 'win32' ? ['ENOTEMPTY', 'EBUSY', 'EPERM'] : ['ENOTEMPTY']
const ATTEMPTS = 4
const PAUSE_MS = 25

class Eraser {
  /** The first one tells the cause, and there may be a million. */
  error?: Error
  private readonly mounts: BytePath[]

  constructor(
    private readonly root: string,
    private readonly stays?: Stays,
  ) {
    this.mounts = mountsBelow(root)
  }

  /** True if it is gone. `device` is that of the folder above. */
  erase(file: BytePath, device: number): boolean {
    if (isAtOrBelow(file, this.mounts)) return false
    try {
      const stats = fs.lstatSync(onDisk(this.root, file))
      if (stats.isDirectory()) return stats.dev === device && this.eraseFolder(file, stats)
      if (this.stays?.(file, stats)) return false
      fs.unlinkSync(onDisk(this.root, file))
      return true
    } catch (error) {
      if (hasCode(error, 'ENOENT', 'ENOTDIR')) return true
      this.error ??= error as Error
      return false
    }
  }

  private eraseFolder(folder: BytePath, stats: fs.Stats): boolean {
    const { mode, uid, dev } = stats
    if (this.stays?.(folder, stats)) return false
    const place = onDisk(this.root, folder)
    // Go's module cache and Bazel leave read-only folders.
    const isClosed = (mode & 0o700) !== 0o700 && uid === process.geteuid?.()
    if (isClosed) fs.chmodSync(place, fs.lstatSync(place).mode | 0o700)
    let isEmpty = true
    for (const name of namesIn(place)) if (!this.erase(bytes`${folder}/${name}`, dev)) isEmpty = false
    if (isEmpty) fs.rmdirSync(place)
    return isEmpty
  }
}

/**
 * Deletes these files and folders below `root`, as far as it can. Mounts stay, with the folders above them.
 * Returns the first error.
 */
export function erase(root: string, paths: BytePath[], stays?: Stays): Error | undefined {
  const device = paths.length > 0 && fs.existsSync(root) ? fs.lstatSync(fs.realpathSync(root)).dev : undefined
  if (device === undefined) return undefined
  let left = paths
  for (let attempt = 1; ; attempt++) {
    const eraser = new Eraser(root, stays)
    left = left.filter((file) => !eraser.erase(file, device))
    if (attempt === ATTEMPTS || !hasCode(eraser.error, ...PASSING)) return eraser.error
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS * attempt)
  }
}
