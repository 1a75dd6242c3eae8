import { expect, test } from '@jest/globals'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { artifactService } from '../../src/action/artifacts/service.js'
import { RunArtifacts } from '../../src/remote/run-artifacts.js'
import { finish, localClone, read, step, succeeded, useWorld, w, write } from '../fixtures.js'
import { RUNS_OF_OTHERS, startGiteaApi } from '../support/gitea.js'
import { sendJson, serve } from '../support/http.js'

useWorld()

const GITEA = { GITEA_ACTIONS: 'true' }
const DAY_MS = 86_400_000

/** A job that leaves a file, and so uploads a backup. Returns its summary. */
async function jobWithBackup(options, inputs = {}) {
  const job = w.job(options)
  write((await step(job, { artifact: 'full', ...inputs })).path, { 'notes.txt': 'work' })
  return (await finish(job)).summary
}

test("Forgejo's 404 for a run without artifacts is an empty list, and a day of retention is a whole day", async () => {
  w.artifacts.refusesEmptyList = true
  await jobWithBackup({ env: { FORGEJO_ACTIONS: 'true' } }, { 'retention-days': 1 })
  const daysLeft = w.artifacts.uploaded.map(({ expiresAt }) => (Date.parse(expiresAt) - Date.now()) / DAY_MS)
  expect(daysLeft.map(Math.floor)).toEqual([1])
})

test.each([
  ['GitHub', {}],
  ['Gitea', GITEA],
])('on %s, an artifact arrives once though a call and an answer are lost to resets', async (_, env) => {
  w.artifacts.resets.set('CreateArtifact', 'before').set('FinalizeArtifact', 'after')
  const summary = await jobWithBackup({ env })
  expect([w.artifacts.resets.size, w.artifacts.uploaded.length]).toEqual([0, 1])
  expect(summary).toMatch(/restore http.*\/artifacts\//)
})

test("on Gitea, someone who may not list the runs restores from a run's URL or an artifact's", async () => {
  const server = await startGiteaApi(w.box, w.artifacts)
  const plant = (number) => w.artifacts.plant(String(RUNS_OF_OTHERS + number), 'saved', Buffer.from('no zip'))
  for (const number of [1, 2]) plant(number)
  await jobWithBackup({ runId: RUNS_OF_OTHERS + 3, env: GITEA })
  for (const number of [4, 6, 7]) plant(number)
  const restore = (page) =>
    w.cli(
      localClone(),
      ['restore', `${server}/acme/app/actions/runs/${page}`, '--github-server-url', server, '--json'],
      {
        env: { WORKTREE_ACTION_TOKEN: 'of-a-collaborator' },
      },
    )
  for (const page of ['3', `3/artifacts/${w.artifacts.uploaded[2].name}`])
    expect(read(succeeded(await restore(page)).json().path, 'notes.txt')).toBe('work')
  expect((await restore('5')).stderr).toContain('The run has no artifacts')
})

test('an artifact of several pieces arrives whole on a Gitea that knows no block ids', async () => {
  w.artifacts.ignoresBlockIds = true
  const folder = localClone()
  const file = path.join(folder, 'large')
  const content = randomBytes(9 * 1024 ** 2)
  fs.writeFileSync(file, content)
  const env = { ...w.artifacts.env('1', 'job'), ...GITEA, GITHUB_API_URL: w.artifacts.url }
  await artifactService(env).upload({ name: 'saved', folder, files: [file] })
  expect(w.artifacts.uploaded[0].files.get('large')?.equals(content)).toBe(true)
})

test("Forgejo's list of a run's artifacts is read to its last page", async () => {
  const server = await startGiteaApi(w.box, w.artifacts, true)
  for (const name of ['a', 'b', 'c']) w.artifacts.plant(String(RUNS_OF_OTHERS + 3), name, Buffer.from('zip'))
  const run = await RunArtifacts.open({ server, repository: 'acme/app', run: '3' }, 'token', 30)
  expect((await run.list()).map(({ name }) => name)).toEqual(['a', 'b', 'c'])
})

test('a Gitea or Forgejo that has no API for artifacts is named as a possible cause', async () => {
  const port = await serve(w.box, ({ url }, response) =>
    url === '/api/v1/version' ? sendJson(response, 200, { version: '1.23.8' }) : sendJson(response, 404, {}),
  )
  const server = `http://127.0.0.1:${port}`
  const args = ['restore', `${server}/acme/app/actions/runs/3`, '--github-server-url', server]
  const { stderr } = await w.cli(localClone(), args, { env: { WORKTREE_ACTION_TOKEN: 'of-the-owner' } })
  expect(stderr).toContain('download the zip in a browser')
})
