import { describe, expect, test } from '@jest/globals'
import { outcomeOf } from '../../src/action/cache-service.js'
import { serverOf } from '../../src/job/ci.js'
import { apiUrlOf } from '../../src/remote/archive.js'
import { Credentials } from '../../src/remote/credentials.js'
import { isPutty } from '../../src/remote/machine-settings.js'
import { listingInTrace } from '../../src/remote/refs-to-clone.js'
import { decodeLosslessly, encodeLosslessly } from '../../src/system/text/lossless-text.js'
import { registeredByPath } from '../../src/worktree/submodules/init.js'
import { Config } from '../../src/git/config.js'
import { gitOutsideRepository } from '../../src/git/git.js'

const OID = 'a'.repeat(40)

describe('a packet trace stands for the list of refs', () => {
  const traceOf = (...lines) =>
    lines.map((line) => `12:00 pkt-line.c:80   packet:   fetch< ${line}\n`).join('')
  const head = `${OID} HEAD symref-target:refs/heads/main`
  const main = `${OID} refs/heads/main`

  test('when it names the default branch', () => {
    const listing = listingInTrace(
      traceOf('version 2', head, main, `${'b'.repeat(40)} refs/tags/v1 peeled:${OID}`),
    )
    expect([listing?.defaultBranch, listing?.peeled.get('refs/tags/v1')]).toEqual(['refs/heads/main', OID])
  })

  test.each([
    ['is empty', []],
    ['has a detached HEAD', [`${OID} HEAD`, main]],
    ['has an unborn HEAD', ['unborn HEAD symref-target:refs/heads/gone', main]],
    ['is of protocol 0', [`${OID} HEAD\\0multi_ack symref=HEAD:refs/heads/main`, main]],
    ['has an escaped name', [head, main, `${OID} refs/tags/\\303\\251`]],
  ])('but not when it %s', (_, lines) => {
    expect(listingInTrace(traceOf(...lines))).toBeUndefined()
  })
})

test.each([
  [{ a: 'a', 'b/c': 'b/c', 'b/d': 'd' }, ['a', 'b/c', 'd']],
  [{ a: 'x', b: 'x', c: 'c' }, ['c']],
  [{ a: 'a', 'A/hooks': 'b', ab: 'ab' }, ['ab']],
  [{ lib: 'a', LIB: 'b' }, []],
  [{ '../a': 'a', 'b\\..\\c': 'b', '/c': 'c', '..d': 'd' }, ['d']],
])('of the submodules %j, the store supplies %j', (paths, supplied) => {
  const config = Config.read(
    gitOutsideRepository().with({
      config: Object.entries(paths).flatMap(([name, file]) => [
        [`submodule.${name}.path`, file],
        [`submodule.${name}.url`, 'https://example.com/x'],
      ]),
    }),
  )
  expect([...registeredByPath(config, config).keys()]).toEqual(supplied)
})

const GUESS = 'Failed to save: Unable to reserve cache with key k, another job may be creating this cache.'

test.each([
  ['answer: {"done":true}', true, undefined],
  ['::warning::Failed to restore: timeout\nanswer: {"done":true}', true, undefined],
  [
    '::warning::Failed to save: responded with 413\nanswer: {"done":true}',
    undefined,
    'Failed to save: responded with 413',
  ],
  [`::debug::Failed to reserve cache: Error: (409) Conflict\n${GUESS}\nanswer: {}`, undefined, undefined],
  [`::debug::Failed to reserve cache: Error: (403) quota\n${GUESS}\nanswer: {}`, undefined, '(403) quota'],
  [`${GUESS} More details: Cache already exists.\nanswer: {}`, undefined, undefined],
  [`${GUESS} More details: Over the limit\nanswer: {}`, undefined, 'Over the limit'],
  ['::error::GET /a?sig=secret failed\nanswer: {}', undefined, 'GET /a failed'],
  ['', undefined, 'The cache client ended without an answer.'],
])("the cache client's output %j is read for what it says", (output, done, trouble) => {
  const outcome = outcomeOf(output)
  expect([outcome.done, outcome.trouble]).toEqual([done, trouble])
})

test.each([
  ['https://github.com', 'https://api.github.com'],
  ['https://acme.ghe.com', 'https://api.acme.ghe.com'],
  ['https://notgithub.com', 'https://notgithub.com/api/v3'],
  ['https://own.example', 'https://own.example/api/v1'],
])('the API of %s is at %s', (server, api) => {
  expect(
    apiUrlOf(server, {
      GITHUB_SERVER_URL: 'https://own.example/',
      GITHUB_API_URL: 'https://own.example/api/v1',
    }),
  ).toBe(api)
})

test.each(['caf\xc3\xa9', 'caf\xe9\n\xf0\x9f\x92\x80', '\xed\xb2\x80', '\xf0\x9f\x92\x80\xff', ''])(
  'the bytes %j survive being text',
  (text) => {
    const bytes = Buffer.from(text, 'latin1')
    expect(encodeLosslessly(decodeLosslessly(bytes))).toEqual(bytes)
  },
)

test.each([
  [undefined, [['http.https://lab.example/.sslCAInfo', '/ca.pem']]],
  ['https://other.example', []],
])("GitLab's certificates are trusted for its own server alone (%s)", (githubServerUrl, settings) => {
  const env = { CI_SERVER_URL: 'https://lab.example', CI_SERVER_TLS_CA_FILE: '/ca.pem' }
  const access = serverOf({ side: 'cli', env, workspace: '.' }, { githubServerUrl, sshUser: 'git' })
  const { config } = new Credentials({
    ...access,
    sshStrict: true,
    stallTimeout: 1,
    interactive: false,
  }).gitSettings()
  expect(config.filter(([key]) => key.includes('.ssl'))).toEqual(settings)
})

test.each([
  ['plink -batch', true],
  ['"C:\\Program Files\\PuTTY\\PLINK.EXE" -batch', true],
  ["'C:/Tortoise Git/TortoisePlink.exe'", true],
  ['ssh -i /keys/plink', false],
  ['/opt/plink/ssh', false],
  ['uplink', false],
])("the SSH command %s is PuTTY's: %s", (command, expected) => expect(isPutty(command)).toBe(expected))
