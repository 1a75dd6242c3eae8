import type { Outputs } from './commands.js'
import { oneRef } from './refs.js'
import { optionsFor, type NamedOption, type OptionKey, type OptionSpec } from './table.js'

/* The inputs of `org/worktree-action/checkout`: those of actions/checkout with its defaults, and some of ours. */

/** An input that only the checkout action's manifest has. Both actions run one bundle, which knows them apart by it. */
export const CHECKOUT_MARK = 'manifest'

interface Difference extends Partial<Pick<OptionSpec, 'parse' | 'default' | 'description'>> {
  /** What actions/checkout takes an empty value for, where that is not the default. */
  whenEmpty?: string
}

const same: Difference = {}

const INPUTS: Partial<Record<OptionKey, Difference>> = {
  repository: { description: '`owner/name` on the server, or any git URL.' },
  ref: {
    parse: oneRef,
    description:
      'The branch, tag or commit, or `branch@<full commit id>` for that commit on that branch. Empty means the one that triggered the workflow, or the default branch of another repository.',
  },
  token: same,
  sshKey: same,
  sshKnownHosts: same,
  sshStrict: same,
  sshUser: same,
  persistCredentials: {
    default: 'true',
    whenEmpty: 'false',
    description: "Let this job's later steps fetch and push.",
  },
  path: {
    default: '.',
    description:
      'Where to put the clone. Whatever is in that folder of the workspace is backed up and cleared.',
  },
  clean: { description: 'Drop the untracked and ignored files of an earlier clone at `path`.' },
  filter: { description: 'A partial clone filter, such as `blob:none`.' },
  sparseCheckout: same,
  sparseCheckoutConeMode: same,
  fetchDepth: { description: 'The number of commits to fetch. `0` fetches all history, branches and tags.' },
  fetchTags: same,
  showProgress: same,
  lfs: same,
  lfsInclude: same,
  lfsExclude: same,
  submodules: same,
  submodulePaths: same,
  setSafeDirectory: {
    default: 'true',
    description: 'Trust a repository that belongs to another user, as in a container job.',
  },
  githubServerUrl: same,
  allowUnsafePrCheckout: same,
  store: same,
  storeMaxSize: same,
  cache: same,
  cacheTimeout: same,
  workflowToken: same,
  mergeBase: same,
  guard: same,
  cleanup: {
    default: 'keep',
    description:
      "What happens to the files at the job's end, after their backup: `keep`, `remove`, `keep-on-failure` or `recycle`.",
  },
  recycleKey: same,
  recycleMaxSize: same,
  backup: same,
  backupInclude: same,
  backupExclude: same,
  backupMaxSize: same,
  artifact: { default: 'none' },
  artifactName: same,
  retentionDays: same,
  uploadTimeout: same,
  gather: { description: "At the job's end, upload its status and collected files for `command: gather`." },
  collect: {
    description: "With `gather`: the files or folders to send at the job's end, as globs, one per line.",
  },
  jobIndex: same,
  jobTotal: same,
  jobStatus: same,
}

export const CHECKOUT_OUTPUTS = {
  ref: 'The branch or tag that was checked out. Empty for a commit id.',
  commit: 'The commit that was checked out.',
  path: 'The absolute path of the clone.',
  'merge-base': 'The merge base of the commit and the `merge-base` input.',
} satisfies Outputs

export function checkoutOptions(): (NamedOption & Difference)[] {
  const all = new Map(optionsFor('action').map((option) => [option.key as string, option]))
  return Object.entries(INPUTS).map(([key, difference]) => ({
    ...(all.get(key) as NamedOption),
    ...difference,
  }))
}
