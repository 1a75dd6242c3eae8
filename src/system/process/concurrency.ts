import os from 'node:os'
import { readProc } from './processes.js'

export const cores = os.availableParallelism()

/** Maps with at most `limit` calls under way. It never rejects while a call still runs. */
export async function mapInParallel<T, R>(
  items: readonly T[],
  limit: number | (() => number),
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
  const workers = Math.min(typeof limit === 'number' ? limit : limit(), items.length)
  await Promise.all(Array.from({ length: workers }, worker))
  if (errors.length > 0) throw errors[0]
  return results
}

/** Node's own, and those of one worktree's git processes and files. */
const DESCRIPTORS = { ofNode: 32, perWorktree: 24 }

/** `limits` is the text of Linux's /proc/self/limits. */
export function worktreesWithin(limits: string): number {
  const openFiles = Number(/^Max open files +(\d+)/m.exec(limits)?.[1] ?? Infinity)
  return Math.max(1, Math.floor((openFiles - DESCRIPTORS.ofNode) / DESCRIPTORS.perWorktree))
}

/** How many worktrees are filled, backed up or deleted at once. */
export function worktreesAtOnce(): number {
  return Math.min(cores * 2, 16, worktreesWithin(readProc('self/limits') ?? ''))
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) =>
    items.slice(n * size, (n + 1) * size),
  )
}
