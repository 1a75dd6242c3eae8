import os from 'node:os'
import path from 'node:path'
import { withSlashes } from '../system/fs/paths.js'
import { grouped, plural, quoted, suggestion } from '../system/text/text.js'

/* Parsers for values as people type them. Each throws a Problem, to which the input's name is added. */

export class Problem extends Error {}

const MAX_LIST_ITEMS = 10_000

export function unquoted(text: string): string {
  const trimmed = text.trim()
  return /^("[^"]*"|'[^']*'|`[^`]*`|“.*”|‘.*’)$/s.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed
}

const BOOLEANS: Record<string, string> = {
  yes: 'true',
  on: 'true',
  y: 'true',
  1: 'true',
  no: 'false',
  off: 'false',
  n: 'false',
  0: 'false',
}

export function choice<const T extends string>(
  values: readonly T[],
  aliases: Record<string, T> = {},
): ((text: string) => T) & { choices: readonly T[] } {
  const parse = (text: string): T => {
    const typed = unquoted(text)
      .toLowerCase()
      .replace(/[\s_]+/g, '-')
    const meant = Object.hasOwn(BOOLEANS, typed) ? (BOOLEANS[typed] as string) : typed
    const value =
      values.find((candidate) => candidate === meant) ??
      (Object.hasOwn(aliases, meant) ? aliases[meant] : undefined)
    if (value) return value
    throw new Problem(`${quoted(text)} is not one of ${values.join(', ')}.${suggestion(typed, values)}`)
  }
  return Object.assign(parse, { choices: values })
}

export function boolean(text: string): boolean {
  return choice(['true', 'false'])(text) === 'true'
}

export function integer(least: number, most: number): (text: string) => number {
  return (text) => {
    const digits = unquoted(text)
      .replace(/[,_ ](?=\d{3}\b)/g, '')
      .replace(/\.0+$/, '')
    if (/^\+?\d+$/.test(digits) && Number(digits) >= least && Number(digits) <= most) return Number(digits)
    throw new Problem(`${quoted(text)} is not a whole number from ${least} to ${grouped(most)}.`)
  }
}

/** For a value of the runner's own, which some runners lack. */
export function countIfKnown(text: string): number | undefined {
  return /^\d{1,4}$/.test(text) ? Number(text) : undefined
}

const DAY = 86_400
const UNITS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
  [/^(mo|months?)$/, 30 * DAY],
  [/^(y|yrs?|years?)$/, 365 * DAY],
]

/** In seconds. `bareUnit` is what a number without a unit means, where that is not a guess. */
export function duration(bareUnit?: number): (text: string) => number {
  return (text) => {
    const typed = unquoted(text)
      .toLowerCase()
      .replace(/[. ]ago$/, '')
    if (['now', 'all', '0'].includes(typed)) return 0
    if (typed === 'never') return Infinity
    if (/^\d{4}-\d\d-\d\d/.test(typed) && Date.parse(unquoted(text)) <= Date.now())
      return (Date.now() - Date.parse(unquoted(text))) / 1000
    if (bareUnit && /^\d+(\.\d+)?$/.test(typed)) return Number(typed) * bareUnit
    let seconds = 0
    const rest = typed
      .slice(0, 200)
      .replace(/(\d+(?:\.\d+)?)[ .]*([a-z]+)[ .,]*/g, (_, count: string, unit: string) => {
        seconds += Number(count) * (UNITS.find(([pattern]) => pattern.test(unit))?.[1] ?? NaN)
        return ''
      })
    if (rest === '' && typed !== '' && !Number.isNaN(seconds)) return seconds
    throw new Problem(
      `${quoted(text)} is not a length of time. Write a number and a unit, such as 30m, 12h, 7d or '2 weeks'.`,
    )
  }
}

export function timeout(text: string): number {
  const seconds = duration(1)(text)
  if (seconds >= 1 && seconds <= DAY) return seconds
  throw new Problem(`${quoted(text)} is not between 1 second and 1 day.`)
}

export function days(text: string): number {
  const count = Math.ceil(duration(DAY)(text) / DAY)
  if (count <= 400) return count
  throw new Problem(`${quoted(text)} is more than 400 days, the most that GitHub allows.`)
}

/** In bytes. `MB` is decimal; `MiB` and git's `m` are binary. */
export function size(text: string): number {
  const typed = unquoted(text)
    .toLowerCase()
    .replace(/[,_](?=\d{3}\b)/g, '')
  if (['unlimited', 'none'].includes(typed)) return Number.MAX_SAFE_INTEGER
  const [, count, prefix = '', suffix] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(ib|b|bytes?)?$/.exec(typed) ?? []
  if (count)
    return Math.floor(
      Number(count) * (suffix === 'b' ? 1000 : 1024) ** (prefix ? 'kmgt'.indexOf(prefix) + 1 : 0),
    )
  throw new Problem(`${quoted(text)} is not a size. Write it like 500k, '100 MiB' or 2GB.`)
}

