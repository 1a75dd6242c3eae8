/*
 * Each main step says in the job's folder that it has started. By that its post step finds it where the runner has
 * lost its state, and stops it where the runner could not.
 */

import * as core from '@actions/core'
import path from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { markOfStep } from '../commands/results/run/script-process.js'
import { stepFolder } from '../job/job-folder.js'
import type { Job } from '../job/job.js'
import { listFolder, randomId } from '../system/fs/files.js'
import { RecordFormat } from '../system/fs/record-format.js'
import type { Log } from '../system/log.js'
import { stopFamily } from '../system/process/family.js'
import { identify, processState, signalAll, type ProcessIdentity } from '../system/process/processes.js'

/** What the runner gives a cancelled step after SIGINT, and after SIGTERM. */
const INTERRUPT_MS = 7500
const TERMINATE_MS = 2500
const POLL_MS = 50

export interface StartedStep {
  step: string
  /** The runner's name for it. The steps of a composite action all have that action's name. */
  action?: string
  process: ProcessIdentity
  /** In milliseconds. */
  started: number
}

const START_RECORD = 'start.json'
const startRecords = new RecordFormat<StartedStep>(1)

/** Call it before anything can fail: a post step that finds no record of its own would take another step's. */
export function startStep(job: Job | undefined, env: NodeJS.ProcessEnv): StartedStep {
  const record = { step: randomId(), action: env.GITHUB_ACTION, process: identify(), started: Date.now() }
  if (job?.runner)
    startRecords.write(path.join(stepFolder(job.runner.jobDir, record.step), START_RECORD), record)
  core.saveState('id', record.step)
  return record
}

/** The job's steps whose post steps have not run yet, the last first. */
export function startedSteps(job: Job | undefined): StartedStep[] {
  const folder = job?.runner?.jobDir
  if (!folder) return []
  return listFolder(folder)
    .flatMap((name) => startRecords.read(path.join(folder, name, START_RECORD)) ?? [])
    .sort((a, b) => b.started - a.started)
}

/**
 * The main step of this post step. ARC's Kubernetes hook keeps no state of a step that failed. Post steps run in
 * reverse order, so it is then the last one of this name that is left.
 */
export function mainStepOfPost(job: Job | undefined, env: NodeJS.ProcessEnv): StartedStep | undefined {
  const id = core.getState('id')
  return startedSteps(job).find(({ step, action }) => (id ? step === id : action === env.GITHUB_ACTION))
}

/** In a container job the runner's signals end at `docker exec`, so a step that it has given up is still running. */
export async function stopIfRunning({ step, process: main }: StartedStep, log: Log): Promise<void> {
  const isRunning = (): boolean => processState(main) === 'alive'
  if (!isRunning()) return
  log.info('Stopping a step that the runner has ended, but that is still running')
  signalAll([main.pid], 'SIGINT')
  const deadline = performance.now() + INTERRUPT_MS
  while (isRunning() && performance.now() < deadline) await delay(POLL_MS)
  await stopFamily({ root: isRunning() ? main.pid : undefined, mark: markOfStep(step) }, TERMINATE_MS)
}
