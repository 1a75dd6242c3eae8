import { readJson } from '../system/files.js'

/* What tells one CI job's build output from another's, across runs. */

export interface BuildIdentity {
  /** The pipeline and the step within it. */
  name: string
  /** The full ref that the job runs for. */
  ref: string
  /** The full ref, where the CI system says it. */
  defaultBranch?: string
}

/** What a CI system says of its job. */
interface Description {
  /** Each of these is needed to tell the job from others. */
  names: (string | undefined)[]
  /** These tell it further, where they are set. */
  details?: (string | undefined)[]
  pullRequest?: string | number
  ref?: string
  defaultBranch?: string
}

const asBranch = (name?: string): string | undefined => (name ? `refs/heads/${name}` : undefined)
const asRef = (tag?: string, branch?: string): string | undefined =>
  tag ? `refs/tags/${tag}` : asBranch(branch)

function github(env: NodeJS.ProcessEnv): Description {
  const event = readJson(env.GITHUB_EVENT_PATH ?? '') as
    { repository?: { default_branch?: string }; pull_request?: { number?: number } } | undefined
  const workflow = env.GITHUB_WORKFLOW_REF?.split('@')[0] ?? env.GITHUB_WORKFLOW
  return {
    names: [env.GITHUB_REPOSITORY, workflow, env.GITHUB_JOB],
    // Under pull_request_target the ref is the base's, while the job may run the pull request's code.
    pullRequest: event?.pull_request?.number,
    ref: env.GITHUB_REF,
    defaultBranch: event?.repository?.default_branch,
  }
}

function gitlab(env: NodeJS.ProcessEnv): Description {
  return {
    names: [env.CI_PROJECT_PATH, env.CI_JOB_NAME],
    pullRequest: env.CI_MERGE_REQUEST_IID ?? env.CI_EXTERNAL_PULL_REQUEST_IID,
    ref: asRef(env.CI_COMMIT_TAG, env.CI_COMMIT_BRANCH),
    defaultBranch: env.CI_DEFAULT_BRANCH,
  }
}

function buildkite(env: NodeJS.ProcessEnv): Description {
  const step = [env.BUILDKITE_STEP_KEY, env.BUILDKITE_LABEL].filter(Boolean).join(' ')
  return {
    names: [env.BUILDKITE_PIPELINE_SLUG, step],
    details: [env.BUILDKITE_ORGANIZATION_SLUG, env.BUILDKITE_PARALLEL_JOB],
    pullRequest: env.BUILDKITE_PULL_REQUEST === 'false' ? undefined : env.BUILDKITE_PULL_REQUEST,
    ref: asRef(env.BUILDKITE_TAG, env.BUILDKITE_BRANCH),
    defaultBranch: env.BUILDKITE_PIPELINE_DEFAULT_BRANCH,
  }
}

/** Only a multibranch pipeline says which branch it builds. Its job's name then ends in that branch. */
function jenkins(env: NodeJS.ProcessEnv): Description {
  const ownName = `/${encodeURIComponent(env.BRANCH_NAME ?? '')}`
  const job = env.JOB_NAME
  return {
    names: [job?.endsWith(ownName) ? job.slice(0, -ownName.length) : job],
    details: [env.STAGE_NAME],
    pullRequest: env.CHANGE_ID,
    ref: asRef(env.TAG_NAME, env.BRANCH_NAME),
  }
}

/** Each system, by a variable that it always sets. */
const SYSTEMS = { GITHUB_RUN_ID: github, CI_JOB_ID: gitlab, BUILDKITE_JOB_ID: buildkite, BUILD_TAG: jenkins }

/** Undefined where the job's pipeline, step or branch cannot be told. */
export function buildIdentity(env: NodeJS.ProcessEnv): BuildIdentity | undefined {
  const [system, describe] = Object.entries(SYSTEMS).find(([variable]) => env[variable]) ?? []
  if (!describe) return undefined
  const { names, details = [], pullRequest, defaultBranch, ...job } = describe(env)
  const ref = pullRequest ? `refs/pull/${pullRequest}/merge` : job.ref
  if (!ref || !names.every(Boolean)) return undefined
  return { name: JSON.stringify([system, ...names, ...details]), ref, defaultBranch: asBranch(defaultBranch) }
}
