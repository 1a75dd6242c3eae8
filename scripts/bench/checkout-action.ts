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
import { inNewWorkspace, LATENCY_MS, withSubject, type Bench, type Scenario } from './bench.js'
import { measure, runJob, type Attempt } from './measure.js'
import type { Contender, Work } from './contenders.js'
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

/** The same action with no inputs, so that it checks out the event's commit. */
function withoutRef(contender: Contender): Contender {
  const { actionDir } = contender
  return {
    ...contender,
    checkOut: async (job) => ({
      steps: [succeeded(await job.uses({}, { actionDir }))],
      folders: [job.workspace],
    }),
  }
}

export function standIn(where: 'new machine' | 'same folder', { hasRef = true } = {}): Scenario {
  return (bench) =>
    withSubject(bench, bench.source, async (world) => {
      const { baseline, report } = bench
      if (!hasRef && !baseline.actionDir) return console.error('Skipped: this needs --checkout.')
      const title = `The checkout action, ${where}${hasRef ? '' : ', no ref'}`
      const work: Work = { branches: ['main'], cleanup: 'keep' }
      const contenders = [checkoutAction, baseline].map((each) => (hasRef ? each : withoutRef(each)))
      const attempts = contenders.map((each): Attempt => {
        if (where === 'new machine') return inNewWorkspace(world, each, work)
        const runner = world.runner()
        return (env) => runJob(runner.job({ env }), each, work)
      })
      if (where === 'same folder') for (const attempt of attempts) await attempt({})
      const [our, their] = await measure(world, attempts, bench)
      if (!our || !their) return
      report.add(title, checkoutAction, our)
      report.add(title, baseline, their)
      report.atLeast(title, 1, 'as fast', their.seconds / our.seconds)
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
