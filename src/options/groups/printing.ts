import { ALL_COMMANDS } from '../commands.js'
import { SAVING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** What the command line prints and writes. */
export const PRINTING = {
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
    description: 'Print more detail (`-v`).',
    help: 'Print more detail.',
  },
  porcelain: {
    parse: value.boolean,
    default: 'false',
    commands: ['list'],
    side: 'cli',
    description: 'Print the format of `git worktree list --porcelain`. With `-z`, lines end with NUL.',
  },
  out: {
    parse: value.filePath,
    commands: [...SAVING, 'run', 'gather'],
    placeholder: 'folder',
    side: 'cli',
    description:
      'The folder for what a workflow would upload: the artifact, collected files, and results for `gather`.',
  },
} satisfies Record<string, OptionSpec>
