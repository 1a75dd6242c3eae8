import { createHash } from 'node:crypto'
import { removeTree, succeeded, withWorld, write, type Job } from '../../__tests__/support/index.js'
import type { Bench } from './bench.js'
import { ours } from './contenders.js'
import { seconds } from './markdown.js'
import { measure, type Attempt } from './measure.js'

const FILES = 20_000
const BYTES_PER_FILE = 12_500

function dependencies(folder: string): Record<string, string> {
  const text = (n: number): string =>
    createHash('shake256', { outputLength: BYTES_PER_FILE / 2 })
      .update(String(n))
      .digest('hex')
      .replace(/(.{79})./g, '$1\n')
  return Object.fromEntries(
    Array.from({ length: FILES }, (_, n) => [`${folder}/${n % 500}/${n}.js`, text(n)]),
  )
}

/** The post step alone, on a machine that is thrown away after the job. */
export function throwaway(bench: Bench): Promise<void> {
  return withWorld({}, async (world) => {
    bench.report.subject('a tree of three files')
    world.artifacts.opensArchives = false
    world.remote.commit('main', { '.gitignore': 'ignored/\n' })
    const after =
      (files: Record<string, string>, timed = (job: Job) => job.finish()): Attempt =>
      async (env) => {
        const job = world.runner({ hosted: true }).job({ env })
        succeeded(await job.uses({ path: '.' }))
        write(job.workspace, files)
        const steps = (await timed(job)).map(succeeded)
        job.abandon()
        removeTree(job.runner.work)
        return steps
      }
    const untrackedFiles = dependencies('untracked')
    const hashing = async (job: Job) => [
      await job.run('git ls-files --others | git hash-object --stdin-paths > /dev/null'),
    ]
    const attempts = [
      after({}),
      after(dependencies('ignored')),
      after(untrackedFiles),
      after(untrackedFiles, hashing),
    ]
    const [empty, ignored, untracked, hashed] = await measure(world, attempts, bench)
    if (!empty || !ignored || !untracked || !hashed) return
    const { report } = bench
    const withIgnored = 'Hosted post step, 20,000 ignored files'
    const withUntracked = 'Hosted post step, 20,000 untracked files of 250 MB'
    report.add('Hosted post step, no change', ours, empty)
    report.add(withIgnored, ours, ignored)
    report.add(withUntracked, ours, untracked)
    report.add(withUntracked, { name: 'git hash-object' }, hashed)
    report.atMost(withIgnored, 1.5, 'an empty post', ignored.seconds / empty.seconds)
    report.judge(withUntracked, 'under 1.5 s', seconds(untracked.seconds), untracked.seconds < 1.5)
  })
}
