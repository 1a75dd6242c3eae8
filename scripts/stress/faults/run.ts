import { Random, withWorld } from '../../../__tests__/support/index.js'
import { FAULTS, type Fault, type FaultName } from './faults.js'
import { MOMENTS, tryFault, WAYS, type Moment, type Outcome, type Way, type WayName } from './trial.js'

export type Case = [fault: FaultName, moment: Moment, way: WayName]

export interface FaultOptions {
  cases: Case[]
  seed: number
  /** A copy of actions/checkout. Without it, every job of ours must work. */
  reference?: string
  onCase?: (name: string, failures: string[]) => void
}

export interface FaultResult {
  failures: string[]
  /** Of the jobs that met a fault, or came after it. */
  jobs: number
  /** The cases in which a job failed with both. */
  bothFail: string[]
}

/** About as many as a post step runs that makes a backup. */
const GIT_COMMANDS = 14

export function allCases(): Case[] {
  const applies = ([fault, , way]: Case): boolean =>
    !(FAULTS[fault] as Fault).needsStore || Boolean((WAYS[way] as Way).hasStore)
  return (Object.keys(FAULTS) as FaultName[])
    .flatMap((fault) =>
      MOMENTS.flatMap((moment) => (Object.keys(WAYS) as WayName[]).map((way): Case => [fault, moment, way])),
    )
    .filter(applies)
}

export function runFaults({ cases, seed, reference, onCase }: FaultOptions): Promise<FaultResult> {
  return withWorld({}, async (world) => {
    world.remote.commit('main', { '.gitignore': 'build/\n' })
    const result: FaultResult = { failures: [], jobs: 0, bothFail: [] }
    const references = new Map<string, Outcome>()
    const theirRefusals = async (fault: FaultName, moment: Moment): Promise<Outcome['refusals']> => {
      if (!reference) return []
      const way = { actionDir: reference, inputs: {}, isReference: true }
      const key = `${fault} ${moment}`
      const outcome = references.get(key) ?? (await tryFault(world, { fault, moment, way, gitCommand: 2 }))
      references.set(key, outcome)
      return outcome.refusals
    }
    for (const [fault, moment, way] of cases) {
      const name = `${fault}, ${moment}, with ${way}`
      // A case strikes at the same command whichever others are run.
      const random = new Random([...name].reduce((sum, letter) => sum + letter.charCodeAt(0), seed))
      const gitCommand = random.pick(Array.from({ length: GIT_COMMANDS }, (_, n) => n + 1))
      const { refusals, problems } = await tryFault(world, {
        fault,
        moment,
        way: WAYS[way],
        gitCommand,
      }).catch((error: unknown): Outcome => ({ refusals: [], problems: [String(error)] }))
      // What actions/checkout does matters only where a job of ours has failed.
      const theirs = refusals.some(Boolean) ? await theirRefusals(fault, moment) : []
      for (const [n, refusal] of refusals.entries()) {
        result.jobs++
        if (refusal && theirs[n]) result.bothFail.push(`${name}: ${refusal}`)
        else if (refusal) problems.push(`the ${n === 0 ? 'struck' : 'next'} job failed: ${refusal}`)
      }
      const failures = problems.map((problem) => `${name}: ${problem}`)
      result.failures.push(...failures)
      onCase?.(name, failures)
    }
    return result
  })
}
