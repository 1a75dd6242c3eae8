import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Policy, type PolicyOptions } from '../../backup/policy.js'
import { printsOf, type SecretPrint } from '../../backup/secrets.js'
import type { Repository } from '../../git/repository.js'
import type { LaterSteps } from '../../guard/install.js'
import { serverOf } from '../../job/ci.js'
import { handBack } from '../../job/hand-back.js'
import { jobList } from '../../job/job-list.js'
import type { JobStatus } from '../../job/job-status.js'
import type { Job } from '../../job/job.js'
import type { Outputs } from '../../options/commands.js'
import type { Options, Side } from '../../options/table.js'
import { Credentials, secretForms } from '../../remote/credentials.js'
import type { LegBackup } from '../../report/markdown.js'
import type { RunResult } from '../../report/run-results.js'
import type { WorktreeReport } from '../../report/summary.js'
import type { CacheService } from '../../store/cache-entry.js'
import { removeFolder } from '../../system/fs/files.js'
import type { LockRequest } from '../../system/fs/folder-lock.js'
import type { Log } from '../../system/log.js'
import type { WorktreeInfo } from '../../worktree/describe.js'
import type { Session } from '../../worktree/session.js'
import type { LegSource } from '../results/gather/leg-sources.js'
import type { Entry } from '../results/gather/pending-leg.js'
import { ciFact } from '../../job/ci-systems.js'

/** What a side tells a command about its surroundings. */
export interface Host {
  side: Side
  /** It is the checkout action, which leaves what actions/checkout would. */
  asCheckout?: boolean
  /** The job is over, and its machine is about to be thrown away. */
  isThrowaway?: boolean
  log: Log
  env: NodeJS.ProcessEnv
  /** Relative paths start here. */
  workspace: string
  job?: Job
  step: string
  /** Called before anything changes in a repository, so that the side can save its intent. */
  willChange?(commonDir: string): void
  /** Changes the environment of the job's later steps, where the side can. */
  laterSteps?: LaterSteps
  /** The CI system's cache, where the side can reach one. */
  cache?: CacheService
  /** Where a step with `gather: true` keeps its results until the side sends them. */
  legFolder?: string
  /** The steps whose backups are that leg's: this one, and the earlier ones that made worktrees. */
  legSteps?: string[]
  /** The legs that the run's other jobs have sent, where the side can reach them. */
  legSource?: LegSource
  /** The command line's entry file, for the guard to start. */
  cliEntry?: string
}

export interface Result {
  outputs: Outputs
  /** What became of worktrees, for the summary. */
  reports?: WorktreeReport[]
  results?: RunResult[]
  /** From `create`: the name of the worktree that `baseline` means. */
  baseline?: string
  /** The script whose results they are, masked. It tells one step's report from another's. */
  script?: string
  /** Sentences on the jobs that GitHub says failed, where no result shows it. */
  jobFailures?: string[]
  legBackups?: LegBackup[]
  /** Lines of plain text for the job summary. */
  notes?: string[]
  /** The same for `gather`: masked more strictly, and with the folders of their files. */
  toSend?: { entries: Entry[]; secrets: SecretPrint[] }
  /** For the log or the terminal: blocks of lines, each of which starts with its header. */
  tables?: string[][]
  /** The command's own page of the job summary. */
  markdown?: string
  /** Troubles that did not stop the rest. Any makes the command fail. */
  failures?: string[]
}

export function worktreeOutputs(worktrees: WorktreeInfo[]): Outputs {
  const usable = worktrees.filter(({ bare }) => !bare)
  const [first] = usable
  // Where jobs share names, this job's worktree has the last word.
  const ordered = usable.toSorted(
    (a, b) => Number(a.owner?.state === 'mine') - Number(b.owner?.state === 'mine'),
  )
  return {
    path: first?.path ?? '',
    ref: first?.ref ?? '',
    commit: first?.commit ?? '',
    paths: Object.fromEntries(ordered.map(({ name, path: folder }) => [name, folder])),
    worktrees,
  }
}

