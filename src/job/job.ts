import path from 'node:path'
import { digest, folderIdentity } from '../system/fs/files.js'
import { realPath } from '../system/fs/paths.js'
import {
  findAncestor,
  identify,
  isProvablyAlive,
  processState,
  type ProcessIdentity,
} from '../system/process/processes.js'
import { ciFact } from './ci-systems.js'
import { keyIn, openJobFolder, signsOfJob } from './job-folder.js'

/** A CI job, as the worktrees that it owns record it. */
export interface Job {
  /** Unique, even among the legs of a matrix. */
  key: string
  label: string
  /** A process that lives exactly as long as the job. */
  process?: ProcessIdentity
  /** A GitHub runner takes one job at a time. */
  runner?: {
    name: string
    home: string
    jobDir: string
    workspace?: string
    /** When its first step began, in milliseconds by the file system's clock. */
    started?: number
  }
}

/** The folder that holds the runner's temp folder. It is the same one in the runner's containers. */
function runnerHome(jobDir: string): string | undefined {
  return folderIdentity(path.resolve(jobDir, '..', '..'))
}

function githubJob(env: NodeJS.ProcessEnv): Job | undefined {
  const { RUNNER_TEMP: temp, GITHUB_RUN_ID: run, GITHUB_JOB: job = 'job', RUNNER_NAME: name = '' } = env
  if (!temp || !run) return undefined
  const signs = signsOfJob(env, temp)
  const usualName = `worktree-action-${digest([run, env.GITHUB_RUN_ATTEMPT, job, name].join(' '), 8)}`
  const { folder: jobDir, key } = openJobFolder(path.resolve(temp), usualName, signs)
  const workspace = env.GITHUB_WORKSPACE && realPath(env.GITHUB_WORKSPACE)
  return {
    key,
    label: `job '${job}' of run ${run}${name && ` on ${name}`}`,
    process: findAncestor('Runner.Worker'),
    runner: { name, home: runnerHome(jobDir) ?? '', jobDir, workspace, started: signs.started },
  }
}

/** Undefined outside CI, where worktrees have no lease. */
export function currentJob(
  env: NodeJS.ProcessEnv,
  given: { job?: string; jobPid?: number } = {},
): Job | undefined {
  const isOnGitHub = env.GITHUB_RUN_ID && env.RUNNER_TEMP
  const id =
    given.job ??
    (isOnGitHub
      ? undefined
      : ciFact(env, 'jobId')
          ?.filter((part) => part !== undefined)
          .join(' '))
  const job = id === undefined ? githubJob(env) : { key: digest(id), label: `job '${id}'` }
  return job && given.jobPid ? { ...job, process: identify(given.jobPid) } : job
}

/** What can be proved about another job from here. */
export function jobState(other: Job, self: Job | undefined): 'alive' | 'dead' | 'unknown' {
  if (other.key === self?.key) return 'alive'
  const state = other.process ? processState(other.process) : 'unknown'
  const { runner } = other
  if (state !== 'unknown' || !runner?.home) return state
  if (runner.name && runner.name === self?.runner?.name && runner.home === self.runner.home) return 'dead'
  try {
    // Only the runner's own folder counts: a container shows another one under the same path.
    if (runnerHome(runner.jobDir) !== runner.home) return 'unknown'
    return keyIn(runner.jobDir) === other.key ? 'unknown' : 'dead'
  } catch {
    // Another user's runner.
    return 'unknown'
  }
}

/** The lease, in milliseconds, decides only where neither life nor death can be proved. */
export function isRunning(other: Job, leaseUntil: number | undefined, self: Job | undefined): boolean {
  const state = jobState(other, self)
  if (state !== 'unknown') return state === 'alive'
  return Date.now() < (leaseUntil ?? Infinity) || isProvablyAlive(other.process)
}
