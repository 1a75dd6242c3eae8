import { PendingLeg } from '../commands/results/gather/pending-leg.js'
import { withLeg } from '../commands/results/gather/sending.js'
import { execute } from '../commands/index.js'
import { limitStores } from '../commands/prune/end-of-job.js'
import { Context, type Result } from '../commands/shared/context.js'
import { allWorktrees, selectionOf } from '../commands/shared/sources.js'
import type { Outputs } from '../options/commands.js'
import { keysAffecting } from '../options/effects.js'
import type { Options } from '../options/table.js'
import type { Worktree } from '../worktree/registry.js'
import { dropReported, noteReported } from '../worktree/reported-backups.js'
import { narrows, selectWorktrees } from '../worktree/select.js'
import { isOwn } from '../worktree/session.js'
import { publish } from './publish.js'
import { startedSteps, stopIfRunning } from './started-steps.js'
import { earlierSteps, postOptions, type State } from './state.js'

/* `command: cleanup`: runs the post steps of the job's earlier steps now, each with the inputs of its own step. */

function optionsFor(state: State, own: Options): Options {
  const theirs = postOptions(state, own.jobStatus)
  const given = keysAffecting('earlier steps').filter((key) => own.given.includes(key))
  const overrides = Object.fromEntries(given.map((key) => [key, own[key]]))
  return { ...theirs, ...overrides, given, backup: theirs.backup && own.backup, lockTimeout: own.lockTimeout }
}

/** Cleans up and reports, and keeps the real post step from reporting the same backups again. */
async function cleanUpNow(context: Context, state?: State): Promise<Result> {
  const { session } = context
  const result = await execute(context, state)
  dropReported(session)
  noteReported(
    session,
    session.backups.map(({ reflogEntry }) => reflogEntry.id),
  )
  return { ...result, outputs: { ...result.outputs, ...(await publish(context, result)) } }
}

function combined(results: Result[]): Result {
  const all = (name: keyof Outputs): unknown[] => results.flatMap(({ outputs }) => outputs[name] ?? [])
  const urls = all('artifact-url') as string[]
  const ids = all('artifact-id')
  const backups = new Map((all('backups') as { id: string }[]).map((backup) => [backup.id, backup]))
  // The run's own URL stands for several artifacts, and `restore` takes that too.
  const artifact =
    urls.length > 1
      ? { 'artifact-url': urls[0]?.replace(/(\/artifacts\/|\?artifact=)[^/]*$/, '') }
      : { 'artifact-url': urls[0], 'artifact-id': ids[0] }
  return {
    outputs: { removed: all('removed'), backups: [...backups.values()], ...artifact },
    failures: results.flatMap(({ failures = [] }) => failures),
  }
}

async function cleanUpEachStep(context: Context): Promise<Result> {
  const { host, options, session } = context
  const selection = selectionOf(context)
  const all = await allWorktrees(context)
  const chosen = narrows(selection) ? await selectWorktrees(session, all, selection) : undefined
  const only = (worktrees: Worktree[] | undefined): Partial<Options> =>
    worktrees ? { worktree: worktrees.map(({ path }) => path), ref: undefined, path: undefined } : {}
  const homes = new Set(all.map(({ repository }) => repository.home.commonDir))
  const isCovered = ({ repositories }: State): boolean =>
    repositories.some((commonDir) => homes.has(commonDir))
  const steps = earlierSteps(host.job, host.step).filter(isCovered)
  const results: Result[] = []
  for (const state of steps) {
    const own = chosen?.filter(({ owner }) => owner?.step === state.step)
    if (own?.length === 0) continue
    if (state.legFolder)
      await PendingLeg.reopen(state.legFolder).collectEarly(
        (chosen ?? all).map(({ path }) => path),
        host.log,
      )
    const theirs = { ...state, side: host.side, log: host.log, env: host.env }
    results.push(
      await cleanUpNow(await Context.create(theirs, { ...optionsFor(state, options), ...only(own) }), state),
    )
  }
  // What `run:` steps made with the command line has no post step.
  const hasStep = ({ owner }: Worktree): boolean => steps.some(({ step }) => step === owner?.step)
  const rest = (chosen ?? all.filter((worktree) => isOwn(session, worktree))).filter((each) => !hasStep(each))
  if (rest.length > 0)
    results.push(
      await cleanUpNow(
        await Context.create(host, { ...options, ...only(rest), gather: false, collect: undefined }),
      ),
    )
  if (results.length === 0 && !chosen) host.log.info('This job has no worktree to clean up')
  await limitStores(context)
  context.dispose()
  return combined(results)
}

export async function cleanupStep(context: Context): Promise<Result> {
  const { host, options } = context
  // In a job that goes on, a step that is running may be one in the background.
  const ended = options.jobStatus === 'cancelled' ? startedSteps(host.job) : []
  for (const other of ended) if (other.step !== host.step) await stopIfRunning(other, host.log)
  return withLeg(context, () => cleanUpEachStep(context))
}
