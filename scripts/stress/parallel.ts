import { Random, withWorld } from '../../__tests__/support/index.js'
import { runCycle } from './cycle.js'
import { describeLoss, Ledger } from './ledger.js'
import { MovingRemote } from './moving-remote.js'

export interface ParallelOptions {
  processes: number
  /** In all, not per process. */
  cycles: number
  seed: number
  onProgress?: (done: number, failures: string[]) => void
}

export interface ParallelResult {
  cycles: number
  edits: number
  backedUp: number
  remoteMoves: number
  seconds: number
  warnings: string[]
  /** Failed cycles, lost edits and damage to the store. Empty means that it passed. */
  failures: string[]
}

const MOVE_EVERY_MS = 700

/** Many runners share one store, each running job after job while the remote moves. */
export function stressParallel(options: ParallelOptions): Promise<ParallelResult> {
  return withWorld({}, async (world) => {
    const began = performance.now()
    const remote = new MovingRemote(world.remote, new Random(options.seed))
    const ledger = new Ledger(world.box, world.store)
    const warnings: string[] = []
    const failures: string[] = []
    let started = 0
    let cycles = 0

    const work = async () => {
      const runner = world.runner()
      while (started < options.cycles) {
        const cycle = ++started
        const random = new Random(`${options.seed}/${cycle}`)
        try {
          warnings.push(...(await runCycle(runner.job(), { remote, ledger, random })))
        } catch (error) {
          failures.push(`cycle ${cycle} on ${runner.name}: ${String(error)}`)
        }
        cycles++
        options.onProgress?.(cycles, failures)
      }
    }
    const mover = setInterval(() => remote.move(), MOVE_EVERY_MS)
    await Promise.all(Array.from({ length: options.processes }, work)).finally(() => clearInterval(mover))

    let backedUp = 0
    try {
      const lost = ledger.notBackedUp()
      backedUp = ledger.edits.length - lost.length
      failures.push(...lost.map(describeLoss))
      const damage = await ledger.damage()
      if (damage) failures.push(`git fsck: ${damage}`)
    } catch (error) {
      failures.push(`reading the store: ${String(error)}`)
    }
    const seconds = (performance.now() - began) / 1000
    return {
      cycles,
      edits: ledger.edits.length,
      backedUp,
      remoteMoves: remote.moves,
      seconds,
      warnings,
      failures,
    }
  })
}
