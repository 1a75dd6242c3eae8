import { distance } from 'fastest-levenshtein'

/* Text for messages: hiding secrets, quoting users' values, and writing counts and sizes. */

const secrets = new Set<string>()

export function registerSecret(secret: string): void {
  if (secret.length >= 4) secrets.add(secret)
}

/** Removes registered secrets and the user part of http URLs. */
export function redact(text: string): string {
  let result = text.replace(/(https?:\/\/)[^/@\s]+@/gi, '$1***@')
  for (const secret of secrets) result = result.replaceAll(secret, '***')
  return result
}

const CONTROL = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g
const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/** One line that cannot move a cursor or reorder the text around it. */
export function printable(text: string): string {
  return text.replace(CONTROL, (c) => ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

/** GitHub's runner obeys `::cmd::` at the start of a line, and `##[cmd]` anywhere in one. */
export function withoutRunnerCommands(line: string): string {
  return line.replace(/#(\p{Cf}*#\p{Cf}*)\[/gu, '#$1\\[').replace(/^([^\p{L}\p{N}:]*):/u, '$1\\:')
}

/** A user's value inside a message. */
export function quoted(value: string): string {
  return `'${printable(value.length > 300 ? `${value.slice(0, 300)}...` : value)}'`
}

/** Makes a sentence's first word a capital one. A path or a quoted value stays as it is. */
export function capitalized(text: string): string {
  return text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase())
}

/** `12,345`. The first `toLocaleString` of a process loads locale data, which is slow. */
export function grouped(count: number): string {
  return String(count).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','))
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : many}`
}

export function formatSize(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB']
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1)
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`
}

export function shortId(oid: string): string {
  return oid.slice(0, 12)
}

/** " Did you mean 'x'?" for the nearest candidate, or nothing when none is near. */
export function suggestion(typed: string, candidates: Iterable<string>, prefix = ''): string {
  let best: string | undefined
  let limit = Math.max(2, Math.floor(typed.length / 3)) + 1
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - typed.length) >= limit) continue
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase())
    if (edits < limit) [best, limit] = [candidate, edits]
  }
  return best === undefined ? '' : ` Did you mean ${quoted(prefix + best)}?`
}

/** The first few, and how many more there are. */
export function listed(items: string[], shown = 10): string {
  return (
    items.slice(0, shown).join(', ') +
    (items.length > shown ? ` and ${grouped(items.length - shown)} more` : '')
  )
}
