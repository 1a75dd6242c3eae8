import type { Repository } from '../git/repository.js'

/*
 * A partial store keeps the filter of the job that made it, and has at least what that filter lets
 * through. A job whose own filter lets more through has the gaps filled first.
 */

/** True if `filter` is known to let through all that `other` does. */
export function covers(filter: string | undefined, other: string | undefined): boolean {
  if (filter === undefined || filter === other || other === 'tree:0') return true
  return other === 'blob:none' && filter.startsWith('blob:')
}

function filterOf(store: Repository): string | undefined {
  return store.config.get('remote.origin.partialclonefilter')
}

/** The filter to fetch with for a job that has `asked`, so that both get their due. */
export function filterToFetch(store: Repository, asked: string | undefined): string {
  const own = filterOf(store)
  if (covers(own, asked)) return own ?? 'none'
  return covers(asked, own) ? (asked ?? 'none') : 'none'
}

/** What the store may lack of the objects that a job with this filter must have. */
export function gapsFor(store: Repository, asked: string | undefined): 'trees' | 'anything' | undefined {
  if (!store.isPartial || (asked !== undefined && covers(filterOf(store), asked))) return undefined
  return asked === 'blob:none' ? 'trees' : 'anything'
}
