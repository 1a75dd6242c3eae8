/* GitHub has the last word. A leg that was run again and died sends nothing, so only GitHub knows that it failed. */

import type { NeededJob } from '../../../options/needs.js'
import { isExcused } from '../../../report/run-results.js'
import { quoted } from '../../../system/text/text.js'
import type { Row } from './rows.js'

export function failedJobs(needs: NeededJob[]): NeededJob[] {
  return needs.filter(({ result }) => result === 'failure' || result === 'cancelled')
}

function hint(rows: Row[], attempt: number): string {
  return rows.some(({ leg }) => leg && leg.attempt < attempt)
    ? 'A leg may have been run again and sent nothing, so that its row is that of an earlier attempt.'
    : 'It may have sent no result, or failed after it had sent one.'
}

/** A sentence for each failed job that no row accounts for. Any of them makes the report red. */
export function unexplainedFailures(rows: Row[], needs: NeededJob[] = [], attempt = 1): string[] {
  const excused = rows.filter(({ result }) => isExcused(result))
  const troubled = new Set(
    rows.filter(({ result }) => result.status !== 'passed' && !isExcused(result)).map(({ job }) => job),
  )
  // A leg in a reusable workflow has another id than the job that calls it.
  const hasOtherTrouble = [...troubled].some((job) => !needs.some(({ id }) => id === job))
  const isExplained = ({ id }: NeededJob): boolean =>
    (id !== undefined && troubled.has(id)) || (hasOtherTrouble && !rows.some(({ job }) => job === id))
  const sentences = failedJobs(needs)
    .filter((job) => !isExplained(job))
    .map(({ id, result }) => {
      const job = id === undefined ? 'A job that this one needs' : `Job ${quoted(id)}`
      const own = rows.filter((row) => row.job === id)
      const ending = result === 'failure' ? 'failed' : 'was cancelled'
      if (result === 'failure' && excused.some((row) => row.job === id))
        return `${job} failed. The baseline's leg did, and GitHub does not say whether another did too. To let the baseline fail, give its step 'continue-on-error'.`
      return `${job} ${ending}, and no row shows why. ${hint(own.length > 0 ? own : rows, attempt)} See that job's log.`
    })
  return [...new Set(sentences)]
}
