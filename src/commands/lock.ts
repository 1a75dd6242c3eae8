import { badInput } from '../system/errors.js'
import { describeAll } from '../worktree/describe.js'
import { writeOwner } from '../worktree/owner.js'
import { setLock } from '../worktree/register.js'
import { isMain, readWorktree, type Worktree } from '../worktree/registry.js'
import { narrows, withSelected } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { selected, selectionOf } from './shared/sources.js'

async function changeLocks(
  context: Context,
  verb: string,
  reasonFor: (worktree: Worktree) => string | undefined,
): Promise<Result> {
  const { session, options, log } = context
  const { worktrees } = await selected(context, { isRequired: options.command === 'lock' })
  const main = narrows(selectionOf(context)) && worktrees.find(isMain)
  if (main)
    throw badInput('worktree', `${main.path} is the main worktree, which git cannot lock. Name a linked one.`)
  const changed: Worktree[] = []
  for (const worktree of worktrees.filter((one) => !isMain(one))) {
    await withSelected(session, worktree, (current) => {
      // From here on the lock is the user's, and outlasts the job.
      if (current.owner) writeOwner(current.ownerDir, { ...current.owner, lockedAt: undefined })
      setLock(current.ownerDir, reasonFor(current))
      changed.push(readWorktree(current.repository, current.id) as Worktree)
      log.info(`${verb} ${current.path}`)
    })
  }
  return { outputs: worktreeOutputs(await describeAll(session, changed)) }
}

export function lock(context: Context): Promise<Result> {
  return changeLocks(context, 'Locked', (worktree) => context.options.reason ?? worktree.lock ?? '')
}

export function unlock(context: Context): Promise<Result> {
  return changeLocks(context, 'Unlocked', () => undefined)
}
