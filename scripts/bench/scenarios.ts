import { removeTree, succeeded, withWorld, type Inputs, type World } from '../../__tests__/support/index.js'
import { ours, type Contender, type Work } from './contenders.js'
import { seconds } from './markdown.js'
import { measure, runJob, type Attempt } from './measure.js'
import type { Report } from './report.js'
import { BRANCHES, Subject, type Source } from './subject.js'

export const LATENCY_MS = 30

export interface Bench {
  source: Source
  runs: number
  contenders: Contender[]
  /** The contender that speed-ups are measured against. */
  baseline: Contender
  report: Report
}

type Scenario = (bench: Bench) => Promise<void>

interface Race {
  title: string
  /** How many times faster than the baseline we must be. */
  target: number
  /** The largest share of the baseline's bytes that we may download. */
  byteShare?: number
  branches?: string[]
  cleanup?: Work['cleanup']
  /** What an earlier job leaves for the measured ones. */
  reuses?: 'store' | 'workspace'
  oneCommitFurther?: boolean
  source?: Source
}

const RECYCLED = { cleanup: 'recycle', reuses: 'store', oneCommitFurther: true } as const

export const SCENARIOS: Record<string, Scenario> = {
  'cold-four': race({ title: 'Four branches, cold', target: 3.3, byteShare: 1 / 3, branches: BRANCHES }),
  'cold-one': race({ title: 'One branch, cold', target: 0.9 }),
  warm: race({ title: 'New workspace, warm store', target: 4, reuses: 'store' }),
  recycled: race({ ...RECYCLED, title: 'New workspace, recycled worktree, one commit further', target: 7 }),
  'recycled-large': race({
    ...RECYCLED,
    title: 'Recycled, 50,000 files',
    target: 20,
    source: { files: 50_000 },
  }),
  'same-folder': race({ title: 'Same folder again', target: 2, cleanup: 'keep', reuses: 'workspace' }),
  'many-refs': manyRefs,
  crowded,
}

function withSubject(bench: Bench, source: Source, work: (world: World, subject: Subject) => Promise<void>) {
  return withWorld({ empty: true, latencyMs: LATENCY_MS }, (world) => {
    const subject = new Subject(world, source)
    bench.report.subject(subject.description)
    return work(world, subject)
  })
}

function inNewWorkspace(world: World, contender: Contender, work: Work): Attempt {
  return async (env) => {
    const job = world.job({ env })
    const steps = await runJob(job, contender, work)
    removeTree(job.runner.work)
    return steps
  }
}

function race(plan: Race): Scenario {
  const { title, target, byteShare, branches = ['main'], cleanup = 'remove', reuses } = plan
  const attemptOf = (world: World, contender: Contender): Attempt => {
    const work = { branches, cleanup, store: reuses === 'store' ? world.box.unique('store') : undefined }
    if (reuses !== 'workspace') return inNewWorkspace(world, contender, work)
    const runner = world.runner()
    return (env) => runJob(runner.job({ env }), contender, work)
  }

  return (bench) =>
    withSubject(bench, plan.source ?? bench.source, async (world, subject) => {
      const { contenders, baseline, runs, report } = bench
      const attempts = contenders.map((contender) => attemptOf(world, contender))
      if (reuses) for (const attempt of attempts) await attempt({})
      const beforeRound = plan.oneCommitFurther ? () => subject.advance('main') : undefined
      const figures = await measure(world, attempts, { runs, beforeRound })
      figures.forEach((each, n) => report.add(title, contenders[n] ?? ours, each))

      const [our, their] = [ours, baseline].map((contender) => figures[contenders.indexOf(contender)])
      if (!our || !their) return
      const speedUp = their.seconds / our.seconds
      report.judge(title, `${target}x as fast`, `${speedUp.toFixed(2)}x`, speedUp >= target)
      if (!byteShare) return
      const percent = (share: number) => `${(share * 100).toFixed(0)}%`
      const share = our.bytes / their.bytes
      report.judge(title, `at most ${percent(byteShare)} of the bytes`, percent(share), share <= byteShare)
    })
}

function manyRefs(bench: Bench): Promise<void> {
  return withSubject(bench, bench.source, async (world, subject) => {
    const branches = Array.from({ length: 40 }, (_, n) => `many/${n}`)
    branches.forEach((branch) => subject.advance(branch))
    const attempts = [branches.slice(0, 4), branches].map((some) =>
      inNewWorkspace(world, ours, { branches: some, cleanup: 'remove' }),
    )
    const [four, forty] = await measure(world, attempts, bench)
    if (!four || !forty) return
    bench.report.add('4 refs, cold', ours, four)
    bench.report.add('40 refs, cold', ours, forty)
    const ratio = forty.seconds / four.seconds
    bench.report.judge('40 refs against 4', 'at most 10x the time', `${ratio.toFixed(2)}x`, ratio <= 10)
  })
}

/** Times the main step alone, on a tiny tree, so that what shows is the cost of the bookkeeping. */
function crowded(bench: Bench): Promise<void> {
  return withWorld({ latencyMs: LATENCY_MS }, async (world) => {
    bench.report.subject('a full clone of three files for the 500 worktrees')
    world.remote.setRef(Array.from({ length: 10_000 }, (_, n) => `topic/${n}`))
    world.remote.git('pack-refs', '--all')
    const runner = world.runner()
    world.remote.clone(runner.workspace)
    const filler = runner.job()
    succeeded(
      await filler.uses({ ref: Array.from({ length: 500 }, (_, n) => `kept-${n}: main`), cleanup: 'keep' }),
    )
    ;(await filler.finish()).forEach(succeeded)

    const commands: Inputs[] = [{ command: 'list' }, { command: 'prune' }, { command: 'create', ref: 'dev' }]
    for (const inputs of commands) {
      const attempt: Attempt = async (env) => {
        const job = runner.job({ env })
        const step = succeeded(await job.uses(inputs))
        ;(await job.finish()).forEach(succeeded)
        return [step]
      }
      const title = `\`${String(inputs.command)}\` among 500 worktrees and 10,000 branches`
      for (const figures of await measure(world, [attempt], bench)) {
        bench.report.add(title, ours, figures)
        bench.report.judge(title, 'main step under 1 s', seconds(figures.seconds), figures.seconds < 1)
      }
    }
    const registered = world.box.git(runner.workspace, 'worktree', 'list').split('\n').length
    if (registered <= 500) throw new Error(`Only ${registered} worktrees were still registered`)
  })
}
