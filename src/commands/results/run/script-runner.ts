/* Runs one script in many worktrees at once, and stops those that must stop. */

import path from 'node:path'
import { readHead } from '../../../git/layout.js'
import { describeResult, formatSeconds, notRun, type RunResult } from '../../../report/run-results.js'
import { randomId } from '../../../system/fs/files.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { cores, mapInParallel } from '../../../system/process/concurrency.js'
import { stopFamily } from '../../../system/process/family.js'
import { identify, type ProcessIdentity } from '../../../system/process/processes.js'
import { mention } from '../../../system/text/input-names.js'
import { formatSize } from '../../../system/text/text.js'
import { writeOwner } from '../../../worktree/owner.js'
import type { Worktree } from '../../../worktree/registry.js'
import { withSelected } from '../../../worktree/select.js'
import type { Session } from '../../../worktree/session.js'
import { CommandFiles } from './command-files.js'
import type { Masks } from './masks.js'
import { Screen } from './screen.js'
import { follow, ScriptLog } from './script-log.js'
import { markOfStep, ScriptProcess } from './script-process.js'
import type { Invocation } from './shell.js'

const PROGRESS_MS = 1000
const STOP_GRACE_MS = 3000
/** After a cancellation, the scripts have had their signal and most of the runner's patience. */
const CANCEL_GRACE_MS = 1000

export interface ScriptRequest {
  invocation: Invocation
  env: NodeJS.ProcessEnv
  /** A private folder for logs and outputs. */
  folder: string
  masks: Masks
  maxParallel?: number
  failFast: boolean
  /** The name of the baseline, whose failure stops no other script. */
  baseline?: string
  timeoutSeconds?: number
}

type Stop = Required<Pick<RunResult, 'status' | 'reason'>>

interface Running {
  script: ScriptProcess
  stop?: Stop
}

const FAIL_FAST: Stop = { status: 'cancelled', reason: 'Another script failed, and fail-fast is on.' }
const CANCELLED: Stop = { status: 'cancelled', reason: 'The job was cancelled.' }

function stopScript(run: Running, why: Stop): void {
  if (run.stop || !run.script.isRunning) return
  run.stop = why
  run.script.stop(STOP_GRACE_MS)
}

export class ScriptRunner {
  private readonly running = new Map<Worktree, Running>()
  private readonly logs = new Map<Worktree, ScriptLog>()
  private readonly screen: Screen
  /** How the marks of these scripts begin. */
  private readonly mark: string
  private isFailingFast = false
  private finished = 0

  constructor(
    private readonly session: Session,
    private readonly request: ScriptRequest,
  ) {
    this.screen = new Screen(session.log)
    this.mark = `${markOfStep(session.step)}${randomId()}_`
  }

  /** Logs and outputs come back unmasked: only when all scripts have ended is every mask known. */
  async runAll(worktrees: Worktree[]): Promise<RunResult[]> {
    const { maxParallel = Math.max(cores, 4) } = this.request
    const started = Date.now()
    const ticker = setInterval(() => this.sayProgress(worktrees.length, started), PROGRESS_MS)
    const results = await mapInParallel(worktrees, maxParallel, (worktree, position) =>
      this.runOne(worktree, position),
    ).finally(async () => {
      clearInterval(ticker)
      // Also what the scripts that had ended left running.
      if (cancellation.aborted) await stopFamily({ mark: this.mark }, CANCEL_GRACE_MS)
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
      .map(([{ name }, { script }]) => `${name} (${formatSize(script.spool.bytes)} of output)`)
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
    if (cancellation.aborted) return CANCELLED
    return this.isFailingFast ? FAIL_FAST : undefined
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
    const { invocation, env, folder: privateFolder } = this.request
    const files = new CommandFiles(path.join(privateFolder, String(position)), env)
    const script = await ScriptProcess.start({
      invocation,
      cwd: folder,
      env: {
        ...env,
        ...files.variables,
        WORKTREE_NAME: name,
        WORKTREE_REF: about.ref ?? '',
        WORKTREE_COMMIT: about.commit ?? '',
        WORKTREE_PATH: folder,
      },
      folder: privateFolder,
      mark: `${this.mark}${position}_`,
    })
    const run = { script }
    this.running.set(worktree, run)
    const ended = this.awaitEnd(run, files).then((end): RunResult => ({ ...about, ...end }))
    this.show(worktree, script.spool.file, ended)
    const result = await ended
    this.running.delete(worktree)
    this.finished++
    if (script.spool.trouble)
      this.session.log.warn(`The end of the log of ${name} is missing: ${script.spool.trouble}`)
    if (result.status !== 'passed' && this.request.failFast && name !== this.request.baseline) {
      this.isFailingFast = true
      for (const other of this.running.values()) stopScript(other, FAIL_FAST)
    }
    if (!cancellation.aborted) await this.markBusy(worktree, undefined)
    return result
  }

  private async awaitEnd(
    run: Running,
    files: CommandFiles,
  ): Promise<Omit<RunResult, 'name' | 'ref' | 'commit'>> {
    const { timeoutSeconds } = this.request
    const { script } = run
    const started = performance.now()
    const late = this.whyNotStart()
    if (late) stopScript(run, late)
    const timeOut = (): void =>
      stopScript(run, {
        status: 'timed-out',
        reason: `It was stopped, as ${mention('script-timeout')} is ${timeoutSeconds} s.`,
      })
    const timer = timeoutSeconds ? setTimeout(timeOut, timeoutSeconds * 1000) : undefined
    const exitCode = await script.exitCode
    clearTimeout(timer)
    const seconds = Math.round((performance.now() - started) / 10) / 100
    const stop = run.stop ?? (cancellation.aborted ? CANCELLED : undefined)
    if (cancellation.aborted) script.stop(CANCEL_GRACE_MS)
    await script.finish()
    const { outputs, trouble } = files.passOn()
    const status = exitCode === 0 && !trouble ? 'passed' : 'failed'
    return { status, exitCode, seconds, outputs, ...(trouble && { reason: trouble }), ...stop }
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
