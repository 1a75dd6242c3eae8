import { lastAnchoredAt, listBackups } from '../backup/anchor.js'
import type { Home, Repository } from '../git/repository.js'
import { handBack } from '../job/hand-back.js'
import { jobList } from '../job/job-list.js'
import { listJobRepositories } from '../repository/job-repository.js'
import { mergeSmallPacks } from '../store/maintenance.js'
import { messageOf } from '../system/errors.js'
import { recover } from '../worktree/recover.js'
import type { JobOutcome } from '../worktree/recycle/park.js'
import type { Worktree } from '../worktree/registry.js'
import { saveWorktree } from '../worktree/remove/destroy.js'
import { release, whyItStays } from '../worktree/remove/release.js'
import { retireRepositories } from '../worktree/remove/retire.js'
import { narrows, selectWorktrees } from '../worktree/select.js'
import { isOwn, noteBackup } from '../worktree/session.js'
import { sharedWorktrees } from '../worktree/shared-worktrees.js'
import { endLaterSteps } from './create/later-steps.js'
import type { Context, Result } from './shared/context.js'
import { eachWorktree, removedPaths } from './shared/each-worktree.js'
import { allWorktrees, openHomes, openSources, selectionOf } from './shared/sources.js'

/** What the action's main step saved for its post step. */
export interface StepScope {
  repositories: string[]
  /** In milliseconds. */
  started: number
}

const VERBS = { removed: 'Removed', recycled: 'Parked', kept: 'Kept' }

/** Adds the backups that the step's main part and the guard made, or on the command line those of the whole job. */
async function recallBackups({ session }: Context, repository: Repository, scope?: StepScope): Promise<void> {
  // Some file systems round times down to two seconds.
  if (scope ? lastAnchoredAt(repository) < scope.started - 2000 : !session.job) return
  for (const anchor of (await listBackups(repository)).reverse()) {
    if (scope ? anchor.step === session.step : anchor.job === session.job?.key)
      noteBackup(session, { repository, anchor })
  }
}

function outcomeOf({ options, host }: Context): JobOutcome {
  const status = options.jobStatus ?? host.env.CI_JOB_STATUS
  // GitLab says `running` until `script` has ended.
  return status === undefined || status === 'running'
    ? 'unknown'
    : status === 'success'
      ? 'succeeded'
      : 'failed'
}

async function chooseAmong(context: Context, all: Worktree[]): Promise<Worktree[]> {
  const { session, log } = context
  if (!narrows(selectionOf(context))) return all
  const chosen = await selectWorktrees(session, all, selectionOf(context))
  for (const { path } of chosen.filter((worktree) => !isOwn(session, worktree)))
    log.warn(
      `${path} is left alone, as ${session.job ? 'this job' : "'create' or 'add'"} did not make it. Use 'remove'.`,
    )
  return chosen
}

async function dryRun(context: Context): Promise<Result> {
  const { session, log } = context
  const removed: string[] = []
  for (const worktree of await chooseAmong(context, await allWorktrees(context))) {
    if (!isOwn(session, worktree)) continue
    const why = whyItStays(worktree, outcomeOf(context))
    log.info(why ? `Would keep ${worktree.path} (${why})` : `Would remove ${worktree.path}`)
    if (!why) removed.push(worktree.path)
  }
  return { outputs: { removed } }
}

/** Backs up the worktrees that an earlier step will clean up, and keeps that step from reporting the same backups. */
async function backUpShared(context: Context, all: Worktree[]): Promise<string[]> {
  const { session } = context
  const reported = jobList(session.job, 'reported-backups')
  const known = new Set(reported.read())
  const { failures } = await eachWorktree(context, sharedWorktrees(session, all), async (worktree) => {
    const { backup } = await saveWorktree(session, worktree, 'cleanup')
    if (backup) reported.add([backup.anchor.commit])
    return undefined
  })
  session.backups = session.backups.filter(({ anchor }) => !known.has(anchor.commit))
  return failures
}

async function releaseAll(context: Context, homes: Home[], scope?: StepScope): Promise<Result> {
  const { session, log } = context
  const failures: string[] = []
  const onFailure = (message: string): void => void failures.push(message)
  const despiteTrouble = async <T>(work: Promise<T>): Promise<T | void> =>
    work.catch((error: unknown) => onFailure(messageOf(error)))
  const all: Worktree[] = []
  for (const home of homes) {
    all.push(...((await despiteTrouble(recover(session, home, { onlyJob: session.job }))) ?? []))
  }
  // The guard may have saved something in any repository. Those are not ours to clean up.
  const guarded = scope && context.options.guard ? jobList(session.job, 'guarded').read() : []
  const isDue = (worktree: Worktree): boolean =>
    isOwn(session, worktree) && (!scope || worktree.owner?.step === session.step)
  for (const home of homes) await despiteTrouble(recallBackups(context, home, scope))
  const chosen = await chooseAmong(context, all)
  const outcome = outcomeOf(context)
  const handled = await eachWorktree(context, chosen.filter(isDue), async (worktree) => {
    if (!isDue(worktree)) return undefined
    const released = await release(session, worktree, { reason: 'cleanup', outcome, others: all })
    log.info(`${VERBS[released.outcome]} ${worktree.path}${released.note ? ` (${released.note})` : ''}`)
    return released
  })
  for (const home of openHomes(context, guarded)) await despiteTrouble(recallBackups(context, home, scope))
  if (scope) failures.push(...(await backUpShared(context, all)))
  for (const home of homes) {
    if (session.job)
      await retireRepositories(session, listJobRepositories(home, session.job), {
        reason: 'cleanup',
        of: 'this job',
        onFailure,
      })
    await mergeSmallPacks(home).catch((error: unknown) =>
      log.detail(`Packs were not merged: ${messageOf(error)}`),
    )
  }
  const kept = handled.reports.filter(({ outcome }) => outcome === 'kept').map((report) => report.path)
  if (session.job?.runner)
    handBack([...homes.filter((home) => home.isStore).map((home) => home.commonDir), ...kept], log)
  return {
    outputs: { removed: removedPaths(handled.reports) },
    reports: handled.reports,
    failures: [...failures, ...handled.failures],
  }
}

/** Ends one step's hold on its worktrees, or without `scope` the whole job's. */
export async function cleanup(context: Context, scope?: StepScope): Promise<Result> {
  if (context.options.dryRun) return dryRun(context)
  const homes = scope
    ? openHomes(context, scope.repositories)
    : (await openSources(context)).flatMap((source) => source.repository ?? [])
  // The credentials go last: a backup may ask the remote which tags it has.
  return releaseAll(context, homes, scope).finally(() => endLaterSteps(context, homes))
}
