import path from 'node:path'
import type { ProcessOptions, ProcessResult, Running } from './process.js'
import { productNode, projectRoot } from './project.js'
import type { Sandbox } from './sandbox.js'

export interface CliOptions extends ProcessOptions {
  bin?: 'worktree-action' | 'git-backup-log'
}

export interface CliResult extends ProcessResult {
  /** Standard output parsed as JSON; throws with the log if it is not. */
  json<T = Record<string, unknown>>(): T
}

export function startCli(box: Sandbox, args: string[], options: CliOptions = {}): Running<CliResult> {
  const { bin = 'worktree-action', uid } = options
  const script = path.join(box.readableBy(uid, projectRoot), 'bin', `${bin}.js`)
  const running = box.start(box.readableBy(uid, productNode), [script, ...args], options)
  const done = running.done.then((result) => ({ ...result, json: <T>() => parseJson(result) as T }))
  return { ...running, done }
}

export function runCli(box: Sandbox, args: string[], options: CliOptions = {}): Promise<CliResult> {
  return startCli(box, args, options).done
}

function parseJson(result: ProcessResult): unknown {
  try {
    return JSON.parse(result.stdout)
  } catch {
    throw new Error(`Expected JSON, got exit code ${result.code} and:\n${result.log}`)
  }
}
