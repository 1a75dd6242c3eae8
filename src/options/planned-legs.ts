/* Reads the output of `matrix` back: all of it for `gather`, and one cell of it for a leg. */

import { isOid } from '../git/objects.js'
import { isSafeName } from '../remote/worktree-names.js'
import { filePath, Problem } from './values.js'

export interface PlannedRef {
  name: string
  ref: string
  commit: string
}

export interface PlannedLeg {
  /** Releases up to 1.2 gave a plan none. */
  planId?: string
  name: string
  refs: PlannedRef[]
}

/** The values of a matrix's other keys, such as `{ node: 20 }`. */
export type Dimensions = Record<string, unknown>

/** The values that one job of a matrix has. */
export interface Cell {
  /** Set if they hold exactly one leg of a plan that has an id. */
  planned?: Required<PlannedLeg>
  dimensions: Dimensions
}

/** Random digits, and the attempt of the run in which the plan was made. */
export const PLAN_ID = /[0-9a-f]{12}-\d{1,6}/

/** Stands in place of the id where a leg is too large for an input. The default of `job-matrix` looks for it. */
export const TOO_LARGE_FOR_AN_ID = 'too-large-for-job-matrix'

export function isPlanId(value: unknown): value is string {
  return typeof value === 'string' && PLAN_ID.exec(value)?.[0] === value
}

export function attemptOfPlan(planId: string): number {
  return Number(planId.split('-')[1])
}

const LEG_FIELDS = ['name', 'ref', 'source', 'commit', 'pinned', 'planId']
const WANTED = "Give it the output of 'matrix' as it is, with neither fromJSON nor toJSON around it."

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Undefined for anything that `matrix` did not write. */
function plannedLeg(leg: unknown): PlannedLeg | undefined {
  if (!isObject(leg) || typeof leg.ref !== 'string') return undefined
  const sources = typeof leg.source === 'string' ? leg.source.split(' ') : []
  const refs = leg.ref.split('\n').map((line, position): PlannedRef => {
    const [name = '', commit = ''] = line.split(': ')
    return { name, commit, ref: sources[position] ?? commit }
  })
  if (!refs.every(({ name, commit }) => isSafeName(name) && isOid(commit))) return undefined
  if (isPlanId(leg.planId) && typeof leg.name === 'string')
    return { planId: leg.planId, name: leg.name, refs }
  return { name: refs.map(({ name }) => name).join(' '), refs }
}

export function parsePlan(text: string): PlannedLeg[] {
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch {
    throw new Problem(`it is not JSON. ${WANTED}`)
  }
  const legs = isObject(json) ? json.include : json
  if (!Array.isArray(legs))
    throw new Problem(`it has no 'include' list. ${WANTED} For a matrix of your own, leave it out.`)
  return legs.map((leg) => {
    const planned = plannedLeg(leg)
    if (planned) return planned
    throw new Problem(
      `it has a leg that 'matrix' did not plan. ${WANTED} For a matrix of your own, leave it out.`,
    )
  })
}

/** The legs, or the file that holds them. Null is a plan that was expected and did not come. */
export function plannedLegs(text: string): PlannedLeg[] | string | null | undefined {
  if (text === 'null') return null
  if (text === 'none') return undefined
  return /\.json$/i.test(text) ? filePath(text) : parsePlan(text)
}

function without(values: Dimensions, keys: string[]): Dimensions {
  return Object.fromEntries(Object.entries(values).filter(([key]) => !keys.includes(key)))
}

/** A plan's leg is at the top where the plan is the whole matrix, and one level down where it is one dimension. */
export function cellOf(values: Dimensions): Cell {
  const found = [values, ...Object.values(values)].flatMap((holder) => {
    const leg = plannedLeg(holder)
    return leg ? [{ leg, holder: holder as Dimensions }] : []
  })
  const [only] = found
  if (!only || found.length > 1) return { dimensions: values }
  const { leg, holder } = only
  const outer = holder === values ? [] : Object.entries(values).filter(([, value]) => value !== holder)
  const dimensions = { ...without(holder, LEG_FIELDS), ...Object.fromEntries(outer) }
  return leg.planId ? { planned: { ...leg, planId: leg.planId }, dimensions } : { dimensions }
}

/** `toJSON(matrix)`, which is `null` in a job that has no matrix. */
export function jobMatrix(text: string): Cell | undefined {
  const problem = "it is not a JSON object. Give it this job's item of the plan, as toJSON(matrix) writes it."
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch {
    throw new Problem(problem)
  }
  if (json === null) return undefined
  if (isObject(json)) return cellOf(json)
  throw new Problem(problem)
}
