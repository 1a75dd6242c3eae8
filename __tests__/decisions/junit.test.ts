import { afterAll, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { readTests } from '../../src/commands/results/compare/test-files.js'
import { compareTests } from '../../src/commands/results/compare/tests.js'
import { projectRoot, read, write } from '../fixtures.js'

const top = fs.mkdtempSync(path.join(os.tmpdir(), 'junit-'))
afterAll(() => fs.rmSync(top, { recursive: true }))

/** Reads a file as if a tool had written it in a worktree of its own. */
async function readXml(content: string | Buffer, hide = (text) => text) {
  const folder = fs.mkdtempSync(path.join(top, 'worktree-'))
  const placed = typeof content === 'string' ? content.replaceAll('/worktree', folder) : content
  write(folder, { 'junit.xml': placed })
  return readTests(folder, ['*.xml'], hide)
}

const sample = (tool) => read(projectRoot, '__tests__/compare/samples', `${tool}.xml`)
const suite = (cases) => `<testsuite name="s">${cases}</testsuite>`
const failing = (name, message = 'no') => `<testcase name="${name}"><failure>${message}</failure></testcase>`
const passing = (name) => `<testcase name="${name}"/>`

describe('files that real tools wrote', () => {
  test.each([
    [
      'jest',
      { passed: 5, failed: 5, skipped: 1, flaky: 0 },
      {
        'cart rounds <half> & "up"':
          /^Error: expect.*\nExpected: 3\nReceived: 2.5\n +at .*\(cart.test.js:3:\d+\)$/,
        'cart größe throws': /^SyntaxError/,
        'cart twice': /Received: 1/,
        'Test suite failed to run › broken.test.js': /\.\/gone/,
      },
    ],
    [
      'node',
      { passed: 2, failed: 3, skipped: 2, flaky: 0 },
      {
        'broken.test.mjs': /test failed/,
        'cart › rounds <half> & &quot;up&quot;': /2\.5 !== 3\n +at .*\(cart.test.mjs:5:\d+\)$/,
        'cart › größe › adds': /: red\n/,
      },
    ],
    [
      'pytest',
      { passed: 3, failed: 6, skipped: 2, flaky: 0 },
      {
        test_broken: /No module named 'gone'/,
        'test_cart.TestCart › test_rounds': /^AssertionError: größe\nassert 2 == 3/,
        'test_cart › test_saves': /no database/,
        'test_cart › test_both': /assert 1 == 2|cannot tidy up/,
        'test_cart › test_hopeless': /assert False/,
      },
    ],
    [
      'surefire',
      { passed: 2, failed: 2, skipped: 1, flaky: 1 },
      {
        'shop.CartTest › rounds':
          /^java.lang.AssertionError: größe expected:<3> but was:<2>\n +at .*CartTest.java:6\)$/,
        'shop.CartTest › saves': /no database/,
      },
    ],
    [
      'gotestsum',
      { passed: 3, failed: 3, skipped: 1, flaky: 0 },
      {
        'shop › TestRounds/größe': /got 2, want 3/,
        'shop › TestRounds': /FAIL/,
        'shop/broken › TestMain': /exit status 3/,
      },
    ],
    [
      'gotestsum-reruns',
      { passed: 3, failed: 2, skipped: 1, flaky: 1 },
      { 'shop › TestRounds/größe': /got 2, want 3/, 'shop › TestRounds': /FAIL/ },
    ],
    [
      'nextest',
      { passed: 2, failed: 2, skipped: 0, flaky: 1 },
      {
        'shop › cart::aborts': /^process aborted with signal 6 \(SIGABRT\)$/,
        'shop › cart::rounds': /left: 2/,
      },
    ],
  ])('%s: counts, names and messages, the same in any worktree', async (tool, counts, messages) => {
    const { tests } = await readXml(sample(tool))
    expect(tests).toMatchObject(counts)
    const names = tests.failures.map(({ name }) => name.replace(/^broken.test.js › /, ''))
    expect([...new Set(names)]).toEqual(Object.keys(messages))
    tests.failures.forEach(({ message }, position) => expect(message).toMatch(messages[names[position]]))
    expect((await readXml(sample(tool))).tests).toEqual(tests)
  })
})

