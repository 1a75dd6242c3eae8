import * as core from '@actions/core'
import type { StepScope } from '../commands/cleanup.js'
import type { Job } from '../job/job.js'
import type { OptionKey, Options } from '../options/table.js'

/** The options that the post step needs. None of them is a secret. */
const SAVED = [
  'backup',
  'backupInclude',
  'backupExclude',
  'backupMaxSize',
  'artifact',
  'artifactName',
  'retentionDays',
  'uploadTimeout',
  'lockTimeout',
  'guard',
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
}

export function loadState(): State | undefined {
  const text = core.getState('step')
  return text ? (JSON.parse(text) as State) : undefined
}
