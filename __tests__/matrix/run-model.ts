/* A small model of a GitHub run. It knows each cell's true result, and checks every report against that. */

import { expect } from '@jest/globals'
import { Random } from '../support/random.js'

/** What becomes of one job of a matrix in one attempt. */
export const BAD_FATES = [
  'fails early',
  'script fails',
  'fails late',
  'cancelled',
  'cancelled before it starts',
  'loses its runner',
  'loses its upload',
  'fails after sending',
] as const
export type Fate = 'passes' | (typeof BAD_FATES)[number]

export interface Execution {
  job: string
  attempt: number
  fate: Fate
  /** The item of the plan that it builds. */
  leg: { name: string; ref: string; source: string; pinned: string }
  /** The contexts that its runner has. */
  matrix?: object
  place: { index: number; total: number } | null
  /** What a reusable workflow gives to `job-matrix`. */
  callersMatrix?: object
  /** In a leg with a script, that script's output `mark`. */
  mark: string
  hasScript: boolean
  /** A second step sends a leg too, but only after a failure. */
  hasStepOnFailure: boolean
}

export interface Report {
  isGreen: boolean
  results: { ref: string; status: string; matrix: object; attempt?: number; outputs: { mark?: string } }[]
}

/** Plays the run with the product: in process, or through the bundle. */
export interface Player {
  /** Each plan sees new commits. Returns the output `matrix`. */
  plan(branches: string[], shards: number | undefined, attempt: number): Promise<string>
  build(execution: Execution): Promise<void>
  gather(inputs: { matrix?: string; needs?: string }, attempt: number): Promise<Report>
}

interface Cell extends Pick<Execution, 'job' | 'leg' | 'matrix' | 'place' | 'callersMatrix'> {
  /** The id under which the report's job needs it. */
  neededAs: string
  dimensions: object
  history: Execution[]
}

/** A plan, the jobs that use it, and their report. A reusable workflow that is called twice gives two. */
interface Scope {
  matrix: string
  cells: Cell[]
}

const BRANCHES = ['dev', 'main', 'release/1.0', 'release/2.0', 'release/3.0']
const NO_DIMENSIONS = [{}]
const NODES = [{ node: 20 }, { node: 24 }]
const DIMENSIONS = [
  NO_DIMENSIONS,
  NO_DIMENSIONS,
  NODES,
  [{ node: 22 }],
  NODES.flatMap((node) => [
    { os: 'a', ...node },
    { os: 'b', ...node },
  ]),
]

function workflowOf(random: Random, maxBranches: number) {
  const job = (id: string) => ({
    id,
    dimensions: random.pick(DIMENSIONS),
    hasScript: random.chance(0.7),
    isPlanOneDimension: random.chance(0.5),
    excludesOne: random.chance(0.15),
    hasStepOnFailure: random.chance(0.15),
  })
  const calls = random.pick([
    'none',
    'none',
    'with their own plans',
    'on one plan',
    'for each leg',
    'told their cell',
  ])
  const jobs = random.chance(0.3) ? [job('lint'), job('test')] : [job('build')]
  return {
    calls,
    jobs,
    /** Calls on one plan may differ in nothing that a leg can see. */
    callDimensions: Array.from({ length: random.pick([2, 2, 3]) }, () =>
      random.pick([NODES, DIMENSIONS[3], null]),
    ),
    shards: random.pick([undefined, undefined, 1, 2]),
    tellsPlaces: random.chance(0.85),
    failureRate: random.pick([0.05, 0.2, 0.5]),
    branches: () => {
      const some = BRANCHES.slice(0, maxBranches).filter(() => random.chance(0.7))
      return some.length > 0 ? some : ['main']
    },
  }
}

type Workflow = ReturnType<typeof workflowOf>

function cellsOf(workflow: Workflow, matrix: string): Cell[] {
  const legs = JSON.parse(matrix).include
  const ofJob = (job: Workflow['jobs'][number], neededAs: string, combinations: object[]): Cell[] => {
    const product = combinations.flatMap((dimensions) => legs.map((leg) => ({ leg, dimensions })))
    const all = job.excludesOne && combinations.length > 1 ? product.slice(1) : product
    const isNested = job.isPlanOneDimension || combinations !== NO_DIMENSIONS
    return all.map(({ leg, dimensions }, index) => ({
      job: job.id,
      neededAs,
      leg,
      dimensions,
      matrix: isNested ? { ...dimensions, leg } : leg,
      place: workflow.tellsPlaces ? { index, total: all.length } : null,
      history: [],
    }))
  }
  return workflow.jobs.flatMap((job) => {
    if (workflow.calls === 'on one plan')
      return workflow.callDimensions.flatMap((own, call) => ofJob(job, `call-${call}`, own ?? job.dimensions))
    if (!/for each leg|told their cell/.test(workflow.calls)) return ofJob(job, job.id, job.dimensions)
    // The caller has the matrix, so the job that builds sees none.
    const isTold = workflow.calls === 'told their cell'
    return ofJob(job, 'call', isTold ? job.dimensions : NO_DIMENSIONS).map((cell) => ({
      ...cell,
      matrix: undefined,
      callersMatrix: isTold ? cell.matrix : undefined,
      place: workflow.tellsPlaces ? { index: 0, total: 1 } : null,
    }))
  })
}

