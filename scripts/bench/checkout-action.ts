import path from 'node:path'
import {
  projectRoot,
  read,
  removeTree,
  succeeded,
  withWorld,
  type Inputs,
  type World,
} from '../../__tests__/support/index.js'
import { inNewWorkspace, LATENCY_MS, withSubject, type Bench } from './bench.js'
import { measure, type Attempt } from './measure.js'
import type { Contender } from './contenders.js'
import { content } from './subject.js'

/* The checkout action beside actions/checkout, with the same inputs. */

const SUBMODULES = 20
const FILES = 100

const checkoutAction: Contender = {
  name: 'the checkout action',
  isOurs: true,
  actionDir: path.join(projectRoot, 'checkout'),
  async checkOut(job, { branches: [ref] }) {
    const step = await job.uses({ ref }, { actionDir: this.actionDir })
    return { steps: [succeeded(step)], folders: [job.workspace] }
  },
}

export function standIn(bench: Bench): Promise<void> {
  return withSubject(bench, bench.source, async (world) => {
    const { baseline, report } = bench
    const title = 'The checkout action, with no store and no cache'
    const attempts = [checkoutAction, baseline].map((each) =>
      inNewWorkspace(world, each, { branches: ['main'], cleanup: 'keep' }),
    )
    const [our, their] = await measure(world, attempts, bench)
    if (!our || !their) return
    report.add(title, checkoutAction, our)
    report.add(title, baseline, their)
    report.atMost(title, 1.1, `the time of ${baseline.name}`, our.seconds / their.seconds)
  })
}

/** Every other submodule is a commit behind its tip, as many are. */
function addSubmodules({ forge, remote }: World): string[] {
  const names = Array.from({ length: SUBMODULES }, (_, n) => `lib${n}`)
  const gitlinks = names.map((name, n) => {
    const library = forge.createRemote(`acme/${name}`, { empty: true })
    const files = Array.from({ length: FILES }, (_, file): [string, string] => [
      `src/${file}.txt`,
      content(`${name}/${file}`),
    ])
    const gitlink = library.commit('main', { ...Object.fromEntries(files), name })
    if (n % 2) library.commit('main', { name: 'newer' })
    return [name, { gitlink }] as const
  })
  const gitmodules = names.map((name) => `[submodule "${name}"]\n\tpath = ${name}\n\turl = ../${name}\n`)
  remote.commit('main', { ...Object.fromEntries(gitlinks), '.gitmodules': gitmodules.join('') })
  return names
}

export function submodules(bench: Bench): Promise<void> {
  const { baseline, report, megabits } = bench
  if (!baseline.actionDir) return Promise.resolve(console.error('Skipped: this needs --checkout.'))
  return withWorld({ empty: true, latencyMs: LATENCY_MS, megabits }, async (world) => {
    const names = addSubmodules(world)
    report.subject(`${SUBMODULES} submodules of ${FILES} files`)
    const attempt =
      ({ name, actionDir }: Contender, inputs: Inputs = {}): Attempt =>
      async (env) => {
        const job = world.job({ env })
        const main = succeeded(await job.uses({ submodules: 'true', ...inputs }, { actionDir }))
        if (names.some((each) => read(job.workspace, each, 'name') !== each))
          throw new Error(`${name} missed a submodule`)
        const posts = (await job.finish()).map(succeeded)
        removeTree(job.runner.work)
        return [main, ...posts]
      }
    const onStore = attempt(checkoutAction, { store: world.store })
    await onStore({})
    const [cold, warm, their] = await measure(
      world,
      [attempt(checkoutAction), onStore, attempt(baseline)],
      bench,
    )
    if (!cold || !warm || !their) return
    for (const [title, our, speedUp] of [
      [`${SUBMODULES} submodules, cold`, cold, 1],
      [`${SUBMODULES} submodules, warm store`, warm, 3],
    ] as const) {
      report.add(title, checkoutAction, our)
      report.add(title, baseline, their)
      report.atLeast(title, speedUp, 'as fast', their.seconds / our.seconds)
    }
  })
}
