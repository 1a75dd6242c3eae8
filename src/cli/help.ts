import { ALL_COMMANDS, COMMANDS, type Command } from '../options/commands.js'
import { optionsFor, type NamedOption } from '../options/table.js'
import { OPERANDS, SHORT_FLAGS } from './arguments.js'

export const VERSION = '1.0.0'

const WIDTH = 100

const EXAMPLES: Record<Command, string[]> = {
  create: [
    "create main 'release/*'",
    'create main -b hotfix --path ../hotfix',
    "create 'base: main' 'pr: pull/7/head' --store /var/cache/worktrees --json",
  ],
  list: ['list', 'list --porcelain -z'],
  lock: ["lock main --reason 'on a USB disk'"],
  unlock: ['unlock main'],
  move: ['move main ../elsewhere'],
  remove: ['remove main', "remove -f 'release*'"],
  prune: ['prune -n -v', "prune --expire '2 weeks' --backup-expire 30d"],
  repair: ['repair', 'repair ../moved-by-hand'],
  run: ["run --script 'make test' --fail-fast"],
  matrix: ["matrix 'release/*' '!release/0.*' --shards 4"],
  backup: ['backup main', 'backup --artifact full --out ../saved'],
  restore: ['restore 3f9a1c07b2de', 'restore worktree-backup.zip ../rescued --worktree main'],
  cleanup: ['cleanup --out backups'],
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

function flagRow({ name, placeholder, description, default: fallback }: NamedOption): [string, string] {
  const short = Object.keys(SHORT_FLAGS).find((letter) => SHORT_FLAGS[letter] === name)
  const flag = `${short ? `-${short}, ` : ''}--${fallback === 'true' ? '[no-]' : ''}${name}${placeholder ? ` <${placeholder}>` : ''}`
  return [flag, placeholder && fallback ? `${description} Default: ${fallback}.` : description]
}

const examples = (lines: string[]): string =>
  `Examples:\n${lines.map((line) => `  worktree-action ${line}`).join('\n')}`

export function commandHelp(command: Command): string {
  const operands = OPERANDS[command] ?? ['worktree']
  const usage = operands.map((name) =>
    operands.length === 1 ? `[<${name}>...]` : name === 'path' ? '[<path>]' : `<${name}>`,
  )
  const flags = optionsFor('cli').filter((option) => option.commands.includes(command))
  const isCommon = (option: NamedOption): boolean => option.commands.length === ALL_COMMANDS.length
  return [
    `Usage: ${['worktree-action', command, ...usage].join(' ')} [flags]`,
    `${COMMANDS[command]}.`,
    examples(EXAMPLES[command]),
    `Flags:\n${columns(flags.filter((option) => !isCommon(option)).map(flagRow))}`,
    `Flags of every command:\n${columns([['-C <folder>', 'Run as if started in this folder.'], ...flags.filter(isCommon).map(flagRow)])}\n`,
  ].join('\n\n')
}

export function generalHelp(): string {
  return [
    'Usage: worktree-action [-C <folder>] <command> [arguments] [flags]',
    'Git worktrees for parallel jobs, with a backup of everything they would lose.',
    `Commands:\n${columns([...Object.entries(COMMANDS), ['git', 'Run git, and back up what it destroys where core.backupLog is true']])}`,
    examples([EXAMPLES.create[0], EXAMPLES.run[0], EXAMPLES.cleanup[0], EXAMPLES.restore[0]] as string[]),
    'Tokens come from WORKTREE_ACTION_TOKEN, GITHUB_TOKEN or GH_TOKEN.\nExit codes: 0 done, 1 failed, 2 wrong usage.',
    "See 'worktree-action <command> --help' for flags, and 'git backup-log -h' for reading backups.\n",
  ].join('\n\n')
}
