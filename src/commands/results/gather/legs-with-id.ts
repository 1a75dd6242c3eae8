/* The rows of a job whose legs carry the plan's id. Each such leg says which cell of the matrix it is. */

import type { PlannedLeg } from '../../../options/planned-legs.js'
import { groupBy } from '../../../system/collections.js'
import { firstNameOf } from './leg-format.js'
import { lostCells, type LostCell, type PlannedLegOf } from './lost-cells.js'
import {
  builtAnotherCommit,
  cellKey,
  missingRow,
  noResultCame,
  plannedRefFinder,
  rowsOf,
  unnamedMissingRow,
  type Leg,
  type Row,
} from './rows.js'

/** A cell that built any of its planned refs must have built each, at the planned commit. */
function refsLeftOut(ofCell: [Leg, ...Leg[]], { refs }: PlannedLeg): Row[] {
  const [{ job, dimensions }] = ofCell
  const find = plannedRefFinder(refs)
  const results = ofCell.flatMap((leg) => leg.results)
  const built = new Set(results.flatMap(find))
  const named = new Set(results.flatMap((result) => find({ ...result, commit: null })))
  if (named.size === 0) return []
  return refs
    .filter((ref) => !built.has(ref))
    .map((ref) =>
      missingRow(job, ref, named.has(ref) ? builtAnotherCommit(ref) : noResultCame(job), dimensions),
    )
}

/** A leg that cannot be read has a row that says so, and its cell needs no second one. */
function lessUnreadable(lost: LostCell[], unreadable: Leg[]): LostCell[] {
  const rest = [...lost]
  for (const leg of unreadable) {
    const named = rest.findIndex(({ planned }) => planned?.refs[0]?.name === firstNameOf(leg))
    const position = named >= 0 ? named : rest.findIndex(({ planned }) => !planned)
    if (position >= 0) rest.splice(position, 1)
  }
  return rest
}

/** `legs` may include some with no id, which the workflow added to the plan's with `include`. */
export function rowsOfJobWithId(job: string, legs: Leg[], plan: PlannedLeg[]): Row[] {
  const byName = new Map(plan.map((planned) => [`${planned.planId} ${planned.name}`, planned]))
  const plannedLegOf: PlannedLegOf = (leg) => byName.get(`${leg.plan} ${leg.plannedLeg}`)
  const unreadable = legs.filter((leg) => leg.plan && leg.plannedLeg === undefined)
  const readable = legs.filter((leg) => !unreadable.includes(leg))

  const leftOut = [...groupBy(readable, cellKey).values()].flatMap((ofCell) => {
    const planned = plannedLegOf(ofCell[0])
    return planned ? refsLeftOut(ofCell, planned) : []
  })
  // Calls of a reusable workflow share a job's id, but their matrices may differ in size.
  const matrices = [...groupBy(readable, ({ total }) => total).values()].filter((same) =>
    same.some((leg) => leg.plan),
  )
  const allLost = (matrices.length > 0 ? matrices : [[]]).flatMap((same) =>
    lostCells(same, [...byName.values()], plannedLegOf),
  )
  const lost = lessUnreadable(allLost, unreadable)
  const unnamed = lost.filter(({ planned }) => !planned).length
  return [
    ...legs.flatMap(rowsOf),
    ...leftOut,
    ...lost.flatMap(
      ({ planned, dimensions }) =>
        planned?.refs.map((ref) => missingRow(job, ref, noResultCame(job), dimensions)) ?? [],
    ),
    ...(unnamed > 0 ? [unnamedMissingRow(job, unnamed)] : []),
  ]
}
