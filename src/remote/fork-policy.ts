import { UsageError } from '../system/errors.js'
import { readJson } from '../system/files.js'
import { mention } from '../system/input-names.js'
import { quoted } from '../system/text.js'
import { parseAddress } from './url.js'

/** The fork behind an event that runs with this repository's secrets. */
export interface Fork {
  event: string
  repository?: string
  commits: string[]
  /** Its owner chooses the name, and a workflow may pass it on as `ref`. */
  branch?: string
}

interface RepositoryPayload {
  id?: number
  full_name?: string
}

interface EventPayload {
  repository?: RepositoryPayload
  pull_request?: {
    head?: { sha?: string; ref?: string; repo?: RepositoryPayload | null }
    merge_commit_sha?: string | null
  }
  workflow_run?: {
    event?: string
    head_sha?: string
    head_branch?: string | null
    head_commit?: { id?: string }
    head_repository?: RepositoryPayload | null
  }
}

export function forkBehindEvent(env: NodeJS.ProcessEnv): Fork | undefined {
  const event = env.GITHUB_EVENT_NAME
  if ((event !== 'pull_request_target' && event !== 'workflow_run') || !env.GITHUB_EVENT_PATH)
    return undefined
  const {
    repository,
    pull_request: pull,
    workflow_run: run,
  } = (readJson(env.GITHUB_EVENT_PATH) ?? {}) as EventPayload
  if (event === 'workflow_run' ? !run?.event?.startsWith('pull_request') : !pull) return undefined
  const head = event === 'workflow_run' ? run?.head_repository : pull?.head?.repo
  // A deleted fork has no repository in the payload, yet its commits can still be fetched.
  if (head?.id === repository?.id) return undefined
  const commits = [
    pull?.head?.sha,
    pull?.merge_commit_sha,
    run?.head_commit?.id,
    // After pull_request_target, head_sha is this repository's own commit.
    run?.event === 'pull_request_target' ? undefined : run?.head_sha,
  ]
  return {
    event,
    repository: head?.full_name,
    branch: pull?.head?.ref ?? run?.head_branch ?? undefined,
    commits: commits.flatMap((commit) => commit?.toLowerCase() ?? []),
  }
}

export interface Checkout {
  url?: string
  ref?: string
  commit?: string
}

/** Quotes, commas and the like are valid in a branch's name, and our list syntax could leave just the id of it. */
function spellsCommit({ branch = '' }: Fork, commit: string): boolean {
  return (branch.toLowerCase().match(/[0-9a-f]{4,}/g) ?? []).some((digits) => commit.startsWith(digits))
}

export function refuseForkCode(fork: Fork | undefined, { url, ref, commit }: Checkout): void {
  if (!fork) return
  const fromFork =
    (url &&
      fork.repository &&
      `/${parseAddress(url).path}`.toLowerCase().endsWith(`/${fork.repository}`.toLowerCase())) ||
    (ref && /^(refs\/)?(remotes\/)?pull\/\d+\/(head|merge)$/i.test(ref)) ||
    (commit && (fork.commits.includes(commit) || spellsCommit(fork, commit)))
  if (!fromFork) return
  throw new UsageError(
    `Refusing ${quoted(ref ?? commit ?? url ?? '')}: it is a fork's pull request code, and a '${fork.event}' workflow ` +
      `holds this repository's token and secrets. If nothing from it will be run, set ${mention('allow-unsafe-pr-checkout', 'true')}.`,
  )
}
