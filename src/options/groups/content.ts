import { refSpec } from '../ref-values.js'
import { CREATING, MAKING, NETWORK, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Which history and files a worktree gets. Each must say what it `affects`. */
export const CONTENT = {
  submodules: {
    parse: value.choice(['false', 'true', 'recursive']),
    default: 'false',
    commands: MAKING,
    affects: ['files', 'objects'],
    words: /^recursive$/i,
    description: '`true` checks out submodules. `recursive` also checks out the submodules inside them.',
    help: 'Check out submodules. --submodules recursive also checks out the submodules inside them.',
  },
  submodulePaths: {
    parse: value.patterns,
    commands: MAKING,
    affects: ['files', 'objects'],
    placeholder: 'path',
    repeats: true,
    description:
      'Check out only these submodules: paths, folders or globs, one per line. A line that starts with `!` leaves some out. It needs `submodules`.',
    help: 'Check out only this submodule, folder or glob; repeat it for more. A leading ! leaves some out. It needs --submodules.',
  },
  lfs: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    affects: ['files', 'objects'],
    description: 'Download Git LFS files. Without it, you get their small pointer files.',
    help: 'Download Git LFS files. Without it, you get their small pointer files.',
  },
  lfsInclude: {
    parse: value.patterns,
    commands: MAKING,
    affects: ['files', 'objects'],
    placeholder: 'pattern',
    repeats: true,
    description:
      'Download only the LFS files that match these patterns, one per line. The others stay pointers. It needs `lfs`.',
    help: 'Download only the LFS files that match; repeat it for more. It needs --lfs.',
  },
  lfsExclude: {
    parse: value.patterns,
    commands: MAKING,
    affects: ['files', 'objects'],
    placeholder: 'pattern',
    repeats: true,
    description:
      'Leave the LFS files that match these patterns as pointers, one pattern per line. It needs `lfs`.',
    help: 'Leave the LFS files that match as pointers; repeat it for more. It needs --lfs.',
  },
  sparseCheckout: {
    parse: value.patterns,
    commands: CREATING,
    affects: ['files', 'objects'],
    refusedBy: ['restore'],
    placeholder: 'pattern',
    repeats: true,
    description:
      'Check out only these folders or patterns, one per line. Other files are not downloaded either, as with `filter: blob:none`.',
    help: 'Check out only this folder or pattern; repeat it for more. Other files are not downloaded either, as with --filter blob:none.',
  },
  sparseCheckoutConeMode: {
    parse: value.boolean,
    default: 'true',
    commands: CREATING,
    affects: ['files'],
    description: 'Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.',
    help: 'Read --sparse-checkout as folders. Turned off, it reads .gitignore patterns.',
  },
  filter: {
    parse: value.matching(
      /^(blob:none|blob:limit=\d+[kmgKMG]?|tree:\d+|object:type=\w+|sparse:oid=\S+|combine:\S+)$/,
      'a git filter such as blob:none, blob:limit=1m or tree:0',
    ),
    commands: CREATING,
    affects: ['objects'],
    placeholder: 'filter',
    description:
      'Make a partial clone with this git filter, such as `blob:none`. Git then downloads the rest when it needs it. It has no effect on a repository that is already complete.',
  },
  fetchTags: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    affects: ['objects'],
    description: 'Fetch all tags, even if `fetch-depth` is not `0`.',
    help: 'Fetch all tags, even if --fetch-depth is not 0.',
  },
  mergeBase: {
    parse: refSpec,
    commands: CREATING,
    affects: [],
    refusedBy: ['restore'],
    untrimmed: true,
    placeholder: 'ref',
    description:
      'A ref to compare with, such as `main`. Enough history is fetched for `git diff <ref>...HEAD` and `git merge-base` to work.',
  },
  clean: {
    parse: value.boolean,
    default: 'true',
    commands: MAKING,
    affects: [],
    description:
      'When a folder is used again, delete its untracked and ignored files. `false` keeps the ignored ones. Together with `cleanup: recycle`, `false` passes build output on to the next build.',
    help: 'When a folder is used again, delete its untracked files, and in a CI job its ignored files. Outside CI, ignored files are deleted only if you give --clean. --no-clean keeps them, and together with --cleanup recycle passes build output on to the next build.',
  },
  checkout: {
    parse: value.boolean,
    default: 'true',
    commands: CREATING,
    affects: [],
    refusedBy: ['restore'],
    description:
      '`false` creates the worktree without writing any of its files, like `git worktree add --no-checkout`.',
    help: '--no-checkout creates the worktree without writing any of its files.',
  },
  fetch: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    affects: [],
    description: '`false` does not contact the remote, and uses the branches as they were last fetched.',
    help: 'Ask the remote for its branches. --no-fetch uses them as they were last fetched.',
  },
} satisfies Record<string, OptionSpec & Required<Pick<OptionSpec, 'affects'>>>
