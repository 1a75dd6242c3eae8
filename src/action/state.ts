import * as core from '@actions/core'
import path from 'node:path'
import type { StepScope } from '../commands/cleanup.js'
import { stepFolder } from '../job/job-folder.js'
import { parseJobStatus, type JobStatus } from '../job/job-status.js'
import type { Job } from '../job/job.js'
import { optionsAffecting } from '../options/effects.js'
import { parseOptions } from '../options/parse.js'
import type { Options } from '../options/table.js'
import { RecordFormat } from '../system/fs/record-format.js'
import { startedSteps } from './started-steps.js'

/** Inside a composite action, post can be given another step's inputs. So it takes everything from here. */
export interface State extends StepScope {
  step: string
  asCheckout: boolean
  workspace: string
  /** The user chose where the store or the worktrees are, and so may cache or copy that folder. */
  hasNamedFolder: boolean
  job?: Job
  /** Set if the step has `gather: true`. */
  legFolder?: string
  options: Partial<Options>
  succeeded: boolean
  /** The main step made no worktrees and has reported its backups, so post has nothing to do. */
  reported: boolean
}

/** The runner shows a step's state to its own post step at most, so this copy comes first. */
const STEP_RECORD = 'step.json'
const stepRecords = new RecordFormat<State>(1)

export function savedOptions(options: Options): Partial<Options> {
  return optionsAffecting('post step', options)
}

function recordOf(job: Job | undefined, step: string): string | undefined {
  return job?.runner && path.join(stepFolder(job.runner.jobDir, step), STEP_RECORD)
}

export function saveState(state: State): void {
  const file = recordOf(state.job, state.step)
  if (file) stepRecords.write(file, state)
  core.saveState('step', JSON.stringify(state))
}

/** Undefined for a step that has changed nothing. */
export function recordedState(job: Job | undefined, step: string): State | undefined {
  const file = recordOf(job, step)
  return file ? stepRecords.read(file) : undefined
}

/** The job's other steps whose post steps have work to do, the last first. */
export function earlierSteps(job: Job | undefined, self: string): State[] {
  return startedSteps(job)
    .flatMap(({ step }) => recordedState(job, step) ?? [])
    .filter(({ step, reported }) => step !== self && !reported)
}

/** The runner evaluates this one input again for a post step. */
export function statusAtPost(): JobStatus | undefined {
  const text = core.getInput('job-status')
  return text ? parseJobStatus(text) : undefined
}

/** What a step's post step runs with. */
export function postOptions(state: State, jobStatus: JobStatus = 'failure'): Options {
  return {
    ...parseOptions('action', () => undefined, 'cleanup').options,
    ...state.options,
    jobStatus: state.succeeded ? jobStatus : 'failure',
  }
}

/** What the runner kept. It outlasts a step that empties RUNNER_TEMP. */
export function stateFromRunner(): State | undefined {
  const text = core.getState('step')
  return text ? (JSON.parse(text) as State) : undefined
}
