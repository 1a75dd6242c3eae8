import { requireSupportedGit } from '../git/git.js'
import type { Command } from '../options/commands.js'
import { checkRelativePaths } from '../worktree/links.js'
import { backup } from './backup.js'
import { cleanup, type StepScope } from './cleanup.js'
import { create } from './create/create.js'
import { list } from './list.js'
import { lock, unlock } from './lock.js'
import { matrix } from './matrix.js'
import { move } from './move.js'
import { prune } from './prune.js'
import { remove } from './remove.js'
import { repair } from './repair.js'
import { restore } from './restore/restore.js'
import { run } from './run/run.js'
import type { Context, Result } from './shared/context.js'
import { withHealing } from './shared/healing.js'
import { status } from './status.js'

const HANDLERS: Record<Command, (context: Context) => Promise<Result>> = {
  create,
  add: create,
  list,
  status,
  lock,
  unlock,
  move,
  remove,
  prune,
  repair,
  run,
  matrix,
  backup,
  restore,
  cleanup,
}

/** Runs the command that the options name. With `scope`, it ends that step instead. */
export async function execute(context: Context, scope?: StepScope): Promise<Result> {
  try {
    const handler = HANDLERS[context.options.command]
    // `create` checks while it waits for the remote.
    if (!scope && handler !== create) requireSupportedGit()
    checkRelativePaths(context.options.relativePaths)
    const result = await withHealing(context, () => (scope ? cleanup(context, scope) : handler(context)))
    const backups = context.session.backups.map(({ anchor: { id, name, changeId, files } }) => ({
      id,
      name,
      changeId,
      files,
    }))
    return { ...result, outputs: { ...result.outputs, backups } }
  } finally {
    context.dispose()
  }
}
