import { removeTree, withWorld, type World } from '../../__tests__/support/index.js'
import type { Contender, Work } from './contenders.js'
import { runJob, type Attempt } from './measure.js'
import type { Report } from './report.js'
import { Subject, type Source } from './subject.js'

export const LATENCY_MS = 30

export interface Bench {
  source: Source
  runs: number
  /** The link's speed. */
  megabits?: number
  /** The contender that speed-ups are measured against. */
  baseline: Contender
  /** An earlier version of the action, which no row may fall far behind. */
  earlier?: Contender
  report: Report
}

export type Scenario = (bench: Bench) => Promise<void>

export function withSubject(
  bench: Bench,
  source: Source,
  work: (world: World, subject: Subject) => Promise<void>,
): Promise<void> {
  return withWorld({ empty: true, latencyMs: LATENCY_MS, megabits: bench.megabits }, (world) => {
    const subject = new Subject(world, source)
    bench.report.subject(subject.description)
    return work(world, subject)
  })
}

export function inNewWorkspace(
  world: World,
  contender: Contender,
  work: Work,
  { hosted }: { hosted?: boolean } = {},
): Attempt {
  return async (env) => {
    const job = world.runner({ hosted }).job({ env })
    const steps = await runJob(job, contender, work)
    removeTree(job.runner.work)
    return steps
  }
}
