/* The legs that `gather` has read, and the rows of its report. */

import { shortRefName } from '../../../git/refs.js'
import type { Dimensions, PlannedRef } from '../../../options/planned-legs.js'
import { notRun, type RunResult } from '../../../report/run-results.js'
import { groupBy } from '../../../system/collections.js'
import { mention } from '../../../system/text/input-names.js'
import { plural, quoted } from '../../../system/text/text.js'
import type { LegName, LegRecord } from './leg-format.js'

export interface Leg extends LegName, LegRecord {
  /** How many legs of this identity the run holds, from all attempts. */
  timesSent: number
}

export interface Row {
  result: RunResult
  job: string
  /** Undefined for a result that is missing. */
  leg?: Leg
  /** The name that it has in its leg. */
  ownName: string
}

export const hasPassed = ({ results }: Leg): boolean => results.every(({ status }) => status === 'passed')

/** The same for the legs that the steps of one job sent. */
export function cellKey({ plan, job, plannedLeg, dimensions, index, total }: Leg): string {
  return JSON.stringify([plan, job, plannedLeg, dimensions, index, total])
}

/** In a matrix of the user's own, one key holds the ref. That is no other dimension. */
function otherDimensions({ plannedLeg, dimensions = {} }: Leg, { name, ref, commit }: RunResult): Dimensions {
  if (plannedLeg) return dimensions
  const own: unknown[] = [name, ref ?? name, commit ?? name]
  return Object.fromEntries(Object.entries(dimensions).filter(([, value]) => !own.includes(value)))
}

export function rowsOf(leg: Leg): Row[] {
  return leg.results.map((result) => ({
    result: { ...result, matrix: otherDimensions(leg, result), attempt: leg.attempt },
    job: leg.job,
    leg,
    ownName: result.name,
  }))
}

type About = Pick<RunResult, 'name' | 'ref' | 'commit'>

export function missingRow(job: string, about: About, reason: string, matrix: Dimensions = {}): Row {
  return { result: { ...notRun(about, 'missing'), matrix, reason }, job, ownName: about.name }
}

/** For legs of which only the number is known. */
export function unnamedMissingRow(job: string, count: number): Row {
  const reason = `${plural(count, 'more leg')} of job ${quoted(job)} sent no result.`
  return missingRow(job, { name: job, ref: null, commit: null }, reason)
}

export function noResultCame(job: string): string {
  return `No result came${job ? ` from job ${quoted(job)}` : ''}. The leg was skipped, has not ended, lost its runner, or lacks ${mention('gather', 'true')}.`
}

export function builtAnotherCommit({ name }: PlannedRef): string {
  return `There is a result for ${name}, but not for the planned commit. Give the leg its 'pinned' value as its ref.`
}

export type RefFinder = (result: About & Pick<RunResult, 'base'>) => PlannedRef[]

/** Finds the planned refs that a result is for. One that failed early may not know its commit. */
export function plannedRefFinder(refs: PlannedRef[]): RefFinder {
  const byName = groupBy(refs, ({ name }) => name)
  const byRef = groupBy(refs, ({ ref }) => shortRefName(ref))
  const byCommit = groupBy(refs, ({ commit }) => commit)
  return ({ name, ref, commit, base }) =>
    [byName.get(name), byRef.get(shortRefName(ref ?? '')), byCommit.get(ref ?? '')]
      .map((named) => (named ?? []).filter((planned) => !commit || [commit, base].includes(planned.commit)))
      .find((fitting) => fitting.length > 0) ?? []
}
