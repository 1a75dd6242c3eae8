import { expect, test } from '@jest/globals'
import { createHash } from 'node:crypto'
import { arrange, legsToRead } from '../../src/commands/results/gather/arrange.js'
import { identify, keyOf } from '../../src/commands/results/gather/identity.js'
import { underJobStatus, verdictOfJob } from '../../src/commands/results/gather/job-verdict.js'
import { formatLegName, parseLegName } from '../../src/commands/results/gather/leg-format.js'
import { unexplainedFailures } from '../../src/commands/results/gather/needed-jobs.js'
import { neededJobs } from '../../src/options/needs.js'
import { jobMatrix, parsePlan } from '../../src/options/planned-legs.js'
import { nameFor } from '../../src/remote/worktree-names.js'
import { failuresOf, notRun } from '../../src/report/run-results.js'
import {
  BAD_FATES,
  playRun,
  runsStepOnFailure,
  sends,
  type Execution,
  type Player,
} from '../matrix/run-model.js'

const RUNS = Number(process.env.PROPERTY_RUNS ?? 500)
const FIRST_SEED = Number(process.env.PROPERTY_SEED ?? 1)

const sha = (text: string) => createHash('sha1').update(text).digest('hex')

/** What the step and its post step make of a fate. The runs through the bundle hold them to the same model. */
function resultsOf({ leg, fate, hasScript, mark }: Execution) {
  const jobStatus =
    { passes: 'success', 'fails after sending': 'success', cancelled: 'cancelled' }[fate] ?? 'failure'
  const [{ refs }] = parsePlan(JSON.stringify([leg]))
  const results = refs.map((ref, position) => {
    if (fate === 'fails early') return notRun(ref, 'failed')
    if (!hasScript) return { ...notRun(ref, 'failed'), ...verdictOfJob(jobStatus) }
    const exitCode = Number(fate === 'script fails' && position === 0)
    return { ...notRun(ref, exitCode ? 'failed' : 'passed'), exitCode, outputs: { mark } }
  })
  return underJobStatus(results, jobStatus, hasScript && fate === 'script fails')
}

function inProcess(): Player {
  const artifacts = []
  let plans = 0
  return {
    async plan(branches, shards = branches.length, attempt) {
      const planId = `${sha(`${++plans}`).slice(0, 12)}-${attempt}`
      // Half of the branches have moved since the attempt before.
      const commitOf = (branch) => sha(`${branch} ${branch.length % 2 ? attempt : 0}`)
      const count = Math.min(shards, branches.length)
      const include = Array.from({ length: count }, (_, shard) => {
        const own = branches.filter((_, position) => position % count === shard)
        const ref = own.map((branch) => `${nameFor(branch)}: ${commitOf(branch)}`).join('\n')
        return { name: `shard-${shard}`, ref, source: own.join(' '), commit: '', pinned: '', planId }
      })
      return JSON.stringify({ include })
    },
    async build(execution) {
      if (!sends(execution)) return
      const { job, attempt, matrix, callersMatrix } = execution
      const cell = jobMatrix(JSON.stringify(callersMatrix ?? matrix ?? null))
      const place = { index: matrix && execution.place?.index, total: execution.place?.total }
      for (const step of runsStepOnFailure(execution) ? ['build', 'on failure'] : ['build']) {
        const results = resultsOf(execution)
        const identity = identify({
          job,
          cell,
          ...place,
          os: 'linux',
          step,
          names: results.map(({ name }) => name),
        })
        const name = formatLegName({
          job,
          label: results[0].name,
          plan: identity.plan,
          key: keyOf(identity),
          attempt,
        })
        const record = { plannedLeg: cell?.planned?.name, dimensions: cell?.dimensions, ...place, results }
        artifacts.push({ ...parseLegName(name), ...record, executables: [] })
      }
    },
    async gather({ matrix, needs }, attempt) {
      const wanted = { plan: matrix && parsePlan(matrix), needs: needs && neededJobs(needs), attempt }
      const { rows } = arrange(legsToRead(artifacts, wanted), wanted)
      const results = rows.map(({ result }) => result)
      const failures = [...failuresOf(results, 'gather'), ...unexplainedFailures(rows, wanted.needs, attempt)]
      return { isGreen: failures.length === 0, results }
    },
  }
}

test(`in ${RUNS} generated runs, the report is green exactly when the run is, and no row claims more than was sent`, async () => {
  const seen = new Set<string>()
  for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
    const { workflow, story } = await playRun(seed, inProcess())
    for (const line of story) seen.add(line.split(': ').at(-1))
    if (story.includes('report: red') && story.at(-1) === 'report: green')
      seen.add(`mended, calls ${workflow.calls}`)
  }
  const calls = ['none', 'with their own plans', 'on one plan', 'for each leg', 'told their cell']
  const expected = [...BAD_FATES, 'all', 'failed', 'one', ...calls.map((kind) => `mended, calls ${kind}`)]
  expect(expected.filter((each) => !seen.has(each))).toEqual([])
})
