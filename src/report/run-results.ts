/* What became of each script, and how a terminal or a log shows that. */

import { stripVTControlCharacters } from 'node:util'
import { grouped, listed, plural } from '../system/text/text.js'
import type { Change, Comparison } from './comparison.js'
import { aligned } from './listing.js'
import { describeOutput } from './output-cells.js'
import { describeTests, publicTests, testLines, type PublicTests, type TestRun } from './test-results.js'

export const STATUSES = ['passed', 'failed', 'timed-out', 'cancelled', 'missing'] as const

/** What a result and its item in the `results` output share. */
interface Outcome {
  name: string
  ref: string | null
  commit: string | null
  status: (typeof STATUSES)[number]
  /** Null for a script that never started. */
  exitCode: number | null
  seconds: number
  outputs: Record<string, string>
  /** From `gather`: the values of the matrix's other dimensions. Empty for a missing leg of which they are unknown. */
  matrix?: Record<string, unknown>
  /** From `gather`, if the run has had more than one: the attempt that sent it. */
  attempt?: number
  /** Why it did not pass, where the exit code does not say. */
  reason?: string
  /** The globs of `collect` and `junit` that match no file of its worktree, although it passed. */
  unmatched?: string[]
}

/** An item of the `results` output. */
export interface PublicResult extends Outcome {
  baseline?: true
  changes?: Record<string, Change>
  tests?: PublicTests
}

export interface RunResult extends Outcome {
  /** The commit that its worktree was made for. An earlier step may have moved HEAD since. */
  base?: string | null
  /** The end of its log, if it did not pass. */
  log?: string
  tests?: TestRun
  comparison?: Comparison
}

export function publicResult(result: RunResult): PublicResult {
  const { name, status, exitCode, seconds, outputs, matrix, attempt, unmatched, tests, comparison } = result
  const reasons = [result.reason, ...(comparison?.objections ?? [])]
  return {
    name,
    ref: result.ref ?? null,
    commit: result.commit ?? null,
    status,
    exitCode,
    seconds,
    outputs,
    matrix,
    attempt,
    reason: reasons.filter(Boolean).join(' ') || undefined,
    unmatched,
    baseline: comparison?.isBaseline || undefined,
    changes: comparison?.changes,
    tests: tests && publicTests(tests, comparison?.testChanges),
  }
}

/** Fails a result that had passed, or adds to the reason why it did not. */
export function withProblem(result: RunResult, problem: string): RunResult {
  const status = result.status === 'passed' ? 'failed' : result.status
  return { ...result, status, reason: [result.reason, problem].filter(Boolean).join(' ') }
}

export function withUnmatched(result: RunResult, globs: string[] = []): RunResult {
  return globs.length > 0 ? { ...result, unmatched: [...(result.unmatched ?? []), ...globs] } : result
}

export function notRun(
  about: Pick<RunResult, 'name' | 'ref' | 'commit'>,
  status: RunResult['status'],
): RunResult {
  return { ...about, status, exitCode: null, seconds: 0, outputs: {} }
}

/** The command whose results they are. */
export type ResultsOf = 'run' | 'gather'

/** The baseline's own failure is no fault of the other rows. One that is missing or cancelled leaves them unproven. */
export function isExcused({ comparison, status }: RunResult): boolean {
  return Boolean(comparison?.isBaseline) && (status === 'failed' || status === 'timed-out')
}

const MAX_OBJECTING_ROWS = 10

function objectionsTo(results: RunResult[]): string[] {
  const rows = results.filter(({ comparison }) => comparison?.objections.length)
  const others = rows.slice(MAX_OBJECTING_ROWS).map(({ name }) => name)
  return [
    ...rows
      .slice(0, MAX_OBJECTING_ROWS)
      .map(({ name, comparison }) => `${name}: ${comparison?.objections.join(' ')}`),
    ...(others.length > 0 ? [`A limit or a test also fails ${listed(others, 50)}.`] : []),
  ]
}

/** A sentence for each way in which some did not pass. Fail-fast cancels scripts only because another failed. */
export function failuresOf(results: RunResult[], source: ResultsOf): string[] {
  const own = results.filter((result) => !isExcused(result) && !result.comparison?.isOnlyFailure)
  const byStatus = STATUSES.flatMap((wanted) => {
    const names = own.filter(({ status }) => status === wanted).map(({ name }) => name)
    const words = describeResult({ status: wanted, exitCode: null })
    if (names.length === 0 || wanted === 'passed' || (wanted === 'cancelled' && source === 'run')) return []
    return source === 'run'
      ? `The script ${words} in ${plural(names.length, 'worktree')}: ${listed(names, 50)}.`
      : `${grouped(names.length)} of ${grouped(results.length)} ${words}: ${listed(names, 50)}.`
  })
  return [...byStatus, ...objectionsTo(results)]
}

