import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { parseArgs } from 'node:util'
import { canMount, wholeNumber } from '../../../__tests__/support/index.js'
import { describeMachine, table } from '../../bench/markdown.js'
import { allCases, runFaults } from './run.js'

const USAGE = `Usage: npm run stress:faults -- --checkout DIR [options]

Strikes a machine with each fault, at each moment of a job and under each way of use. Wherever the jobs of
actions/checkout work, ours must. It needs root on Linux, and mounts only in a namespace of its own.

  --checkout DIR   a copy of actions/checkout; without it, every job of ours must work
  --only TEXT      the cases whose "<fault>, <moment>, <way>" matches this regular expression
  --seed N         chooses the git command before which a fault strikes in a post step (1)

FAULTS_VERBOSE=1 prints the log of each step.`

const IN_NAMESPACE = 'FAULTS_IN_NAMESPACE'

const { values: flags } = parseArgs({
  options: {
    checkout: { type: 'string' },
    only: { type: 'string', default: '' },
    seed: { type: 'string', default: '1' },
    help: { type: 'boolean', short: 'h' },
  },
})
if (flags.help || !canMount) {
  console.log(USAGE)
  process.exit(flags.help ? 0 : 2)
}
if (!process.env[IN_NAMESPACE]) {
  const again = [process.execPath, ...process.execArgv, ...process.argv.slice(1)]
  const env = { ...process.env, [IN_NAMESPACE]: '1' }
  process.exit(spawnSync('unshare', ['--mount', ...again], { stdio: 'inherit', env }).status ?? 1)
}

const seed = wholeNumber('seed', flags.seed)
const cases = allCases().filter((each) => new RegExp(flags.only).test(each.join(', ')))
const started = performance.now()
console.log(`Seed ${seed}. ${describeMachine()}`)
const result = await runFaults({
  cases,
  seed,
  reference: flags.checkout && path.resolve(process.env.INIT_CWD ?? '.', flags.checkout),
  onCase: (name, failures) =>
    console.error(failures.length > 0 ? `FAILED ${failures.join('\nFAILED ')}` : `ok ${name}`),
})
const figures = {
  Cases: cases.length,
  'Jobs that met a fault, or came after one': result.jobs,
  'Of those, failed with actions/checkout too': result.bothFail.length,
  Failures: result.failures.length,
  Time: `${((performance.now() - started) / 1000).toFixed(0)} s`,
}
console.log(`\n${table(['Faults', ''], Object.entries(figures))}`)
for (const line of result.bothFail) console.log(`\nBOTH FAIL ${line}`)
if (result.failures.length > 0) process.exitCode = 1
