import { parseArgs } from 'node:util'
import { RandomJobs } from '../../__tests__/reuse/random-jobs.js'
import { wholeNumber, withWorld } from '../../__tests__/support/index.js'

/* The long run of the property that a reused folder equals a fresh checkout. It goes on past a failure. */

const { values: flags } = parseArgs({
  options: { from: { type: 'string', default: '1' }, to: { type: 'string', default: '2000' } },
})
const first = wholeNumber('from', flags.from)
const last = wholeNumber('to', flags.to)

await withWorld({}, async (world) => {
  const jobs = new RandomJobs(world)
  const failed: number[] = []
  const started = Date.now()
  for (let seed = first; seed <= last; seed++) {
    await jobs.check(seed).catch((error: unknown) => {
      failed.push(seed)
      console.log((error as Error).message)
    })
    if (seed % 10 !== 0 && seed !== last) continue
    const seconds = Math.round((Date.now() - started) / 1000)
    console.log(
      `Seeds ${first} to ${seed} in ${seconds} s. Failed: [${failed.join()}]. ${JSON.stringify(jobs.tally)}`,
    )
  }
  if (failed.length > 0) process.exitCode = 1
})
