import path from 'node:path'
import type { LogEntry } from '../../backup/log/format.js'
import { firstShown, showDiff, showLog, type View } from '../../backup/log/show-entries.js'
import { isZero } from '../../git/objects.js'
import { operands, optionsIn, splitAtDashes } from '../../guard/git-arguments.js'
import { Failure, UsageError } from '../../system/errors.js'
import { pathFromText, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { withSlashes } from '../../system/fs/paths.js'
import { plural, quoted } from '../../system/text/text.js'
import { hasColour } from '../terminal.js'
import type { Selection } from './selection.js'

/* The `log`, `diff` and `cat` subcommands of `git backup-log`. */

/** Git's options that may have their value as the next argument. */
const TAKES_VALUE =
  /^(-[nSGOI]|--(since|after|until|before|date|max-count|diff-filter|author|word-diff-regex|src-prefix|dst-prefix))$/
const CHOOSES_FORMAT =
  /^(-s|--no-patch|--raw|--name-only|--name-status|--summary|--compact-summary|--check|--\w*stat\b)/

const MAX_HINTS = 10

interface Parts {
  options: string[]
  paths: string[]
}

export function separate(args: string[]): Parts {
  const [before, after] = splitAtDashes(args)
  const parts: Parts = { options: [], paths: [] }
  const rest = [...before]
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (!arg.startsWith('-')) parts.paths.push(arg)
    else
      parts.options.push(
        TAKES_VALUE.test(arg) ? `${arg}${arg.startsWith('--') ? '=' : ''}${rest.shift() ?? ''}` : arg,
      )
  }
  return { ...parts, paths: [...parts.paths, ...after] }
}

/** Paths in this worktree's own logs start where the user is, as they do for git. */
function prefixOf({ repository, choice, cwd }: Selection): string {
  const { workTree } = repository.layout
  return workTree && choice.worktree === undefined && choice.id !== 'gitdir'
    ? withSlashes(path.relative(workTree, cwd))
    : ''
}

/** The user's options, after `format` unless they choose one. */
export function inFormat(format: string, options: string[]): string[] {
  return options.some((option) => CHOOSES_FORMAT.test(option)) ? options : [format, ...options]
}

export function viewOf(selection: Selection, options: string[], pathspecs: string[]): View {
  const { repository, cwd, log } = selection
  const { gitDir, workTree } = repository.layout
  return {
    repository,
    place: (git) =>
      git
        .at(gitDir, workTree)
        .seeing(repository.objectsDir)
        .with(prefixOf(selection) ? { cwd } : {}),
    options: [
      ...(hasColour(process.stdout) && !/^(false|never)$/.test(repository.config.get('color.ui') ?? '')
        ? ['--color=always']
        : []),
      ...options,
    ],
    pathspecs,
    output: process.stdout,
    onMissing: (count) =>
      log.warn(`Skipped ${plural(count, 'line')} whose content is not in this repository.`),
  }
}

