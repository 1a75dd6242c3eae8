import { COMMANDS, MAIN_INPUTS, type Command } from '../options/commands.js'
import { byGroup, optionsFor, type NamedOption } from '../options/table.js'
import { DEFAULTS_OF_ADD } from './git-defaults.js'
import { operandsOf, SHORT_FLAGS } from './spelling.js'

export const VERSION = '1.3.0'

const WIDTH = 100

const EXAMPLES: Record<Command, string[]> = {
  create: [
    "create main 'release/*'",
    'create main -b hotfix --path ../hotfix',
    "create 'base: main' 'pr: pull/7/head' --store /var/cache/worktrees --json",
  ],
  add: ['add ../hotfix', 'add -b fix ../fix main', 'add --detach ../old v1.0'],
  status: ['status', 'status --store /var/cache/worktrees --all', "status 'release*' --json"],
  list: ['list', 'list --porcelain -z'],
  lock: ["lock main --reason 'on a USB disk'"],
  unlock: ['unlock main'],
  move: ['move main ../elsewhere'],
  remove: ['remove main', "remove -f 'release*'"],
  prune: [
    'prune -n -v',
    "prune --expire '2 weeks' --backup-expire 30d",
    'prune --store /var/cache/worktrees --all --store-max-size 50GiB',
  ],
  repair: ['repair', 'repair ../moved-by-hand'],
  run: ['run -- make test', "run 'release*' --fail-fast --script 'make && make test'"],
  matrix: ["matrix 'release/*' '!release/0.*' --shards 4", "matrix 'v*' --newest 5"],
  gather: ['gather results', 'gather results --matrix plan.json --out report'],
  backup: ['backup main', 'backup --artifact full --out ../saved'],
  restore: [
    'restore 3f9a1c07b2de',
    'restore latest .',
    'restore https://github.com/acme/app/actions/runs/123',
    'restore worktree-backup.zip ../rescued --worktree main',
  ],
  cleanup: ['cleanup --out backups'],
}

const USAGES: Partial<Record<Command, string>> = {
  add: '<path> [<ref>] [flags]',
  restore: '<from> [<path>] [flags]',
  move: '<worktree> <destination> [flags]',
  run: '[<worktree>...] [flags] -- <command>...',
  prune: '[flags]',
  gather: '[<from>] [flags]',
}

const NOTES: Partial<Record<Command, string>> = {
  add: 'As with git, a branch name means your local branch, and the worktree is on that branch. Nothing is fetched unless you give --fetch. The worktree gets your current sparse patterns, and LFS files if git-lfs is set up. It stays until you remove it.',
  restore:
    "Give the path of a worktree that you have, such as '.', to get the work back in place. That says what it will replace, remove and leave, keeps other untracked files, and backs up what it overwrites. 'git backup-log list' shows the backups.",
}

function wrapped(text: string, indent: number): string {
  const lines =
    text.replaceAll('`', '').match(new RegExp(`\\S(.{0,${WIDTH - indent - 2}}\\S)?(?=\\s|$)|\\S+`, 'g')) ?? []
  return lines.join(`\n${' '.repeat(indent)}`)
}

function columns(rows: [string, string][]): string {
  const indent = Math.max(...rows.map(([term]) => term.length)) + 4
  return rows.map(([term, text]) => `  ${term.padEnd(indent - 2)}${wrapped(text, indent)}`).join('\n')
}

function flagRow({
  name,
  placeholder,
  description,
  help = description,
  default: fallback,
}: NamedOption): [string, string] {
  const short = Object.keys(SHORT_FLAGS).find((letter) => SHORT_FLAGS[letter] === name)
  const value = name === 'reset-branch' ? 'name' : placeholder
  const flag = `${short ? `-${short}, ` : ''}--${fallback === 'true' ? '[no-]' : ''}${name}${value ? ` <${value}>` : ''}`
  return [flag, placeholder && fallback ? `${help} Default: ${fallback}.` : help]
}

const examples = (lines: string[]): string =>
  `Examples:\n${lines.map((line) => `  worktree-action ${line}`).join('\n')}`

