/*
 * Legs that carry no plan's id, and are matched to the plan by their refs. They come from release 1.2, from the
 * command line, and from a reusable workflow that is called once for each leg and is not given `job-matrix`.
 */

import type { PlannedLeg, PlannedRef } from '../../../options/planned-legs.js'
import {
  builtAnotherCommit,
  missingRow,
  noResultCame,
  rowsOf,
  unnamedMissingRow,
  type Leg,
  type RefFinder,
  type Row,
} from './rows.js'

/** How many legs of a job's matrix sent nothing, as far as those that did can tell. */
export function silentLegs(legs: Leg[]): number {
  const total = legs.toSorted((a, b) => b.attempt - a.attempt).find((leg) => leg.total)?.total ?? 0
  const unplaced = legs.filter(({ index }) => index === undefined).length
  return Math.max(0, total - unplaced - new Set(legs.flatMap(({ index }) => index ?? [])).size)
}

const isPlanned = ({ results }: Leg, find: RefFinder): boolean =>
  results.some((each) => find(each).length > 0)

/** Another matrix may share a ref with the plan. It shows in a leg that the plan lacks, or in its size. */
export function fitToPlan(legs: Leg[], plan: PlannedLeg[], find: RefFinder): 'fits' | 'overlaps' | 'none' {
  if (!legs.some((leg) => isPlanned(leg, find))) return 'none'
  const fits = (leg: Leg): boolean =>
    (leg.total ?? Infinity) >= plan.length &&
    (isPlanned(leg, find) || !leg.results.some(({ commit }) => commit))
  return legs.every(fits) ? 'fits' : 'overlaps'
}

export function whyMissing(job: string, planned: PlannedRef, all: Leg[]): string {
  const hasOtherCommit = all.some(
    (leg) =>
      (!job || leg.job === job) &&
      leg.results.some(({ name, commit }) => name === planned.name && commit && commit !== planned.commit),
  )
  return hasOtherCommit ? builtAnotherCommit(planned) : noResultCame(job)
}

/** A plan with no id does not say when it was made. Its first leg does. */
export function sinceFirstPlanned(legs: Leg[], find: RefFinder): Leg[] {
  const first = Math.min(...legs.filter((leg) => isPlanned(leg, find)).map(({ attempt }) => attempt))
  return legs.filter(({ attempt }) => attempt >= first || first === Infinity)
}

export function rowsOfJobWithoutId(job: string, legs: Leg[], plan: PlannedLeg[], find: RefFinder): Row[] {
  const sent = legs.flatMap(rowsOf)
  const covered = new Set(sent.flatMap(({ result }) => find(result)))
  const missing = plan
    .flatMap(({ refs }) => refs)
    .filter((planned) => !covered.has(planned))
    .map((planned) => missingRow(job, planned, whyMissing(job, planned, legs)))
  // With a second dimension, such as the operating system, another leg may have covered the ref.
  const unexplained =
    silentLegs(legs) - plan.filter(({ refs }) => !refs.some((planned) => covered.has(planned))).length
  return [...sent, ...missing, ...(unexplained > 0 ? [unnamedMissingRow(job, unexplained)] : [])]
}
