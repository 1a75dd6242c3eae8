import { expect, test } from '@jest/globals'
import { compareRows } from '../../src/commands/results/compare/compare.js'
import { TestTally } from '../../src/commands/results/compare/test-run.js'
import { renderResults } from '../../src/report/results-summary.js'
import { notRun } from '../../src/report/run-results.js'

const COMMIT = 'abc1234'.padEnd(40, '0')
const row = (name, more = {}) => ({ ...notRun({ name, ref: name, commit: COMMIT }, 'passed'), ...more })
const lineOf = (results, number, context = {}) => renderResults(results, 'run', context).split('\n')[number]
const against = (...results) =>
  compareRows(results.map((result, position) => ({ result, isBaseline: position === 0, groups: [''] })))

test.each([
  [{ script: 'make test' }, ': `make test`'],
  [{ script: 'npm ci\n  npm run lint\n' }, ': `npm ci; npm run lint`'],
  [{ script: `npm ci\necho ${'long '.repeat(20)}` }, ': `npm ci; …`'],
  [{ script: 'echo `date`' }, ''],
  [{ script: 'make test', step: 'unit' }, ', in step `unit`'],
])('the heading tells the step %j from others', (context, ending) => {
  expect(lineOf([row('main')], 0, context)).toBe(`## Script passed in 1 of 1 worktree${ending}`)
})

// The runner masks each line of a secret, and only where it finds it unchanged.
test.each(['left\tright', 'first\n\tleft\tright', 'https://***@left/right', '\ufeffleft-right'])(
  'a secret in the script is not shown in another form: %j',
  (secret) => {
    expect(renderResults([row('main')], 'run', { script: `make\n${secret}` })).not.toMatch(/left|right/)
  },
)

test.each(['left_$&|`<b>`right', 'left\tright'])(
  'the runner can mask %j in a test and in a log',
  (secret) => {
    const tally = new TestTally(['/worktree'], String)
    const name = secret.includes('\t') ? 'logs in' : `logs in as ${secret}`
    tally.add({ names: [name], outcome: 'failed', summary: '', details: `no ${secret}` })
    const results = against(row('main', { log: secret }), row('dev', { tests: tally.result() }))
    const text = renderResults(results, 'run')
    expect(text).toContain(secret)
    expect(text.replaceAll(secret, '***')).not.toMatch(/left|right/)
  },
)

test.each([
  [[row('release--1.0', { ref: 'release/1.0' })], '| Ref | Commit |', '| `release/1.0` | `abc1234` |'],
  [[row('base', { ref: COMMIT })], '| Worktree | Commit |', '| `base` | `abc1234` |'],
  [[row('base', { ref: COMMIT }), row('main')], '| Worktree | Ref | Commit |', '| `base` |  | `abc1234` |'],
])('the column Ref holds only refs: %#', (results, header, first) => {
  expect(lineOf(results, 2).startsWith(header)).toBe(true)
  expect(lineOf(results, 4).startsWith(first)).toBe(true)
})

test('a number has a column and is rounded, while a version stays as it is', () => {
  const results = [row('main', { outputs: { ms: '9.936529000000007', python: '3.10', os: 'linux' } })]
  expect(lineOf(results, 2)).toContain('| `ms` | `python` | Outputs |')
  expect(lineOf(results, 4)).toContain('| 9.937 | 3.10 | `os=linux` |')
})

test('many numbers of two worktrees get a line each', () => {
  const outputs = (size) => Object.fromEntries([...'abcdefg'].map((name) => [`${name}.js`, size]))
  const results = against(row('main', { outputs: outputs('2000') }), row('dev', { outputs: outputs('1500') }))
  expect(renderResults(results, 'run')).toContain('| `g.js` | 2,000 | 1,500<br>-500, -25% |')
})

function failing(count, message) {
  const tally = new TestTally(['/worktree'], String)
  for (let n = 0; n < count; n++)
    tally.add({ names: [`t${n}`], outcome: 'failed', summary: '', details: message })
  return tally.result()
}

test('sections come in the order of the rows', () => {
  const results = against(
    row('main'),
    row('one', { tests: failing(1, 'no') }),
    row('two', { status: 'failed', log: 'oops' }),
    row('three', { tests: failing(1, 'no') }),
  )
  expect(renderResults(results, 'run')).toMatch(/### .*one[^]*<summary>.*two[^]*### .*three/)
})

test('a report of very many failing tests still fits in a summary', () => {
  const tests = failing(60, 'x'.repeat(2000))
  const text = renderResults(
    against(...Array.from({ length: 256 }, (_, n) => row(`r${n}`, { tests: n ? tests : undefined }))),
    'gather',
  )
  expect(Buffer.byteLength(text)).toBeLessThan(500_000)
  expect(text).toContain('And 59 more.')
})
