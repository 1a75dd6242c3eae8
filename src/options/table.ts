import type { Command } from './commands.js'
import { ACCESS } from './groups/access.js'
import { BACKUPS } from './groups/backups.js'
import { BASICS } from './groups/basics.js'
import { BRANCHES } from './groups/branch-inputs.js'
import { CONTENT } from './groups/content.js'
import { JOB } from './groups/job-facts.js'
import { MACHINE } from './groups/machine.js'
import { MANAGING } from './groups/managing.js'
import { MATRIX } from './groups/globs-and-matrices.js'
import { PRINTING } from './groups/printing.js'
import { SCRIPTS } from './groups/scripts.js'
import type { OptionSpec } from './spec.js'

/* Every input and flag is declared once, in a file of groups/. The parser, `--help`, action.yml and docs/reference.md derive from them. */

/** By the title that users see, with what most of them need first. */
const GROUPS = {
  Basics: BASICS,
  Scripts: SCRIPTS,
  'Globs and matrices': MATRIX,
  Backups: BACKUPS,
  'Locking, moving and removing': MANAGING,
  'What is checked out': CONTENT,
  Branches: BRANCHES,
  'Stores and folders': MACHINE,
  'Credentials and the network': ACCESS,
  'Output of the command line': PRINTING,
  'Facts about the job': JOB,
}

export type Group = keyof typeof GROUPS

export const OPTIONS = {
  ...BASICS,
  ...SCRIPTS,
  ...MATRIX,
  ...BACKUPS,
  ...MANAGING,
  ...CONTENT,
  ...BRANCHES,
  ...MACHINE,
  ...ACCESS,
  ...PRINTING,
  ...JOB,
}

export type OptionKey = keyof typeof OPTIONS

type ValueOf<Spec extends OptionSpec> =
  ReturnType<Spec['parse']> | (Spec extends { default: string } ? never : undefined)

export type Options = Omit<{ [Key in OptionKey]: ValueOf<(typeof OPTIONS)[Key]> }, 'command'> & {
  command: Command
  /** The inputs that the user gave, whatever their value. In a workflow, also those with a default in action.yml. */
  given: readonly OptionKey[]
}

export type Side = 'action' | 'cli'

export interface NamedOption extends OptionSpec {
  key: OptionKey
  /** As users write it: `fetch-depth`. */
  name: string
  group: Group
}

export function optionsFor(side?: Side): NamedOption[] {
  return (Object.keys(GROUPS) as Group[]).flatMap((group) =>
    (Object.entries(GROUPS[group]) as [OptionKey, OptionSpec][])
      .filter(([, spec]) => !side || (spec.side ?? side) === side)
      .map(([key, spec]) => ({
        ...spec,
        key,
        name: key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`),
        group,
      })),
  )
}

/** The groups that have any of `options`, in order, each with its own. */
export function byGroup<T extends NamedOption>(options: T[]): [Group, T[]][] {
  return (Object.keys(GROUPS) as Group[])
    .map((group): [Group, T[]] => [group, options.filter((option) => option.group === group)])
    .filter(([, members]) => members.length > 0)
}