export function line(text: string): string {
  const value = unquoted(text)
  if (/[\x00-\x1f]/.test(value) || value.length > 4096)
    throw new Problem(`${quoted(text)} must be one line of at most 4,096 characters.`)
  return value
}

function withHome(file: string): string {
  return /^~($|[\\/])/.test(file) ? path.join(os.homedir(), file.slice(1)) : file
}

/** Still relative, if it was. */
export function filePath(text: string): string {
  const value = line(text)
  const variable = /^(\$\{?\w+\}?|%\w+%)([\\/]|$)/.exec(value)?.[1]
  if (variable)
    throw new Problem(
      `${quoted(text)} starts with ${variable}, which is not expanded here. Use an expression such as \${{ runner.temp }}.`,
    )
  return withHome(value)
}

export function jsonArray(text: string): string[] | undefined {
  try {
    const value: unknown = text.startsWith('[') ? JSON.parse(text) : undefined
    if (!Array.isArray(value)) return undefined
    if (value.every((item) => typeof item === 'string')) return value
  } catch {
    return undefined
  }
  throw new Problem('the JSON array may hold only strings. Put each item in double quotes.')
}

/** One item per line, with or without bullets and quotes. A JSON array is taken to the letter. */
export function list(text: string, separator: RegExp = /,\s+|,$/): string[] {
  const lines = (/^\[[^[\]]*[,"'/][^[\]]*\]$|^\[[\w.]{3,}\]$/.test(text) ? text.slice(1, -1) : text)
    .split(/[\r\n]+/)
    .map((item) => item.trim().replace(/^[-*•]\s+/, ''))
    .filter((item) => !/^#(\s|$)/.test(item))
  const split = (item: string): string[] =>
    /^("[^"]*"|'[^']*')$/.test(item) ? [item] : item.replace(/(["']),(?=["'])/g, '$1, ').split(separator)
  const items = (jsonArray(text) ?? lines.flatMap(split).map(unquoted)).filter(Boolean)
  if (items.length > MAX_LIST_ITEMS)
    throw new Problem(
      `it has ${plural(items.length, 'item')}, and the limit is ${grouped(MAX_LIST_ITEMS)}. Use a glob.`,
    )
  if (items.some((item) => item.length > 4096 || item.includes('\0')))
    throw new Problem('an item is longer than 4,096 characters, or holds a NUL.')
  return items
}

export function selectors(text: string): string[] {
  const items = jsonArray(text)
    ? list(text)
    : list(text).flatMap((item) => (/[\\/]/.test(item) ? [item] : item.split(',').filter(Boolean)))
  return items.map((item) => withHome(item).replace(/(?<=[^\\/:])[\\/]+$/, ''))
}

export function patterns(text: string): string[] {
  const items = list(text)
  if (items.some((item) => /[\r\n]/.test(item))) throw new Problem('a pattern cannot hold a line break.')
  return items
}

/** Globs for files of a worktree, with `!` before those that exclude. */
export function fileGlobs(text: string): string[] {
  const globs = patterns(text).map((item) => {
    const slashed = withSlashes(item.replace(/^!\s*/, ''))
    const glob = path.posix.normalize(slashed).replace(/\/$/, '')
    if (/^(\/|~\/|[a-z]:\/|\$|\.\.($|\/))/i.test(slashed) || /^\.\.($|\/)/.test(glob))
      throw new Problem(
        `${quoted(item)} is not inside the worktree. Start at its top folder, as in build/*.xml.`,
      )
    return (item.startsWith('!') ? '!' : '') + (glob === '.' ? '**' : glob)
  })
  if (globs.some((glob) => !glob.startsWith('!'))) return globs
  throw new Problem("it names nothing to take. Add a line without '!', such as build/*.xml.")
}

export function jobIds(text: string): string[] {
  const ids = list(text, /[\s,]+/)
  const bad = ids.find((id) => !/^[\w-]+$/.test(id))
  if (bad === undefined && ids.length > 0) return [...new Set(ids)]
  throw new Problem(`${quoted(bad ?? text)} is not a job's id. Write it as in 'needs'.`)
}

export function serverUrl(text: string): string {
  const value = line(text)
  const withScheme = value.includes('://') ? value : `https://${value}`
  const url = URL.canParse(withScheme) ? new URL(withScheme) : undefined
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password)
    return `${url.origin}${url.pathname}`.replace(/\/+$/, '')
  throw new Problem(
    'it is not an http or https URL without a user or password. Write it like https://git.example.com.',
  )
}

export function matching(pattern: RegExp, expected: string): (text: string) => string {
  return (text) => {
    const value = line(text)
    if (pattern.test(value)) return value
    throw new Problem(`${quoted(text)} is not ${expected}.`)
  }
}

export const verbatim = (text: string): string => text
