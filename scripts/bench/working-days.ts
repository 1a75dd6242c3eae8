import path from 'node:path'
import { parseArgs } from 'node:util'
import {
  exists,
  projectRoot,
  Random,
  succeeded,
  wholeNumber,
  withWorld,
  write,
  type Inputs,
  type JobOptions,
  type Runner,
  type World,
} from '../../__tests__/support/index.js'
import { LATENCY_MS } from './bench.js'
import { BUILD, project, sourceFile } from './c-project.js'
import { describeMachine } from './markdown.js'

/* Two working days of builds on three runners of one machine, with warm builds and with actions/checkout. */

const USAGE = `Usage: npm run bench:days -- --checkout DIR [options]

  --checkout DIR     a copy of actions/checkout to compare with
  --build-seconds N  about how long a cold build takes (15)
  --seed N           decides which runner gets each job, and which file a commit changes (1)

It needs make and gcc. WORKTREE_TEST_NODE names the Node that runs the actions.`

/** A number is a push to that pull request. A failed job is run again, and must fail again. */
const DAY = 'main 1 2 main 1 failed again main 3 cancelled main 3 2 main 3 main'.split(' ')
const PULL_OF: Record<string, string> = { failed: '2', again: '2', cancelled: '3' }
const LINT_EVERY = 2
const CANCELLED_AFTER_SECONDS = 0.2

interface Build {
  kind: string
  runner: number
  /** The runner of the lint job that follows, if one does. */
  lintRunner?: number
  job: JobOptions
  /** What its program prints. */
  expected: string
}

/** Makes the commits of both days. */
function planDays({ remote }: World, units: number, seed: number): Build[][] {
  const random = new Random(seed)
  const below = (limit: number) => Math.floor(random.fraction() * limit)
  const onMain = new Map<number, number>()
  const inPulls = new Map<number, Map<number, number>>()
  let pushes = 0
  let last = { job: {}, expected: '' }
  remote.commit('main', project(units))

  const push = (kind: string, day: number): typeof last => {
    const pull = kind === 'main' ? undefined : day * 10 + Number(PULL_OF[kind] ?? kind)
    const changes = pull === undefined ? onMain : (inPulls.get(pull) ?? new Map<number, number>())
    if (pull !== undefined) inPulls.set(pull, changes)
    changes.set(below(units), ++pushes)
    const files = {
      ...Object.fromEntries([...changes].flatMap(([unit, value]) => Object.entries(sourceFile(unit, value)))),
      label: `push ${pushes}`,
      verdict: kind === 'failed' ? 'bad\n' : 'good\n',
    }
    const ref = pull === undefined ? 'refs/heads/main' : `refs/pull/${pull}/merge`
    const sha = remote.commit(ref, files, { from: 'main' })
    // The server offers only commits that a ref reaches.
    remote.setRef(`refs/pushes/${pushes}`, sha)
    const sum = [...new Map([...onMain, ...changes]).values()].reduce((total, value) => total + value)
    const payload = { repository: { id: 1, default_branch: 'main' } }
    return { job: { ref, sha, payload }, expected: `${sum} push ${pushes}` }
  }
  return [0, 1].map((day) =>
    DAY.map((kind, n) => {
      if (kind !== 'again') last = push(kind, day)
      return { ...last, kind, runner: below(3), lintRunner: n % LINT_EVERY === 0 ? below(3) : undefined }
    }),
  )
}

interface Contender {
  name: string
  actionDir: string
  inputs: (world: World) => Inputs
  /** It deletes all output before each build, so the first day's builds could change nothing. */
  isAlwaysCold?: boolean
}

class Tally {
  seconds = 0
  builds = 0
  warm = 0
  warmOfMain = 0
  wrong = 0
}

async function runBuild(runner: Runner, contender: Contender, inputs: Inputs, build: Build, tally?: Tally) {
  const job = runner.job(build.job)
  const checkout = succeeded(await job.uses(inputs, contender))
  if (!tally) return void (await job.finish())
  const isWarm = exists(job.workspace, 'build/main.o')
  const isCancelled = build.kind === 'cancelled'
  const script = isCancelled ? `timeout -s KILL ${CANCELLED_AFTER_SECONDS} ${BUILD}` : `${BUILD}; build/app`
  const ran = await job.run(script)
  const posts = await job.finish(isCancelled ? { status: 'cancelled' } : {})
  const isRight = build.kind in PULL_OF ? isCancelled || ran.code !== 0 : ran.stdout === build.expected
  tally.seconds += [checkout, ran, ...posts].reduce((sum, { seconds }) => sum + seconds, 0)
  tally.builds++
  tally.warm += Number(isWarm)
  tally.warmOfMain += Number(isWarm && build.kind === 'main')
  tally.wrong += Number(!isRight)
}

