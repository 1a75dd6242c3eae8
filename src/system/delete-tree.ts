import { spawn } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { cancellation } from './cancellation.js'
import { cores } from './concurrency.js'
import { isWindows, listFolder, lstat, removeFolder } from './files.js'
import { findProgram } from './paths.js'

const MAX_ARGUMENTS = 2000

/** `rm` takes half the time of `fs.rm`, and follows no links either. */
function runRm(rm: string, targets: string[]): Promise<unknown> {
  const stayOnDevice = process.platform === 'linux' && !fs.realpathSync(rm).endsWith('busybox')
  const args = ['-rf', ...(stayOnDevice ? ['--one-file-system'] : []), '--', ...targets]
  return new Promise((resolve) =>
    spawn(rm, args, { stdio: 'ignore' }).on('close', resolve).on('error', resolve),
  )
}

async function deleteOnce(target: string, lanes: number): Promise<void> {
  const rm = isWindows ? undefined : findProgram('rm')
  if (!rm)
    return fs.promises.rm(target, { recursive: true, force: true, maxRetries: 5 }).catch(() => undefined)
  const entries = lanes > 1 && lstat(target)?.isDirectory() ? listFolder(target) : []
  if (entries.length > lanes && entries.length <= MAX_ARGUMENTS) {
    const share = (lane: number): string[] =>
      entries.filter((_, n) => n % lanes === lane).map((entry) => path.join(target, entry))
    await Promise.all(Array.from({ length: lanes }, (_, lane) => runRm(rm, share(lane))))
    if (listFolder(target).length === 0) return fs.rmdirSync(target)
  }
  await runRm(rm, [target])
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
  await deleteOnce(target, Math.min(cores, 4)).catch(() => undefined)
  if (!lstat(target)) return true
  cancellation.throwIfAborted()
  makeFoldersWritable(target)
  await deleteOnce(target, 1)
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
