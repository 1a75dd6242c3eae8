import { execute } from '../commands/index.js'
import { limitStores } from '../commands/prune/end-of-job.js'
import { Context, type Result } from '../commands/shared/context.js'
import { withDefaultStore } from '../commands/shared/default-store.js'
import { makeRoomToStart } from '../commands/shared/make-room.js'
import { currentJob } from '../job/job.js'
import type { Command } from '../options/commands.js'
import { parseOptions } from '../options/parse.js'
import { SELECTING } from '../options/spec.js'
import type { Options } from '../options/table.js'
import { porcelain } from '../report/listing.js'
import { resultLines } from '../report/run-results.js'
import { badInput, UsageError } from '../system/errors.js'
import { randomId } from '../system/fs/files.js'
import { cancelOnSignals } from '../system/process/cancellation.js'
import { nameInputsWith } from '../system/text/input-names.js'
import type { WorktreeInfo } from '../worktree/describe.js'
import { readArguments } from './arguments.js'
import { completion } from './completion.js'
import { defaultsOfGit } from './git-defaults.js'
import { commandHelp, generalHelp, GUARD_HELP, VERSION } from './help.js'
import { refuseForeignSummary, reportBackups } from './report.js'
import { namesFor, SECRET_VARIABLES } from './spelling.js'
import { Terminal } from './terminal.js'

/** An unset shell variable must not widen a command to every worktree. */
function refuseEmptySelectors(command: Command, inputs: Map<string, string>): void {
  const selects = SELECTING.some((each) => each === command)
  for (const name of selects ? ['worktree', 'ref', 'path'] : ['worktree']) {
    if (inputs.get(name)?.trim() === '')
      throw badInput(name, 'it is empty. Name a worktree, or leave the argument out.')
  }
}

function print(
  { outputs, results, tables }: Result,
  options: Options,
  log: Terminal,
  separator: '\0' | '\n',
): void {
  if (options.json || options.command === 'matrix')
    process.stdout.write(`${JSON.stringify(options.json ? outputs : outputs.matrix, undefined, 2)}\n`)
  else if (options.porcelain) process.stdout.write(porcelain(outputs.worktrees as WorktreeInfo[], separator))
  else if (tables) log.table(...tables)
  else if (results?.length && !options.quiet) log.table(resultLines(results))
}

/** Returns the exit code. */
export async function worktreeAction(argv: string[]): Promise<number> {
  if (argv[0] === 'completion') {
    process.stdout.write(await completion(argv.slice(1)))
    return 0
  }
  if (argv[0] === 'help' && (argv[1] === 'guard' || argv[1] === 'git')) {
    process.stdout.write(GUARD_HELP)
    return 0
  }
  const { env } = process
  const { command, cwd, inputs, help, version, nulTerminated } = readArguments(argv)
  if (help || version || !command) {
    const helpText = command ? commandHelp(command, inputs.has('all')) : generalHelp()
    const text = version ? `worktree-action ${VERSION}\n` : helpText
    ;(help || version ? process.stdout : process.stderr).write(text)
    return help || version ? 0 : 2
  }
  nameInputsWith(namesFor(command))
  refuseEmptySelectors(command, inputs)
  const defaults = command === 'add' ? await defaultsOfGit(cwd) : {}
  const { options: typed, warnings } = parseOptions(
    'cli',
    (name) => inputs.get(name) ?? defaults[name] ?? env[SECRET_VARIABLES[name] ?? ''],
    command,
  )
  if (nulTerminated && !typed.porcelain) throw new UsageError("-z goes with 'list --porcelain'.")
  const log = new Terminal({
    ...typed,
    dataOnStdout: typed.json || typed.porcelain || command === 'matrix',
  })
  for (const warning of warnings) log.warn(warning)
  const options = withDefaultStore(typed, env, log)

  cancelOnSignals()
  const host = { side: 'cli' as const, log, env, workspace: cwd, step: randomId() }
  await makeRoomToStart(host, () => options)
  const context = await Context.create({ ...host, job: currentJob(env, options) }, options)
  if (options.out) refuseForeignSummary(context.resolve(options.out))
  const result = await execute(context).finally(() => log.clearProgress())
  const { failures = [] } = result
  await reportBackups(context, result)
  if (command !== 'prune') await limitStores(context)
  print(result, options, log, nulTerminated ? '\0' : '\n')
  for (const failure of failures) log.error(failure)
  return failures.length > 0 ? 1 : 0
}