/** Drops lines that plain pathspecs cannot match, before git is asked about them. */
function lineFilter(selection: Selection, pathspecs: string[]): (entry: LogEntry) => boolean {
  if (pathspecs.length === 0 || pathspecs.some((spec) => /^:|[*?[\\]/.test(spec) || path.isAbsolute(spec)))
    return () => true
  const wanted = pathspecs.map((spec) =>
    toBytePath(path.posix.join(prefixOf(selection), spec)).replace(/\/$/, ''),
  )
  return (entry) =>
    wanted.some((spec) => spec === '.' || entry.path === spec || entry.path.startsWith(`${spec}/`))
}

export async function log(selection: Selection, args: string[]): Promise<number> {
  const { options, paths } = separate(args)
  const isOurs = (option: string): boolean =>
    /^(--reverse$|-n?\d+$|--(max-count|since|after|until|before)=)/.test(option)
  const count = options.map((option) => /^(?:-n?|--max-count=)(\d+)$/.exec(option)?.[1]).findLast(Boolean)
  const dates = options.filter((option) => /^--(since|after|until|before)=/.test(option))
  const limits = dates.length > 0 ? await selection.repository.git.text(['rev-parse', ...dates]) : ''
  const since = Number(/--max-age=(\d+)/.exec(limits)?.[1] ?? 0)
  const until = Number(/--min-age=(\d+)/.exec(limits)?.[1] ?? Infinity)
  const reverse = options.includes('--reverse')
  const passed = options.filter((option) => !isOurs(option))
  const view = viewOf(selection, inFormat('--patch', passed), paths)
  const matches = lineFilter(selection, paths)
  let isEmpty = true
  function* changes(newestFirst: boolean): Generator<LogEntry[]> {
    for (const change of selection.changes(selection.files(), newestFirst)) {
      isEmpty = false
      const entries = change.filter(
        (entry) => entry.changeId >= since && entry.changeId <= until && matches(entry),
      )
      if (entries.length > 0) yield entries
    }
  }
  const newest = count === undefined ? undefined : await firstShown(view, changes(true), Number(count))
  if (reverse) newest?.reverse()
  await showLog(view, newest ?? changes(!reverse))
  if (isEmpty) sayWhereElse(selection)
  return 0
}

function sayWhereElse(selection: Selection): void {
  const others = selection.otherLogs()
  const { log: terminal } = selection
  terminal.info(`This log is empty.${others.length > 0 ? ' These are not:' : ''}`)
  for (const options of others.slice(0, MAX_HINTS)) terminal.info(`  git backup-log ${options} log`)
  terminal.info("'git backup-log list' shows every backup, and 'git backup-log show latest' the newest.")
}

/** What a typed path may mean: from the current folder, from the top, or quoted as in a listing. */
export function spellingsOf(selection: Selection, file: string): BytePath[] {
  const fromHere = path.posix.join(prefixOf(selection), withSlashes(file))
  return [toBytePath(fromHere), toBytePath(file), pathFromText(file)].filter(
    (spelling) => spelling !== undefined,
  )
}

function requireChange(selection: Selection, id: string | undefined): LogEntry[] {
  const change = selection.change(id)
  if (change.length === 0)
    throw new Failure(
      `There is no change ${id} in the ${selection.choice.path ?? selection.choice.id ?? 'worktree'} log. Try another --id.`,
    )
  return change
}

export function diff(selection: Selection, args: string[]): Promise<number> {
  const { options, paths } = separate(args)
  return showDiff(viewOf(selection, options, paths.slice(1)), requireChange(selection, paths[0]))
}

export async function cat(selection: Selection, args: string[]): Promise<number> {
  const flags = optionsIn(args)
  const [id, file, extra] = operands(args)
  if (!file || extra || flags.some((flag) => flag !== '--before' && flag !== '--hash'))
    throw new UsageError('Usage: git backup-log cat [--before] [--hash] <change-id> <path>')
  const change = requireChange(selection, id)
  const entries = spellingsOf(selection, file)
    .map((spelling) => change.filter((entry) => entry.path === spelling))
    .find((found) => found.length > 0)
  if (!entries)
    throw new Failure(
      `Change ${id} does not touch ${quoted(file)}. 'git backup-log diff --stat ${id}' lists its files.`,
    )
  const before = flags.includes('--before')
  const oid = (before ? entries[0]?.oldOid : entries.at(-1)?.newOid) ?? ''
  if (flags.includes('--hash')) process.stdout.write(`${oid}\n`)
  else if (isZero(oid))
    throw new Failure(
      before
        ? `Change ${id} created ${quoted(file)}. Leave out --before.`
        : `Change ${id} deleted ${quoted(file)}. Add --before.`,
    )
  else await selection.repository.home.git.pipe(['cat-file', 'blob', oid], process.stdout)
  return 0
}
