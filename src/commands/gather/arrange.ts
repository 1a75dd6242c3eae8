/* Decides which legs count, which are missing, and what each result is called. */

import { shortRefName } from '../../git/refs.js'
import type { PlannedRef } from '../../options/planned-legs.js'
import { notRun, type RunResult } from '../../report/run-results.js'
import { mention } from '../../system/text/input-names.js'
import { plural, quoted } from '../../system/text/text.js'
import { inVersionOrder } from '../../system/text/version-order.js'
import { distinctFolders } from '../run/collect.js'
import type { LegName, LegRecord } from './leg-format.js'

export type Leg = LegName & LegRecord

export interface Row {
  result: RunResult
  job: string
  /** Undefined for a result that is missing. */
  leg?: Leg
  /** The name that it has in its leg. */
  ownName: string
}

export interface Arranged {
  rows: Row[]
  warnings: string[]
}

function groupBy<T>(items: T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>()
  for (const item of items) {
    const group = groups.get(keyOf(item))
    if (group) group.push(item)
    else groups.set(keyOf(item), [item])
  }
  return groups
}

/** Of each leg, the last attempt. */
export function latestAttempts<T extends LegName>(legs: T[]): { latest: T[]; warnings: string[] } {
  const warnings: string[] = []
  const latest = [...groupBy(legs, ({ job, key }) => `${job} ${key}`).values()].flatMap((attempts) => {
    const byAttempt = [
      ...groupBy(
        attempts.toSorted((a, b) => b.attempt - a.attempt),
        ({ attempt }) => `${attempt}`,
      ).values(),
    ]
    const [last = []] = byAttempt
    if (last[0] && byAttempt.some((earlier) => earlier.length > last.length))
      warnings.push(
        `Several legs of job ${quoted(last[0].job)} built ${last[0].label} and cannot be told apart, so only those that were run again count. Give their worktrees different names, as in 'linux: main'.`,
      )
    return last
  })
  return { latest, warnings }
}

/** Finds the planned refs that a result is for. One that failed early may not know its commit. */
function plannedRefFinder(refs: PlannedRef[]): (result: RunResult) => PlannedRef[] {
  const indexes = [
    groupBy(refs, ({ name }) => name),
    groupBy(refs, ({ ref }) => shortRefName(ref)),
    groupBy(refs, ({ commit }) => commit),
  ] as const
  return ({ name, ref, commit, base }) =>
    [indexes[0].get(name), indexes[1].get(shortRefName(ref ?? '')), indexes[2].get(ref ?? '')]
      .map((named = []) => named.filter((planned) => !commit || [commit, base].includes(planned.commit)))
      .find((fitting) => fitting.length > 0) ?? []
}

/** How many legs of a job's matrix sent nothing, as far as those that did can tell. */
function silentLegs(legs: Leg[]): number {
  const total = legs.toSorted((a, b) => b.attempt - a.attempt).find((leg) => leg.total)?.total ?? 0
  const unplaced = legs.filter(({ index }) => index === undefined).length
  return Math.max(0, total - unplaced - new Set(legs.flatMap(({ index }) => index ?? [])).size)
}

const rowsOf = (leg: Leg): Row[] =>
  leg.results.map((result) => ({ result, job: leg.job, leg, ownName: result.name }))

function missingRow(job: string, about: Pick<RunResult, 'name' | 'ref' | 'commit'>, reason: string): Row {
  return { result: { ...notRun(about, 'missing'), reason }, job, ownName: about.name }
}

function whyMissing(job: string, planned: PlannedRef, all: Leg[]): string {
  const hasOtherCommit = all.some(
    (leg) =>
      (!job || leg.job === job) &&
      leg.results.some(({ name, commit }) => name === planned.name && commit && commit !== planned.commit),
  )
  return hasOtherCommit
    ? `There is a result for ${planned.name}, but not for the planned commit. Give the leg its 'pinned' value as its ref.`
    : `No result came${job ? ` from job ${quoted(job)}` : ''}. The leg was skipped, has not ended, lost its runner, or lacks ${mention('gather', 'true')}.`
}

