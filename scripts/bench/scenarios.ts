import { inNewWorkspace, withSubject, type Bench, type Scenario } from './bench.js'
import { standIn, submodules } from './checkout-action.js'
import { ours } from './contenders.js'
import { crowdedClone, crowdedStore } from './crowded.js'
import { measure } from './measure.js'
import { race } from './race.js'
import { BRANCHES } from './subject.js'
import { throwaway } from './throwaway.js'

const RECYCLED = { cleanup: 'recycle', reuses: 'store', oneCommitFurther: true } as const

export const SCENARIOS: Record<string, Scenario> = {
  'cold-four': race({ title: 'Four branches, cold', speedUp: 3, byteShare: 0.33, branches: BRANCHES }),
  'cold-one': race({ title: 'One branch, cold', speedUp: 1 }),
  warm: race({ title: 'New workspace, warm store', speedUp: 2.5, reuses: 'store' }),
  recycled: race({ ...RECYCLED, title: 'New workspace, recycled worktree, one commit further', speedUp: 3 }),
  'same-folder': race({ title: 'Same folder again', speedUp: 1.2, cleanup: 'keep', reuses: 'workspace' }),
  'recycled-large': race({
    ...RECYCLED,
    title: 'Recycled, 50,000 files',
    speedUp: 5,
    aboveFloor: 2.5,
    source: { files: 50_000 },
  }),
  'warm-huge': race({
    title: 'Warm store, 200,000 files',
    reuses: 'store',
    speedUp: 2,
    source: { files: 200_000 },
  }),
  'recycled-huge': race({
    ...RECYCLED,
    title: 'Recycled, 200,000 files',
    speedUp: 8,
    aboveFloor: 2.5,
    source: { files: 200_000 },
  }),
  history: race({ title: 'All history, warm store', speedUp: 15, depth: 0, reuses: 'store' }),
  cache: race({
    title: 'All history, new machine, cache hit, one commit further',
    speedUp: 5,
    byteShare: 0.01,
    depth: 0,
    inputs: { cache: true },
    reuses: 'cache',
    oneCommitFurther: true,
  }),
  'stand-in': standIn('new machine'),
  'stand-in-again': standIn('same folder'),
  'no-ref': standIn('new machine', { hasRef: false }),
  'no-ref-again': standIn('same folder', { hasRef: false }),
  submodules,
  throwaway,
  'many-refs': manyRefs,
  'crowded-clone': crowdedClone,
  'crowded-store': crowdedStore,
}

function manyRefs(bench: Bench): Promise<void> {
  return withSubject(bench, bench.source, async (world, subject) => {
    const { report, earlier } = bench
    const branches = Array.from({ length: 40 }, (_, n) => `many/${n}`)
    branches.forEach((branch) => subject.advance(branch))
    const attempts = (earlier ? [ours, earlier] : [ours]).flatMap((contender) =>
      [branches.slice(0, 4), branches].map((some) =>
        inNewWorkspace(world, contender, { branches: some, cleanup: 'remove' }),
      ),
    )
    const [four, forty, fourBefore, fortyBefore] = await measure(world, attempts, bench)
    if (!four || !forty) return
    for (const [title, our, before] of [
      ['4 refs, cold', four, fourBefore],
      ['40 refs, cold', forty, fortyBefore],
    ] as const) {
      report.add(title, ours, our)
      if (!earlier || !before) continue
      report.add(title, earlier, before)
      report.judgeRegression(title, our, before, earlier.name)
    }
    report.atMost('40 refs, cold', 10, 'the time of 4', forty.seconds / four.seconds)
  })
}