async function runLint(runner: Runner, contender: Contender, build: Build): Promise<number> {
  const job = runner.job({ ...build.job, name: 'lint' })
  const steps = [succeeded(await job.uses({}, contender)), ...(await job.finish())]
  return steps.reduce((sum, { seconds }) => sum + seconds, 0)
}

/** Undefined for a day whose builds were left out. */
async function runDays(world: World, contender: Contender, days: Build[][]): Promise<(Tally | undefined)[]> {
  const runners = [world.runner(), world.runner(), world.runner()]
  const tallies = [contender.isAlwaysCold ? undefined : new Tally(), new Tally()]
  for (const [day, builds] of days.entries()) {
    console.error(`${contender.name}, day ${day + 1}`)
    const tally = tallies[day]
    for (const build of builds) {
      await runBuild(runners[build.runner] as Runner, contender, contender.inputs(world), build, tally)
      const linter = runners[build.lintRunner ?? -1]
      const seconds = linter ? await runLint(linter, contender, build) : 0
      if (tally) tally.seconds += seconds
    }
  }
  return tallies
}

async function timeColdBuild({ box }: World, units: number): Promise<number> {
  const cwd = box.unique('sample')
  write(cwd, project(units))
  return succeeded(await box.exec('bash', ['-c', BUILD], { cwd })).seconds
}

const { values: flags } = parseArgs({
  options: {
    checkout: { type: 'string' },
    'build-seconds': { type: 'string', default: '15' },
    seed: { type: 'string', default: '1' },
  },
})
if (!flags.checkout) {
  console.log(USAGE)
  process.exit(2)
}
const actionsCheckout = path.resolve(process.env.INIT_CWD ?? '.', flags.checkout)
const CONTENDERS: Contender[] = [
  { name: 'actions/checkout', actionDir: actionsCheckout, inputs: () => ({}), isAlwaysCold: true },
  {
    name: 'actions/checkout, `clean: false`',
    actionDir: actionsCheckout,
    inputs: () => ({ clean: 'false' }),
  },
  {
    name: 'Warm builds',
    actionDir: path.join(projectRoot, 'checkout'),
    inputs: ({ store }) => ({ store, cleanup: 'recycle', clean: 'false' }),
  },
]

await withWorld({ latencyMs: LATENCY_MS }, async (world) => {
  const SAMPLE_UNITS = 12
  const perUnit = (await timeColdBuild(world, SAMPLE_UNITS)) / SAMPLE_UNITS
  const units = Math.ceil(wholeNumber('build-seconds', flags['build-seconds'], 1) / perUnit)
  const cold = await timeColdBuild(world, units)
  const days = planDays(world, units, wholeNumber('seed', flags.seed))
  const mains = DAY.filter((kind) => kind === 'main').length
  const rows: string[] = []
  let baseline: number | undefined
  for (const contender of CONTENDERS) {
    const [first, second] = (await runDays(world, contender, days)) as [Tally | undefined, Tally]
    baseline ??= second.seconds
    const cells = [
      contender.name,
      first?.seconds.toFixed(0) ?? 'not timed',
      second.seconds.toFixed(0),
      (second.seconds / baseline).toFixed(2),
      `${second.warm} of ${second.builds}`,
      `${second.warmOfMain} of ${mains}`,
      (first?.wrong ?? 0) + second.wrong,
    ]
    rows.push(`| ${cells.join(' | ')} |`)
  }
  console.log(`${describeMachine()}
A cold build of ${units} C files takes ${cold.toFixed(1)} s. Each day has ${DAY.length} builds and ${DAY.length / LINT_EVERY} lint jobs, one at a time.

| | Day 1, s | Day 2, s | Share of the first row | Warm on day 2 | Of main's | Wrong results |
| --- | ---: | ---: | ---: | ---: | ---: | ---: |
${rows.join('\n')}`)
})
