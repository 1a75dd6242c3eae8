import { describeAll } from '../worktree/describe.js'
import { selectWorktrees } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { allWorktrees } from './shared/sources.js'

export async function list(context: Context): Promise<Result> {
  const { session, options, host } = context
  const all = await allWorktrees(context)
  const shown = options.worktree
    ? await selectWorktrees(session, all, options.worktree, host.workspace, { includeLive: true })
    : all
  return { outputs: worktreeOutputs(await describeAll(session, shown, options.expire)) }
}
