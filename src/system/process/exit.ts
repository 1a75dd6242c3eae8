import { killSurvivors } from './cancellation.js'

/** Ends the process although a stalled connection may still be open, once all output is written. */
export async function exitWhenFlushed(): Promise<never> {
  await killSurvivors()
  for (const stream of [process.stdout, process.stderr])
    await new Promise((resolve) => stream.write('', resolve))
  process.exit()
}
