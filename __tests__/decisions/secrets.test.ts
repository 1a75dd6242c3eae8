import { describe, expect, test } from '@jest/globals'
import {
  isCredentialFile,
  isCredentialWhenAdded,
  isPrivateWhenIgnored,
} from '../../src/backup/credential-files.js'
import { Policy } from '../../src/backup/policy.js'
import { findSecrets, printsOf, SecretScanner } from '../../src/backup/secrets.js'
import { noise, privateKey } from '../support/keys.js'

const key = privateKey()
const [header] = key.split('\n')
const base64 = (text: string) => Buffer.from(text).toString('base64')
const shapesIn = (text: string) => [...(findSecrets(Buffer.from(text), [])?.shapes ?? [])]
const words = (text: string) => text.trim().split(/\s+/)
const awsId = `AKIA${noise(16, 'ABCDEFGHJKLMNPQRSTUVWXYZ234567')}`

describe('a shape', () => {
  test.each([
    ['a key', key],
    ['a key with CRLF', key.replaceAll('\n', '\r\n')],
    ['a key in JSON', JSON.stringify({ private_key: key })],
    ['a key in YAML', `key: |\n${key.replace(/^/gm, '    ')}`],
    [
      'a key with a passphrase',
      key.replace('\n', '\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00FF\n\n'),
    ],
    ['a key in a kubeconfig', `client-key-data: ${base64(key)}`],
    ['a token in a kubeconfig', `- name: a\n  user:\n    token: ${noise(40)}\n`],
    ['a GitHub token', `GH_TOKEN=ghp_${noise(36)}`],
    ['a token after an escaped line break', `"a\\nghs_${noise(36)}"`],
    ['a fine-grained token', `github_pat_${noise(22)}_${noise(59)}`],
    ['a GitLab token', `glpat-${noise(20)}`],
    ['an npm token', `npm_${noise(36)}`],
    ["a registry's token", `//npm.example.com/:_authToken=${noise(32)}\n`],
    ["a registry's token, with spaces", `//npm.example.com/:_authToken = ${noise(32)}\n`],
    ["npm's old login", `fund=false\n_auth=${base64(`me:${noise(20)}`)}\n`],
    ["Yarn's token", `npmAuthToken: "${noise(36)}"\n`],
    ["Docker's login", `{"auths":{"r":{"auth": "${base64(`me:${noise(30)}`)}"}}}`],
    ["git's header", `extraheader = AUTHORIZATION: basic ${base64(`x-access-token:${noise(40)}`)}`],
    ['a URL with a token', `https://x-access-token:${noise(40)}@example.com`],
    ['an AWS key id', `aws_access_key_id = ${awsId}`],
    ["Google's access token", `token: ya29.${noise(200)}`],
    ["Azure's storage key", `AccountKey=${noise(86)}==;`],
    ["Azure's client secret", `"clientSecret": "abc8Q~${noise(34)}"`],
    ["Terraform Cloud's token", `token = "${noise(14)}.atlasv1.${noise(67)}"`],
    ["Vault's token", `hvs.${noise(95)}`],
    ['a service account token', `eyJh${noise(40)}.eyJ${noise(300)}.${noise(342)}`],
  ])('is found in %s', (_, text) => expect(shapesIn(text)).not.toEqual([]))

  test.each([
    'basic_auth = HTTPBasicAuth(user, word)',
    'self._auth = credentials',
    '_auth = credentials_of_user_1',
    'self._auth=credentials_of_user_1',
    `if (text.startsWith('${header}')) return parseTheKey(text)`,
    `${header}\n...\n-----END PRIVATE KEY-----`,
    key.replaceAll('PRIVATE', 'PUBLIC'),
    `-----BEGIN CERTIFICATE-----\n${noise(64)}\n`,
    '//registry.npmjs.org/:_authToken=${NODE_AUTH_TOKEN}',
    '//registry.npmjs.org/:_authToken=YOUR_TOKEN_GOES_HERE',
    `ghp_${noise(35)}`,
    `ghp_${'x'.repeat(36)}`,
    `highp_${noise(36)}`,
    'ghs_this_is_a_long_name_of_a_function_in_c',
    `npm_${noise(37)}`,
    'npm_config_user_agent_and_other_long_names',
    'glpat-your-own-token-goes-here',
    `${awsId}A`,
    `base64+${awsId}/more`,
    `AKIA${'IOSFODNN7'}EXAMPLE`,
    'sk-proj-is-the-class-of-a-project-card-in-css',
    'https://x-access-token:${TOKEN}@example.com',
    'https://x-access-token:YOUR_OWN_TOKEN_GOES_HERE@example.com',
    `Authorization: Basic ${base64('Aladdin:open sesame')}`,
  ])('is not found in %j', (text) => expect(shapesIn(text)).toEqual([]))

  test('stays the same when a key is reformatted, and differs for another key', () => {
    expect(shapesIn(JSON.stringify(key))).toEqual(shapesIn(key.replaceAll('\n', '\r\n')))
    expect(shapesIn(privateKey())).not.toEqual(shapesIn(key))
  })

  test.each([1, 7, 4096, 8192, 8200])('is the same in chunks of %i bytes', (size) => {
    const text = `${' '.repeat(8150)}${key} npm_${noise(37)} ${' '.repeat(8000)}ghp_${noise(36)}`
    const scanner = new SecretScanner([])
    for (let at = 0; at < text.length; at += size) scanner.write(text.slice(at, at + size))
    expect([...scanner.end().shapes]).toEqual(shapesIn(text))
    expect(shapesIn(text)).toHaveLength(2)
  })
})

