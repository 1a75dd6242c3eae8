/* What is known of a worktree's tests, and how a report shows it. */

import { grouped, plural } from '../system/text/text.js'
import { folded, textBlock, verbatim } from './markup.js'

export interface TestCounts {
  /** With the flaky ones. */
  passed: number
  failed: number
  skipped: number
  /** They failed, and then passed when they were tried again. */
  flaky: number
}

export interface FailedTest {
  id: string
  name: string
  message: string
}

/** The length of a test's id, which is a hash of its names. */
export const TEST_ID_LENGTH = 8

/** All that a comparison needs of one worktree's tests. It is small enough for a leg to send. */
export interface TestRun extends TestCounts {
  /** Ids, end to end. Two tests with the same names are there twice. */
  passedIds: string
  failedIds: string
  /** Where very many tests fail, the later ones have no message, and the last ones are not here. */
  failures: FailedTest[]
}

/** Some tests: how many, and those of them whose names are known. */
export interface TestList {
  count: number
  named: FailedTest[]
}

export interface TestChanges {
  /** False where no baseline's tests are known. Every failing test then counts as newly failing. */
  isCompared: boolean
  newlyFailing: TestList
  stillFailing: TestList
  fixed: TestList
  /** How many of the baseline's tests were skipped here, or are gone. */
  notRun: number
}

export type PublicTests = TestCounts &
  Partial<Record<'newlyFailing' | 'stillFailing' | 'fixed' | 'notRun', number>>

export function publicTests(
  { passed, failed, skipped, flaky }: TestCounts,
  changes?: TestChanges,
): PublicTests {
  const counts = { passed, failed, skipped, flaky }
  if (!changes) return counts
  const { newlyFailing, stillFailing, fixed, notRun } = changes
  return {
    ...counts,
    newlyFailing: newlyFailing.count,
    stillFailing: stillFailing.count,
    fixed: fixed.count,
    notRun,
  }
}

/** `120 passed (1 fixed)`, `2 failed (1 new)` and so on. */
export function describeTests(counts: TestCounts, changes: TestChanges | undefined): string[] {
  const { passed, failed, skipped, flaky } = counts
  const some = (count: number, words: string): string[] => (count > 0 ? [`${grouped(count)} ${words}`] : [])
  const among = (parts: string[]): string => (parts.length > 0 ? ` (${parts.join(', ')})` : '')
  return [
    `${grouped(passed)} passed${among([...some(changes?.fixed.count ?? 0, 'fixed'), ...some(flaky, 'flaky')])}`,
    ...some(failed, `failed${among(some(changes?.isCompared ? changes.newlyFailing.count : 0, 'new'))}`),
    ...some(skipped, 'skipped'),
  ]
}

/** A list of tests, with its title's words before the worktree's name. */
interface Section {
  icon: string
  title: string
  tests: TestList
  hasMessages: boolean
}

function sectionsOf({ isCompared, newlyFailing, stillFailing, fixed }: TestChanges): Section[] {
  const titled = ({ count }: TestList, one: string, many: string): string =>
    plural(count, `test ${one}`, `tests ${many}`)
  const newly = isCompared ? 'newly ' : ''
  return [
    {
      icon: '❌',
      tests: newlyFailing,
      title: titled(newlyFailing, `${newly}fails`, `${newly}fail`),
      hasMessages: true,
    },
    {
      icon: '⚠️',
      tests: stillFailing,
      title: titled(stillFailing, 'still fails', 'still fail'),
      hasMessages: true,
    },
    { icon: '✅', tests: fixed, title: titled(fixed, 'was fixed', 'were fixed'), hasMessages: false },
  ]
}

function andMore({ count }: TestList, shown: FailedTest[]): string[] {
  return count > shown.length ? [`And ${grouped(count - shown.length)} more.`] : []
}

/** Markdown for one row's tests. `where` names the row, as HTML. It shows up to `limit` tests of each kind. */
export function renderTests(where: string, changes: TestChanges, limit: number): string[] {
  const blocks = sectionsOf(changes).flatMap(({ icon, title, tests, hasMessages }) => {
    if (tests.count === 0 || limit === 0) return []
    const shown = tests.named.slice(0, limit)
    const items = hasMessages
      ? shown.flatMap(({ name, message }) => [
          verbatim(name),
          ...(message ? [textBlock(message.split('\n'))] : []),
        ])
      : [shown.map(({ name }) => `- ${verbatim(name)}`).join('\n')]
    const body = [...items, ...andMore(tests, shown)].join('\n\n')
    const heading = `${icon} ${title} in ${where}`
    return tests === changes.stillFailing ? [folded(heading, body)] : [`### ${heading}`, body]
  })
  const notRun = `Skipped or gone in ${where}: ${plural(changes.notRun, 'test')} that the baseline ran.`
  return [...blocks, ...(changes.notRun > 0 && limit > 0 ? [notRun] : [])]
}

const TESTS_IN_A_LOG = 20

/** The same for a terminal or a log. Only new failures have their messages. */
export function testLines(where: string, changes: TestChanges): string[] {
  return sectionsOf(changes).flatMap(({ title, tests }) => {
    if (tests.count === 0) return []
    const shown = tests.named.slice(0, TESTS_IN_A_LOG)
    const linesOf = ({ name, message }: FailedTest): string[] => [
      name,
      ...(message && tests === changes.newlyFailing ? message.split('\n').map((line) => `  ${line}`) : []),
    ]
    const lines = [...shown.flatMap(linesOf), ...andMore(tests, shown)]
    return ['', `${where}: ${title}`, ...lines.map((line) => `  ${line}`)]
  })
}
