/* Reads the output of `matrix` back, for `gather`. */

import { isOid } from '../git/objects.js'
import { isSafeName } from '../remote/worktree-names.js'
import { filePath, Problem } from './values.js'

export interface PlannedRef {
  name: string
  ref: string
  commit: string
}

const WANTED = "Give it the output of 'matrix' as it is, with neither fromJSON nor toJSON around it."

function refsOf(leg: unknown): PlannedRef[] {
  const { ref, source } = (leg ?? {}) as Record<string, unknown>
  const sources = typeof source === 'string' ? source.split(' ') : []
  return (typeof ref === 'string' ? ref : '').split('\n').map((line, position) => {
    const [name = '', commit = ''] = line.split(': ')
    if (isSafeName(name) && isOid(commit)) return { name, commit, ref: sources[position] ?? commit }
    throw new Problem(
      `it has a leg that 'matrix' did not plan. ${WANTED} For a matrix of your own, leave it out.`,
    )
  })
}

/** The refs of each leg. */
export function parsePlan(text: string): PlannedRef[][] {
  let json: unknown
  try {
    json = JSON.parse(text)
  } catch {
    throw new Problem(`it is not JSON. ${WANTED}`)
  }
  const legs = Array.isArray(json) ? json : (json as { include?: unknown } | null)?.include
  if (Array.isArray(legs)) return legs.map(refsOf)
  throw new Problem(`it has no 'include' list. ${WANTED} For a matrix of your own, leave it out.`)
}

/** The legs, or the file that holds them. */
export function plannedLegs(text: string): PlannedRef[][] | string | undefined {
  if (text === 'none') return undefined
  return /\.json$/i.test(text) ? filePath(text) : parsePlan(text)
}
