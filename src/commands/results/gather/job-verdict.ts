/* A leg passes only if its job does. */

import type { JobStatus } from '../../../job/job-status.js'
import type { RunResult } from '../../../report/run-results.js'

type Verdict = Pick<RunResult, 'status' | 'reason'>

/** For a leg that has no script, and so no other result. */
export function verdictOfJob(jobStatus: JobStatus | undefined): Verdict {
  if (jobStatus === 'success' || jobStatus === 'running') return { status: 'passed' }
  if (jobStatus === 'cancelled') return { status: 'cancelled', reason: 'The job was cancelled.' }
  return { status: 'failed', reason: "A step of the job failed. The job's own log says which." }
}

/**
 * Takes the pass from the results of a job that failed or was cancelled. A step that failed itself explains the job's
 * failure, so its other worktrees keep their passes.
 */
export function underJobStatus(
  results: RunResult[],
  jobStatus: JobStatus | undefined,
  hasStepFailed: boolean,
): RunResult[] {
  const verdict = verdictOfJob(jobStatus ?? 'success')
  if (verdict.status === 'passed' || hasStepFailed) return results
  const afterScript =
    verdict.status === 'failed'
      ? "The script passed, but another step failed the job. The job's own log says which."
      : 'The script passed, but the job was cancelled.'
  return results.map((result) => {
    if (result.status !== 'passed') return result
    return { ...result, ...verdict, ...(result.exitCode !== null && { reason: afterScript }) }
  })
}

/** For a step that could not note how it ended. */
export function verdictOfKilledStep(jobStatus: JobStatus | undefined): Verdict {
  const verdict = verdictOfJob(jobStatus)
  return verdict.status === 'cancelled' ? verdict : { status: 'failed', reason: 'The step was killed.' }
}
