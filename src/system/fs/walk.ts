import fs from 'node:fs'
import { bytes, namesIn, onDisk, parentOf, type BytePath } from './byte-path.js'
import { lstat } from './files.js'
import { isAtOrBelow, mountsBelow } from './mounts.js'

/* Reads and makes paths below a folder without following links. */

/** Looks at paths below one folder without ever passing through a symlink or junction. */
export class Folder {
  private readonly realFolders = new Map<BytePath, boolean>([['', true]])

  /** It takes `hidden` paths for absent, with all that is below them. */
  constructor(
    readonly root: string,
    private readonly hidden: readonly BytePath[] = [],
  ) {}

  /** One that does not see what is mounted below `root`. */
  static withoutMounts(root: string): Folder {
    return new Folder(root, mountsBelow(root))
  }

  hides(path: BytePath): boolean {
    return isAtOrBelow(path, this.hidden)
  }

  at(path: BytePath): string | Buffer {
    return onDisk(this.root, path)
  }

  /** True when `path` and everything above it are plain folders. */
  isRealFolder(path: BytePath): boolean {
    let known = this.realFolders.get(path)
    if (known === undefined) {
      known = this.stat(path)?.isDirectory() ?? false
      this.realFolders.set(path, known)
    }
    return known
  }

  stat(path: BytePath): fs.Stats | undefined {
    return !this.hides(path) && this.isRealFolder(parentOf(path)) ? lstat(this.at(path)) : undefined
  }

  /** False also where we may not look. */
  has(path: BytePath): boolean {
    return fs.existsSync(this.at(path)) && this.stat(path) !== undefined
  }

  /** Creates the folder `path`, replacing any file or link in the way. */
  make(path: BytePath): void {
    if (this.isRealFolder(path)) return
    this.make(parentOf(path))
    if (lstat(this.at(path))) fs.unlinkSync(this.at(path))
    fs.mkdirSync(this.at(path))
    this.realFolders.set(path, true)
  }

  /** Visits everything below `start`. `visit` returns false to stay out of a folder. */
  walk(start: BytePath, visit: (path: BytePath, stats: fs.Stats) => boolean | void): void {
    for (const name of namesIn(this.at(start))) {
      const path = start ? bytes`${start}/${name}` : name
      const stats = this.hides(path) ? undefined : lstat(this.at(path))
      if (stats && visit(path, stats) !== false && stats.isDirectory()) this.walk(path, visit)
    }
  }
}
