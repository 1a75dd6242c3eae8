import fs from 'node:fs'
import path from 'node:path'
import type { ArtifactService } from './artifacts.js'
import { removeTree } from './files.js'
import type { Forge } from './forge.js'
import { Job, type JobOptions } from './job.js'
import type { Remote } from './remote.js'
import type { Sandbox } from './sandbox.js'

export interface Services {
  box: Sandbox
  forge: Forge
  artifacts: ArtifactService
  /** The repository whose workflows run. */
  remote: Remote
}

export interface RunnerOptions {
  name?: string
  /** The user who owns the work root and runs every step. */
  uid?: number
  hosted?: boolean
  /**
   * Where the steps run, if not beside the runner. No signal reaches into a `container`. Nor into a `pod`, which is ARC's
   * Kubernetes mode with no volume: it also has no file at GITHUB_EVENT_PATH, and loses a failed step's command files.
   */
  stepsIn?: 'container' | 'pod'
}

/** One installation of actions/runner: its folders outlive its jobs, which run one at a time. */
export class Runner {
  readonly name: string
  readonly work: string
  readonly workspace: string
  readonly temp: string
  private current: Job | undefined

  constructor(
    readonly services: Services,
    readonly options: RunnerOptions = {},
  ) {
    const repository = path.basename(services.remote.name)
    this.name = options.name ?? path.basename(services.box.unique('runner'))
    this.work = services.box.path(this.name, '_work')
    this.workspace = path.join(this.work, repository, repository)
    this.temp = path.join(this.work, '_temp')
    this.makeFolders()
  }

  /** The folders that the runner makes, and that a step must be able to write. */
  get folders(): string[] {
    return [this.work, path.dirname(this.workspace), this.workspace, this.temp]
  }

  job(options: JobOptions = {}): Job {
    if (this.current?.active) throw new Error(`${this.name} is busy: finish or abandon its job first`)
    this.wipeTemp()
    return (this.current = new Job(this, options))
  }

  abandonJob(): void {
    this.current?.abandon()
  }

  wipeTemp(): void {
    removeTree(this.temp)
    this.makeFolders()
  }

  private makeFolders(): void {
    const { uid } = this.options
    for (const folder of this.folders) {
      if (fs.mkdirSync(folder, { recursive: true }) && uid !== undefined) fs.chownSync(folder, uid, uid)
    }
  }
}
