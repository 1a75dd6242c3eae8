import { MAKING, SELECTING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Choosing existing worktrees, and changing them. */
export const MANAGING = {
  worktree: {
    parse: value.selectors,
    commands: [...SELECTING, 'restore'],
    refusedBy: 'all others',
    placeholder: 'worktree',
    repeats: true,
    description:
      "The worktrees to work on, one per line: a name, a path, the end of a path, or a glob. Default: this job's own, or for `list`, `status` and `repair`, all. For `restore`, it chooses among the backups of several worktrees, by name, path, ref, glob or backup id.",
    help: "A worktree's name, its path, the end of its path, or a glob. Default: in a CI job, that job's worktrees. Outside CI, all that you made with worktree-action.",
    helpFor: [
      [
        ['list', 'status', 'repair'],
        "A worktree's name, its path, the end of its path, or a glob. Default: all.",
      ],
      [
        ['remove'],
        "A worktree's name, its path, the end of its path, or a glob. Default: in a CI job, that job's worktrees. Outside CI you must name them.",
      ],
      [['restore'], 'Chooses among the backups of several worktrees, by name, ref, glob or backup id.'],
    ],
  },
  force: {
    parse: value.choice(['false', 'true', 'locked'], { 2: 'locked', twice: 'locked' }),
    default: 'false',
    commands: [...MAKING, 'remove', 'move'],
    words: /^locked$/i,
    description:
      '`true` lets `remove` take a worktree that has changes. It lets `create` check out a branch that another worktree has, or take over a worktree that plain git made. `locked` does the same, and also overrides a lock. Changes are still backed up first.',
    help: 'Check out a branch that another worktree has, or take over a worktree that plain git made, after backing it up. Give it twice to override a lock too.',
    helpFor: [
      [
        ['remove'],
        'Remove a worktree that has changes, after backing it up. Give it twice for a locked one.',
      ],
      [['move'], 'Give it twice to move a locked worktree.'],
    ],
  },
  dryRun: {
    parse: value.boolean,
    default: 'false',
    commands: ['remove', 'prune', 'cleanup', 'list', 'status', 'matrix'],
    refusedBy: 'all others',
    description: 'Only say what would be removed, and change nothing.',
  },
  lock: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    description:
      'Lock the new worktree, so that `remove`, `move` and `prune` refuse it. The lock ends with the job, unless `cleanup` keeps the worktree.',
    help: 'Lock the new worktree, which protects it from being removed, moved or pruned. The cleanup command lifts this lock, unless it keeps the worktree.',
  },
  reason: {
    parse: value.verbatim,
    commands: [...MAKING, 'lock'],
    placeholder: 'text',
    description: 'A note that says why the worktree is locked.',
  },
  destination: {
    parse: value.filePath,
    commands: ['move', 'repair'],
    refusedBy: MAKING,
    placeholder: 'folder',
    description:
      'For `move`, where the worktree should go. For `repair`, the folder to which you moved it by hand.',
    help: 'Where to move the worktree.',
    helpFor: [[['repair'], 'Where the worktree was moved by hand.']],
  },
} satisfies Record<string, OptionSpec>
