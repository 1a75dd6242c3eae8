import { isDeepStrictEqual } from 'node:util'
import { badInput } from '../system/errors.js'
import { inputHeading } from '../system/input-names.js'
import { formatSize } from '../system/text.js'
import { checkoutOptions } from './checkout.js'
import { ONLY_ON_THE_COMMAND_LINE, type Command } from './commands.js'
import { OPTIONS, optionsFor, type NamedOption, type Options, type Side } from './table.js'
import { Problem } from './values.js'

const MAX_INPUT_BYTES = 1024 * 1024

export interface Parsed {
  options: Options
  warnings: string[]
}

function parseOne({ name, parse, default: fallback }: NamedOption, typed: string | undefined): unknown {
  if (typed && typed.length > MAX_INPUT_BYTES)
    throw badInput(name, `it is longer than ${formatSize(MAX_INPUT_BYTES)}. Shorten it.`)
  // The runner gives an explicit empty value no default, so it gets ours.
  const text = typed?.trim() || fallback
  try {
    return text === undefined ? undefined : parse(text)
  } catch (error) {
    throw error instanceof Problem ? badInput(name, error.message) : error
  }
}

/** The one parser for both sides. `typed` gives what the user wrote for an input's name. */
export function parseOptions(
  side: Side,
  typed: (name: string) => string | undefined,
  given?: Command,
): Parsed {
  const values: Record<string, unknown> = {}
  const warnings: string[] = []
  const all = optionsFor()
  const command =
    given ?? (parseOne({ ...OPTIONS.command, key: 'command', name: 'command' }, typed('command')) as Command)
  for (const option of all) {
    const text = option.secret || (option.side ?? side) === side ? typed(option.name) : undefined
    const [parsed, unset] = [parseOne(option, text), parseOne(option, undefined)]
    const isIgnored = !option.commands.includes(command) && !option.expression
    if (isIgnored && !isDeepStrictEqual(parsed, unset)) {
      warnings.push(
        `${inputHeading(option.name)} is ignored by '${command}'. It applies to: ${option.commands.filter((each) => side === 'cli' || !ONLY_ON_THE_COMMAND_LINE.includes(each)).join(', ')}.`,
      )
    }
    values[option.key] = isIgnored ? unset : parsed
  }
  return { options: { ...values, command } as Options, warnings }
}

/** The checkout action is `create`, on the branch, with inputs and defaults of its own. */
export function parseCheckoutOptions(typed: (name: string) => string | undefined): Parsed {
  const { options } = parseOptions('action', () => undefined, 'create')
  const given = checkoutOptions().map((option) => [option.key, parseOne(option, typed(option.name))])
  return {
    options: { ...options, ...(Object.fromEntries(given) as Partial<Options>), detach: false },
    warnings: [],
  }
}
