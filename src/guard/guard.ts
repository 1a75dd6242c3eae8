import { keepingBackups } from '../backup/anchor.js'
import { passThrough, type Changes, type Ending } from '../git/pass-through.js'
import type { Repository } from '../git/repository.js'
import { openRepository } from '../repository/job-repository.js'
import { Failure, messageOf } from '../system/errors.js'
import { removeFolder } from '../system/files.js'
import type { LockRequest } from '../system/lock.js'
import type { Session } from '../worktree/session.js'
import { mapOptions } from './arguments.js'
import { isHarmless } from './harmless.js'
import { expandAlias, settingOf, split, type Watched } from './invocation.js'
import { underLocks } from './locks.js'
import { copyInput, readsMailFromInput } from './watch/mail.js'
import { guardPullSteps, takePullMark } from './pull.js'
import { KEEP_BACKUP, REFS, riskOf, takesKeepBackup } from './risks.js'
import { Watch } from './watch/watch.js'
import { guardWorktrees } from './worktrees.js'

export interface GuardContext {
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

type Run = (changes?: Changes) => Promise<Ending>

async function runWatched(
  repository: Repository,
  watched: Watched,
  session: Session,
  run: Run,
): Promise<Ending> {
  const { invocation } = watched
  let scratch: string | undefined
  try {
    const steps =
      invocation.command === 'pull'
        ? guardPullSteps(invocation, () => (scratch = repository.scratchPath()))
        : undefined
    const input = readsMailFromInput(invocation) ? (scratch = repository.scratchPath()) : undefined
    if (input) await copyInput(input)
    const watch = new Watch(repository, { ...watched, input, risk: steps ? REFS : watched.risk }, session)
    await watch.before()
    const ending = await (invocation.command === 'reflog'
      ? keepingBackups(repository, run)
      : run({ env: steps, input }))
    await watch.after()
    return ending
  } finally {
    if (scratch) removeFolder(scratch)
  }
}

/** Runs a user's git command, and where `core.backupLog` is on, records what it destroys. */
export async function guard(argv: string[], prepare: () => Promise<GuardContext>): Promise<Ending> {
  let started = false
  const runGit: Run = (changes) => {
    started = true
    return passThrough(withoutOurOption(argv), changes)
  }
  const isPullStep = takePullMark()
  const invocation = await expandAlias(split(argv))
  const { command, args } = invocation
  const setting = isHarmless(command, args) ? undefined : await settingOf(invocation)
  const needsLocks = ['fetch', 'pull', 'worktree'].includes(command)
  if (!setting || !(setting.logging || needsLocks)) return runGit()

  const context = await prepare()
  const { session } = context
  const reason = `git ${isPullStep ? 'pull' : command}`
  const repository = openRepository(setting.layout, {
    ...context.locking,
    label: `'${reason}'${session.job ? ` of ${session.job.label}` : ''}`,
  })
  let ending: Ending | undefined
  const run: Run = async (changes) =>
    (ending = await (needsLocks
      ? underLocks(repository, invocation, () => runGit(changes))
      : runGit(changes)))
  if (!setting.logging) return run()

  try {
    context.willRecord(repository.home.commonDir)
    if (command === 'worktree') return await guardWorktrees(session, repository, invocation, setting, run)
    const watched = { invocation, cwd: setting.cwd, risk: riskOf(command, args), reason }
    return await runWatched(repository, watched, session, run)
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
