import { isDeepStrictEqual } from 'node:util'
import { badInput } from '../system/errors.js'
import { mention } from '../system/text/input-names.js'
import { formatSize } from '../system/text/text.js'
import { checkoutOptions } from './checkout.js'
import { ONLY_ON_THE_COMMAND_LINE, type Command } from './commands.js'
import type { OptionSpec } from './spec.js'
import { OPTIONS, optionsFor, type OptionKey, type Options, type Side } from './table.js'
import { Problem } from './values.js'

const MAX_INPUT_BYTES = 1024 * 1024

export interface Parsed {
  options: Options
  warnings: string[]
}

function parseOne(option: OptionSpec & { name: string }, typed: string | undefined): unknown {
  const { name, parse, default: fallback, untrimmed } = option
  if (typed && typed.length > MAX_INPUT_BYTES)
    throw badInput(name, `it is longer than ${formatSize(MAX_INPUT_BYTES)}. Shorten it.`)
  // The runner gives an explicit empty value no default, so it gets ours.
  const own = untrimmed ? typed : typed?.trim()
  const text = typed?.trim() ? own : fallback
  try {
    return text === undefined ? undefined : parse(text)
  } catch (error) {
    throw error instanceof Problem ? badInput(name, error.message) : error
  }
}

/** What a command does with an input. */
export function treatmentOf(
  { commands, refusedBy = [] }: OptionSpec,
  command: Command,
): 'honoured' | 'refused' | 'harmless' {
  if (commands.includes(command)) return 'honoured'
  return refusedBy === 'all others' || refusedBy.includes(command) ? 'refused' : 'harmless'
}

function commandsFor({ commands }: OptionSpec, side: Side): string {
  return commands.filter((each) => side === 'cli' || !ONLY_ON_THE_COMMAND_LINE.includes(each)).join(', ')
}

/** The one parser for both sides. `typed` gives what the user wrote for an input's name. */
export function parseOptions(
  side: Side,
  typed: (name: string) => string | undefined,
  named?: Command,
): Parsed {
  const values: Record<string, unknown> = {}
  const given: OptionKey[] = []
  const warnings: string[] = []
  const command = named ?? (parseOne({ ...OPTIONS.command, name: 'command' }, typed('command')) as Command)

  for (const option of optionsFor()) {
    const text = option.secret || (option.side ?? side) === side ? typed(option.name) : undefined
    const parsed = parseOne(option, text)
    const unset = parseOne(option, undefined)
    const treatment = option.expression ? 'honoured' : treatmentOf(option, command)
    const isEmpty = text?.trim() === ''
    if (treatment === 'honoured' && option.ifEmpty && isEmpty) throw badInput(option.name, option.ifEmpty)
    const honoured = isEmpty && option.whenEmpty ? parseOne(option, option.whenEmpty) : parsed
    values[option.key] = treatment === 'honoured' ? honoured : unset
    if (treatment === 'honoured' && text?.trim()) given.push(option.key)
    // A value such as `dry-run: false` asks for nothing, so there is nothing to ignore.
    if (treatment === 'honoured' || isDeepStrictEqual(parsed, unset)) continue
    const applies = `It applies to: ${commandsFor(option, side)}.`
    if (treatment === 'refused')
      throw badInput(
        option.name,
        `'${command}' does not take it, so nothing was done. ${applies} Leave it out, or use one of those commands.`,
      )
    warnings.push(`${mention(option.name)} is ignored by '${command}'. ${applies}`)
  }
  if (values.repository === '*') {
    if (treatmentOf(OPTIONS.all, command) !== 'honoured')
      throw badInput(
        'repository',
        `'${command}' works on one repository, so nothing was done. '*' applies to: ${commandsFor(OPTIONS.all, side)}.`,
      )
    Object.assign(values, { repository: undefined, all: true })
  }
  return { options: { ...values, command, given } as unknown as Options, warnings }
}

/** The checkout action is `create`, on the branch, with inputs and defaults of its own. */
export function parseCheckoutOptions(typed: (name: string) => string | undefined): Parsed {
  const { options } = parseOptions('action', () => undefined, 'create')
  const inputs = checkoutOptions().map((option) => ({
    option,
    text: typed(option.name)?.trim() ? typed(option.name) : option.whenEmpty,
  }))
  const values = Object.fromEntries(inputs.map(({ option, text }) => [option.key, parseOne(option, text)]))
  const given = inputs.flatMap(({ option, text }) => (text ? [option.key] : []))
  return { options: { ...options, ...(values as Partial<Options>), detach: false, given }, warnings: [] }
}
