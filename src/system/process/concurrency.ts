import os from 'node:os'

export const cores = os.availableParallelism()

/** Maps with at most `limit` calls under way. It never rejects while a call still runs. */
export async function mapInParallel<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T, position: number) => Promise<R>,
): Promise<R[]> {
  const results: R[] = []
  const errors: unknown[] = []
  let next = 0
  const worker = async (): Promise<void> => {
    while (next < items.length && errors.length === 0) {
      const position = next++
      try {
        results[position] = await work(items[position] as T, position)
      } catch (error) {
        errors.push(error)
      }
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker))
  if (errors.length > 0) throw errors[0]
  return results
}

/** How many worktrees are filled, backed up or deleted at once. */
export const worktreesAtOnce = Math.min(cores * 2, 16)

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  )
}
