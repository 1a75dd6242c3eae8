import fs from 'node:fs'
import path from 'node:path'
import { hasCode } from '../system/errors.js'
import { createdAt, digest, folderIdentity, lstat, randomId, readText, removeFile } from '../system/files.js'
import { realPath } from '../system/paths.js'
import {
  findAncestor,
  identify,
  isProvablyAlive,
  processState,
  type ProcessIdentity,
} from '../system/processes.js'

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

/** The variables that name a job in other CI systems. The first of each must be set. */
const JOB_VARIABLES = [
  ['CI_JOB_ID', 'CI_SERVER_HOST'],
  ['BUILD_TAG', 'NODE_NAME', 'EXECUTOR_NUMBER'],
  ['BUILDKITE_JOB_ID'],
  ['CIRCLE_WORKFLOW_JOB_ID', 'CIRCLE_NODE_INDEX'],
  ['SYSTEM_JOBID', 'BUILD_BUILDID', 'SYSTEM_JOBATTEMPT'],
  ['BITBUCKET_STEP_UUID'],
  ['TRAVIS_JOB_ID'],
]

/** The folder that holds the runner's temp folder. It is the same one in the runner's containers. */
function runnerHome(jobDir: string): string | undefined {
  return folderIdentity(path.resolve(jobDir, '..', '..'))
}

/** Legs of a matrix share every variable, so the first step of a job draws a key and leaves it for the rest. */
function drawKey(jobDir: string): string {
  const file = path.join(jobDir, 'key')
  if (!fs.existsSync(file)) {
    fs.mkdirSync(jobDir, { recursive: true })
    const draft = `${file}.${randomId()}`
    fs.writeFileSync(draft, randomId() + randomId())
    try {
      fs.linkSync(draft, file)
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) fs.renameSync(draft, file)
    }
    removeFile(draft)
  }
  return readText(file) ?? ''
}

/** The runner makes this folder anew for each job, and after the first step adds nothing to it. */
function startOfJob({ GITHUB_EVENT_PATH: event }: NodeJS.ProcessEnv): number | undefined {
  const stats = event ? lstat(path.dirname(event)) : undefined
  return stats && path.basename(path.dirname(event ?? '')) === '_github_workflow'
    ? Math.min(stats.birthtimeMs || Infinity, stats.mtimeMs)
    : undefined
}

/** The runner cannot wipe what a root container left, and the next leg of a matrix would find it under the same name. */
function unusedFolder(usual: string, started: number | undefined): string {
  const stats = lstat(usual)
  return stats && started && createdAt(stats) < started
    ? `${usual}-${Math.round(started * 1000).toString(36)}`
    : usual
}

function githubJob(env: NodeJS.ProcessEnv): Job | undefined {
  const { RUNNER_TEMP: temp, GITHUB_RUN_ID: run, GITHUB_JOB: job = 'job', RUNNER_NAME: name = '' } = env
  if (!temp || !run) return undefined
  const started = startOfJob(env)
  const folder = `worktree-action-${digest([run, env.GITHUB_RUN_ATTEMPT, job, name].join(' '), 8)}`
  const jobDir = unusedFolder(path.resolve(temp, folder), started)
  const workspace = env.GITHUB_WORKSPACE && realPath(env.GITHUB_WORKSPACE)
  return {
    key: drawKey(jobDir),
    label: `job '${job}' of run ${run}${name && ` on ${name}`}`,
    process: findAncestor('Runner.Worker'),
    runner: { name, home: runnerHome(jobDir) ?? '', jobDir, workspace, started },
  }
}

/** Undefined outside CI, where worktrees have no lease. */
export function currentJob(
  env: NodeJS.ProcessEnv,
  given: { job?: string; jobPid?: number } = {},
): Job | undefined {
  const variables = JOB_VARIABLES.find(([first = '']) => env[first])
  const id =
    given.job ??
    (env.GITHUB_RUN_ID && env.RUNNER_TEMP
      ? undefined
      : variables?.flatMap((name) => env[name] ?? []).join(' '))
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
    const keyFile = path.join(runner.jobDir, 'key')
    return lstat(keyFile) && fs.readFileSync(keyFile, 'utf8') === other.key ? 'unknown' : 'dead'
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
