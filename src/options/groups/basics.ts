import { CLEANUP_MODES } from '../../worktree/cleanup-modes.js'
import { ACTION_COMMANDS, ALL_COMMANDS } from '../commands.js'
import { refList } from '../ref-values.js'
import { MAKING, SAVING, SCRIPTING, SELECTING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

const MAX_DEPTH = 2 ** 31 - 2

/** The inputs that most workflows need. */
export const BASICS = {
  command: {
    parse: value.choice(ACTION_COMMANDS),
    default: 'create',
    commands: ALL_COMMANDS,
    side: 'action',
    description: `What to do: ${ACTION_COMMANDS.map((command) => `\`${command}\``).join(', ')}.`,
  },
  ref: {
    parse: refList,
    commands: [...MAKING, 'matrix', ...SELECTING],
    refusedBy: 'all others',
    untrimmed: true,
    placeholder: 'ref',
    repeats: true,
    description:
      "The refs to check out, one per line: a branch, tag, commit id, `pull/7/head`, or a glob such as `release/*`. `!glob` excludes refs, `base: main` names the worktree `base`, and `main@<full commit id>` takes that commit of `main`. Default: the commit that triggered the workflow. For commands such as `run`, it selects the worktrees of these refs. For `restore`, it is the ref to put the saved files on if the backup's own commit no longer exists.",
    help: "A branch, tag, commit id, pull/7/head, or a glob such as 'release/*'. '!glob' excludes refs, 'base: main' names the worktree base, and main@<full commit id> takes that commit of main. Default: the commit that started the CI job, or outside CI, HEAD.",
    helpFor: [
      [SELECTING, 'Only the worktrees of this ref, or of the refs that match this glob.'],
      [['restore'], "The ref to put the saved files on if the backup's own commit no longer exists."],
    ],
  },
  path: {
    parse: value.filePath,
    commands: [...MAKING, ...SELECTING],
    refusedBy: 'all others',
    placeholder: 'folder',
    description:
      'The folder for the worktree, if `ref` names just one. `.` is the workspace itself. Default: a folder in `root`, beside the workspace. A command that works on existing worktrees takes only the one at this path.',
    help: 'The folder for the worktree, if there is just one ref. Default: a folder in --root.',
    helpFor: [
      [SELECTING, 'Only the worktree at this path.'],
      [
        ['restore'],
        'A new folder, or the top of a worktree to restore into. Default: <name>-restored, in the folder for worktrees.',
      ],
    ],
  },
  script: {
    parse: value.verbatim,
    commands: SCRIPTING,
    refusedBy: 'all others',
    placeholder: 'text',
    description:
      'A script to run in each worktree, in parallel. It gets the variables `WORKTREE_NAME`, `WORKTREE_REF`, `WORKTREE_COMMIT` and `WORKTREE_PATH`. The command fails if the script fails in any worktree.',
  },
  artifact: {
    parse: value.choice(['summary', 'full', 'full-on-failure', 'none'], { true: 'summary', false: 'none' }),
    default: 'summary',
    commands: SAVING,
    affects: ['post step', 'earlier steps'],
    knowsIfGiven: true,
    placeholder: 'kind',
    description:
      'What to upload when there is a backup. `summary` uploads only the list of changed files. `full` uploads their content too, which you need to restore on another machine. `full-on-failure` is `summary` if the job succeeded, and otherwise `full`. `none` uploads nothing.',
    help: 'What to write to --out when there is a backup: summary (the list of changed files), full (their content too, which you need on another machine), full-on-failure (full unless --job-status is success) or none.',
  },
  cleanup: {
    parse: value.choice(CLEANUP_MODES, { true: 'remove', false: 'keep' }),
    default: 'remove',
    commands: MAKING,
    refusedBy: ['cleanup'],
    knowsIfGiven: true,
    placeholder: 'mode',
    description:
      "What happens to this step's worktrees at the job's end, after their backup. `remove` deletes them, `keep` leaves them, and `keep-on-failure` leaves them unless the job succeeded. `recycle` keeps their files for a later job on the same machine.",
    help: 'What the cleanup command does with the worktree, after its backup: remove, keep, keep-on-failure, or recycle (keep its files for a later job).',
  },
  store: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description:
      'A folder in which the jobs of a self-hosted machine share fetched commits, so that each is downloaded only once. Backups are kept there too. Jobs that share a store must trust each other. Default: the variable `WORKTREE_ACTION_STORE`, except in a job that may be for a pull request from a fork.',
  },
  cache: {
    parse: value.choice(['false', 'true', 'any']),
    default: 'false',
    commands: ['create'],
    affects: ['objects'],
    side: 'action',
    description:
      "On hosted runners, `true` keeps the fetched commits in GitHub's cache for later jobs. Pull requests from forks can read that cache, so `true` covers only the workflow's own repository. `any` also covers other repositories, and submodules that need another token.",
  },
  fetchDepth: {
    // As in actions/checkout, a negative depth is 0. One beyond what git can count is all of the ref's history.
    parse: (text: string): number =>
      /^-[1-9]\d*$/.test(text)
        ? 0
        : value.integer(
            0,
            MAX_DEPTH,
          )(/^\d+$/.test(text) && Number(text) > MAX_DEPTH ? String(MAX_DEPTH) : text),
    default: '1',
    commands: MAKING,
    affects: ['objects'],
    placeholder: 'n',
    description:
      'How many commits of history to fetch. `0` fetches all history, branches and tags. History that is already there is never shortened.',
  },
  repository: {
    parse: value.line,
    expression: 'github.repository',
    commands: ALL_COMMANDS,
    placeholder: 'repository',
    description:
      "The repository, as `owner/name` or as any git URL. For `prune`, `list` and `status`, `'*'` means every repository in the store.",
    help: "The repository, as owner/name or as any git URL. Default: the one that you are in, or the CI job's.",
  },
  token: {
    parse: (text: string): string => {
      if (/^[\x21-\x7e]+$/.test(text)) return text
      throw new value.Problem(
        'it holds a space, a line break or a character outside ASCII. Copy the secret again.',
      )
    },
    expression: 'github.token',
    commands: ALL_COMMANDS,
    side: 'action',
    secret: true,
    description: 'The token to fetch with. It is sent only to the server in `github-server-url`.',
  },
} satisfies Record<string, OptionSpec>