/** A screenful, unless `all` asks for every flag. */
export function commandHelp(command: Command, all: boolean): string {
  const operands = operandsOf(command)
  const options = optionsFor('cli')
    .filter((option) => option.commands.includes(command))
    .map((option) => ({
      ...option,
      help: option.helpFor?.find(([commands]) => commands.includes(command))?.[1] ?? option.help,
      default: (command === 'add' && DEFAULTS_OF_ADD[option.name]) || option.default,
    }))
  const named = (names: string[]): NamedOption[] =>
    names.flatMap((name) => options.find((option) => option.name === name) ?? [])
  const common = named(MAIN_INPUTS[command].filter((name) => !operands.includes(name)))
  const others = options.filter((option) => !common.includes(option) && !operands.includes(option.name))
  const section = (title: string, rows: [string, string][]): string[] =>
    rows.length > 0 ? [`${title}:\n${columns(rows)}`] : []
  const operandRow = (option: NamedOption): [string, string] => [`<${option.name}>`, flagRow(option)[1]]
  const parts = [
    `Usage: worktree-action ${command} ${USAGES[command] ?? `[<${operands[0]}>...] [flags]`}`,
    wrapped(`${COMMANDS[command]}. ${NOTES[command] ?? ''}`, 0),
    examples(EXAMPLES[command]),
    ...section('Arguments', command === 'add' ? [] : named(operands).map(operandRow)),
    ...section('Common flags', [
      ...common.map(flagRow),
      ['-C <folder>', 'Run as if started in this folder.'],
    ]),
    ...(all
      ? byGroup(others).flatMap(([title, members]) => section(title, members.map(flagRow)))
      : [`For --json, --quiet and the other flags, see 'worktree-action ${command} --help --all'.`]),
  ]
  return `${parts.join('\n\n')}\n`
}

export const GUARD_HELP = `Usage: worktree-action guard -- <program> [<argument>...]
       worktree-action git <git arguments>

Runs a shell, an editor or a coding agent, and backs up the work that its git commands destroy:
edits, untracked files, staged changes, stashes, branches and worktrees. Each time, and after a
reset that drops commits, the guard prints one line with the command that brings the work back.
The second form guards a single git command, and prints that line only on a terminal.

${examples(['guard -- bash', 'guard -- code .', "guard -- sh -c 'git reset --hard && git clean -fd'", 'git stash drop'])}

Getting work back:
${columns([
  ['git backup-log list', 'Every backup, newest first'],
  ['git backup-log show latest', "What this worktree's latest backup holds"],
  ['worktree-action restore latest .', 'Put it back in place. Run this at the top of the worktree.'],
  ['worktree-action restore <id>', 'Put a backup in a new worktree'],
])}

Not backed up:
  - What other programs delete, such as rm, and ignored files that 'git clean -x' deletes.
  - Commits that an amend or a rebase takes off your branch. 'git reflog' has those.
  - The commands of a git that comes earlier on PATH. A shell's startup files can put one there:
    'command -v git' must show a folder named worktree-action-guard-*.

The program gets your terminal and signals, and its exit code is that of 'guard'.
`

export function generalHelp(): string {
  return [
    'Usage: worktree-action [-C <folder>] <command> [arguments] [flags]',
    'Makes git worktrees for parallel jobs, and backs up their changes before it removes them.',
    `Commands:\n${columns([...Object.entries(COMMANDS), ['guard', 'Run a shell, an editor or a coding agent, and back up what its git commands destroy'], ['git', 'Run one git command, and back up what it destroys'], ['completion', 'Print the script that completes commands in bash, zsh or fish']])}`,
    examples([
      EXAMPLES.create[0],
      EXAMPLES.run[0],
      EXAMPLES.cleanup[0],
      'guard -- bash',
      EXAMPLES.restore[1],
    ] as string[]),
    'Tokens come from WORKTREE_ACTION_TOKEN, GITHUB_TOKEN or GH_TOKEN.\nExit codes: 0 done, 1 failed, 2 wrong usage.',
    "See 'worktree-action <command> --help' for flags, and 'git backup-log -h' for reading backups.\n",
  ].join('\n\n')
}
