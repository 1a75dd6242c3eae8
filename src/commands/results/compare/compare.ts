/* Judges each row against its baseline. `run` and `gather` both end here. */

import type { Limit } from '../../../options/limits.js'
import type { Comparison } from '../../../report/comparison.js'
import type { RunResult } from '../../../report/run-results.js'
import type { TestChanges } from '../../../report/test-results.js'
import { groupBy } from '../../../system/collections.js'
import { listed, plural, quoted } from '../../../system/text/text.js'
import { compareNumbers } from './number-changes.js'
import { compareTests } from './tests.js'

export interface ComparedRow {
  result: RunResult
  isBaseline: boolean
  /**
   * In a matrix the baseline has several rows. These are the groups that this row is in, the narrowest first, such as
   * its job on its Node. It is compared within the first one that the baseline is in too.
   */
  groups: string[]
}

function objectionTo({ newlyFailing: { count, named }, isCompared }: TestChanges): string[] {
  if (count === 0) return []
  const names = named.slice(0, 3).map(({ name }) => quoted(name))
  const which = names.length > 0 ? `: ${listed(names)}${count > names.length ? ' and others' : ''}` : ''
  return [`${plural(count, 'test')} ${isCompared ? 'newly ' : ''}${count === 1 ? 'fails' : 'fail'}${which}.`]
}

function compareRow(result: RunResult, baseline: RunResult | undefined, limits: Limit[]): Comparison {
  const numbers = compareNumbers(result.outputs, baseline?.outputs ?? {}, limits)
  const testChanges = result.tests && compareTests(result.tests, baseline?.tests)
  const lacksBaseline = !baseline && limits.length > 0
  const unchecked = lacksBaseline
    ? ['Its limits cannot be checked: no one row of the baseline has the same matrix values.']
    : numbers.unchecked
  return {
    changes: baseline && numbers.changes,
    testChanges,
    objections: [
      ...numbers.breaches,
      // A script that failed needs no second reason for having set no output.
      ...(result.status === 'passed' ? unchecked : []),
      ...(testChanges ? objectionTo(testChanges) : []),
    ],
  }
}

function judged(result: RunResult, comparison: Comparison): RunResult {
  if (result.status !== 'passed' || comparison.objections.length === 0) return { ...result, comparison }
  return { ...result, status: 'failed', comparison: { ...comparison, isOnlyFailure: true } }
}

/** Gives each result its `comparison`, and fails those that are past a limit or have a test that newly fails. */
export function compareRows(rows: ComparedRow[], limits: Limit[] = []): RunResult[] {
  const memberships = rows
    .filter(({ isBaseline }) => isBaseline)
    .flatMap(({ result, groups }) => groups.map((group) => ({ group, result })))
  const inGroup = groupBy(memberships, ({ group }) => group)
  const baselines = rows.map(({ isBaseline, groups }) => {
    const candidates = isBaseline ? undefined : groups.map((group) => inGroup.get(group)).find(Boolean)
    return candidates?.length === 1 ? candidates[0].result : undefined
  })
  const used = new Set(baselines)
  return rows.map(({ result, isBaseline }, position) => {
    if (used.has(result)) return { ...result, comparison: { isBaseline, objections: [] } }
    // A baseline with which nothing is compared is the only result of its kind, so it counts.
    return judged(result, compareRow(result, baselines[position], isBaseline ? [] : limits))
  })
}

/** A leg shows its failing tests. Only `gather` can tell whether they are new. */
export function leftToGather(result: RunResult): RunResult {
  const testChanges = result.tests && compareTests(result.tests, undefined)
  return { ...result, comparison: { testChanges, objections: [] } }
}
