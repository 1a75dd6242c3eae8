import path from 'node:path'
import type { BuildIdentity } from '../../job/build-identity.js'
import type { Resolved } from '../../remote/resolve.js'
import { digest } from '../../system/fs/files.js'
import { isAtOrInside } from '../../system/fs/paths.js'
import type { BuildRequest } from '../../worktree/recycle/build-start.js'
import type { Target } from './targets.js'

/* Whose build output each of a step's worktrees may get, and whose it leaves. */

export interface WarmRequest {
  /** Undefined where the job's pipeline, step or branch cannot be told. */
  job?: BuildIdentity
  recycleKey?: string
  /** The commit that triggered the job. */
  eventCommit?: string
  workspace: string
  /** The workspace and `path` or `root` as they were typed: a tool may record a path that passes through a link. */
  typedWorkspace: string
  typedPath: string
}

/** A commit without a ref counts as its pull request's. Anywhere else, it could be anyone's. */
function builtRef({ eventCommit }: WarmRequest, run: string, resolved: Resolved): string {
  if (resolved.fromEvent || resolved.commit === eventCommit) return run
  return resolved.fullRef ?? (run.startsWith('refs/pull/') ? run : resolved.commit)
}

/** Tells the checkouts of one job apart, in the same way on each runner. */
function pathInWorkspace({ typedPath, workspace }: WarmRequest): string {
  return isAtOrInside(typedPath, workspace) ? path.relative(workspace, typedPath) : path.basename(typedPath)
}

/** One for each target. */
export async function buildRequests(request: WarmRequest, targets: Target[]): Promise<BuildRequest[]> {
  const { job } = request
  if (!job) return targets.map(() => ({}))
  const remote = targets.find(({ resolved }) => resolved?.remote)?.resolved?.remote
  const defaultBranch = job.defaultBranch ?? (await remote?.list(true))?.defaultBranch
  const built = targets.map(({ name, resolved }) => (resolved ? builtRef(request, job.ref, resolved) : name))
  const places = [...new Set([request.workspace, request.typedWorkspace, request.typedPath])]
  const where = pathInWorkspace(request)
  const keyParts = { job: digest(job.name), recycleKey: digest(request.recycleKey ?? '') }
  return targets.map(({ name }, position) => {
    const ref = built[position] as string
    // As in `debug: main` and `release: main`.
    const variant = built.indexOf(ref) === built.lastIndexOf(ref) ? '' : name
    const key = digest(JSON.stringify([job.name, request.recycleKey, where, variant]))
    return { build: { key, keyParts, refs: [job.ref, ref], defaultBranch, places } }
  })
}
