import { expect, test } from '@jest/globals'
import { exists, finish, projectRoot, sh, step, useWorld, w, write } from '../fixtures.js'

useWorld()

const hasContent = ({ files }) => [...files.keys()].some((name) => name.endsWith('backup.bundle'))

test('a cleanup step does what the post steps would, each with its own inputs, and they do not repeat it', async () => {
  const job = w.job()
  const full = await step(job, { ref: 'main', artifact: 'full', 'persist-credentials': 'true' })
  const secret = await step(job, { ref: 'dev', artifact: 'none' })
  for (const made of [full, secret]) write(made.path, { 'notes.txt': 'work' })

  expect((await step(job, { command: 'cleanup', 'dry-run': 'true' })).json('removed')).toHaveLength(2)
  const one = await step(job, { command: 'cleanup', ref: 'dev' })
  expect([one.json('removed'), one.outputs['artifact-url'], w.artifacts.uploaded.length]).toEqual([
    [secret.path],
    '',
    0,
  ])

  await sh(job, 'git fetch -q origin', full.path)

  const rest = await step(job, { command: 'cleanup' })
  expect([rest.json('removed'), exists(full.path), rest.warnings]).toEqual([[full.path], false, []])
  expect(rest.json('backups')).toMatchObject([{ name: 'main', files: 1 }])
  expect(rest.outputs['artifact-url']).toMatch(/\/actions\/runs\/\d+\/artifacts\/1$/)
  const posts = await job.finish()
  expect(posts.map(({ summary, warnings }) => summary + warnings.join())).toEqual(posts.map(() => ''))
  expect(w.artifacts.uploaded.map(hasContent)).toEqual([true])
})

test("a cleanup step's own artifact input wins, and it takes in what the command line made", async () => {
  const job = w.job()
  write((await step(job, { artifact: 'full' })).path, { 'notes.txt': 'work' })
  const created = await sh(
    job,
    `GITHUB_TOKEN=${w.forge.token} '${process.execPath}' '${projectRoot}/bin/worktree-action.js' create dev --json`,
  )
  write(JSON.parse(created).path, { 'notes.txt': 'more' })
  const cleaned = await step(job, { command: 'cleanup', artifact: 'summary' })
  expect(cleaned.json('backups').map(({ name }) => name)).toEqual(['main', 'dev'])
  expect(w.artifacts.uploaded.map(hasContent)).toEqual([false, false])
  expect(cleaned.outputs['artifact-url']).toMatch(/\/actions\/runs\/\d+$/)
  await finish(job)
})

test.each([
  ['success', false],
  ['failure', true],
  ['cancelled', true],
])('with full-on-failure, a job that ends in %s uploads content: %s', async (status, isFull) => {
  const job = w.runner({ hosted: true }).job()
  write((await step(job, { artifact: 'full-on-failure' })).path, { 'notes.txt': 'work' })
  await finish(job, { status })
  expect(w.artifacts.uploaded.map(hasContent)).toEqual([isFull])
})
