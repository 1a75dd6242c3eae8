import type { Dropping } from '../../worktree/create/write-files.js'

/** Every way in which a checkout by the checkout action differs from one by the main action. */
export interface Ways {
  /** A short name also fetches the refs that start with it, and a pull request's ref is written too. */
  fetchesByPattern: boolean
  refusesMovedTag: boolean
  /** The ref's local branch is moved to its commit, whatever it had and wherever it is checked out. */
  resetsBranch: boolean
  dropsLocalBranches: boolean
  writesFetchHead: boolean
  outputsRefAsTyped: boolean
  /** The folder is a clone with a `.git` folder of its own, wherever it is. */
  isAlwaysClone: boolean
  /** Whatever is at the path is replaced, also this job's earlier checkout. */
  replacesAll: boolean
  /** What `clean: false` still deletes. */
  dropsWithoutClean: Dropping
  cleansSubmodules: boolean
  /** Its `cleanup` replaces that of an earlier step at the same path, even if it was left at its default. */
  decidesCleanup: boolean
  /** The job's latest checkout decides whether there are credentials, and whose. */
  withdrawsEarlierCredentials: boolean
  /** Where SSH URLs are turned into HTTPS ones. */
  rewritesSshIn: 'each submodule' | 'the credentials file'
  /** Submodules that later steps clone get the credentials. */
  coversLaterSubmodules: boolean
  /** How loudly it says that a partial clone may need credentials later. */
  partialCloneNote: 'info' | 'warn'
}

const OUR_WAYS: Ways = {
  fetchesByPattern: false,
  refusesMovedTag: false,
  resetsBranch: false,
  dropsLocalBranches: false,
  writesFetchHead: false,
  outputsRefAsTyped: false,
  isAlwaysClone: false,
  replacesAll: false,
  dropsWithoutClean: 'all but ignored files',
  cleansSubmodules: true,
  decidesCleanup: false,
  withdrawsEarlierCredentials: false,
  rewritesSshIn: 'the credentials file',
  coversLaterSubmodules: true,
  partialCloneNote: 'warn',
}

/** As actions/checkout does it. */
const CHECKOUT_WAYS: Ways = {
  fetchesByPattern: true,
  refusesMovedTag: true,
  resetsBranch: true,
  dropsLocalBranches: true,
  writesFetchHead: true,
  outputsRefAsTyped: true,
  isAlwaysClone: true,
  replacesAll: true,
  dropsWithoutClean: 'nothing',
  cleansSubmodules: false,
  decidesCleanup: true,
  withdrawsEarlierCredentials: true,
  rewritesSshIn: 'each submodule',
  coversLaterSubmodules: false,
  partialCloneNote: 'info',
}

export function waysOf({ asCheckout }: { asCheckout?: boolean }): Ways {
  return asCheckout ? CHECKOUT_WAYS : OUR_WAYS
}
