import path from 'node:path'
import { Git } from '../git/git.js'
import { commonDirOf, type Layout } from '../git/layout.js'
import { realPath } from '../system/paths.js'
import { isGuardedJob } from './install.js'
import { GLOBAL_OPTIONS_WITH_VALUE, TRIGGERS } from './triggers.js'

const MAX_ALIAS_DEPTH = 8

/** A user's git command line, taken apart. */
export interface Invocation {
  /** Git's own options, before the command. */
  globals: string[]
  command: string
  args: string[]
}

export function split(argv: string[]): Invocation {
  let position = 0
  while (argv[position]?.startsWith('-'))
    position += GLOBAL_OPTIONS_WITH_VALUE.includes(argv[position] ?? '') ? 2 : 1
  return { globals: argv.slice(0, position), command: argv[position] ?? '', args: argv.slice(position + 1) }
}

/** Asks git as the user's command would see things: with their options and their GIT_DIR. */
export function ask({ globals }: Invocation, args: string[]): Promise<string> {
  const { GIT_DIR, GIT_WORK_TREE, GIT_COMMON_DIR, GIT_INDEX_FILE } = process.env
  return new Git({ env: { GIT_DIR, GIT_WORK_TREE, GIT_COMMON_DIR, GIT_INDEX_FILE } }).text(
    [...globals, ...args],
    { accept: [1, 128, 129] },
  )
}

/** What an alias stands for. Shell aliases run their own git, which the guard does not see. */
export async function expandAlias(invocation: Invocation): Promise<Invocation> {
  let current = invocation
  for (
    let depth = 0;
    depth < MAX_ALIAS_DEPTH && current.command && !Object.hasOwn(TRIGGERS, current.command);
    depth++
  ) {
    const alias = await ask(current, ['config', '--get', `alias.${current.command}`])
    if (!alias || alias.startsWith('!')) break
    const words = (alias.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) =>
      word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
    )
    current = split([...current.globals, ...words, ...current.args])
  }
  return current
}

export interface Setting {
  layout: Layout
  /** Where the command's relative paths start. */
  cwd: string
  logging: boolean
}

/** Undefined outside a repository. */
export async function settingOf(invocation: Invocation): Promise<Setting | undefined> {
  const [gitDir, workTree, logging] = await Promise.all([
    ask(invocation, ['rev-parse', '--absolute-git-dir']),
    ask(invocation, ['rev-parse', '--show-toplevel']),
    ask(invocation, ['config', '--type=bool', '--get', 'core.backupLog']),
  ])
  if (!path.isAbsolute(gitDir)) return undefined
  const { globals } = invocation
  const cwd = realPath(path.resolve(...globals.filter((_, position) => globals[position - 1] === '-C')))
  const layout = {
    gitDir: realPath(gitDir),
    commonDir: commonDirOf(realPath(gitDir)),
    workTree: workTree ? realPath(workTree) : undefined,
  }
  return { layout, cwd, logging: logging === 'true' || (logging === '' && isGuardedJob()) }
}

/** The arguments that are not options. Some are options' values, which does no harm where they are only tried. */
export function operands(args: string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length
  return [...args.slice(0, end).filter((arg) => arg === '-' || !arg.startsWith('-')), ...args.slice(end + 1)]
}

/** True for `-f`, also within `-qf`, or for a long option that starts like `long`. */
export function hasOption(args: string[], letters: string, ...long: string[]): boolean {
  const options = args.slice(0, args.includes('--') ? args.indexOf('--') : args.length)
  return options.some(
    (arg) =>
      (/^-[^-]/.test(arg) && [...letters].some((letter) => arg.includes(letter))) ||
      long.some((start) => arg.startsWith(start)),
  )
}
