import { digest } from '../system/fs/files.js'

export const MAX_NAME_LENGTH = 80

const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i

/** True for a name that is one plain folder on every file system. */
export function isSafeName(name: string): boolean {
  const plain = /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u.test(name) && !name.endsWith('.')
  return plain && name.length <= MAX_NAME_LENGTH && !WINDOWS_DEVICE.test(name)
}

/** A name that only `key` gets, readable as `label`. */
export function hashedName(label: string, key: string): string {
  const readable = label
    .replaceAll('/', '--')
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[.-]+/, '')
    .slice(0, 50)
  return `${readable.replace(WINDOWS_DEVICE, '$1-') || 'ref'}_${digest(key, 8)}`
}

/**
 * The worktree name for a ref: `release/1.0` gives `release--1.0`. A ref that this would not tell
 * apart from another, even where case is folded, gets a hash of itself appended.
 */
export function nameFor(shortRef: string): string {
  const name = shortRef.replaceAll('/', '--')
  const reversible = /^[a-z0-9_./-]+$/.test(shortRef) && !/--|-\/|\/-|_[0-9a-f]{8}$/.test(shortRef)
  return reversible && isSafeName(name) ? name : hashedName(shortRef, shortRef)
}
