import path from 'node:path'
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
  issue?: { pull_request?: unknown }
}

/** A payload can have 25 MB, so it is read once. */
const payloads = new WeakMap<NodeJS.ProcessEnv, EventPayload>()

/** ARC's Kubernetes hook leaves no file at GITHUB_EVENT_PATH, but it copies the runner's own. */
export function eventFiles({ GITHUB_EVENT_PATH: named, RUNNER_TEMP: temp }: NodeJS.ProcessEnv): string[] {
  const own = temp && path.join(temp, '_github_workflow', 'event.json')
  return [...new Set([named, own])].filter((file): file is string => Boolean(file))
}

/** Empty outside GitHub Actions, and where it cannot be read. A check must not take that for "no pull request". */
export function readEvent(env: NodeJS.ProcessEnv): EventPayload {
  let payload = payloads.get(env)
  for (const file of eventFiles(env)) payload ??= readJson(file) as EventPayload | undefined
  payloads.set(env, payload ?? {})
  return payload ?? {}
}
