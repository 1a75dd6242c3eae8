import fs from 'node:fs'
import path from 'node:path'
import { cancellation } from '../process/cancellation.js'
import { worktreesAtOnce } from '../process/concurrency.js'
import { runTool } from '../process/tools.js'
import { toBytePath, type BytePath } from './byte-path.js'
import { erase } from './erase.js'
import { lstat } from './files.js'
import { isAtOrBelow, mountsBelow } from './mounts.js'
import { findProgram } from './paths.js'
import { Folder } from './walk.js'

/** Keeps `rm` off other disks. An `rm` that does not know the option deletes nothing. */
const ONE_DISK: Partial<Record<NodeJS.Platform, string>> = { linux: '--one-file-system', darwin: '-x' }

/** An `rm` mostly waits for the disk, so this many are quicker even on two cores. More gain nothing. */
const MAX_SHARES = 8

/** The folders in `target`, dealt out to several `rm`. */
function sharesOf(target: string, device: number): string[][] {
  let folders: string[]
  try {
    folders = fs
      .readdirSync(target, { withFileTypes: true })
      .flatMap((entry) => (entry.isDirectory() ? path.join(target, entry.name) : []))
      .filter((folder) => lstat(folder)?.dev === device)
  } catch {
    // `rm` deletes what it can of it.
    return []
  }
  const count = Math.min(folders.length, worktreesAtOnce() * 2, MAX_SHARES)
  if (count < 2) return []
  return Array.from({ length: count }, (_, share) => folders.filter((_, n) => n % count === share))
}

/** `rm` is quicker than `erase`, and runs beside other work. It cannot see a bind mount, so it gets no tree that has one. */
async function tryWithRm(target: string): Promise<void> {
  const option = ONE_DISK[process.platform]
  const rm = option && findProgram('rm')
  if (!option || !rm) return
  const name = toBytePath(path.basename(target))
  if (mountsBelow(path.dirname(target)).some((mount) => isAtOrBelow(mount, [name]))) return
  const device = lstat(path.dirname(target))?.dev
  if (device === undefined || lstat(target)?.dev !== device) return
  const remove = (paths: string[]): Promise<unknown> => runTool(rm, ['-rf', option, '--', ...paths])
  await Promise.all(sharesOf(target, device).map(remove))
  await remove([target])
}

/** Gives the owner write access to the folder `top` below `root`, and to every folder in it. */
export function makeFoldersWritable(root: string, top: BytePath = ''): void {
  const folder = Folder.withoutMounts(root)
  const open = (file: BytePath, stats: fs.Stats | undefined): boolean => {
    if (!stats?.isDirectory()) return false
    try {
      if ((stats.mode & 0o700) !== 0o700) fs.chmodSync(folder.at(file), stats.mode | 0o700)
      fs.accessSync(folder.at(file), fs.constants.R_OK | fs.constants.X_OK)
      return true
    } catch {
      // Another user's folder: the caller finds that it cannot be changed.
      return false
    }
  }
  if (open(top, folder.stat(top))) folder.walk(top, open)
}

/** Deletes a file or folder. False when something is left, such as a mount or another user's files. */
export async function deleteTree(target: string): Promise<boolean> {
  if (lstat(target)?.isDirectory()) await tryWithRm(path.resolve(target))
  if (!lstat(target)) return true
  cancellation.throwIfAborted()
  return deleteSmallTree(target)
}

/** The same for a folder that usually holds few files, where starting `rm` would take longer. */
export function deleteSmallTree(target: string): Promise<boolean> {
  const place = path.resolve(target)
  erase(path.dirname(place), [toBytePath(path.basename(place))])
  return Promise.resolve(!lstat(place))
}
