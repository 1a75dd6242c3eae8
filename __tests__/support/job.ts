import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { inputVariables, postRuns, readManifest, type Inputs, type Manifest } from './action-manifest.js'
import { write } from './files.js'
import type { Env, ProcessOptions, ProcessResult, Running } from './process.js'
import { productNode, projectRoot } from './project.js'
import type { Runner } from './runner.js'
import { StepFiles, type StepResult } from './step.js'

export type JobStatus = 'success' | 'failure' | 'cancelled'

export interface JobOptions {
  /** A new run by default. Matrix legs share `runId` and `name`. */
  runId?: string | number
  attempt?: number
  name?: string
  /** A leg's place in its matrix. Gitea's runner tells none, which `null` stands for. */
  leg?: { index: number; total: number } | null
  /** The `matrix` context. */
  matrix?: object
  event?: string
  payload?: object
  /** Defaults to `refs/heads/main`. */
  ref?: string
  /** Defaults to the tip of `ref`. */
  sha?: string
  /** Defaults to `forge.url`. git-lfs needs `forge.ipUrl`, which the artifact client takes for GHES. */
  serverUrl?: string
  env?: Env
}

export interface StepOptions extends Pick<ProcessOptions, 'env' | 'uid' | 'gid'> {
  /** Defaults to this repository. */
  actionDir?: string
  /** `github.action_status`, which only a step of a composite action has. */
  actionStatus?: JobStatus
}

export interface FinishOptions {
  /** By default `failure` once a step has failed. */
  status?: JobStatus
  /** Replaces the inputs that main had, as happens inside composite actions. */
  inputs?: Inputs
  env?: Env
}

interface ActionStep {
  id: string
  dir: string
  manifest: Manifest
  inputs: Inputs
  options: StepOptions
  state: Record<string, string>
}

const RUNNER_OS: Record<string, string> = { darwin: 'macOS', win32: 'Windows' }
let lastRunId = 1000

/** What the runner has seen of a step that it stopped waiting for. */
function cutOff(running: Running): ProcessResult {
  const log = running.output()
  return {
    code: null,
    signal: 'SIGINT',
    stdout: log,
    stdoutBytes: Buffer.from(log),
    stderr: '',
    log,
    seconds: 0,
  }
}

export class Job {
  readonly runId: string
  readonly workspace: string
  readonly temp: string
  /** What every step gets. `GITHUB_ENV` and `GITHUB_PATH` add to it. */
  readonly env: Env
  status: JobStatus = 'success'
  active = true
  private readonly id = randomUUID()
  private readonly posts: ActionStep[] = []
  private readonly processes: Running[] = []
  /** The steps that the runner is waiting for, each with a way to stop waiting. */
  private readonly awaited = new Map<Running, () => void>()
  private openComposite?: { id: string; status: JobStatus }