export const LOG_LINES = 40
const LOG_CHARACTERS = 4000

/** The last lines of a log, as a terminal would have left them. Mask it first: this may cut a secret in two. */
export function endOfLog(log: string, lines = LOG_LINES): string {
  return stripVTControlCharacters(log)
    .trimEnd()
    .split(/\r*\n/)
    .slice(-lines)
    .map((line) => line.slice(line.lastIndexOf('\r') + 1))
    .join('\n')
    .slice((-LOG_CHARACTERS * lines) / LOG_LINES)
}

export function describeResult({ status, exitCode }: Pick<RunResult, 'status' | 'exitCode'>): string {
  if (status === 'failed' && exitCode) return `failed with exit code ${exitCode}`
  return status.replace('-', ' ')
}

export function formatSeconds(seconds: number): string {
  const whole = Math.round(seconds)
  return whole < 60 ? `${seconds.toFixed(1)} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`
}

export function timeOf({ exitCode, seconds }: RunResult): string {
  return exitCode === null && seconds === 0 ? '' : formatSeconds(seconds)
}

const valueText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))

/** `node: 20` for each dimension. */
export function dimensionsOf({ matrix = {} }: RunResult): string[] {
  return Object.entries(matrix).map(([key, value]) => `${key}: ${valueText(value)}`)
}

/** More dimensions than this share a column. */
export const MAX_DIMENSION_COLUMNS = 4

export interface Column {
  header: string
  cell: (result: RunResult) => string
}

/** The columns that tell rows of one ref apart. `show` makes a cell of users' text. */
export function dimensionColumns(results: RunResult[], show: (text: string) => string): Column[] {
  const keys = [...new Set(results.flatMap(({ matrix = {} }) => Object.keys(matrix)))]
  if (keys.length > MAX_DIMENSION_COLUMNS)
    return [
      { header: show('matrix'), cell: (result) => dimensionsOf(result).slice(0, 10).map(show).join(', ') },
    ]
  return keys.map((key) => ({
    header: show(key),
    cell: ({ matrix = {}, status }) => {
      if (Object.hasOwn(matrix, key)) return show(valueText(matrix[key]))
      return status === 'missing' && Object.keys(matrix).length === 0 ? 'unknown' : ''
    },
  }))
}

/** For a table's cell. `show` makes a cell of users' text. */
export function describeInFull(result: RunResult, show: (text: string) => string): string {
  const { attempt, comparison, unmatched } = result
  return [
    describeResult(result) + (comparison?.isBaseline ? ' (baseline)' : ''),
    attempt && `in attempt ${attempt}`,
    unmatched?.length && `but no file matches ${listed(unmatched.slice(0, 100).map(show), 3)}`,
  ]
    .filter(Boolean)
    .join(', ')
}

export function testsCell({ tests, comparison }: RunResult, separator: string): string {
  return tests ? describeTests(tests, comparison?.testChanges).join(separator) : ''
}

/** The table for a terminal or a log. */
export function resultLines(results: RunResult[]): string[] {
  const short = (text: string): string => text.slice(0, 40)
  const outputsOf = (result: RunResult): string => {
    const names = Object.keys(result.outputs)
    const shown = Math.max(3, Object.keys(result.comparison?.changes ?? {}).length)
    return listed(
      names.map((name) => `${short(name)}=${describeOutput(result, name).slice(0, 60)}`),
      shown,
    )
  }
  const columns: Column[] = [
    { header: 'worktree', cell: ({ name }) => name },
    ...dimensionColumns(results, short),
    { header: 'commit', cell: ({ commit }) => commit?.slice(0, 7) ?? '' },
    { header: 'result', cell: (result) => describeInFull(result, short) },
    { header: 'time', cell: timeOf },
    ...[
      { header: 'tests', cell: (result: RunResult) => testsCell(result, ', ') },
      { header: 'outputs', cell: outputsOf },
    ].filter(({ cell }) => results.some(cell)),
  ]
  return aligned([
    columns.map(({ header }) => header.toUpperCase()),
    ...results.map((result) => columns.map(({ cell }) => cell(result))),
  ])
}

/** The tests that fail or were fixed, for below that table. */
export function changedTestLines(results: RunResult[]): string[] {
  return results.flatMap(({ name, comparison }) =>
    comparison?.testChanges ? testLines(name, comparison.testChanges) : [],
  )
}

/** What `gather` prints below that, since the legs' own logs are elsewhere. */
export function troubleLines(results: RunResult[]): string[] {
  return results.flatMap(({ name, log, reason, ...result }) => {
    const text = [endOfLog(log ?? ''), reason?.slice(0, 500)].filter(Boolean).join('\n')
    return text
      ? ['', `${name}: ${describeResult(result)}`, ...text.split('\n').map((line) => `  ${line}`)]
      : []
  })
}