describe('encodings', () => {
  const xml = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${suite(failing('größe'))}`
  test.each([
    ['UTF-8 with a byte order mark', Buffer.from(`\ufeff${xml('UTF-8')}`)],
    ['UTF-16, little-endian', Buffer.from(`\ufeff${xml('UTF-16')}`, 'utf16le')],
    ['UTF-16, big-endian and with no mark', Buffer.from(xml('UTF-16'), 'utf16le').swap16()],
    ['Latin-1', Buffer.from(xml('ISO-8859-1'), 'latin1')],
    ['UTF-8 that calls itself UTF-16', Buffer.from(xml('utf-16'))],
  ])('%s', async (_, bytes) => {
    expect((await readXml(bytes)).tests.failures).toMatchObject([{ name: 's › größe' }])
  })
})

test.each([
  ['', 'it is empty'],
  [`<testsuite>${passing('a')}`, 'it is cut off'],
  ['<testsuite><testcase name="a"></testsuite>', 'not well-formed XML at line 1'],
  ['3 tests passed', 'not well-formed XML'],
  ['<coverage/>', "no JUnit file, as its top element is 'coverage'"],
  ['<?xml version="1.0" encoding="klingon"?><testsuite/>', "its encoding 'klingon' is unknown"],
  ['<testsuites tests="0"/>', "There is no test in 'junit.xml'"],
  [`<testsuites errors="1">${suite(passing('a'))}</testsuites>`, 'counts 1 failure, and names no test'],
  [`<testsuites><testsuite errors="2">${passing('a')}</testsuite></testsuites>`, 'counts 2 failures'],
  [`<testsuites>${suite(passing('subtest'))}<!-- pass 1 --><!-- fail 1 --></testsuites>`, 'counts 1 failure'],
  ['<testsuite>'.repeat(101), 'nested more than 100 deep'],
])('a file that proves nothing is refused: %#', async (content, problem) => {
  expect(await readXml(content)).toMatchObject({ problem: expect.stringContaining(problem) })
})

test.each([
  ['TestOnce', { failed: 0, flaky: 1 }],
  ['ExampleOnce', { failed: 1, flaky: 0 }],
])('a Go test that failed and passed was retried only if a test ran once: %s', async (other, counts) => {
  const go = '<properties><property name="go.version"/></properties>'
  const { tests } = await readXml(suite(go + failing('TestA') + passing('TestA') + passing(other)))
  expect(tests).toMatchObject(counts)
})

test('files past the limit are refused before they are read', async () => {
  const folder = fs.mkdtempSync(path.join(top, 'large-'))
  write(folder, { 'junit.xml': '' })
  fs.truncateSync(path.join(folder, 'junit.xml'), 513 * 1024 ** 2)
  expect((await readTests(folder, ['*.xml'], String)).problem).toContain('larger than 512 MiB')
})

test('no entity is fetched or expanded', async () => {
  write(top, { private: 'private words' })
  const laughs = [...'bcdefghij'].map((name, n) => `<!ENTITY ${name} "${`&${'abcdefghi'[n]};`.repeat(10)}">`)
  const dtd = `<!DOCTYPE t [<!ENTITY file SYSTEM "file://${top}/private"><!ENTITY a "ha">${laughs.join('')}]>`
  const { tests } = await readXml(dtd + suite(failing('t', '&file; &j; &#27;[31mred &amp; &#246;')))
  expect(tests.failures[0].message).toBe('&file; &j; red & ö')
})

test('a secret is masked before its message is cut, and though a colour splits it', async () => {
  const hide = (text) => text.replaceAll('hunter2hunter2', '***')
  const content = suite(
    failing('as hunter2hunter2', `hunter2\x1b[0mhunter2 ${'x'.repeat(985)} hunter2hunter2 and more`),
  )
  const [{ name, message }] = (await readXml(content, hide)).tests.failures
  expect([name, message.includes('hunter')]).toEqual(['s › as ***', false])
})

test("a suite's own error is a failure, and what a test printed is not", async () => {
  const printed = '<testcase name="a"><system-out><failure/></system-out></testcase>'
  const { tests } = await readXml(suite(`${printed}<error message="no database"/>`))
  expect(tests).toMatchObject({ passed: 1, failed: 1, failures: [{ name: 's', message: 'no database' }] })
})

test('a Go test that fails in one of the runs of -count has failed', async () => {
  const go = '<properties><property name="go.version" value="go1"/></properties>'
  const { tests } = await readXml(suite(go + failing('A') + passing('A') + passing('B') + passing('B')))
  expect(tests).toMatchObject({ passed: 1, failed: 1, flaky: 0 })
})

const skipped = (name) => `<testcase name="${name}"><skipped/></testcase>`
test.each([
  ['broken', passing('a'), failing('a'), { newlyFailing: 1 }],
  ['new, and failing', passing('b'), passing('b') + failing('a'), { newlyFailing: 1 }],
  ['skipped before', skipped('a'), failing('a'), { newlyFailing: 1 }],
  ['failing in another way', failing('a', 'one'), failing('a', 'two'), { stillFailing: 1 }],
  ['mended', failing('a'), passing('a'), { fixed: 1 }],
  ['skipped, which is no fix', failing('a'), skipped('a'), { notRun: 1 }],
  ['deleted, which is no fix', failing('a') + passing('b'), passing('b'), { notRun: 1 }],
  [
    'a namesake breaks too',
    failing('a') + passing('a'),
    failing('a') + failing('a'),
    { newlyFailing: 1, stillFailing: 1 },
  ],
  ['a namesake is deleted', failing('a') + passing('a'), passing('a'), { notRun: 1 }],
  ['a namesake in another suite', suite(failing('a')), failing('a'), { newlyFailing: 1, notRun: 1 }],
  ["the worktree's path in its name", failing('/worktree/a'), failing('/worktree/a'), { stillFailing: 1 }],
])('against the baseline: %s', async (_, before, after, expected) => {
  const baseline = await readXml(suite(before))
  const { notRun, isCompared, ...lists } = compareTests((await readXml(suite(after))).tests, baseline.tests)
  expect(isCompared).toBe(true)
  const counts = Object.entries(lists).map(([kind, { count, named }]) => {
    expect(named).toHaveLength(count)
    return [kind, count]
  })
  expect(Object.fromEntries([...counts, ['notRun', notRun]].filter(([, count]) => count > 0))).toEqual(
    expected,
  )
})
