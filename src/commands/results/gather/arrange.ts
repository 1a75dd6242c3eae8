/* Turns the legs of a run into the rows of a report. It reads no file, so whole runs can be tested in process. */

import type { NeededJob } from '../../../options/needs.js'
import { attemptOfPlan, type PlannedLeg, type PlannedRef } from '../../../options/planned-legs.js'
import { groupBy } from '../../../system/collections.js'
import { mention } from '../../../system/text/input-names.js'
import { plural, quoted } from '../../../system/text/text.js'
import { inVersionOrder } from '../../../system/text/version-order.js'
import { distinctFolders } from '../run/collect.js'
import { identityKey, legsThatCount, legsThatMayCount } from './attempts.js'
import { firstNameOf, type LegName } from './leg-format.js'
import { rowsOfJobWithId } from './legs-with-id.js'
import {
  fitToPlan,
  rowsOfJobWithoutId,
  silentLegs,
  sinceFirstPlanned,
  whyMissing,
} from './legs-without-id.js'
import { failedJobs } from './needed-jobs.js'
import { missingRow, plannedRefFinder, rowsOf, type Leg, type RefFinder, type Row } from './rows.js'

/** What `gather` was asked for. */
export interface Wanted {
  plan?: PlannedLeg[]
  jobs?: string[]
  needs?: NeededJob[]
  /** The attempt of the run in which `gather` itself runs. */
  attempt: number
}

export interface Arranged {
  rows: Row[]
  warnings: string[]
}

function planIdsOf(plan: PlannedLeg[] = []): Set<string> {
  return new Set(plan.flatMap(({ planId }) => planId ?? []))
}

/** Chooses by their names the legs that must be downloaded. */
export function legsToRead<T extends LegName>(
  offered: T[],
  { plan, jobs }: Wanted,
): (T & Pick<Leg, 'timesSent'>)[] {
  const planIds = planIdsOf(plan)
  // A plan that the user rebuilt without its id cannot say which legs are another's.
  const isOfPlan = (leg: T): boolean =>
    !leg.plan || planIds.has(leg.plan) || (planIds.size === 0 && plan?.length !== 0)
  const wanted = offered.filter((leg) => isOfPlan(leg) && (jobs?.includes(leg.job) ?? true))
  // An upload that seemed to fail may have been stored, and then stands twice.
  const once = [...groupBy(wanted, (leg) => `${identityKey(leg)} ${leg.attempt} ${leg.unique}`).values()].map(
    ([leg]) => leg,
  )
  const sent = groupBy(once, identityKey)
  return legsThatMayCount(once, planIds.size > 0).map((leg) => ({
    ...leg,
    timesSent: sent.get(identityKey(leg))?.length ?? 1,
  }))
}

/** What a job built before the plan was made again is no longer part of it. A job that has not run since stays. */
function sincePlan(legs: Leg[], planIds: Set<string>, find: RefFinder): Leg[] {
  if (planIds.size === 0) return sinceFirstPlanned(legs, find)
  const plannedAt = Math.min(...[...planIds].map(attemptOfPlan))
  const since = legs.filter(({ attempt }) => attempt >= plannedAt)
  return since.length > 0 ? since : legs
}

