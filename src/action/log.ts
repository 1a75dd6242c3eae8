import * as core from '@actions/core'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import type { Log } from '../system/log.js'
import { printable, redact, withoutRunnerCommands } from '../system/text.js'

const PROGRESS_EVERY_MS = 10_000
const MAX_LINE = 64 * 1024
const ADD_MASK = /^[ \t]*::add-mask::(.*?)\r?\n/gm

export function asText(message: string): string {
  return withoutRunnerCommands(printable(redact(message)))
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain')
}

export class RunnerLog implements Log {
  private lastProgress = Date.now()
  private inGroup = false
  private readonly held: (() => void)[] = []

  info(message: string): void {
    this.outsideGroups(() => core.info(asText(message)))
  }

  detail(message: string): void {
    if (core.isDebug()) this.outsideGroups(() => core.debug(asText(message)))
  }

  warn(message: string): void {
    this.outsideGroups(() => core.warning(asText(message)))
  }

  progress(message: string): void {
    if (Date.now() - this.lastProgress < PROGRESS_EVERY_MS) return
    this.lastProgress = Date.now()
    this.info(message)
  }

  /** A script's output is shown byte for byte with commands switched off. Only its requests to mask a secret are honoured. */
  async group(title: string, output: AsyncIterable<string>): Promise<void> {
    const token = randomUUID()
    const [stop, resume] = [`::stop-commands::${token}\n`, `::${token}::\n`]
    const pass = (text: string): Promise<void> =>
      write(redact(text).replace(ADD_MASK, (line) => `${resume}${line}${stop}`))
    this.inGroup = true
    core.startGroup(asText(title))
    await write(stop)
    let rest = ''
    for await (const chunk of output) {
      const text = rest + chunk
      const cut = text.lastIndexOf('\n') + 1
      const end = text.length - cut > MAX_LINE ? text.length : cut
      rest = text.slice(end)
      await pass(end > cut ? `${text}\n` : text.slice(0, end))
    }
    if (rest) await pass(`${rest}\n`)
    await write(resume)
    core.endGroup()
    this.inGroup = false
    for (const print of this.held.splice(0)) print()
  }

  private outsideGroups(print: () => void): void {
    if (this.inGroup) this.held.push(print)
    else print()
  }
}
