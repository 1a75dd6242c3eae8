import { branchName, branchOrFlag } from '../ref-values.js'
import { CREATING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Which branch a worktree is on. */
export const BRANCHES = {
  detach: {
    parse: value.boolean,
    commands: CREATING,
    refusedBy: ['restore'],
    description:
      '`false` puts the worktree on the branch that `ref` names, so that you can commit and push. By default it is on no branch (a detached HEAD), unless you give `branch`, `reset-branch` or `orphan`.',
    help: 'Put the worktree on no branch. create does so unless you ask for a branch. --no-detach puts it on the branch that the ref names.',
  },
  branch: {
    parse: branchName,
    commands: CREATING,
    refusedBy: ['restore'],
    placeholder: 'name',
    description: 'Create a new branch of this name at the ref, like `git worktree add -b`.',
    help: 'Create a new branch of this name at the ref.',
  },
  resetBranch: {
    parse: branchOrFlag,
    commands: CREATING,
    refusedBy: ['restore'],
    words: /^[^-]/,
    description:
      'Like `branch`, but if the branch exists, move it to the ref, as `git worktree add -B` does. Commits that it loses are backed up. Give a name, or `true` to use the name in `branch`.',
    help: 'Create the branch, or reset it to the ref. Commits that it loses are backed up.',
  },
  orphan: {
    parse: branchOrFlag,
    commands: CREATING,
    refusedBy: ['restore'],
    description:
      "Create a branch with no files and no history. Give a name, or `true` to use the name in `branch` or `ref`. If you write the same name here and in `ref`, you get the remote's branch where there is one, and otherwise a new empty one.",
    help: 'Create a branch with no files and no history. Its name comes from -b, else from the ref or the folder. With --orphan=<name> and that name as the ref, an existing branch is checked out instead.',
  },
  track: {
    parse: value.boolean,
    commands: CREATING,
    description:
      "Make the ref the new branch's upstream. By default git's `branch.autoSetupMerge` decides, which usually does so for a remote's branch.",
  },
  guessRemote: {
    parse: value.boolean,
    commands: CREATING,
    description:
      "If you give `path` and no `ref`, check out the remote's branch that has the folder's name. Default: git's `worktree.guessRemote`.",
    help: "If you give a path and no ref, check out the remote's branch that has the folder's name. Default: git's worktree.guessRemote.",
  },
} satisfies Record<string, OptionSpec>
