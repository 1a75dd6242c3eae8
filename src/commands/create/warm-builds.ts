import path from 'node:path'
import { buildIdentity } from '../../job/build-identity.js'
import { jobSource } from '../../job/ci.js'
import type { Resolved } from '../../remote/resolve.js'
import { digest } from '../../system/files.js'
import { isAtOrInside } from '../../system/paths.js'
import type { BuildRequest } from '../../worktree/recycle/build-start.js'
import type { Context } from '../shared/context.js'
import type { Plan } from './plan.js'

/* Whose build output each of a step's worktrees may get, and whose it leaves. */

/** A commit without a ref counts as its pull request's. Anywhere else, it could be anyone's. */
function builtRef({ host, options }: Context, run: string, resolved: Resolved): string {
  if (resolved.fromEvent || resolved.commit === jobSource(host, options).trigger?.commit) return run
  return resolved.fullRef ?? (run.startsWith('refs/pull/') ? run : resolved.commit)
}

/** The workspace, and the paths as they were typed: a tool may record one that passes through a link. */
function placesAround(context: Context): string[] {
  const { host, options } = context
  const typedWorkspace = (host.side === 'action' ? host.env.GITHUB_WORKSPACE : host.env.PWD) ?? host.workspace
  return [...new Set([host.workspace, typedWorkspace, context.resolve(options.path ?? options.root ?? '.')])]
}

/** Tells the checkouts of one job apart, in the same way on each runner. */
function pathInWorkspace(context: Context): string {
  const { host, options } = context
  const folder = context.resolve(options.path ?? options.root ?? '.')
  return isAtOrInside(folder, host.workspace) ? path.relative(host.workspace, folder) : path.basename(folder)
}

/** One for each target, or none if the step does not ask for warm builds. */
export async function buildRequests(context: Context, targets: Plan['targets']): Promise<BuildRequest[]> {
  const { options, host } = context
  if (options.cleanup !== 'recycle' || options.clean || !options.checkout) return []
  const job = buildIdentity(host.env)
  if (!job) return targets.map(() => ({}))
  const remote = targets.find(({ resolved }) => resolved?.remote)?.resolved?.remote
  const defaultBranch = job.defaultBranch ?? (await remote?.list(true))?.defaultBranch
  const built = targets.map(({ name, resolved }) => (resolved ? builtRef(context, job.ref, resolved) : name))
  const [places, where] = [placesAround(context), pathInWorkspace(context)]
  return targets.map(({ name }, position) => {
    const ref = built[position] as string
    // As in `debug: main` and `release: main`.
    const variant = built.indexOf(ref) === built.lastIndexOf(ref) ? '' : name
    const key = digest(JSON.stringify([job.name, options.recycleKey, where, variant]))
    return { build: { key, refs: [job.ref, ref], defaultBranch, places } }
  })
}
