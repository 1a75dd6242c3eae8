import { announceInnerRepository } from '../backup/inner-backups.js'
import { passThrough, type Ending } from '../git/pass-through.js'
import { openRepository } from '../repository/job-repository.js'
import { Failure, messageOf } from '../system/errors.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import type { Session } from '../worktree/session.js'
import { mapOptions } from './git-arguments.js'
import { isHarmless } from './harmless.js'
import { hasHooks } from './hooks.js'
import { expandAlias, settingOf, split, type Invocation, type Setting } from './invocation.js'
import { underLocks } from './locks.js'
import type { Listener } from './loss.js'
import { KEEP_BACKUP, riskOf, takesKeepBackup, type Risk } from './risks.js'
import { runStep, runWatched, type Run } from './run-watched.js'
import { guardStepsAlone, wholeCommandOf, type WholeCommand } from './steps/steps.js'
import { guardWorktrees } from './worktrees.js'

export interface GuardContext extends Listener {
  session: Session
  locking: LockRequest
  /** Told of each repository in which something may be recorded. */
  willRecord(commonDir: string): void
}

function withoutOurOption(argv: string[]): string[] {
  const { globals, command, args } = split(argv)
  if (!takesKeepBackup(command)) return argv
  return [...globals, command, ...mapOptions(args, (arg) => (arg === KEEP_BACKUP ? [] : arg))]
}

/** A command that needs our locks or a watch, and where it runs. */
interface Plan {
  invocation: Invocation
  setting: Setting
  /** The command that this one is a step of. */
  whole?: WholeCommand
  /** Undefined if it is not watched. */
  risk?: Risk
  needsLocks: boolean
}

/** Runs a user's git command, and records what it destroys, unless `core.backupLog` is false. */
export async function guard(argv: string[], prepare: () => Promise<GuardContext>): Promise<Ending> {
  const runGit: Run = (changes) => passThrough(withoutOurOption(argv), changes)
  const invocation = await expandAlias(split(argv))
  const { command, args } = invocation
  const runsHooks = await hasHooks(invocation)
  if (!runsHooks && isHarmless(command, args)) return runGit()
  const setting = await settingOf(invocation)
  if (!setting) return runGit({ env: await guardStepsAlone(invocation) })
  const risk = riskOf(command, args, runsHooks)
  const whole = wholeCommandOf(invocation, setting.layout)
  const isWatched = whole ? whole.hasGuessed && risk.files : setting.logging
  const needsLocks = !whole && ['fetch', 'pull', 'worktree'].includes(command)
  if (!isWatched && !needsLocks) return runGit({ env: whole?.env })
  return runGuarded(
    { invocation, setting, whole, risk: isWatched ? risk : undefined, needsLocks },
    await prepare(),
    runGit,
  )
}

async function runGuarded(plan: Plan, context: GuardContext, runGit: Run): Promise<Ending> {
  const { invocation, setting, whole, risk, needsLocks } = plan
  const { session } = context
  const listening = { ...session, reader: context.reader }
  const reason = whole?.reason ?? `git ${invocation.command}`
  const repository = openRepository((whole ?? setting).layout, {
    ...context.locking,
    label: `'${reason}'${session.job ? ` of ${session.job.label}` : ''}`,
  })
  let started = false
  let ending: Ending | undefined
  const run: Run = async (changes) => {
    const start = (): Promise<Ending> => {
      started = true
      return runGit(changes)
    }
    return (ending = await (needsLocks ? underLocks(repository, invocation, start) : start()))
  }
  if (!risk) return run()

  try {
    const watched = { invocation, cwd: setting.cwd, risk, reason }
    if (whole) return await runStep(repository, watched, whole, listening, run)
    context.willRecord(repository.home.commonDir)
    // Outside CI, only linked worktrees are ever removed.
    announceInnerRepository(
      setting.layout,
      (outer) => Boolean(session.job) || outer.gitDir !== outer.commonDir,
    )
    if (invocation.command === 'worktree')
      return await guardWorktrees(listening, repository, invocation, setting, run)
    return await runWatched(repository, watched, listening, run)
  } catch (error) {
    if (!started)
      throw new Failure(
        `'${reason}' was not run, because its backup failed. ${messageOf(error)} To run it anyway, add '-c core.backupLog=false'.`,
      )
    if (!ending) throw error
    session.log.warn(`The log lines for '${reason}' were not written. ${messageOf(error)}`)
    return ending
  }
}
