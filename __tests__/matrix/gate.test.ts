/* The report as a required check: it must not be green while the run is red. */

import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import {
  checkoutAction,
  cli,
  finish,
  localClone,
  onPosix,
  read,
  refusal,
  step,
  testIf,
  useWorld,
  w,
} from '../fixtures.js'
import { serve } from '../support/http.js'
import { hasFirstRelease, unpackRelease } from '../support/released.js'

useWorld()

const runId = '7'
const plan = async (ref, jobOptions = {}, stepOptions = {}) =>
  (await step(w.job(jobOptions), { command: 'matrix', ref }, stepOptions)).outputs.matrix
const legsOf = (matrix) => JSON.parse(matrix).include
const gather = (inputs = {}, jobOptions = {}) =>
  w.job({ runId, name: 'report', ...jobOptions }).uses({ command: 'gather', ...inputs })
const verdicts = (result) => result.json('results').map(({ name, status }) => `${name} ${status}`)
const needs = (results) =>
  JSON.stringify(
    Object.fromEntries(Object.entries(results).map(([id, result]) => [id, { result, outputs: {} }])),
  )

/** The job for one item of a plan, up to its post step. */
async function startLeg(matrix, index, inputs = {}, jobOptions = {}, stepOptions = {}) {
  const legs = legsOf(matrix)
  const job = w.job({ runId, matrix: legs[index], leg: { index, total: legs.length }, ...jobOptions })
  await job.uses({ ref: legs[index].pinned, gather: true, ...inputs }, stepOptions)
  return job
}
const runLeg = async (...args) => finish(await startLeg(...args))
const PASS = { script: 'exit 0' }
const FAIL = { script: 'exit 1' }

describe('a leg passes only if its job does', () => {
  test('a script that passed in a job that then failed or was cancelled did not pass', async () => {
    const matrix = await plan('main dev')
    const failing = await startLeg(matrix, 0, PASS)
    await failing.run('exit 1')
    await finish(failing)
    await finish(await startLeg(matrix, 1, PASS), { status: 'cancelled' })
    const report = await gather({ matrix })
    expect([verdicts(report), report.code]).toEqual([['dev failed', 'main cancelled'], 1])
    expect(report.summary).toContain('The script passed, but another step failed the job.')
  })

  onPosix("one ref's failure leaves the passes of the others in its shard", async () => {
    const { matrix } = (await step(w.job(), { command: 'matrix', ref: 'main dev', shards: 1 })).outputs
    await runLeg(matrix, 0, { script: '[ $WORKTREE_NAME = main ]' })
    expect(verdicts(await gather({ matrix }))).toEqual(['dev failed', 'main passed'])
  })

  test('a cleanup step sees a failure in its composite action, and one that comes after it', async () => {
    const matrix = await plan('main dev')
    const inComposite = await startLeg(matrix, 0, { gather: false, artifact: 'full-on-failure' })
    await inComposite.run('echo work >../app.worktrees/dev/new.txt')
    await step(inComposite, { command: 'cleanup', gather: true }, { actionStatus: 'failure' })
    await finish(inComposite)
    expect([...w.artifacts.uploaded[0].files.keys()].join()).toContain('changes.patch')

    const failsLater = await startLeg(matrix, 1, { gather: false })
    await step(failsLater, { command: 'cleanup', gather: true }, { actionStatus: 'success' })
    await finish(failsLater, { status: 'failure' })
    expect(verdicts(await gather({ matrix }))).toEqual(['dev failed', 'main failed'])
  })
})

describe('GitHub has the last word', () => {
  test('a leg that was run again and sent nothing makes the report red, or without needs names its attempt', async () => {
    const matrix = await plan('main')
    await runLeg(matrix, 0, PASS)
    ;(await startLeg(matrix, 0, FAIL, { attempt: 2 })).abandon()

    const told = await gather({ matrix, needs: needs({ plan: 'success', build: 'failure' }) }, { attempt: 2 })
    expect(told.errors).toEqual([expect.stringMatching(/^Job 'build' failed.*may have been run again/)])
    expect(told.summary).toContain('## Matrix: failed')
    const untold = await gather({ matrix }, { attempt: 2 })
    expect([untold.code, untold.json('results')[0].attempt]).toEqual([0, 1])
    expect(untold.summary).toContain('passed, in attempt 1')

    const codes = ['["success","skipped"]', 'cancelled'].map(
      async (each) => (await gather({ matrix, needs: each })).code,
    )
    expect(await Promise.all(codes)).toEqual([0, 1])
  })

  test('with no leg and no plan, a skipped job is green and a failed one is named', async () => {
    expect((await gather({ needs: 'skipped' })).code).toBe(0)
    const failed = await gather({ needs: needs({ build: 'failure' }) })
    expect([failed.errors, failed.summary]).toEqual([
      [expect.stringContaining("Job 'build' failed")],
      expect.stringContaining('## Matrix: failed'),
    ])
    expect(await refusal(w.job(), { command: 'gather', needs: 'success' })).toContain('no leg to gather')
    expect(await refusal(w.job(), { command: 'gather', needs: '' })).toContain("Input 'needs': it is empty")
  })
})

