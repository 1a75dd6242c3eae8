import { requireSupportedGit } from '../git/git.js'
import type { Command } from '../options/commands.js'
import type { Options } from '../options/table.js'
import { badInput } from '../system/errors.js'
import { cancellation } from '../system/process/cancellation.js'
import { mention } from '../system/text/input-names.js'
import type { WorktreeInfo } from '../worktree/describe.js'
import { checkRelativePaths } from '../worktree/links.js'
import { worktreeAt } from '../worktree/registry.js'
import { backup } from './backup.js'
import { cleanup, type StepScope } from './cleanup.js'
import { checkComparing } from './results/compare/baseline.js'
import { removeEarlierResults } from './results/compare/test-files.js'
import { create } from './create/create.js'
import { checkOutArchive, hasNoGit } from './create/without-git.js'
import { gather } from './results/gather/gather.js'
import { withLeg } from './results/gather/sending.js'
import { list } from './list.js'
import { lock, unlock } from './lock.js'
import { matrix } from './results/matrix.js'
import { move } from './move.js'
import { prune } from './prune/prune.js'
import { remove } from './remove.js'
import { repair } from './repair.js'
import { restore } from './restore/restore.js'
import { checkScript, run, runScripts } from './results/run/run.js'
import type { Context, Result } from './shared/context.js'
import { withRoom } from './shared/make-room.js'
import { withRepair } from './shared/with-repair.js'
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
  gather,
  backup,
  restore,
  cleanup,
}

/** What `junit` and `script` do in the worktrees that `create` has just made. */
async function afterCreate(context: Context, created: Result): Promise<Result> {
  const { script, junit } = context.options
  if (script === undefined && !junit) return created
  const added = (created.outputs.worktrees as WorktreeInfo[]).flatMap(
    (each) => worktreeAt(each.path, context.locking) ?? [],
  )
  if (junit && context.session.job) for (const worktree of added) await removeEarlierResults(worktree, junit)
  if (script === undefined) return created
  const ran = await runScripts(context, added, created.baseline)
  return { ...ran, outputs: { ...created.outputs, ...ran.outputs } }
}

/** Refuses a choice among submodules or LFS files when none would be checked out. */
function checkChoices({ submodules, submodulePaths, lfs, lfsInclude, lfsExclude }: Options): void {
  if (submodulePaths && submodules === 'false')
    throw badInput('submodule-paths', `it chooses among submodules. Add ${mention('submodules', 'true')}.`)
  if ((lfsInclude || lfsExclude) && !lfs)
    throw badInput(
      lfsInclude ? 'lfs-include' : 'lfs-exclude',
      `it chooses among LFS files. Add ${mention('lfs', 'true')}.`,
    )
}

async function perform(context: Context, scope?: StepScope): Promise<Result> {
  const handler = HANDLERS[context.options.command]
  checkChoices(context.options)
  checkComparing(context.options)
  if (!scope && context.host.asCheckout && hasNoGit()) return checkOutArchive(context)
  if (!scope && handler !== gather) requireSupportedGit()
  checkRelativePaths(context.options.relativePaths)
  if (handler === create && context.options.script !== undefined) checkScript(context)
  const work = (): Promise<Result> => (scope ? cleanup(context, scope) : handler(context))
  const result = await withRoom(context, () => withRepair(context, work))
  return handler === create ? afterCreate(context, result) : result
}

/** Runs the command that the options name. With `scope`, it ends that step instead. */
export async function execute(context: Context, scope?: StepScope): Promise<Result> {
  try {
    const result = await withLeg(context, () => perform(context, scope))
    // Scripts that a signal stopped still have results, which `gather` gets.
    if (result.results) cancellation.throwIfAborted()
    const backups = context.session.backups.map(({ reflogEntry: { id, name, changeId, files } }) => ({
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
