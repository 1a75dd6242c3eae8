/*
 * Go's test names are unique, so a name that comes twice is one test that ran twice. If another test ran only once,
 * that was a retry, and one pass is enough. Otherwise it was `-count`, and one failure is. Examples say nothing
 * either way, as `-count` never repeats them.
 */

import { copyOf, MAX_EXPLAINED, refuseMoreTests, type TestCase } from './test-run.js'

interface Runs extends Omit<TestCase, 'names'> {
  count: number
  hasPassed: boolean
  isExample: boolean
}

export class GoRuns {
  private readonly byName = new Map<string, Runs>()
  private failures = 0

  add({ names, outcome, summary, details }: TestCase): void {
    refuseMoreTests(this.byName.size)
    const key = JSON.stringify(names)
    const runs = this.byName.get(key) ?? {
      outcome: 'skipped',
      summary: '',
      details: '',
      count: 0,
      hasPassed: false,
      isExample: Boolean(names.at(-1)?.startsWith('Example')),
    }
    this.byName.set(key, runs)
    runs.count++
    runs.hasPassed ||= outcome === 'passed'
    if (runs.outcome === 'failed' || outcome === 'skipped') return
    runs.outcome = outcome
    if (outcome !== 'failed' || ++this.failures > MAX_EXPLAINED) return
    runs.summary = copyOf(summary)
    runs.details = copyOf(details)
  }

  /** Each test once. */
  *merged(): Generator<TestCase> {
    const areRetries = [...this.byName.values()].some(
      ({ count, hasPassed, isExample }) => count === 1 && hasPassed && !isExample,
    )
    for (const [key, { outcome, summary, details, hasPassed }] of this.byName) {
      const isFlaky = areRetries && hasPassed && outcome === 'failed'
      yield { names: JSON.parse(key) as string[], outcome: isFlaky ? 'flaky' : outcome, summary, details }
    }
  }
}
