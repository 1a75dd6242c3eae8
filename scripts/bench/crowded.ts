import { succeeded, withWorld, type Inputs, type Job, type World } from '../../__tests__/support/index.js'
import { LATENCY_MS, type Bench } from './bench.js'
import { ours, type Contender } from './contenders.js'
import { seconds } from './markdown.js'
import { measure, type Attempt } from './measure.js'

/* The main step alone, on a tiny tree, so that what shows is the cost of the bookkeeping. */

const CROWD = 500
const COMMANDS: Inputs[] = [{ command: 'list' }, { command: 'prune' }, { command: 'create', ref: 'dev' }]

interface Crowd {
  contender: Contender
  newJob: (env: NodeJS.ProcessEnv) => Job
  inputs?: Inputs
}

async function timeCommands(bench: Bench, world: World, among: string, crowds: Crowd[]): Promise<void> {
  const { report, earlier } = bench
  report.subject('a tree of three files')
  const run = async ({ contender, newJob, inputs }: Crowd, command: Inputs, env = {}) => {
    const job = newJob(env)
    const step = succeeded(await job.uses({ ...inputs, ...command }, { actionDir: contender.actionDir }))
    ;(await job.finish()).forEach(succeeded)
    return step
  }
  for (const command of COMMANDS) {
    const title = `\`${String(command.command)}\` among ${among}`
    const attempts = crowds.map((crowd): Attempt => async (env) => [await run(crowd, command, env)])
    const figures = await measure(world, attempts, bench)
    figures.forEach((each, n) => report.add(title, crowds[n]?.contender ?? ours, each))
    const [our, before] = figures
    if (our) report.judge(title, 'main step under 1 s', seconds(our.seconds), our.seconds < 1)
    if (our && before && earlier) report.judgeRegression(title, our, before, earlier.name)
  }
  for (const crowd of crowds) {
    const { length } = (await run(crowd, { command: 'list' })).json<unknown[]>('worktrees')
    if (length < CROWD) throw new Error(`Only ${length} worktrees were still registered`)
  }
}

export function crowdedClone(bench: Bench): Promise<void> {
  return withWorld({ latencyMs: LATENCY_MS }, async (world) => {
    world.remote.setRef(Array.from({ length: 10_000 }, (_, n) => `topic/${n}`))
    world.remote.git('pack-refs', '--all')
    const crowds: Crowd[] = []
    for (const contender of bench.earlier ? [ours, bench.earlier] : [ours]) {
      const runner = world.runner()
      world.remote.clone(runner.workspace)
      const filler = runner.job()
      const ref = Array.from({ length: CROWD }, (_, n) => `kept-${n}: main`)
      succeeded(await filler.uses({ ref, cleanup: 'keep' }, { actionDir: contender.actionDir }))
      ;(await filler.finish()).forEach(succeeded)
      crowds.push({ contender, newJob: (env) => runner.job({ env }) })
    }
    await timeCommands(bench, world, `${CROWD} worktrees and 10,000 branches of a clone`, crowds)
  })
}

/** Each worktree is another job's, and so has a repository of its own. */
export function crowdedStore(bench: Bench): Promise<void> {
  return withWorld({}, async (world) => {
    const inputs = { store: world.store }
    const fill = async (): Promise<void> => {
      for (let n = 0; n < CROWD / 2; n++) {
        const job = world.job()
        succeeded(await job.uses({ ...inputs, cleanup: 'keep' }))
        ;(await job.finish()).forEach(succeeded)
      }
    }
    await Promise.all([fill(), fill()])
    world.forge.latencyMs = LATENCY_MS
    await timeCommands(bench, world, `${CROWD} jobs' worktrees on a store`, [
      { contender: ours, inputs, newJob: (env) => world.job({ env }) },
    ])
  })
}
