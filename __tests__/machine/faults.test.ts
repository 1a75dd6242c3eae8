import { expect } from '@jest/globals'
import { runFaults, type Case } from '../../scripts/stress/faults/run.js'
import { canMount, testIf } from '../fixtures.js'

/* The short version of `npm run stress:faults`: the faults that the other files here leave out. */

const CASES: Case[] = [
  ['no bytes, by ignored output', 'in a step', 'the checkout action'],
  ['no inodes', 'before the job', 'path: .'],
  ['a read-only store', 'during the post step', 'a store'],
  ['a store that vanishes', 'in a step', 'siblings on a store'],
  ['a process that keeps writing', 'in a step', 'recycling'],
  ['few file descriptors', 'before the job', 'sibling worktrees'],
  ['a clock that jumps back', 'in a step', 'recycling'],
]

testIf(canMount).each(CASES)('the next job works, and no edit is lost: %s, %s, with %s', async (...one) => {
  expect(await runFaults({ cases: [one], seed: 1 })).toMatchObject({ failures: [], jobs: 2 })
})
