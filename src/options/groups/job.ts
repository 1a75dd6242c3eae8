import { ALL_COMMANDS } from '../commands.js'
import { SAVING, SENDING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** What we are told about the job. In a workflow, the action sets these itself. */
export const JOB = {
  jobStatus: {
    parse: (text: string): string => value.line(text).toLowerCase(),
    expression: 'job.status',
    commands: SAVING,
    placeholder: 'status',
    description:
      'How the job ended, for `artifact`, `cleanup` and warm builds. Anything but `success` is a failure. Leave it out: the action sets it.',
    help: 'How the job ended, for --artifact, --cleanup and warm builds. Anything but success is a failure.',
  },
  jobIndex: {
    parse: value.countIfKnown,
    expression: 'strategy.job-index',
    commands: SENDING,
    side: 'action',
    description: "Tells `gather` which of its job's legs this is. Leave it out: the action sets it.",
  },
  jobTotal: {
    parse: value.countIfKnown,
    expression: 'strategy.job-total',
    commands: SENDING,
    side: 'action',
    description: 'Tells `gather` how many legs the job has. Leave it out: the action sets it.',
  },
  workflowToken: {
    parse: value.verbatim,
    expression: 'github.token',
    commands: ['create'],
    side: 'action',
    description: "Lets `cache` tell whether `token` is the workflow's own. Leave it out: the action sets it.",
  },
  job: {
    parse: value.line,
    commands: ALL_COMMANDS,
    placeholder: 'id',
    side: 'cli',
    description:
      'An id for the CI job that owns the worktrees. You need it only on a CI system that is not recognised from its variables.',
  },
  jobPid: {
    parse: value.integer(1, 2 ** 31 - 1),
    commands: ALL_COMMANDS,
    placeholder: 'pid',
    side: 'cli',
    description:
      "The id of a process that lives as long as the job, such as the script's `$$`. Once it has ended, other jobs know that this job is over.",
  },
} satisfies Record<string, OptionSpec>