function againstPlan(legs: Leg[], plan: PlannedLeg[], named?: string[]): Arranged {
  const planIds = planIdsOf(plan)
  const refs = plan.flatMap((leg) => leg.refs)
  const find = plannedRefFinder(refs)
  const senders = [...groupBy(legs, ({ job }) => job)].map(([job, all]) => {
    const own = sincePlan(all, planIds, find)
    const hasId = own.some((leg) => leg.plan && planIds.has(leg.plan))
    return { job, own, hasId, fit: hasId ? 'fits' : fitToPlan(own, plan, find) }
  })
  const bestFit = senders.some(({ fit }) => fit === 'fits') ? 'fits' : 'overlaps'
  const jobs = named ?? senders.filter(({ fit }) => fit === bestFit).map(({ job }) => job)
  const warnings = senders
    .filter(({ job, fit }) => fit !== 'none' && !jobs.includes(job))
    .map(
      ({ job }) =>
        `Job ${quoted(job)} was left out: it built some refs of this matrix, but seems to belong to another matrix. Name the jobs that you want in ${mention('jobs')}.`,
    )

  const rows = jobs.flatMap((job) => {
    const { own = [], hasId } = senders.find((sender) => sender.job === job) ?? {}
    return hasId ? rowsOfJobWithId(job, own, plan) : rowsOfJobWithoutId(job, own, plan, find)
  })
  // A job may leave a planned ref to another, but some job must build it.
  const shown = new Set(rows.flatMap(({ result }) => find(result)))
  const unbuilt = refs
    .filter((ref) => !shown.has(ref))
    .map((ref) => missingRow('', ref, whyMissing('', ref, legs)))

  const positions = new Map(refs.map((planned, position) => [planned, position]))
  const positionOf = ({ result }: Row): number => positions.get(find(result)[0] as PlannedRef) ?? refs.length
  return { rows: [...rows, ...unbuilt].sort((a, b) => positionOf(a) - positionOf(b)), warnings }
}

function withoutPlan(legs: Leg[], named: string[] = []): Arranged {
  const absent = named
    .filter((job) => !legs.some((leg) => leg.job === job))
    .map((job) =>
      missingRow(job, { name: job, ref: null, commit: null }, `No result came from job ${quoted(job)}.`),
    )
  const matrices = [...groupBy(legs, ({ plan, job }) => `${plan} ${job}`).values()]
  return {
    rows: [...inVersionOrder(legs.flatMap(rowsOf), ({ ownName }) => ownName), ...absent],
    warnings: matrices
      .filter((same) => silentLegs(same) > 0)
      .map((same) => `${plural(silentLegs(same), 'leg')} of job ${quoted(same[0].job)} sent no result.`),
  }
}

/** Results that share a name get the job's or the system's name after it, and failing that a number. */
function withDistinctNames(rows: Row[]): Row[] {
  const marks = [({ job }: Row) => job, ({ leg }: Row) => leg?.os]
  const wanted = new Map<Row, string>()
  for (const twins of groupBy(rows, ({ ownName }) => ownName.toLowerCase()).values()) {
    const telling = marks.filter((mark) => new Set(twins.map(mark).filter(Boolean)).size > 1)
    for (const row of twins)
      wanted.set(row, [row.ownName, ...telling.flatMap((mark) => mark(row) || [])].join('-'))
  }
  const names = distinctFolders(rows.map((row) => wanted.get(row) as string))
  return rows.map((row, position) => ({ ...row, result: { ...row.result, name: names[position] as string } }))
}

function twinWarnings(legs: Leg[]): string[] {
  return [...groupBy(legs, identityKey).values()]
    .filter((twins) => twins.some(({ attempt }) => attempt !== twins[0].attempt))
    .map(
      ([leg]) =>
        `Several legs of job ${quoted(leg.job)} built ${firstNameOf(leg)} and cannot be told apart, so a row may be that of an earlier attempt. Give each its own values in ${mention('job-matrix')}, or its own worktree name, as in 'linux: main'.`,
    )
}

/** `legs` are those that `legsToRead` chose. */
export function arrange(legs: Leg[], { plan, jobs, needs, attempt }: Wanted): Arranged {
  const isRunGreen = needs !== undefined && failedJobs(needs).length === 0
  const counted = inVersionOrder(
    legsThatCount(legs, planIdsOf(plan).size > 0, isRunGreen),
    ({ job, index = 0, dimensions = {}, key }) => `${job} ${index} ${JSON.stringify(dimensions)} ${key}`,
  )
  const { rows, warnings } = plan ? againstPlan(counted, plan, jobs) : withoutPlan(counted, jobs)
  if (attempt === 1 && legs.every((leg) => leg.attempt === 1))
    for (const { result } of rows) delete result.attempt
  return { rows: withDistinctNames(rows), warnings: [...twinWarnings(counted), ...warnings] }
}
