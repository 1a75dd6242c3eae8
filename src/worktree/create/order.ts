import type { BytePath } from '../../system/fs/byte-path.js'
import { samePath } from '../../system/fs/paths.js'
import type { CleanupMode } from '../cleanup-modes.js'
import { OWNER_VERSION, siteOf, type Owner } from '../owner.js'
import type { BuildRequest } from '../recycle/build-start.js'
import type { Session } from '../session.js'
import type { BranchPlan } from './branches.js'
import type { CheckoutOptions } from './check-out.js'
import type { WantedPath } from './occupant.js'

/** One worktree that a step asks for. */
export interface Order extends WantedPath {
  name: string
  ref: string | null
  /** Undefined for an orphan branch. */
  commit?: string
  /** The last commit that exists elsewhere, if that is not `commit`. */
  base?: string | null
  /** Files that will be written over the checkout. */
  overwrites?: BytePath[]
  branch?: BranchPlan
  lockReason?: string
  /** Link it by relative paths. */
  relative?: boolean
  cleanup: CleanupMode
  /** Otherwise a worktree that an earlier step of the job made keeps its `cleanup`. */
  isCleanupGiven: boolean
  leaseSeconds: number
  /** Where to go instead if a live job holds the path. Without it, that is an error. */
  fallbackPath?: string
  /** Set when it is to get, and to leave, build output. */
  warm?: BuildRequest
  /** In bytes. */
  poolLimit?: number
  /** It becomes the job's clone, with the repository as its `.git`. */
  asClone: boolean
  files: CheckoutOptions
}

/** The record of a worktree that is about to be filled with `commit`. */
export function ownerFor(session: Session, order: Order, commit: string | undefined): Owner {
  const { job, step } = session
  const { name, ref, cleanup, leaseSeconds, base, path: folder } = order
  const now = Date.now()
  const lease = job ? { job, leaseUntil: now + leaseSeconds * 1000 } : {}
  return {
    version: OWNER_VERSION,
    name,
    ref,
    base: base === undefined ? (commit ?? null) : base,
    step,
    cleanup,
    ...lease,
    lastUsed: now,
    isWorkspace: job && samePath(folder, session.workspace ?? '') ? true : undefined,
    filling: true,
    site: siteOf(folder),
    policy: session.policy.options,
    lfs: order.files.lfs,
    laterInputs: order.files.laterInputs.length > 0 ? order.files.laterInputs : undefined,
  }
}
