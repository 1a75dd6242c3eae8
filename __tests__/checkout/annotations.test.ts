/* Whether the annotation that a problem matcher makes of a compiler's error names its file. */
import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { checkoutAction, finish, read, step, useWorld, w, write, type Job } from '../fixtures.js'

useWorld()

const FILE = 'src/app.txt'

/**
 * The rule of actions/runner (src/Runner.Worker/Handlers/OutputManager.cs). A relative path starts at the
 * workspace. The nearest `.git/config` above the file must have one of two lines, exactly but for case.
 */
function annotatedFile({ workspace, env }: Job, printed: string): string | undefined {
  const file = path.resolve(workspace, printed)
  const accepted = [
    `url = ${env.GITHUB_SERVER_URL}/${env.GITHUB_REPOSITORY}`,
    `url = git@${new URL(env.GITHUB_SERVER_URL).hostname}:${env.GITHUB_REPOSITORY}.git`,
  ].map((line) => line.toLowerCase())
  if (!fs.existsSync(file)) return undefined
  for (let top = path.dirname(file); top !== w.box.root; top = path.dirname(top)) {
    if (!fs.existsSync(path.join(top, '.git', 'config'))) continue
    const lines = read(top, '.git', 'config').toLowerCase().split('\n')
    const isOwn = lines.some((line) => accepted.includes(line.trim()))
    return isOwn ? path.relative(top, file).replaceAll(path.sep, '/') : undefined
  }
  return undefined
}

/** The annotation's file, if a compiler that runs in `folder` prints an absolute path, and a relative one. */
const annotated = (job: Job, folder: string) => ({
  absolute: annotatedFile(job, path.join(folder, FILE)),
  relative: annotatedFile(job, FILE),
})

const BOTH = { absolute: FILE, relative: FILE }
const ONLY_ABSOLUTE = { absolute: FILE, relative: undefined }
const NEITHER = { absolute: undefined, relative: undefined }

/** Inputs for SSH. The machine's config leads that URL to the remote's folder. */
function overSsh() {
  write(w.box.home, {
    '.gitconfig': `[url "${pathToFileURL(w.remote.dir).href}"]\ninsteadOf = git@forge.localhost:acme/app.git\n`,
  })
  return { 'ssh-key': 'unused' }
}

test.each([
  ['the checkout action', checkoutAction, () => ({}), BOTH],
  ['the checkout action with a store', checkoutAction, () => ({ store: w.store }), BOTH],
  ['the checkout action over SSH', checkoutAction, overSsh, BOTH],
  ['the checkout action with a path', checkoutAction, () => ({ path: 'app' }), ONLY_ABSOLUTE],
  ['path: .', {}, () => ({ path: '.' }), BOTH],
  ['path: . with a store', {}, () => ({ path: '.', store: w.store }), BOTH],
  ['path: . over SSH', {}, () => ({ path: '.', ...overSsh() }), BOTH],
  ['a path in the workspace', {}, () => ({ path: 'app' }), ONLY_ABSOLUTE],
])('annotations name their file after %s', async (_, action, inputs, expected) => {
  const job = w.job()
  expect(annotated(job, (await step(job, inputs(), action)).path)).toEqual(expected)
})

test('a second checkout of the repository names its files too, at the same path or another', async () => {
  const job = w.job()
  await step(job, {}, checkoutAction)
  for (const folder of ['.', 'again']) {
    const made = await step(job, { ref: 'dev', path: folder }, checkoutAction)
    expect(annotated(job, made.path)).toEqual(BOTH)
  }
})

test('a linked worktree has no file of its own: only the workspace lends one, or gives a wrong one', async () => {
  const job = w.job()
  const beside = await step(job, { ref: 'dev' })
  expect(annotated(job, beside.path)).toEqual(NEITHER)
  await step(job, { path: '.' })
  expect(annotated(job, beside.path)).toEqual({ absolute: undefined, relative: FILE })
  const inside = await step(job, { ref: 'inner: dev', path: 'inner' })
  expect(annotated(job, inside.path)).toEqual({ absolute: `inner/${FILE}`, relative: FILE })
})

test("a URL that ends in .git is not the runner's, and the next job does not inherit it", async () => {
  const runner = w.runner()
  const first = runner.job()
  await step(first, { repository: `${w.remote.url}.git` }, checkoutAction)
  expect(annotated(first, first.workspace)).toEqual(NEITHER)
  await finish(first)
  const job = runner.job()
  expect(annotated(job, (await step(job, { path: '.' })).path)).toEqual(BOTH)
})
