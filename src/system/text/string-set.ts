/** A stretch of text, from `start` up to but not including `end`. */
export interface Span {
  start: number
  end: number
}

/** A string is filed under this many of its first characters, seven bits of each, which makes a small integer. */
const KEY_WIDTH = 4
const BITS = 7
const LOW_BITS = 0xffff

function rolled(key: number, code: number, width: number): number {
  return ((key << BITS) | (code & 0x7f)) & ((1 << (BITS * width)) - 1)
}

/** Strings to search for. Adding one is quick at any time, and a search takes no longer for their number. */
export class StringSet {
  private readonly strings = new Set<string>()
  /** By the width of a key, and then by the key: the lengths of the strings that start so. */
  private readonly lengths = new Map<number, Map<number, Set<number>>>()
  /** Says by its low bits that most keys are not in use, which is quicker than a map. */
  private readonly mayBeInUse = new Uint8Array(LOW_BITS + 1)

  add(text: string): void {
    this.strings.add(text)
    const width = Math.min(text.length, KEY_WIDTH)
    let key = 0
    for (let at = 0; at < width; at++) key = rolled(key, text.charCodeAt(at), width)
    this.mayBeInUse[key & LOW_BITS] = 1
    const byKey = this.lengths.get(width) ?? new Map<number, Set<number>>()
    this.lengths.set(width, byKey)
    byKey.set(key, (byKey.get(key) ?? new Set<number>()).add(text.length))
  }

  values(): string[] {
    return [...this.strings]
  }

  /** Every occurrence, overlapping ones too, in the order of their starts. */
  findIn(text: string): Span[] {
    const found: Span[] = []
    for (const [width, byKey] of this.lengths) {
      let key = 0
      for (let at = 0; at < text.length; at++) {
        key = rolled(key, text.charCodeAt(at), width)
        if (!this.mayBeInUse[key & LOW_BITS]) continue
        const lengths = byKey.get(key)
        const start = at + 1 - width
        if (!lengths || start < 0) continue
        for (const length of lengths) {
          const end = start + length
          if (end <= text.length && this.strings.has(text.slice(start, end))) found.push({ start, end })
        }
      }
    }
    return found.sort((a, b) => a.start - b.start)
  }
}
