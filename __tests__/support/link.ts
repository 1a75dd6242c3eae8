import { sleep } from './wait.js'

/** The way from the servers to a runner. All downloads share its speed. */
export class Link {
  private busyUntil = 0

  constructor(private readonly megabitsPerSecond = Infinity) {}

  readonly carry = async function* (this: Link, source: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of source) {
      const now = performance.now()
      this.busyUntil = Math.max(this.busyUntil, now) + (chunk.length * 8) / (this.megabitsPerSecond * 1000)
      // A timer per chunk would be coarser than the chunk's time.
      if (this.busyUntil - now > 20) await sleep(this.busyUntil - now - 10)
      yield chunk
    }
  }.bind(this)
}
