import { describeLeftOut } from '../backup/manifest.js'
import { isJobRepository, jobHolding } from '../repository/job-repository.js'
import { Failure } from '../system/errors.js'
import { mapInParallel, worktreesAtOnce } from '../system/process/concurrency.js'
import { aboutInput, advise, mention } from '../system/text/input-names.js'
import { capitalized, quoted } from '../system/text/text.js'
import { isInView } from '../worktree/owner.js'
import {
  describeLock,
  INITIALIZING,
  isMain,
  presenceOf,
  readWorktrees,
  type Worktree,
} from '../worktree/registry.js'
import { cleanUpRepositories, hasOnlyGivenRefs } from '../worktree/remove/job-repositories.js'
import { dirtyFiles, wouldBeLeftOut, wouldRemove } from '../worktree/remove/preview.js'
import { removeWorktree } from '../worktree/remove/remove-worktree.js'
import { narrows } from '../worktree/select.js'
import type { Context, Result } from './shared/context.js'
import { eachWorktree, removedPaths } from './shared/each-worktree.js'
import { selected, selectionOf } from './shared/sources.js'

/** It says what a forced removal would not save, while that can still be helped. */
async function whyDirty({ session }: Context, worktree: Worktree): Promise<string | undefined> {
  if ((await dirtyFiles(worktree)).length === 0) return undefined
  const leftOut = await wouldBeLeftOut(session, worktree, 'remove')
  const caveat =
    leftOut.length > 0
      ? ` The backup would leave out ${describeLeftOut(leftOut)}: see ${mention('backup-include')} and ${mention('backup-max-size')}.`
      : ''
  return `has changed or untracked files. ${capitalized(advise('force', 'true'))} to back them up and remove it.${caveat}`
}

async function checkRemovable(context: Context, worktree: Worktree): Promise<void> {
  const { options } = context
  const presence = presenceOf(worktree)
  const isLocked = worktree.lock !== undefined && !(worktree.lock === INITIALIZING && presence === 'missing')
  const mayBeElsewhere = presence === 'missing' && worktree.owner && !isInView(worktree.owner, worktree.path)
  const problem =
    (isMain(worktree) && 'is the main worktree, which is never removed.') ||
    (presence === 'unproven' &&
      "may no longer be this worktree, because its folder was replaced. It is left alone. Run 'repair', or move it away.") ||
    (isLocked &&
      options.force !== 'locked' &&
      `is ${describeLock(worktree)}. Unlock it, or ${advise('force', 'locked')}.`) ||
    (options.force === 'false' &&
      mayBeElsewhere &&
      `is not here, but may exist in another container. ${capitalized(advise('force', 'true'))} to make the repository forget it.`) ||
    (options.force === 'false' && (await whyDirty(context, worktree)))
  if (problem) throw new Failure(aboutInput('worktree', `${quoted(worktree.path)} ${problem}`))
}

/** A job's repository goes with its last worktree. It waits for the job's end only if later steps could miss a ref of it. */
async function cleanUpEmptied(
  { session }: Context,
  removed: Worktree[],
  onFailure: (message: string) => void,
): Promise<void> {
  for (const repository of new Set(removed.map((worktree) => worktree.repository).filter(isJobRepository))) {
    if (readWorktrees(repository).length > 0 && jobHolding(repository.entry, session.job) === 'mine') continue
    const of = (await hasOnlyGivenRefs(repository)) ? 'this job' : 'ended jobs'
    await cleanUpRepositories(session, [repository], { reason: 'remove', of, onFailure })
  }
}

export async function remove(context: Context): Promise<Result> {
  const { session, options, log } = context
  const isNamed = narrows(selectionOf(context))
  if (!isNamed && !session.job) {
    log.warn('No worktree was selected: outside a CI job, name the ones to remove.')
    return { outputs: { removed: [] } }
  }
  const found = await selected(context)
  const worktrees = found.worktrees.filter((worktree) => isNamed || !isMain(worktree))
  await mapInParallel(worktrees, worktreesAtOnce, (worktree) => checkRemovable(context, worktree))
  if (options.dryRun) {
    for (const worktree of worktrees)
      log.info(wouldRemove(worktree, await wouldBeLeftOut(session, worktree, 'remove')))
    return { outputs: { removed: worktrees.map(({ path }) => path) } }
  }
  const { reports, failures } = await eachWorktree(context, worktrees, async (worktree) => {
    if (worktree.lock !== undefined) await checkRemovable(context, worktree)
    const removal = await removeWorktree(session, worktree, 'remove', { others: found.all })
    log.info(`Removed ${worktree.path}`)
    return { ...removal, outcome: 'removed' }
  })
  await cleanUpEmptied(context, worktrees, (message) => failures.push(message))
  return { outputs: { removed: removedPaths(reports) }, reports, failures }
}
