import { parseArgs } from 'node:util'
import { wholeNumber } from '../../__tests__/support/index.js'
import { describeMachine, table } from '../bench/markdown.js'
import { stressKills, stressParallel, stressSizeLimit } from './index.js'

const USAGE = `Usage: npm run stress -- [options]

  --processes N   jobs at a time on one store (16)
  --cycles N      jobs in all, each create, edit, prune and post (1000); 0 skips this part
  --kills N       kills at random instants (200); 0 skips this part
  --limited N     jobs of four repositories on a store with store-max-size (200); 0 skips this part
  --seed N        repeats an earlier run's choices, though not its timing`

const SHOWN = 10

const { values: flags } = parseArgs({
  options: {
    processes: { type: 'string', default: '16' },
    cycles: { type: 'string', default: '1000' },
    kills: { type: 'string', default: '200' },
    limited: { type: 'string', default: '200' },
    seed: { type: 'string', default: String(Date.now() % 1_000_000) },
    help: { type: 'boolean', short: 'h' },
  },
})
if (flags.help) {
  console.log(USAGE)
  process.exit(0)
}
const processes = wholeNumber('processes', flags.processes, 1)
const cycles = wholeNumber('cycles', flags.cycles)
const kills = wholeNumber('kills', flags.kills)
const limited = wholeNumber('limited', flags.limited)
const seed = wholeNumber('seed', flags.seed)

/** A run is long and may be cut short, so each failure shows at once. */
function progress(unit: string, total: number): (done: number, failures: string[]) => void {
  let told = 0
  return (done, failures) => {
    for (const failure of failures.slice(told, SHOWN)) console.error(`FAILED ${failure}`)
    told = failures.length
    if (done % Math.ceil(total / 20) === 0) console.error(`${done} of ${total} ${unit}, ${told} failed`)
  }
}

function report(title: string, figures: Record<string, string | number>, failures: string[]): void {
  console.log(`\n${table([title, ''], [...Object.entries(figures), ['Failures', failures.length]])}`)
  for (const failure of failures.slice(0, SHOWN)) console.log(`\nFAILED ${failure}`)
  if (failures.length > 0) process.exitCode = 1
}

console.log(`Seed ${seed}. ${describeMachine()}`)

if (cycles > 0) {
  const result = await stressParallel({ processes, cycles, seed, onProgress: progress('cycles', cycles) })
  const figures = {
    Processes: processes,
    'Cycles of create, edit, prune and post': result.cycles,
    'Pushes to the remote meanwhile': result.remoteMoves,
    'Edits found in a backup': `${result.backedUp} of ${result.edits}`,
    'Warnings of prune and post': result.warnings.length,
    Time: `${result.seconds.toFixed(0)} s`,
  }
  report('Parallel jobs', figures, result.failures)
  for (const warning of result.warnings.slice(0, SHOWN)) console.log(`\nWARNING ${warning}`)
}

if (kills > 0) {
  const result = await stressKills({ kills, seed, onProgress: progress('kills', kills) })
  const phases = (['create', 'post', 'prune'] as const).map((phase): [string, number] => [
    `Kills within the ${result.phaseSeconds[phase].toFixed(2)} s of ${phase}`,
    result.byPhase[phase],
  ])
  const figures = {
    ...Object.fromEntries(phases),
    'Kills of the whole process group': `${result.groupKills} of ${result.kills}`,
    'Edits checked': result.edits,
    'Slowest next job': `${result.slowestNextJobSeconds.toFixed(1)} s`,
    Time: `${result.seconds.toFixed(0)} s`,
  }
  report('Kills', figures, result.failures)
}

if (limited > 0) {
  // Backups are never given up, so the limit must leave room for them.
  const limitMiB = 10 + Math.ceil(limited / 12)
  const result = await stressSizeLimit({
    jobs: limited,
    limitMiB,
    seed,
    onProgress: progress('jobs', limited),
  })
  const figures = {
    Jobs: limited,
    'Of those, killed': result.killed,
    'Of those, run by an earlier release': result.ofReleases,
    'Pushed to the remotes': `${result.pushedMiB.toFixed(0)} MiB`,
    'Largest size of the store between rounds': `${result.largestMiB.toFixed(1)} of ${limitMiB} MiB`,
    'Edits checked': result.edits,
    'Unpushed LFS objects checked': result.unpushedLfsObjects,
    Time: `${result.seconds.toFixed(0)} s`,
  }
  report('A store with a size limit', figures, result.failures)
}
