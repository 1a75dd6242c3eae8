import { setMaxListeners } from 'node:events'
import { setTimeout as delay } from 'node:timers/promises'
import { Cancelled } from '../errors.js'
import { descendantsOf, signalAll } from './processes.js'

const controller = new AbortController()
setMaxListeners(0, controller.signal)

/** Aborted, with a `Cancelled` as its reason, once the process is told to stop. */
export const cancellation = controller.signal

/** The runner follows SIGINT with SIGTERM after 7.5 s; children get less than that to end. */
const GRACE_MS = 5000

let signalled: Promise<number[]> = Promise.resolve([])

/** The runner signals this process alone, so we pass the signal on to everything below it. */
export function cancelOnSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      if (cancellation.aborted) return void killSurvivors().then(() => process.exit(1))
      signalled = descendantsOf(process.pid).then((pids) => {
        signalAll(pids, signal)
        return pids
      })
      controller.abort(new Cancelled(signal))
      setTimeout(() => void killSurvivors(), GRACE_MS).unref()
    })
  }
}

/** After a cancellation, ends the descendants that ignored it or lost their parent. */
export async function killSurvivors(): Promise<void> {
  if (cancellation.aborted)
    signalAll([...(await signalled), ...(await descendantsOf(process.pid))], 'SIGKILL')
}

export async function sleep(milliseconds: number): Promise<void> {
  await delay(milliseconds, undefined, { signal: cancellation }).catch(() => cancellation.throwIfAborted())
}