export const sends = ({ fate }: Execution) => !/^loses|before it starts/.test(fate)
export const runsStepOnFailure = ({ hasStepOnFailure, fate }: Execution) =>
  hasStepOnFailure && fate === 'fails late'
const hasPassed = ({ history }: Cell) => history.at(-1).fate === 'passes'
const refsOf = ({ leg }: Pick<Execution, 'leg'>) => leg.source.split(' ')

/** The status that an execution sends for each of its refs. Only the first ref's script fails. */
function statusesSent({ fate, leg, hasScript }: Execution): string[] {
  return refsOf({ leg }).map((_, position) => {
    if (fate === 'passes' || fate === 'fails after sending') return 'passed'
    if (fate === 'script fails' && hasScript && position > 0) return 'passed'
    return fate === 'cancelled' ? 'cancelled' : 'failed'
  })
}

function needsOf({ cells }: Scope, form: string): string {
  const needs = { plan: { result: 'success', outputs: {} } }
  for (const id of new Set(cells.map(({ neededAs }) => neededAs))) {
    const fates = cells.filter(({ neededAs }) => neededAs === id).map(({ history }) => history.at(-1).fate)
    const worst = fates.some((fate) => !/^(passes|cancelled)/.test(fate)) ? 'failure' : 'cancelled'
    needs[id] = { result: fates.every((fate) => fate === 'passes') ? 'success' : worst, outputs: {} }
  }
  return JSON.stringify(form === 'object' ? needs : Object.values(needs).map(({ result }) => result))
}

const rowText = (ref: string, dimensions: object, status: string, attempt: number) =>
  `${ref} ${JSON.stringify(dimensions)} ${status} in attempt ${attempt}`

const rowsSentBy = (cell: Cell, execution: Execution) => [
  ...rowsOfStep(cell, execution),
  ...(runsStepOnFailure(execution) ? rowsOfStep(cell, execution) : []),
]

const rowsOfStep = (cell: Cell, execution: Execution) =>
  statusesSent(execution).map((status, position) =>
    rowText(refsOf(cell)[position], cell.dimensions, status, execution.attempt),
  )

/** What is left of `all` when each of `taken` has taken away one equal item. */
function less(all: string[], taken: string[]): string[] {
  const rest = [...all]
  for (const item of taken) if (rest.includes(item)) rest.splice(rest.indexOf(item), 1)
  return rest
}

function checkRows({ cells }: Scope, { results, isGreen }: Report, workflow: Workflow): void {
  const missing = results.filter(({ status }) => status === 'missing')
  const shown = results
    .filter(({ status }) => status !== 'missing')
    .map(({ ref, matrix, status, attempt = 1 }) => rowText(ref, matrix, status, attempt))
  if (workflow.calls === 'for each leg') return

  const everSent = cells.flatMap((cell) =>
    cell.history.filter(sends).flatMap((each) => rowsSentBy(cell, each)),
  )
  expect({ claimedAndNotSent: less(shown, everSent) }).toEqual({ claimedAndNotSent: [] })
  const marks = new Set(cells.flatMap(({ history }) => history.map(({ mark }) => mark)))
  expect(results.filter(({ outputs }) => outputs.mark && !marks.has(outputs.mark))).toEqual([])

  const lastSent = cells.flatMap((cell) =>
    cell.history
      .filter(sends)
      .slice(-1)
      .flatMap((each) => rowsSentBy(cell, each)),
  )
  if (workflow.calls === 'on one plan') {
    // Twins cannot be told apart, but one's pass never hides the other's failure.
    if (
      cells.every(({ history }) => history.every(sends)) &&
      lastSent.some((row) => !row.includes(' passed '))
    )
      expect(isGreen).toBe(false)
    return
  }
  // Without GitHub's word, the leg of a step that a later attempt skipped stays.
  const mayStay = cells.flatMap((cell) =>
    cell.history.filter(runsStepOnFailure).flatMap((each) => rowsOfStep(cell, each)),
  )
  expect({ notShown: less(lastSent, shown), outdated: less(less(shown, lastSent), mayStay) }).toEqual({
    notShown: [],
    outdated: [],
  })

  const lost = cells.filter(({ history }) => !history.some(sends))
  const isJobSeen = (job: string) => cells.some((cell) => cell.job === job && !lost.includes(cell))
  if (lost.length === 0) expect(missing).toEqual([])
  if (!workflow.jobs.every(({ id }) => isJobSeen(id))) return
  const isRefLost = ({ job, leg }: Cell) =>
    cells.every((cell) => cell.job !== job || cell.leg !== leg || lost.includes(cell))
  if (lost.some(isRefLost)) expect(missing).not.toEqual([])
  if (!workflow.tellsPlaces || workflow.calls === 'told their cell') return
  expect(missing.length > 0).toBe(lost.length > 0)
  if (workflow.jobs.some(({ excludesOne }) => excludesOne)) return
  expect(missing.map(({ ref }) => ref).sort()).toEqual(lost.flatMap(refsOf).sort())
  const named = missing.filter(({ matrix }) => Object.keys(matrix).length > 0)
  const truly = lost.flatMap((cell) => refsOf(cell).map((ref) => `${ref} ${JSON.stringify(cell.dimensions)}`))
  expect(
    less(
      named.map(({ ref, matrix }) => `${ref} ${JSON.stringify(matrix)}`),
      truly,
    ),
  ).toEqual([])
}

