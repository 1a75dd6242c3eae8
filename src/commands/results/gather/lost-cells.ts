/* Finds the jobs of a matrix that sent nothing. GitHub tells each leg its index and the matrix's size, so the count is known. */

import type { Dimensions, PlannedLeg } from '../../../options/planned-legs.js'
import { groupBy, maxOf, sumOf } from '../../../system/collections.js'
import { identityKey } from './attempts.js'
import { cellKey, type Leg } from './rows.js'

export interface LostCell {
  /** Each is undefined where it cannot be known. */
  planned?: PlannedLeg
  dimensions?: Dimensions
}

/** A cell that sent a result. It did so several times if a reusable workflow was called several times. */
interface SentCell {
  planned?: PlannedLeg
  dimensions: Dimensions
  index?: number
  /** Twins that ran in different attempts look like one leg that was run again, so there are two counts. */
  atLeast: number
  atMost: number
}

export type PlannedLegOf = (leg: Leg) => PlannedLeg | undefined

function sentCells(legs: Leg[], plannedLegOf: PlannedLegOf): SentCell[] {
  const mostTwins = maxOf([...groupBy(legs, identityKey).values()], ({ length }) => length)
  return [...groupBy(legs, cellKey).values()].map((ofCell) => ({
    planned: plannedLegOf(ofCell[0]),
    dimensions: ofCell[0].dimensions ?? {},
    index: ofCell[0].index,
    atLeast: maxOf([...groupBy(ofCell, identityKey).values()], ({ length }) => length),
    atMost: Math.min(
      mostTwins,
      maxOf(ofCell, ({ timesSent }) => timesSent),
    ),
  }))
}

const dimensionsKey = ({ dimensions }: SentCell): string => JSON.stringify(dimensions)
const timesSeen = (cells: SentCell[] = []): number => sumOf(cells, ({ atMost }) => atMost)

/** Every planned leg once for each combination of the other dimensions. Undefined if the cells do not fit that. */
function lostOfProduct(cells: SentCell[], plan: PlannedLeg[], size: number): LostCell[] | undefined {
  const ofPlan = cells.filter(({ planned }) => planned)
  const perLeg = (size - (timesSeen(cells) - timesSeen(ofPlan))) / plan.length
  const byLeg = groupBy(ofPlan, ({ planned }) => planned)
  if (!Number.isInteger(perLeg) || plan.some((leg) => timesSeen(byLeg.get(leg)) > perLeg)) return undefined

  const combinations = [...groupBy(ofPlan, dimensionsKey)].map(([key, same]) => ({
    key,
    dimensions: same[0].dimensions,
    times: maxOf([...groupBy(same, ({ planned }) => planned).values()], timesSeen),
  }))
  return plan.flatMap((planned) => {
    const own = byLeg.get(planned) ?? []
    const count = perLeg - timesSeen(own)
    if (count === 0) return []
    const seen = groupBy(own, dimensionsKey)
    const lacking = combinations.flatMap(({ key, dimensions, times }) =>
      Array<Dimensions>(times - timesSeen(seen.get(key))).fill(dimensions),
    )
    const known = lacking.length <= count ? lacking : []
    return Array.from({ length: count }, (_, position) => ({ planned, dimensions: known[position] }))
  })
}

/** `legs` are those of one job that name the same size of its matrix. */
export function lostCells(legs: Leg[], plan: PlannedLeg[], plannedLegOf: PlannedLegOf): LostCell[] {
  const cells = sentCells(legs, plannedLegOf)
  const seen = new Set(cells.map(({ planned }) => planned))
  const unseen = plan.filter((planned) => !seen.has(planned)).map((planned) => ({ planned }))
  const total = legs[0]?.total
  if (!total || cells.some(({ index }) => index === undefined)) return unseen

  const byIndex = groupBy(cells, ({ index }) => index)
  const calls = maxOf([...byIndex.values()], (same) => sumOf(same, ({ atLeast }) => atLeast))
  const indexes = Array.from({ length: total }, (_, index) => index)
  const count = sumOf(indexes, (index) => Math.max(0, calls - timesSeen(byIndex.get(index))))
  // Where the caller of a reusable workflow has the plan, the places are those of another matrix.
  const isPlanOutside = [...byIndex.values()].some((same) =>
    same.some(({ planned }) => planned !== same[0].planned),
  )
  if (count === 0) return isPlanOutside ? unseen : []
  const ofProduct = lostOfProduct(cells, plan, total * calls)
  if (ofProduct?.length === count) return ofProduct
  const named = unseen.length <= count ? unseen : []
  return Array.from({ length: count }, (_, position) => named[position] ?? {})
}
