import type { Command } from '../options/commands.js'
import type { InputNames } from '../system/text/input-names.js'
import { capitalized } from '../system/text/text.js'

/* How the inputs are written in a shell. */

export const SHORT_FLAGS: Record<string, string> = {
  b: 'branch',
  B: 'reset-branch',
  d: 'detach',
  f: 'force',
  n: 'dry-run',
  q: 'quiet',
  v: 'verbose',
}

export const SECRET_VARIABLES: Record<string, string> = {
  token: 'WORKTREE_ACTION_TOKEN',
  'ssh-key': 'WORKTREE_ACTION_SSH_KEY',
}

const OPERANDS: Partial<Record<Command, string[]>> = {
  create: ['ref'],
  add: ['path', 'ref'],
  matrix: ['ref'],
  gather: ['from'],
  move: ['worktree', 'destination'],
  restore: ['from', 'path'],
  prune: [],
}

/** The inputs that a command's plain arguments stand for, in order. A single one takes them all. */
export function operandsOf(command: Command): string[] {
  return OPERANDS[command] ?? ['worktree']
}

export function namesFor(command: Command): InputNames {
  const isOperand = (name: string): boolean => operandsOf(command).includes(name)
  const from = command === 'restore' ? 'backup' : 'folder'
  const mention = (name: string, value?: string): string => {
    if (name === 'force' && value) return value === 'locked' ? '--force twice' : '--force'
    if (value === 'false') return `--no-${name}`
    if (value) return value === 'true' ? `--${name}` : `--${name} ${value}`
    if (isOperand(name)) return `the ${name === 'from' ? from : name} argument`
    return SECRET_VARIABLES[name] ?? `--${name}`
  }
  // A plain argument has no name that the user typed, so the problem stands alone.
  const about = (name: string, problem: string): string =>
    isOperand(name) ? capitalized(problem.replace(/^it\b/, mention(name))) : `${mention(name)}: ${problem}`
  return { mention, verb: 'pass', about }
}
