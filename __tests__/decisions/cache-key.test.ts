import { expect, test } from '@jest/globals'
import { keyPrefixOf } from '../../src/commands/create/cache.js'
import { parseCheckoutOptions } from '../../src/options/parse.js'

const BASE = { cache: 'true', submodules: 'true', lfs: 'true' }

function keyOf(inputs = {}) {
  const { options } = parseCheckoutOptions((name) => ({ ...BASE, ...inputs })[name])
  return keyPrefixOf({ options, filter: options.filter }, 'sha1', 'https://github.com/acme/app')
}

test('each input that chooses objects gives a cache key of its own', () => {
  const keys = [
    {},
    { 'submodule-paths': 'a' },
    { 'submodule-paths': 'b' },
    { 'submodule-paths': 'a\n!a/b' },
    { 'lfs-include': 'a' },
    { 'lfs-include': 'b' },
    { 'lfs-exclude': 'a' },
    { 'lfs-exclude': 'b' },
    { 'lfs-include': 'a', 'lfs-exclude': 'b' },
    { 'lfs-include': 'b', 'lfs-exclude': 'a' },
    { submodules: 'recursive' },
    { lfs: 'false' },
    { 'fetch-depth': '0' },
    { 'fetch-tags': 'true' },
    { filter: 'blob:none' },
    { 'sparse-checkout': 'a' },
    { cache: 'any' },
  ].map(keyOf)
  expect([...new Set(keys)]).toEqual(keys)
})

test.each([
  { 'submodule-paths': '', 'lfs-include': '\n', 'lfs-exclude': ' ' },
  { ref: 'dev', path: 'app' },
  { token: 'another', 'cache-timeout': '1m' },
])('%j leaves the cache key as it is', (inputs) => {
  expect(keyOf(inputs)).toBe(keyOf())
})
