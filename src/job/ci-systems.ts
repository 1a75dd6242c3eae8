/* What each CI system's variables say of its job. To add a system, write a function and list it in `SYSTEMS`. */

import type { CredentialOptions } from '../remote/credentials.js'
import { readEvent } from '../remote/event.js'
import { sameRepository, withoutCredentials } from '../remote/url.js'
import { parseJobStatus, type JobStatus } from './job-status.js'

type Env = NodeJS.ProcessEnv

/** Each fact is undefined unless the system's own variables are set. Only `jobId` is needed. */
export interface CiFacts {
  /** Together these name one run of one job. With them a job owns its worktrees, and others can prune them when it has ended. */
  jobId?: (string | undefined)[]
  /** The defaults of `repository` and `ref`. Pass a URL that may hold a password through `withoutCredentials`. */
  source?: { repository: string; commit?: string }
  /** The server that issued the job's token, where that is not GitHub. */
  server?: Pick<CredentialOptions, 'serverUrl' | 'token' | 'tokenUser' | 'tls'>
  status?: JobStatus
  /** Without it the job gets no warm builds. */
  build?: BuildFacts
  /** Whose code the job runs for. Without it, the job does not get the machine's default store. */
  origin?: Origin
}

export type Origin = 'own' | 'fork' | 'unknown'

/** What is the same each time this step of this pipeline runs, and what it builds now. */
export interface BuildFacts {
  system: string
  /** The pipeline and the step. Each of these must be set. */
  names: (string | undefined)[]
  /** These tell the step from others further, where they are set. */
  details?: (string | undefined)[]
  /** Give it wherever the system builds pull requests. Otherwise their output could count as that of `ref`. */
  pullRequest?: string | number
  /** A full ref, such as `refs/heads/main`. */
  ref?: string
  /** A short name, such as `main`. A new branch starts from its output. Without it, the remote is asked. */
  defaultBranch?: string
}

function asRef(tag?: string, branch?: string): string | undefined {
  return tag ? `refs/tags/${tag}` : branch && `refs/heads/${branch}`
}

/** Each is a repository's id or URL. */
function originOf(source: string | number | undefined, target: string | number | undefined): Origin {
  if (!source || !target) return 'unknown'
  return source === target || sameRepository(String(source), String(target)) ? 'own' : 'fork'
}

function githubOrigin(env: Env): Origin {
  const name = env.GITHUB_EVENT_NAME ?? ''
  const { repository, pull_request: pull, workflow_run: run, issue } = readEvent(env)
  if (pull || name.startsWith('pull_request')) return originOf(pull?.head?.repo?.id, repository?.id)
  if (name === 'workflow_run') return originOf(run?.head_repository?.id, repository?.id)
  // A comment on a pull request does not say where that comes from, and nor does a check.
  const mayBeOfPull = name === 'issue_comment' ? !issue || issue.pull_request : name.startsWith('check_')
  return !name || mayBeOfPull ? 'unknown' : 'own'
}

function gitlabOrigin(env: Env): Origin {
  if (env.CI_MERGE_REQUEST_IID)
    return originOf(env.CI_MERGE_REQUEST_SOURCE_PROJECT_ID, env.CI_MERGE_REQUEST_PROJECT_ID)
  if (!env.CI_EXTERNAL_PULL_REQUEST_IID) return 'own'
  return originOf(
    env.CI_EXTERNAL_PULL_REQUEST_SOURCE_REPOSITORY,
    env.CI_EXTERNAL_PULL_REQUEST_TARGET_REPOSITORY,
  )
}

/** Its jobs have no id in their variables: job-folder.ts tells them apart. */
function github(env: Env): CiFacts {
  const source = env.GITHUB_REPOSITORY
    ? { repository: env.GITHUB_REPOSITORY, commit: env.GITHUB_SHA }
    : undefined
  if (!env.GITHUB_RUN_ID) return { source }
  const event = readEvent(env)
  const origin = githubOrigin(env)
  // A pull request's output must not pass for its base's, so one that has lost its number gets no warm builds.
  if (env.GITHUB_EVENT_NAME === 'pull_request_target' && !event.pull_request?.number)
    return { source, origin }
  const workflow = env.GITHUB_WORKFLOW_REF?.split('@')[0] ?? env.GITHUB_WORKFLOW
  const build = {
    system: 'github',
    names: [env.GITHUB_REPOSITORY, workflow, env.GITHUB_JOB],
    // Under pull_request_target the ref is the base's, while the job may run the pull request's code.
    pullRequest: event.pull_request?.number,
    ref: env.GITHUB_REF,
    defaultBranch: event.repository?.default_branch,
  }
  return { source, build, origin }
}

