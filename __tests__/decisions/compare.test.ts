import { expect, test } from '@jest/globals'
import { findBaseline } from '../../src/commands/results/compare/baseline.js'
import { compareNumbers } from '../../src/commands/results/compare/number-changes.js'
import { limitList } from '../../src/options/limits.js'
import { splitAncestry } from '../../src/remote/ancestry.js'
import { parseQuantity, rounded } from '../../src/system/text/numbers.js'

test.each([
  ['   141\r', 141],
  ['-0.5', -0.5],
  ['+3', 3],
  ['.5', 0.5],
  ['1.5E-3', 0.0015],
  ['1e+06', 1_000_000],
  ['010', 10],
  ['12 kB', 12],
  ['80.5%', 80.5],
])('%j is a number', (text, value) => expect(parseQuantity(text)?.value).toBe(value))

test.each([
  '',
  ' ',
  '.',
  '1,234',
  '1,5',
  '1 234',
  '1_000',
  '0x10',
  '1.2.3',
  '1e999',
  'NaN',
  'Infinity',
  '12abc',
  '1\n2',
  '141 dist/index.js',
])('%j is no number', (text) => expect(parseQuantity(text)).toBeUndefined())

test.each([
  [9.936529000000007, '9.937'],
  [1234567.89, '1,234,568'],
  [-0.00012345, '-0.0001235'],
  [1.23456e-9, '1.235e-9'],
  [0, '0'],
])('%d is shown as %s', (value, text) => expect(rounded(value)).toBe(text))

test.each([
  ['100', '110', '+10%', undefined],
  ['0.3', '0.33', '+10%', undefined],
  ['80.1', '79.1', '-1', undefined],
  ['80.1%', '79.0%', '-1', 'fell from 80.1% to 79% (-1.1), past the limit of -1.'],
  ['100000', '110001', '+10%', 'rose from 100,000 to 110,001 (+10.001%)'],
  ['100', '1', '+10%', undefined],
  ['100', '900', '-10%', undefined],
  ['-100', '-95', '+10%', undefined],
  ['-100', '-85', '+10%', '(+15%)'],
  ['0', '0', '+10%', undefined],
  ['0', '1', '+10%', 'rose from 0 to 1, past'],
  ['5', '5', '+0', undefined],
  ['5', '4', '-0', 'fell from 5 to 4'],
  ['9007199254740992', '9007199254740993', '+0', 'rose'],
  ['10 kB', '12kB', '+10%', 'from 10 kB to 12 kB'],
  ['1 MB', '12 kB', '+10%', "'12 kB' and the baseline's '1 MB' have different units"],
  ['10 kB', '900 kB', '+2000', 'it is in kB, and the limit +2000 has no unit'],
  ['1', '1,234', '+1', "the script set it to '1,234', which is no number"],
  ['', '1', '+1', "the baseline's script set it to ''"],
  [undefined, '1', '+1', "the baseline's script set no such output"],
  ['1', undefined, '+1', ': the script set no such output'],
])('from %j to %j with the limit %s', (before, after, limit, objection) => {
  const outputs = (n) => (n === undefined ? {} : { n })
  const { breaches, unchecked } = compareNumbers(outputs(after), outputs(before), limitList(`n: ${limit}`))
  expect([...breaches, ...unchecked]).toEqual(objection ? [expect.stringContaining(objection)] : [])
})

test('limits are read as people write them', () => {
  const limits = limitList('- bytes: +10 %\r\n"a b": "-1.5"  # why\nlib:min:+2e3, bytes: -50%')
  expect(limits.map(({ output, text }) => `${output}=${text}`)).toEqual([
    'bytes=+10%',
    'a b=-1.5',
    'lib:min=+2e3',
    'bytes=-50%',
  ])
})

test.each([
  ['bytes: 10%', 'which way is bad'],
  ['bytes +10%', "not one output's name and its limit"],
  ['bytes: +1 ms: +2', "not one output's name and its limit"],
  ['bytes: +2 kB', 'no unit'],
  ['bytes: +2,000', 'no comma'],
  ['bytes: <100', 'neither a percentage nor'],
  ['bytes:', 'neither a percentage nor'],
])('the limit %j is refused', (text, problem) => expect(() => limitList(text)).toThrow(problem))

const candidates = [
  { name: 'base', ref: 'refs/heads/main', commit: 'abcdef0123' },
  { name: 'release--1.0', ref: 'release/1.0' },
  { name: '0123456789ab', typed: 'dev^' },
  { name: 'debug', ref: 'dev' },
  { name: 'fast', ref: 'dev' },
]

test.each([
  ['base', 'base'],
  ['main', 'base'],
  ['origin/main', 'base'],
  ['abcdef0', 'base'],
  ['refs/heads/release/1.0', 'release--1.0'],
  ['dev^', '0123456789ab'],
])('the baseline %s is %s', (wanted, name) => expect(findBaseline(wanted, candidates)).toBe(name))

test.each([
  ['bsae', "Did you mean 'base'?"],
  ['dev', 'could be any of debug, fast'],
])('the baseline %s is refused', (wanted, problem) =>
  expect(() => findBaseline(wanted, candidates)).toThrow(problem),
)

test.each(['main', '^', 'main^{commit}', 'main@{1}', 'main^x'])('%s is no way to an ancestor', (spec) =>
  expect(splitAncestry(spec)).toBeUndefined(),
)
