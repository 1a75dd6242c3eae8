import { expect } from '@jest/globals'
import { stressKills, stressParallel } from '../../scripts/stress/index.js'
import { onPosix } from '../fixtures.js'

onPosix(
  'parallel jobs against a moving remote fail no cycle and lose no edit',
  async () => {
    expect((await stressParallel({ processes: 5, cycles: 10, seed: 1 })).failures).toEqual([])
  },
  300_000,
)

onPosix(
  'after a kill at a random instant, the next run succeeds and no edit is lost',
  async () => {
    expect((await stressKills({ kills: 6, seed: 1 })).failures).toEqual([])
  },
  300_000,
)
