import os from 'node:os'
import { buffer } from 'node:stream/consumers'
import { parseArgs } from 'node:util'
import yazl from 'yazl'
import type { Leg } from '../../src/commands/results/matrix.js'
import {
  describeTree,
  median,
  succeeded,
  wholeNumber,
  withWorld,
  type Artifact,
} from '../../__tests__/support/index.js'
import { describeMachine, megabytes, seconds, table } from './markdown.js'

/* Gathering a matrix of 256 legs. One leg really runs, and the others are copies of its artifact under their own names. */

type PlannedLeg = Leg & { planId: string }

const LEGS = 256
const RUN = '7'
const SCRIPT = `mkdir build; echo tests=120 >>"$GITHUB_OUTPUT"
for n in $(seq 20); do head -c 37500 /dev/urandom | base64 -w0 >build/$n.xml; done`

function copyFor({ name }: Leg, index: number, first: Leg, { files }: Artifact): Promise<Buffer> {
  const zip = new yazl.ZipFile()
  for (const [file, content] of files) {
    const record = (): string =>
      content.toString().replaceAll(first.name, name).replace('"index": 0', `"index": ${index}`)
    zip.addBuffer(file === 'leg.json' ? Buffer.from(record()) : content, file.replace(first.name, name))
  }
  zip.end()
  return buffer(zip.outputStream)
}

const { values } = parseArgs({ options: { runs: { type: 'string', default: '3' } } })

await withWorld({}, async (world) => {
  world.remote.setRef(Array.from({ length: LEGS }, (_, n) => `release-${n}`))
  const matrix = succeeded(await world.job().uses({ command: 'matrix', ref: 'release-*' })).output('matrix')
  const [first, ...others] = (JSON.parse(matrix) as { include: [PlannedLeg, ...PlannedLeg[]] }).include
  const job = world.job({ runId: RUN, matrix: first, leg: { index: 0, total: LEGS } })
  succeeded(await job.uses({ ref: first.pinned, script: SCRIPT, collect: 'build', gather: true }))
  await job.finish()
  const sample = world.artifacts.uploaded[0] as Artifact
  for (const [position, leg] of others.entries()) {
    const name = `worktree-leg-build.${leg.name}.plan-${leg.planId}.${String(position).padStart(8, '0')}-1-00000000`
    world.artifacts.plant(RUN, name, await copyFor(leg, position + 1, first, sample))
  }

  const times: number[] = []
  let fileCount = 0
  for (let run = wholeNumber('runs', values.runs, 1); run > 0; run--) {
    const report = world.job({ runId: RUN, name: 'report' })
    const started = performance.now()
    const gathered = succeeded(await report.uses({ command: 'gather', matrix, needs: 'success' }))
    times.push((performance.now() - started) / 1000)
    fileCount = Object.keys(describeTree(gathered.output('collected'))).length
    await report.finish()
  }
  const row = [
    LEGS,
    fileCount,
    megabytes(sample.zip.length * LEGS),
    seconds(median(times)),
    os.loadavg()[0]?.toFixed(1) ?? '',
  ]
  console.log(
    `${describeMachine()}\n\n${table(['Legs', 'Files', 'Downloaded', 'Time', 'Load average'], [row])}`,
  )
})
