/* Reads what a script prints, while it runs or afterwards, and picks out the commands that it may give. */

import fs from 'node:fs'
import path from 'node:path'
import { StringDecoder } from 'node:string_decoder'
import { setTimeout as delay } from 'node:timers/promises'
import { isInside, withSlashes } from '../../system/fs/paths.js'
import {
  describeAnnotation,
  parseRunnerCommand,
  type OutputPiece,
  type RunnerCommand,
} from '../../system/text/runner-commands.js'
import type { Masks } from './masks.js'

const POLL_MS = 100
const CHUNK_BYTES = 256 * 1024
const MAX_LINE = 1024 * 1024
const KEPT_CHARACTERS = 32 * 1024
const ANNOTATIONS = ['error', 'warning', 'notice']
const ANNOTATION_PROPERTIES = ['title', 'file', 'line', 'endline', 'col', 'endcolumn']

/** A growing file's text, up to the size that it has once `ended` settles: a daemon may write for ever. */
export async function* follow(file: string, ended: Promise<unknown>): AsyncGenerator<string> {
  const handle = await fs.promises.open(file)
  const decoder = new StringDecoder('utf8')
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES)
  let [position, size] = [0, Infinity]
  const wake = new AbortController()
  const sized = ended
    .then(async () => void (size = (await handle.stat()).size))
    .catch(() => void (size = 0))
    .then(() => wake.abort())
  try {
    while (position < size) {
      const isFinal = size !== Infinity
      const { bytesRead } = await handle.read(buffer, 0, CHUNK_BYTES, position)
      position += bytesRead
      if (bytesRead > 0) yield decoder.write(buffer.subarray(0, bytesRead))
      else if (isFinal) break
      else await delay(POLL_MS, undefined, { signal: wake.signal }).catch(() => sized)
    }
    yield decoder.end()
  } finally {
    await handle.close()
  }
}

/** Regroups text so that no line is torn, and with it no command or secret. */
async function* inWholeLines(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = ''
  for await (const chunk of chunks) {
    const text = rest + chunk
    // A carriage return ends a line too, unless a line feed is still to come.
    const end = Math.max(text.lastIndexOf('\n'), text.slice(0, -1).lastIndexOf('\r')) + 1
    rest = text.slice(end)
    if (end > 0) yield text.slice(0, end)
    if (rest.length <= MAX_LINE) continue
    yield `${rest}\n`
    rest = ''
  }
  if (rest) yield `${rest}\n`
}

export class ScriptLog {
  /** The last lines, with secrets that are not known yet still in them. */
  ending = ''
  /** What the script must print to make its annotations count again, after its own `stop-commands`. */
  private resumeLine?: string

  constructor(
    private readonly worktree: { name: string; path: string },
    private readonly masks: Masks,
  ) {}

  async *read(chunks: AsyncIterable<string>): AsyncGenerator<OutputPiece> {
    for await (const lines of inWholeLines(chunks)) {
      let text = ''
      for (const line of /::|##\[/.test(lines) ? lines.split(/(?<=\n|\r(?!\n))/) : [lines]) {
        const command = this.commandIn(line.replace(/\r?\n$|\r$/, ''))
        if (!command) {
          text += line
          continue
        }
        if (command.name === 'add-mask') this.masks.add(command.message)
        if (text) yield this.keep(this.masks.hide(text))
        text = ''
        if (command.name !== 'add-mask') this.keep(describeAnnotation(command))
        yield command
      }
      if (text) yield this.keep(this.masks.hide(text))
    }
  }

  private keep(text: string): string {
    const all = this.ending + text
    const cut = all.length > KEPT_CHARACTERS ? all.indexOf('\n', all.length - KEPT_CHARACTERS) + 1 : 0
    this.ending = all.slice(cut).slice(-MAX_LINE)
    return text
  }

  private commandIn(line: string): RunnerCommand | undefined {
    const command = parseRunnerCommand(line)
    if (command?.name === 'add-mask')
      return command.message.trim() ? { ...command, properties: {} } : undefined
    if (this.resumeLine !== undefined) {
      if (line.trimStart().startsWith(this.resumeLine)) this.resumeLine = undefined
      return undefined
    }
    if (command?.name === 'stop-commands') this.resumeLine = `::${command.message}::`
    return command && ANNOTATIONS.includes(command.name) ? this.annotation(command) : undefined
  }

  /** Names the worktree. GitHub finds a file by its path in the repository. */
  private annotation({ name, properties, message }: RunnerCommand): RunnerCommand {
    const { name: worktree, path: folder } = this.worktree
    const inRepository = (file: string): string => {
      const absolute = path.resolve(folder, file)
      return isInside(absolute, folder) ? withSlashes(path.relative(folder, absolute)) : file
    }
    const kept = Object.entries(properties)
      .filter(([key]) => ANNOTATION_PROPERTIES.includes(key))
      .map(([key, value]): [string, string] => [
        key.replace(/(?<=^end)./, (letter) => letter.toUpperCase()),
        this.masks.hide(key === 'file' ? inRepository(value) : value),
      ])
    return { name, properties: Object.fromEntries(kept), message: `${worktree}: ${this.masks.hide(message)}` }
  }
}
