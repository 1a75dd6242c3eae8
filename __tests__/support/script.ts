import { constants } from 'node:os'
import { createWorld, type World } from './world.js'

/** Runs `work` in a world that is removed afterwards, on Ctrl-C too: steps do not get the terminal's signals. */
export async function withWorld<T>(
  options: Parameters<typeof createWorld>[0],
  work: (world: World) => Promise<T>,
): Promise<T> {
  const world = await createWorld(options)
  let disposal: Promise<void> | undefined
  const dispose = () => (disposal ??= world.dispose())
  const stop = (signal: NodeJS.Signals) =>
    void dispose().finally(() => process.exit(128 + constants.signals[signal]))
  process.once('SIGINT', stop).once('SIGTERM', stop)
  try {
    return await work(world)
  } finally {
    await dispose()
    process.off('SIGINT', stop).off('SIGTERM', stop)
  }
}

/** Reads a flag that counts something. */
export function wholeNumber(flag: string, text: string, minimum = 0): number {
  if (!/^\d+$/.test(text) || Number(text) < minimum) {
    throw new Error(`--${flag} takes a whole number of at least ${minimum}, not "${text}"`)
  }
  return Number(text)
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2
}
