import { describeAll } from '../worktree/describe.js'
import type { Worktree } from '../worktree/registry.js'
import { selectWorktrees } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { allWorktrees } from './shared/sources.js'

/** The worktrees to look at: those named, live jobs' included, or else all. */
export async function listed(context: Context): Promise<Worktree[]> {
  const { session, options, host } = context
  const all = await allWorktrees(context)
  return options.worktree
    ? selectWorktrees(session, all, options.worktree, host.workspace, { includeLive: true })
    : all
}

export async function list(context: Context): Promise<Result> {
  const { session, options } = context
  return { outputs: worktreeOutputs(await describeAll(session, await listed(context), options.expire)) }
}
