/* Reads what a script prints, while it runs or afterwards, and picks out the commands that it may give. */

import fs from 'node:fs'
import path from 'node:path'
import { StringDecoder } from 'node:string_decoder'
import { setTimeout as delay } from 'node:timers/promises'
import { isInside, withSlashes } from '../../../system/fs/paths.js'
import {
  describeAnnotation,
  parseRunnerCommand,
  type OutputPiece,
  type RunnerCommand,
} from '../../../system/text/runner-commands.js'
import type { Masks } from './masks.js'

const POLL_MS = 100
const CHUNK_BYTES = 64 * 1024
const MAX_LINE = 1024 * 1024
/** Of a longer line this much is held back, since a secret may have begun in it. */
const HELD_CHARACTERS = 32 * 1024
const KEPT_CHARACTERS = 32 * 1024
const MENTIONS_COMMAND = /^(?:[^\S\r\n\u2028\u2029]|\x85)*::|##\[/m
const LINE = /[^\r\n]*(?:\r\n?|\n)/g
const ANNOTATIONS = ['error', 'warning', 'notice']
const ANNOTATION_PROPERTIES = ['title', 'file', 'line', 'endline', 'col', 'endcolumn']

/** A growing file's text, up to the size that it has once `ended` settles: a daemon may write for ever. */
export async function* follow(file: string, ended: Promise<unknown>): AsyncGenerator<string> {
  const handle = await fs.promises.open(file)
  const decoder = new StringDecoder('utf8')
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES)
  let position = 0
  let size = Infinity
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

function givesCommand(line: string, name: string): boolean {
  const text = line.trimStart().toLowerCase()
  return text.startsWith(`::${name.toLowerCase()}::`) || text.includes(`##[${name.toLowerCase()}]`)
}

export class ScriptLog {
  private kept = ''
  private isMidLine = false
  private trimAt = KEPT_CHARACTERS
  /** What the script must print to make its annotations count again, after its own `stop-commands`. */
  private resumeToken?: string

  constructor(
    private readonly worktree: { name: string; path: string },
    private readonly masks: Masks,
  ) {}

  /** The last lines, with secrets that are not known yet still in them. */
  get ending(): string {
    return this.kept
  }

  async *read(chunks: AsyncIterable<string>): AsyncGenerator<OutputPiece> {
    let rest = ''
    for await (const chunk of chunks) {
      // A carriage return ends a line too, unless a line feed is still to come.
      const end = Math.max(chunk.lastIndexOf('\n'), chunk.slice(0, -1).lastIndexOf('\r')) + 1
      if (end > 0) yield* this.piecesOf(rest + chunk.slice(0, end))
      rest = end > 0 ? chunk.slice(end) : rest + chunk
      if (rest.length <= (this.isMidLine ? HELD_CHARACTERS : MAX_LINE)) continue
      // The line goes on unbroken, so that the runner can find its own secrets in it.
      const hidden = this.masks.hide(rest)
      rest = hidden.slice(-HELD_CHARACTERS).replace(/^[\udc00-\udfff]/, '')
      yield this.keep(hidden.slice(0, hidden.length - rest.length))
    }
    if (rest) yield* this.piecesOf(`${rest}\n`)
  }

  private *piecesOf(lines: string): Generator<OutputPiece> {
    let done = 0
    for (const { 0: line, index } of MENTIONS_COMMAND.test(lines) ? lines.matchAll(LINE) : []) {
      const command = MENTIONS_COMMAND.test(line) && this.commandIn(line.replace(/\r?\n$|\r$/, ''))
      if (!command) continue
      if (command.name === 'add-mask') this.masks.add(command.message)
      if (index > done) yield this.keep(this.masks.hide(lines.slice(done, index)))
      done = index + line.length
      if (this.isMidLine) yield this.keep('\n')
      if (command.name !== 'add-mask') this.keep(describeAnnotation(command))
      yield command
    }
    if (done < lines.length) yield this.keep(this.masks.hide(lines.slice(done)))
  }

  /** A cut in the middle of a line could leave half of a secret, so it is made only far from what is reported. */
  private keep(text: string): string {
    this.isMidLine = !/[\r\n]/.test(text.slice(-1))
    this.kept += text
    if (this.kept.length > this.trimAt) {
      const start = this.kept.lastIndexOf('\n', this.kept.length - KEPT_CHARACTERS) + 1
      this.kept = this.kept.slice(start).slice(-KEPT_CHARACTERS - HELD_CHARACTERS)
      this.trimAt = Math.max(2 * this.kept.length, KEPT_CHARACTERS)
    }
    return text
  }

  private commandIn(line: string): RunnerCommand | undefined {
    const command = parseRunnerCommand(line)
    if (command?.name === 'add-mask')
      return command.message.trim() ? { ...command, properties: {} } : undefined
    if (this.resumeToken !== undefined) {
      if (givesCommand(line, this.resumeToken)) this.resumeToken = undefined
      return undefined
    }
    if (command?.name === 'stop-commands') this.resumeToken = command.message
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
