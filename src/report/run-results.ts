/* What became of each script, and the one table that `run` and `gather` show of it. */

import { stripVTControlCharacters } from 'node:util'
import { nameFor } from '../remote/worktree-names.js'
import { grouped, listed, plural } from '../system/text/text.js'
import { aligned } from './listing.js'
import { code, folded, prose, table, textBlock } from './markup.js'

export const STATUSES = ['passed', 'failed', 'timed-out', 'cancelled', 'missing'] as const

/** An item of the `results` output. */
export interface PublicResult {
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
}

export interface RunResult extends PublicResult {
  /** The commit that its worktree was made for. An earlier step may have moved HEAD since. */
  base?: string | null
  /** Why it did not pass, where the exit code does not say. */
  reason?: string
  /** The end of its log, if it did not pass. */
  log?: string
}

export function publicResult({
  name,
  ref,
  commit,
  status,
  exitCode,
  seconds,
  outputs,
  matrix,
  attempt,
}: RunResult): PublicResult {
  return {
    name,
    ref: ref ?? null,
    commit: commit ?? null,
    status,
    exitCode,
    seconds,
    outputs,
    matrix,
    attempt,
  }
}

export function notRun(
  about: Pick<RunResult, 'name' | 'ref' | 'commit'>,
  status: RunResult['status'],
): RunResult {
  return { ...about, status, exitCode: null, seconds: 0, outputs: {} }
}

/** The command whose results they are. */
export type ResultsOf = 'run' | 'gather'

/** A sentence for each way in which some did not pass. Fail-fast cancels scripts only because another failed. */
export function failuresOf(results: RunResult[], source: ResultsOf): string[] {
  return STATUSES.flatMap((wanted) => {
    const names = results.filter(({ status }) => status === wanted).map(({ name }) => name)
    const words = describeResult({ status: wanted, exitCode: null })
    if (names.length === 0 || wanted === 'passed' || (wanted === 'cancelled' && source === 'run')) return []
    return source === 'run'
      ? `The script ${words} in ${plural(names.length, 'worktree')}: ${listed(names, 50)}.`
      : `${grouped(names.length)} of ${grouped(results.length)} ${words}: ${listed(names, 50)}.`
  })
}

const LOG_LINES = 40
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

function timeOf({ exitCode, seconds }: RunResult): string {
  return exitCode === null && seconds === 0 ? '' : formatSeconds(seconds)
}

const ICONS = { passed: '✅', failed: '❌', 'timed-out': '⏱️', cancelled: '⏹️', missing: '❓' }

/** How much of each kind the report shows. */
interface Detail {
  logLines: number
  outputs: number
  rows: number
}

/** From all that there is to what always fits. */
const DETAILS: Detail[] = [
  { logLines: LOG_LINES, outputs: 10, rows: 1000 },
  { logLines: 20, outputs: 5, rows: 1000 },
  { logLines: 5, outputs: 2, rows: 500 },
  { logLines: 2, outputs: 0, rows: 256 },
  { logLines: 0, outputs: 0, rows: 20 },
]

/** The name too, where it is not the one that the ref gives. */
function label({ name, ref }: RunResult): string {
  const short = ref?.replace(/^refs\/(heads\/|tags\/)?/, '')
  if (!short || /^[0-9a-f]{40,64}$/.test(short)) return code(name)
  return nameFor(short) === name ? code(short) : `${code(short)} as ${code(name)}`
}

const valueText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value))

/** `node: 20` for each dimension. */
function dimensionsOf({ matrix = {} }: RunResult): string[] {
  return Object.entries(matrix).map(([key, value]) => `${key}: ${valueText(value)}`)
}

/** More dimensions than this share a column. */
const MAX_DIMENSION_COLUMNS = 4

interface Column {
  header: string
  cell: (result: RunResult) => string
}