test('an empty plan is green only if its job was skipped and no leg came, and a failed one is named', async () => {
  const after = (result) => gather({ matrix: '', needs: needs({ plan: result, build: 'skipped' }) })
  expect((await after('skipped')).code).toBe(0)
  expect((await after('failure')).errors).toEqual([expect.stringContaining("Job 'plan' failed")])
  await runLeg(await plan('main'), 0)
  expect((await after('success')).errors).toEqual([expect.stringContaining("Input 'matrix': it is empty")])
})

describe('a report has the legs of its own plan', () => {
  test("one that the report's job makes again finds the legs by their refs", async () => {
    await runLeg(await plan('main dev'), 1)
    const job = w.job({ runId, name: 'report' })
    const { matrix } = (await step(job, { command: 'matrix', ref: 'main dev' })).outputs
    expect(verdicts(await job.uses({ command: 'gather', matrix }))).toEqual(['dev missing', 'main passed'])
  })

  test("one call of a reusable workflow has neither the other's rows nor its stand-in for a lost leg", async () => {
    w.remote.setRef('other')
    const [first, second, third] = await Promise.all([plan('main dev'), plan('main dev'), plan('other')])
    await Promise.all([
      runLeg(first, 0),
      runLeg(first, 1),
      runLeg(second, 1),
      runLeg(third, 0, {}, {}, checkoutAction),
    ])
    const reports = await Promise.all([first, second, third].map((matrix) => gather({ matrix })))
    expect(reports.map(verdicts)).toEqual([
      ['dev passed', 'main passed'],
      ['dev missing', 'main passed'],
      ['other passed'],
    ])
    const unused = await gather({ matrix: await plan('main') })
    expect([verdicts(unused), unused.warnings]).toEqual([
      ['main missing'],
      [expect.stringContaining('4 legs of another')],
    ])
  })

  test('when all jobs are run again and the plan finds one more branch, the old failure is gone', async () => {
    w.remote.setRef('release/2.0')
    await runLeg(await plan('release/*'), 0, FAIL)
    w.remote.setRef('release/1.0')
    const matrix = await plan('release/*', { attempt: 2 })
    await Promise.all([0, 1].map((index) => runLeg(matrix, index, PASS, { attempt: 2 })))
    for (const inputs of [{ matrix }, {}])
      expect(verdicts(await gather(inputs))).toEqual(['release--1.0 passed', 'release--2.0 passed'])
  })

  test('a reusable workflow that is called for each leg is told its cell with job-matrix', async () => {
    const [mine, other] = await Promise.all([plan('main'), plan('main dev')])
    const called = { matrix: undefined, leg: { index: 0, total: 1 } }
    const told = (index) => ({ 'job-matrix': JSON.stringify(legsOf(other)[index]) })
    await Promise.all([0, 1].map((index) => runLeg(other, index, told(index), { ...called, name: 'lint' })))
    await runLeg(other, 1, told(1), { ...called, name: 'test' })
    expect([verdicts(await gather({ matrix: mine })), verdicts(await gather({ matrix: other }))]).toEqual([
      ['main missing'],
      ['dev-lint passed', 'dev-test missing', 'main-lint passed', 'main-test passed'],
    ])
  })

  test('a leg that is too large for an input still starts, and is known by its refs', async () => {
    w.remote.setRef(Array.from({ length: 700 }, (_, n) => `release/a-rather-long-name-for-a-branch-${n}`))
    const { matrix } = (await step(w.job(), { command: 'matrix', ref: 'release/*', shards: 1 })).outputs
    expect(matrix.length).toBeGreaterThan(128 * 1024)
    await runLeg(matrix, 0, { ref: legsOf(matrix)[0].pinned.split('\n')[0] })
    expect(verdicts(await gather())).toEqual(['release--a-rather-long-name-for-a-branch-0 passed'])
  })
})

