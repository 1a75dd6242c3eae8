import fs from 'node:fs'
import path from 'node:path'
import { LOG_IDS } from '../../backup/log/logs.js'
import { requireSupportedGit } from '../../git/git.js'
import { splitAtDashes } from '../../guard/git-arguments.js'
import { settingOf } from '../../guard/invocation.js'
import { choice as oneOf, Problem } from '../../options/values.js'
import { openRepository } from '../../repository/job-repository.js'
import { UsageError } from '../../system/errors.js'
import { realPath } from '../../system/fs/paths.js'
import { cancelOnSignals } from '../../system/process/cancellation.js'
import { quoted, suggestion } from '../../system/text/text.js'
import { changeFolder } from '../arguments.js'
import { plainContext } from '../guarded-git.js'
import { VERSION } from '../help.js'
import { Terminal } from '../terminal.js'
import { list, prune, update } from './manage.js'
import { Selection, type Choice } from './selection.js'
import { showBackup } from './show-backup.js'
import { cat, diff, log } from './show.js'

export const BACKUP_LOG_HELP = `Usage: git backup-log [-C <folder>] [--id=<id> | --path=<file>] [--worktree=<name>] <command>

Commands:
  list [--json]                               Every backup, newest first
  show [<diff-options>] <backup> [<path>]     The work that a backup saved, as a patch, or one file
                                              of it. <backup> is an id from the list, or 'latest'
  log [<options>] [[--] <path>...]            Each change with its patch, newest first. Takes --since,
                                              --until, --reverse, -n, --date and git's diff options
  cat [--before] [--hash] <change-id> <path>  A file as it was after the change, or before it
  diff [<diff-options>] <change-id>           One change's patch
  prune [--expire=<time>]                     Drop old (default: 90 days) and invalid lines, and free
                                              their content. With no log chosen, in every log
  update <path> <old-hash> <new-hash>         Add a change

Choosing a log:
  --id=<id>          worktree (the default), index or gitdir
  --path=<file>      A log file
  --worktree=<name>  Other worktrees' logs, live or removed, by name, path, ref or glob

Examples:
  git backup-log list
  git backup-log show latest src/app.c > src/app.c
  git backup-log --worktree=main log --stat
  git backup-log cat --before 1766198400 src/app.c > src/app.c
  git backup-log --id=index log --since=yesterday -- src
`

export const SUBCOMMANDS = ['list', 'show', 'log', 'cat', 'diff', 'prune', 'update']

/** Takes our own options out of the arguments, wherever they stand before `--`. */
export function readChoice(argv: string[]): { choice: Choice; cwd: string; rest: string[] } {
  const choice: Choice = {}
  const rest: string[] = []
  const words = [...splitAtDashes(argv)[0]]
  const literal = argv.slice(words.length)
  let cwd = realPath('.')
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, name, attached] = /^--(id|path|worktree)(?:=(.*))?$/s.exec(word) ?? []
    if (word === '-C' && rest.length === 0) cwd = changeFolder(cwd, words.shift())
    else if (!name) rest.push(word)
    else {
      const value = attached ?? words.shift()
      if (!value) throw new UsageError(`--${name} needs a value.`)
      try {
        Object.assign(choice, { [name]: name === 'id' ? oneOf(LOG_IDS)(value) : value })
      } catch (error) {
        throw error instanceof Problem ? new UsageError(`--id: ${error.message}`) : error
      }
    }
  }
  if (choice.path && (choice.id || choice.worktree))
    throw new UsageError('--path names the log by itself. Leave out --id and --worktree.')
  return { choice, cwd, rest: [...rest, ...literal] }
}

const terminal = new Terminal({ dataOnStdout: true })

export async function openSelection(choice: Choice, cwd: string, command: string): Promise<Selection> {
  const setting = await settingOf({ globals: ['-C', cwd], command, args: [] })
  if (!setting)
    throw new UsageError(
      `${cwd} is not in a git repository, or git distrusts its owner. Run this in one, or add -C.`,
    )
  const { locking } = await plainContext(terminal, cwd)
  const repository = openRepository(setting.layout, { ...locking, label: `'git backup-log ${command}'` })
  return Selection.of(repository, choice, cwd, terminal)
}

/** Returns the exit code. */
export async function backupLog(argv: string[]): Promise<number> {
  const { choice, cwd, rest } = readChoice(argv)
  const [command, ...args] = rest
  const wantsHelp = command === 'help' || rest.slice(0, 2).some((word) => word === '-h' || word === '--help')
  if (!command || wantsHelp || command === '--version') {
    ;(command ? process.stdout : process.stderr).write(
      command === '--version' ? `git-backup-log ${VERSION}\n` : BACKUP_LOG_HELP,
    )
    return command ? 0 : 2
  }
  if (!SUBCOMMANDS.includes(command))
    throw new UsageError(
      `${quoted(command)} is not a command.${suggestion(command, SUBCOMMANDS)} See 'git backup-log -h'.`,
    )
  if (choice.path && command !== 'update' && !fs.existsSync(path.resolve(cwd, choice.path)))
    throw new UsageError(`--path: there is no file ${quoted(choice.path)}.`)

  cancelOnSignals()
  requireSupportedGit()
  const selection = await openSelection(choice, cwd, command)
  if (command === 'list') return list(selection, args, terminal)
  if (command === 'update') return update(selection, args, (await plainContext(terminal, cwd)).session.origin)
  return { show: showBackup, log, cat, diff, prune }[command as 'show' | 'log' | 'cat' | 'diff' | 'prune'](
    selection,
    args,
  )
}
