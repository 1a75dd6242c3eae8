import fs from 'node:fs'
import path from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { endOfLog, type RunResult } from '../../../report/run-results.js'
import { StringSet } from '../../../system/text/string-set.js'
import { redact } from '../../../system/text/text.js'
import { SET_BY_CI } from '../../../job/ci-systems.js'
import { formsOf } from './secret-forms.js'

/* Hides secrets in the outputs and logs that a job uploads. */

const NAMES_A_SECRET = /TOKEN|SECRET|PASSW|CREDENTIAL|(?<!CACHE)(^|_)(KEY|PAT|PASS|JWT)($|_)/i
/** Shorter text turns up by chance. */
const MIN_LENGTH = 8

/** As for the runner, each line of a secret is one too. */
function partsOf(secret: string): string[] {
  const parts = [secret, ...secret.split(/[\r\n]/)].map((part) => part.trim())
  return [...new Set(parts)].filter(Boolean)
}

/**
 * The runner hides a workflow's secrets in its log, but not in an artifact, and does not tell us which they are.
 * `likely` are the values that a variable's name gives away. `possible` are all that could be one.
 */
export function secretsIn(env: NodeJS.ProcessEnv): { likely: string[]; possible: string[] } {
  const isPath = (value: string): boolean => path.isAbsolute(value) && fs.existsSync(value)
  const lines = Object.entries(env).flatMap(([name, value = '']) =>
    partsOf(value)
      .filter((line) => line.length >= MIN_LENGTH && !isPath(line))
      .map((line) => ({ name, line })),
  )
  const likely = lines.filter(({ name }) => NAMES_A_SECRET.test(name)).map(({ line }) => line)
  return {
    likely,
    possible: [...likely, ...lines.filter(({ name }) => !SET_BY_CI.test(name)).map(({ line }) => line)],
  }
}

/** Secrets to hide, in every form that the runner hides in its log. Everywhere else we must. */
export class Masks {
  private readonly forms = new StringSet()

  /** Each secret in each of its forms. */
  get secrets(): string[] {
    return this.forms.values()
  }

  /** A copy that hides these too. */
  with(more: string[]): Masks {
    const masks = new Masks()
    for (const form of this.secrets) masks.forms.add(form)
    for (const secret of more) masks.add(secret)
    return masks
  }

  add(secret: string): void {
    const parts = partsOf(secret)
    if (parts.length === 0) return
    // Space around a secret is part of its base64.
    const untrimmed = parts.includes(secret) ? [] : formsOf(secret).filter((form) => form !== secret)
    for (const form of [...parts.flatMap(formsOf), ...untrimmed]) this.forms.add(form)
  }

  /** A result as others may see it: with the end of its log, and without these secrets. */
  hideIn(result: RunResult, inLog: Masks = this): RunResult {
    const outputs = Object.entries(result.outputs).map(([name, value]) => [name, this.hide(value)] as const)
    return {
      ...result,
      outputs: Object.fromEntries(outputs),
      // A secret that colours had broken up is whole again without them.
      log: result.log && endOfLog(inLog.hide(stripVTControlCharacters(inLog.hide(result.log)))),
    }
  }

  /** Secrets that overlap or touch become one `***`, so that no piece of either is left. */
  hide(text: string): string {
    let hidden = ''
    let done = -1
    for (const { start, end } of this.forms.findIn(text)) {
      if (start > done) hidden += `${text.slice(Math.max(done, 0), start)}***`
      done = Math.max(done, end)
    }
    return redact(hidden + text.slice(Math.max(done, 0)))
  }
}
