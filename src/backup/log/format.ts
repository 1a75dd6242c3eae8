import fs from 'node:fs'
import { asBytePath, cQuote, cUnquote, type BytePath } from '../../system/fs/byte-path.js'
import { lstat } from '../../system/fs/files.js'
import { isSafePath } from '../safe-path.js'

/* The lines of a backup log: how they are written, and how they are read. */

/** One line of a backup log. All text is latin1, like the path. */
export interface LogEntry {
  oldOid: string
  newOid: string
  /** `Name <email>` */
  author: string
  /** Unix time. Lines that share it are one change. */
  changeId: number
  zone: string
  path: BytePath
}

const LINE =
  /^([0-9a-f]{40}|[0-9a-f]{64}) ([0-9a-f]{40}|[0-9a-f]{64}) ([^<>\t]*<[^<>\t]*>) (\d{1,15}) ([+-]\d{4})\t(.+)$/s
const BLOCK_BYTES = 256 * 1024

export function formatEntry({ oldOid, newOid, author, changeId, zone, path }: LogEntry): string {
  const name = path.includes('\n') || path.startsWith('"') ? cQuote(path) : path
  return `${oldOid} ${newOid} ${author} ${changeId} ${zone}\t${name}\n`
}

/** Undefined for a corrupt line, or one whose path leads out of the worktree. */
function parseEntry(line: string): LogEntry | undefined {
  const [, oldOid = '', newOid = '', author = '', time, zone = '', name] = LINE.exec(line) ?? []
  const path = name?.startsWith('"') ? cUnquote(name) : name && asBytePath(name)
  if (!path || oldOid.length !== newOid.length || !isSafePath(path)) return undefined
  return { oldOid, newOid, author, changeId: Number(time), zone, path }
}

export function localZone(): string {
  const minutes = -new Date().getTimezoneOffset()
  const digits = (value: number): string => String(Math.floor(value)).padStart(2, '0')
  return `${minutes < 0 ? '-' : '+'}${digits(Math.abs(minutes) / 60)}${digits(Math.abs(minutes) % 60)}`
}

/** Appended to a torn line, whose path may be cut short, so that it can never pass for a whole one. */
export const TORN_MARK = '\0'

/** A file's lines with their byte offsets, a block at a time. A last line without its LF is marked as torn. */
function* lines(file: string, backwards: boolean): Generator<[line: string, offset: number]> {
  const size = lstat(file) ? fs.statSync(file).size : 0
  if (size === 0) return
  const descriptor = fs.openSync(file, 'r')
  const buffer = Buffer.allocUnsafe(BLOCK_BYTES)
  const read = (start: number, end: number): string =>
    buffer.toString('latin1', 0, fs.readSync(descriptor, buffer, 0, end - start, start))
  try {
    let rest = ''
    for (let done = 0; done < size; done += BLOCK_BYTES) {
      const [start, end] = backwards
        ? [Math.max(size - done - BLOCK_BYTES, 0), size - done]
        : [done, Math.min(done + BLOCK_BYTES, size)]
      let block = read(start, end)
      if (end === size && !block.endsWith('\n')) block += `${TORN_MARK}\n`
      let offset = backwards ? start : start - rest.length
      const parts = (backwards ? block + rest : rest + block).split('\n')
      const tail = parts.pop() ?? ''
      const located = parts.map((line): [string, number] => [
        line,
        (offset += line.length + 1) - line.length - 1,
      ])
      if (backwards) rest = start > 0 ? `${located.shift()?.[0] ?? tail}\n` : ''
      else rest = tail
      yield* backwards ? located.reverse() : located
    }
  } finally {
    fs.closeSync(descriptor)
  }
}

export interface ReadOptions {
  newestFirst?: boolean
  onCorrupt?: (file: string, offset: number) => void
}

/** Streams a log's valid entries. A corrupt line hides no other. */
export function* readLog(
  file: string,
  { newestFirst = false, onCorrupt }: ReadOptions = {},
): Generator<LogEntry> {
  for (const [line, offset] of lines(file, newestFirst)) {
    const entry = parseEntry(line)
    if (entry) {
      yield entry
      continue
    }
    onCorrupt?.(file, offset)
    // Another writer may have appended a whole line straight after a torn one.
    const glued =
      /([0-9a-f]{64} [0-9a-f]{64}|[0-9a-f]{40} [0-9a-f]{40}) [^<>\t]*<[^<>\t]*> \d+ [+-]\d{4}\t[^\t]+$/.exec(
        line.slice(1, 8192),
      )
    const rescued = glued && line.length <= 8192 ? parseEntry(glued[0]) : undefined
    if (rescued) yield rescued
  }
}

/** Groups neighbouring entries into changes. */
export function* changesIn(entries: Iterable<LogEntry>): Generator<LogEntry[]> {
  let change: LogEntry[] = []
  for (const entry of entries) {
    if (change.length > 0 && change[0]?.changeId !== entry.changeId) {
      yield change
      change = []
    }
    change.push(entry)
  }
  if (change.length > 0) yield change
}
