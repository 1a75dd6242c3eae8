import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  exists,
  median,
  read,
  succeeded,
  write,
  type Env,
  type Job,
  type StepResult,
  type World,
} from '../../__tests__/support/index.js'
import type { Contender, Work } from './contenders.js'

/** One way to do the work: runs a job with this extra environment, and returns the steps that count. */
export type Attempt = (env: Env) => Promise<StepResult[]>

export interface Figures {
  seconds: number
  fastest: number
  slowest: number
  bytes: number
  requests: number
  gitProcesses: number
  /** In bytes, of the largest Node process; 0 where none ran. */
  peakMemory: number
}

// On Linux, maxRSS starts from that of the parent, which here is far larger than what we measure.
export const MEMORY_PROBE = `import fs from 'node:fs'
process.on('exit', () => {
  const status = process.platform === 'linux' ? fs.readFileSync('/proc/self/status', 'utf8') : ''
  const kibibytes = /VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS
  fs.appendFileSync(new URL('peaks', import.meta.url), kibibytes + '\\n')
})`

/**
 * Times the attempts in turns, each round starting with another, so that a busy spell of the machine
 * falls on all alike. An untimed round comes first: it counts, and warms the caches.
 */
export async function measure(
  world: World,
  attempts: Attempt[],
  { runs, beforeRound }: { runs: number; beforeRound?: () => void },
): Promise<Figures[]> {
  const entries = []
  beforeRound?.()
  for (const attempt of attempts) {
    const samples = { seconds: [] as number[], bytes: [] as number[], requests: [] as number[] }
    entries.push({ attempt, samples, counts: await count(world, attempt) })
  }
  for (let round = 0; round < runs; round++) {
    beforeRound?.()
    const first = round % entries.length
    for (const { attempt, samples } of [...entries.slice(first), ...entries.slice(0, first)]) {
      world.forge.reset()
      samples.seconds.push((await attempt({})).reduce((sum, step) => sum + step.seconds, 0))
      samples.bytes.push(world.forge.bytes)
      samples.requests.push(world.forge.requests.length)
    }
  }
  return entries.map(({ samples, counts }) => ({
    ...counts,
    seconds: median(samples.seconds),
    fastest: Math.min(...samples.seconds),
    slowest: Math.max(...samples.seconds),
    bytes: median(samples.bytes),
    requests: median(samples.requests),
  }))
}

async function count(
  { box }: World,
  attempt: Attempt,
): Promise<Pick<Figures, 'gitProcesses' | 'peakMemory'>> {
  const probe = box.unique('probe')
  const traces = box.folder(probe, 'traces')
  write(probe, { 'memory.mjs': MEMORY_PROBE })
  // Given a folder, each git process writes a file of its own. Config works even where variables are filtered.
  box.git(box.home, 'config', '--file', '.gitconfig', 'trace2.normalTarget', traces)
  await attempt({ NODE_OPTIONS: `--import=${pathToFileURL(path.join(probe, 'memory.mjs')).href}` })
  box.git(box.home, 'config', '--file', '.gitconfig', '--unset', 'trace2.normalTarget')
  const peaks = exists(probe, 'peaks') ? read(probe, 'peaks').split('\n').map(Number) : [0]
  return { gitProcesses: fs.readdirSync(traces).length, peakMemory: Math.max(...peaks) * 1024 }
}

/** Runs main and post, and between them checks the result, so that no contender wins by doing less. */
export async function runJob(job: Job, contender: Contender, work: Work): Promise<StepResult[]> {
  const { box, remote } = job.runner.services
  const { steps, folders } = await contender.checkOut(job, work)
  for (const [n, folder] of folders.entries()) {
    const tip = remote.tip(work.branches[n])
    // Without optional locks it leaves the index as it is, and so does none of the post step's work.
    const status = box.git(folder, '--no-optional-locks', 'status', '--porcelain=v2', '--branch')
    if (!status.includes(tip) || /^[^#\n]/m.test(status)) {
      throw new Error(`${contender.name} did not check out ${tip}:\n${status.slice(0, 1000)}`)
    }
  }
  const tidying = (await contender.tidy?.(job, work)) ?? []
  return [...steps, ...tidying, ...(await job.finish()).map(succeeded)]
}