  constructor(
    readonly runner: Runner,
    private readonly options: JobOptions,
  ) {
    const { box, forge, remote } = runner.services
    const { ref = 'refs/heads/main', payload = { repository: { id: 1, full_name: remote.name } } } = options
    this.runId = String(options.runId ?? ++lastRunId)
    this.workspace = runner.workspace
    this.temp = runner.temp
    write(this.temp, { '_github_workflow/event.json': JSON.stringify(payload) })
    const eventFolder =
      runner.options.stepsIn === 'pod'
        ? box.path('github', 'workflow')
        : path.join(this.temp, '_github_workflow')
    this.env = {
      PATH: box.env.PATH ?? box.env.Path,
      CI: 'true',
      GITHUB_ACTIONS: 'true',
      GITHUB_ACTOR: 'octocat',
      GITHUB_API_URL: `${forge.ipUrl}/api/v3`,
      GITHUB_EVENT_NAME: options.event ?? 'push',
      GITHUB_EVENT_PATH: path.join(eventFolder, 'event.json'),
      GITHUB_JOB: options.name ?? 'build',
      GITHUB_REF: ref,
      GITHUB_REF_NAME: ref.replace(/^refs\/[^/]+\//, ''),
      GITHUB_REF_TYPE: ref.startsWith('refs/tags/') ? 'tag' : 'branch',
      GITHUB_REPOSITORY: remote.name,
      GITHUB_REPOSITORY_ID: '1',
      GITHUB_REPOSITORY_OWNER: path.dirname(remote.name),
      GITHUB_RETENTION_DAYS: '90',
      GITHUB_RUN_ATTEMPT: String(options.attempt ?? 1),
      GITHUB_RUN_ID: this.runId,
      GITHUB_RUN_NUMBER: '1',
      GITHUB_SERVER_URL: options.serverUrl ?? forge.url,
      GITHUB_SHA: options.sha ?? remote.tip(ref),
      GITHUB_WORKFLOW: 'CI',
      GITHUB_WORKSPACE: this.workspace,
      RUNNER_ENVIRONMENT: runner.options.hosted ? 'github-hosted' : 'self-hosted',
      RUNNER_NAME: runner.name,
      RUNNER_OS: RUNNER_OS[process.platform] ?? 'Linux',
      RUNNER_TEMP: this.temp,
      RUNNER_TRACKING_ID: `github_${this.id}`,
      RUNNER_WORKSPACE: path.dirname(this.workspace),
      ...options.env,
    }
  }

  /** A `uses:` step. A failure is a result, not an exception. */
  async uses(inputs: Inputs = {}, options: StepOptions = {}): Promise<StepResult> {
    return this.start(inputs, options).done
  }

  /** A `uses:` step that is still running, to signal or kill. */
  start(inputs: Inputs = {}, options: StepOptions = {}): Running<StepResult> {
    const dir = options.actionDir ?? projectRoot
    const manifest = readManifest(dir)
    const { id = `__action_${this.processes.length + 1}`, status: actionStatus } = this.openComposite ?? {}
    const step = { id, dir, manifest, inputs, options: { actionStatus, ...options }, state: {} }
    const running = this.startAction(step, manifest.runs.main)
    if (manifest.runs.post) this.posts.push(step)
    const done = running.done.then((result) => {
      step.state = result.state
      return result
    })
    return { ...running, done }
  }

  /** A `run:` step. `cwd` is relative to the workspace. */
  async run(script: string, cwd = '.', options: Omit<StepOptions, 'actionDir'> = {}): Promise<StepResult> {
    const args = ['--noprofile', '--norc', '-eo', 'pipefail', '-c', script]
    return this.startStep('bash', args, { ...options, cwd: path.resolve(this.workspace, cwd) }).done
  }

  /**
   * The steps that `work` runs are those of one composite action. They share its name, and a failure among them
   * changes `github.action_status` at once but the job's status only at the end.
   */
  async composite<T>(work: () => Promise<T>): Promise<T> {
    const composite = { id: `__composite_${this.processes.length + 1}`, status: 'success' as JobStatus }
    this.openComposite = composite
    try {
      return await work()
    } finally {
      this.openComposite = undefined
      if (this.status === 'success') this.status = composite.status
    }
  }

  /** Cancels the job. In a container the signal ends only `docker exec`, and the step runs on without a reader. */
  cancel(): void {
    this.status = 'cancelled'
    for (const [{ child }, giveUp] of this.awaited) {
      if (!this.runner.options.stepsIn) {
        child.kill('SIGINT')
        continue
      }
      child.stdout?.destroy()
      child.stderr?.destroy()
      giveUp()
    }
  }

  /** Starts the next post step, to signal or kill; `finish` runs the rest. */
  startPost(options: FinishOptions = {}): Running<StepResult> {
    const running = this.nextPost(options)
    if (!running) throw new Error('No post step is left')
    return running
  }

  /** Runs the post steps, last action first, and ends the job. Results are in the order they ran. */
  async finish(options: FinishOptions = {}): Promise<StepResult[]> {
    const results: StepResult[] = []
    for (let post = this.nextPost(options); post; post = this.nextPost(options)) results.push(await post.done)
    this.abandon()
    this.runner.wipeTemp()
    return results
  }

  /** The runner dies: no post step, and `RUNNER_TEMP` stays. The job's processes die too, unless spared. */
  abandon({ spareProcesses = false }: { spareProcesses?: boolean } = {}): void {
    if (!spareProcesses) this.processes.forEach((each) => each.killGroup())
    this.active = false
  }

  private nextPost({ status, inputs, env }: FinishOptions): Running<StepResult> | undefined {
    this.status = status ?? this.status
    for (let step = this.posts.pop(); step; step = this.posts.pop()) {
      const { post } = step.manifest.runs
      if (!post || !postRuns(step.manifest, this.status)) continue
      const options = { ...step.options, actionStatus: undefined, env: { ...step.options.env, ...env } }
      return this.startAction({ ...step, inputs: inputs ?? step.inputs, options }, post)
    }
    return undefined
  }

  private startAction(step: ActionStep, script: string): Running<StepResult> {
    const { box, forge, remote, artifacts } = this.runner.services
    const uid = step.options.uid ?? this.runner.options.uid
    const { leg = { index: 0, total: 1 }, matrix = null } = this.options
    const context = {
      strategy: { 'job-index': leg?.index, 'job-total': leg?.total },
      matrix,
      github: {
        token: forge.token,
        repository: remote.name,
        server_url: this.env.GITHUB_SERVER_URL,
        action_status: step.options.actionStatus,
      },
      job: { status: this.status },
    }
    const env = {
      GITHUB_ACTION: step.id,
      // Only actions get these; `run:` steps do not.
      ...artifacts.env(this.runId, this.id),
      ...inputVariables(step.manifest, step.inputs, context),
      ...Object.fromEntries(Object.entries(step.state).map(([name, value]) => [`STATE_${name}`, value])),
      ...step.options.env,
    }
    // The checkout action runs the bundle of the folder above it.
    const top = script.startsWith('../') ? path.dirname(step.dir) : step.dir
    const args = [path.join(box.readableBy(uid, top), path.relative(top, step.dir), script)]
    return this.startStep(box.readableBy(uid, productNode), args, {
      ...step.options,
      env,
      cwd: this.workspace,
    })
  }

  private startStep(program: string, args: string[], options: ProcessOptions): Running<StepResult> {
    if (!this.active) throw new Error('The job has ended')
    // A step of another user finds the runner's folders writable, as in a container job, but not its own.
    if (options.uid !== undefined) this.runner.folders.forEach((folder) => fs.chmodSync(folder, 0o777))
    const files = new StepFiles(this.temp)
    const env = { ...this.env, ...files.env, ...options.env }
    const uid = options.uid ?? this.runner.options.uid
    const running = this.runner.services.box.start(program, args, { ...options, env, uid })
    this.processes.push(running)
    const givenUp = new Promise<ProcessResult>((resolve) =>
      this.awaited.set(running, () => resolve(cutOff(running))),
    )
    const done = Promise.race([running.done, givenUp]).then((result) => {
      this.awaited.delete(running)
      if (this.runner.options.stepsIn === 'pod' && result.code !== 0) files.lose()
      return this.absorb(files.collect(result))
    })
    return { ...running, done }
  }

  private absorb(result: StepResult): StepResult {
    Object.assign(this.env, result.exportedEnv)
    this.env.PATH = [...result.addedPath.toReversed(), this.env.PATH].join(path.delimiter)
    const whole = this.openComposite ?? this
    if (result.code !== 0 && whole.status === 'success') whole.status = 'failure'
    return result
  }
}
