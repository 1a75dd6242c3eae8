import { SCRIPTING, SENDING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** How `script` is run. */
export const SCRIPTS = {
  shell: {
    parse: value.line,
    commands: SCRIPTING,
    placeholder: 'shell',
    description:
      "The program that runs the script: `bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`, `node`, or a command in which `{0}` stands for the script's file. Default: `bash`, or on Windows `pwsh`.",
  },
  scriptTimeout: {
    parse: value.timeout,
    commands: SCRIPTING,
    placeholder: 'time',
    description:
      'Stop a script that has run this long, such as `10m`, and report it as timed out. Default: no limit.',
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
  collect: {
    parse: value.fileGlobs,
    commands: SENDING,
    refusedBy: 'all others',
    placeholder: 'glob',
    repeats: true,
    description:
      'Files or folders to copy out of each worktree after its script, even ones that git ignores. Give one glob per line, and `!glob` to exclude. The output `collected` says where the copies are.',
    help: 'Files or folders to copy out of each worktree after its script, ignored ones included. They go to collected/<name>/<path> in --out.',
  },
} satisfies Record<string, OptionSpec>
