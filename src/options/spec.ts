import type { Command } from './commands.js'

/**
 * Where an input's value counts beyond its own step.
 * - `files`: it decides which files a checkout writes, or their bytes. Files written under another value are not reused.
 * - `objects`: it decides what is downloaded, and so is part of the cache's key.
 * - `post step`: it is saved for the post step. Never give this to a secret.
 * - `earlier steps`: on a `cleanup` step, it replaces the value that earlier steps saved.
 * - `guard`: it is saved for the guard.
 */
export type Effect = 'files' | 'objects' | 'post step' | 'earlier steps' | 'guard'

/** How an input is read, which commands use it, and what users are told about it. */
export interface OptionSpec<T = unknown> {
  parse: ((text: string) => T) & { choices?: readonly string[] }
  /** Parsed like anything typed. Without one, the option is undefined when absent. */
  default?: string
  /** What action.yml gives as the default instead. */
  expression?: string
  /** The commands that use it. */
  commands: readonly Command[]
  /**
   * The commands that refuse it: ignoring it there would do more than was asked, or pass with the work not done.
   * For every other command it is harmless, and gets a warning.
   */
  refusedBy?: readonly Command[] | 'all others'
  affects?: readonly Effect[]
  /** Its default stays out of action.yml, where the runner would fill it in, so that `given` is exact. */
  knowsIfGiven?: boolean
  /** Why an empty value is refused: it comes from an expression that found nothing. It needs a default to tell. */
  ifEmpty?: string
  /** What an empty value is taken for, where that is not the default. */
  whenEmpty?: string
  /** Its parser gets the text with the white space around it. */
  untrimmed?: boolean
  description: string
  /** For `--help`, where the description speaks of inputs or steps. */
  help?: string
  /** For the `--help` of these commands, where it means something else to them. */
  helpFor?: [commands: readonly Command[], text: string][]
  /** Names the value in `--help`. Without it, the flag is a switch. */
  placeholder?: string
  /** Words that a switch may take as its value. */
  words?: RegExp
  /** A flag that may be given again to add to a list. */
  repeats?: boolean
  side?: 'action' | 'cli'
  /** The command line takes it from the environment, never from a flag. */
  secret?: boolean
}

/* The sets of commands that inputs name. */

export const CREATING = ['create', 'add'] as const
export const MAKING = [...CREATING, 'restore'] as const
export const NETWORK = [...MAKING, 'matrix', 'prune'] as const
export const SAVING = [...MAKING, 'remove', 'prune', 'move', 'backup', 'cleanup'] as const
export const SELECTING = [
  'list',
  'status',
  'lock',
  'unlock',
  'move',
  'repair',
  'remove',
  'run',
  'backup',
  'cleanup',
] as const
export const SCRIPTING = [...CREATING, 'run'] as const
export const SENDING = [...SCRIPTING, 'cleanup'] as const
