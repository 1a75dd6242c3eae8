import { describe, expect, test } from '@jest/globals'
import fc from 'fast-check'
import os from 'node:os'
import path from 'node:path'
import { parseOptions } from '../../src/options/parse.js'
import { sameRepository } from '../../src/remote/url.js'
import { isSafeName, nameFor } from '../../src/remote/worktree-names.js'
import { step, useWorld, w } from '../fixtures.js'

const parse = (inputs) => parseOptions('action', (name) => inputs[name])

describe('inputs as people type them', () => {
  test.each([
    'main\r\ndev\r\n',
    '\n\n  main  \n\n\tdev\n',
    '- main\n- dev',
    '* main\n* dev',
    '"main"\n\'dev\'',
    '“main”\n`dev`',
    'main, dev',
    'main dev',
    '"main","dev"',
    '["main", "dev"]',
    "['main', 'dev']",
    '[main, dev]',
    '\ufeffmain\ndev/',
    '# the usual\nmain # trunk\ndev',
  ])('ref %j', (ref) => {
    expect(parse({ ref }).options.ref).toEqual([{ spec: 'main' }, { spec: 'dev' }])
  })

  test.each([
    'base: main\n!old/*',
    'base:main, ! old/*',
    '- "base": "main"\n- "!old/*"',
    '["base: main", "!old/*"]',
  ])('names and exclusions %j', (ref) => {
    expect(parse({ ref }).options.ref).toEqual([
      { name: 'base', spec: 'main' },
      { spec: 'old/*', exclude: true },
    ])
  })

  test.each([
    ['lock', 'True', 'lock', true],
    ['lock', ' "yes" ', 'lock', true],
    ['clean', 'OFF', 'clean', false],
    ['clean', '', 'clean', true],
    ['cleanup', 'Remove', 'cleanup', 'remove'],
    ['cleanup', 'Keep_On_Failure', 'cleanup', 'keep-on-failure'],
    ['lease', '7d', 'lease', 7 * 86_400],
    ['lease', '2 weeks', 'lease', 14 * 86_400],
    ['lease', '2.weeks.ago', 'lease', 14 * 86_400],
    ['lease', '1h30m', 'lease', 5400],
    ['lease', '1.5 Hours', 'lease', 5400],
    ['retention-days', '2 weeks', 'retentionDays', 14],
    ['backup-max-size', '10MB', 'backupMaxSize', 10_000_000],
    ['backup-max-size', '1.5 gib', 'backupMaxSize', 1.5 * 1024 ** 3],
    ['fetch-depth', '1,000', 'fetchDepth', 1000],
    ['root', '~/x', 'root', path.join(os.homedir(), 'x')],
    ['github-server-url', 'git.example.com/', 'githubServerUrl', 'https://git.example.com'],
    ['backup-exclude', '*.o, dist/\r\n[ab].tmp', 'backupExclude', ['*.o', 'dist/', '[ab].tmp']],
  ])('%s: %j', (name, text, key, expected) => {
    expect(parse({ [name]: text }).options[key]).toEqual(expected)
  })

  test.each([
    [{ command: 'prnue' }, "Input 'command': 'prnue' is not one of", "Did you mean 'prune'?"],
    [{ lock: 'ture' }, "Input 'lock'", "Did you mean 'true'?"],
    [{ submodules: 'recursiv' }, "Input 'submodules'", "Did you mean 'recursive'?"],
    [{ lease: '24' }, "Input 'lease'", 'a number and a unit'],
    [{ 'fetch-depth': '1.5' }, "Input 'fetch-depth'", 'whole number'],
    [{ store: '$HOME/store' }, "Input 'store'", 'not expanded'],
    [{ 'artifact-name': 'a/b' }, "Input 'artifact-name'", 'none of'],
    [{ ref: 'x\n'.repeat(10_001) }, "Input 'ref'", 'the limit is 10,000'],
    [{ script: 'x'.repeat(2 ** 20 + 1) }, "Input 'script'", 'longer than 1 MiB'],
  ])('a mistake names the input and the way out (%#)', (inputs, input, wayOut) => {
    expect(() => parse(inputs)).toThrow(input)
    expect(() => parse(inputs)).toThrow(wayOut)
  })

  test('an input that the command ignores gets a warning, and its default none', () => {
    expect(parse({ command: 'list', lfs: 'true', 'fetch-depth': '1', token: 'abc' }).warnings).toEqual([
      expect.stringContaining("'lfs' is ignored by 'list'"),
    ])
  })

  describe('through the bundle', () => {
    useWorld()
    test('they give the same result as the clean form', async () => {
      const job = w.job()
      const clean = await step(job, { ref: 'main\ndev', root: 'trees' })
      const typed = await step(job, {
        command: 'Create',
        ref: '- "origin/main"\r\n\r\n- origin/dev/\r\n',
        root: './trees/',
        repository: 'ACME/app/',
        cleanup: 'Remove',
      })
      const commas = await step(job, { ref: 'main,dev', root: 'trees', shards: '2' })
      const essence = (result) =>
        result.json('worktrees').map(({ name, path, ref, commit }) => ({ name, path, ref, commit }))
      expect([essence(typed), essence(commas)]).toEqual([essence(clean), essence(clean)])
      expect(commas.warnings).toEqual([expect.stringContaining("'shards' is ignored")])
    })
  })
})

test('distinct refs get distinct, safe names, even where case is folded', () => {
  const ref = fc.string({ unit: fc.constantFrom(...'aA/-._é+1'), minLength: 1, maxLength: 5 })
  fc.assert(
    fc.property(fc.uniqueArray(ref, { minLength: 40, maxLength: 40 }), (refs) => {
      const names = refs.map(nameFor)
      expect(names.filter((name) => !isSafeName(name))).toEqual([])
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(refs.length)
    }),
    { seed: 1 },
  )
})

test('URLs of one repository are recognised', () => {
  expect(sameRepository('https://GitHub.com/Acme/app', 'git@github.com:acme/app.git')).toBe(true)
  expect(sameRepository('http://host:1/acme/app', 'http://host:2/acme/app')).toBe(false)
})
