import { describe, expect, test } from '@jest/globals'
import { arrange, legsToRead } from '../../src/commands/results/gather/arrange.js'
import { identify, keyOf } from '../../src/commands/results/gather/identity.js'
import { underJobStatus } from '../../src/commands/results/gather/job-verdict.js'
import { unexplainedFailures } from '../../src/commands/results/gather/needed-jobs.js'
import { parseJobStatus } from '../../src/job/job-status.js'
import { neededJobs } from '../../src/options/needs.js'
import { cellOf, jobMatrix, parsePlan } from '../../src/options/planned-legs.js'
import { notRun } from '../../src/report/run-results.js'

const ID = 'a'.repeat(40)
const PLAN = '0123456789ab-1'
const item = (name, planId = PLAN) => ({
  name,
  ref: `${name}: ${ID}`,
  source: name,
  commit: ID,
  pinned: `${name}@${ID}`,
  planId,
})

test.each([
  ['the plan is the matrix', item('dev'), 'dev', {}],
  ['keys were added to it', { ...item('dev'), node: 20 }, 'dev', { node: 20 }],
  ['it is one dimension', { node: 20, name: 'x', leg: item('dev') }, 'dev', { node: 20, name: 'x' }],
  ['a dimension holds objects', { on: { os: 'a' }, leg: item('dev') }, 'dev', { on: { os: 'a' } }],
  ['the plan has no id', { node: 20, leg: item('dev', null) }, undefined, { node: 20 }],
  ['its id is not ours', item('dev', 'x'), undefined, {}],
  ["a matrix of the user's own", { ref: 'dev', planId: PLAN }, undefined, { ref: 'dev', planId: PLAN }],
  ['two legs', { a: item('dev'), b: item('main') }, undefined, { a: item('dev'), b: item('main') }],
  ['two levels down', { a: { b: item('dev') } }, undefined, { a: { b: item('dev') } }],
])('the cell where %s', (_, values, name, dimensions) => {
  const cell = jobMatrix(JSON.stringify(values, undefined, 2))
  expect([cell.planned?.name, cell.dimensions]).toEqual([name, dimensions])
})

test('a job with no matrix has no cell, and text that is no cell is refused', () => {
  expect(jobMatrix('null')).toBeUndefined()
  for (const text of ['Object', '[]', '"dev"']) expect(() => jobMatrix(text)).toThrow('toJSON(matrix)')
})

test.each([
  [
    '{"plan": {"result": "success", "outputs": {}}, "build": {"result": "failure"}}',
    'plan=success build=failure',
  ],
  ['{"result": {"result": "skipped"}}', 'result=skipped'],
  ['{"result": "cancelled", "outputs": {}}', 'cancelled'],
  ['[\r\n  "success",\r\n  "skipped"\r\n]', 'success skipped'],
  ['"failure"', 'failure'],
  ['Failed', 'failure'],
  ['success,canceled', 'success cancelled'],
  ['success\nfailure', 'success failure'],
])('needs %j is %s', (text, expected) => {
  expect(
    neededJobs(text)
      .map(({ id, result }) => (id ? `${id}=${result}` : result))
      .join(' '),
  ).toBe(expected)
})

