import type { Repository } from '../../git/repository.js'
import { claim, POOL_SIZE, type Recycled } from '../recycle/pool.js'
import { isVacant } from './placement.js'
import type { Order } from './provide.js'

/**
 * Claims and checks parked files for the orders while their commits are being fetched. `work` gets them
 * in the same order, once both are done. What it leaves unused goes back into the pool.
 */
export async function withParkedFiles<T>(
  repository: Repository,
  orders: Order[],
  fetching: Promise<unknown>,
  work: (parked: (Recycled | undefined)[]) => Promise<T>,
): Promise<T> {
  const claims = orders
    .slice(0, POOL_SIZE)
    .map(async ({ commit, fill: shape, ...order }) =>
      shape.checkout && commit && isVacant(order.path)
        ? claim(repository, { ...order, commit, shape, fetching })
        : undefined,
    )
  const [settled] = await Promise.all([Promise.allSettled(claims), fetching.catch(() => undefined)])
  const parked = settled.map((result) => (result.status === 'fulfilled' ? result.value : undefined))
  try {
    await Promise.all([fetching, ...claims])
    return await work(parked)
  } finally {
    for (const each of parked) each?.giveBack()
  }
}
