/* A script's standard output and error: a pipe for each, as in a `run:` step, copied to one file line by line. */

import { spawn } from 'node:child_process'
import fs from 'node:fs'
import net from 'node:net'
import path from 'node:path'
import type { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { messageOf } from '../../../system/errors.js'
import { removeFile } from '../../../system/fs/files.js'
import { runTool } from '../../../system/process/tools.js'

/** More of one line is not held in memory. */
const MAX_HELD_BYTES = 1024 * 1024
const LINE_FEED = Buffer.from('\n')
const CARRIAGE_RETURN = Buffer.from('\r')

export interface Pipe {
  reader: Readable
  /** The descriptor to give the script. Close it once the script has it. */
  writer: number
}

/**
 * What Node calls a pipe is a socket, and on Linux `>/dev/stderr` cannot open a socket. So there we make real ones,
 * with `prefix` in their paths. Undefined where Node's own will do, or where the file system has no pipes.
 */
export async function makePipes(prefix: string): Promise<Pipe[] | undefined> {
  if (process.platform !== 'linux') return undefined
  const files = [`${prefix}.out`, `${prefix}.err`]
  if (!(await runTool('mkfifo', ['-m', '600', ...files]))) return undefined
  return files.map((file) => {
    const fd = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK)
    const writer = fs.openSync(file, fs.constants.O_WRONLY)
    removeFile(file)
    return { reader: new net.Socket({ fd, writable: false }), writer }
  })
}

/** Leaves a pipe to a process that reads it to its end. A server that a script started would die of a closed one. */
export function keepDraining(reader: Readable): void {
  if (reader.destroyed || reader.readableEnded) return
  spawn(process.execPath, ['-e', 'process.stdin.resume()'], {
    stdio: [reader, 'ignore', 'ignore'],
    cwd: path.parse(process.execPath).root,
    env: { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    detached: true,
    windowsHide: true,
  })
    .on('error', () => undefined)
    .unref()
  reader.destroy()
}

/** The file in which a script's output waits to be shown, so that its size costs no memory. */
export class Spool {
  bytes = 0
  /** Why the file ends early. The script goes on all the same. */
  trouble?: string
  private readonly descriptor: number

  constructor(readonly file: string) {
    this.descriptor = fs.openSync(file, 'w')
  }

  write(data: Buffer): void {
    if (this.trouble) return
    try {
      fs.writeFileSync(this.descriptor, data)
      this.bytes += data.length
    } catch (error) {
      this.trouble = messageOf(error)
    }
  }

  /** Copies whole lines, so that one stream never tears a command or a secret in the other. */
  async copy(reader: Readable, stream: 'output' | 'error'): Promise<void> {
    let held: Buffer[] = []
    let lineBytes = 0
    try {
      for await (const chunk of reader as AsyncIterable<Buffer>) {
        // The output pipe is read once more first: a mask that was given there must precede its secret here.
        if (stream === 'error') await nextTurn().then(() => nextTurn())
        const lineEnd = Math.max(chunk.lastIndexOf(LINE_FEED), chunk.lastIndexOf(CARRIAGE_RETURN)) + 1
        const end = lineEnd === 0 && lineBytes > MAX_HELD_BYTES ? chunk.length : lineEnd
        if (end > 0) {
          this.write(Buffer.concat([...held, chunk.subarray(0, end)]))
          held = []
        }
        held.push(chunk.subarray(end))
        lineBytes = lineEnd > 0 ? chunk.length - lineEnd : lineBytes + chunk.length
      }
    } catch {
      // We have stopped reading.
    }
    if (lineBytes > 0) this.write(Buffer.concat([...held, LINE_FEED]))
  }

  close(): void {
    fs.closeSync(this.descriptor)
  }
}
