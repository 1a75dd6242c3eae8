/* Runs one script in many worktrees at once, and stops those that must stop. */

import { spawn, type ChildProcess } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { readHead } from '../../git/layout.js'
import { describeResult, formatSeconds, notRun, type RunResult } from '../../report/run-results.js'
import { messageOf } from '../../system/errors.js'
import { lstat } from '../../system/fs/files.js'
import { cancellation } from '../../system/process/cancellation.js'
import { cores, mapInParallel } from '../../system/process/concurrency.js'
import { descendantsOf, identify, signalAll, type ProcessIdentity } from '../../system/process/processes.js'
import { mention } from '../../system/text/input-names.js'
import { formatSize } from '../../system/text/text.js'
import { writeOwner } from '../../worktree/owner.js'
import type { Worktree } from '../../worktree/registry.js'
import { withSelected } from '../../worktree/select.js'
import type { Session } from '../../worktree/session.js'
import type { Masks } from './masks.js'
import { Screen } from './screen.js'
import { follow, ScriptLog } from './script-log.js'
import { takeOutputs } from './command-files.js'
import type { Invocation } from './shell.js'

const PROGRESS_MS = 1000
const STOP_GRACE_MS = 3000

export interface ScriptRequest {
  invocation: Invocation
  env: NodeJS.ProcessEnv
  /** A private folder for logs and outputs. */
  folder: string
  masks: Masks
  maxParallel?: number
  failFast: boolean
  timeoutSeconds?: number
}

type Stop = Required<Pick<RunResult, 'status' | 'reason'>>

interface Running {
  child: ChildProcess
  logFile: string
  stop?: Stop
  /** The processes below it when it was told to stop. */
  descendants?: Promise<number[]>
}

const FAIL_FAST: Stop = { status: 'cancelled', reason: 'Another script failed, and fail-fast is on.' }
const CANCELLED: Stop = { status: 'cancelled', reason: 'The job was cancelled.' }

function exitCodeOf({ child, logFile }: Running): Promise<number> {
  return new Promise((resolve) => {
    child.on('exit', (code, signal) => resolve(code ?? 128 + os.constants.signals[signal ?? 'SIGKILL']))
    child.on('error', (error) => {
      fs.appendFileSync(logFile, error.message)
      resolve(127)
    })
  })
}

function stopScript(run: Running, why: Stop): void {
  const { pid, exitCode, signalCode } = run.child
  if (pid === undefined || run.stop || (exitCode ?? signalCode) !== null) return
  run.stop = why
  run.descendants = descendantsOf(pid).then((below) => {
    signalAll([pid, ...below], 'SIGTERM')
    setTimeout(() => run.child.kill('SIGKILL'), STOP_GRACE_MS).unref()
    return below
  })
}

export class ScriptRunner {
  private readonly running = new Map<Worktree, Running>()
  private readonly logs = new Map<Worktree, ScriptLog>()
  private readonly screen: Screen
  private isFailingFast = false
  private finished = 0

  constructor(
    private readonly session: Session,
    private readonly request: ScriptRequest,
  ) {
    this.screen = new Screen(session.log)
  }

  /** Logs and outputs come back unmasked: only when all scripts have ended is every mask known. */
  async runAll(worktrees: Worktree[]): Promise<RunResult[]> {
    const { maxParallel = Math.max(cores, 4) } = this.request
    const started = Date.now()
    const ticker = setInterval(() => this.sayProgress(worktrees.length, started), PROGRESS_MS)
    const results = await mapInParallel(worktrees, maxParallel, (worktree, position) =>
      this.runOne(worktree, position),
    ).finally(() => {
      clearInterval(ticker)
      return this.screen.finished()
    })
    return results.map((result, position) =>
      result.status === 'passed'
        ? result
        : { ...result, log: this.logs.get(worktrees[position] as Worktree)?.ending },
    )
  }

  private sayProgress(total: number, started: number): void {
    const states = [...this.running]
      .slice(0, 8)
      .map(([{ name }, { logFile }]) => `${name} (${formatSize(lstat(logFile)?.size ?? 0)} of output)`)
    const seconds = Math.round((Date.now() - started) / 1000)
    if (states.length > 0)
      this.session.log.progress(
        `${this.finished} of ${total} done after ${seconds} s. Running: ${states.join(', ')}`,
      )
  }

