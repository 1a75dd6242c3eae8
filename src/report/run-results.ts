import { grouped, plural } from '../system/text.js'
import { code, table } from './markup.js'

export interface RunResult {
  name: string
  /** Null for a script that never started. */
  exitCode: number | null
  seconds: number
}

export function describeResult({ exitCode }: RunResult): string {
  return exitCode === 0 ? 'passed' : exitCode === null ? 'skipped' : `failed with exit code ${exitCode}`
}

export function renderResults(results: RunResult[]): string {
  const passed = results.filter(({ exitCode }) => exitCode === 0).length
  const icon = ({ exitCode }: RunResult): string => (exitCode === 0 ? '✅' : exitCode === null ? '⏭️' : '❌')
  const rows = results.map((result) => [
    code(result.name),
    `${icon(result)} ${describeResult(result)}`,
    result.exitCode === null ? '' : `${result.seconds.toFixed(1)} s`,
  ])
  return `## Script passed in ${grouped(passed)} of ${plural(results.length, 'worktree')}\n\n${table(['Worktree', 'Result', 'Time:'], rows)}\n`
}
