import { expect, test } from '@jest/globals'
import { covers } from '../../src/store/partial.js'

test.each([
  [undefined, 'blob:none', true],
  ['blob:none', 'blob:none', true],
  ['blob:none', 'tree:0', true],
  ['blob:limit=1k', 'blob:none', true],
  ['blob:none', undefined, false],
  ['tree:0', 'blob:none', false],
  ['blob:none', 'blob:limit=1k', false],
  ['blob:none', 'tree:1', false],
  ['combine:blob:none+tree:1', 'blob:none', false],
])('the filter %s lets through all that %s does: %s', (filter, other, expected) => {
  expect(covers(filter, other)).toBe(expected)
})
