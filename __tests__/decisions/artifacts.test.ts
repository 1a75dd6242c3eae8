import { expect, test } from '@jest/globals'
import { protocolOf } from '../../src/action/artifacts/service.js'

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
