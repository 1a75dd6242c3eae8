/* Which of a row's tests newly fail, still fail, or were fixed. */

import {
  TEST_ID_LENGTH,
  type FailedTest,
  type TestChanges,
  type TestList,
  type TestRun,
} from '../../../report/test-results.js'

/** How often each id is there. */
type Tally = Map<string, number>

function tallyOf(ids = ''): Tally {
  const tally: Tally = new Map()
  for (let at = 0; at < ids.length; at += TEST_ID_LENGTH) {
    const id = ids.slice(at, at + TEST_ID_LENGTH)
    tally.set(id, (tally.get(id) ?? 0) + 1)
  }
  return tally
}

/** `howMany` says how many of the failures with an id belong in the list. */
function listOf(failed: Tally, failures: FailedTest[], howMany: (id: string) => number): TestList {
  const wanted: Tally = new Map()
  let count = 0
  for (const id of failed.keys()) {
    const times = Math.max(howMany(id), 0)
    if (times > 0) wanted.set(id, times)
    count += times
  }
  const named = failures.filter(({ id }) => {
    const left = wanted.get(id) ?? 0
    if (left > 0) wanted.set(id, left - 1)
    return left > 0
  })
  return { count, named }
}

/** Tests with the same names cannot be told apart, so they are counted: one more failure among them is a new one. */
export function compareTests(run: TestRun, baseline: TestRun | undefined): TestChanges {
  const failsNow = tallyOf(run.failedIds)
  const failedBefore = tallyOf(baseline?.failedIds)
  const passesNow = tallyOf(baseline && run.passedIds)
  const passedBefore = tallyOf(baseline?.passedIds)
  const of = (tally: Tally, id: string): number => tally.get(id) ?? 0
  const moreFailures = (id: string): number => of(failsNow, id) - of(failedBefore, id)
  const morePasses = (id: string): number => of(passesNow, id) - of(passedBefore, id)

  let notRun = 0
  const countNotRun = (id: string): number => (notRun += Math.max(-moreFailures(id) - morePasses(id), 0))
  for (const id of passedBefore.keys()) countNotRun(id)
  for (const id of failedBefore.keys()) if (!passedBefore.has(id)) countNotRun(id)
  return {
    isCompared: baseline !== undefined,
    newlyFailing: listOf(failsNow, run.failures, moreFailures),
    stillFailing: listOf(failsNow, run.failures, (id) => Math.min(of(failsNow, id), of(failedBefore, id))),
    fixed: listOf(failedBefore, baseline?.failures ?? [], (id) =>
      Math.min(-moreFailures(id), morePasses(id)),
    ),
    notRun,
  }
}