function gitlab(env: Env): CiFacts {
  const tls = {
    sslCAInfo: env.CI_SERVER_TLS_CA_FILE,
    sslCert: env.CI_SERVER_TLS_CERT_FILE,
    sslKey: env.CI_SERVER_TLS_KEY_FILE,
  }
  const facts: CiFacts = {
    source: env.CI_PROJECT_URL
      ? { repository: `${env.CI_PROJECT_URL}.git`, commit: env.CI_COMMIT_SHA }
      : undefined,
    server: env.CI_SERVER_URL
      ? { serverUrl: env.CI_SERVER_URL, token: env.CI_JOB_TOKEN, tokenUser: 'gitlab-ci-token', tls }
      : undefined,
    status: env.CI_JOB_STATUS ? parseJobStatus(env.CI_JOB_STATUS) : undefined,
  }
  if (!env.CI_JOB_ID) return facts
  const build = {
    system: 'gitlab',
    names: [env.CI_PROJECT_PATH, env.CI_JOB_NAME],
    pullRequest: env.CI_MERGE_REQUEST_IID ?? env.CI_EXTERNAL_PULL_REQUEST_IID,
    ref: asRef(env.CI_COMMIT_TAG, env.CI_COMMIT_BRANCH),
    defaultBranch: env.CI_DEFAULT_BRANCH,
  }
  return { ...facts, jobId: [env.CI_JOB_ID, env.CI_SERVER_HOST], build, origin: gitlabOrigin(env) }
}

function jenkins(env: Env): CiFacts {
  const source = env.GIT_URL
    ? { repository: withoutCredentials(env.GIT_URL), commit: env.GIT_COMMIT }
    : undefined
  // People use BUILD_TAG for other things too.
  const hasOtherSign = env.JENKINS_URL || env.EXECUTOR_NUMBER || env.JOB_NAME
  if (!env.BUILD_TAG || !(hasOtherSign || /^(jenkins|hudson)-/.test(env.BUILD_TAG))) return { source }
  // Only a multibranch pipeline says which branch it builds. Its job's name then ends in that branch.
  const ownName = `/${encodeURIComponent(env.BRANCH_NAME ?? '')}`
  const build = {
    system: 'jenkins',
    names: [env.JOB_NAME?.endsWith(ownName) ? env.JOB_NAME.slice(0, -ownName.length) : env.JOB_NAME],
    details: [env.STAGE_NAME],
    pullRequest: env.CHANGE_ID,
    ref: asRef(env.TAG_NAME, env.BRANCH_NAME),
  }
  const ofBranch = env.BRANCH_NAME ? 'own' : 'unknown'
  const origin = env.CHANGE_FORK ? 'fork' : ofBranch
  return { jobId: [env.BUILD_TAG, env.NODE_NAME, env.EXECUTOR_NUMBER], source, build, origin }
}

function buildkite(env: Env): CiFacts {
  if (!env.BUILDKITE_JOB_ID) return {}
  const build = {
    system: 'buildkite',
    names: [
      env.BUILDKITE_PIPELINE_SLUG,
      [env.BUILDKITE_STEP_KEY, env.BUILDKITE_LABEL].filter(Boolean).join(' '),
    ],
    details: [env.BUILDKITE_ORGANIZATION_SLUG, env.BUILDKITE_PARALLEL_JOB],
    pullRequest: env.BUILDKITE_PULL_REQUEST === 'false' ? undefined : env.BUILDKITE_PULL_REQUEST,
    ref: asRef(env.BUILDKITE_TAG, env.BUILDKITE_BRANCH),
    defaultBranch: env.BUILDKITE_PIPELINE_DEFAULT_BRANCH,
  }
  const origin = build.pullRequest ? originOf(env.BUILDKITE_PULL_REQUEST_REPO, env.BUILDKITE_REPO) : 'own'
  return { jobId: [env.BUILDKITE_JOB_ID], build, origin }
}

/** For a system of which we know only the job's id. The first variable must be set. */
function jobIdIn(...variables: [string, ...string[]]): (env: Env) => CiFacts {
  return (env) => (env[variables[0]] ? { jobId: variables.map((name) => env[name]) } : {})
}

const SYSTEMS = {
  github,
  gitlab,
  jenkins,
  buildkite,
  circleCi: jobIdIn('CIRCLE_WORKFLOW_JOB_ID', 'CIRCLE_NODE_INDEX'),
  azurePipelines: jobIdIn('SYSTEM_JOBID', 'BUILD_BUILDID', 'SYSTEM_JOBATTEMPT'),
  bitbucket: jobIdIn('BITBUCKET_STEP_UUID'),
  travis: jobIdIn('TRAVIS_JOB_ID'),
}

/** Variables with these prefixes are no secrets, so their values are not masked in the logs that a job uploads. */
export const SET_BY_CI = /^(GITHUB|RUNNER|GITEA|CI|BUILDKITE)_/

/** The fact as the first system that knows it gives it. */
export function ciFact<Name extends keyof CiFacts>(env: Env, name: Name): CiFacts[Name] {
  return Object.values(SYSTEMS)
    .map((system) => system(env)[name])
    .find((fact) => fact !== undefined)
}
