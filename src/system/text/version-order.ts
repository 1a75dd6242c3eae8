/** Versions compare by number, and a pre-release comes before its release. */
export function byVersion(a: string, b: string): number {
  const key = (name: string): string =>
    `${name}\x02`
      .replace(/(?<=\d)-(?=rc|alpha|beta|pre|dev)/gi, '\x01')
      .replace(/\d+/g, (digits) => digits.padStart(20, '0'))
  return key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0
}
