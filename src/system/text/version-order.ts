/* Orders names that end in a version, as semver and PEP 440 do. Each name becomes a key that sorts as plain text. */

import { parse as parsePep440 } from '@renovatebot/pep440'

/** What follows a part of a version decides whether it comes before or after the bare part. */
const BEFORE = '\x01'
const END = '\x02'
const NUMBER = '\x03'
const WORD = '\x04'

/** Releases with a later epoch come after every number. */
const EPOCH = ':'
const PEP_440_PHASES: Record<string, string> = { a: 'alpha', b: 'beta', rc: 'rc' }
/** No version is longer, and the search for one takes time for each number in a name. */
const MAX_VERSION_LENGTH = 200

/** A number that goes on from another starts no version, unless it has dots of its own: `oauth2-2.1`. */
const VERSION_START = /(?<!\d[.!-]?)\d|(?<=\d-)\d(?=\d*\.\d)/g
const SEMVER = /^((?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*)){2})(?:-(?!post)([\da-z.-]+))?(\+[\da-z.-]+)?$/
/** It follows neither standard, but says that it is early: `1.0-rc1-fix`. */
const NAMED_EARLY = /^(\d+(?:\.\d+)*)-((?:rc|alpha|beta|pre|dev|snapshot).*)$/
/** `3.3a` is how tmux and OpenSSL name a patch. PEP 440 would take it for an alpha. */
const LETTERED_PATCH = /\d[a-z]$/

function padded(text: string | number): string {
  return String(text).replace(/\d+/g, (digits) => digits.padStart(20, '0'))
}

/** `2.1` and `2.1.0` are one release. */
function releaseKey(release: string): string {
  return padded(release.replace(/(\.0+)+$/, ''))
}

/** `rc10` counts as `rc.10`, so that it follows `rc9`. */
function preReleaseKey(identifiers: string): string {
  const parts = identifiers.replace(/(?<=(?:^|\.)[a-z]+)(?=\d+(?:\.|$))/g, '.').split('.')
  return BEFORE + parts.map((part) => (/^\d+$/.test(part) ? NUMBER : WORD) + padded(part)).join('')
}

function pep440Key(text: string): string | undefined {
  const version = LETTERED_PATCH.test(text) ? null : parsePep440(text)
  if (!version) return undefined
  const { epoch, release, pre, post, dev, local } = version
  return [
    epoch > 0 ? EPOCH + padded(`${epoch}!`) : '',
    releaseKey(release.join('.')),
    pre ? preReleaseKey(`${PEP_440_PHASES[String(pre[0])]}.${pre[1]}`) : '',
    post ? NUMBER + padded(post[1] ?? 0) : '',
    dev ? BEFORE + BEFORE + padded(dev[1] ?? 0) : '',
    END,
    local ? padded(text.slice(text.indexOf('+'))) : '',
  ].join('')
}

function semverKey(text: string, grammar: RegExp): string | undefined {
  const [, release, preRelease, build = ''] = grammar.exec(text) ?? []
  return release && releaseKey(release) + (preRelease ? preReleaseKey(preRelease) : '') + END + padded(build)
}

/** Where both standards read a version, as with `1.0.0-1`, semver's reading counts. */
function versionKey(text: string): string | undefined {
  return semverKey(text, SEMVER) ?? pep440Key(text) ?? semverKey(text, NAMED_EARLY)
}

interface Split {
  /** What stands before the version, such as `release/v`. All of a name that has none. */
  prefix: string
  key?: string
}

function split(name: string): Split {
  for (const { index } of name.matchAll(VERSION_START)) {
    const key = name.length - index <= MAX_VERSION_LENGTH && versionKey(name.slice(index).toLowerCase())
    if (key) return { prefix: name.slice(0, index), key }
  }
  return { prefix: name }
}

function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b)
}

/** The lowest first. Names that hold no version are in the order of their text, with numbers by their value. */
export function inVersionOrder<T>(items: readonly T[], nameOf: (item: T) => string): T[] {
  const named = items.map((item) => ({ item, name: nameOf(item), ...split(nameOf(item)) }))
  const prefixes = new Set(named.filter(({ key }) => key).map(({ prefix }) => prefix))
  return named
    .map(({ item, name, prefix, key }) => {
      // A project may have started or stopped writing the `v`.
      const start = key && prefixes.has(`${prefix}v`) ? `${prefix}v` : prefix
      return { item, name, key: padded(start) + (key ?? END) }
    })
    .sort((a, b) => compareText(a.key, b.key) || compareText(a.name, b.name))
    .map(({ item }) => item)
}
