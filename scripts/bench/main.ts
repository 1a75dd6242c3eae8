import path from 'node:path'
import { parseArgs } from 'node:util'
import { Sandbox, unpackRelease, wholeNumber } from '../../__tests__/support/index.js'
import { LATENCY_MS } from './bench.js'
import { actionsCheckout, checkoutCommands, worktreeAction } from './contenders.js'
import { describeMachine } from './markdown.js'
import { Report } from './report.js'
import { SCENARIOS } from './scenarios.js'

const NAMES = Object.keys(SCENARIOS)
const USAGE = `Usage: npm run bench -- [options]

  --repo PATH      a repository to measure on, which is only read; else one is generated
  --files N        files in the generated repository (5000)
  --checkout DIR   a copy of actions/checkout to compare with; else its git commands in a script
  --against COMMIT also measure that version of this action
  --mbit N         limit downloads to this many Mbit/s
  --runs N         timed runs of each contender (5)
  --only A,B       some of: ${NAMES.join(', ')}

WORKTREE_TEST_NODE names the Node that runs the actions.`

const { values: flags } = parseArgs({
  options: {
    repo: { type: 'string' },
    files: { type: 'string', default: '5000' },
    checkout: { type: 'string' },
    against: { type: 'string' },
    mbit: { type: 'string' },
    runs: { type: 'string', default: '5' },
    only: { type: 'string', default: NAMES.join() },
    help: { type: 'boolean', short: 'h' },
  },
})
if (flags.help) {
  console.log(USAGE)
  process.exit(0)
}

// npm runs scripts in the package's folder, wherever the user stands.
const fromUser = (file: string) => path.resolve(process.env.INIT_CWD ?? '.', file)

const chosen = flags.only.split(',').map((name) => {
  const scenario = SCENARIOS[name]
  if (!scenario) throw new Error(`--only takes ${NAMES.join(', ')}, not "${name}"`)
  return { name, scenario }
})
const source = flags.repo ? { repo: fromUser(flags.repo) } : { files: wholeNumber('files', flags.files, 1) }
const runs = wholeNumber('runs', flags.runs, 1)
const baseline = flags.checkout ? actionsCheckout(fromUser(flags.checkout)) : checkoutCommands
const megabits = flags.mbit ? wholeNumber('mbit', flags.mbit, 1) : undefined
const box = new Sandbox()
const earlier = flags.against ? worktreeAction(flags.against, unpackRelease(box, flags.against)) : undefined
const report = new Report()

for (const { name, scenario } of chosen) {
  console.error(`Measuring ${name}`)
  try {
    await scenario({ source, runs, megabits, baseline, earlier, report })
  } catch (error) {
    // The other scenarios' figures took minutes to gather.
    console.error(error)
    report.judge(name, 'runs', 'failed', false)
    process.exitCode = 1
  }
}

await box.dispose()

console.log(`${describeMachine()}
Smart HTTP on loopback${megabits ? ` at ${megabits} Mbit/s` : ''} with ${LATENCY_MS} ms per request; median of ${runs} interleaved runs of main plus post.
Speed is compared with: ${baseline.name}. The tuned script neither backs up nor removes, so it is a floor.
${report.toString()}`)
