import { beforeEach, expect, test } from '@jest/globals'
import { renderLegBackups } from '../../src/report/markdown.js'
import {
  backupLog,
  cli,
  filesBelow,
  finish,
  git,
  localClone,
  read,
  startProxy,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'
import { EnterpriseServer } from '../support/enterprise.js'

useWorld()
let server
beforeEach(async () => void (server = await EnterpriseServer.start(w.box)))

/** A job of run 7 on GitHub Enterprise Server that edits each of its worktrees, and fails. Returns its post step. */
async function failedJob(inputs, edit = 'work') {
  const job = w.job({ runId: 7, serverUrl: w.forge.ipUrl, env: server.env })
  const { paths } = await step(job, { artifact: 'full', ...inputs })
  for (const [name, folder] of Object.entries(paths)) write(folder, { 'notes.txt': `${edit} in ${name}` })
  return finish(job, { status: 'failure' })
}

const runUrl = () => `${server.url}/acme/app/actions/runs/7`
const restore = (clone, args, env = { WORKTREE_ACTION_TOKEN: server.token }) =>
  w.cli(clone, ['restore', ...args, '--json', '--github-server-url', server.url], { env })
const restored = async (...args) => read(succeeded(await restore(...args)).json().path, 'notes.txt')

test("a failed job's work comes back from the command in its summary, and the token stays with the server", async () => {
  for (const name of ['coverage', 'logs']) server.add('7', name)
  const { summary } = await failedJob({})
  const [, url] = /^worktree-action restore '(http.*)'$/m.exec(summary)
  expect(await restored(localClone(), [url.replace(w.forge.ipUrl, server.url)])).toBe('work in main')
  expect(server.seen.storage).toEqual([undefined])
  expect(summary.replaceAll("'", '')).toContain(`add \`--github-server-url ${w.forge.ipUrl}\`.`)
})

test.each([
  ['https://github.com', false],
  ['https://acme.ghe.com', true],
  ['https://example.com/gitea', true],
])('a report on %s says whether a token in a variable needs the name of the server', (host, isNeeded) => {
  const text = renderLegBackups([{ results: ['main'], url: `${host}/acme/app/actions/runs/7/artifacts/1` }])
  expect(/--github-server-url '?([^'`]+)/.exec(text)?.[1]).toBe(isNeeded ? host : undefined)
})

test('the URL of any page of a run finds our artifacts, and --worktree chooses among them by ref, glob or id', async () => {
  w.remote.git('branch', 'release/1.0', 'main')
  server.add('7', 'coverage')
  await failedJob({ ref: 'main\nold: release/1.0' })
  await failedJob({}, 'a second leg')
  const clone = localClone()
  const asked = await restore(clone, [`${runUrl()}/job/55#step:3:1`])
  expect(asked.code).toBe(2)
  expect(asked.stderr).toMatch(/--worktree: there are backups of several worktrees.*'old'/)
  for (const selector of ['release/1.0', 'release/*'])
    expect(await restored(clone, [runUrl(), '--worktree', selector])).toBe('work in old')
  const { stderr } = await restore(clone, [runUrl(), '--worktree', 'main'])
  const [, id] = new RegExp(`'(\\w+)' \\(main, in ${server.containers[2].name}\\)`).exec(stderr)
  expect(await restored(clone, [runUrl(), '--worktree', id])).toBe('a second leg in main')
})

test("the token can come from git's credential helper, and requests go through the proxy", async () => {
  await failedJob({})
  const clone = localClone()
  git(
    clone,
    'config',
    `credential.${server.url}.helper`,
    `!echo username=x; echo password=${server.token}; :`,
  )
  expect(await restored(clone, [runUrl()], {})).toBe('work in main')
  const proxy = await startProxy(w.box, server)
  await w.cli(clone, ['restore', 'http://ghes.invalid/acme/app/actions/runs/7'], {
    env: { http_proxy: proxy.url },
  })
  expect(proxy.requests).toContainEqual(expect.stringContaining('ghes.invalid/api/v3/repos/acme/app'))
})

test('each reason why a URL gives no work is named', async () => {
  await failedJob({ artifact: 'summary' })
  const clone = localClone()
  const error = async (...args) => (await restore(clone, ...args)).stderr
  expect(await error([runUrl()])).toContain('It is only a summary')
  expect(await error([runUrl()], {})).toMatch(/there is none\. Set WORKTREE_ACTION_TOKEN/)
  expect(await error([runUrl()], { GH_TOKEN: 'stale-token' })).toContain('does not accept the token')
  expect(await error([`${server.url}/acme/app/pull/7`])).toContain('not the URL of a workflow run')
  expect(await error([`${runUrl()}8`])).toContain('The run has no artifacts')
  server.containers[0].expired = true
  expect(await error([runUrl()])).toContain('has expired')

  server.seen.api.length = 0
  const forGitHub = await w.cli(clone, ['restore', runUrl()], { env: { GH_TOKEN: server.token } })
  expect(forGitHub.stderr).toContain(`it is for https://github.com. If it is for ${server.url}, add`)
  expect(new Set(server.seen.api)).toEqual(new Set([undefined]))
})

test('for a leg that changed only ignored files, restore says why there is no backup, and gather takes the same URL', async () => {
  const options = { env: { WORKTREE_ACTION_TOKEN: server.token } }
  const gather = () =>
    w.cli('.', ['gather', runUrl(), '--out', 'report', '--github-server-url', server.url], options)
  server.add('7', 'coverage')
  expect((await gather()).stderr).toMatch(/no results to gather.*'gather: true'.*'coverage'/)

  const job = w.job({ runId: 7, serverUrl: w.forge.ipUrl, env: server.env })
  const script = 'mkdir build; echo why > build/log; exit 1'
  await job.uses({ script, collect: 'build/log', gather: true, artifact: 'full-on-failure' })
  await job.finish({ status: 'failure' })
  expect((await restore(localClone(), [runUrl()])).stderr).toMatch(
    /no backup.*git does not ignore.*'backup-include'.*results of 1 leg.*'gather'.*'coverage'/,
  )
  const gathered = await gather()
  expect([gathered.code, gathered.stdout]).toEqual([1, expect.stringMatching(/main .*failed/)])
  expect(
    filesBelow(w.box.path('report'))
      .filter((file) => file.endsWith('log'))
      .map((file) => read(file)),
  ).toEqual(['why\n'])
})

test('on the machine, --worktree takes the ref or a glob of a worktree that is gone', async () => {
  w.remote.git('branch', 'release/1.0', 'main')
  const clone = localClone()
  const { paths } = await cli(clone, 'create', 'old: release/1.0', 'dev')
  for (const [name, folder] of Object.entries(paths)) write(folder, { 'notes.txt': name })
  await cli(clone, 'remove', '-f', 'old', 'dev')
  for (const selector of ['release/1.0', 'release/*', 'ol?']) {
    expect(await backupLog(clone, `--worktree=${selector}`, 'show', 'latest', 'notes.txt')).toBe('old')
  }
  expect(read((await cli(clone, 'restore', '--worktree', 'release/*')).path, 'notes.txt')).toBe('old')
})

test("on Gitea, the artifact goes up with the newer protocol, never replaces another, and links to the run's number", async () => {
  const env = { GITEA_ACTIONS: 'true', GITHUB_RUN_NUMBER: '3', ...server.env }
  const summaries = []
  for (const content of ['first', 'second']) {
    const job = w.job({ runId: 7, serverUrl: w.forge.ipUrl, env })
    write((await step(job, { artifact: 'full', 'artifact-name': 'saved' })).path, { 'notes.txt': content })
    summaries.push((await finish(job)).summary)
  }
  expect(summaries[0]).toContain(`restore ${w.forge.ipUrl}/acme/app/actions/runs/3/artifacts/saved\n`)
  expect(w.artifacts.uploaded.map(({ name }) => name)).toEqual(['saved', expect.stringMatching(/^saved-/)])
  expect([w.artifacts.uploaded[1].text('summary.md').includes('notes.txt'), server.containers]).toEqual([
    true,
    [],
  ])
})

test('what a restore overwrites is listed as saved for restore', async () => {
  const clone = localClone()
  const { path: folder } = await cli(clone, 'create', 'main')
  write(folder, { 'notes.txt': 'first' })
  await cli(clone, 'backup', 'main')
  write(folder, { 'notes.txt': 'second' })
  await cli(clone, 'restore', 'latest', folder)
  const listed = JSON.parse(await backupLog(clone, 'list', '--json'))
  expect(listed.map(({ reason }) => reason).sort()).toEqual(['backup', 'restore'])
})
