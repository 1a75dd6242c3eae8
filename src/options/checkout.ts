import { OUTPUTS, type Outputs } from './commands.js'
import { oneRef } from './ref-values.js'
import type { OptionSpec } from './spec.js'
import { optionsFor, type NamedOption, type OptionKey } from './table.js'

/* The inputs of `org/worktree-action/checkout`: those of actions/checkout with its defaults, and some of ours. */

/** An input that only the checkout action's manifest has. Both actions run one bundle, which knows them apart by it. */
export const CHECKOUT_MARK = 'manifest'

type Difference = Partial<Pick<OptionSpec, 'parse' | 'default' | 'description' | 'whenEmpty'>>

const same: Difference = {}

const INPUTS: Partial<Record<OptionKey, Difference>> = {
  repository: { description: 'The repository, as `owner/name` or as any git URL.' },
  ref: {
    parse: oneRef,
    description:
      'One branch, tag or commit id. `main@<full commit id>` takes that commit, on the branch `main`. Default: the commit that triggered the workflow, or for another repository its default branch.',
  },
  token: same,
  sshKey: same,
  sshKnownHosts: same,
  sshStrict: same,
  sshUser: same,
  persistCredentials: {
    default: 'true',
    whenEmpty: 'false',
  },
  path: {
    default: '.',
    description:
      'The folder for the clone. If that folder of the workspace holds files, they are backed up and then deleted.',
  },
  clean: {
    description:
      'Delete the untracked and ignored files of an earlier clone at `path`. `false` keeps them. Together with `cleanup: recycle`, `false` passes build output on to the next build.',
  },
  filter: same,
  sparseCheckout: same,
  sparseCheckoutConeMode: same,
  fetchDepth: same,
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
  lease: same,
  cache: same,
  cacheTimeout: same,
  workflowToken: same,
  mergeBase: same,
  guard: same,
  cleanup: {
    default: 'keep',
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
  junit: {
    description:
      "With `gather`: the JUnit XML files to read at the job's end, as globs, one per line. The report names the tests that fail.",
  },
  jobIndex: same,
  jobTotal: same,
  jobMatrix: same,
  jobStatus: same,
}

export const CHECKOUT_OUTPUTS = {
  ref: 'The branch or tag that was checked out. Empty for a commit id.',
  commit: 'The commit that was checked out.',
  path: 'The absolute path of the clone.',
  'merge-base': 'The merge base of the commit and the `merge-base` input.',
  'cache-hit': OUTPUTS['cache-hit'],
  warm: "`true` if the job starts with an earlier job's build output.",
} satisfies Outputs

export function checkoutOptions(): (NamedOption & Difference)[] {
  return optionsFor('action').flatMap((option) => {
    const difference = INPUTS[option.key]
    return difference ? [{ ...option, ...difference }] : []
  })
}
