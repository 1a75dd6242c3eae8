import path from 'node:path'
import { Git } from '../git/git.js'
import { commonDirOf, type Layout } from '../git/layout.js'
import type { BytePath } from '../system/fs/byte-path.js'
import { realPath } from '../system/fs/paths.js'
import { HARMLESS } from './harmless.js'
import { KNOWN_RISKS, type Risk } from './risks.js'

/* Takes a user's git command line apart, and asks git where it would run. */

const MAX_ALIAS_DEPTH = 8

/** Git's own options that take their value as the next argument. */
export const GLOBAL_OPTIONS_WITH_VALUE = [
  '-C',
  '-c',
  '--git-dir',
  '--work-tree',
  '--namespace',
  '--config-env',
  '--super-prefix',
  '--attr-source',
]

/** Names the settings file for `worktree-action git`. */
export const SETTINGS_VARIABLE = 'WORKTREE_ACTION_GUARD'

/** Set by `worktree-action guard`, whose program wants to hear what was saved even if it is no terminal. */
export const TELLS_VARIABLE = 'WORKTREE_ACTION_GUARD_TELLS'

/** A user's git command line, taken apart. */
export interface Invocation {
  /** Git's own options, before the command. */
  globals: string[]
  command: string
  args: string[]
  /** The command is an alias for a line of shell, which can do anything. */
  isShellAlias?: boolean
}

/** A command that the guard is to watch. */
export interface Watched {
  invocation: Invocation
  /** Where its relative paths start. */
  cwd: string
  risk: Risk
  /** What its backup was made for. */
  reason: string
  /** Where it runs, if it is a step of a command that is watched in the same worktree. */
  step?: { gitDir: string; workTree: string; prefix: BytePath }
  /** The paths that the patches in its mail write. */
  mailed?: () => Promise<BytePath[]>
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

/** What an alias stands for. None can hide one of git's own commands. */
export async function expandAlias(invocation: Invocation): Promise<Invocation> {
  let current = invocation
  const isGits = (name: string): boolean => !name || HARMLESS.has(name) || KNOWN_RISKS.has(name)
  for (let depth = 0; depth < MAX_ALIAS_DEPTH && !isGits(current.command); depth++) {
    const alias = await ask(current, ['config', '--get', `alias.${current.command}`])
    if (!alias) break
    if (alias.startsWith('!')) return { ...current, isShellAlias: true }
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
  const [folders, logging] = await Promise.all([
    ask(invocation, ['rev-parse', '--absolute-git-dir', '--show-toplevel']),
    ask(invocation, ['config', '--type=bool', '--get', 'core.backupLog']),
  ])
  // Without a worktree git fails, but only after the first line.
  const [gitDir = '', workTree] = folders.split(/\n(?=\/|[A-Za-z]:\/)/)
  if (!path.isAbsolute(gitDir)) return undefined
  const { globals } = invocation
  const cwd = realPath(path.resolve(...globals.filter((_, position) => globals[position - 1] === '-C')))
  const layout = {
    gitDir: realPath(gitDir),
    commonDir: commonDirOf(realPath(gitDir)),
    workTree: workTree ? realPath(workTree) : undefined,
  }
  return { layout, cwd, logging: logging !== 'false' }
}
