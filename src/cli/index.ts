import { Cancelled, errorCode, explain, Failure, UsageError } from '../system/errors.js'
import { exitWhenFlushed } from '../system/process/exit.js'
import { changeFolder } from './arguments.js'
import { backupLog } from './backup-log/main.js'
import { guardedGit } from './guarded-git.js'
import { guardedProgram } from './guarded-program.js'
import { Terminal } from './terminal.js'
import { worktreeAction } from './worktree-action.js'

/** Git's exit code for a fatal error, so that scripts cannot take the guard's for an answer. */
const GIT_FATAL = 128

function reportFailure(error: unknown): number {
  if (errorCode(error) === 'EPIPE') return 0
  if (error instanceof Failure || errorCode(error)) new Terminal().error(explain(error))
  else console.error(explain(error))
  if (error instanceof Cancelled) return error.signal === 'SIGINT' ? 130 : 143
  return error instanceof UsageError ? 2 : 1
}

export async function main(program: 'worktree-action' | 'git-backup-log', argv: string[]): Promise<void> {
  // A reader such as `head` may close the pipe early. Work under way must still finish.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)
  const commandAt = argv[0] === '-C' ? 2 : 0
  if (program === 'worktree-action' && argv[commandAt] === 'guard') {
    try {
      return await guardedProgram(
        argv.slice(commandAt + 1),
        commandAt ? changeFolder('.', argv[1]) : undefined,
      )
    } catch (error) {
      process.exitCode = reportFailure(error)
      return
    }
  }
  if (program === 'worktree-action' && argv[commandAt] === 'git') {
    return guardedGit(argv.toSpliced(commandAt, 1)).catch((error: unknown) => {
      reportFailure(error)
      process.exitCode = GIT_FATAL
    })
  }
  process.exitCode = await (program === 'worktree-action' ? worktreeAction : backupLog)(argv).catch(
    reportFailure,
  )
  await exitWhenFlushed()
}
