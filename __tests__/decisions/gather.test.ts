import { afterAll, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { arrange, legsToRead } from '../../src/commands/results/gather/arrange.js'
import { collectedPath } from '../../src/commands/results/gather/read-legs.js'
import { LEG_RECORD, parseLegName } from '../../src/commands/results/gather/leg-format.js'
import { Allowance, COLLECT_LIMITS, findFiles } from '../../src/commands/results/run/collect.js'
import { secretsIn } from '../../src/commands/results/run/masks.js'
import { fileGlobs } from '../../src/options/values.js'
import { splitPinned } from '../../src/remote/pinned-ref.js'
import { renderResults } from '../../src/report/results-summary.js'
import { notRun } from '../../src/report/run-results.js'
import { write } from '../support/files.js'

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gather-'))
afterAll(() => fs.rmSync(folder, { recursive: true }))

const ID = 'a'.repeat(40)
const planned = (name) => ({ name, ref: name, commit: ID })
const plan = ['dev', 'main'].map((name) => ({ name, refs: [planned(name)] }))

/** `job:name`, with the leg's place and the job's size. */
function leg(text: string, index?: number, total?: number, { commit = ID, ...more } = {}) {
  const [job, name] = text.split(':')
  const results = [notRun({ name, ref: name, commit }, 'passed')]
  return {
    job,
    label: name,
    key: `${index}${name}`,
    attempt: 1,
    index,
    total,
    results,
    executables: [],
    ...more,
  }
}
const both = (job) => [leg(`${job}:dev`, 0, 2), leg(`${job}:main`, 1, 2)]

test.each([
  ['all are there', both('test'), undefined, 'dev main', 0],
  ['one is missing', [leg('test:main', 1, 2)], undefined, 'dev? main', 0],
  ['none came', [], undefined, 'dev? main?', 0],
  [
    'one failed before it knew its commit',
    [leg('test:dev', 0, 2, { commit: null }), leg('test:main', 1, 2)],
    undefined,
    'dev main',
    0,
  ],
  [
    'one built another commit',
    [leg('test:dev', 0, 2, { commit: 'b'.repeat(40) }), leg('test:main', 1, 2)],
    undefined,
    'dev? main dev-2',
    0,
  ],
  ['another matrix', [...both('test'), leg('docs:v1', 0, 1)], undefined, 'dev main', 0],
  [
    'another matrix that shares a ref',
    [...both('test'), leg('docs:main', 0, 2), leg('docs:v1', 1, 2)],
    undefined,
    'dev main',
    1,
  ],
  ['a smaller one', [...both('test'), leg('docs:main', 0, 1)], undefined, 'dev main', 1],
  [
    'a second job does not cover for the first',
    [...both('lint'), leg('test:main', 1, 2)],
    undefined,
    'dev-lint dev-test? main-lint main-test',
    0,
  ],
  [
    'a named job that sent nothing',
    both('lint'),
    ['lint', 'test'],
    'dev-lint dev-test? main-lint main-test?',
    0,
  ],
  [
    'an extra leg counts',
    [leg('test:dev', 0, 3), leg('test:main', 1, 3), leg('test:extra', 2, 3)],
    undefined,
    'dev main extra',
    0,
  ],
  [
    'a leg of an earlier plan does not',
    [leg('test:gone', 0, 3), ...both('test').map((each) => ({ ...each, attempt: 2 }))],
    undefined,
    'dev main',
    0,
  ],
  [
    'a second dimension does not cover for the first',
    [
      leg('test:dev', 0, 4, { os: 'linux' }),
      leg('test:main', 1, 4, { os: 'linux' }),
      leg('test:dev', 2, 4, { os: 'macos' }),
    ],
    undefined,
    'dev-linux dev-macos main test?',
    0,
  ],
  ['a runner that tells no places', [leg('test:dev'), leg('test:main')], undefined, 'dev main', 0],
  ['legs of a reusable workflow', [leg('call:dev', 0, 1), leg('call:main', 0, 1)], undefined, 'dev main', 0],
])('legs with no id, against the plan: %s', (_, legs, jobs, expected, warningCount) => {
  const { rows, warnings } = arrange(legs, { plan, jobs, attempt: 1 })
  const shown = rows.map(({ result }) => result.name + (result.status === 'missing' ? '?' : ''))
  expect([shown.join(' '), warnings.length]).toEqual([expected, warningCount])
})

test('with no plan, a silent leg is a warning', () => {
  expect(arrange([leg('test:main', 1, 3)], { attempt: 1 }).warnings).toEqual([
    "2 legs of job 'test' sent no result.",
  ])
})

test.each([
  ['a1 a2 b1', undefined, 'a2 b1', 0],
  ['a10 a9!', undefined, 'a10', 0],
  ['a1 a1!', undefined, 'a1 a1!', 0],
  ['a1! a1 a2', undefined, 'a1! a2', 1],
  ['a1! a1 a2', 'failure', 'a1! a2', 1],
  ['a1! a1 a2', 'success', 'a1 a2', 1],
  ['a1! a1! a2', 'success', 'a1! a2', 1],
  ['a1! a1! a2 a3', 'success', 'a2 a3', 1],
  ['a1! a1! a2 a2', undefined, 'a2 a2', 0],
])('of the attempts %s, where GitHub says %s, %s count', (all, result, expected, warningCount) => {
  const legs = all.split(' ').map((text, unique) => {
    const results = [
      notRun({ name: text[0], ref: text, commit: ID }, text.endsWith('!') ? 'failed' : 'passed'),
    ]
    return leg('j:a', 0, 1, { key: text[0], attempt: parseInt(text.slice(1)), unique, results })
  })
  const wanted = { attempt: 1, needs: result && [{ result }] }
  const { rows, warnings } = arrange(legsToRead(legs, wanted), wanted)
  expect([rows.map(({ result }) => result.ref).join(' '), warnings.length]).toEqual([expected, warningCount])
})

test.each([
  ['worktree-leg-build.release--1.0+2.0123abcd-3-0123abcd', 'release--1.0+2'],
  ['worktree-leg-build.main.0123abcd-1-0123abcd-89abcdef', 'main'],
  ['worktree-leg-build.v1.0.plan-0123456789ab-1.0123abcd-1-0123abcd', 'v1.0'],
  ['worktree-leg-build.main', undefined],
  ['my-worktree-leg-build.main.0123abcd-1-0123abcd', undefined],
  ['worktree-leg-build.a b.0123abcd-1-0123abcd', undefined],
  ['worktree-backup-build-main-0123abcd', undefined],
])('the artifact %s is the leg %s', (name, label) => expect(parseLegName(name)?.label).toBe(label))

test('version 1 of leg.json is read, and no field of it is taken on trust', () => {
  const sample =
    '{"version":1,"index":0,"total":2,"os":"linux","executables":["main/tool"],"results":[{"name":"main","ref":"main",' +
    `"commit":"${ID}","base":"${ID}","status":"failed","exitCode":1,"seconds":1.5,"outputs":{"a":"b"},"log":"end"}]}`
  const readAs = (text) => {
    write(folder, { 'leg.json': text })
    return LEG_RECORD.read(path.join(folder, 'leg.json'))
  }
  expect(readAs(sample)).toEqual(JSON.parse(sample))
  for (const [sound, bad] of [
    ['"name":"main"', '"name":".."'],
    ['"failed"', '"fine"'],
    ['"b"', '{}'],
    ['{"a":"b"}', 'null'],
    ['"end"', '1'],
    ['1.5', '"1"'],
    [ID, 'main'],
    ['"total":2', '"total":1e9'],
    ['"linux"', '"../x"'],
    ['["main/tool"]', '"x"'],
  ])
    expect([bad, readAs(sample.replace(sound, bad))]).toEqual([bad, undefined])
})

describe('a file of a leg', () => {
  const place = (entry) => collectedPath(entry, new Map([['main', 'main-linux']]))
  test.each([
    ['files/main/a/100%25.txt', 'main-linux/a/100%.txt'],
    ['files/main/..%2F..%2Fx', 'main-linux/..%2F..%2Fx'],
    ['files/main/.github/x', 'main-linux/.github/x'],
    ['files/dev/x', undefined],
    ['other/main/x', undefined],
  ])('%s goes to %s', (entry, expected) => expect(place(entry)).toBe(expected))
  test.each(['files/main/../dev/x', 'files/main//x', 'files/main', 'files/main/a/.GIT/config'])(
    '%s is refused',
    (entry) => expect(() => place(entry)).toThrow('it has a file at'),
  )
})

describe('collect', () => {
  const tree = path.join(folder, 'tree')
  const names = [
    'a.xml',
    'out/b.xml',
    'out/c.html',
    'out/.env',
    'out/deep/d.xml',
    'out (1)/[id].js',
    '.git/e.xml',
  ]
  write(tree, Object.fromEntries(names.map((name) => [name, 'x'])))
  const find = (text, limits = COLLECT_LIMITS) => findFiles(tree, fileGlobs(text), new Allowance(limits))

  test.each([
    ['*.xml', ['a.xml']],
    ['**/*.xml', ['a.xml', 'out/b.xml', 'out/deep/d.xml']],
    ['out/*.{xml,html}', ['out/b.xml', 'out/c.html']],
    ['- ./out/\n- !out/deep', ['out/b.xml', 'out/c.html']],
    ['out/deep/d.xml, !out', []],
    ['*/deep', ['out/deep/d.xml']],
    ['out (1)/*', ['out (1)/[id].js']],
    ['out (1)/[id].js', ['out (1)/[id].js']],
    ['out\nout/.env\n!**/*ml', ['out/.env']],
    ['.git', []],
    ['.\n!out*', ['a.xml']],
  ])('%j takes %j', async (text, expected) =>
    expect([...(await find(text)).files.keys()].sort()).toEqual(expected),
  )

  test.each(['/tmp/x', '../x', 'a/../../x', '~/x', '$HOME/x', '!x'])('%s is refused', (text) =>
    expect(() => fileGlobs(text)).toThrow('build/*.xml'),
  )

  test('stops at its limits, and not before', async () => {
    expect((await find('**/*.xml\nout/b.xml', { files: 3, bytes: 3 })).files.size).toBe(3)
    await expect(find('**/*.xml', { files: 2, bytes: 3 })).rejects.toThrow('more than 2 files')
    await expect(find('**/*.xml', { files: 3, bytes: 2 })).rejects.toThrow('larger than 2 B')
  })
})

test.each([
  ['NPM_TOKEN', 'abcdefgh', 'likely'],
  ['GITHUB_TOKEN', 'abcdefgh', 'likely'],
  ['API_KEY', '/not/a/path/here', 'likely'],
  ['DATABASE', 'abcdefgh', 'possible'],
  ['CACHE_KEY', 'abcdefgh', 'possible'],
  ['KEYBOARD', 'abcdefgh', 'possible'],
  ['GITHUB_SHA', ID, 'no'],
  ['USE_TOKEN', 'true', 'no'],
  ['KEY_FOLDER', folder, 'no'],
])('%s=%s is a secret: %s', (name, value, expected) => {
  const { likely, possible } = secretsIn({ [name]: value })
  const [verdict = 'no'] =
    Object.entries({ likely, possible }).find(([, values]) => values.includes(value)) ?? []
  expect(verdict).toBe(expected)
})

test.each([
  [`dev@${ID.toUpperCase()}`, { ref: 'dev', commit: ID }],
  [`a@b@${'b'.repeat(64)}`, { ref: 'a@b', commit: 'b'.repeat(64) }],
  ...[`dev@${ID}a`, 'dev@aaaaaaa', `@${ID}`, `dev@{${ID}}`, ID].map((ref) => [ref, { ref }]),
])('%s is pinned as %j', (spec, expected) => expect(splitPinned(spec)).toEqual(expected))

test('the report of 5,000 noisy failures fits in a summary', () => {
  const noise = '<é>'.repeat(2000)
  const results = Array.from({ length: 5000 }, (_, n) => ({
    ...notRun({ name: `r${n}`, ref: noise.slice(0, 200), commit: ID }, 'failed'),
    outputs: { a: noise, b: noise },
    log: noise,
  }))
  expect(Buffer.byteLength(renderResults(results, 'gather'))).toBeLessThan(1024 ** 2 / 2)
})
