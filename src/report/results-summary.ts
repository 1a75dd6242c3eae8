/* The report of `run` and `gather` in the job summary: the verdict, then one table, then what went wrong. */

import { nameFor } from '../remote/worktree-names.js'
import { grouped, plural } from '../system/text/text.js'
import { code, folded, prose, proseWithQuotes, table, textBlock } from './markup.js'
import { numberCell, numericOutputs, otherOutputsCell } from './output-cells.js'
import {
  describeInFull,
  describeResult,
  dimensionColumns,
  dimensionsOf,
  endOfLog,
  isExcused,
  LOG_LINES,
  MAX_DIMENSION_COLUMNS,
  testsCell,
  timeOf,
  type Column,
  type ResultsOf,
  type RunResult,
} from './run-results.js'
import { renderTests } from './test-results.js'

const ICONS = { passed: '✅', failed: '❌', 'timed-out': '⏱️', cancelled: '⏹️', missing: '❓' }

/** How much of each kind the report shows. */
interface Detail {
  logLines: number
  outputs: number
  numbers: number
  /** Of each kind, for each row. */
  tests: number
  rows: number
}

/** From all that there is to what always fits. */
const DETAILS: Detail[] = [
  { logLines: LOG_LINES, outputs: 10, numbers: 200, tests: 50, rows: 1000 },
  { logLines: 20, outputs: 5, numbers: 50, tests: 10, rows: 1000 },
  { logLines: 5, outputs: 2, numbers: 10, tests: 3, rows: 500 },
  { logLines: 2, outputs: 0, numbers: 2, tests: 1, rows: 256 },
  { logLines: 0, outputs: 0, numbers: 0, tests: 0, rows: 20 },
]

/** A table with more columns of either kind no longer fits on a screen. */
const MAX_NUMBER_COLUMNS = 6

const short = (text: string): string => code(text, 60)

/** Undefined for a commit id, which has its own column. */
function refOf({ ref }: RunResult): string | undefined {
  const name = ref?.replace(/^refs\/(heads\/|tags\/)?/, '')
  return name && !/^[0-9a-f]{40,64}$/.test(name) ? name : undefined
}

/** The ref, where the name was made from it. */
function nameOf(result: RunResult): string {
  const ref = refOf(result)
  return ref && nameFor(ref) === result.name ? ref : result.name
}

/** Names a row outside the table. It is HTML, because Markdown's backticks are plain characters inside HTML. */
function titleOf(result: RunResult): string {
  return [code(nameOf(result)), ...dimensionsOf(result).slice(0, MAX_DIMENSION_COLUMNS).map(short)]
    .join(', ')
    .replace(/`([^`]*)`/g, '<code>$1</code>')
}

function iconOf(result: RunResult): string {
  return isExcused(result) ? '⚠️' : ICONS[result.status]
}

function nameColumns(results: RunResult[]): Column[] {
  const worktree: Column = { header: 'Worktree', cell: ({ name }) => code(name) }
  const ref: Column = { header: 'Ref', cell: (result) => (refOf(result) ? code(refOf(result) ?? '') : '') }
  if (results.every((result) => nameOf(result) === refOf(result))) return [ref]
  return results.some(refOf) ? [worktree, ref] : [worktree]
}

/** Many numbers of a few rows, such as the size of each file, get a table of their own with a line for each. */
function tablesOf(results: RunResult[], detail: Detail): string[] {
  const numbers = numericOutputs(results).slice(0, detail.numbers)
  const hasOwnTable = numbers.length > MAX_NUMBER_COLUMNS && results.length <= MAX_NUMBER_COLUMNS
  const inColumns = hasOwnTable ? [] : numbers.slice(0, MAX_NUMBER_COLUMNS)
  const placed = new Set(hasOwnTable ? numbers : inColumns)
  const ifUsed = (column: Column): Column[] => (results.some(column.cell) ? [column] : [])
  const columns: Column[] = [
    ...nameColumns(results),
    ...dimensionColumns(results, short),
    { header: 'Commit', cell: ({ commit }) => (commit ? code(commit.slice(0, 7)) : '') },
    { header: 'Result', cell: (result) => `${iconOf(result)} ${describeInFull(result, short)}` },
    { header: 'Time:', cell: timeOf },
    ...inColumns.map((name): Column => ({ header: `${short(name)}:`, cell: (row) => numberCell(row, name) })),
    ...ifUsed({ header: 'Tests', cell: (result) => testsCell(result, '<br>') }),
    ...ifUsed({ header: 'Outputs', cell: (result) => otherOutputsCell(result, placed, detail.outputs) }),
  ]
  const main = table(
    columns.map(({ header }) => header),
    results.map((result) => columns.map(({ cell }) => cell(result))),
  )
  if (!hasOwnTable) return [main]
  const lines = numbers.map((name) => [code(name), ...results.map((result) => numberCell(result, name))])
  return [main, table(['Output', ...results.map((result) => `${titleOf(result)}:`)], lines)]
}

function explanation(result: RunResult, lines: number): string[] {
  const log = lines > 0 ? endOfLog(result.log ?? '', lines) : ''
  // A block of code is not wrapped, so each sentence gets a line.
  const reason = result.reason?.slice(0, 500).replaceAll('. ', '.\n')
  const text = [log, reason].filter(Boolean).join('\n\n')
  if (!text) return []
  const title = `${iconOf(result)} ${titleOf(result)}: ${describeResult(result)}`
  return [folded(title, textBlock(text.split('\n')))]
}

function testsOf(result: RunResult, limit: number): string[] {
  const changes = result.comparison?.testChanges
  return changes ? renderTests(titleOf(result), changes, limit) : []
}

function renderRows(results: RunResult[], detail: Detail): string[] {
  const important = results.filter(({ status, comparison }) => status !== 'passed' || comparison?.isBaseline)
  const kept = new Set([...new Set([...important, ...results])].slice(0, detail.rows))
  const shown = results.filter((result) => kept.has(result))
  const hidden = results.length - shown.length
  return [
    ...(shown.length > 0 ? tablesOf(shown, detail) : []),
    ...(hidden > 0 ? [`And ${grouped(hidden)} more, which are in the \`results\` output.`] : []),
    ...shown.flatMap((result) => [...explanation(result, detail.logLines), ...testsOf(result, detail.tests)]),
  ]
}

