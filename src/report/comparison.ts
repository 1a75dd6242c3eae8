/* How a row differs from its baseline, and how a report shows that. */

import { rounded, signed, withUnit } from '../system/text/numbers.js'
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
  isBaseline?: boolean
  /** The name of the row that it is compared with. */
  against?: string
  changes?: Record<string, Change>
  testChanges?: TestChanges
  /** A sentence for each reason why the row fails, whatever its script's exit code. */
  objections: string[]
}

/** `+22, +15.6%` */
export function describeChange({ change, percent, unit }: Change): string {
  if (change === 0) return 'same'
  const absolute = withUnit(signed(change), unit === '%' ? '' : (unit ?? ''))
  // Beside a value that is itself a percentage, another would be misread.
  return percent === null || unit === '%' ? absolute : `${absolute}, ${signed(percent, 3)}%`
}

export function describeValue({ value, unit }: { value: number; unit?: string }): string {
  return withUnit(rounded(value), unit ?? '')
}
