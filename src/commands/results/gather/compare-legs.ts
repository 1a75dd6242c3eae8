/* Finds each row's baseline among the legs of a matrix. */

import type { Options } from '../../../options/table.js'
import { findBaseline } from '../compare/baseline.js'
import { compareRows } from '../compare/compare.js'
import type { Row } from './rows.js'

/** The same step of the same job is the best match. Another job's will do, as where one job builds each side. */
function groupsOf({ result: { matrix = {} }, job, leg }: Row): string[] {
  const values = Object.entries(matrix).sort(([a], [b]) => (a < b ? -1 : 1))
  const groups = [[job, leg?.step, leg?.os], [job, leg?.step], [job], []]
  return groups.map((group) => JSON.stringify([values, ...group]))
}

export function compareLegs(rows: Row[], { baseline, limits }: Pick<Options, 'baseline' | 'limits'>): Row[] {
  const candidates = rows.map(({ ownName, result }) => ({ ...result, name: ownName }))
  const name = baseline && rows.length > 0 ? findBaseline(baseline, candidates) : undefined
  const results = compareRows(
    rows.map((row) => ({ result: row.result, isBaseline: row.ownName === name, groups: groupsOf(row) })),
    limits,
  )
  return rows.map((row, position) => ({ ...row, result: results[position] ?? row.result }))
}
