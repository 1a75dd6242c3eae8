import fs from 'node:fs'
import path from 'node:path'
import { isWindows } from './files.js'

const foldsCase = isWindows || process.platform === 'darwin'

/** Equal for two spellings of one path on this platform's usual file system. */
export function pathKey(file: string): string {
  const resolved = path.resolve(file)
  return foldsCase ? resolved.normalize('NFC').toLowerCase() : resolved
}

export function samePath(a: string, b: string): boolean {
  return pathKey(a) === pathKey(b)
}

/** True when `child` lies strictly below `parent`. */
export function isInside(child: string, parent: string): boolean {
  const key = pathKey(parent)
  return !samePath(child, parent) && pathKey(child).startsWith(key.endsWith(path.sep) ? key : key + path.sep)
}

export function isAtOrInside(child: string, parent: string): boolean {
  return samePath(child, parent) || isInside(child, parent)
}

export function nearestExisting(file: string): string {
  let current = path.resolve(file)
  while (!fs.existsSync(current) && path.dirname(current) !== current) current = path.dirname(current)
  return current
}

/** Resolves links in the part of a path that exists. */
export function realPath(file: string): string {
  const existing = nearestExisting(file)
  return path.join(fs.realpathSync.native(existing), path.relative(existing, path.resolve(file)))
}

export function isWritable(folder: string): boolean {
  try {
    fs.accessSync(nearestExisting(folder), fs.constants.W_OK)
    return true
  } catch {
    return false
  }
}

/** Git writes and matches paths with `/` on every platform. */
export function withSlashes(file: string): string {
  return isWindows ? file.replaceAll('\\', '/') : file
}

export function pathFolders(env: NodeJS.ProcessEnv = process.env): string[] {
  return (env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder))
}

/** Searches PATH alone: Windows would otherwise prefer a program in the current folder. */
export function findProgram(name: string, folders = pathFolders()): string | undefined {
  return folders
    .map((folder) => path.join(folder, isWindows ? `${name}.exe` : name))
    .find((file) => fs.existsSync(file) && fs.statSync(file).isFile())
}

/** Quoted only where it has to be, for a command that a person will read. */
export function shellWord(text: string): string {
  return /^\w[\w./:=+#-]*$|^[\w./:=+-]+$/.test(text) ? text : shellQuote(text)
}

export function shellQuote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`
}
