import { describeAll } from '../worktree/describe.js'
import type { Worktree } from '../worktree/registry.js'
import { narrows, selectWorktrees } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { allWorktrees, selectionOf } from './shared/sources.js'

/** The worktrees to look at: those named, live jobs' included, or else all. */
export async function listed(context: Context): Promise<Worktree[]> {
  const [all, selection] = [await allWorktrees(context), selectionOf(context)]
  return narrows(selection) ? selectWorktrees(context.session, all, { ...selection, onlyLooks: true }) : all
}

export async function list(context: Context): Promise<Result> {
  const { session, options } = context
  return { outputs: worktreeOutputs(await describeAll(session, await listed(context), options.expire)) }
}
