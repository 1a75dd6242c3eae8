import fs from 'node:fs'
import path from 'node:path'
import { ALL_COMMANDS, COMMAND_HINTS, type Command } from '../options/commands.js'
import { optionsFor, type NamedOption } from '../options/table.js'
import { UsageError } from '../system/errors.js'
import { isWindows } from '../system/fs/files.js'
import { realPath, shellQuote } from '../system/fs/paths.js'
import { quoted, suggestion } from '../system/text/text.js'
import { operandsOf, SECRET_VARIABLES, SHORT_FLAGS } from './spelling.js'

export interface Arguments {
  command?: Command
  cwd: string
  /** What was typed for each input. */
  inputs: Map<string, string>
  help: boolean
  version: boolean
  nulTerminated: boolean
}

export interface Flags extends Arguments {
  /** The plain arguments, which `inputs` lacks. */
  operands: string[]
}

export function changeFolder(from: string, to: string | undefined): string {
  const folder = path.resolve(from, to ?? '')
  if (to === undefined || !fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`-C needs an existing folder${to ? `, and ${quoted(to)} is not one` : ''}.`)
  return realPath(folder)
}

function commandNamed(word: string): Command {
  const command = ALL_COMMANDS.find((name) => name === word.toLowerCase())
  if (command) return command
  const hint = Object.hasOwn(COMMAND_HINTS, word)
    ? ` Did you mean '${COMMAND_HINTS[word]}'?`
    : suggestion(word, [...ALL_COMMANDS, 'guard', 'git', 'completion', 'help'])
  throw new UsageError(`${quoted(word)} is not a command.${hint} See 'worktree-action --help'.`)
}

/** A line for the default shell that passes each word on unchanged. */
function scriptFor(words: string[]): string {
  // PowerShell takes typographic quotes for plain ones.
  const forPowerShell = (word: string): string => `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`
  return isWindows ? `& ${words.map(forPowerShell).join(' ')}` : `exec ${words.map(shellQuote).join(' ')}`
}

class ArgumentReader {
  private readonly options = new Map(optionsFor('cli').map((option) => [option.name, option]))
  private readonly values = new Map<string, string[]>()
  private readonly operands: string[] = []
  private readonly result: Omit<Arguments, 'inputs'> = {
    cwd: realPath('.'),
    help: false,
    version: false,
    nulTerminated: false,
  }

  constructor(private readonly rest: string[]) {}

  /** Reads a line that may be unfinished. */
  readFlags(): Flags {
    const { result, rest } = this
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === '--') this.afterDashes(rest.splice(0))
      else if (word === '--help' || (word === 'help' && !result.command)) result.help = true
      else if (word === '--version' || (word === 'version' && !result.command)) result.version = true
      else if (word.startsWith('--')) this.longFlag(word)
      else if (/^-./.test(word)) this.shortFlags(word)
      else if (result.command) this.operands.push(word)
      else result.command = commandNamed(word)
    }
    return { ...result, inputs: this.inputs(), operands: this.operands }
  }

  read(): Arguments {
    const { command, help } = this.readFlags()
    if (command && !help) this.assignOperands(command)
    return { ...this.result, inputs: this.inputs() }
  }

  private inputs(): Map<string, string> {
    return new Map([...this.values].map(([name, values]) => [name, this.combine(name, values)]))
  }

  /** `run` takes these words for its command, unless it was given a script. */
  private afterDashes(words: string[]): void {
    if (this.result.command !== 'run' || this.values.has('script')) this.operands.push(...words)
    else if (this.values.has('shell'))
      throw new UsageError('--shell goes with --script. A command after -- is run as it is.')
    else if (words.length > 0) this.add('script', scriptFor(words))
  }

  private combine(name: string, values: string[]): string {
    if (name === 'force' && values.filter((value) => value === 'true').length > 1) return 'locked'
    // The shell has already split these, so a comma in a path is part of it.
    if (name === 'worktree' && values.some((value) => /[\\/]/.test(value) && !value.startsWith('[')))
      return JSON.stringify(values.flatMap((value) => value.split(/\r?\n/)))
    return this.options.get(name)?.repeats ? values.join('\n') : (values.at(-1) ?? '')
  }

  private add(name: string, value: string): void {
    this.values.set(name, [...(this.values.get(name) ?? []), value])
  }

  private assignOperands(command: Command): void {
    const names = operandsOf(command)
    const isMoveByFlag = command === 'move' && this.values.has('worktree')
    const open = isMoveByFlag ? names.slice(1) : names
    for (const [position, word] of this.operands.entries()) {
      const name = names.length === 1 && this.options.get(names[0] ?? '')?.repeats ? names[0] : open[position]
      if (!name)
        throw new UsageError(
          `${quoted(word)} is one argument too many for '${command}'. See 'worktree-action ${command} --help'.`,
        )
      this.add(name, word)
    }
    if (command === 'add' && !this.values.has('path'))
      throw new UsageError("'add' needs a <path>. To have one chosen for you, use 'create'.")
    if (command === 'run' && !this.values.has('script'))
      throw new UsageError("'run' needs a command after --, as in 'run -- make test', or a --script.")
  }

  private valueFor(option: NamedOption, flag: string): string {
    const [next] = this.rest
    if (option.placeholder || flag === '-B') {
      if (next === undefined)
        throw new UsageError(`${flag} needs a value: ${flag} <${option.placeholder ?? 'name'}>.`)
    } else if (
      next === undefined ||
      !(/^(true|false)$/i.test(next) || (flag.startsWith('--') && option.words?.test(next)))
    )
      return 'true'
    return this.rest.shift() as string
  }

  private longFlag(word: string): void {
    const [, name = '', value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? []
    const option = this.options.get(name)
    const negated = this.options.get(name.replace(/^no-/, ''))
    if (option) return this.add(name, value ?? this.valueFor(option, `--${name}`))
    if (negated && !negated.placeholder && value === undefined) return this.add(negated.name, 'false')
    if (Object.hasOwn(SECRET_VARIABLES, name))
      throw new UsageError(
        `--${name} would show a secret to every process. Set ${SECRET_VARIABLES[name]} instead.`,
      )
    if (optionsFor('action').some((other) => other.name === name))
      throw new UsageError(`--${name} exists only as an input of the GitHub Action. Leave it out.`)
    throw new UsageError(
      `${quoted(`--${name}`)} is not a flag.${suggestion(name, this.options.keys(), '--')} See 'worktree-action ${this.result.command ?? '<command>'} --help'.`,
    )
  }

  private shortFlags(word: string): void {
    for (const [position, letter] of [...word.slice(1)].entries()) {
      const attached = word.slice(position + 2)
      const option = this.options.get(SHORT_FLAGS[letter] ?? '')
      if (letter === 'C')
        return void (this.result.cwd = changeFolder(this.result.cwd, attached || this.rest.shift()))
      if (option && 'bB'.includes(letter))
        return this.add(option.name, attached || this.valueFor(option, `-${letter}`))
      if (letter === 'h') this.result.help = true
      else if (letter === 'z') this.result.nulTerminated = true
      else if (option) this.add(option.name, 'true')
      else
        throw new UsageError(
          `${quoted(`-${letter}`)} is not a flag.${word.length > 3 ? suggestion(word.slice(1), this.options.keys(), '--') : ''} See 'worktree-action --help'.`,
        )
    }
  }
}

export function readArguments(argv: string[]): Arguments {
  return new ArgumentReader([...argv]).read()
}

export function readFlags(argv: string[]): Flags {
  return new ArgumentReader([...argv]).readFlags()
}
