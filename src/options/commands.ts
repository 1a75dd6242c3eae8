/** Each command, with what it does in one line. */
export const COMMANDS = {
  create: 'Fetch what is missing and make a worktree per ref',
  add: 'Make one worktree, with the arguments and defaults of git worktree add',
  list: 'Show every worktree with its commit, branch, lock and owner',
  status: "Show each worktree's changes, and a store's size, jobs and backups",
  lock: 'Protect worktrees from removal',
  unlock: 'Lift that protection',
  move: 'Move a worktree, with its submodules',
  remove: 'Back up worktrees, then remove them',
  prune: 'Remove what dead jobs left, expire backups, shrink the store',
  repair: 'Reconnect worktrees that were moved by hand',
  run: 'Run a command or script in each worktree, in parallel',
  matrix: 'Expand ref patterns into JSON for strategy.matrix',
  gather: "Bring the results and files of a matrix's legs together in one report",
  backup: 'Back up worktrees now, deleting nothing',
  restore: 'Rebuild a backup or a downloaded artifact as a worktree',
  cleanup: "End the job: back up, report and remove, as the action's post step does",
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
  paths: 'JSON object of worktree name to absolute path.',
  worktrees:
    'JSON array of `{name, path, ref, commit, branch, locked, reason, prunable, prunableReason, main, bare, owner}`.',
  removed: 'JSON array of the paths that were removed, or on a dry run would be.',
  pruned:
    'JSON array of `{kind, repository, name, why, bytes}`: all that `prune` took, or on a dry run would.',
  freed: 'The bytes that `prune` freed. On a dry run, an estimate of what it would free.',
  usage:
    'JSON from `status`: `{bytes, repositories: [{url, bytes, objects, lfs, parked, backups, jobs, lastUsed, ...}]}`. The sizes are in bytes, and a hard link counts once.',
  backups: 'JSON array of `{id, name, changeId, files}`, where `files` is a count.',
  results:
    'JSON array of `{name, ref, commit, status, exitCode, seconds, outputs}`. `status` is `passed`, `failed`, `timed-out`, `cancelled` or `missing`. `exitCode` is null where no script ran.',
  matrix:
    'JSON for `strategy.matrix`: `{"include": [{name, ref, source, commit, pinned}]}`. Give `pinned` to the leg as its `ref`.',
  count: 'The number of legs in `matrix`. GitHub fails a job whose matrix is empty, so skip that job at 0.',
  collected: 'The folder that holds the collected files, as `<name>/<path>`.',
  'artifact-id': 'The id of the artifact that this step uploaded.',
  'artifact-url': 'The URL of that artifact.',
} as const

export type Outputs = Partial<Record<keyof typeof OUTPUTS, unknown>>
