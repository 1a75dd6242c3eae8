import * as core from '@actions/core'
import type { Log } from '../system/log.js'
import { forRunner, type OutputPiece } from '../system/text/runner-commands.js'
import { printable, redact, withoutRunnerCommands } from '../system/text/text.js'

const PROGRESS_EVERY_MS = 10_000

export function asText(message: string): string {
  return withoutRunnerCommands(printable(redact(message)))
}

/** Ends when the text is written, or cannot be. */
function write(text: string): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(text, resolve))
}

export class RunnerLog implements Log {
  private lastProgress = Date.now()
  private inScriptOutput = false
  private readonly held: (() => void)[] = []

  info(message: string): void {
    this.betweenScripts(() => core.info(asText(message)))
  }

  detail(message: string): void {
    if (core.isDebug()) this.betweenScripts(() => core.debug(asText(message)))
  }

  warn(message: string): void {
    this.betweenScripts(() => core.warning(asText(message)))
  }

  progress(message: string): void {
    if (Date.now() - this.lastProgress < PROGRESS_EVERY_MS) return
    this.lastProgress = Date.now()
    core.info(asText(message))
  }

  async group(title: string, output?: AsyncIterable<OutputPiece>): Promise<void> {
    core.startGroup(asText(title))
    if (output) await this.pass(output)
    core.endGroup()
    this.printHeld()
  }

  async live(title: string, output: AsyncIterable<OutputPiece>): Promise<void> {
    this.info(title)
    await this.pass(output)
    this.printHeld()
  }

  /** The runner obeys no command of ours in the middle of a script's output, so ours wait. */
  private async pass(output: AsyncIterable<OutputPiece>): Promise<void> {
    this.inScriptOutput = true
    try {
      for await (const text of forRunner(output)) {
        this.lastProgress = Date.now()
        await write(text)
      }
    } finally {
      this.inScriptOutput = false
    }
  }

  private printHeld(): void {
    for (const print of this.held.splice(0)) print()
  }

  private betweenScripts(print: () => void): void {
    if (this.inScriptOutput) this.held.push(print)
    else print()
  }
}
