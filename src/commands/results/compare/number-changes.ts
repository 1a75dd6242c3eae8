/* How a row's numeric outputs differ from its baseline's, and whether they keep to their limits. */

import type { Limit } from '../../../options/limits.js'
import type { Change } from '../../../report/comparison.js'
import {
  minus,
  parseQuantity,
  percentOf,
  rounded,
  signed,
  toNumber,
  withUnit,
  type Quantity,
} from '../../../system/text/numbers.js'
import { quoted, suggestion } from '../../../system/text/text.js'

type Outputs = Record<string, string>

interface Pair {
  before: Quantity
  after: Quantity
}

/** A string says why there is no number. `whose` is the subject of that sentence. */
function numberIn(outputs: Outputs, name: string, whose: string): Quantity | string {
  const text = Object.hasOwn(outputs, name) ? outputs[name] : undefined
  if (text === undefined) return `${whose} set no such output.${suggestion(name, Object.keys(outputs))}`
  const advice = /\d[,_' ]\d/.test(text) ? ' Print it with no separator but a decimal point.' : ''
  return (
    parseQuantity(text) ??
    `${whose} set it to ${quoted(text.trim().slice(0, 40))}, which is no number.${advice}`
  )
}

function pairOf(name: string, outputs: Outputs, baseline: Outputs): Pair | string {
  const after = numberIn(outputs, name, 'the script')
  if (typeof after === 'string') return after
  const before = numberIn(baseline, name, "the baseline's script")
  if (typeof before === 'string') return before
  if (before.unit === after.unit) return { before, after }
  const shown = ({ value, unit }: Quantity): string => quoted(withUnit(String(value), unit))
  return `${shown(after)} and the baseline's ${shown(before)} have different units. Print plain numbers.`
}

function changeOf({ before, after }: Pair): Change {
  const change = toNumber(minus(after.exact, before.exact))
  const percent = change === 0 ? 0 : (change * 100) / Math.abs(before.value)
  return {
    baseline: before.value,
    value: after.value,
    change,
    percent: Number.isFinite(percent) ? percent : null,
    ...(after.unit ? { unit: after.unit } : {}),
  }
}

/** Any rise from 0 is past every percentage. */
function isPast({ amount, isRiseBad }: Limit, { before, after }: Pair): boolean {
  const allowed = amount.unit === '%' ? percentOf(before.exact, amount.exact) : amount.exact
  const excess = minus(minus(after.exact, before.exact), allowed).digits
  return isRiseBad ? excess > 0n : excess < 0n
}

/** With as many digits as it takes to differ from the limit. */
function describeBreach(
  { output, text, amount }: Limit,
  { baseline, value, change, percent, unit }: Change,
): string {
  const isRelative = amount.unit === '%'
  const moved = isRelative ? percent : change
  let digits = 3
  while (moved !== null && digits < 15 && signed(moved, digits) === signed(amount.value, digits)) digits++
  const shown = (number: number): string => withUnit(rounded(number, digits + 1), unit ?? '')
  const by = moved === null ? '' : ` (${signed(moved, digits)}${isRelative ? '%' : ''})`
  const verb = change > 0 ? 'rose' : 'fell'
  return `${quoted(output)} ${verb} from ${shown(baseline)} to ${shown(value)}${by}, past the limit of ${text}.`
}

/** Why the limit cannot be applied to these two numbers. */
function unitProblem({ amount, text }: Limit, { after: { unit } }: Pair): string | undefined {
  if (amount.unit === '%' || unit === '' || unit === '%') return undefined
  return `it is in ${unit}, and the limit ${text} has no unit. Print a plain number, or give a percentage.`
}

export interface NumberVerdict {
  changes: Record<string, Change>
  /** A sentence for each limit that is passed, and for each output whose limits cannot be checked. */
  breaches: string[]
  unchecked: string[]
}

export function compareNumbers(outputs: Outputs, baseline: Outputs, limits: Limit[]): NumberVerdict {
  const changes = new Map<string, Change>()
  for (const name of Object.keys(outputs)) {
    const pair = pairOf(name, outputs, baseline)
    if (typeof pair !== 'string') changes.set(name, changeOf(pair))
  }
  const breaches: string[] = []
  const unchecked = new Set<string>()
  for (const limit of limits) {
    const pair = pairOf(limit.output, outputs, baseline)
    const problem = typeof pair === 'string' ? pair : unitProblem(limit, pair)
    if (problem) unchecked.add(`The limit on ${quoted(limit.output)} cannot be checked: ${problem}`)
    else if (typeof pair !== 'string' && isPast(limit, pair)) {
      const change = { ...changeOf(pair), pastLimit: limit.text }
      changes.set(limit.output, change)
      breaches.push(describeBreach(limit, change))
    }
  }
  return { changes: Object.fromEntries(changes), breaches, unchecked: [...unchecked] }
}