/** The columns that tell rows of one ref apart. `show` makes a cell of users' text. */
function dimensionColumns(results: RunResult[], show: (text: string) => string): Column[] {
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

function describeWithAttempt(result: RunResult): string {
  return describeResult(result) + (result.attempt ? `, in attempt ${result.attempt}` : '')
}

function outputsCell(outputs: Record<string, string>, limit: number): string {
  const all = Object.entries(outputs)
  const shown = all.slice(0, limit).map(([name, value]) => code(`${name}=${value}`, 80))
  return [...shown, ...(all.length > limit ? [`${grouped(all.length - limit)} not shown`] : [])].join('<br>')
}

function explanation(result: RunResult, lines: number): string[] {
  const log = lines > 0 ? endOfLog(result.log ?? '', lines) : ''
  // A block of code is not wrapped, so each sentence gets a line.
  const reason = result.reason?.slice(0, 500).replaceAll('. ', '.\n')
  const text = [log, reason].filter(Boolean).join('\n\n')
  if (!text) return []
  // Inside HTML, Markdown's backticks are plain characters.
  const title = [
    label(result),
    ...dimensionsOf(result)
      .slice(0, MAX_DIMENSION_COLUMNS)
      .map((text) => code(text, 60)),
  ]
    .join(', ')
    .replace(/`([^`]*)`/g, '<code>$1</code>')
  return [folded(`${ICONS[result.status]} ${title}: ${describeResult(result)}`, textBlock(text.split('\n')))]
}

function render(top: string[], results: RunResult[], detail: Detail): string {
  const troubled = results.filter(({ status }) => status !== 'passed')
  const kept = new Set([...new Set([...troubled, ...results])].slice(0, detail.rows))
  const shown = results.filter((result) => kept.has(result))
  const hasOutputs = results.some(({ outputs }) => Object.keys(outputs).length > 0)
  const dimensions = dimensionColumns(results, (text) => code(text, 60))
  const rows = shown.map((result) => [
    label(result),
    ...dimensions.map(({ cell }) => cell(result)),
    result.commit ? code(result.commit.slice(0, 7)) : '',
    `${ICONS[result.status]} ${describeWithAttempt(result)}`,
    timeOf(result),
    ...(hasOutputs ? [outputsCell(result.outputs, detail.outputs)] : []),
  ])
  const hidden = results.length - shown.length
  return `${[
    ...top,
    ...(rows.length > 0
      ? [
          table(
            [
              'Ref',
              ...dimensions.map(({ header }) => header),
              'Commit',
              'Result',
              'Time:',
              ...(hasOutputs ? ['Outputs'] : []),
            ],
            rows,
          ),
        ]
      : []),
    ...(hidden > 0 ? [`And ${grouped(hidden)} more, which are in the \`results\` output.`] : []),
    ...shown.flatMap((result) => explanation(result, detail.logLines)),
  ].join('\n\n')}\n`
}

/** GitHub drops a step's summary that is over 1 MiB. Scripts and backups need some of that too. */
const MAX_BYTES = 500_000

export function renderResults(results: RunResult[], source: ResultsOf, jobFailures: string[] = []): string {
  const passed = results.filter(({ status }) => status === 'passed').length
  const ofScript =
    passed === results.length
      ? `passed in ${grouped(passed)}`
      : `failed in ${grouped(results.length - passed)}`
  const ofMatrix =
    passed === results.length && jobFailures.length > 0
      ? 'failed, by the results of its jobs'
      : `${grouped(passed)} of ${grouped(results.length)} passed`
  const heading =
    source === 'run' ? `Script ${ofScript} of ${plural(results.length, 'worktree')}` : `Matrix: ${ofMatrix}`
  const top = [
    `## ${heading}`,
    ...jobFailures.slice(0, 20).map((sentence) => `${ICONS.failed} ${prose(sentence)}`),
  ]
  let text = ''
  for (const detail of DETAILS) {
    text = render(top, results, detail)
    if (Buffer.byteLength(text) <= MAX_BYTES) break
  }
  return text
}

/** The same table for a terminal or a log. */
export function resultLines(results: RunResult[]): string[] {
  const outputsOf = ({ outputs }: RunResult): string =>
    listed(
      Object.entries(outputs).map((pair) => pair.join('=').slice(0, 40)),
      3,
    )
  const dimensions = dimensionColumns(results, (text) => text.slice(0, 40))
  const rows = results.map((result) => [
    result.name,
    ...dimensions.map(({ cell }) => cell(result)),
    result.commit?.slice(0, 7) ?? '',
    describeWithAttempt(result),
    timeOf(result),
    outputsOf(result),
  ])
  return aligned([
    [
      'WORKTREE',
      ...dimensions.map(({ header }) => header.toUpperCase()),
      'COMMIT',
      'RESULT',
      'TIME',
      rows.some((row) => row.at(-1)) ? 'OUTPUTS' : '',
    ],
    ...rows,
  ])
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
