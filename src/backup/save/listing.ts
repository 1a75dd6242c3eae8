import { blobHasher, type HashName } from '../../git/objects.js'

/** Git takes a file for binary if it has a NUL this early, and we have it take larger ones so too. */
const SNIFFED_BYTES = 8000
export const COUNTS_LINES_UP_TO = 16 * 1024 ** 2
const LINE_FEED = 10

/** Works out what a summary and a log say of a new file, without keeping its content. */
export class Listing {
  private readonly hasher
  private lineFeeds = 0
  private last = LINE_FEED
  private isBinary?: boolean

  constructor(
    hash: HashName,
    private readonly size: number,
  ) {
    this.hasher = blobHasher(hash, size)
  }

  /** `text` is the chunk as latin1, which takes half the time to search. */
  write(chunk: Buffer, text: string): this {
    this.hasher.update(chunk)
    this.isBinary ??= this.size > COUNTS_LINES_UP_TO || chunk.subarray(0, SNIFFED_BYTES).includes(0)
    if (this.isBinary) return this
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.lineFeeds++
    this.last = chunk.at(-1) ?? this.last
    return this
  }

  /** `lines` is null for a binary file. */
  end(): { oid: string; lines: number | null } {
    const lines = this.isBinary ? null : this.lineFeeds + Number(this.last !== LINE_FEED)
    return { oid: this.hasher.digest('hex'), lines }
  }
}
