import { spawn, type ChildProcess } from 'node:child_process'

export type Env = Record<string, string | undefined>

export interface ProcessOptions {
  cwd?: string
  /** Laid over the usual environment; `undefined` removes a variable. */
  env?: Env
  stdin?: string | Buffer
  uid?: number
  /** Defaults to `uid`. */
  gid?: number
}

export interface ProcessResult {
  /** `null` when a signal ended it. */
  code: number | null
  signal: NodeJS.Signals | null
  stdout: string
  stdoutBytes: Buffer
  stderr: string
  /** Both streams, for searching and for failure messages. */
  log: string
  seconds: number
}

export interface Running<Result = ProcessResult> {
  child: ChildProcess
  done: Promise<Result>
  /** Both streams so far. */
  output(): string
  /** Signals the process and all that it started. `child.kill` signals it alone, as the runner does. */
  killGroup(signal?: NodeJS.Signals): void
  /** Resolves once the process and all that it started have ended. */
  gone: Promise<void>
}

const hasGroups = process.platform !== 'win32'

// Orphans can hold the pipes open for ever, so like the runner we stop reading soon after the exit.
const PIPE_GRACE_MS = 2000

export function startProcess(program: string, args: string[], options: ProcessOptions): Running {
  const { cwd, env, stdin, uid, gid = uid } = options
  const started = performance.now()
  const child = spawn(program, args, { cwd, env, uid, gid, detached: hasGroups })
  const out: Buffer[] = []
  const err: Buffer[] = []
  child.stdout.on('data', (chunk: Buffer) => out.push(chunk))
  child.stderr.on('data', (chunk: Buffer) => err.push(chunk))
  child.stdin.on('error', () => undefined).end(stdin)
  const output = () => Buffer.concat([...out, ...err]).toString()

  const done = new Promise<ProcessResult>((resolve, reject) => {
    let grace: NodeJS.Timeout | undefined
    child.on('error', reject)
    child.on('exit', () => {
      grace = setTimeout(() => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy()), PIPE_GRACE_MS)
    })
    child.on('close', (code, signal) => {
      clearTimeout(grace)
      const seconds = (performance.now() - started) / 1000
      const stdoutBytes = Buffer.concat(out)
      const stderr = Buffer.concat(err).toString()
      resolve({ code, signal, stdout: stdoutBytes.toString(), stdoutBytes, stderr, log: output(), seconds })
    })
  })

  // Once a group is empty its id may go to a stranger, so it is never signalled again.
  let groupExists = hasGroups
  const signalGroup = (signal: NodeJS.Signals | 0) => {
    try {
      if (groupExists && child.pid !== undefined) return process.kill(-child.pid, signal)
    } catch {
      groupExists = false
    }
    return false
  }
  const gone = new Promise<void>((resolve) => {
    const poll = () => (signalGroup(0) ? void setTimeout(poll, 50).unref() : resolve())
    child.once('exit', poll).once('error', () => resolve())
  })
  const killGroup = (signal: NodeJS.Signals = 'SIGKILL') => void (signalGroup(signal) || child.kill(signal))

  return { child, done, gone, output, killGroup }
}

/** Returns the result, or throws its log if the process failed. */
export function succeeded<Result extends ProcessResult>(result: Result): Result {
  if (result.code !== 0) throw new Error(`Exited with ${result.code ?? result.signal}:\n${result.log}`)
  return result
}
