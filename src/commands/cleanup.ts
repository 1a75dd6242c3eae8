import fs from 'node:fs'
import { worktreeIdOf } from '../backup/log/logs.js'
import { lastBackupTime, listBackups } from '../backup/backup-reflog.js'
import type { Home, Repository, Store } from '../git/repository.js'
import { handBack } from '../job/hand-back.js'
import { jobList } from '../job/job-list.js'
import type { JobStatus } from '../job/job-status.js'
import { listJobRepositories } from '../repository/job-repository.js'
import { mergeSmallPacks } from '../store/maintenance.js'
import { isStorePath } from '../store/store-folder.js'
import { messageOf } from '../system/errors.js'
import type { JobOutcome } from '../worktree/cleanup-modes.js'
import { whyUnsaved } from '../worktree/create/personal-files.js'
import { recover } from '../worktree/recover.js'
import type { Worktree } from '../worktree/registry.js'
import { cleanUpWorktree, whyItStays } from '../worktree/remove/clean-up.js'
import { cleanUpRepositories } from '../worktree/remove/job-repositories.js'
import { wouldBeLeftOut, wouldRemove } from '../worktree/remove/preview.js'
import { saveWorktree } from '../worktree/remove/save.js'
import { uploadedBackups, dropReported, noteReported } from '../worktree/reported-backups.js'
import { narrows, selectWorktrees, type WorktreeChoice } from '../worktree/select.js'
import { isOwn, isPersonal, noteBackup, type Session } from '../worktree/session.js'
import { sharedWorktrees } from '../worktree/shared-worktrees.js'
import { endLaterSteps } from './create/later-steps.js'
import type { Context, Result } from './shared/context.js'
import { eachWorktree, removedPaths, type Handling } from './shared/each-worktree.js'
import { makeRoom } from './shared/make-room.js'
import { allWorktrees, openHomes, openSources, selectionOf } from './shared/sources.js'

/** What the action's main step saved for its post step. */
export interface StepScope {
  repositories: string[]
  /** In milliseconds. */
  started: number
}

interface CleanupRequest {
  /** Undefined when it is the whole job's cleanup, and not one step's. */
  scope?: StepScope
  choice: WorktreeChoice
  outcome: JobOutcome
  /** Called before anything changes in a repository. */
  willChange: (repository: Repository) => void
  /** Called with the worktrees that are due, before the first write. */
  willCleanUp: (due: Worktree[]) => Promise<void>
}

/** One worktree's or repository's trouble does not stop the others. */
type OnFailure = (message: string) => void

const VERBS = { removed: 'Removed', recycled: 'Recycled', kept: 'Kept' }

/** Adds the backups that the step's main part and the guard made, or on the command line those of the whole job. */
async function recallBackups(session: Session, repository: Home, scope?: StepScope): Promise<void> {
  // Some file systems round times down to two seconds.
  if (scope ? lastBackupTime(repository) < scope.started - 2000 : !session.job) return
  for (const reflogEntry of (await listBackups(repository)).reverse()) {
    if (scope ? reflogEntry.step === session.step : reflogEntry.job === session.job?.key)
      noteBackup(session, { repository, reflogEntry })
  }
}

/** A full artifact also covers what other steps of the job saved from this step's worktrees, and did not upload. */
async function recallForArtifact(session: Session, home: Home, all: Worktree[]): Promise<void> {
  const own = all.filter((worktree) => isOwn(session, worktree) && worktree.owner?.step === session.step)
  const ids = new Set(own.map(({ repository, gitDir }) => worktreeIdOf(repository, gitDir)))
  const uploaded = uploadedBackups(session)
  for (const reflogEntry of (await listBackups(home)).reverse()) {
    const { job, worktreeId, id } = reflogEntry
    if (job === session.job?.key && ids.has(worktreeId) && !uploaded.has(id))
      noteBackup(session, { repository: home, reflogEntry })
  }
}

function outcomeOf(status: JobStatus | undefined): JobOutcome {
  // GitLab says `running` until `script` has ended.
  if (status === undefined || status === 'running') return 'unknown'
  return status === 'success' ? 'succeeded' : 'failed'
}

async function chooseAmong(session: Session, choice: WorktreeChoice, all: Worktree[]): Promise<Worktree[]> {
  if (!narrows(choice)) return all
  const chosen = await selectWorktrees(session, all, choice)
  for (const { path } of chosen.filter((worktree) => !isOwn(session, worktree)))
    session.log.warn(
      `${path} is left alone, as ${session.job ? 'this job' : "'create' or 'add'"} did not make it. Use 'remove'.`,
    )
  return chosen
}

async function dryRun(
  session: Session,
  { choice, outcome }: CleanupRequest,
  all: Worktree[],
): Promise<Result> {
  const removed: string[] = []
  const failures: string[] = []
  for (const worktree of await chooseAmong(session, choice, all)) {
    if (!isOwn(session, worktree)) continue
    const why = whyItStays(worktree, outcome)
    const leftOut = why ? [] : await wouldBeLeftOut(session, worktree, 'cleanup')
    const refusal = isPersonal(session, worktree) && whyUnsaved(leftOut)
    if (refusal) failures.push(`${worktree.path} would be left as it is, because ${refusal}`)
    else if (why) session.log.info(`Would keep ${worktree.path} (${why})`)
    else {
      session.log.info(wouldRemove(worktree, leftOut))
      removed.push(worktree.path)
    }
  }
  return { outputs: { removed }, failures }
}

