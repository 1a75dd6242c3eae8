import { UsageError } from '../system/errors.js'
import { advise } from '../system/text/input-names.js'
import { quoted } from '../system/text/text.js'
import {
  eventFiles,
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
  /** Set where the event does not say if there is a fork. Then all may be a fork's that is not surely the job's own. */
  unknown?: { lacked: string; ownRepository?: string; ownCommit?: string }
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

function unknownFork(event: string, env: NodeJS.ProcessEnv): Fork {
  const files = eventFiles(env)
  const lacked =
    files.length > 0
      ? `the event's payload is missing or incomplete in ${files.join(' and ')}`
      : "GITHUB_EVENT_PATH does not name the event's payload"
  return {
    event,
    commits: [],
    unknown: { lacked, ownRepository: env.GITHUB_REPOSITORY, ownCommit: env.GITHUB_SHA },
  }
}

export function forkBehindEvent(env: NodeJS.ProcessEnv): Fork | undefined {
  const event = env.GITHUB_EVENT_NAME
  if (event !== 'pull_request_target' && event !== 'workflow_run') return undefined
  const payload = readEvent(env)
  const subject = event === 'workflow_run' ? 'workflow_run' : 'pull_request'
  if (!payload[subject] || payload.repository?.id === undefined) return unknownFork(event, env)
  const head =
    event === 'workflow_run'
      ? headOfWorkflowRun(payload.workflow_run)
      : headOfPullRequest(payload.pull_request)
  // A deleted fork has no repository in the payload, yet its commits can still be fetched.
  if (!head || head.repository?.id === payload.repository.id) return undefined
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

function isRepository(url: string, name: string | undefined): boolean {
  return name !== undefined && `/${parseAddress(url).path}`.toLowerCase().endsWith(`/${name}`.toLowerCase())
}

function mayBeOfFork(fork: Fork, { url, ref, commit }: Checkout): boolean {
  if (ref && /^(refs\/)?(remotes\/)?pull\/\d+\/(head|merge)$/i.test(ref)) return true
  const { unknown } = fork
  if (url && (unknown ? !isRepository(url, unknown.ownRepository) : isRepository(url, fork.repository)))
    return true
  if (!commit) return false
  return unknown ? commit !== unknown.ownCommit : fork.commits.includes(commit) || spellsCommit(fork, commit)
}

export function refuseForkCode(fork: Fork | undefined, checkout: Checkout): void {
  if (!fork || !mayBeOfFork(fork, checkout)) return
  const { url, ref, commit } = checkout
  const why = fork.unknown
    ? `it may be a fork's pull request code, which we cannot tell because ${fork.unknown.lacked}. A`
    : "it is a fork's pull request code, and a"
  throw new UsageError(
    `Refusing ${quoted(ref ?? commit ?? url ?? '')}: ${why} '${fork.event}' workflow ` +
      `holds this repository's token and secrets. If nothing from it will be run, ${advise('allow-unsafe-pr-checkout', 'true')}.`,
  )
}
