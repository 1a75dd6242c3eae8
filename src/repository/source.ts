import type { HashName } from '../git/objects.js'
import type { Home, JobRepository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { createStore } from '../store/store.js'
import type { LockRequest } from '../system/fs/folder-lock.js'

/** Where a command's refs come from: a store or a user's clone, and its remotes. */
export interface Source {
  /** Undefined for a store that is yet to be made. */
  repository?: Home
  commonDir: string
  /** Most preferred first. */
  remotes: Remote[]
  /** The worktrees go into a repository of the job's own. */
  isolates: boolean
  /** That repository, if the job has made it. */
  own?: JobRepository
  /** The git folder of the store that was asked for, and passed over because it cannot be written. */
  passedOver?: string
}

/** A store's hash is the remote's, so it can only be made once a ref has been resolved. */
export async function ensureRepository(
  source: Source,
  { hash, filter, locking }: { hash: HashName; filter?: string; locking: LockRequest },
): Promise<Home> {
  if (source.repository) return source.repository
  const origin = source.remotes[0] as Remote
  source.repository = await createStore(source.commonDir, { url: origin.url, hash, filter }, locking)
  origin.options.git = source.repository.git
  return source.repository
}
