/* The scripts' outputs in a report: a column for each number, and one cell for the rest. */

import { parseQuantity, rounded, signed, withUnit } from '../system/text/numbers.js'
import { grouped } from '../system/text/text.js'
import type { Change, Comparison } from './comparison.js'
import { code } from './markup.js'

export interface WithOutputs {
  outputs: Record<string, string>
  comparison?: Comparison
}

function outputOf({ outputs }: WithOutputs, name: string): string | undefined {
  return Object.hasOwn(outputs, name) ? outputs[name] : undefined
}

function changeOf({ comparison }: WithOutputs, name: string): Change | undefined {
  const changes = comparison?.changes ?? {}
  return Object.hasOwn(changes, name) ? changes[name] : undefined
}

/** The outputs that were compared or are numbers in every row. Those past a limit come first. */
export function numericOutputs(rows: WithOutputs[]): string[] {
  const changes = rows.flatMap(({ comparison }) => Object.entries(comparison?.changes ?? {}))
  const compared = new Set(changes.map(([name]) => name))
  const outputs = rows.flatMap((row) => Object.entries(row.outputs))
  const texts = new Set(outputs.filter(([, value]) => !parseQuantity(value)).map(([name]) => name))
  const numeric = outputs.map(([name]) => name).filter((name) => compared.has(name) || !texts.has(name))
  return [...new Set([...changes.filter(([, { pastLimit }]) => pastLimit).map(([name]) => name), ...numeric])]
}

/** `+22, +15.6%` */
function describeChange({ change, percent, unit = '' }: Change): string {
  if (change === 0) return 'same'
  // Beside a value that is itself a percentage, another would be misread.
  if (unit === '%') return signed(change)
  return withUnit(signed(change), unit) + (percent === null ? '' : `, ${signed(percent, 3)}%`)
}

/** A long fraction is rounded. Outside a comparison nothing else changes, as `3.10` may be a version and `2026` a year. */
function describeValue(row: WithOutputs, name: string): string {
  const text = outputOf(row, name) ?? ''
  const quantity = parseQuantity(text)
  if (!quantity) return text
  const isCompared = changeOf(row, name) !== undefined || row.comparison?.isBaseline
  const isLong = /\.\d{4}/.test(text) || (isCompared && Math.abs(quantity.value) >= 1000)
  return isLong ? withUnit(rounded(quantity.value), quantity.unit) : text.trim()
}

/** `163 (+22, +15.6%)` */
export function describeOutput(row: WithOutputs, name: string): string {
  const change = changeOf(row, name)
  return describeValue(row, name) + (change ? ` (${describeChange(change)})` : '')
}

export function numberCell(row: WithOutputs, name: string): string {
  const text = outputOf(row, name)
  if (text === undefined) return ''
  if (!parseQuantity(text)) return code(text, 40)
  const value = describeValue(row, name)
  const change = changeOf(row, name)
  if (!change) return value
  return change.pastLimit
    ? `❌ **${value}**<br>**${describeChange(change)}**`
    : `${value}<br>${describeChange(change)}`
}

/** The outputs that have no column. */
export function otherOutputsCell(row: WithOutputs, columns: Set<string>, limit: number): string {
  const names = Object.keys(row.outputs).filter((name) => !columns.has(name))
  const shown = names.slice(0, limit).map((name) => code(`${name}=${describeOutput(row, name)}`, 120))
  return [...shown, ...(names.length > limit ? [`${grouped(names.length - limit)} not shown`] : [])].join(
    '<br>',
  )
}
