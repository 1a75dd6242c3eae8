import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  homeOf,
  jobEntriesOf,
  checkoutAction,
  exists,
  finish,
  isRunning,
  onLinux,
  onPosix,
  read,
  refusal,
  step,
  until,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const jobIn = (stepsIn, options = {}) => w.runner({ stepsIn }).job({ runId: 7, ...options })

async function statusesInReport() {
  const report = await w.job({ runId: 7, name: 'report' }).uses({ command: 'gather' })
  return report.json('results').map(({ status }) => status)
}

const backedUp = (text) =>
  w.artifacts.uploaded.some(({ files }) => [...files.values()].some((file) => file.includes(text)))

describe('a job that is cancelled while its script runs', () => {
  async function cancelled(stepsIn, inputs = {}) {
    const job = jobIn(stepsIn)
    const pid = w.box.path('pid')
    const script = `echo edited > README.md; echo $$ > ${pid}.new; mv ${pid}.new ${pid}; while :; do echo on; sleep 0.05; done`
    const running = job.start({ script, gather: true, artifact: 'full', ...inputs })
    await until(() => exists(pid))
    job.cancel()
    await running.done
    return { job, main: running.child, script: Number(read(pid)) }
  }

  for (const stepsIn of ['container', 'pod']) {
    onLinux(`in a ${stepsIn} is stopped by the post step, backed up, and reported as cancelled`, async () => {
      const { job, script } = await cancelled(stepsIn)
      expect(isRunning(script)).toBe(true)
      const post = await job.startPost().done
      expect([post.code, post.warnings, isRunning(script), backedUp('+edited')]).toEqual([0, [], false, true])
      expect(await statusesInReport()).toEqual(['cancelled'])
    })
  }

  onLinux('is stopped by a cleanup step before that removes its worktree', async () => {
    const { job, script } = await cancelled('container')
    const cleaned = await step(job, { command: 'cleanup' })
    expect([isRunning(script), cleaned.json('removed').length]).toEqual([false, 1])
  })

  onLinux('is reported as cancelled though the step itself was killed', async () => {
    const { job, main } = await cancelled('container')
    main.kill('SIGKILL')
    await finish(job)
    expect(await statusesInReport()).toEqual(['cancelled'])
  })
})

describe('ARC with no volume', () => {
  onPosix('a failed script runs once, is backed up, and sends a failed leg', async () => {
    const job = jobIn('pod')
    const script = `echo run >> ${w.box.path('runs')}; echo edited > README.md; exit 1`
    const ran = await job.uses({ script, gather: true, artifact: 'full-on-failure' })
    expect([ran.code, ran.state]).toEqual([1, {}])
    await finish(job)
    expect([read(w.box.path('runs')), backedUp('+edited')]).toEqual(['run\n', true])
    expect(await statusesInReport()).toEqual(['failed'])
  })

  onPosix('each post step of a composite action takes its own step, whichever of them failed', async () => {
    const job = jobIn('pod')
    const folders = ['kept', 'failed'].map((name) => path.join(job.workspace, name))
    await job.composite(async () => {
      await step(job, { path: 'kept' })
      await job.uses({ path: 'failed', script: 'exit 1' })
      expect(job.status).toBe('success')
      await refusal(job, { 'fetch-depth': 'deep' })
    })
    expect(job.status).toBe('failure')
    const left = []
    for (let post = 0; post < 3; post++) {
      await job.startPost().done
      left.push(folders.filter((folder) => exists(folder)).length)
    }
    expect(left).toEqual([2, 1, 0])
  })

  test('the checkout action takes the lease that tells other pods how long to wait', async () => {
    const job = jobIn('pod')
    await step(job, { store: w.store, lease: '6h' }, checkoutAction)
    const { leaseUntil } = JSON.parse(read(jobEntriesOf(homeOf(job.workspace))[0], 'record.json'))
    expect(Math.round((leaseUntil - Date.now()) / 3_600_000)).toBe(6)
  })

  describe('under pull_request_target', () => {
    function jobOfFork() {
      const head = w.remote.commit('refs/pull/7/head', { 'fork.txt': 'x' })
      const payload = {
        repository: { id: 1 },
        pull_request: { number: 7, head: { sha: head, repo: { id: 2, full_name: 'other/app' } } },
      }
      return { head, job: jobIn('pod', { event: 'pull_request_target', payload }) }
    }

    test("the runner's own copy of the event tells a fork", async () => {
      const { job } = jobOfFork()
      expect(await refusal(job, { ref: 'pull/7/head' })).toContain("it is a fork's pull request code")
    })

    test("with no event at all, only what is surely the repository's own is checked out", async () => {
      const { job, head } = jobOfFork()
      fs.rmSync(path.join(job.temp, '_github_workflow', 'event.json'))
      w.forge.createRemote('other/app')
      for (const inputs of [{ ref: 'pull/7/head' }, { ref: head }, { repository: 'other/app' }])
        expect(await refusal(job, inputs)).toMatch(
          /cannot tell because the event's payload is missing.*event\.json/,
        )
      await step(job, {}, checkoutAction)
      await step(job, { ref: 'dev' })
      await step(job, { ref: head, 'allow-unsafe-pr-checkout': true })
    })
  })
})
