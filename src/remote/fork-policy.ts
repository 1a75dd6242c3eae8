import { UsageError } from '../system/errors.js'
import { advise } from '../system/text/input-names.js'
import { quoted } from '../system/text/text.js'
import {
  readEvent,
  type PullRequestPayload,
  type RepositoryPayload,
  type WorkflowRunPayload,
} from './event.js'
import { parseAddress } from './url.js'

/* Refuses a fork's pull request code in a workflow that holds this repository's secrets, as actions/checkout does. */

/** The fork behind an event that runs with this repository's secrets. */
export interface Fork {
  event: string
  repository?: string
  commits: string[]
  /** Its owner chooses the name, and a workflow may pass it on as `ref`. */
  branch?: string
}

/** Where a pull request comes from, as either kind of payload says it. */
interface PullRequestHead {
  repository?: RepositoryPayload | null
  branch?: string | null
  commits: (string | null | undefined)[]
}

function headOfPullRequest(pull: PullRequestPayload | undefined): PullRequestHead | undefined {
  if (!pull) return undefined
  const { head } = pull
  return { repository: head?.repo, branch: head?.ref, commits: [head?.sha, pull.merge_commit_sha] }
}

function headOfWorkflowRun(run: WorkflowRunPayload | undefined): PullRequestHead | undefined {
  if (!run?.event?.startsWith('pull_request')) return undefined
  return {
    repository: run.head_repository,
    branch: run.head_branch,
    // After pull_request_target, head_sha is this repository's own commit.
    commits: [run.head_commit?.id, run.event === 'pull_request_target' ? undefined : run.head_sha],
  }
}

export function forkBehindEvent(env: NodeJS.ProcessEnv): Fork | undefined {
  const event = env.GITHUB_EVENT_NAME
  if (event !== 'pull_request_target' && event !== 'workflow_run') return undefined
  const payload = readEvent(env)
  const head =
    event === 'workflow_run'
      ? headOfWorkflowRun(payload.workflow_run)
      : headOfPullRequest(payload.pull_request)
  // A deleted fork has no repository in the payload, yet its commits can still be fetched.
  if (!head || head.repository?.id === payload.repository?.id) return undefined
  return {
    event,
    repository: head.repository?.full_name,
    branch: head.branch ?? undefined,
    commits: head.commits.flatMap((commit) => commit?.toLowerCase() ?? []),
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
      `holds this repository's token and secrets. If nothing from it will be run, ${advise('allow-unsafe-pr-checkout', 'true')}.`,
  )
}
