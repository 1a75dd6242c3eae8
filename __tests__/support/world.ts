import { ArtifactService } from './artifacts.js'
import { runCli, type CliOptions, type CliResult } from './cli.js'
import { Forge } from './forge.js'
import type { Job, JobOptions } from './job.js'
import { Link } from './link.js'
import type { RemoteOptions } from './remote.js'
import { Runner, type RunnerOptions, type Services } from './runner.js'
import { Sandbox } from './sandbox.js'

export interface World extends Services {
  /** A path for the `store` input; nothing is there yet. */
  store: string
  runner(options?: RunnerOptions): Runner
  /** A job on a new runner. */
  job(options?: JobOptions): Job
  cli(cwd: string, args: string[], options?: CliOptions): Promise<CliResult>
  backupLog(cwd: string, args: string[], options?: CliOptions): Promise<CliResult>
  dispose(): Promise<void>
}

/** A sandbox with a forge, an artifact service and the repository `acme/app`: where most tests start. */
export async function createWorld(
  options: RemoteOptions & { latencyMs?: number; megabits?: number } = {},
): Promise<World> {
  const box = new Sandbox()
  box.link = new Link(options.megabits)
  const forge = await Forge.start(box, options)
  const artifacts = await ArtifactService.start(box)
  const services = { box, forge, artifacts, remote: forge.createRemote('acme/app', options) }
  return {
    ...services,
    store: box.path('store'),
    runner: (options) => new Runner(services, options),
    job: (options) => new Runner(services).job(options),
    cli: (cwd, args, options) => runCli(box, args, { cwd, ...options }),
    backupLog: (cwd, args, options) => runCli(box, args, { cwd, bin: 'git-backup-log', ...options }),
    dispose: () => box.dispose(),
  }
}
