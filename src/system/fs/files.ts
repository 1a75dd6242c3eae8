import { createHash, randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { hasCode } from '../errors.js'
import { decodeLosslessly, encodeLosslessly } from '../text/lossless-text.js'
import { fromBytePath, toBytePath } from './byte-path.js'
import { erase } from './erase.js'
import { mountsBelow } from './mounts.js'

export const isWindows = process.platform === 'win32'

function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'EISDIR')) return undefined
    throw error
  }
}

export function lstat(file: fs.PathLike): fs.Stats | undefined {
  return unlessAbsent(() => fs.lstatSync(file, { throwIfNoEntry: false }))
}

export function readText(file: string): string | undefined {
  return fs.existsSync(file) ? unlessAbsent(() => decodeLosslessly(fs.readFileSync(file))) : undefined
}

export function readLines(file: string): string[] {
  return (readText(file) ?? '').split(/\r?\n/).filter(Boolean)
}

/** Undefined for a missing or damaged file. */
export function readJson(file: string): unknown {
  const text = readText(file)
  try {
    return text === undefined ? undefined : JSON.parse(text)
  } catch {
    return undefined
  }
}

export function listFolder(folder: string): string[] {
  return unlessAbsent(() => fs.readdirSync(folder)) ?? []
}

export function makeFolder(folder: string): string {
  fs.mkdirSync(folder, { recursive: true })
  return folder
}

/** A folder of that name stays. */
export function removeFile(file: fs.PathLike): void {
  try {
    unlessAbsent(() => fs.unlinkSync(file))
  } catch (error) {
    // For a folder, Linux says EISDIR, and macOS and Windows say EPERM.
    if (!hasCode(error, 'EPERM') || !lstat(file)?.isDirectory()) throw error
  }
}

/** For small folders of our own. Worktrees go through `deleteTree`. */
export function removeFolder(folder: string): void {
  const place = path.resolve(folder)
  const error = lstat(place) && erase(path.dirname(place), [toBytePath(path.basename(place))])
  if (error) throw error
}

export function removeIfEmpty(folder: string): void {
  try {
    fs.rmdirSync(folder)
  } catch {
    // In use or already gone: both are fine.
  }
}

/** On Windows, what another process is deleting just then can be neither opened nor replaced. */
export function isBeingDeleted(error: unknown): boolean {
  return isWindows && hasCode(error, 'EPERM', 'EBUSY')
}

/** Renames, waiting out the virus scanners and indexers that hold files open on Windows. */
export function rename(from: fs.PathLike, to: fs.PathLike): void {
  for (let attempt = 0; ; attempt++) {
    try {
      return fs.renameSync(from, to)
    } catch (error) {
      if (!isWindows || attempt === 7 || !hasCode(error, 'EPERM', 'EBUSY', 'EACCES')) throw error
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * 2 ** attempt)
    }
  }
}

/** Returns false, with nothing moved, where `to` is on another mount. */
export function renameOnOneMount(from: fs.PathLike, to: fs.PathLike): boolean {
  try {
    rename(from, to)
    return true
  } catch (error) {
    if (hasCode(error, 'EXDEV')) return false
    throw error
  }
}

/** Renames a file or a small folder, or where that cannot be done, copies it with its times. */
export function moveAcrossMounts(from: string, to: string): void {
  if (renameOnOneMount(from, to)) return
  const mounts = new Set(mountsBelow(from).map((mount) => path.join(from, fromBytePath(mount))))
  const filter = (file: string): boolean => !mounts.has(file)
  fs.cpSync(from, to, { recursive: true, preserveTimestamps: true, verbatimSymlinks: true, filter })
  removeFolder(from)
}

/** Readers see the old content or the new, whenever we are killed. */
export function writeAtomically(file: string, content: string | Buffer, mode?: number): void {
  const draft = path.join(makeFolder(path.dirname(file)), `.draft-${randomId()}`)
  try {
    fs.writeFileSync(draft, typeof content === 'string' ? encodeLosslessly(content) : content)
    if (mode !== undefined) fs.chmodSync(draft, mode)
    rename(draft, file)
  } catch (error) {
    removeFile(draft)
    throw error
  }
}

/** Tells two folders apart that share a path, in two containers or one after the other. */
export function folderIdentity(folder: string): string | undefined {
  const stats = unlessAbsent(() => fs.lstatSync(folder, { bigint: true }))
  return stats && `${stats.dev}:${stats.ino}:${stats.birthtimeNs}`
}

export function randomId(): string {
  return randomBytes(4).toString('hex')
}

export function digest(text: string, length = 16): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length)
}

export function belongsToAnotherUser(folder: string): boolean {
  return process.geteuid !== undefined && fs.statSync(folder).uid !== process.geteuid()
}

/** When a file was made, in milliseconds. Where the file system does not say, when it last changed. */
export function createdAt(stats: fs.Stats): number {
  return stats.birthtimeMs || stats.ctimeMs
}
