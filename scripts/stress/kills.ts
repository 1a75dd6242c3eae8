import {
  median,
  Random,
  sleep,
  succeeded,
  withWorld,
  type Job,
  type Runner,
  type Running,
  type StepResult,
  type World,
} from '../../__tests__/support/index.js'
import { create, randomRequest, runCycle, work, type Stage } from './cycle.js'
import { describeLoss, isOnDisk, Ledger } from './ledger.js'
import { MovingRemote } from './moving-remote.js'

const PHASES = ['create', 'post', 'prune'] as const
type Phase = (typeof PHASES)[number]

export interface KillOptions {
  kills: number
  seed: number
  onProgress?: (done: number, failures: string[]) => void
}

export interface KillResult {
  /** Kills that hit a running step. One that comes too late is drawn again. */
  kills: number
  byPhase: Record<Phase, number>
  /** How many took the whole process group; the rest left git running. */
  groupKills: number
  /** The usual length of each step, within which the instants are drawn. */
  phaseSeconds: Record<Phase, number>
  edits: number
  slowestNextJobSeconds: number
  seconds: number
  /** Empty means that it passed. */
  failures: string[]
}

/** A runner with a store of its own. */
interface Machine extends Stage {
  runner: Runner
}

interface Victim {
  job: Job
  step: Running<StepResult>
}

// Starting afresh now and then lets kills land in the making of a store too.
const KILLS_PER_STORE = 12
const CALIBRATION_RUNS = 3
const ORPHAN_WAIT_MS = 5000

/** Kills create, post and prune at random instants, and checks after each that the next job heals. */
export function stressKills(options: KillOptions): Promise<KillResult> {
  return withWorld({}, async (world) => {
    const began = performance.now()
    const remote = new MovingRemote(world.remote, new Random(options.seed))
    const phaseSeconds = await calibrate(newMachine(world, remote, new Random(options.seed)))
    const byPhase = { create: 0, post: 0, prune: 0 }
    const failures: string[] = []
    const totals = { kills: 0, groupKills: 0, edits: 0, slowestNextJobSeconds: 0 }
    let machine: Machine | undefined

    while (totals.kills < options.kills) {
      const random = new Random(`${options.seed}/${totals.kills}`)
      if (!machine || totals.kills % KILLS_PER_STORE === 0) machine = newMachine(world, remote, random)
      const current: Machine = { ...machine, random }
      const phase = PHASES[totals.kills % PHASES.length] ?? 'create'
      const group = random.chance(0.5)
      const editsBefore = current.ledger.edits.length
      try {
        const victim = await killAtRandom(current, phase, phaseSeconds[phase], group)
        totals.slowestNextJobSeconds = Math.max(
          totals.slowestNextJobSeconds,
          await checkHealing(current, victim),
        )
      } catch (error) {
        failures.push(
          `kill ${totals.kills + 1} (${phase}, ${group ? 'group' : 'node alone'}): ${String(error)}`,
        )
        // Otherwise one fault would be reported again after every later kill.
        machine = undefined
      }
      byPhase[phase]++
      totals.kills++
      totals.groupKills += Number(group)
      totals.edits += current.ledger.edits.length - editsBefore
      options.onProgress?.(totals.kills, failures)
    }
    return { ...totals, byPhase, phaseSeconds, failures, seconds: (performance.now() - began) / 1000 }
  })
}

function newMachine(world: World, remote: MovingRemote, random: Random): Machine {
  return { runner: world.runner(), remote, ledger: new Ledger(world.box, world.box.unique('store')), random }
}

async function calibrate(machine: Machine): Promise<Record<Phase, number>> {
  const lengths = { create: 0, post: 0, prune: 0 }
  for (const phase of PHASES) {
    const samples: number[] = []
    while (samples.length < CALIBRATION_RUNS) {
      const { job, step } = await startPhase(machine, phase)
      samples.push(succeeded(await step.done).seconds)
      await job.finish()
    }
    lengths[phase] = median(samples)
  }
  return lengths
}

/** Starts the step with something at stake: edits that only it can save. */
async function startPhase(machine: Machine, phase: Phase): Promise<Victim> {
  const { runner, remote, ledger, random } = machine
  if (phase !== 'create' || (ledger.edits.length > 0 && random.chance(0.6))) {
    const job = runner.job()
    await work(await create(job, machine), machine)
    if (phase === 'post') return { job, step: job.startPost() }
    job.abandon()
  }
  const { branches, inputs } = randomRequest(machine)
  remote.move(branches.a)
  const job = runner.job()
  return {
    job,
    step: job.start(
      phase === 'create' ? inputs : { command: 'prune', store: ledger.store, artifact: 'none' },
    ),
  }
}

async function killAtRandom(
  machine: Machine,
  phase: Phase,
  seconds: number,
  group: boolean,
): Promise<Victim> {
  for (;;) {
    const { job, step } = await startPhase(machine, phase)
    await sleep(machine.random.fraction() * seconds * 1000)
    if (group) step.killGroup('SIGKILL')
    else step.child.kill('SIGKILL')
    const result = await step.done
    if (result.signal === 'SIGKILL') return { job, step }
    ;[result, ...(await job.finish())].forEach(succeeded)
  }
}

/** Returns how long the next job took. */
async function checkHealing(machine: Machine, { job, step }: Victim): Promise<number> {
  const { runner, ledger, random } = machine
  // Either the runner lives on and runs the post steps, or it died too and nobody stops what was left running.
  if (random.chance(0.5)) (await job.finish({ status: 'cancelled' })).forEach(succeeded)
  else job.abandon({ spareProcesses: true })

  const began = performance.now()
  await runCycle(runner.job(), machine)
  const seconds = (performance.now() - began) / 1000

  await Promise.race([step.gone, sleep(ORPHAN_WAIT_MS, undefined, { ref: false })])
  const damage = await ledger.damage()
  if (damage) throw new Error(`git fsck: ${damage}`)
  const lost = ledger.notBackedUp().filter((edit) => !isOnDisk(edit))
  if (lost.length > 0) throw new Error(lost.map(describeLoss).join('\n'))
  return seconds
}