  /** While a script runs, this process proves that the worktree is in use, even past the lease. */
  private markBusy(worktree: Worktree, busy: ProcessIdentity | undefined): Promise<unknown> {
    return withSelected(this.session, worktree, ({ ownerDir, owner }) => {
      if (owner) writeOwner(ownerDir, { ...owner, busy, lastUsed: Date.now() })
    })
  }

  private whyNotStart(): Stop | undefined {
    return cancellation.aborted ? CANCELLED : this.isFailingFast ? FAIL_FAST : undefined
  }

  private async runOne(worktree: Worktree, position: number): Promise<RunResult> {
    const { name, path: folder, owner, repository, gitDir } = worktree
    const head = cancellation.aborted ? undefined : await readHead(repository.git, gitDir)
    const about = {
      name,
      ref: owner?.ref ?? head?.branch ?? null,
      commit: head?.commit ?? null,
      base: owner?.base,
    }
    const early = this.whyNotStart()
    if (early) return { ...notRun(about, early.status), ...early }

    await this.markBusy(worktree, identify())
    const logFile = path.join(this.request.folder, `log-${position}`)
    const outputsFile = path.join(this.request.folder, `outputs-${position}`)
    fs.writeFileSync(outputsFile, '')
    const run = this.start(folder, logFile, {
      WORKTREE_NAME: name,
      WORKTREE_REF: about.ref ?? '',
      WORKTREE_COMMIT: about.commit ?? '',
      WORKTREE_PATH: folder,
      GITHUB_OUTPUT: outputsFile,
    })
    this.running.set(worktree, run)
    const ended = this.awaitEnd(run, outputsFile).then((end): RunResult => ({ ...about, ...end }))
    this.show(worktree, logFile, ended)
    const result = await ended
    this.running.delete(worktree)
    this.finished++
    if (result.status !== 'passed' && this.request.failFast) {
      this.isFailingFast = true
      for (const other of this.running.values()) stopScript(other, FAIL_FAST)
    }
    if (!cancellation.aborted) await this.markBusy(worktree, undefined)
    return result
  }

  private start(folder: string, logFile: string, variables: NodeJS.ProcessEnv): Running {
    const { invocation, env } = this.request
    // Output goes straight to a file, so its size costs no memory.
    const log = fs.openSync(logFile, 'a')
    try {
      const child = spawn(invocation.program, invocation.args, {
        cwd: folder,
        env: { ...env, ...variables, PWD: folder },
        stdio: ['ignore', log, log],
        windowsHide: true,
      })
      return { child, logFile }
    } finally {
      fs.closeSync(log)
    }
  }

  private async awaitEnd(
    run: Running,
    outputsFile: string,
  ): Promise<Omit<RunResult, 'name' | 'ref' | 'commit'>> {
    const { timeoutSeconds, env } = this.request
    const started = performance.now()
    const late = this.whyNotStart()
    if (late) stopScript(run, late)
    const timeOut = (): void =>
      stopScript(run, {
        status: 'timed-out',
        reason: `It was stopped, as ${mention('script-timeout')} is ${timeoutSeconds} s.`,
      })
    const timer = timeoutSeconds ? setTimeout(timeOut, timeoutSeconds * 1000) : undefined
    const exitCode = await exitCodeOf(run)
    clearTimeout(timer)
    const seconds = Math.round((performance.now() - started) / 10) / 100
    const stop = run.stop ?? (cancellation.aborted ? CANCELLED : undefined)
    signalAll((await run.descendants) ?? [], 'SIGKILL')
    try {
      const outputs = takeOutputs(outputsFile, env.GITHUB_OUTPUT)
      return { status: exitCode === 0 ? 'passed' : 'failed', exitCode, seconds, outputs, ...stop }
    } catch (error) {
      const reason = `Its outputs cannot be read: ${messageOf(error)}.`
      return { status: 'failed', exitCode, seconds, outputs: {}, reason, ...stop }
    }
  }

  private show(worktree: Worktree, logFile: string, ended: Promise<RunResult>): void {
    let verdict: string | undefined
    const judged = ended.then((result) => {
      verdict = `${describeResult(result)} after ${formatSeconds(result.seconds)}${result.reason ? `. ${result.reason}` : ''}`
    })
    const log = new ScriptLog(worktree, this.request.masks)
    this.logs.set(worktree, log)
    this.screen.add({
      name: worktree.name,
      output: log.read(follow(logFile, judged)),
      verdict: () => verdict,
    })
  }
}