export interface ReportContext {
  /** Sentences on the jobs that GitHub says failed, where no row shows it. */
  jobFailures?: string[]
  script?: string
  /** The step's id, if the user gave it one. */
  step?: string
}

const MAX_SCRIPT_IN_HEADING = 60

/**
 * As many of the script's lines as fit. The runner masks a secret in a summary only where it is whole and not escaped,
 * so a line is shown as it is, or not at all. One that we have masked may hold the rest of a secret that we don't know.
 */
function startOfScript(lines: string[]): string[] {
  const start: string[] = []
  for (const line of lines) {
    if (/[`\p{Cc}\p{Cf}]|\*\*\*/u.test(line) || [...start, line].join('; ').length > MAX_SCRIPT_IN_HEADING)
      break
    start.push(line)
  }
  return start
}

function verdictOfComparison(results: RunResult[], hasOtherFailure: boolean): string | undefined {
  const baseline = results.find(({ comparison }) => comparison?.isBaseline)
  if (!baseline) return undefined
  const others = results.filter(({ comparison }) => !comparison?.isBaseline)
  const failed = others.filter(({ status }) => status !== 'passed')
  const isBaselineLost = results.some((result) => result.status !== 'passed' && !isExcused(result))
  if (failed.length === 0 && (hasOtherFailure || isBaselineLost)) return undefined
  const isMatrix = results.length - others.length > 1
  const against = code((isMatrix && refOf(baseline)) || nameOf(baseline))
  const hasFailed = failed.length > 0
  const count = hasFailed ? failed.length : others.length
  const subject =
    others.length === 1
      ? code(nameOf(others[0] as RunResult))
      : `${grouped(count)} of ${grouped(others.length)}`
  if (hasFailed) return `${ICONS.failed} ${subject} ${count === 1 ? 'fails' : 'fail'} against ${against}`
  return `${ICONS.passed} ${subject} ${count === 1 ? 'passes' : 'pass'} against ${against}`
}

function verdictOfCounts(results: RunResult[], source: ResultsOf, hasOtherFailure: boolean): string {
  const passed = results.filter(({ status }) => status === 'passed').length
  const total = results.length
  if (source === 'run') {
    const outcome = passed === total ? `passed in ${grouped(passed)}` : `failed in ${grouped(total - passed)}`
    const isTests =
      passed < total &&
      results.every(({ status, comparison }) => status === 'passed' || comparison?.isOnlyFailure)
    return `${isTests ? 'Tests' : 'Script'} ${outcome} of ${plural(total, 'worktree')}`
  }
  const isRowsFault = results.some((result) => result.status !== 'passed' && !isExcused(result))
  if (hasOtherFailure && !isRowsFault) return 'Matrix: failed, by the results of its jobs'
  return `Matrix: ${grouped(passed)} of ${grouped(total)} passed`
}

const MAX_REASONS = 20

function reasonsOf(results: RunResult[]): string[] {
  const reasons = results.flatMap((result) =>
    (result.comparison?.objections ?? []).map(
      (sentence) => `- ${titleOf(result)}: ${proseWithQuotes(sentence)}`,
    ),
  )
  const more = reasons.length > MAX_REASONS ? [`- And ${grouped(reasons.length - MAX_REASONS)} more.`] : []
  return reasons.length > 0 ? [[...reasons.slice(0, MAX_REASONS), ...more].join('\n')] : []
}

/** GitHub drops a step's summary that is over 1 MiB. Scripts and backups need some of that too. */
const MAX_BYTES = 500_000

export function renderResults(
  results: RunResult[],
  source: ResultsOf,
  { jobFailures = [], script = '', step }: ReportContext = {},
): string {
  const lines = script
    .split(/[\r\n]+/)
    .map((line) => line.replace(/^[ \t]+/, ''))
    .filter((line) => line.trim())
  const comparison = verdictOfComparison(results, jobFailures.length > 0)
  const start = comparison || step ? [] : startOfScript(lines)
  const isWhole = start.length === lines.length
  const ofScript = start.length > 0 ? `: \`${start.join('; ')}${isWhole ? '' : '; …'}\`` : ''
  const verdict = comparison ?? verdictOfCounts(results, source, jobFailures.length > 0)
  const top = [
    `## ${verdict}${step && source === 'run' ? `, in step ${code(step)}` : ofScript}`,
    ...jobFailures.slice(0, MAX_REASONS).map((sentence) => `${ICONS.failed} ${prose(sentence)}`),
    ...reasonsOf(results),
  ]
  let text = ''
  for (const detail of DETAILS) {
    text = `${[...top, ...renderRows(results, detail)].join('\n\n')}\n`
    if (Buffer.byteLength(text) <= MAX_BYTES) break
  }
  return text
}
