import fs from 'node:fs'
import path from 'node:path'
import { cancellation } from '../process/cancellation.js'
import { runTool } from '../process/tools.js'
import { isWindows, lstat, removeFolder } from './files.js'
import { findProgram } from './paths.js'

/** `rm` takes half the time of `fs.rm`, and can be kept from deleting what is mounted in the folder. */
async function deleteOnce(target: string): Promise<unknown> {
  const rm = isWindows ? undefined : findProgram('rm')
  if (!rm)
    return fs.promises.rm(target, { recursive: true, force: true, maxRetries: 5 }).catch(() => undefined)
  const stayOnDevice = process.platform === 'linux' && !fs.realpathSync(rm).endsWith('busybox')
  return runTool(rm, ['-rf', ...(stayOnDevice ? ['--one-file-system'] : []), '--', path.resolve(target)])
}

/** Gives the owner write access to every folder at or below `target`, without following links. */
export function makeFoldersWritable(target: string | Buffer): void {
  try {
    const stats = lstat(target)
    if (!stats?.isDirectory()) return
    if ((stats.mode & 0o700) !== 0o700) fs.chmodSync(target, stats.mode | 0o700)
    for (const entry of fs.readdirSync(target, { withFileTypes: true, encoding: 'buffer' })) {
      if (entry.isDirectory())
        makeFoldersWritable(Buffer.concat([Buffer.from(target), Buffer.from('/'), entry.name]))
    }
  } catch {
    // Another user's folder: the caller finds that it could not be deleted.
  }
}

/** Deletes a file or folder. False when something is left, such as another user's files. */
export async function deleteTree(target: string): Promise<boolean> {
  if (!lstat(target)) return true
  await deleteOnce(target)
  if (!lstat(target)) return true
  cancellation.throwIfAborted()
  makeFoldersWritable(target)
  await deleteOnce(target)
  return !lstat(target)
}

/** The same for a folder that usually holds few files, where starting `rm` would take longer. */
export async function deleteSmallTree(target: string): Promise<void> {
  try {
    removeFolder(target)
  } catch {
    await deleteTree(target)
  }
}
