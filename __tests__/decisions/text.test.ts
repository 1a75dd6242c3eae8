import { expect, test } from '@jest/globals'
import fc from 'fast-check'
import { grouped } from '../../src/system/text/text.js'

test('counts are grouped as in English', () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), (count) => expect(grouped(count)).toBe(count.toLocaleString('en-US'))),
    { seed: 1, examples: [[0], [999], [1000], [-100], [-100_000]] },
  )
})
