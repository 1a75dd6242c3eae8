import { expect, test } from '@jest/globals'
import { chooseToFit } from '../../src/commands/prune/size-limit.js'
import { artifactKind } from '../../src/commands/shared/context.js'
import { parseOptions } from '../../src/options/parse.js'

const THINGS = {
  mainBuild: { lastUsed: 1, bytes: 30, goesLast: true, isCostly: true },
  oldLfs: { lastUsed: 2, bytes: 5 },
  neededLfs: { lastUsed: 3, bytes: 0 },
  recycled: { lastUsed: 4, bytes: 10 },
  wholeRepository: { lastUsed: 5, bytes: 40, isCostly: true },
  newLfs: { lastUsed: 6, bytes: 5 },
}

test.each([
  [101, ['oldLfs', 'neededLfs', 'recycled']],
  [115, ['oldLfs', 'neededLfs', 'recycled']],
  [116, ['oldLfs', 'neededLfs', 'recycled', 'wholeRepository']],
  [160, ['oldLfs', 'neededLfs', 'recycled', 'wholeRepository', 'newLfs']],
  [161, ['oldLfs', 'neededLfs', 'recycled', 'wholeRepository', 'newLfs', 'mainBuild']],
])('a store of %i with a limit of 100 gives up %j', async (size, expected) => {
  const chosen = []
  const candidates = Object.entries(THINGS).map(([name, thing]) => ({
    ...thing,
    choose: () => {
      chosen.push(name)
      return thing.bytes
    },
  }))
  await chooseToFit(candidates, size, 100)
  expect(chosen).toEqual(expected)
})

test.each([
  ['full-on-failure', 'success', {}, 'summary'],
  ['full-on-failure', 'cancelled', {}, 'full'],
  ['full-on-failure', undefined, {}, 'full'],
  ['full-on-failure', undefined, { CI_JOB_STATUS: 'success' }, 'summary'],
  ['full-on-failure', undefined, { CI_JOB_STATUS: 'running' }, 'full'],
  ['summary', 'failure', {}, 'summary'],
])('artifact %s with the status %s and %j is %s', (artifact, jobStatus, env, expected) => {
  expect(artifactKind({ artifact, jobStatus }, env)).toBe(expected)
})

test.each([
  ['status', { repository: '*' }, true],
  ['list', { all: 'true' }, true],
  ['prune', { repository: "'*'" }, true],
  ['prune', { repository: 'acme/app' }, false],
  ['remove', { all: 'true' }, 'refused'],
  ['cleanup', { repository: '*' }, 'refused'],
])('%s with %j covers all repositories: %s', (command, inputs, expected) => {
  const parse = () => parseOptions('cli', (name) => inputs[name], command).options.all
  if (expected === 'refused') expect(parse).toThrow('nothing was done')
  else expect(parse()).toBe(expected)
})

test.each([
  ['50', undefined],
  ['0', undefined],
  ['50g', 50 * 1024 ** 3],
  ['50000000000', 5e10],
])('store-max-size %s is %s bytes', (text, bytes) => {
  const parse = () => parseOptions('cli', (name) => (name === 'store-max-size' ? text : undefined), 'prune')
  if (bytes) expect(parse().options.storeMaxSize).toBe(bytes)
  else expect(parse).toThrow('has no unit')
})
