import { expect } from '@jest/globals'
import { hasLfs, testIf, useWorld, w } from '../fixtures.js'
import { RandomJobs } from './random-jobs.js'

useWorld()

testIf(hasLfs && process.platform !== 'win32')(
  'after any sequence of jobs, a job has the files, modes, refs and objects that it has on a cold machine',
  async () => {
    const [first, runs] = [Number(process.env.PROPERTY_SEED ?? 1), Number(process.env.PROPERTY_RUNS ?? 6)]
    const jobs = new RandomJobs(w)
    for (let seed = first; seed < first + runs; seed++) await jobs.check(seed)
    expect(Object.keys(jobs.tally).length).toBeGreaterThan(1)
  },
  3_600_000,
)
