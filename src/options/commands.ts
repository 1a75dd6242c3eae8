/** Each command, with what it does in one line. */
export const COMMANDS = {
  create: 'Make a worktree for each ref, with one fetch',
  add: 'Make one worktree, with the arguments and defaults of git worktree add',
  list: 'Show every worktree with its commit, branch, lock and owner',
  status: "Show each worktree's changes, and a store's size, jobs and backups",
  lock: 'Protect worktrees from being removed, moved or pruned',
  unlock: 'Unlock worktrees that are locked',
  move: 'Move a worktree, with its submodules',
  remove: 'Back up worktrees, then remove them',
  prune: 'Remove old backups, unused data and what dead jobs left',
  repair: 'Reconnect worktrees that were moved by hand',
  run: 'Run a command or script in each worktree, in parallel',
  matrix: 'List the refs that match, as JSON for strategy.matrix',
  gather: "Bring the results and files of a matrix's legs together in one report",
  backup: 'Back up worktrees now, and delete nothing',
  restore: 'Turn a backup or an artifact into a worktree',
  cleanup: "Back up and remove the job's worktrees now, as the action's post step does",
} as const

export type Command = keyof typeof COMMANDS

export const ALL_COMMANDS = Object.keys(COMMANDS) as Command[]
export const ONLY_ON_THE_COMMAND_LINE: Command[] = ['add']
export const ACTION_COMMANDS = ALL_COMMANDS.filter((command) => !ONLY_ON_THE_COMMAND_LINE.includes(command))

/** What people who know git or a shell type first. */
export const COMMAND_HINTS: Record<string, Command> = {
  checkout: 'create',
  ls: 'list',
  rm: 'remove',
  delete: 'remove',
  mv: 'move',
}

export const OUTPUTS = {
  path: 'The absolute path of the first worktree.',
  ref: 'The ref of the first worktree.',
  commit: 'The commit of the first worktree.',
  'merge-base': 'The merge base of the first worktree and the `merge-base` input.',
  'cache-hit':
    '`true` if the store or the cache already held the repository, so that only what is new was fetched.',
  warm: "`true` if a worktree starts with an earlier job's build output.",
  paths: 'JSON object that maps the name of each worktree to its absolute path.',
  worktrees:
    'JSON array of `{name, path, ref, commit, branch, locked, reason, prunable, prunableReason, main, bare, owner}`.',
  removed: 'JSON array of the paths that were removed, or on a dry run would be.',
  pruned:
    'JSON array of `{kind, repository, name, why, bytes}`: what `prune` removed, or on a dry run would remove.',
  freed: 'The bytes that `prune` freed. On a dry run, an estimate of what it would free.',
  usage:
    'JSON from `status`: `{bytes, repositories: [{url, bytes, objects, lfs, parked, backups, jobs, lastUsed, ...}]}`. The sizes are in bytes, and a file with several hard links counts once. `parked` is the size of the recycled files.',
  backups: 'JSON array of `{id, name, changeId, files}`, where `files` is a count.',
  results:
    'JSON array of `{name, ref, commit, status, exitCode, seconds, outputs}`. `status` is `passed`, `failed`, `timed-out`, `cancelled` or `missing`. `exitCode` is null where no script ran. `reason` explains a failure that the exit code does not. With `baseline` and `junit`, items also have `changes` and `tests`. `gather` adds `matrix`, with the values of the other dimensions, and `attempt` if the run has had more than one.',
  matrix:
    'JSON for `strategy.matrix`: `{"include": [{name, ref, source, commit, pinned, planId}]}`. Give `pinned` to the leg as its `ref`.',
  count:
    'The number of legs in `matrix`. GitHub fails a job whose matrix is empty, so skip that job when this is 0.',
  collected: 'The folder that holds the collected files, as `<name>/<path>`.',
  'artifact-id': 'The id of the artifact that this step uploaded.',
  'artifact-url': 'The URL of that artifact, which `restore` takes.',
} as const

export type Outputs = Partial<Record<keyof typeof OUTPUTS, unknown>>

/** The inputs that users of a command want first, in that order. `--help` and the reference lead with them. */
export const MAIN_INPUTS: Record<Command, string[]> = {
  create: ['ref', 'path', 'script', 'branch', 'detach', 'fetch-depth', 'submodules', 'artifact', 'store'],
  add: ['branch', 'reset-branch', 'detach', 'force', 'lock', 'fetch'],
  list: ['worktree', 'porcelain', 'store', 'all'],
  status: ['worktree', 'store', 'all'],
  lock: ['worktree', 'reason'],
  unlock: ['worktree'],
  move: ['worktree', 'destination', 'force'],
  remove: ['worktree', 'force', 'dry-run'],
  prune: ['store', 'all', 'dry-run', 'expire', 'backup-expire', 'store-max-size'],
  repair: ['worktree', 'destination'],
  run: ['script', 'worktree', 'fail-fast', 'script-timeout', 'collect'],
  matrix: ['ref', 'newest', 'if-no-match', 'shards'],
  gather: ['matrix', 'needs', 'jobs', 'out'],
  backup: ['worktree', 'artifact', 'out'],
  restore: ['from', 'path', 'worktree', 'ref'],
  cleanup: ['artifact', 'out', 'job-status', 'dry-run'],
}
