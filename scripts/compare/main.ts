import path from 'node:path'
import { parseArgs } from 'node:util'
import {
  projectRoot,
  Random,
  wholeNumber,
  withWorld,
  type Inputs,
  type World,
} from '../../__tests__/support/index.js'
import { generate, OWNER_ID } from './generate.js'
import { look } from './look.js'

const USAGE = `Usage: npm run compare -- --checkout DIR [options]

Runs actions/checkout and our checkout action, on an empty store and then on the filled one, over generated
repositories with untidy submodules. It prints whatever a later step would see differently.

  --checkout DIR   a copy of actions/checkout
  --count N        repositories (20)
  --seed N         the first one's seed (1)`

const { values: flags } = parseArgs({
  options: {
    checkout: { type: 'string' },
    count: { type: 'string', default: '20' },
    seed: { type: 'string', default: '1' },
    help: { type: 'boolean', short: 'h' },
  },
})
if (flags.help || !flags.checkout) {
  console.log(USAGE)
  process.exit(flags.help ? 0 : 2)
}

const THEIRS = path.resolve(process.env.INIT_CWD ?? '.', flags.checkout)
const OURS = path.join(projectRoot, 'checkout')
const FAILS = 'the step fails'

async function run(
  world: World,
  actionDir: string,
  inputs: Inputs,
): Promise<{ seen: string[]; errors: string[] }> {
  const job = world.job({
    payload: { repository: { id: 1, owner: { id: OWNER_ID } } },
    // An SSH URL that is not rewritten must fail here, and reach no host.
    env: { GIT_SSH_COMMAND: 'false' },
  })
  const { code, errors } = await job.uses(inputs, { actionDir })
  return { seen: code === 0 ? look(world.box, job.workspace) : [FAILS], errors }
}

function differences(theirs: string[], ours: string[]): string[] {
  const onlyIn = (lines: string[], others: string[]): string[] =>
    lines.filter((line) => !others.includes(line))
  return [
    ...onlyIn(theirs, ours).map((line) => `- ${line}`),
    ...onlyIn(ours, theirs).map((line) => `+ ${line}`),
  ]
}

const first = wholeNumber('seed', flags.seed, 0)
const count = wholeNumber('count', flags.count, 1)
const tally = { same: 0, 'fail in both': 0, different: 0 }

for (let seed = first; seed < first + count; seed++) {
  await withWorld({ empty: true }, async (world) => {
    const { inputs, traits } = generate(world, new Random(seed))
    const theirs = await run(world, THEIRS, inputs)
    for (const store of ['empty', 'filled']) {
      const ours = await run(world, OURS, { ...inputs, store: world.store })
      const lines = differences(theirs.seen, ours.seen)
      if (lines.length === 0) continue
      console.log(`Seed ${seed}, ${store} store: ${JSON.stringify(inputs)}; ${traits.join(', ')}`)
      for (const line of [...theirs.errors, ...ours.errors, ...lines.slice(0, 12)]) console.log(`  ${line}`)
      return void tally.different++
    }
    tally[theirs.seen[0] === FAILS ? 'fail in both' : 'same']++
  })
}

console.log(
  Object.entries(tally)
    .map(([outcome, times]) => `${times} ${outcome}`)
    .join(', '),
)
process.exitCode = tally.different > 0 ? 1 : 0
