import { parseJobStatus, type JobStatus } from '../../job/job-status.js'
import { ALL_COMMANDS } from '../commands.js'
import { jobMatrix, TOO_LARGE_FOR_AN_ID } from '../planned-legs.js'
import { SAVING, SENDING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** What we are told about the job. In a workflow, the action sets these itself. */
export const JOB = {
  jobStatus: {
    parse: (text: string): JobStatus => parseJobStatus(value.line(text)),
    // A failed step of a composite action shows in job.status only once that action has ended.
    expression: "github.action_status == 'failure' && 'failure' || job.status",
    commands: SAVING,
    placeholder: 'status',
    description:
      'How the job ended, for `artifact`, `cleanup` and warm builds. Anything but `success` is a failure. Leave it out: the action sets it.',
    help: 'How the job ended, for --artifact, --cleanup and warm builds. Anything but success is a failure.',
  },
  jobIndex: {
    parse: value.countIfKnown,
    // A job with no matrix has the index 0, which says nothing of a `job-matrix` that it is given.
    expression: 'matrix && strategy.job-index',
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
  jobMatrix: {
    parse: jobMatrix,
    // On Linux no step starts if one of its inputs is over 128 KiB.
    expression: `!contains(toJSON(matrix), '${TOO_LARGE_FOR_AN_ID}') && toJSON(matrix) || ''`,
    commands: SENDING,
    placeholder: 'json',
    description:
      "The values of this job's matrix, which tell `gather` which plan and which cell this leg is of. The action sets it. Give it only in a reusable workflow whose caller has the matrix: there, pass on the caller's `toJSON(matrix)`.",
    help: "With --gather: this job's item of the plan, as JSON. Add your own keys for the matrix's other dimensions.",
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
