import type fs from 'node:fs'
import { errorCode } from '../../system/errors.js'
import { withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { Folder } from '../../system/fs/walk.js'

/** Some file systems round times to two seconds, so a file that changed since may change again unseen. */
const COARSEST_TIME_MS = 2000

export function statIfPermitted(folder: Folder, file: BytePath): fs.Stats | undefined {
  try {
    return folder.stat(withoutSlash(file))
  } catch (error) {
    if (errorCode(error)) return undefined
    throw error
  }
}

function stampOf(stats: fs.Stats | undefined): string {
  if (!stats) return ''
  return stats.isDirectory()
    ? 'folder'
    : [stats.ino, stats.mode, stats.size, stats.mtimeMs, stats.ctimeMs].join()
}

/** Tells which files a command has touched, without reading them. */
export class Stamps {
  readonly stamps = new Map<BytePath, string>()
  private readonly taken = Date.now()

  constructor(top: string, files: Iterable<BytePath>) {
    const folder = new Folder(top)
    for (const file of files) this.stamps.set(file, stampOf(statIfPermitted(folder, file)))
  }

  /** Takes over another's stamps of the files that this has none of. */
  add(stamps: Map<BytePath, string>): void {
    for (const [file, stamp] of stamps) if (!this.stamps.has(file)) this.stamps.set(file, stamp)
  }

  differs(file: BytePath, now: fs.Stats | undefined): boolean {
    const stamp = this.stamps.get(file)
    return Boolean(stamp) && stamp !== stampOf(now)
  }

  isSurelyUntouched(file: BytePath, now: fs.Stats | undefined): boolean {
    return (
      this.stamps.get(file) === stampOf(now) && (now?.ctimeMs ?? Infinity) < this.taken - COARSEST_TIME_MS
    )
  }
}
