import type { Log } from '../../../system/log.js'
import type { OutputPiece } from '../../../system/text/runner-commands.js'

export interface Shown {
  name: string
  /** Ends when the script has. */
  output: AsyncIterable<OutputPiece>
  /** How the script ended. Undefined while it runs. */
  verdict(): string | undefined
}

/** Shows one script as it runs. Those that end meanwhile follow it, each in a group. */
export class Screen {
  private readonly waiting: Shown[] = []
  private showing = Promise.resolve()

  constructor(private readonly log: Log) {}

  add(script: Shown): void {
    this.waiting.push(script)
    this.showing = this.showing.then(() => this.showNext())
    // A failure is for `finished` to throw.
    this.showing.catch(() => undefined)
  }

  finished(): Promise<void> {
    return this.showing
  }

  private async showNext(): Promise<void> {
    const ended = this.waiting.findIndex((script) => script.verdict() !== undefined)
    const [script] = this.waiting.splice(Math.max(ended, 0), 1) as [Shown]
    if (ended < 0) await this.log.live(`Running in ${script.name}`, script.output)
    await this.log.group(`${script.name}: ${script.verdict()}`, ended < 0 ? undefined : script.output)
  }
}