test.each([
  ['the-own-token', true],
  ['insidethe-own-tokenaword', true],
  ['the-own-toke', false],
  ['the-own-tokeN', false],
])("the job's own token is in %s: %s", (text, expected) => {
  expect(findSecrets(Buffer.from(text), printsOf(['the-own-token']))?.holdsJobSecret ?? false).toBe(expected)
})

describe('a name', () => {
  test.each(
    words(`.env app/.env.local prod.env PROD.ENV .vercel/.env.production.local .dev.vars .dev.vars.staging
      gha-creds-0a1b.json gha-kubeconfig-0a1b2c3d kubeconfig kubeconfig.yaml admin.kubeconfig .kube/config
      terraform.tfstate terraform.tfstate.backup terraform.tfstate.1700000000.backup tfplan
      id_ed25519 tls.key release.jks .npmrc .pypirc _netrc .aws/credentials .docker/config.json`),
  )("%s is a credential file's", (name) => expect(isCredentialFile(name)).toBe(true))

  test.each(
    words(`.env.example .env.local.sample example.env .env.d.ts env environment.ts .env/lib/os.py .envrc
      kubeconfig.go kubeconfig.md docs/kubeconfig/index.html tfstate.go main.tf id_rsa.pub public.key
      monkey hot.keys cacert.pem credentials.ts credentials config.json docker/config.json npmrc.md`),
  )('%s is not', (name) => expect(isCredentialFile(name)).toBe(false))

  test.each([
    ['.env', true],
    ['.npmrc', false],
  ])('%s counts once it is added to git: %s', (name, expected) =>
    expect(isCredentialWhenAdded(name)).toBe(expected),
  )

  test.each([
    ...words('.envrc config/secrets.yml secrets/db prod.tfvars tls.pem local.properties').map((name) => [
      name,
      true,
    ]),
    ...words('build/out.o secretary.txt debug.log build/secrets.js main.tf').map((name) => [name, false]),
  ])('%s is kept for a person who has git ignore it: %s', (name: string, expected) =>
    expect(isPrivateWhenIgnored(name)).toBe(expected),
  )
})

describe('policy', () => {
  const policy = (inCi: boolean) =>
    Policy.from({ enabled: true, include: ['wanted.env'], exclude: ['tmp/'], maxSize: 1, inCi, secrets: [] })

  test.each([
    [true, '.env', false, 'credential-file'],
    [true, '.env', true, undefined],
    [true, 'wanted.env', false, undefined],
    [false, '.env', false, undefined],
    [false, 'tmp/.env', false, 'excluded'],
  ])('in CI: %s, %s, tracked: %s, is left out as %s', async (inCi, name, tracked, expected) => {
    expect((await policy(inCi)).byName(name, { tracked })).toBe(expected)
  })

  test.each([
    [true, 'a', 'secret', 'secret'],
    [true, 'wanted.env', 'secret', undefined],
    [true, 'wanted.env', 'job-secret', 'secret'],
    [false, 'a', 'secret', undefined],
  ] as const)(
    'in CI: %s, %s with the verdict %s is left out as %s',
    async (inCi, name, verdict, expected) => {
      expect((await policy(inCi)).byVerdict(name, verdict)).toBe(expected)
    },
  )
})

test.each([
  ['x 57-]secret y', true],
  ['x 57-]secreT y', false],
  ['x 557]secret y', false],
])('among thousands of secrets, %j holds one: %s', (text, expected) => {
  const prints = printsOf(Array.from({ length: 6000 }, (_, n) => `${n}-]secret`.padStart(10, '^')))
  expect(findSecrets(Buffer.from(text), prints)?.holdsJobSecret ?? false).toBe(expected)
})
