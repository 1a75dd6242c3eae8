/* Telling whether build output names the folder that it was built in. A false alarm costs one cold build. */

/** Gzip, zip and its kin (jar, wheel, nupkg), zstd, xz, bzip2, lz4 and 7z. */
const COMPRESSED = /^(\x1f\x8b\x08|PK\x03\x04|\x28\xb5\x2f\xfd|\xfd7zXZ|BZh\d1AY|\x04\x22\x4d\x18|7z\xbc\xaf)/

/** The most bytes that one byte of a path takes when it is escaped, as `\u002f` in UTF-16. */
const MAX_GROWTH = 12

/**
 * Tools write a path with either slash, in any case, escaped for JSON, a shell or a URL, or in UTF-16.
 * All of these keep its ASCII letters and digits in order, so those are what is looked for.
 */
function patternOf(folder: string): string {
  const trimmed = folder.replace(/^([a-z]:)?[^a-z\d]*|[^a-z\d]*$/gi, '')
  return trimmed.replace(/([a-z\d])|[^a-z\d]+/gi, (gap, letter?: string) =>
    letter ? `${letter}\\0?` : `.{1,${Buffer.byteLength(gap) * MAX_GROWTH}}?`,
  )
}

export class PathSearch {
  private readonly pattern: RegExp
  /** How far a path can reach back from one piece of a file into the piece before. */
  readonly overlap: number

  constructor(folders: string[]) {
    this.pattern = new RegExp([...new Set(folders)].map(patternOf).join('|'), 'is')
    this.overlap = Math.max(...folders.map((folder) => Buffer.byteLength(folder))) * MAX_GROWTH
  }

  /** `bytes` has one character for each byte. */
  isIn(bytes: string): boolean {
    return this.pattern.test(bytes)
  }
}

/** True for the start of a file in which a path could hide. */
export function isCompressed(bytes: string): boolean {
  return COMPRESSED.test(bytes)
}
