/* What is known of a worktree's tests, and how a report shows it. */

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
  /** With no baseline, every failing test. */
  newlyFailing: TestList
  stillFailing: TestList
  fixed: TestList
  /** How many of the baseline's tests were skipped here, or are gone. */
  notRun: number
}