/** With no id in its legs, a report knows them by their refs alone, and may show those of an earlier plan. */
function checkRowsWithoutId(sent: string[], { results }: Report): void {
  const shown = results
    .filter(({ status }) => status !== 'missing')
    .map(({ ref, status, attempt = 1 }) => rowText(ref, {}, status, attempt))
  expect({ claimedAndNotSent: less(shown, sent) }).toEqual({ claimedAndNotSent: [] })
}

export interface Played {
  workflow: Workflow
  /** What happened, for the message of a failure and for counting. */
  story: string[]
}

/** Plays one run with up to four attempts, and checks every report after each. */
export async function playRun(seed: number, player: Player, maxBranches = BRANCHES.length): Promise<Played> {
  const random = new Random(seed)
  const workflow = workflowOf(random, maxBranches)
  const story: string[] = []
  const everSent: string[] = []
  let scopes: Scope[] = []

  const planAll = async (attempt: number) => {
    scopes = []
    const branches = workflow.branches()
    for (let calls = workflow.calls === 'with their own plans' ? 2 : 1; calls > 0; calls--) {
      const matrix = await player.plan(
        random.chance(0.6) ? branches : workflow.branches(),
        workflow.shards,
        attempt,
      )
      scopes.push({ matrix, cells: cellsOf(workflow, matrix) })
    }
  }
  const execute = async (cell: Cell, attempt: number) => {
    const fate = random.chance(workflow.failureRate / attempt) ? random.pick(BAD_FATES) : 'passes'
    const { hasScript, hasStepOnFailure } = workflow.jobs.find(({ id }) => id === cell.job)
    const execution = {
      ...cell,
      attempt,
      fate,
      hasScript,
      hasStepOnFailure: hasStepOnFailure && workflow.calls !== 'for each leg',
      mark: `mark-${story.length}`,
    }
    story.push(`${cell.neededAs} ${cell.job} ${cell.leg.source} ${JSON.stringify(cell.dimensions)}: ${fate}`)
    cell.history.push(execution)
    if (sends(execution)) everSent.push(...rowsSentBy(cell, execution))
    await player.build(execution)
  }
  const check = async (scope: Scope, attempt: number) => {
    const isRunGreen = scope.cells.every(hasPassed)
    const needs = needsOf(scope, random.pick(['object', 'array']))
    story.push(`report: ${isRunGreen ? 'green' : 'red'}`)
    const told = await player.gather({ matrix: scope.matrix, needs }, attempt)
    expect({ isGreen: told.isGreen }).toEqual({ isGreen: isRunGreen })
    const untold = await player.gather({ matrix: scope.matrix }, attempt)
    checkRowsWithoutId(
      everSent.map((row) => row.replace(/\{.*\}/, '{}')),
      untold,
    )
    checkRows(scope, untold, workflow)
    if (workflow.calls === 'none')
      expect({ withNoPlan: (await player.gather({ needs }, attempt)).isGreen }).toEqual({
        withNoPlan: isRunGreen,
      })
  }

  try {
    for (let attempt = 1, last = random.pick([1, 2, 3, 4]); attempt <= last; attempt++) {
      const kind = attempt === 1 ? 'all' : random.pick(['all', 'failed', 'failed', 'one'])
      story.push(`attempt ${attempt}: ${kind}`)
      if (kind === 'all') await planAll(attempt)
      const cells = scopes.flatMap((scope) => scope.cells)
      const due =
        kind === 'one' ? [random.pick(cells)] : cells.filter((cell) => kind === 'all' || !hasPassed(cell))
      for (const cell of due) await execute(cell, attempt)
      for (const scope of scopes) await check(scope, attempt)
    }
  } catch (error) {
    error.message = `Seed ${seed}, ${JSON.stringify(workflow)}\n${story.join('\n')}\n\n${error.message}`
    throw error
  }
  return { workflow, story }
}
