/* Plays GitHub for a whole workflow from the docs: its jobs, their matrices and the expressions between them. */

import { parse } from 'yaml'
import { projectRoot, read, w, type Job, type JobOptions, type StepResult } from '../fixtures.js'

export function workflowNamed(page: string, name: string) {
  const blocks = [...read(projectRoot, page).matchAll(/```yaml\n([^]*?)```/g)].map(([, text]) => parse(text))
  const workflow = blocks.find((block) => block.name === name)
  if (!workflow) throw new Error(`${page} has no workflow named ${name}`)
  return workflow
}

/** The expressions that our docs use are JavaScript too, but for hyphens in names. */
function evaluate(expression: string, contexts: object): unknown {
  const code = expression.replace(/'[^']*'|\.([a-z][\w-]*)/gi, (whole, name) =>
    name ? `?.['${name}']` : whole,
  )
  const scope = {
    fromJSON: JSON.parse,
    toJSON: JSON.stringify,
    always: () => true,
    cancelled: () => false,
    ...contexts,
  }
  return new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope)) ?? ''
}

function expand(template, contexts: object) {
  const whole = /^\$\{\{((?:(?!\}\}).)*)\}\}$/.exec(template)?.[1]
  if (whole) return evaluate(whole, contexts)
  return String(template).replace(/\$\{\{(.*?)\}\}/g, (_, expression) =>
    String(evaluate(expression, contexts)),
  )
}

const expandAll = (templates = {}, contexts: object): Record<string, string> =>
  Object.fromEntries(Object.entries(templates).map(([name, text]) => [name, String(expand(text, contexts))]))

function isDue(condition: string | undefined, hasPassedSoFar: boolean, contexts: object): boolean {
  const expression = condition?.replace(/^\$\{\{(.*)\}\}$/, '$1') ?? 'true'
  return (
    (hasPassedSoFar || /always\(|cancelled\(/.test(expression)) && Boolean(evaluate(expression, contexts))
  )
}

export interface RanJob {
  job: Job
  steps: StepResult[]
  posts: StepResult[]
}

interface RunOptions extends Pick<JobOptions, 'event' | 'ref' | 'payload'> {
  inputs?: Record<string, string>
  /** Stands in for another's action. */
  otherAction?(job: Job, inputs: Record<string, string>): void
}

async function runJob(definition, job: Job, outer: object, { payload, otherAction }: RunOptions) {
  const contexts = { ...outer, github: { sha: job.env.GITHUB_SHA, event: payload }, steps: {} }
  const steps: StepResult[] = []
  for (const step of definition.steps) {
    if (!isDue(step.if, job.status === 'success', contexts)) continue
    const [env, inputs] = [
      expandAll({ ...definition.env, ...step.env }, contexts),
      expandAll(step.with, contexts),
    ]
    if (step.uses && step.uses !== 'org/worktree-action@v1') {
      if (!otherAction) throw new Error(`Nothing stands in for ${step.uses}`)
      otherAction(job, inputs)
      continue
    }
    const statusBefore = job.status
    const result = await (step.uses
      ? job.uses(inputs, { env })
      : job.run(expand(step.run, contexts), '.', { env }))
    if (expand(step['continue-on-error'] ?? '', contexts)) job.status = statusBefore
    contexts.steps[step.id] = result
    steps.push(result)
  }
  return { job, steps, posts: await job.finish(), outputs: expandAll(definition.outputs, contexts) }
}

/** A matrix that is one expression, or every combination of its keys' values. */
function cellsOf(matrix, contexts: object): object[] {
  if (typeof matrix === 'string') return expand(matrix, contexts).include
  return Object.entries(matrix).reduce(
    (cells, [key, values]) =>
      cells.flatMap((cell) =>
        (Array.isArray(values) ? values : expand(values, contexts)).map((value) => ({
          ...cell,
          [key]: value,
        })),
      ),
    [{}],
  )
}

/** Runs the jobs in the order written. Returns the legs of each that was not skipped. */
export async function runWorkflow(workflow, options: RunOptions = {}): Promise<Record<string, RanJob[]>> {
  const { event, ref, payload, inputs } = options
  const ran: Record<string, RanJob[]> = {}
  const ended = {}
  for (const [name, definition] of Object.entries<(typeof workflow)[string]>(workflow.jobs)) {
    const havePassed = [definition.needs ?? []]
      .flat()
      .every((id) => ran[id]?.every(({ job }) => job.status === 'success'))
    const needs = Object.fromEntries([definition.needs ?? []].flat().map((id) => [id, ended[id]]))
    const contexts = { inputs, needs }
    ended[name] = { result: 'skipped', outputs: {} }
    if (!isDue(definition.if, havePassed, contexts)) continue
    const cells = definition.strategy ? cellsOf(definition.strategy.matrix, contexts) : [undefined]
    if (cells.length === 0) throw new Error(`GitHub refuses the empty matrix of ${name}`)
    ran[name] = []
    for (const [index, matrix] of cells.entries()) {
      const job = w.job({ runId: 7, name, event, ref, payload, matrix, leg: { index, total: cells.length } })
      const leg = await runJob(definition, job, { ...contexts, matrix }, options)
      ran[name].push(leg)
      const result = ran[name].every((each) => each.job.status === 'success') ? 'success' : 'failure'
      ended[name] = { result, outputs: leg.outputs }
    }
  }
  return ran
}
