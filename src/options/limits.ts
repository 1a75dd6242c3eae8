import { parseQuantity, type Quantity } from '../system/text/numbers.js'
import { quoted } from '../system/text/text.js'
import { list, Problem, unquoted } from './values.js'

/** How far an output may move from the baseline's. */
export interface Limit {
  output: string
  /** As in `+10%`. */
  text: string
  isRiseBad: boolean
  /** With its sign. Its unit is `%` or none. */
  amount: Quantity
}

function limit(line: string): Limit {
  const colon = line.lastIndexOf(':')
  const output = unquoted(line.slice(0, Math.max(colon, 0)))
  if (!output || /:\s*[+-]?[\d.]+%?[\s,;]/.test(output))
    throw new Problem(
      `${quoted(line)} is not one output's name and its limit. Write one on each line, as in 'bytes: +10%'.`,
    )
  const text = unquoted(line.slice(colon + 1).replace(/\s#.*/s, '')).replace(/^([+-]) /, '$1')
  const amount = parseQuantity(text)
  if (!amount || !['', '%'].includes(amount.unit))
    throw new Problem(
      `in ${quoted(line)}, ${quoted(text)} is neither a percentage nor a plain number. Write it like +10%, +2000 or -0.5, with no unit and no comma.`,
    )
  if (!/^[+-]/.test(text))
    throw new Problem(
      `${quoted(line)} does not say which way is bad. Write +${text} to limit a rise, or -${text} to limit a fall.`,
    )
  return { output, text: text.replace(/\s/g, ''), isRiseBad: text.startsWith('+'), amount }
}

export function limitList(text: string): Limit[] {
  const limits = list(text).map(limit)
  if (limits.length === 0) throw new Problem("it holds no limit. Write one like 'bytes: +10%'.")
  return limits
}
