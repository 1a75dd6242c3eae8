import * as core from '@actions/core'
import path from 'node:path'
import type { StepScope } from '../commands/cleanup.js'
import { stepFolder } from '../job/job-folder.js'
import type { Job } from '../job/job.js'
import { parseOptions } from '../options/parse.js'
import type { OptionKey, Options } from '../options/table.js'
import { listFolder } from '../system/fs/files.js'
import { RecordFormat } from '../system/fs/record-format.js'

/** Where `command: cleanup` gives one of these, it takes the place of an earlier step's. */
export const OVERRIDABLE = [
  'backupInclude',
  'backupExclude',
  'backupMaxSize',
  'artifact',
  'artifactName',
  'retentionDays',
  'uploadTimeout',
] as const satisfies OptionKey[]

/** The options that the post step needs. None of them is a secret. */
const SAVED = [
  ...OVERRIDABLE,
  'backup',
  'lockTimeout',
  'guard',
  'storeMaxSize',
  'setSafeDirectory',
] as const satisfies OptionKey[]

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

/** The runner shows a step's state to its own post step alone, so `command: cleanup` reads this copy. */
const STEP_RECORD = 'step.json'
const stepRecords = new RecordFormat<State>(1)

export function savedOptions(options: Options): Partial<Options> {
  return Object.fromEntries(SAVED.map((key) => [key, options[key]]))
}

/** Saved before anything else, so that post never takes itself for main. */
export function markStarted(): void {
  core.saveState('started', 'true')
}

export function isPost(): boolean {
  return core.getState('started') !== ''
}

export function saveState(state: State): void {
  core.saveState('step', JSON.stringify(state))
  const jobFolder = state.job?.runner?.jobDir
  if (jobFolder) stepRecords.write(path.join(stepFolder(jobFolder, state.step), STEP_RECORD), state)
}

/** The job's other steps whose post steps have work to do, the last first. */
export function earlierSteps(job: Job | undefined, self: string): State[] {
  const folders = job?.runner
    ? listFolder(job.runner.jobDir).map((name) => path.join(job.runner?.jobDir ?? '', name))
    : []
  return folders
    .flatMap((folder) => stepRecords.read(path.join(folder, STEP_RECORD)) ?? [])
    .filter(({ step, reported }) => step !== self && !reported)
    .sort((a, b) => b.started - a.started)
}

/** What a step's post step runs with. */
export function postOptions(state: State, jobStatus: string): Options {
  return {
    ...parseOptions('action', () => undefined, 'cleanup').options,
    ...state.options,
    jobStatus: state.succeeded ? jobStatus : 'failure',
  }
}

export function loadState(): State | undefined {
  const text = core.getState('step')
  return text ? (JSON.parse(text) as State) : undefined
}
