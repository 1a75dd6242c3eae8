import { DEFAULT_MAX_SIZE } from '../backup/policy.js'
import { formatSize, quoted } from '../system/text.js'
import { CLEANUP_MODES } from '../worktree/owner.js'
import { ACTION_COMMANDS, ALL_COMMANDS, type Command } from './commands.js'
import { plannedLegs } from './planned-legs.js'
import { branchName, branchOrFlag, refList, refSpec } from './refs.js'
import * as value from './values.js'

/** Every input and flag is declared here once. The parser, `--help`, action.yml and docs/reference.md derive from it. */
export interface OptionSpec<T = unknown> {
  parse: ((text: string) => T) & { choices?: readonly string[] }
  /** Parsed like anything typed. Without one, the option is undefined when absent. */
  default?: string
  /** What action.yml gives as the default instead. */
  expression?: string
  /** The commands that honour it. */
  commands: readonly Command[]
  /**
   * The commands that refuse it: ignoring it there would do more than was asked, or pass with the work not done.
   * For every other command it is harmless, and gets a warning.
   */
  refusedBy?: readonly Command[] | 'all others'
  /** Its default stays out of action.yml, where the runner would fill it in, so that `given` is exact. */
  knowsIfGiven?: boolean
  /** Why an empty value is refused: it comes from an expression that found nothing. It needs a default to tell. */
  ifEmpty?: string
  /** Its parser gets the text with the white space around it. */
  untrimmed?: boolean
  description: string
  /** For `--help`, where the description speaks of inputs or steps. */
  help?: string
  /** For the `--help` of these commands, where it means something else to them. */
  helpFor?: [commands: readonly Command[], text: string][]
  /** Names the value in `--help`. Without it, the flag is a switch. */
  placeholder?: string
  /** Words that a switch may take as its value. */
  words?: RegExp
  /** A flag that may be given again to add to a list. */
  repeats?: boolean
  side?: 'action' | 'cli'
  /** The command line takes it from the environment, never from a flag. */
  secret?: boolean
}

const CREATING = ['create', 'add'] as const
const MAKING = [...CREATING, 'restore'] as const
const NETWORK = [...MAKING, 'matrix', 'prune'] as const
const SAVING = [...MAKING, 'remove', 'prune', 'move', 'backup', 'cleanup'] as const
const SELECTING = [
  'list',
  'status',
  'lock',
  'unlock',
  'move',
  'repair',
  'remove',
  'run',
  'backup',
  'cleanup',
] as const
const SCRIPTING = [...CREATING, 'run'] as const
const SENDING = [...SCRIPTING, 'cleanup'] as const

const MAX_DEPTH = 2 ** 31 - 2

const verbatim = (text: string): string => text

