import { describe, expect, test } from '@jest/globals'
import { ALL_COMMANDS } from '../../src/options/commands.js'
import { parseCheckoutOptions, parseOptions, treatmentOf } from '../../src/options/parse.js'
import { OPTIONS } from '../../src/options/table.js'
import { refuseForkCode } from '../../src/remote/fork-policy.js'

const parse = (command, inputs) => parseOptions('cli', (name) => inputs[name], command)
const ID = 'c0ffee12'.repeat(5)

function outcome(command, inputs) {
  try {
    return parse(command, inputs).warnings.length > 0 ? 'warns' : 'accepts'
  } catch (error) {
    expect(error.message).toContain(`'${command}' does not take it`)
    return 'refuses'
  }
}

describe('an input that a command does not use', () => {
  test.each(['dryRun', 'ref', 'path', 'worktree', 'script', 'from'])('%s is never ignored', (key) => {
    expect(ALL_COMMANDS.filter((command) => treatmentOf(OPTIONS[key], command) === 'harmless')).toEqual([])
  })

  test.each([
    ['create', { 'dry-run': 'true' }, 'refuses'],
    ['create', { 'dry-run': 'false' }, 'accepts'],
    ['create', { 'dry-run': '' }, 'accepts'],
    ['run', { 'dry-run': 'yes' }, 'refuses'],
    ['cleanup', { 'dry-run': 'true' }, 'accepts'],
    ['list', { 'dry-run': 'true' }, 'accepts'],
    ['prune', { worktree: 'dev' }, 'refuses'],
    ['prune', { ref: 'dev' }, 'refuses'],
    ['create', { worktree: 'dev' }, 'refuses'],
    ['remove', { ref: 'dev' }, 'accepts'],
    ['remove', { script: 'make' }, 'refuses'],
    ['create', { script: 'make' }, 'accepts'],
    ['remove', { shell: 'sh' }, 'warns'],
    ['remove', { expire: '2 weeks' }, 'refuses'],
    ['create', { expire: '2 weeks' }, 'warns'],
    ['cleanup', { cleanup: 'keep' }, 'refuses'],
    ['cleanup', { cleanup: 'remove' }, 'accepts'],
    ['remove', { cleanup: 'keep' }, 'warns'],
    ['create', { from: 'latest' }, 'refuses'],
    ['create', { destination: 'x' }, 'refuses'],
    ['restore', { branch: 'fix' }, 'refuses'],
    ['remove', { branch: 'fix' }, 'warns'],
    ['list', { lfs: 'true' }, 'warns'],
  ])('%s with %j %s', (command, inputs, expected) => {
    expect(outcome(command, inputs)).toBe(expected)
  })
})

test.each([
  ['100 MiB', true],
  ['100MiB', true],
  ['1 KiB', true],
  ['', false],
  ['  ', false],
  [undefined, false],
])('backup-max-size %j counts as given: %s', (text, isGiven) => {
  expect(parse('remove', { 'backup-max-size': text }).options.given.includes('backupMaxSize')).toBe(isGiven)
})

test.each([
  ['true', true],
  ['false', false],
  ['', false],
])("the checkout action's persist-credentials %j is %s", (text, expected) => {
  const typed = (name) => (name === 'persist-credentials' ? text : undefined)
  expect(parseCheckoutOptions(typed).options.persistCredentials).toBe(expected)
})

describe("a fork's branch that is named like a commit", () => {
  const parsers = [(typed) => parseOptions('action', typed), parseCheckoutOptions]
  const specOf = (parser, ref) => parser((name) => (name === 'ref' ? ref : undefined)).options.ref[0].spec

  test.each([
    `\ufeff${ID}`,
    `${ID}\u00a0`,
    `\u2003${ID}\n`,
    `"\ufeff${ID}"`,
    `a\u00a0${ID}`,
    `\u00a0a@${ID}`,
    `a@${ID}\u00a0`,
  ])('%j is no commit', (ref) => {
    for (const parser of parsers) expect(() => specOf(parser, ref)).toThrow('an invisible character')
  })

  test.each([
    [` ${ID}\r\n`, ID],
    ['\ufeffmain', 'main'],
    [`a\u00a0b@${ID}\n`, `a\u00a0b@${ID}`],
    [`named: a\u00a0@${ID}`, `a\u00a0@${ID}`],
  ])('%j is still %s', (ref, spec) => {
    for (const parser of parsers) expect(specOf(parser, ref)).toBe(spec)
  })

  test.each([
    [`'${ID}'`, true],
    [`main,${ID.toUpperCase()}`, true],
    [ID.slice(0, 7), true],
    ['fix-1234', false],
    [ID.slice(1), false],
    ['c0f', false],
  ])('with the branch %s, the commit is refused: %s', (branch, isRefused) => {
    const check = () => refuseForkCode({ event: 'pull_request_target', commits: [], branch }, { commit: ID })
    if (isRefused) expect(check).toThrow("a fork's pull request code")
    else expect(check).not.toThrow()
  })
})
