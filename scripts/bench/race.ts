import type { Inputs, World } from '../../__tests__/support/index.js'
import { inNewWorkspace, withSubject, type Scenario } from './bench.js'
import { ours, tunedScript, type Contender, type Work } from './contenders.js'
import { measure, runJob, type Attempt } from './measure.js'
import type { Source } from './subject.js'

export interface Race {
  title: string
  /** How many times as fast as the baseline we must be. */
  speedUp?: number
  /** How many times the tuned script's time we may take. */
  aboveFloor?: number
  /** The largest share of the baseline's bytes that we may download from the git server. */
  byteShare?: number
  branches?: string[]
  cleanup?: Work['cleanup']
  depth?: number
  /** Inputs that an earlier version lacks. The baseline is then the only rival. */
  inputs?: Inputs
  /** What an earlier job leaves for the measured ones. */
  reuses?: 'store' | 'workspace' | 'cache'
  oneCommitFurther?: boolean
  source?: Source
}

/** The same job, done by each contender. */
export function race(plan: Race): Scenario {
  const {
    title,
    speedUp,
    aboveFloor,
    byteShare,
    branches = ['main'],
    cleanup = 'remove',
    depth,
    inputs,
    reuses,
  } = plan
  const attemptOf = (world: World, contender: Contender): Attempt => {
    const store = reuses === 'store' ? world.box.unique('store') : undefined
    const work = { branches, cleanup, depth, inputs, store }
    if (reuses !== 'workspace') return inNewWorkspace(world, contender, work, { hosted: reuses === 'cache' })
    const runner = world.runner()
    return (env) => runJob(runner.job({ env }), contender, work)
  }

  return (bench) =>
    withSubject(
      bench,
      plan.source ?? { ...bench.source, withHistory: depth === 0 },
      async (world, subject) => {
        const { baseline, earlier, runs, report } = bench
        const contenders = inputs
          ? [ours, baseline]
          : [ours, ...(earlier ? [earlier] : []), baseline, tunedScript]
        const attempts = contenders.map((contender) => attemptOf(world, contender))
        for (const [n, attempt] of attempts.entries())
          if (reuses === 'workspace' || (reuses && contenders[n]?.usesStore)) await attempt({})
        const beforeRound = (): void => {
          if (plan.oneCommitFurther) subject.advance('main')
        }
        const figures = await measure(world, attempts, { runs, beforeRound })
        figures.forEach((each, n) => report.add(title, contenders[n] ?? ours, each))

        const [our, their, before, floor] = [ours, baseline, earlier, tunedScript].map(
          (contender) => contender && figures[contenders.indexOf(contender)],
        )
        if (!our || !their) return
        if (earlier && before) report.judgeRegression(title, our, before, earlier.name)
        if (speedUp) report.atLeast(title, speedUp, 'as fast', their.seconds / our.seconds)
        if (aboveFloor && floor)
          report.atMost(title, aboveFloor, 'the tuned script', our.seconds / floor.seconds)
        if (byteShare) report.atMost(title, byteShare, 'the bytes', our.bytes / their.bytes)
      },
    )
}
