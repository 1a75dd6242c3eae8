import { limitList } from '../limits.js'
import { SCRIPTING, SENDING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** How `script` is run. */
export const SCRIPTS = {
  shell: {
    parse: value.line,
    commands: SCRIPTING,
    placeholder: 'shell',
    description:
      "The program that runs the script: `bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`, `node`, or a command in which `{0}` stands for the script's file. Default: `bash`, with `pipefail`, or on Windows `pwsh`.",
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
  baseline: {
    parse: value.line,
    commands: [...SCRIPTING, 'gather'],
    refusedBy: 'all others',
    placeholder: 'worktree',
    description:
      "The name or ref of the worktree that the others are compared with. The report shows how each numeric output and the tests changed. The baseline's own failure does not fail the step.",
    help: 'The name or ref of the worktree whose numeric outputs and tests the others are compared with. Its own failure does not fail the command.',
  },
  limits: {
    parse: limitList,
    commands: [...SCRIPTING, 'gather'],
    refusedBy: 'all others',
    placeholder: 'limit',
    repeats: true,
    description:
      "How far an output may move from the baseline's, one on each line: `bytes: +10%`, `bytes: +2000` or `coverage: -1`. The sign says which way is bad. A worktree that is past a limit fails.",
    help: "How far an output may move from the baseline's, such as 'bytes: +10%' or 'coverage: -1'. The sign says which way is bad.",
  },
  junit: {
    parse: value.fileGlobs,
    commands: SENDING,
    refusedBy: 'all others',
    placeholder: 'glob',
    repeats: true,
    description:
      'The JUnit XML files of each worktree, as globs, one per line. The report names the tests that fail. A worktree fails if it has no such file, or if a test fails that does not fail in the baseline.',
    help: 'The JUnit XML files of each worktree, as a glob; repeat it for more. The report names the tests that fail. A worktree fails if it has no such file, or if a test fails that does not fail in the baseline.',
  },
} satisfies Record<string, OptionSpec>