test.each(['Object', 'Array', 'build', 'true', 'null', '{}', '[]', '{"a": {}}', '{"a": ', '[""]'])(
  'needs %j is refused',
  (text) => expect(() => neededJobs(text)).toThrow(/toJSON\(needs\)|this job's 'needs'/),
)

describe("a leg's identity", () => {
  const facts = { job: 'build', index: 0, total: 2, os: 'linux', step: 'step', names: ['dev'] }
  const planned = { ...facts, cell: cellOf({ node: 20, leg: item('dev') }) }
  const named = (some) => [identify(some).plan, keyOf(identify(some))].join()

  test.each([
    { job: 'lint' },
    { step: 'other' },
    { index: 1 },
    { names: ['dev', 'base'] },
    { selectors: ['dev'] },
    { cell: cellOf({ node: 24, leg: item('dev') }) },
    { cell: cellOf({ node: 20, leg: item('main') }) },
    { cell: cellOf({ node: 20, leg: item('dev', 'ba9876543210-1') }) },
  ])('changes with %j', (change) => expect(named({ ...planned, ...change })).not.toBe(named(planned)))

  test('does not change with the runner that an attempt gets', () =>
    expect(named({ ...planned, os: 'macos' })).toBe(named(planned)))

  test('with no plan and no place, changes with the values that it is given', () => {
    const [a, b] = [20, 24].map((node) =>
      named({ ...facts, index: undefined, total: 1, cell: cellOf({ node }) }),
    )
    expect(a).not.toBe(b)
  })

  test("with no plan, does not change with a matrix's values, which may hold a commit", () =>
    expect(named({ ...facts, cell: cellOf({ sha: ID }) })).toBe(named(facts)))
})

test.each([
  ['success', false, 'passed'],
  ['running', false, 'passed'],
  ['', false, 'passed'],
  ['failure', false, 'failed'],
  ['failed', false, 'failed'],
  ['cancelled', false, 'cancelled'],
  ['failure', true, 'passed'],
])(
  'in a job with the status %j, whose step failed: %s, a script that passed has %s',
  (status, hasFailed, expected) => {
    const results = [{ ...notRun({ name: 'dev', ref: 'dev', commit: ID }, 'passed'), exitCode: 0 }]
    expect(underJobStatus(results, status ? parseJobStatus(status) : undefined, hasFailed)[0].status).toBe(
      expected,
    )
  },
)

describe('legs with an id', () => {
  const plan = parsePlan(JSON.stringify(['dev', 'main'].map((name) => item(name))))
  let unique = 0

  /** `<name>[/<node>] <index> of <total>`. A `!` after the name marks a failure. */
  function leg(text: string, more = {}) {
    const [, name, failure, node, index, total] = /^(\w+)(!?)(?:\/(\d+))?(?: (\d) of (\d))?$/.exec(text)
    const place = total ? { index: Number(index), total: Number(total) } : {}
    const results = [notRun({ name, ref: name, commit: ID }, failure ? 'failed' : 'passed')]
    const cell = { plan: PLAN, plannedLeg: name, dimensions: node ? { node } : {}, ...place }
    const key = `${name} ${node} ${index}`
    return { job: 'build', label: name, key, attempt: 1, unique: ++unique, ...cell, results, ...more }
  }
  const extra = (text, more = {}) => leg(text, { plan: undefined, plannedLeg: undefined, ...more })
  const unreadable = (text) => leg(text, { plannedLeg: undefined, index: undefined, total: undefined })
  const both = [leg('dev 0 of 2'), leg('main 1 of 2')]
  const MARKS = { passed: '', failed: '!', missing: '?' }

  function shown(legs, more = {}) {
    const wanted = { plan, attempt: 1, ...more }
    const { rows } = arrange(legsToRead(legs, wanted), wanted)
    return rows
      .map(({ ownName, result }) =>
        [ownName + MARKS[result.status], result.matrix.node].filter(Boolean).join('/'),
      )
      .join(' ')
  }

  test.each([
    ['one upload was stored twice', [...both, both[0]], 'dev main'],
    ['the runner tells no places', [leg('dev/20'), leg('dev/24')], 'dev/20 dev/24 main?'],
    [
      'a cell was excluded',
      [leg('dev/20 0 of 3'), leg('dev/24 1 of 3'), leg('main/24 2 of 3')],
      'dev/20 dev/24 main/24',
    ],
    ['one was excluded and one lost', [leg('dev/20 0 of 3'), leg('main/24 2 of 3')], 'dev/20 main/24 build?'],
    ['a second job builds part of the plan', [...both, leg('main 0 of 1', { job: 'docs' })], 'dev main main'],
    ['no job builds a planned ref', [leg('main 0 of 1')], 'dev? main'],
    [
      'the workflow added a leg',
      [leg('dev 0 of 3'), leg('main 1 of 3'), extra('v1! 2 of 3')],
      'dev main v1!',
    ],
    ['the added leg is lost', [leg('dev 0 of 3'), leg('main 1 of 3')], 'dev main build?'],
    ['an added leg has a planned ref', [leg('dev 0 of 3'), extra('main 2 of 3')], 'dev main main?'],
    ['a leg cannot be read', [both[0], unreadable('main!')], 'dev main!'],
    ['the only leg cannot be read', [unreadable('main!')], 'dev? main!'],
    [
      'a leg built another commit',
      [
        both[0],
        leg('main 1 of 2', {
          results: [notRun({ name: 'main', ref: 'main', commit: 'b'.repeat(40) }, 'passed')],
        }),
      ],
      'dev main? main',
    ],
    ['one of two calls that look the same loses a leg', [...both, leg('dev 0 of 2')], 'dev dev main main?'],
    [
      'one of two calls with their own Node loses a leg',
      [leg('dev/20 0 of 2'), leg('main/20 1 of 2'), leg('dev/24 0 of 2')],
      'dev/20 dev/24 main/20 main?/24',
    ],
  ])('%s', (_, legs, expected) => expect(shown(legs)).toBe(expected))

  test("the failure of a cell that a user's own matrix no longer has goes only if GitHub says that all passed", () => {
    const legs = [
      extra('main! 0 of 1'),
      extra('dev 0 of 2', { attempt: 2 }),
      extra('main 1 of 2', { attempt: 2 }),
    ]
    const reports = [undefined, neededJobs('success')].map((needs) => shown(legs, { plan: undefined, needs }))
    expect(reports).toEqual(['dev main! main', 'dev main'])
  })

  test('the failure of a step that the next attempt skipped goes only if GitHub says that all passed', () => {
    const legs = [leg('dev! 0 of 2', { key: 'on failure' }), leg('dev 0 of 2', { attempt: 2 }), both[1]]
    expect([shown(legs), shown(legs, { needs: neededJobs('success') })]).toEqual([
      'dev dev! main',
      'dev main',
    ])
  })

  test.each([
    ['{"build": {"result": "failure"}}', [leg('dev! 0 of 2'), both[1]], 0],
    ['{"call": {"result": "failure"}}', [leg('dev! 0 of 2'), both[1]], 0],
    ['failure', [both[0]], 0],
    ['{"build": {"result": "failure"}, "lint": {"result": "failure"}}', [leg('dev! 0 of 2'), both[1]], 1],
    ['{"build": {"result": "cancelled"}, "docs": {"result": "skipped"}}', both, 1],
    ['failure failure', both, 1],
    ['success skipped', both, 0],
  ])('needs %s adds a sentence only for what no row shows', (text, legs, count) => {
    const wanted = { plan, attempt: 1 }
    const { rows } = arrange(legsToRead(legs, wanted), wanted)
    expect(unexplainedFailures(rows, neededJobs(text))).toHaveLength(count)
  })
})
