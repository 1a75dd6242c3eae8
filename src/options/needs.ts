/* Reads what GitHub says of the jobs that a `gather` step waited for. */

import { quoted } from '../system/text/text.js'
import { isObject } from './planned-legs.js'
import { choice, list, Problem } from './values.js'

const jobResult = choice(['success', 'failure', 'cancelled', 'skipped'], {
  failed: 'failure',
  canceled: 'cancelled',
})

export interface NeededJob {
  /** Only `toJSON(needs)` tells it. */
  id?: string
  result: ReturnType<typeof jobResult>
}

const WANTED = 'Write ${{ toJSON(needs) }}.'

function resultOf(value: unknown): NeededJob['result'] {
  try {
    if (typeof value === 'string') return jobResult(value)
  } catch {
    // The advice below is of more use than a list of words.
  }
  const shown = typeof value === 'string' ? value : (JSON.stringify(value) ?? '')
  throw new Problem(`${quoted(shown)} is not a job's result, such as success or failure. ${WANTED}`)
}

function jsonOrWords(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    if (text.startsWith('{')) throw new Problem(`it is not whole JSON. ${WANTED}`)
    return list(text, /[\s,]+/)
  }
}

function jobsIn(value: unknown): NeededJob[] {
  if (!isObject(value)) return [value].flat().map((each) => ({ result: resultOf(each) }))
  // toJSON(needs.build). A job that is called `result` has an object there.
  if (typeof value.result === 'string') return [{ result: resultOf(value.result) }]
  return Object.entries(value).map(([id, job]) => ({
    id,
    result: resultOf(isObject(job) ? job.result : job),
  }))
}

/** `toJSON(needs)`, a list of results, or one result. */
export function neededJobs(text: string): NeededJob[] | undefined {
  if (text === 'none') return undefined
  const jobs = jobsIn(jsonOrWords(text))
  if (jobs.length > 0) return jobs
  throw new Problem(
    "it names no job, so no failure would be noticed. List the legs' jobs in this job's 'needs'.",
  )
}
