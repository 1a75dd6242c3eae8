import { readJson } from '../system/files.js'

/* What tells one CI job's build output from another's, across runs. */

export interface BuildIdentity {
  /** The workflow and the job within it. */
  name: string
  /** The full ref that the job runs for. */
  ref: string
  /** The full ref, where the CI system says it. */
  defaultBranch?: string
}

const asBranch = (name: string | undefined): string | undefined => name && `refs/heads/${name}`

export function buildIdentity(env: NodeJS.ProcessEnv): BuildIdentity {
  if (env.GITHUB_RUN_ID) {
    const event = readJson(env.GITHUB_EVENT_PATH ?? '') as
      { repository?: { default_branch?: string }; pull_request?: { number?: number } } | undefined
    // Under pull_request_target the ref is the base's, while the job may run the pull request's code.
    const pull = event?.pull_request?.number
    return {
      name: [
        env.GITHUB_REPOSITORY,
        env.GITHUB_WORKFLOW_REF?.split('@')[0] ?? env.GITHUB_WORKFLOW,
        env.GITHUB_JOB,
      ].join(' '),
      ref: pull ? `refs/pull/${pull}/merge` : (env.GITHUB_REF ?? ''),
      defaultBranch: asBranch(event?.repository?.default_branch),
    }
  }
  const request = env.CI_MERGE_REQUEST_IID ?? env.CHANGE_ID
  return {
    name: [env.CI_PROJECT_PATH, env.CI_JOB_NAME, env.JOB_NAME].join(' '),
    ref: request
      ? `refs/pull/${request}/merge`
      : env.CI_COMMIT_TAG
        ? `refs/tags/${env.CI_COMMIT_TAG}`
        : (asBranch(env.CI_COMMIT_BRANCH ?? env.BRANCH_NAME) ?? ''),
    defaultBranch: asBranch(env.CI_DEFAULT_BRANCH),
  }
}
