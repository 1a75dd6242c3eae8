import { ALL_COMMANDS } from '../commands.js'
import { neededJobs } from '../needs.js'
import { plannedLegs } from '../planned-legs.js'
import { CREATING, SELECTING, SENDING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Choosing many refs, and gathering the legs that build them. */
export const MATRIX = {
  newest: {
    parse: value.integer(1, 5000),
    commands: [...CREATING, 'matrix'],
    refusedBy: 'all others',
    placeholder: 'n',
    description:
      'Take only this many of the refs that each glob matches: those with the highest version numbers. Excluded refs do not count.',
  },
  ifNoMatch: {
    parse: value.choice(['error', 'warn', 'ignore'], { fail: 'error', warning: 'warn', skip: 'ignore' }),
    commands: [...CREATING, 'matrix', ...SELECTING],
    refusedBy: ['restore'],
    placeholder: 'response',
    description:
      'What to do when a glob in `ref` or `worktree` matches nothing: `error`, `warn` or `ignore`. Default: `error` for `create` and `matrix`, and `warn` for the rest.',
    help: 'What to do when a glob matches nothing: error, warn or ignore. Default: error for create and matrix, and warn for the other commands.',
  },
  shards: {
    parse: value.integer(1, 256),
    commands: ['matrix'],
    placeholder: 'n',
    description:
      'Plan at most this many legs, and give each leg several refs. Default: one leg for each ref.',
  },
  gather: {
    parse: value.boolean,
    default: 'false',
    commands: SENDING,
    refusedBy: ALL_COMMANDS.filter((command) => ![...SENDING, 'gather'].includes(command)),
    description:
      "At the job's end, upload this step's results and collected files, so that `command: gather` can report on them. If the step has no script, its result is whether the job succeeded.",
    help: "Write the results and collected files to --out, for the gather command. With cleanup, the job's status is the result.",
  },
  matrix: {
    parse: plannedLegs,
    default: 'none',
    whenEmpty: 'null',
    commands: ['gather'],
    refusedBy: 'all others',
    placeholder: 'json',
    description:
      "The `matrix` output of the step that planned the legs, or the name of a `.json` file that holds it. With it, `gather` fails if a planned leg is missing, and ignores the run's other matrices. `none` means that there is no plan. An empty value is an error, unless `needs` shows that the plan's job did not pass.",
    help: 'What the matrix command printed, or the name of a .json file that holds it. With it, gather fails if a planned leg is missing, and ignores other matrices.',
  },
  needs: {
    parse: neededJobs,
    default: 'none',
    ifEmpty: 'it is empty, so a failed job would go unnoticed. Write ${{ toJSON(needs) }}.',
    commands: ['gather'],
    refusedBy: 'all others',
    placeholder: 'results',
    description:
      'The results of the jobs that this job needs: `toJSON(needs)`, a JSON array of results, or one result. `gather` fails if one of them failed or was cancelled, even if every leg that arrived passed. Without it, a leg that was run again and sent nothing keeps its earlier result. An empty value is an error.',
    help: "How the legs' jobs ended: success, failure, cancelled or skipped, or a list of those. With failure or cancelled, gather fails even if every leg that arrived passed.",
  },
  jobs: {
    parse: value.jobIds,
    commands: ['gather'],
    refusedBy: 'all others',
    side: 'action',
    description:
      'Gather only the legs of these jobs. Give their ids, as in `needs`. The step fails if one of them sent no result. Default: every job that sent one.',
  },
} satisfies Record<string, OptionSpec>
