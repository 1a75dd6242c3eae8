import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import type { Env, ProcessResult } from './process.js'
import { parseCommandFile, parseCommands, type WorkflowCommand } from './workflow-commands.js'

export interface StepResult extends ProcessResult {
  outputs: Record<string, string>
  /** An output as a string; throws with the step's log if it was not set. */
  output(name: string): string
  /** An output parsed as JSON. */
  json<T = unknown>(name: string): T
  state: Record<string, string>
  summary: string
  exportedEnv: Record<string, string>
  addedPath: string[]
  commands: WorkflowCommand[]
  errors: string[]
  warnings: string[]
  notices: string[]
  masks: string[]
  groups: string[]
}

const KINDS = ['OUTPUT', 'STATE', 'ENV', 'PATH', 'STEP_SUMMARY'] as const
const SUMMARY_LIMIT = 1024 * 1024

/** The files through which one step talks to the runner. */
export class StepFiles {
  readonly env: Env = {}

  constructor(runnerTemp: string) {
    const folder = path.join(runnerTemp, '_runner_file_commands')
    fs.mkdirSync(folder, { recursive: true })
    for (const kind of KINDS) {
      const file = path.join(folder, `${kind.toLowerCase()}_${randomUUID()}`)
      fs.writeFileSync(file, '')
      fs.chmodSync(file, 0o666)
      this.env[`GITHUB_${kind}`] = file
    }
  }

  /** The runner goes on as if the step had written nothing. */
  lose(): void {
    for (const file of Object.values(this.env)) fs.rmSync(file ?? '', { force: true })
  }

  collect(result: ProcessResult): StepResult {
    // The runner reads the two streams in no fixed order, so stop-commands on one cannot protect the other.
    const commands = [...parseCommands(result.stdout), ...parseCommands(result.stderr)]
    const messages = (name: string) =>
      commands.filter((each) => each.name === name).map((each) => each.message)
    const values = (kind: 'OUTPUT' | 'STATE' | 'ENV') => {
      try {
        return parseCommandFile(this.read(kind))
      } catch (error) {
        // A kill can tear the last write; from a step that ran to its end, that is a bug.
        if (result.signal)
          return parseCommandFile(this.read(kind).replace(/^.*<<(.*)\n(?![^]*^\1$)[^]*/m, ''))
        throw error
      }
    }
    const outputs = values('OUTPUT')
    const output = (name: string) => {
      const value = outputs[name]
      if (value === undefined) throw new Error(`The step set no output "${name}":\n${result.log}`)
      return value
    }
    const summary = this.read('STEP_SUMMARY')
    const dropped = Buffer.byteLength(summary) > SUMMARY_LIMIT
    return {
      ...result,
      outputs,
      output,
      json: <T>(name: string) => JSON.parse(output(name)) as T,
      state: values('STATE'),
      summary: dropped ? '' : summary,
      exportedEnv: values('ENV'),
      addedPath: this.read('PATH').split(/\r?\n/).filter(Boolean),
      commands,
      errors: [...messages('error'), ...(dropped ? ['The step summary is over 1 MiB and was dropped.'] : [])],
      warnings: messages('warning'),
      notices: messages('notice'),
      masks: messages('add-mask'),
      groups: messages('group'),
    }
  }

  private read(kind: (typeof KINDS)[number]): string {
    const file = this.env[`GITHUB_${kind}`] ?? ''
    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : ''
  }
}
