import { Context } from '../commands/shared/context.js'
import { endLike } from '../git/pass-through.js'
import { guard, type GuardContext } from '../guard/guard.js'
import type { GuardSettings } from '../guard/install.js'
import { SETTINGS_VARIABLE, TELLS_VARIABLE } from '../guard/invocation.js'
import type { Reader } from '../guard/loss.js'
import { jobList } from '../job/job-list.js'
import { currentJob } from '../job/job.js'
import { parseOptions } from '../options/parse.js'
import { restoreIn } from '../report/way-back.js'
import { randomId, readJson } from '../system/fs/files.js'
import { shellWord } from '../system/fs/paths.js'
import { plural, shortId } from '../system/text/text.js'
import { Terminal } from './terminal.js'

/** The context for a command that has no flags of ours: default options, or those that `guard: true` left. */
export async function plainContext(log: Terminal, workspace: string): Promise<Context> {
  const { env } = process
  const settings = env[SETTINGS_VARIABLE]
    ? (readJson(env[SETTINGS_VARIABLE]) as GuardSettings | undefined)
    : undefined
  const { options } = parseOptions(
    'cli',
    (name) => (name === 'token' ? env.WORKTREE_ACTION_TOKEN : undefined),
    'backup',
  )
  // Laptops set CI too, so only a known job has its secrets left out of the guard's backups.
  return Context.create(
    {
      side: 'cli',
      log,
      env: { ...env, CI: undefined },
      workspace,
      job: currentJob(env),
      step: settings?.step ?? randomId(),
    },
    { ...options, ...settings?.options },
  )
}

/** A script that reads git's standard error gets only git's words, unless it was started by `guard`. */
function readerIfAny(): Reader | undefined {
  if (!process.stderr.isTTY && !process.env[TELLS_VARIABLE]) return undefined
  const log = new Terminal({ dataOnStdout: true })
  return {
    onLoss: ({ backup, what, folder, destination }) =>
      log.info(`The guard saved ${what}. To get it back: ${restoreIn(folder, backup.id, destination)}`),
    onDroppedCommits: ({ count, tip, folder }) =>
      log.info(
        `The reset left work on no branch: ${plural(count, 'commit')}. To get it back: git -C ${shellWord(folder)} merge --no-edit ${shortId(tip)}`,
      ),
  }
}

/** `worktree-action git <args>`. Only git may write to standard output. */
export async function guardedGit(argv: string[]): Promise<void> {
  const prepare = async (): Promise<GuardContext> => {
    const { session, locking } = await plainContext(
      new Terminal({ quiet: true, dataOnStdout: true }),
      process.cwd(),
    )
    return {
      session,
      locking,
      reader: readerIfAny(),
      willRecord: (commonDir) => jobList(session.job, 'guarded').add([commonDir]),
    }
  }
  endLike(await guard(argv, prepare))
}