test('each row says which Node it is, as far as that can be known', async () => {
  const matrix = await plan('main dev')
  const onNode = (node, index) => {
    const cell = {
      matrix: { node, leg: legsOf(matrix)[index] },
      leg: { index: index + (node === 24 ? 2 : 0), total: 4 },
    }
    return runLeg(matrix, index, {}, cell)
  }
  const rows = (report) => report.json('results').map(({ name, matrix, status }) => [name, matrix, status])
  await Promise.all([onNode(24, 0), onNode(24, 1)])
  expect(rows(await gather({ matrix }))).toEqual([
    ['dev', { node: 24 }, 'passed'],
    ['dev-2', {}, 'missing'],
    ['main', { node: 24 }, 'passed'],
    ['main-2', {}, 'missing'],
  ])
  await onNode(20, 0)
  const report = await gather({ matrix })
  expect(rows(report)).toEqual([
    ['dev', { node: 20 }, 'passed'],
    ['dev-2', { node: 24 }, 'passed'],
    ['main', { node: 24 }, 'passed'],
    ['main-2', { node: 20 }, 'missing'],
  ])
  expect(report.summary).toMatch(/\| `node` \|[^]*`main-2` \| `main` \| `20` \|/)
})

describe('on the way to gather', () => {
  test('a zip with a flipped bit is fetched again, and fails its leg if it stays so', async () => {
    const content = 'x'
    const matrix = await plan('main')
    await runLeg(matrix, 0, { script: `printf ${content} >out.txt`, shell: 'bash', collect: 'out.txt' })
    const [artifact] = w.artifacts.uploaded
    const sound = artifact.zip
    const flipped = Buffer.from(sound)
    // The deflated byte, which follows its name and a block's header.
    flipped[sound.indexOf('out.txt') + 'out.txt'.length] ^= 0x10

    // The list reads its size, and then the first download reads it.
    const versions = [sound, flipped]
    Object.defineProperty(artifact, 'zip', { get: () => versions.shift() ?? sound, configurable: true })
    const healed = await gather({ matrix })
    expect([versions, healed.code, read(healed.outputs.collected, 'main/out.txt')]).toEqual([[], 0, content])

    Object.defineProperty(artifact, 'zip', { value: flipped })
    const report = await gather({ matrix })
    expect([verdicts(report), fs.readdirSync(report.outputs.collected)]).toEqual([['main failed'], []])
    expect(report.summary).toContain('does not match its checksum')
  })

  test("a proxy's page in place of the artifact list is named as the cause", async () => {
    const port = await serve(w.box, async (_, response) => {
      response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Sign in</h1>')
    })
    const env = { ACTIONS_RESULTS_URL: `http://127.0.0.1:${port}/` }
    expect(await refusal(w.job(), { command: 'gather', matrix: await plan('main') }, { env })).toMatch(
      /not JSON \(text\/html, with HTTP 200\)\. A proxy/,
    )
  })

  onPosix('a file keeps the control characters in its name', async () => {
    const matrix = await plan('main')
    await runLeg(matrix, 0, { script: "mkdir build; echo x >$'build/a\\tb\\001%09'", collect: 'build' })
    expect(fs.readdirSync(`${(await gather({ matrix })).outputs.collected}/main/build`)).toEqual([
      'a\tb\x01%09',
    ])
  })
})

testIf(hasFirstRelease)(
  "release 1.2's plan and legs are read, and a second attempt by this release replaces one",
  async () => {
    const released = { actionDir: unpackRelease(w.box, 'f22dc11') }
    const matrix = await plan('main dev', {}, released)
    const collecting = { script: "mkdir build; echo x >$'build/a\\tb'", collect: 'build' }
    await Promise.all([runLeg(matrix, 0, FAIL, {}, released), runLeg(matrix, 1, collecting, {}, released)])
    const first = await gather({ matrix })
    expect([verdicts(first), read(first.outputs.collected, 'main/build/a\tb')]).toEqual([
      ['dev failed', 'main passed'],
      'x\n',
    ])
    await runLeg(matrix, 0, PASS, { attempt: 2 })
    expect(verdicts(await gather({ matrix }))).toEqual(['dev passed', 'main passed'])
  },
)

test('the command line takes --job-matrix and --needs, and keeps the legs of two cells apart', async () => {
  const clone = localClone()
  const matrix = JSON.stringify((await cli(clone, 'matrix', 'dev')).matrix)
  const [leg] = legsOf(matrix)
  for (const node of [20, 24]) {
    const cell = JSON.stringify({ ...leg, node })
    await cli(
      clone,
      'create',
      leg.pinned,
      '--script',
      'exit 0',
      '--gather',
      '--out',
      '../results',
      '--job-matrix',
      cell,
    )
  }
  const gathering = ['gather', '../results', '--matrix', matrix, '--needs']
  const { results } = await cli(clone, ...gathering, 'success')
  expect(results.map(({ matrix }) => matrix.node)).toEqual([20, 24])
  const failed = await w.cli(clone, [...gathering, 'success,failed'])
  expect([failed.code, failed.stdout, failed.stderr]).toEqual([
    1,
    expect.stringMatching(/WORKTREE +NODE +COMMIT/),
    expect.stringContaining('A job that this one needs failed'),
  ])
})
