import { readJson } from '../system/fs/files.js'

/* The event that started a GitHub workflow, as far as we read it. */

export interface RepositoryPayload {
  id?: number
  full_name?: string
  default_branch?: string
  owner?: { id?: unknown }
}

export interface PullRequestPayload {
  number?: number
  head?: { sha?: string; ref?: string; repo?: RepositoryPayload | null }
  merge_commit_sha?: string | null
}

export interface WorkflowRunPayload {
  event?: string
  head_sha?: string
  head_branch?: string | null
  head_commit?: { id?: string }
  head_repository?: RepositoryPayload | null
}

interface EventPayload {
  repository?: RepositoryPayload
  pull_request?: PullRequestPayload
  workflow_run?: WorkflowRunPayload
}

/** A payload can have 25 MB, so it is read once. */
const payloads = new WeakMap<NodeJS.ProcessEnv, EventPayload>()

/** Empty outside GitHub Actions. */
export function readEvent(env: NodeJS.ProcessEnv): EventPayload {
  const file = env.GITHUB_EVENT_PATH
  const payload = payloads.get(env) ?? ((file && readJson(file)) || {})
  payloads.set(env, payload)
  return payload
}
