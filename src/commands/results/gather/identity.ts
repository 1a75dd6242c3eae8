/* What makes a leg the same leg in every attempt of a run, and another leg than all the others. */

import type { Cell, Dimensions } from '../../../options/planned-legs.js'
import { digest } from '../../../system/fs/files.js'

/** What a step with `gather: true` knows of itself. Not every runner tells `cell`, `index` and `total`. */
export interface LegFacts {
  job: string
  cell?: Cell
  index?: number
  total?: number
  os?: string
  /** The step's id. On the command line, a digest of its script. */
  step: string
  /** The `worktree` input. */
  selectors?: string[]
  /** The names of the worktrees that `ref` asks for. */
  names: string[]
}

export interface LegIdentity {
  /** Undefined if the job's matrix holds no plan's id. */
  plan?: string
  job: string
  /** The planned leg and the other dimensions, or failing those the place in the matrix, or else the system. */
  cell: [leg: string | undefined, dimensions: Dimensions, index?: number] | number | string | undefined
  /** Every call of a reusable workflow has the same step ids, so what the step builds counts too. */
  step: [id: string, selectors: string[] | undefined, names: string[]]
}

export function identify({ job, cell, index, total = 1, os, step, selectors, names }: LegFacts): LegIdentity {
  const own = { job, step: [step, selectors, names] satisfies LegIdentity['step'] }
  const { planned, dimensions = {} } = cell ?? {}
  // The values of a user's own matrix may change between attempts, as a commit does. Its places do not.
  const goesByValues = planned || (index === undefined && Object.keys(dimensions).length > 0)
  if (goesByValues) return { ...own, plan: planned?.planId, cell: [planned?.name, dimensions, index] }
  return { ...own, cell: total > 1 ? index : os }
}

/**
 * Stands for the identity in the leg's name, beside the plan's id. A leg that goes by its place has the key that release 1.2
 * gave it, so a second attempt still replaces a first one of that release.
 */
export function keyOf({ job, cell, step }: LegIdentity): string {
  return digest(JSON.stringify([job, cell, ...step]), 8)
}
