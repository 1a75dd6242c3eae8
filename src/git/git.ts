import { spawn, spawnSync } from 'node:child_process'
import os from 'node:os'
import path from 'node:path'
import type { Readable, Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { Failure, messageOf, REMEDIES } from '../system/errors.js'
import { asBytePath, cQuote, toBytePath, type BytePath } from '../system/fs/byte-path.js'
import { isWindows, randomId } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'
import { cancellation } from '../system/process/cancellation.js'
import { decodeLosslessly, encodeLosslessly } from '../system/text/lossless-text.js'
import { GitError } from './failure.js'
import { configVariables, gitProgram, inheritedEnvironment, OLDEST_GIT, type ConfigEntry } from './program.js'

export { GitError }

export interface GitSettings {
  cwd?: string
  env?: NodeJS.ProcessEnv
  config?: readonly ConfigEntry[]
  /** Called when a command meets one of git's lock files. The command runs again once it returns. */
  awaitLock?: (lockFile: string) => Promise<void>
  /** Called with the gitdir in which a command failed with words that sound like damage. */
  onSuspicion?: (gitDir: string) => void
}

export interface RunOptions {
  input?: string | Buffer
  /** Exit codes besides 0 that are an answer, not a failure. */
  accept?: number[]
}

export interface GitProcess {
  stdin: Writable
  stdout: Readable
  /** Rejects with a GitError unless the exit code is accepted. */
  done: Promise<{ code: number; stderr: string }>
  kill(): void
}

/** No hook, monitor or background job of the repository's runs inside our commands. */
const OWN_CONFIG: ConfigEntry[] = [
  ['core.hooksPath', os.devNull],
  ['core.fsmonitor', ''],
  ['gc.auto', '0'],
  ['maintenance.auto', 'false'],
  ['submodule.recurse', 'false'],
  ...(isWindows ? [['core.longpaths', 'true'] as const] : []),
]

const MAX_STDERR = 64 * 1024
const LOCK_RETRIES = 20

/** The gateway to git: one place, one environment, and no shell. */
export class Git {
  constructor(private readonly settings: GitSettings = {}) {}

  with(more: GitSettings): Git {
    const { env, config = [] } = this.settings
    return new Git({
      ...this.settings,
      ...more,
      env: { ...env, ...more.env },
      config: [...config, ...(more.config ?? [])],
    })
  }

  /** Names the repository outright, so that a damaged worktree never makes git pick one further up. */
  at(gitDir: string, workTree?: string): Git {
    return this.with({ cwd: workTree ?? gitDir, env: { GIT_DIR: gitDir, GIT_WORK_TREE: workTree } })
  }

  /** Git that also finds the objects in another repository's folder. */
  seeing(objectsDir: string): Git {
    return this.with({
      env: { GIT_ALTERNATE_OBJECT_DIRECTORIES: cQuote(toBytePath(withSlashes(objectsDir))) },
    })
  }

  /** Git that fails where a partial clone would ask its remote. */
  get offline(): Git {
    return this.with({ env: { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: 'none' } })
  }

  /** Git that sees objects as they are stored, whatever `git replace` has put in their place. */
  get unreplaced(): Git {
    return this.with({ env: { GIT_NO_REPLACE_OBJECTS: '1' } })
  }

  get cwd(): string | undefined {
    return this.settings.cwd
  }

  get environment(): NodeJS.ProcessEnv {
    const env = { ...inheritedEnvironment(), LC_ALL: 'C', GIT_OPTIONAL_LOCKS: '0', ...this.settings.env }
    return { ...env, ...configVariables([...OWN_CONFIG, ...(this.settings.config ?? [])], env) }
  }

  failure(args: string[], exitCode: number, stderr: string): GitError {
    const error = new GitError(args[0] ?? '', exitCode, stderr)
    const gitDir = this.settings.env?.GIT_DIR
    if (gitDir && error.cause === 'damage') this.settings.onSuspicion?.(gitDir)
    return error
  }

  start(args: string[], accept: number[] = []): GitProcess {
    cancellation.throwIfAborted()
    const child = spawn(gitProgram(), args, { cwd: this.cwd, env: this.environment, windowsHide: true })
    // With no file descriptor left, Node gives a child that has no streams.
    if (!(child.stderr as Readable | undefined)) {
      child.on('error', () => undefined)
      throw new Failure(`Could not start git. ${REMEDIES.EMFILE}`)
    }
    let stderr = ''
    child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (stderr = (stderr + text).slice(-MAX_STDERR)))
    // A broken pipe means that git ended, and its exit code says why.
    child.stdin.on('error', () => undefined)
    const done = new Promise<{ code: number; stderr: string }>((resolve, reject) => {
      child.on('error', (error) =>
        reject(new Failure(`Could not start git in ${this.cwd ?? '.'}: ${messageOf(error)}`)),
      )
      child.on('close', (exitCode, signal) => {
        const code = exitCode ?? -1
        if (code === 0 || accept.includes(code)) resolve({ code, stderr })
        else if (cancellation.aborted) reject(cancellation.reason as Error)
        else reject(this.failure(args, code, signal ? `${stderr}\nkilled by ${signal}` : stderr))
      })
    })
    done.catch(() => undefined)
    return { stdin: child.stdin, stdout: child.stdout, done, kill: () => void child.kill() }
  }

  async run(args: string[], options: RunOptions = {}): Promise<{ code: number; stdout: Buffer }> {
    for (let attempt = 0; ; attempt++) {
      const child = this.start(args, options.accept)
      const chunks: Buffer[] = []
      child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk))
      child.stdin.end(bytesOf(options.input))
      try {
        return { code: (await child.done).code, stdout: Buffer.concat(chunks) }
      } catch (error) {
        const lockFile = error instanceof GitError ? error.lockFile : undefined
        if (!lockFile || !this.settings.awaitLock || attempt === LOCK_RETRIES) throw error
        await this.settings.awaitLock(lockFile)
      }
    }
  }

  /** For the one question that must be answered before anything else can run: the config. */
  textNow(args: string[]): string {
    const options = { cwd: this.cwd, env: this.environment, windowsHide: true, maxBuffer: Infinity }
    const { status, stdout, stderr, error } = spawnSync(gitProgram(), args, { ...options, encoding: 'utf8' })
    if (error) throw new Failure(`Could not start git in ${this.cwd ?? '.'}: ${messageOf(error)}`)
    if (status !== 0) throw this.failure(args, status ?? -1, stderr)
    return stdout
  }

  async text(args: string[], options?: RunOptions): Promise<string> {
    return decodeLosslessly((await this.run(args, options)).stdout).replace(/\n$/, '')
  }

  async lines(args: string[], options?: RunOptions): Promise<string[]> {
    return (await this.text(args, options)).split('\n').filter(Boolean)
  }

  /** Streams the output into `target`, and returns the exit code. The process's own output stays open. */
  async pipe(args: string[], target: Writable, options: RunOptions = {}): Promise<number> {
    const child = this.start(args, options.accept)
    child.stdin.end(bytesOf(options.input))
    await pipeline(child.stdout, target, { end: target !== process.stdout })
    return (await child.done).code
  }

  /** For commands that answer yes or no with exit code 0 or 1. */
  async test(args: string[]): Promise<boolean> {
    return (await this.run(args, { accept: [1] })).code === 0
  }

  /** Streams the output record by record, as latin1 so that no byte is lost. Returns stderr. */
  async each(
    args: string[],
    separator: '\0' | '\n',
    visit: (record: BytePath) => void,
    options: RunOptions = {},
  ): Promise<string> {
    const child = this.start(args, options.accept)
    child.stdin.end(bytesOf(options.input))
    let rest = ''
    for await (const chunk of child.stdout.setEncoding('latin1') as AsyncIterable<string>) {
      const records = (rest + chunk).split(separator)
      rest = records.pop() ?? ''
      for (const record of records) visit(asBytePath(record))
    }
    return (await child.done).stderr
  }
}

function bytesOf(input: RunOptions['input']): Buffer | undefined {
  return typeof input === 'string' ? encodeLosslessly(input) : input
}

/** Input for git's line-based `--stdin` options. */
export function linesOf(records: Iterable<string>): string {
  return Array.from(records, (record) => `${record}\n`).join('')
}

let version: string | undefined

export function gitIsAtLeast(wanted: string): boolean {
  version ??= /\d+\.\d+\S*/.exec(new Git().textNow(['version']))?.[0] ?? '0'
  const rank = (text: string): number => parseInt(text) * 1000 + parseInt(text.split('.')[1] ?? '0')
  return rank(version) >= rank(wanted)
}

export function requireSupportedGit(): void {
  if (!gitIsAtLeast(OLDEST_GIT))
    throw new Failure(`git ${version} at ${gitProgram()} is too old. Install git ${OLDEST_GIT} or newer.`)
}

/** Git that reads no repository's config. The null device will not do as its git folder: Windows refuses paths below it. */
export function gitOutsideRepository(): Git {
  return new Git({ env: { GIT_DIR: path.join(os.tmpdir(), `worktree-action-none-${randomId()}`) } })
}
