import { badInput } from '../system/errors.js'
import { saveWorktree } from '../worktree/remove/save.js'
import type { Context, Result } from './shared/context.js'
import { eachWorktree } from './shared/each-worktree.js'
import { selected } from './shared/sources.js'

export async function backup(context: Context): Promise<Result> {
  const { session, options, log } = context
  if (!options.backup)
    throw badInput('backup', "it is false, so the 'backup' command would do nothing. Leave it out.")
  const handled = await eachWorktree(
    context,
    (await selected(context, { isRequired: true })).worktrees,
    async (worktree) => {
      const saved = await saveWorktree(session, worktree, 'backup')
      if (!saved.backup) log.info(`${worktree.name} has nothing to back up`)
      return { ...saved, outcome: 'kept' }
    },
  )
  return { outputs: {}, ...handled }
}
