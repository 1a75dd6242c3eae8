import type { Home } from '../git/repository.js'
import { listingLines } from '../report/listing.js'
import { describeAll } from '../worktree/describe.js'
import { recover } from '../worktree/recover.js'
import { readAllWorktrees, type Worktree } from '../worktree/registry.js'
import { narrows, selectWorktrees } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { eachRepository, type Covered } from './shared/each-repository.js'
import { selectionOf } from './shared/sources.js'

/** The worktrees to look at: those named, live jobs' included, or else all. `visit` gets each store or clone. */
export async function listed(
  context: Context,
  visit?: (home: Home) => Promise<void>,
): Promise<Covered & { worktrees: Worktree[] }> {
  const byHome = new Map<string, Worktree[]>()
  const covered = await eachRepository(context, async (home) => {
    const worktrees = context.options.dryRun ? readAllWorktrees(home) : await recover(context.session, home)
    await visit?.(home)
    byHome.set(home.commonDir, worktrees)
  })
  const all = [...byHome.values()].flat()
  const selection = selectionOf(context)
  const worktrees = narrows(selection)
    ? await selectWorktrees(context.session, all, { ...selection, onlyLooks: true })
    : all
  return { ...covered, worktrees }
}

export async function list(context: Context): Promise<Result> {
  const { worktrees, failures } = await listed(context)
  const infos = await describeAll(context.session, worktrees, context.options.expire)
  return { outputs: worktreeOutputs(infos), tables: [listingLines(infos)], failures }
}
