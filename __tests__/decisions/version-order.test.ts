import { expect, test } from '@jest/globals'
import * as pep440 from '@renovatebot/pep440'
import fc from 'fast-check'
import semver from 'semver'
import { inVersionOrder } from '../../src/system/text/version-order.js'

const ordered = (names) => inVersionOrder(names, String)

test.each([
  'main v1.2 v1.9.1 v1.10-rc1 v1.10-rc2 v1.10 v1.10.1 v2',
  'v2.0.9 v2.1.0.dev1 v2.1.0a1 v2.1.0b1 v2.1.0.rc1 v2.1.0-rc.2 v2.1.0rc3 v2.1.0-RC10 v2.1.0 v2.1.0.post1 v2.1.1',
  'v1.0.0-1 v1.0.0-alpha v1.0.0-alpha.1 v1.0.0-alpha.beta v1.0.0-beta.2 v1.0.0-beta.11 v1.0.0-next.0 v1.0.0 v1.0.0+7',
  'v2.1.0rc1 v2.1 v2.1.0-post1 v2.1.1',
  'k8s-v1.2.0rc1 k8s-v1.2.0 k8s-v1.10.0',
  'client-s3-1.0.0-rc.1 client-s3-1.0.0 client-s3-1.9.0 client-s3-1.10.0b1 client-s3-1.10.0',
  'pkg@2.0.0-canary.3 pkg@2.0.0 pkg@10.0.0',
  'v1.9.0 1.10.0 v1.11.0',
  '2024.1 1!0.1',
  'release/1.0-SNAPSHOT release/1.0 release/1.0-hotfix release/1.0.1 release/1.x release/2.0 release/next',
  'v1.0-rc1-fix v1.0',
  '3.3 3.3a 3.4',
  'OpenSSL-1.1.1 OpenSSL-1.1.1a OpenSSL-1.1.1c OpenSSL-1.1.1w',
  'nightly-2024-01-09 nightly-2024-01-15 nightly-2024-02-01 nightly-2025-01-01',
  'v1_9_0 v1_10_0 v2_0_0',
  'build-9 build-10 build-10-2',
])('%s are in order', (text) => {
  const names = text.split(' ')
  expect(ordered(names.toReversed())).toEqual(names)
})

const small = fc.constantFrom(0, 1, 2, 10)
const maybe = (part) => fc.oneof(fc.constant(''), part)
const numbered = (...words) => fc.tuple(fc.constantFrom(...words), small).map((parts) => parts.join(''))
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(''))
const dotted = (part, minLength, maxLength) =>
  fc.array(part, { minLength, maxLength }).map((all) => all.join('.'))

const identifiers = dotted(fc.oneof(small, fc.constantFrom('alpha', 'beta', 'dev', 'rc', 'x-y')), 1, 3)
const semverVersion = joined(dotted(small, 3, 3), maybe(identifiers.map((text) => `-${text}`)))
const pep440Version = joined(
  maybe(fc.constant('1!')),
  dotted(small, 1, 3),
  maybe(numbered('a', 'b', 'rc', '.rc', 'c', 'alpha', '_beta')),
  maybe(numbered('.post', 'rev')),
  maybe(numbered('.dev', 'dev')),
)

test.each([
  ['semver', semverVersion, semver.compare],
  ['PEP 440', pep440Version, pep440.compare],
])('the order is that of the %s library', (_, version, compare) => {
  fc.assert(
    fc.property(fc.array(version, { minLength: 50, maxLength: 50 }), (versions) => {
      const names = inVersionOrder(versions, (each) => `release/v${each}`)
      const wrong = names.findIndex(
        (name, position) => position > 0 && compare(names[position - 1], name) > 0,
      )
      expect(names.slice(wrong - 1, Math.max(wrong + 1, 0))).toEqual([])
    }),
    { seed: 1 },
  )
})
