import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'

export { sleep }

/** Polls until the condition holds, so that tests wait for events and not for guessed times. */
export async function until(condition: () => unknown, timeoutMs = 30_000): Promise<void> {
  const deadline = Date.now() + timeoutMs
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Still false after ${timeoutMs} ms: ${String(condition)}`)
    await sleep(10)
  }
}

/** On Linux. A zombie has ended, though nobody has collected it. */
export function isRunning(pid: number): boolean {
  try {
    return !fs.readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ')
  } catch {
    return false
  }
}
