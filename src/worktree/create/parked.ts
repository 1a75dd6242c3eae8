import type { Repository } from '../../git/repository.js'
import { claim, POOL_SIZE, type Claim } from '../recycle/pool.js'
import type { Order, Parked } from './order.js'
import { isVacant } from './placement.js'

export async function lookInPool(
  repository: Repository,
  { commit, fill: shape, ...order }: Order,
  fetching?: Claim['fetching'],
): Promise<Parked> {
  if (!shape.checkout || !commit) return {}
  return { claimed: await claim(repository, { ...order, commit, shape, fetching }) }
}

/**
 * Claims and checks parked files for the orders while their commits are being fetched. `work` gets them
 * in the same order, once both are done. What it leaves unused goes back into the pool.
 */
export async function withParkedFiles<T>(
  repository: Repository,
  orders: Order[],
  fetching: Promise<unknown>,
  work: (parked: (Parked | undefined)[]) => Promise<T>,
): Promise<T> {
  const looks = orders
    .slice(0, POOL_SIZE)
    .map(async (order) => (isVacant(order.path) ? lookInPool(repository, order, fetching) : undefined))
  const [settled] = await Promise.all([Promise.allSettled(looks), fetching.catch(() => undefined)])
  const parked = settled.map((result) => (result.status === 'fulfilled' ? result.value : undefined))
  try {
    await Promise.all([fetching, ...looks])
    return await work(parked)
  } finally {
    for (const each of parked) each?.claimed?.giveBack()
  }
}
