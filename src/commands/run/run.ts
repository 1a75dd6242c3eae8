import { spawn, type ChildProcess } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { readHead } from '../../git/layout.js'
import { describeResult, type RunResult } from '../../report/run-results.js'
import { cancellation } from '../../system/cancellation.js'
import { cores, mapInParallel } from '../../system/concurrency.js'
import { badInput } from '../../system/errors.js'
import { lstat, removeFile } from '../../system/files.js'
import { descendantsOf, identify, signalAll, type ProcessIdentity } from '../../system/processes.js'
import { formatSize, plural } from '../../system/text.js'
import { writeOwner } from '../../worktree/owner.js'
import { presenceOf, type Worktree } from '../../worktree/registry.js'
import { withSelected } from '../../worktree/select.js'
import type { Context, Result } from '../shared/context.js'
import { invocationFor, type Invocation } from './shell.js'
import { selected } from '../shared/sources.js'

const PROGRESS_MS = 1000
const STOP_GRACE_MS = 3000
/** What the runner gives to an action and not to a `run` step, such as the token for caches and artifacts. */
const FOR_ACTIONS_ONLY = /^(INPUT_|STATE_|ACTIONS_(RUNTIME|RESULTS|CACHE)_)/

interface Running {
  child: ChildProcess
  outputFile: string
  stopped?: Promise<number[]>
}

class ScriptRunner {
  private readonly running = new Map<Worktree, Running>()
  private printing = Promise.resolve()
  private stopping = false
  private finished = 0

  constructor(
    private readonly context: Context,
    private readonly invocation: Invocation,
  ) {}

  async runAll(worktrees: Worktree[]): Promise<RunResult[]> {
    const { options, log } = this.context
    const started = Date.now()
    const ticker = setInterval(() => {
      const states = [...this.running].map(
        ([{ name }, { outputFile }]) => `${name} (${formatSize(lstat(outputFile)?.size ?? 0)} of output)`,
      )
      const seconds = Math.round((Date.now() - started) / 1000)
      if (states.length > 0)
        log.progress(
          `${this.finished} of ${worktrees.length} done after ${seconds} s. Running: ${states.slice(0, 8).join(', ')}`,
        )
    }, PROGRESS_MS)
    try {
      return await mapInParallel(worktrees, options.maxParallel ?? Math.max(cores, 4), (worktree, position) =>
        this.runOne(worktree, position),
      )
    } finally {
      clearInterval(ticker)
      await this.printing
    }
  }

  /** While a script runs, this process proves that the worktree is in use, even past the lease. */
  private markBusy(worktree: Worktree, busy: ProcessIdentity | undefined): Promise<unknown> {
    return withSelected(this.context.session, worktree, ({ ownerDir, owner }) => {
      if (owner) writeOwner(ownerDir, { ...owner, busy, lastUsed: Date.now() })
    })
  }

  private async start(worktree: Worktree, outputFile: string): Promise<ChildProcess> {
    const { name, path: folder, owner, repository, adminDir } = worktree
    const head = await readHead(repository.git, adminDir)
    const inherited = Object.entries(this.context.host.env).filter(
      ([variable]) => !FOR_ACTIONS_ONLY.test(variable) || this.context.host.side === 'cli',
    )
    const env = {
      ...Object.fromEntries(inherited),
      PWD: folder,
      WORKTREE_NAME: name,
      WORKTREE_REF: owner?.ref ?? head.branch ?? '',
      WORKTREE_COMMIT: head.commit ?? '',
      WORKTREE_PATH: folder,
    }
    // Output goes straight to a file, so its size costs no memory.
    const output = fs.openSync(outputFile, 'a')
    try {
      return spawn(this.invocation.program, this.invocation.args, {
        cwd: folder,
        env,
        stdio: ['ignore', output, output],
        windowsHide: true,
      })
    } finally {
      fs.closeSync(output)
    }
  }

  private async runOne(worktree: Worktree, position: number): Promise<RunResult> {
    const { name } = worktree
    const { log, options } = this.context
    if (this.stopping || cancellation.aborted) return { name, exitCode: null, seconds: 0 }
    await this.markBusy(worktree, identify())
    const outputFile = path.join(this.context.tempDir(), `output-${position}`)
    const started = performance.now()
    log.info(`Running in ${name}`)
    const run: Running = { child: await this.start(worktree, outputFile), outputFile }
    this.running.set(worktree, run)
    if (this.stopping) this.stop(run)
    const exitCode = await new Promise<number>((resolve) => {
      run.child.on('exit', (code, signal) => resolve(code ?? 128 + os.constants.signals[signal ?? 'SIGKILL']))
      run.child.on('error', (error) => {
        fs.appendFileSync(outputFile, error.message)
        resolve(127)
      })
    })
    const result = { name, exitCode, seconds: Math.round((performance.now() - started) / 10) / 100 }
    signalAll((await run.stopped) ?? [], 'SIGKILL')
    this.running.delete(worktree)
    this.finished++
    if (exitCode !== 0 && options.failFast && !this.stopping) {
      this.stopping = true
      for (const other of this.running.values()) this.stop(other)
    }
    const title = `${name}: ${run.stopped ? 'stopped by fail-fast' : describeResult(result)} after ${result.seconds.toFixed(1)} s`
    this.printing = this.printing
      .then(() => log.group(title, fs.createReadStream(outputFile, 'utf8')))
      .then(() => removeFile(outputFile))
    if (!cancellation.aborted) await this.markBusy(worktree, undefined)
    return result
  }

  private stop(run: Running): void {
    const { pid } = run.child
    if (pid === undefined) return
    run.stopped = descendantsOf(pid).then((below) => {
      signalAll([pid, ...below], 'SIGTERM')
      setTimeout(() => run.child.kill('SIGKILL'), STOP_GRACE_MS).unref()
      return below
    })
  }
}

/** Refuses a missing script or a bad shell. Call it before anything changes. */
export function checkScript(context: Context): Invocation {
  const { script, shell } = context.options
  if (!script) throw badInput('script', "'run' needs it. Give the commands to run in each worktree.")
  return invocationFor(shell, script, context.tempDir())
}

/** Runs `script` in each of these worktrees. A script that fails is in the result's `failures`. */
export async function runScripts(context: Context, worktrees: Worktree[]): Promise<Result> {
  const invocation = checkScript(context)
  fs.writeFileSync(invocation.file, invocation.content)
  const results = await new ScriptRunner(context, invocation).runAll(worktrees)
  cancellation.throwIfAborted()
  const failed = results.filter(({ exitCode }) => exitCode).map(({ name }) => name)
  const failures =
    failed.length > 0
      ? [`The script failed in ${plural(failed.length, 'worktree')}: ${failed.join(', ')}.`]
      : []
  return { outputs: { results }, results, failures }
}

export async function run(context: Context): Promise<Result> {
  checkScript(context)
  const { worktrees } = await selected(context)
  const gone = worktrees.find((worktree) => presenceOf(worktree) !== 'present')
  if (gone) throw badInput('worktree', `${gone.path} is not there. Create it again, or leave it out.`)
  return runScripts(context, worktrees)
}
