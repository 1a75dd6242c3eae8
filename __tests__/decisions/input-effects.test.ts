import { expect, test } from '@jest/globals'
import { keyPrefixOf } from '../../src/commands/create/cache.js'
import { savedOptions } from '../../src/action/state.js'
import { keysAffecting, laterInputs } from '../../src/options/effects.js'
import { OPTIONS } from '../../src/options/table.js'
import { parseCheckoutOptions, parseOptions } from '../../src/options/parse.js'

const { options } = parseOptions('action', () => undefined)

test('the post step is given these inputs, and no secret', () => {
  expect(Object.keys(savedOptions(options)).sort().join(' ')).toBe(
    'artifact artifactName backup backupExclude backupInclude backupMaxSize guard lockTimeout retentionDays setSafeDirectory storeMaxSize uploadTimeout',
  )
})

test.each([
  [{}, 'worktree-action-1-6125d0253d180e44-'],
  [
    { lfs: 'true', 'lfs-include': 'a', 'fetch-depth': '0', 'sparse-checkout': 'b' },
    'worktree-action-1-e6783a05a9489e83-',
  ],
])('the cache key of %j is that of release 1.2', (inputs, key) => {
  const { options } = parseCheckoutOptions((name) => ({ cache: 'true', ...inputs })[name])
  expect(keyPrefixOf({ options }, 'sha1', 'https://github.com/acme/app')).toBe(key)
})

test.each([
  [
    'earlier steps',
    'artifact artifactName backupExclude backupInclude backupMaxSize retentionDays uploadTimeout',
  ],
  ['guard', 'backupExclude backupInclude backupMaxSize lockTimeout'],
])('these inputs affect %s', (effect, keys) => expect(keysAffecting(effect).sort().join(' ')).toBe(keys))

test('an input that is said to affect the files counts once it is set, and not before', () => {
  const { affects } = OPTIONS.clean
  OPTIONS.clean.affects = ['files']
  const found = [options, { ...options, clean: false }].map((each) => laterInputs('files', each))
  OPTIONS.clean.affects = affects
  expect(found).toEqual([[], [['clean', false]]])
})
