/* The commands that GitHub's runner reads out of a step's output, and how a script's output is passed to it. */

import { randomUUID } from 'node:crypto'

export interface RunnerCommand {
  /** In lower case. */
  name: string
  properties: Record<string, string>
  message: string
}

/** Whole lines of a script's output, or one of the commands that a script may give. */
export type OutputPiece = string | RunnerCommand

/** The runner takes any other name for text. */
const NAMES = new Set(
  `add-mask add-matcher add-path debug echo endgroup error group notice remove-matcher save-state set-env
   set-output stop-commands warning`.split(/\s+/),
)

interface Syntax {
  shape: RegExp
  separator: string
  inMessage: RegExp
  inProperty: RegExp
}

/** `::name a=1,b=2::text` at the start of a line, else `##[name a=1;b=2]text` anywhere in it. */
const SYNTAXES: Syntax[] = [
  {
    shape: /^[\s\x85]*::(.*?)::(.*)$/s,
    separator: ',',
    inMessage: /%(0D|0A|25)/g,
    inProperty: /%(0D|0A|25|3A|2C)/g,
  },
  {
    shape: /##\[([^\]]*)(?:\](.*))?$/s,
    separator: ';',
    inMessage: /%(0D|0A|25|3B|5D)/g,
    inProperty: /%(0D|0A|25|3B|5D)/g,
  },
]

function unescaped(text: string, escapes: RegExp): string {
  return text.replace(escapes, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
}

/** The command that the runner would see in one line, which has no line break. */
export function parseRunnerCommand(line: string): RunnerCommand | undefined {
  for (const { shape, separator, inMessage, inProperty } of SYNTAXES) {
    const [, head = '', message] = shape.exec(line) ?? []
    const [name = '', ...words] = head.split(' ')
    if (message === undefined || !NAMES.has(name.toLowerCase())) continue
    const properties = words
      .join(' ')
      .split(separator)
      .flatMap((pair): [string, string][] => {
        const [, key, value] = /^\s*(\w+)=(.+)$/s.exec(pair) ?? []
        return key && value ? [[key.toLowerCase(), unescaped(value, inProperty)]] : []
      })
    return {
      name: name.toLowerCase(),
      properties: Object.fromEntries(properties),
      message: unescaped(message, inMessage),
    }
  }
  return undefined
}

function lineOf({ name, properties, message }: RunnerCommand): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${value.replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  )
  return `::${[name, pairs.join(',')].join(' ').trim()}::${message.replace(/[%\r\n]/g, encodeURIComponent)}\n`
}

/** What to print so that the runner obeys the commands among the pieces, and nothing in their text. */
export async function* forRunner(pieces: AsyncIterable<OutputPiece>): AsyncGenerator<string> {
  const token = randomUUID()
  let isStopped = false
  const switchTo = (stopped: boolean): string => {
    if (stopped === isStopped) return ''
    isStopped = stopped
    return stopped ? `::stop-commands::${token}\n` : `::${token}::\n`
  }
  try {
    for await (const piece of pieces)
      yield typeof piece === 'string' ? switchTo(true) + piece : switchTo(false) + lineOf(piece)
  } finally {
    yield switchTo(false)
  }
}

/** The same for a reader that knows no commands. */
export async function* forPerson(pieces: AsyncIterable<OutputPiece>): AsyncGenerator<string> {
  for await (const piece of pieces) {
    if (typeof piece === 'string') yield piece
    else if (piece.name !== 'add-mask') yield describeAnnotation(piece)
  }
}

export function describeAnnotation({ name, properties: { file, line }, message }: RunnerCommand): string {
  return `${name}: ${message}${file ? ` (${file}${line ? `:${line}` : ''})` : ''}\n`
}