/** Backs up each worktree that is due, and keeps, recycles or removes it as its `cleanup` says. */
async function cleanUpWorktrees(
  session: Session,
  request: CleanupRequest,
  all: Worktree[],
): Promise<Handling> {
  const { scope, choice, outcome, willChange } = request
  const isDue = (worktree: Worktree): boolean =>
    isOwn(session, worktree) && (!scope || worktree.owner?.step === session.step)
  const due = (await chooseAmong(session, choice, all)).filter(isDue)
  await request.willCleanUp(due)
  return eachWorktree({ session, willChange }, due, async (worktree) => {
    if (!isDue(worktree)) return undefined
    const cleanedUp = await cleanUpWorktree(session, worktree, { reason: 'cleanup', outcome, others: all })
    const purpose = cleanedUp.outcome === 'recycled' ? ' for a later job' : ''
    session.log.info(
      `${VERBS[cleanedUp.outcome]} ${worktree.path}${purpose}${cleanedUp.note ? ` (${cleanedUp.note})` : ''}`,
    )
    return cleanedUp
  })
}

/** Backs up the worktrees that an earlier step will clean up, and keeps that step from reporting the same backups. */
async function backUpShared(
  session: Session,
  { willChange }: CleanupRequest,
  all: Worktree[],
): Promise<Handling> {
  const saved: string[] = []
  const handling = await eachWorktree(
    { session, willChange },
    sharedWorktrees(session, all),
    async (worktree) => {
      const { backup } = await saveWorktree(session, worktree, 'cleanup')
      if (backup) saved.push(backup.reflogEntry.id)
      return undefined
    },
  )
  dropReported(session)
  noteReported(session, saved)
  return handling
}

/** Ends the job's repositories that have no worktree in use, and leaves the store fit for the next job. */
async function cleanUpStore(session: Session, store: Store, onFailure: OnFailure): Promise<void> {
  const { job, log } = session
  if (job)
    await cleanUpRepositories(session, listJobRepositories(store, job), {
      reason: 'cleanup',
      of: 'this job',
      onFailure,
    })
  await mergeSmallPacks(store).catch((error: unknown) =>
    log.detail(`Packs were not merged: ${messageOf(error)}`),
  )
  if (job?.runner) handBack([store.commonDir], log)
}

/** The stages, in order. `guarded` gives the repositories in which the guard has run, as far as they are left. */
async function runStages(
  session: Session,
  request: CleanupRequest,
  homes: Home[],
  guarded: () => Home[],
): Promise<Result> {
  const failures: string[] = []
  const onFailure: OnFailure = (message) => void failures.push(message)
  const inEach = async <T>(some: Home[], stage: (home: Home) => Promise<T>): Promise<T[]> => {
    const results: T[] = []
    for (const home of some)
      await stage(home).then(
        (result) => results.push(result),
        (error: unknown) => onFailure(messageOf(error)),
      )
    return results
  }
  const recall = (home: Home): Promise<void> => recallBackups(session, home, request.scope)

  const all = (await inEach(homes, (home) => recover(session, home, { onlyJob: session.job }))).flat()
  await inEach(homes, recall)
  if (request.scope && session.isExported)
    await inEach(homes, (home) => recallForArtifact(session, home, all))
  const { reports, failures: ofWorktrees } = await cleanUpWorktrees(session, request, all)
  await inEach(guarded(), recall)
  if (request.scope) failures.push(...(await backUpShared(session, request, all)).failures)
  for (const home of homes) if (home.kind === 'store') await cleanUpStore(session, home, onFailure)
  const kept = reports.filter(({ outcome }) => outcome === 'kept').map(({ path }) => path)
  if (session.job?.runner) handBack(kept, session.log)
  return { outputs: { removed: removedPaths(reports) }, reports, failures: [...failures, ...ofWorktrees] }
}

/** Ends one step's hold on its worktrees, or without `scope` the whole job's. */
export async function cleanup(context: Context, scope?: StepScope): Promise<Result> {
  const { session, options } = context
  const outcome = outcomeOf(context.jobStatus)
  const request: CleanupRequest = {
    scope,
    choice: selectionOf(context),
    outcome,
    willChange: (repository) => context.willChange(repository),
    willCleanUp: (due) =>
      makeRoom(context, {
        going: due.filter((worktree) => !whyItStays(worktree, outcome)).map(({ path }) => path),
        homes: due.map(({ repository }) => repository.home.commonDir),
      }),
  }
  if (options.dryRun) return dryRun(session, request, await allWorktrees(context))
  const homes = scope
    ? openHomes(context, scope.repositories)
    : (await openSources(context)).flatMap((source) => source.repository ?? [])
  for (const gone of scope?.repositories.filter((commonDir) => !fs.existsSync(commonDir)) ?? [])
    if (isStorePath(gone))
      session.log.warn(
        `The store ${gone} is gone, so this step's worktrees were not backed up. Their files stay, and the next job that uses their path backs them up.`,
      )
  const guarded = (): Home[] =>
    scope && options.guard ? openHomes(context, jobList(session.job, 'guarded').read()) : []
  // The job's other worktrees still need the credentials.
  if (narrows(selectionOf(context))) return runStages(session, request, homes, guarded)
  // The credentials go last: a backup may ask the remote which tags it has.
  return runStages(session, request, homes, guarded).finally(() => endLaterSteps(session, homes))
}
