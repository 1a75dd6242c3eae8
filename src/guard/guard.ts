import { passThrough, type Ending } from '../git/pass-through.js'
import { openRepository } from '../repository/job-repository.js'
import { Failure, messageOf } from '../system/errors.js'
import type { LockRequest } from '../system/lock.js'
import type { Session } from '../worktree/session.js'
import { expandAlias, settingOf, split } from './invocation.js'
import { underLocks } from './locks.js'
import { riskOf } from './risks.js'
import { isTriggered } from './triggers.js'
import { Watch } from './watch.js'
import { guardWorktrees } from './worktrees.js'

export interface GuardContext {
  session: Session
  locking: LockRequest
  /** Told of each repository in which something may be recorded. */
  willRecord(commonDir: string): void
}

function withoutOurOption(argv: string[]): string[] {
  const { globals, command, args } = split(argv)
  if (command !== 'apply' && command !== 'update-index') return argv
  const end = args.includes('--') ? args.indexOf('--') : args.length
  return [...globals, command, ...args.filter((arg, position) => arg !== '--keep-backup' || position > end)]
}

/** Runs a user's git command, and where `core.backupLog` is on, records what it destroys. */
export async function guard(argv: string[], prepare: () => Promise<GuardContext>): Promise<Ending> {
  let started = false
  const runGit = (): Promise<Ending> => {
    started = true
    return passThrough(withoutOurOption(argv))
  }
  const invocation = await expandAlias(split(argv))
  const { command, args } = invocation
  const setting = isTriggered(command, args) ? await settingOf(invocation) : undefined
  const needsLocks = ['fetch', 'pull', 'worktree'].includes(command)
  if (!setting || !(setting.logging || needsLocks)) return runGit()

  const context = await prepare()
  const { session } = context
  const repository = openRepository(setting.layout, {
    ...context.locking,
    label: `'git ${command}'${session.job ? ` of ${session.job.label}` : ''}`,
  })
  const run = needsLocks ? (): Promise<Ending> => underLocks(repository, invocation, runGit) : runGit
  if (!setting.logging) return run()

  let ending: Ending | undefined
  const remember = async (): Promise<Ending> => (ending = await run())
  try {
    context.willRecord(repository.home.commonDir)
    if (command === 'worktree')
      return await guardWorktrees(session, repository, invocation, setting, remember)
    const risk = await riskOf(invocation, setting)
    if (Object.keys(risk).length === 0) return await remember()
    const watch = new Watch(repository, setting.layout, risk, `git ${command}`, session)
    await watch.before()
    const result = await remember()
    await watch.after()
    return result
  } catch (error) {
    if (!started)
      throw new Failure(
        `'git ${command}' was not run, because its backup failed. ${messageOf(error)} To run it anyway, add '-c core.backupLog=false'.`,
      )
    if (!ending) throw error
    session.log.warn(`The log lines for 'git ${command}' were not written. ${messageOf(error)}`)
    return ending
  }
}