export const OPTIONS = {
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
      "One per line, or a JSON array: a branch, tag, commit, full ref, `pull/7/head`, `-`, a glob, `!glob` to exclude, `name: ref`, or `ref@<full commit id>` for that commit under that ref's name. Empty means the commit that triggered the workflow. For a command that takes `worktree`, it selects the worktrees of these refs. For `restore`, what to lay the files over if their base commit is gone.",
    help: "A branch, tag, commit, full ref, pull/7/head, -, a glob, !glob to exclude, 'name: ref', or ref@<full commit id>. Default: the commit that started the CI job, else HEAD.",
    helpFor: [
      [SELECTING, 'Only the worktrees of this ref, or of the refs that fit this glob.'],
      [['restore'], "The ref to lay the changed files over if the backup's base commit is gone."],
    ],
  },
  newest: {
    parse: value.integer(1, 5000),
    commands: [...CREATING, 'matrix'],
    refusedBy: 'all others',
    placeholder: 'n',
    description: "Of each glob's matches that are not excluded, take only the last so many in version order.",
  },
  ifNoMatch: {
    parse: value.choice(['error', 'warn', 'ignore'], { fail: 'error', warning: 'warn', skip: 'ignore' }),
    commands: [...CREATING, 'matrix', ...SELECTING],
    refusedBy: ['restore'],
    placeholder: 'response',
    description:
      'What to do when a glob in `ref` or `worktree` matches nothing: `error`, `warn` or `ignore`. Default: `error` for `create` and `matrix`, and `warn` for the rest.',
  },
  path: {
    parse: value.filePath,
    commands: [...MAKING, ...SELECTING],
    refusedBy: 'all others',
    placeholder: 'folder',
    description:
      'Where to put the worktree, for one ref only. `.` is the workspace itself. For a command that takes `worktree`, it selects the worktree at this path.',
    help: 'Where to put the worktree, for one ref only.',
    helpFor: [
      [SELECTING, 'Only the worktree at this path.'],
      [['restore'], 'Where to put the worktree. Default: <name>-restored, in the folder for worktrees.'],
    ],
  },
  root: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description: 'The folder for worktrees and the private store. Default: `<workspace>.worktrees`.',
    help: 'The folder for worktrees and the private store. Default: <clone>.worktrees, beside the clone.',
  },
  detach: {
    parse: value.boolean,
    commands: CREATING,
    refusedBy: ['restore'],
    description:
      "Detach HEAD, which is the default unless a branch is asked for. `false` checks out the ref's own branch.",
    help: "Detach HEAD, which create does unless a branch is asked for. --no-detach checks out the ref's own branch.",
  },
  branch: {
    parse: branchName,
    commands: CREATING,
    refusedBy: ['restore'],
    placeholder: 'name',
    description: 'Start a new branch at the ref, like `-b`.',
    help: 'Start a new branch at the ref.',
  },
  resetBranch: {
    parse: branchOrFlag,
    commands: CREATING,
    refusedBy: ['restore'],
    words: /^[^-]/,
    description: 'Create or reset the branch of this name, like `-B`. `true` means the one in `branch`.',
    help: 'Create the branch, or reset it to the ref. Commits that it loses are backed up.',
  },
  orphan: {
    parse: branchOrFlag,
    commands: CREATING,
    refusedBy: ['restore'],
    description:
      'Start an empty branch of this name, with no history. `true` means the one in `branch` or `ref`.',
    help: 'Start an empty branch with no history, named by -b, else by the ref or the folder.',
  },
  track: {
    parse: value.boolean,
    commands: CREATING,
    description:
      "Make the ref the branch's upstream. Default: as `branch.autoSetupMerge` says, which is usually when the ref is a remote's branch.",
  },
  guessRemote: {
    parse: value.boolean,
    commands: CREATING,
    description:
      'With `path` and no `ref`, check out the remote branch that is named like the folder. Default: `worktree.guessRemote`.',
    help: 'With a path and no ref, check out the remote branch that is named like the folder. Default: worktree.guessRemote.',
  },
  relativePaths: {
    parse: value.boolean,
    commands: [...CREATING, 'move', 'repair'],
    description:
      'Link the worktree and its repository by relative paths, which needs git 2.48 everywhere. Default: `worktree.useRelativePaths`, or as it is linked now.',
  },
  checkout: {
    parse: value.boolean,
    default: 'true',
    commands: CREATING,
    refusedBy: ['restore'],
    description: 'Write the files. `false` only registers the worktree.',
    help: 'Write the files. --no-checkout only registers the worktree.',
  },
  lock: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    description:
      'Lock the worktree from the instant it exists. The lock ends with the job, unless the worktree is kept.',
  },
  reason: {
    parse: verbatim,
    commands: [...MAKING, 'lock'],
    placeholder: 'text',
    description: 'Why the worktree is locked.',
  },
  force: {
    parse: value.choice(['false', 'true', 'locked'], { 2: 'locked', twice: 'locked' }),
    default: 'false',
    commands: [...MAKING, 'remove', 'move'],
    words: /^locked$/i,
    description:
      '`true` (`-f`) removes a dirty worktree, shares a branch, or takes over a worktree that git made. `locked` (`-f -f`) also overrides a lock. Both still back up.',
    help: 'Share a branch with another worktree, or take over a worktree that git made, after backing it up. Twice, also override a lock.',
    helpFor: [
      [['remove'], 'Remove a worktree that has changes, after backing it up. Twice, also a locked one.'],
      [['move'], 'Give it twice to move a locked worktree.'],
    ],
  },
  clean: {
    parse: value.boolean,
    default: 'true',
    commands: MAKING,
    description:
      'On reuse, drop untracked and ignored files. `false` keeps the ignored ones, and with `cleanup: recycle` hands them to the next build.',
    help: 'On reuse, drop untracked files, and in a CI job ignored ones too. Outside CI those go only if you give --clean. --no-clean keeps the ignored ones, and with --cleanup recycle hands them to the next build.',
  },
  cleanup: {
    parse: value.choice(CLEANUP_MODES, { true: 'remove', false: 'keep' }),
    default: 'remove',
    commands: MAKING,
    refusedBy: ['cleanup'],
    knowsIfGiven: true,
    placeholder: 'mode',
    description:
      "What happens to this step's worktrees at the job's end, after their backup: `remove`, `keep`, `keep-on-failure` or `recycle`.",
    help: 'What the cleanup command does with the worktree, after its backup: remove, keep, keep-on-failure or recycle.',
  },
  recycleKey: {
    parse: value.line,
    commands: CREATING,
    placeholder: 'key',
    description:
      "With `cleanup: recycle` and `clean: false`: what tells this build's output from that of the job's other legs, such as the compiler.",
    help: "With --cleanup recycle and --no-clean: what tells this build's output from that of the job's other legs, such as the compiler.",
  },
  recycleMaxSize: {
    parse: value.size,
    default: '20 GiB',
    commands: CREATING,
    placeholder: 'size',
    description: "Drop the repository's oldest parked worktrees until the rest fit in this.",
  },
  lease: {
    parse: value.duration(),
    default: '24h',
    commands: MAKING,
    placeholder: 'time',
    description: 'How long the job counts as alive where neither its life nor its death can be proved.',
  },
  guard: {
    parse: value.boolean,
    default: 'false',
    commands: ['create', 'restore'],
    side: 'action',
    description: "Make `git` in the job's later steps back up whatever it would destroy.",
  },
  worktree: {
    parse: value.selectors,
    commands: [...SELECTING, 'restore'],
    refusedBy: 'all others',
    placeholder: 'worktree',
    repeats: true,
    description:
      "Names, paths, unique path endings or globs, one per line. Empty means this job's own; for `list`, `status` and `repair`, all. For `restore`, whose backup it is: a name, a ref, a glob or a backup id.",
    help: "Names, paths, unique path endings or globs. Default: this job's own.",
    helpFor: [
      [['list', 'status', 'repair'], 'Names, paths, unique path endings or globs. Default: all.'],
      [
        ['restore'],
        'Whose backup to restore, where there are several: a name, a ref, a glob or a backup id.',
      ],
    ],
  },
  destination: {
    parse: value.filePath,
    commands: ['move', 'repair'],
    refusedBy: MAKING,
    placeholder: 'folder',
    description: 'Where to move the worktree. For `repair`, where it was moved by hand.',
    help: 'Where to move the worktree.',
    helpFor: [[['repair'], 'Where the worktree was moved by hand.']],
  },
  dryRun: {
    parse: value.boolean,
    default: 'false',
    commands: ['remove', 'prune', 'cleanup', 'list', 'status', 'matrix'],
    refusedBy: 'all others',
    description: 'Say what would go, and change nothing.',
  },
  expire: {
    parse: value.duration(),
    commands: ['prune', 'list'],
    refusedBy: ['remove', 'cleanup'],
    placeholder: 'time',
    description:
      'Prune, or list as prunable, only what has lain unused this long. Default: missing worktrees at once, idle ones after 14 days.',
  },
  backupExpire: {
    parse: value.duration(),
    default: '90 days',
    commands: ['prune'],
    placeholder: 'time',
    description: 'Drop backups older than this.',
  },
  backupMaxTotal: {
    parse: value.size,
    default: '5 GiB',
    commands: ['prune'],
    placeholder: 'size',
    description:
      'Drop the oldest backups until the rest fit in this, before compression. The newest always stays.',
  },
  storeMaxSize: {
    parse: (text: string): number => {
      // Whoever writes 50 does not mean bytes, and would lose all that the store has fetched.
      if (!/^\d{1,6}(\.\d+)?$/.test(value.unquoted(text))) return value.size(text)
      throw new value.Problem(`${quoted(text)} has no unit. Write it like '50 GiB'.`)
    },
    commands: [...MAKING, 'prune', 'cleanup'],
    placeholder: 'size',
    description:
      'The most that the whole store may hold. `prune`, and the end of a job that gives it, drop what can be made again until the store fits, the least recently used first. Backups are never dropped for it.',
    help: 'When the command is done, drop what can be made again until the whole store fits in this, the least recently used first. Backups are never dropped for it.',
  },
  all: {
    parse: value.boolean,
    default: 'false',
    commands: ['prune', 'list', 'status'],
    refusedBy: 'all others',
    side: 'cli',
    description:
      'Cover every repository of the store. It is the default where nothing names a repository, as under cron.',
  },
  script: {
    parse: verbatim,
    commands: SCRIPTING,
    refusedBy: 'all others',
    placeholder: 'text',
    description:
      'The script to run in each worktree; with `create`, in those that the step made. It gets `WORKTREE_NAME`, `WORKTREE_REF`, `WORKTREE_COMMIT` and `WORKTREE_PATH`.',
  },
  shell: {
    parse: value.line,
    commands: SCRIPTING,
    placeholder: 'shell',
    description:
      '`bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`, `node`, or a command with `{0}` for the script file. Default: `bash` (`pwsh` on Windows).',
  },
  maxParallel: {
    parse: value.integer(1, 256),
    commands: SCRIPTING,
    placeholder: 'n',
    description: 'How many scripts run at once. Default: the number of cores, and at least 4.',
  },
  failFast: {
    parse: value.boolean,
    default: 'false',
    commands: SCRIPTING,
    description: 'Stop the other scripts when one fails.',
  },
  scriptTimeout: {
    parse: value.timeout,
    commands: SCRIPTING,
    placeholder: 'time',
    description: 'Stop a script that has run this long, such as `10m`, and report it as timed out.',
  },
  collect: {
    parse: value.fileGlobs,
    commands: SENDING,
    refusedBy: 'all others',
    placeholder: 'glob',
    repeats: true,
    description:
      'Files or folders to copy out of each worktree after its script, ignored ones included: globs, one per line, with `!glob` to exclude. The output `collected` says where they are.',
    help: 'Files or folders to copy out of each worktree after its script, ignored ones included. They go to collected/<name>/<path> in --out.',
  },
  gather: {
    parse: value.boolean,
    default: 'false',
    commands: SENDING,
    refusedBy: ALL_COMMANDS.filter((command) => ![...SENDING, 'gather'].includes(command)),
    description:
      "At the job's end, upload this step's results and collected files for `command: gather`. With no script, the job's status is the result.",
    help: "Write the results and collected files to --out, for the gather command. With cleanup, the job's status is the result.",
  },
  matrix: {
    parse: plannedLegs,
    default: 'none',
    ifEmpty:
      "it is empty, so a missing leg would go unnoticed. Check that the plan passed, that its job has this output, and that this job 'needs' it.",
    commands: ['gather'],
    refusedBy: 'all others',
    placeholder: 'json',
    description:
      'The output of `command: matrix`, or a `.json` file that holds it. With it, `gather` fails if a leg is missing, and passes over other matrices.',
    help: 'What the matrix command printed, or a .json file that holds it. With it, gather fails if a leg is missing, and passes over other matrices.',
  },
  jobs: {
    parse: value.jobIds,
    commands: ['gather'],
    refusedBy: 'all others',
    side: 'action',
    description:
      'The ids of the jobs whose legs to gather, as in `needs`. Each of them must have sent results. Default: all that have.',
  },
  jobIndex: {
    parse: value.countIfKnown,
    expression: 'strategy.job-index',
    commands: SENDING,
    side: 'action',
    description: "Tells `gather` which of its job's legs this is. The action sets it itself.",
  },
  jobTotal: {
    parse: value.countIfKnown,
    expression: 'strategy.job-total',
    commands: SENDING,
    side: 'action',
    description: 'Tells `gather` how many legs the job has. The action sets it itself.',
  },
  shards: {
    parse: value.integer(1, 256),
    commands: ['matrix'],
    placeholder: 'n',
    description: 'Pack the refs into at most this many legs.',
  },
  from: {
    parse: value.filePath,
    commands: ['restore', 'gather'],
    refusedBy: 'all others',
    placeholder: 'backup',
    description:
      'A backup id, a change id, `latest`, the URL of a run or of its artifact, or a downloaded `artifact: full` as a folder or zip. For `gather`, a folder that holds the legs, in place of the artifacts of this run.',
    help: 'A backup id, a change id, latest, the URL of a run or of its artifact, or a downloaded full artifact as a folder or zip. For gather, the folder that holds the legs.',
  },
  repository: {
    parse: value.line,
    expression: 'github.repository',
    commands: ALL_COMMANDS,
    placeholder: 'repository',
    description:
      "`owner/name` on the server, or any git URL. For `prune`, `list` and `status`, `'*'` means every repository of the store.",
    help: 'owner/name on the server, or any git URL.',
  },
  repositoryPath: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description: 'An existing clone or bare repository to attach the worktrees to.',
  },
  store: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description:
      'A folder of bare repositories, one per remote, that all jobs on this machine share. They must trust each other.',
  },
  cache: {
    parse: value.choice(['false', 'true', 'any']),
    default: 'false',
    commands: ['create'],
    side: 'action',
    description:
      "Carry the objects between throwaway machines in GitHub's cache, which pull requests can read. `true` is for the workflow's own repository; `any` also for others, and for submodules that need another token.",
  },
  cacheTimeout: {
    parse: value.timeout,
    default: '3m',
    commands: ['create'],
    side: 'action',
    description: 'Give up restoring or saving the cache after this long.',
  },
  workflowToken: {
    parse: verbatim,
    expression: 'github.token',
    commands: ['create'],
    side: 'action',
    description: "Tells `cache` whether `token` is the workflow's own. The action sets it itself.",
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
    description: 'The token to fetch with. It is sent to `github-server-url` only.',
  },
  githubServerUrl: {
    parse: value.serverUrl,
    commands: ALL_COMMANDS,
    placeholder: 'url',
    description: 'The server of `owner/name` and of the token. Default: the one that runs the workflow.',
    help: "The server of owner/name and of the token. Default: the CI job's, else github.com.",
  },
  fetch: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    description: 'Ask the remote. `false` uses the branches as they were last fetched.',
    help: 'Ask the remote. --no-fetch uses the branches as they were last fetched.',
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
    placeholder: 'n',
    description:
      'The number of commits to have; in a clone that was there already, the least number. `0` fetches all history, branches and tags.',
  },
  fetchTags: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    description: 'Fetch all tags too.',
  },
  filter: {
    parse: value.matching(
      /^(blob:none|blob:limit=\d+[kmgKMG]?|tree:\d+|object:type=\w+|sparse:oid=\S+|combine:\S+)$/,
      'a git filter such as blob:none, blob:limit=1m or tree:0',
    ),
    commands: CREATING,
    placeholder: 'filter',
    description:
      'A partial clone filter, such as `blob:none`. It has no effect on a repository that is already full.',
  },
  sparseCheckout: {
    parse: value.patterns,
    commands: CREATING,
    refusedBy: ['restore'],
    placeholder: 'pattern',
    repeats: true,
    description: 'The folders or patterns to check out, one per line. It implies `filter: blob:none`.',
    help: 'A folder or pattern to check out; repeat it for more. It implies --filter blob:none.',
  },
  sparseCheckoutConeMode: {
    parse: value.boolean,
    default: 'true',
    commands: CREATING,
    description: 'Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.',
    help: 'Read --sparse-checkout as folders. Turned off, it reads .gitignore patterns.',
  },
  submodules: {
    parse: value.choice(['false', 'true', 'recursive']),
    default: 'false',
    commands: MAKING,
    words: /^recursive$/i,
    description: '`true` checks out submodules, `recursive` theirs too.',
    help: 'Check out submodules. --submodules recursive checks out theirs too.',
  },
  submodulePaths: {
    parse: value.patterns,
    commands: MAKING,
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
    description: 'Download Git LFS files. `false` leaves pointers.',
    help: 'Download Git LFS files rather than leave pointers.',
  },
  lfsInclude: {
    parse: value.patterns,
    commands: MAKING,
    placeholder: 'pattern',
    repeats: true,
    description:
      'Download only the LFS files that match these patterns, one per line. The others stay pointers. It needs `lfs`.',
    help: 'Download only the LFS files that match; repeat it for more. It needs --lfs.',
  },
  lfsExclude: {
    parse: value.patterns,
    commands: MAKING,
    placeholder: 'pattern',
    repeats: true,
    description:
      'Leave the LFS files that match these patterns as pointers, one pattern per line. It needs `lfs`.',
    help: 'Leave the LFS files that match as pointers; repeat it for more. It needs --lfs.',
  },
  mergeBase: {
    parse: refSpec,
    commands: CREATING,
    refusedBy: ['restore'],
    untrimmed: true,
    placeholder: 'ref',
    description: 'Fetch just enough history that `git diff <ref>...HEAD` and `git merge-base` work.',
  },
  sshKey: {
    parse: verbatim,
    commands: ALL_COMMANDS,
    side: 'action',
    secret: true,
    description: 'A private key. With it, `owner/name` is fetched over SSH.',
  },
  sshKnownHosts: {
    parse: verbatim,
    commands: NETWORK,
    placeholder: 'lines',
    description: "Host keys to trust, besides the user's own and that of github.com.",
  },
  sshStrict: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    description: 'Refuse a host whose key is not known.',
  },
  sshUser: {
    parse: value.matching(/^\w[\w.-]*$/, 'a user name'),
    default: 'git',
    commands: ALL_COMMANDS,
    placeholder: 'user',
    description: 'The SSH user for `owner/name`.',
  },
  persistCredentials: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    side: 'action',
    description: "Let this job's later steps fetch and push from these worktrees.",
  },
  setSafeDirectory: {
    parse: value.boolean,
    commands: ALL_COMMANDS,
    description:
      'Trust a repository that belongs to another user, as in a container job. Default: `true` in CI.',
    help: 'Trust a repository that belongs to another user, as in a container job. On by default in CI.',
  },
  showProgress: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    description: 'Report progress during long fetches.',
  },
  allowUnsafePrCheckout: {
    parse: value.boolean,
    default: 'false',
    commands: [...MAKING, 'matrix'],
    description:
      "Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds your secrets.",
  },
  stallTimeout: {
    parse: value.timeout,
    default: '60s',
    commands: NETWORK,
    placeholder: 'time',
    description: 'Give up an attempt when the server sends nothing for this long.',
  },
  lockTimeout: {
    parse: value.timeout,
    default: '15m',
    commands: ALL_COMMANDS,
    placeholder: 'time',
    description: 'The longest wait for a lock that another job holds.',
  },
  backup: {
    parse: value.boolean,
    default: 'true',
    commands: SAVING,
    description: 'Back up before anything is deleted or overwritten.',
  },
  backupInclude: {
    parse: value.patterns,
    commands: SAVING,
    placeholder: 'pattern',
    repeats: true,
    description:
      'Files to back up although they are ignored or look like credentials, as `.gitignore` patterns.',
  },
  backupExclude: {
    parse: value.patterns,
    commands: SAVING,
    placeholder: 'pattern',
    repeats: true,
    description: 'Files to leave out, as `.gitignore` patterns.',
  },
  backupMaxSize: {
    parse: value.size,
    default: formatSize(DEFAULT_MAX_SIZE),
    commands: SAVING,
    knowsIfGiven: true,
    placeholder: 'size',
    description:
      'Leave out files larger than this. Unless it is given, a worktree keeps the limit that it was made with.',
  },
  artifact: {
    parse: value.choice(['summary', 'full', 'full-on-failure', 'none'], { true: 'summary', false: 'none' }),
    default: 'summary',
    commands: SAVING,
    knowsIfGiven: true,
    placeholder: 'kind',
    description:
      'What to upload: `summary` (paths and counts), `full` (content too, to restore from), `full-on-failure` (`full` unless the job has succeeded, else `summary`) or `none`.',
    help: 'What --out gets: summary (paths and counts), full (content too, to restore from), full-on-failure (full unless --job-status is success) or none.',
  },
  artifactName: {
    parse: value.matching(
      /^(?!\.+$)[^":<>|*?\\/]{1,200}$/,
      'an artifact name: use up to 200 characters, and none of " : < > | * ? \\ /',
    ),
    commands: SAVING,
    side: 'action',
    description: 'The name of the artifact. Default: `worktree-backup-<job>-<worktree>-<unique>`.',
  },
  retentionDays: {
    parse: value.days,
    commands: [...SAVING, 'run'],
    side: 'action',
    description: "How long GitHub keeps the artifact. Default: the repository's setting.",
  },
  uploadTimeout: {
    parse: value.timeout,
    default: '60s',
    commands: [...SAVING, 'run'],
    side: 'action',
    knowsIfGiven: true,
    description: 'Give up the upload after this long, plus a second per megabyte.',
  },
  jobStatus: {
    parse: (text: string): string => value.line(text).toLowerCase(),
    expression: 'job.status',
    commands: SAVING,
    placeholder: 'status',
    description:
      'How the job ended, for `full-on-failure` and `keep-on-failure`. Anything but `success` is a failure. The action sets it itself.',
    help: 'How the job ended, for full-on-failure and keep-on-failure. Anything but success is a failure.',
  },
  job: {
    parse: value.line,
    commands: ALL_COMMANDS,
    placeholder: 'id',
    side: 'cli',
    description: "Names the job that owns the worktrees. Default: from the CI system's variables.",
  },
  jobPid: {
    parse: value.integer(1, 2 ** 31 - 1),
    commands: ALL_COMMANDS,
    placeholder: 'pid',
    side: 'cli',
    description:
      "A process that lives as long as the job, such as the script's `$$`. Its end proves the job's.",
  },
  out: {
    parse: value.filePath,
    commands: [...SAVING, 'run', 'gather'],
    placeholder: 'folder',
    side: 'cli',
    description: "Write the artifact's files, collected files and results for gather to this folder.",
  },
  porcelain: {
    parse: value.boolean,
    default: 'false',
    commands: ['list'],
    side: 'cli',
    description: "Print git's format for scripts. `-z` ends lines with NUL.",
  },
  json: {
    parse: value.boolean,
    default: 'false',
    commands: ALL_COMMANDS,
    side: 'cli',
    description: 'Print the outputs as one JSON object.',
  },
  quiet: {
    parse: value.boolean,
    default: 'false',
    commands: ALL_COMMANDS,
    side: 'cli',
    description: 'Print only warnings and errors (`-q`).',
    help: 'Print only warnings and errors.',
  },
  verbose: {
    parse: value.boolean,
    default: 'false',
    commands: ALL_COMMANDS,
    side: 'cli',
    description: 'Say more (`-v`).',
    help: 'Say more.',
  },
} satisfies Record<string, OptionSpec>

export type OptionKey = keyof typeof OPTIONS

type ValueOf<Spec extends OptionSpec> =
  ReturnType<Spec['parse']> | (Spec extends { default: string } ? never : undefined)

export type Options = Omit<{ [Key in OptionKey]: ValueOf<(typeof OPTIONS)[Key]> }, 'command'> & {
  command: Command
  /** The inputs that the user gave, whatever their value. In a workflow, also those with a default in action.yml. */
  given: readonly OptionKey[]
}

export type Side = 'action' | 'cli'

export interface NamedOption extends OptionSpec {
  key: OptionKey
  /** As users write it: `fetch-depth`. */
  name: string
}

export function optionsFor(side?: Side): NamedOption[] {
  return (Object.entries(OPTIONS) as [OptionKey, OptionSpec][])
    .filter(([, spec]) => !side || (spec.side ?? side) === side)
    .map(([key, spec]) => ({
      ...spec,
      key,
      name: key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
    }))
}