function againstPlan(byJob: Map<string, Leg[]>, plan: PlannedRef[][], named?: string[]): Arranged {
  const refs = plan.flat()
  const find = plannedRefFinder(refs)
  const isPlanned = (leg: Leg): boolean => leg.results.some((result) => find(result).length > 0)
  const overlapping = [...byJob].filter(([, legs]) => legs.some(isPlanned))
  // Another matrix may share a ref with this one. It shows in a leg that this one lacks, or in its size.
  const fitting = overlapping.filter(([, legs]) =>
    legs.every(
      (leg) =>
        (leg.total ?? Infinity) >= plan.length &&
        (isPlanned(leg) || !leg.results.some(({ commit }) => commit)),
    ),
  )
  const jobs = named ?? (fitting.length > 0 ? fitting : overlapping).map(([job]) => job)
  const warnings = overlapping
    .filter(([job]) => !jobs.includes(job))
    .map(
      ([job]) =>
        `Job ${quoted(job)} was left out: it built some refs of this matrix, but seems to belong to another matrix. Name the jobs that you want in ${mention('jobs')}.`,
    )

  const rows = (jobs.length > 0 ? jobs : ['']).flatMap((job) => {
    const all = byJob.get(job) ?? []
    // What was built before the plan was made again is no longer part of it.
    const plannedAt = Math.min(...all.filter(isPlanned).map(({ attempt }) => attempt))
    const legs = all.filter((leg) => leg.attempt >= plannedAt || plannedAt === Infinity)
    const sent = legs.flatMap(rowsOf)
    const covered = new Set(sent.flatMap(({ result }) => find(result)))
    const missing = refs
      .filter((planned) => !covered.has(planned))
      .map((planned) => missingRow(job, planned, whyMissing(job, planned, [...byJob.values()].flat())))
    // With a second dimension, such as the operating system, another leg may have covered the ref.
    const unexplained =
      silentLegs(legs) - plan.filter((leg) => !leg.some((planned) => covered.has(planned))).length
    if (unexplained > 0)
      missing.push(
        missingRow(
          job,
          { name: job, ref: null, commit: null },
          `${plural(unexplained, 'more leg')} of job ${quoted(job)} sent no result.`,
        ),
      )
    return [...sent, ...missing]
  })
  const positions = new Map(refs.map((planned, position) => [planned, position]))
  const positionOf = ({ result }: Row): number => positions.get(find(result)[0] as PlannedRef) ?? refs.length
  return { rows: rows.sort((a, b) => positionOf(a) - positionOf(b)), warnings }
}

function withoutPlan(byJob: Map<string, Leg[]>, named: string[] = []): Arranged {
  const absent = named
    .filter((job) => !byJob.has(job))
    .map((job) =>
      missingRow(job, { name: job, ref: null, commit: null }, `No result came from job ${quoted(job)}.`),
    )
  const sent = [...byJob.values()].flat().flatMap(rowsOf)
  return {
    rows: [...inVersionOrder(sent, ({ ownName }) => ownName), ...absent],
    warnings: [...byJob]
      .filter(([, legs]) => silentLegs(legs) > 0)
      .map(([job, legs]) => `${plural(silentLegs(legs), 'leg')} of job ${quoted(job)} sent no result.`),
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

/** `legs` are the latest attempts of the jobs in `jobs`, or of all jobs. */
export function arrange(legs: Leg[], plan?: PlannedRef[][], jobs?: string[]): Arranged {
  const ordered = inVersionOrder(legs, ({ job, index = 0, key }) => `${job} ${index} ${key}`)
  const byJob = groupBy(ordered, ({ job }) => job)
  const { rows, warnings } = plan ? againstPlan(byJob, plan, jobs) : withoutPlan(byJob, jobs)
  return { rows: withDistinctNames(rows), warnings }
}
