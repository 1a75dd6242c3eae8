import { once } from 'node:events'
import type { Log } from '../system/log.js'
import { forPerson, forRunner, type OutputPiece } from '../system/text/runner-commands.js'
import { printable, redact, withoutRunnerCommands } from '../system/text/text.js'

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 }
const QUIET_PROGRESS_MS = 30_000

export function hasColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb'
}

function styled(stream: NodeJS.WriteStream, style: keyof typeof STYLES, text: string): string {
  return hasColour(stream) ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text
}

/** The command line also runs in workflow steps, whose runner reads commands out of its output. */
function safeLine(text: string): string {
  return process.env.GITHUB_ACTIONS ? withoutRunnerCommands(printable(redact(text))) : printable(redact(text))
}

export interface TerminalOptions {
  quiet?: boolean
  verbose?: boolean
  /** Standard output carries data, so messages go to standard error. */
  dataOnStdout?: boolean
}

export class Terminal implements Log {
  private readonly messages: NodeJS.WriteStream
  private showsProgress = false
  private isMidLine = false
  private lastProgress = Date.now()

  constructor(private readonly options: TerminalOptions = {}) {
    this.messages = options.dataOnStdout ? process.stderr : process.stdout
  }

  info(message: string): void {
    if (!this.options.quiet) this.print(this.messages, safeLine(message))
  }

  detail(message: string): void {
    if (this.options.verbose) this.print(this.messages, styled(this.messages, 'dim', safeLine(message)))
  }

  warn(message: string): void {
    this.print(process.stderr, `${styled(process.stderr, 'yellow', 'warning:')} ${safeLine(message)}`)
  }

  error(message: string): void {
    this.print(process.stderr, `${styled(process.stderr, 'red', 'error:')} ${safeLine(message)}`)
  }

  /** A terminal gets a line that rewrites itself. A CI log gets a rare sign of life. */
  progress(message: string): void {
    if (this.options.quiet || this.isMidLine) return
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
      process.stderr.write(`\r\x1b[K${safeLine(message).slice(0, (process.stderr.columns || 80) - 1)}`)
      this.showsProgress = true
    } else if (Date.now() - this.lastProgress > QUIET_PROGRESS_MS) {
      this.lastProgress = Date.now()
      this.print(process.stderr, safeLine(message))
    }
  }

  async group(title: string, output?: AsyncIterable<OutputPiece>): Promise<void> {
    this.print(this.messages, styled(this.messages, 'bold', `== ${safeLine(title)}`))
    if (!output) return
    for await (const text of (process.env.GITHUB_ACTIONS ? forRunner : forPerson)(output)) {
      this.clearProgress()
      this.lastProgress = Date.now()
      this.isMidLine = text.endsWith('\r')
      if (!this.messages.write(text)) await once(this.messages, 'drain')
    }
  }

  live(title: string, output: AsyncIterable<OutputPiece>): Promise<void> {
    return this.group(title, output)
  }

  clearProgress(): void {
    if (this.showsProgress) process.stderr.write('\r\x1b[K')
    this.showsProgress = false
  }

  /** Tables as lines, with an empty line between them. The first line of each is its header. */
  table(...tables: string[][]): void {
    for (const [position, [header, ...rows]] of tables.entries()) {
      if (position > 0) this.print(process.stdout, '')
      if (header !== undefined) this.print(process.stdout, styled(process.stdout, 'bold', safeLine(header)))
      for (const row of rows) this.print(process.stdout, safeLine(row))
    }
  }

  private print(stream: NodeJS.WriteStream, line: string): void {
    this.clearProgress()
    stream.write(`${line}\n`)
  }
}
