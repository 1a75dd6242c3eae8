import { quoted } from '../../system/text/text.js'
import { ALL_COMMANDS } from '../commands.js'
import { CREATING, MAKING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Where things lie on a machine, and for how long. */
export const MACHINE = {
  storeMaxSize: {
    parse: (text: string): number => {
      // Whoever writes 50 does not mean bytes, and would lose all that the store has fetched.
      if (!/^\d{1,6}(\.\d+)?$/.test(value.unquoted(text))) return value.size(text)
      throw new value.Problem(`${quoted(text)} has no unit. Write it like '50 GiB'.`)
    },
    commands: [...MAKING, 'prune', 'cleanup'],
    affects: ['post step'],
    placeholder: 'size',
    description:
      'A size limit for the whole store, such as `50 GiB`. It is applied by `prune`, and at the end of each job that gives it. Only what can be fetched or built again is removed, starting with what was used least recently. Backups are not removed for it.',
    help: 'A size limit for the whole store, applied when the command is done. Only what can be fetched or built again is removed, starting with what was used least recently. Backups are not removed for it.',
  },
  expire: {
    parse: value.duration(),
    commands: ['prune', 'list'],
    refusedBy: ['remove', 'cleanup'],
    placeholder: 'time',
    description:
      'Prune only what no job has used for this long, such as `7 days`. `list` marks such worktrees as prunable. Default: 14 days, but a worktree whose folder is gone is pruned at once.',
  },
  backupExpire: {
    parse: value.duration(),
    default: '90 days',
    commands: ['prune'],
    placeholder: 'time',
    description: 'Remove backups that are older than this.',
  },
  backupMaxTotal: {
    parse: value.size,
    default: '5 GiB',
    commands: ['prune'],
    placeholder: 'size',
    description:
      "Remove a repository's oldest backups until the rest fit in this size, counted before compression. The newest backup is not removed for its size.",
  },
  all: {
    parse: value.boolean,
    default: 'false',
    commands: ['prune', 'list', 'status'],
    refusedBy: 'all others',
    side: 'cli',
    description:
      'Cover every repository in the store. This is the default when nothing names a repository, as under cron.',
  },
  recycleKey: {
    parse: value.line,
    commands: CREATING,
    placeholder: 'key',
    description:
      "For warm builds (`cleanup: recycle` with `clean: false`). Give each matrix leg its own value, such as the compiler's name, so that legs do not share build output.",
    help: "For warm builds (--cleanup recycle with --no-clean). Give each matrix leg its own value, such as the compiler's name, so that legs do not share build output.",
  },
  recycleMaxSize: {
    parse: value.size,
    default: '20 GiB',
    commands: CREATING,
    placeholder: 'size',
    description:
      "A size limit for one repository's recycled files. Those that were used least recently are removed first.",
  },
  lease: {
    parse: value.duration(),
    default: '24h',
    commands: MAKING,
    placeholder: 'time',
    description:
      "If another job cannot tell whether this one is still running, it leaves this job's worktrees alone for this long. Set it above the time of your longest job.",
  },
  root: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description:
      'The folder in which worktrees are made. Without `store`, a private store is kept there too. Default: `<workspace>.worktrees`, beside the workspace.',
    help: 'The folder in which worktrees are made, and in which a private store is kept if one is needed. Default: <clone>.worktrees, beside the clone.',
  },
  repositoryPath: {
    parse: value.filePath,
    commands: ALL_COMMANDS,
    placeholder: 'folder',
    description:
      'Add the worktrees to this existing clone or bare repository. They then share its branches and config.',
  },
  relativePaths: {
    parse: value.boolean,
    commands: [...CREATING, 'move', 'repair'],
    description:
      "Link the worktree and its repository by relative paths, so that both can be moved together. Every git that uses the repository must then be 2.48 or newer. Default: git's `worktree.useRelativePaths`, or the way that the worktree is linked now.",
  },
} satisfies Record<string, OptionSpec>
