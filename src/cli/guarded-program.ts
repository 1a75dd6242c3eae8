import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { isatty } from 'node:tty'
import { requireSupportedGit } from '../git/git.js'
import { endLike, runInFront } from '../git/pass-through.js'
import { gitProgram } from '../git/program.js'
import { putOnPath, writeShim } from '../guard/install.js'
import { TELLS_VARIABLE } from '../guard/invocation.js'
import { lastingFolder } from '../guard/lasting-folder.js'
import { Failure, hasCode, UsageError } from '../system/errors.js'
import { isWindows } from '../system/fs/files.js'
import { quoted } from '../system/text/text.js'
import { GUARD_HELP, VERSION } from './help.js'
import { Terminal } from './terminal.js'

/* `worktree-action guard -- <program>` */

/** A terminal sends these to the program itself, and a second Ctrl-C would cut its cleanup short. */
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT']
const OTHER_SIGNALS: NodeJS.Signals[] = isWindows
  ? ['SIGTERM', 'SIGHUP']
  : ['SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2']

/** As shells have them. */
const NOT_FOUND = 127
const NOT_EXECUTABLE = 126

function programIn(args: string[]): [program: string, ...args: string[]] {
  const [program, ...rest] = args[0] === '--' ? args.slice(1) : args
  if (!program)
    throw new UsageError(
      `'guard' needs a program to run, as in 'worktree-action guard -- bash'. See 'worktree-action guard --help'.`,
    )
  if (program === args[0] && program.startsWith('-'))
    throw new UsageError(
      `'guard' takes no flags, and ${quoted(program)} is one. Put the program first, after --.`,
    )
  return [program, ...rest]
}

function guardedEnvironment(log: Terminal): NodeJS.ProcessEnv {
  const cliEntry = fs.realpathSync(process.argv[1] ?? '')
  const content = [VERSION, process.execPath, cliEntry, gitProgram(), process.env.BASH_ENV ?? '']
  const spare = [path.join(os.homedir(), '.cache')]
  const bin = lastingFolder({ name: 'guard', content, spare }, (root) => {
    const folder = writeShim(root, cliEntry)
    fs.accessSync(path.join(folder, 'git'), fs.constants.X_OK)
    return folder
  })
  if (!bin)
    throw new Failure(
      `The guard needs a folder from which it can run a script, and neither ${os.tmpdir()} nor ${spare[0]} will do. Set TMPDIR to one.`,
    )
  const env: NodeJS.ProcessEnv = { ...process.env, [TELLS_VARIABLE]: 'true' }
  putOnPath(bin, {
    setVariable: (name, value) => void (env[name] = value),
    addToPath: (folder) => void (env.PATH = `${folder}${path.delimiter}${env.PATH}`),
  })
  if (isWindows) log.warn('On Windows the guard sees only the git commands of scripts that Git Bash runs.')
  return env
}

export async function guardedProgram(args: string[], cwd: string | undefined): Promise<void> {
  if (args[0] === '--help' || args[0] === '-h') return void process.stdout.write(GUARD_HELP)
  const [program, ...rest] = programIn(args)
  requireSupportedGit()
  const log = new Terminal({ dataOnStdout: true })
  const env = guardedEnvironment(log)
  const ignored = isatty(0) ? FROM_KEYBOARD : []
  const signals = { caught: [...FROM_KEYBOARD, ...OTHER_SIGNALS], ignored }
  try {
    endLike(await runInFront(program, rest, { env, cwd, signals }))
  } catch (error) {
    if (!hasCode(error, 'ENOENT', 'EACCES')) throw error
    const isMissing = hasCode(error, 'ENOENT')
    const asScript = /\s/.test(program)
      ? ` To run a line of shell, write: worktree-action guard -- sh -c ${quoted(program)}`
      : ''
    log.error(
      isMissing
        ? `There is no program ${quoted(program)}.${asScript}`
        : `${quoted(program)} is not a program that you may run.`,
    )
    process.exitCode = isMissing ? NOT_FOUND : NOT_EXECUTABLE
  }
}