type ArtifactKind = Exclude<Options['artifact'], 'full-on-failure'>

/** A job of which we are not told that it succeeded may have failed. */
export function artifactKind(
  { artifact, jobStatus }: Pick<Options, 'artifact' | 'jobStatus'>,
  env: NodeJS.ProcessEnv,
): ArtifactKind {
  if (artifact !== 'full-on-failure') return artifact
  return (jobStatus ?? ciFact(env, 'status')) === 'success' ? 'summary' : 'full'
}

/** Everything that one command needs. */
export class Context {
  private temp?: string

  private constructor(
    readonly host: Host,
    readonly options: Options,
    readonly session: Session,
    readonly credentials: Credentials,
  ) {}

  static async create(host: Host, options: Options): Promise<Context> {
    const { env, job, step, log } = host
    const inCi = host.side === 'action' || job !== undefined || /^(true|1)$/i.test(env.CI ?? '')
    const credentials = new Credentials({ ...options, ...serverOf(host, options), interactive: !inCi })
    const ambient = [
      env.GITHUB_TOKEN,
      env.ACTIONS_RUNTIME_TOKEN,
      env.CI_JOB_TOKEN,
      ciFact(env, 'server')?.token,
    ].flatMap((token) => secretForms({ token, tokenUser: 'x-access-token' }))
    // The post step and the guard are not given this step's token, yet must keep it out of backups.
    const shared = jobList(job, 'secret-prints')
    const own = printsOf([...secretForms(credentials.options), ...ambient]).map((print) =>
      JSON.stringify(print),
    )
    shared.add(own)
    const policy: PolicyOptions = {
      enabled: options.backup,
      include: options.backupInclude ?? [],
      exclude: options.backupExclude ?? [],
      maxSize: options.backupMaxSize,
      inCi,
      secrets: [...new Set([...own, ...shared.read()])].map((line) => JSON.parse(line) as SecretPrint),
    }
    const session: Session = {
      job,
      step,
      log,
      locking: {
        label: `'${options.command}'${job ? ` of ${job.label}` : ''}`,
        timeoutSeconds: options.lockTimeout,
        log,
      },
      workspace: host.workspace,
      shellFolder: host.side === 'cli' ? host.workspace : undefined,
      policy: await Policy.from(policy),
      origin: { job: job?.key, step },
      hasOwnMaxSize: options.given.includes('backupMaxSize'),
      isExported: artifactKind(options, env) === 'full',
      isThrowaway: host.isThrowaway,
      creatingCommand: options.command === 'restore' ? 'restore' : 'create',
      backups: [],
    }
    return new Context(host, options, session, credentials)
  }

  /** The same command with some options changed, such as those that say where its repository is. */
  with(changed: Partial<Options>): Context {
    return new Context(this.host, { ...this.options, ...changed }, this.session, this.credentials)
  }

  get log(): Log {
    return this.host.log
  }

  get locking(): LockRequest {
    return this.session.locking
  }

  get artifactKind(): ArtifactKind {
    return artifactKind(this.options, this.host.env)
  }

  /** Undefined if neither the user nor the CI system has told it. */
  get jobStatus(): JobStatus | undefined {
    return this.options.jobStatus ?? ciFact(this.host.env, 'status')
  }

  get inCi(): boolean {
    return this.session.policy.options.inCi
  }

  /** A private folder that ends with this command. */
  tempDir(): string {
    return (this.temp ??= fs.mkdtempSync(
      path.join(this.host.job?.runner?.jobDir ?? os.tmpdir(), 'worktree-action-'),
    ))
  }

  resolve(file: string): string {
    return path.resolve(this.host.workspace, file)
  }

  willChange(repository: Repository): void {
    this.host.willChange?.(repository.home.commonDir)
  }

  dispose(): void {
    if (this.temp) removeFolder(this.temp)
    // No post step may follow, and the runner must be able to wipe it.
    if (this.host.job?.runner) handBack([this.host.job.runner.jobDir], this.log)
  }
}
