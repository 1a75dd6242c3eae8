import { isUtf8 } from 'node:buffer'
import fs from 'node:fs'

declare const brand: unique symbol

/**
 * A path inside a worktree, one character per byte (latin1), with `/` between folders. File names need
 * not be UTF-8, and decoding them would lose some. Text becomes one through `toBytePath`. Empty is the top.
 */
export type BytePath = '' | (string & { readonly [brand]: true })

const ASCII = /^[\x00-\x7f]*$/

function bytesOf(path: BytePath): Buffer {
  return Buffer.from(path, 'latin1')
}

/** For text that was read as latin1, from git or from the file system. */
export function asBytePath(latin1: string): BytePath {
  return latin1 as BytePath
}

/** Joins paths and ASCII text, as in bytes`${folder}/.git`. */
export function bytes(text: TemplateStringsArray, ...paths: BytePath[]): BytePath {
  return text.reduce((joined, piece, position) => joined + paths[position - 1] + piece) as BytePath
}

/** Git ends a folder's path with a slash. */
export function withoutSlash(path: BytePath): BytePath {
  return (path.endsWith('/') ? path.slice(0, -1) : path) as BytePath
}

/** `prefix` is the start of `path`. */
export function withoutPrefix(path: BytePath, prefix: BytePath): BytePath {
  return path.slice(prefix.length) as BytePath
}

export function toBytePath(text: string): BytePath {
  return asBytePath(ASCII.test(text) ? text : Buffer.from(text).toString('latin1'))
}

/** For matching and display only: bytes that are not UTF-8 are replaced. */
export function fromBytePath(path: BytePath): string {
  return ASCII.test(path) ? path : bytesOf(path).toString()
}

/** The argument that `fs` needs for `path` below `root`. */
export function onDisk(root: string, path: BytePath): string | Buffer {
  return ASCII.test(path) ? `${root}/${path}` : Buffer.concat([Buffer.from(`${root}/`), bytesOf(path)])
}

export function namesIn(folder: string | Buffer): BytePath[] {
  return fs.readdirSync(folder, 'latin1').map(asBytePath)
}

export function parentOf<T extends string>(path: T): T {
  return path.slice(0, Math.max(path.lastIndexOf('/'), 0)) as T
}

/** The folders above `path`, innermost first. It serves refs' names too. */
export function ancestorsOf<T extends string>(path: T): T[] {
  const ancestors: T[] = []
  for (let folder = parentOf(path); folder; folder = parentOf(folder)) ancestors.push(folder)
  return ancestors
}

const RAW = '\x07\b\t\n\v\f\r"\\'
const NAMED = 'abtnvfr"\\'

/** C-quotes a path as git does. */
export function cQuote(path: BytePath): string {
  const escape = (c: string): string => NAMED[RAW.indexOf(c)] ?? c.charCodeAt(0).toString(8).padStart(3, '0')
  return `"${path.replace(/[\x00-\x1f"\\\x7f-\xff]/g, (c) => `\\${escape(c)}`)}"`
}

export function cUnquote(text: string): BytePath | undefined {
  if (!/^"(?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*"$/.test(text)) return undefined
  return text
    .slice(1, -1)
    .replace(
      /\\([0-7]{3}|.)/g,
      (_, code: string) => RAW[NAMED.indexOf(code)] ?? String.fromCharCode(parseInt(code, 8)),
    ) as BytePath
}

/** A lossless Unicode form for JSON and people: the name itself where it can be, else C-quoted. */
export function pathToText(path: BytePath): string {
  const plain =
    !path.startsWith('"') && !/[\x00-\x1f\x7f]/.test(path) && (ASCII.test(path) || isUtf8(bytesOf(path)))
  return plain ? fromBytePath(path) : cQuote(path)
}

export function pathFromText(text: string): BytePath {
  return cUnquote(text) ?? toBytePath(text)
}

/** Input for git's `-z --stdin` options. */
export function nulSeparated(records: string[]): Buffer {
  return Buffer.from(records.length > 0 ? `${records.join('\0')}\0` : '', 'latin1')
}
