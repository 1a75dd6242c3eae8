/* How a row differs from its baseline. */

import type { TestChanges } from './test-results.js'

/** Of one numeric output. */
export interface Change {
  baseline: number
  value: number
  change: number
  /** Null where the baseline is 0 and the value is not. */
  percent: number | null
  unit?: string
  /** The limit that it is past, as the user wrote it. */
  pastLimit?: string
}

/** What `baseline`, `limits` and `junit` make of a row. */
export interface Comparison {
  /** Another row is compared with it. */
  isBaseline?: boolean
  changes?: Record<string, Change>
  testChanges?: TestChanges
  /** A sentence for each reason why the row fails, whatever its script's exit code. */
  objections: string[]
  /** But for those, it would have passed. */
  isOnlyFailure?: boolean
}
