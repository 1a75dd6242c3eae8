import { createHash } from 'node:crypto'

/** Random choices that a seed repeats. */
export class Random {
  private draws = 0

  constructor(private readonly seed: string | number) {}

  /** At least 0 and below 1. */
  fraction(): number {
    return createHash('sha1').update(`${this.seed}/${this.draws++}`).digest().readUInt32BE() / 2 ** 32
  }

  chance(probability: number): boolean {
    return this.fraction() < probability
  }

  pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.fraction() * choices.length)] as T
  }
}
