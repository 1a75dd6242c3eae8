/* One script as a process: its start, its output, its end, and stopping all that it started. */

import { spawn, type ChildProcess } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import type { Readable } from 'node:stream'
import { setTimeout as delay } from 'node:timers/promises'
import { stopFamily } from '../../../system/process/family.js'
import { keepDraining, makePipes, Spool, type Pipe } from './script-pipes.js'
import type { Invocation } from './shell.js'

/** The runner waits this long for the output of what a script left running. */
const OUTPUT_GRACE_MS = 5000
const TICK_MS = 100
/** As a shell says it of a program that cannot be started. */
const NOT_STARTED = 127

/** How the marks of a step's scripts begin. */
export function markOfStep(step: string): string {
  return `WORKTREE_SCRIPT_${step}_`
}

export interface Launch {
  invocation: Invocation
  cwd: string
  env: NodeJS.ProcessEnv
  /** A private folder. */
  folder: string
  /** A variable's name that no other script has. */
  mark: string
}

export class ScriptProcess {
  readonly spool: Spool
  readonly exitCode: Promise<number>
  private readonly child: ChildProcess
  private readonly readers: Readable[]
  private readonly copied: Promise<unknown>
  private readonly mark: string
  private stopped?: Promise<void>

  static async start(launch: Launch): Promise<ScriptProcess> {
    const prefix = path.join(launch.folder, launch.mark)
    return new ScriptProcess(launch, `${prefix}.log`, await makePipes(prefix))
  }

  private constructor({ invocation, cwd, env, mark }: Launch, logFile: string, pipes: Pipe[] | undefined) {
    this.mark = mark
    this.spool = new Spool(logFile)
    const writers = pipes?.map(({ writer }) => writer)
    this.child = spawn(invocation.program, invocation.args, {
      cwd,
      env: { ...env, PWD: cwd, [mark]: '1' },
      stdio: ['ignore', ...(writers ?? (['pipe', 'pipe'] as const))],
      windowsHide: true,
      ...(invocation.isVerbatim && { windowsVerbatimArguments: true, argv0: `"${invocation.program}"` }),
    })
    for (const writer of writers ?? []) fs.closeSync(writer)
    this.readers =
      pipes?.map(({ reader }) => reader) ?? ([this.child.stdout, this.child.stderr] as Readable[])
    this.copied = Promise.all(
      this.readers.map((reader, position) => this.spool.copy(reader, position === 0 ? 'output' : 'error')),
    )
    this.exitCode = new Promise((resolve) => {
      this.child.on('exit', (code, signal) =>
        resolve(code ?? 128 + os.constants.signals[signal ?? 'SIGKILL']),
      )
      this.child.on('error', (error) => {
        this.spool.write(Buffer.from(`${error.message}\n`))
        resolve(NOT_STARTED)
      })
    })
  }

  get isRunning(): boolean {
    const { pid, exitCode, signalCode } = this.child
    return pid !== undefined && (exitCode ?? signalCode) === null
  }

  /** Stops the script and all that it started. */
  stop(graceMs: number): void {
    const family = { root: this.isRunning ? this.child.pid : undefined, mark: this.mark }
    // Where the system lists no processes, the script itself is all that we know.
    this.stopped ??= stopFamily(family, graceMs).then(() => void this.child.kill('SIGKILL'))
  }

  /** After the exit, takes the rest of the output. A process in the background holds that up only for a while. */
  async finish(): Promise<void> {
    const isCopied = this.copied.then(() => true)
    // Counted in ticks, so that time in which we were too busy to read does not count.
    for (let waited = 0; waited < OUTPUT_GRACE_MS; waited += TICK_MS)
      if (await Promise.race([isCopied, delay(TICK_MS, false)])) break
    await this.stopped
    for (const reader of this.readers) keepDraining(reader)
    await this.copied
    this.spool.close()
  }
}
