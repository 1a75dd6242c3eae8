/* Which legs count when jobs have been run again. Every attempt's artifacts stay in the run. */

import { attemptOfPlan } from '../../../options/planned-legs.js'
import { groupBy } from '../../../system/collections.js'
import type { LegName } from './leg-format.js'
import { cellKey, hasPassed, type Leg } from './rows.js'

/** Tells whether a leg, or all legs of a plan, passed. Only downloaded legs can be judged. */
interface Judge<T> {
  hasPassed: (leg: T) => boolean
  /** GitHub says that no job failed, so a failure that can have been replaced was. */
  isRunGreen: boolean
}

/**
 * `twins` cannot be told apart, and each one of a later attempt replaces one earlier one. Where that leaves a choice,
 * the worse counts. With no judge, all stay that may count.
 */
function notReplaced<T>(twins: T[], attemptOf: (twin: T) => number, judge?: Judge<T>): T[] {
  const inOrder = twins.toSorted((a, b) => attemptOf(a) - attemptOf(b))
  let kept: T[] = []
  let places = 0
  for (const arrivals of groupBy(inOrder, attemptOf).values()) {
    if (arrivals.length >= places) kept = []
    else if (judge) {
      const stays = (twin: T): number => Number(judge.hasPassed(twin) === judge.isRunGreen)
      kept = kept
        .toSorted((a, b) => stays(a) - stays(b) || attemptOf(a) - attemptOf(b))
        .slice(arrivals.length)
    }
    places = Math.max(places, arrivals.length)
    kept = [...kept, ...arrivals]
  }
  return kept
}

export const identityKey = ({ plan, job, key }: LegName): string => `${plan} ${job} ${key}`

function latestOfEach<T extends LegName>(legs: T[], judge?: Judge<T>): T[] {
  return [...groupBy(legs, identityKey).values()].flatMap((twins) =>
    notReplaced(twins, ({ attempt }) => attempt, judge),
  )
}

/** For a `gather` that was given no plan: a plan that was made again replaces an earlier one of its job. */
function ofLatestPlans<T extends LegName>(legs: T[], judge?: Judge<T>): T[] {
  const ofPlans = judge && { ...judge, hasPassed: (all: T[]) => all.every(judge.hasPassed) }
  const planned = groupBy(
    legs.filter(({ plan }) => plan),
    ({ job }) => job,
  )
  const latest = [...planned.values()].flatMap((ofJob) => {
    const plans = [...groupBy(ofJob, ({ plan }) => plan).values()]
    return notReplaced(plans, ([leg]) => attemptOfPlan(leg?.plan ?? ''), ofPlans).flat()
  })
  return [...latest, ...legs.filter(({ plan }) => !plan)]
}

/** True if `later` is of the same cell, or has taken the place of `leg` in a matrix of the user's own. */
function hasRunSince(leg: Leg, later: Leg): boolean {
  if (later.attempt <= leg.attempt) return false
  if (leg.plan || later.plan) return cellKey(later) === cellKey(leg)
  return leg.index !== undefined && (later.index === leg.index || later.total !== leg.total)
}

/** Nothing replaces the failure of a step that the next attempt skipped, or of a cell that its matrix no longer has. */
function withoutOutdatedFailures(legs: Leg[]): Leg[] {
  const byJob = groupBy(legs, ({ job }) => job)
  return legs.filter((leg) => {
    const since = hasPassed(leg) ? [] : (byJob.get(leg.job) ?? []).filter((later) => hasRunSince(leg, later))
    // One that has stayed beside a later twin is that of another call.
    return since.length === 0 || since.some(({ key }) => key === leg.key)
  })
}

/** The legs that are worth downloading, as far as their names tell. */
export function legsThatMayCount<T extends LegName>(legs: T[], hasPlan: boolean): T[] {
  return latestOfEach(hasPlan ? legs : ofLatestPlans(legs))
}

export function legsThatCount(legs: Leg[], hasPlan: boolean, isRunGreen: boolean): Leg[] {
  const judge = { hasPassed, isRunGreen }
  const latest = latestOfEach(legs, judge)
  const current = isRunGreen ? withoutOutdatedFailures(latest) : latest
  return hasPlan ? current : ofLatestPlans(current, judge)
}
