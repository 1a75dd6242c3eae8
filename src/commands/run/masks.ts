import fs from 'node:fs'
import path from 'node:path'
import { endOfLog, type RunResult } from '../../report/run-results.js'
import { redact } from '../../system/text/text.js'
import { SET_BY_CI } from '../../job/ci-systems.js'

/* Hides secrets in the outputs and logs that a job uploads. */

const NAMES_A_SECRET = /TOKEN|SECRET|PASSW|CREDENTIAL|(?<!CACHE)(^|_)(KEY|PAT|PASS|JWT)($|_)/i
/** Shorter text turns up by chance. */
const MIN_LENGTH = 8

/**
 * The runner hides a workflow's secrets in its log, but not in an artifact, and does not tell us which they are.
 * `likely` are the values that a variable's name gives away. `possible` are all that could be one.
 */
export function secretsIn(env: NodeJS.ProcessEnv): { likely: string[]; possible: string[] } {
  const isPath = (value: string): boolean => path.isAbsolute(value) && fs.existsSync(value)
  const lines = Object.entries(env).flatMap(([name, value = '']) =>
    value
      .split(/[\r\n]/)
      .map((line) => line.trim())
      .filter((line) => line.length >= MIN_LENGTH && !isPath(line))
      .map((line) => ({ name, line })),
  )
  const likely = lines.filter(({ name }) => NAMES_A_SECRET.test(name)).map(({ line }) => line)
  return {
    likely,
    possible: [...likely, ...lines.filter(({ name }) => !SET_BY_CI.test(name)).map(({ line }) => line)],
  }
}

/** The secrets that scripts have asked to hide. The runner hides them in its log; everywhere else we must. */
export class Masks {
  readonly secrets = new Set<string>()
  private longestFirst?: string[]

  /** A copy that hides these too. */
  with(more: string[]): Masks {
    const masks = new Masks()
    for (const secret of [...this.secrets, ...more]) masks.add(secret)
    return masks
  }

  /** As for the runner, each line of a secret is one too. */
  add(secret: string): void {
    for (const part of [secret, ...secret.split(/[\r\n]/)]) if (part.trim()) this.secrets.add(part.trim())
    this.longestFirst = undefined
  }

  /** A result as others may see it: with the end of its log, and without these secrets. */
  hideIn(result: RunResult, inLog: Masks = this): RunResult {
    const outputs = Object.entries(result.outputs).map(([name, value]) => [name, this.hide(value)] as const)
    return {
      ...result,
      outputs: Object.fromEntries(outputs),
      log: result.log && endOfLog(inLog.hide(result.log)),
    }
  }

  hide(text: string): string {
    this.longestFirst ??= [...this.secrets].sort((a, b) => b.length - a.length)
    return this.longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), redact(text))
  }
}
