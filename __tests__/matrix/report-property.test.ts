/* A few of the model's runs through the bundle. decisions/report-property.test.ts plays many more in process. */

import { expect } from '@jest/globals'
import { onPosix, step, useWorld, w } from '../fixtures.js'
import { BAD_FATES, playRun, runsStepOnFailure, type Player } from './run-model.js'

useWorld()

const runId = '7'
const SCRIPT = 'echo "mark=$MARK" >>"$GITHUB_OUTPUT"; [ "$WORKTREE_REF" != "$FAILING" ]'

const throughTheBundle: Player = {
  async plan(branches, shards, attempt) {
    for (const branch of branches) w.remote.commit(branch, { moved: `${attempt}` })
    return (await step(w.job({ runId, attempt }), { command: 'matrix', ref: branches, shards })).outputs
      .matrix
  },
  async build(execution) {
    const { job: name, attempt, fate, leg, matrix, callersMatrix, place, mark, hasScript } = execution
    if (fate === 'cancelled before it starts') return
    const job = w.job({ runId, name, attempt, matrix, leg: place })
    const env = { MARK: mark, FAILING: fate === 'script fails' ? leg.source.split(' ')[0] : '' }
    const sending = { gather: true, 'job-matrix': JSON.stringify(callersMatrix) }
    const token = fate === 'fails early' ? 'expired' : undefined
    await job.uses({ ...sending, ref: leg.pinned, token, script: hasScript ? SCRIPT : undefined }, { env })
    if (fate === 'loses its runner') return job.abandon()
    if (fate === 'fails late' || fate === 'script fails') await job.run('exit 1')
    if (runsStepOnFailure(execution)) await job.uses({ ...sending, command: 'run', script: 'exit 0' })
    w.artifacts.mode = fate === 'loses its upload' ? 'full' : 'working'
    await job.finish(fate === 'cancelled' ? { status: 'cancelled' } : {})
    w.artifacts.mode = 'working'
  },
  async gather(inputs, attempt) {
    const report = await w.job({ runId, name: 'report', attempt }).uses({ command: 'gather', ...inputs })
    return { isGreen: report.code === 0, results: JSON.parse(report.outputs.results ?? '[]') }
  },
}

/** Short runs that between them have every fate. */
const SEEDS = process.env.PROPERTY_SEED ? [Number(process.env.PROPERTY_SEED)] : [587, 854, 1279, 1788]
const stories = []

for (const seed of SEEDS)
  onPosix(`the reports of run ${seed} hold through the bundle`, async () => {
    const { story } = await playRun(seed, throughTheBundle)
    stories.push(...story)
    if (seed === SEEDS.at(-1) && SEEDS.length > 1)
      expect(BAD_FATES.filter((fate) => !stories.some((line) => line.endsWith(fate)))).toEqual([])
  })
