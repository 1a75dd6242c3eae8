import { expect, test } from '@jest/globals'
import { protocolOf } from '../../src/action/artifacts/service.js'
import { selectSaved } from '../../src/backup/select-saved.js'
import { parseRunUrl } from '../../src/remote/run-artifacts.js'

const both = { ACTIONS_RUNTIME_TOKEN: 't', ACTIONS_RESULTS_URL: 'results', ACTIONS_RUNTIME_URL: 'runtime' }

test.each([
  ['https://github.com', {}, 'github'],
  ['https://acme.ghe.com', {}, 'github'],
  ['https://github.com', { ACTIONS_RESULTS_URL: '' }, undefined],
  ['https://github.com', { ACTIONS_RUNTIME_TOKEN: '' }, undefined],
  ['https://github.com.example.org', {}, 'enterprise'],
  ['https://notghe.com', {}, 'enterprise'],
  ['https://git.example.org', { ACTIONS_RUNTIME_URL: '' }, undefined],
  ['https://git.example.org', { GITEA_ACTIONS: 'true' }, 'gitea'],
  ['http://gitea.localhost:3000', { GITEA_ACTIONS: 'true' }, 'gitea'],
  ['https://git.example.org', { GITEA_ACTIONS: 'true', ACTIONS_RESULTS_URL: '' }, 'enterprise'],
])('a runner of %s with %j uploads as to %s', (url, env, server) => {
  expect(protocolOf({ ...both, GITHUB_SERVER_URL: url, ...env })?.server).toBe(server)
})

test.each([
  ['https://github.com/a/b/actions/runs/12', { server: 'https://github.com', repository: 'a/b', run: '12' }],
  ['https://github.com/a/b/actions/runs/12/attempts/2?pr=4#summary-9', { run: '12', artifact: undefined }],
  ['https://github.com/a/b/actions/runs/12/artifacts/34/', { run: '12', artifact: '34' }],
  ['https://ghes.example.org/a/b/actions/runs/12?artifact=my+work', { artifact: 'my work' }],
  [
    'http://host:3000/git/a/b/actions/runs/1/artifacts/my%20work',
    { server: 'http://host:3000/git', artifact: 'my work' },
  ],
  ['https://github.com@evil.invalid/a/b/actions/runs/12', { server: 'https://evil.invalid' }],
])('%s is the address %j', (url, address) => {
  expect(parseRunUrl(url)).toMatchObject(address)
})

test.each([
  'https://github.com/a/b/actions',
  'https://github.com/a/b/actions/runs/12x',
  'ftp://h/a/b/actions/runs/1',
])('%s is not the address of a run', (url) => expect(parseRunUrl(url)).toBeUndefined())

test.each([
  ['main', ['main']],
  ['refs/heads/release/1.0', ['release--1.0']],
  ['release/*', ['release--1.0', 'old']],
  ['origin/release/0.9', ['old']],
  ['ma*', ['main', 'maint', 'base']],
  ['mai', []],
  ['release', []],
])('--worktree %s means the saved worktrees %j', async (selector, names) => {
  const saved = [
    { name: 'main' },
    { name: 'maint' },
    { name: 'release--1.0' },
    { name: 'old', ref: 'release/0.9' },
    { name: 'base', ref: 'main' },
  ]
  expect((await selectSaved(saved, selector)).map(({ name }) => name)).toEqual(names)
})
