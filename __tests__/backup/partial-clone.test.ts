/* A sparse checkout lacks the blobs of the files outside its patterns, and git reads some of them unasked. */
import { describe, expect } from '@jest/globals'
import {
  adminDirOf,
  exists,
  finish,
  git,
  onPosix,
  read,
  removeTree,
  sh,
  step,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

/** It edits a.txt, deletes b.txt, leaves c.txt alone, and stages a mode for d.txt. */
const WORKS_OUTSIDE = `mkdir docs; echo mine > docs/a.txt; echo new > docs/new.txt; echo edit > README.md
git update-index --cacheinfo "100755,$(git rev-parse :docs/d.txt),docs/d.txt"
git update-index --no-skip-worktree docs/a.txt docs/b.txt`

const DOCS = { 'docs/a.txt': 'a\n', 'docs/b.txt': 'b\n', 'docs/c.txt': 'c\n', 'docs/d.txt': 'd\n' }

describe.each([
  ['text', { '.gitattributes': '*.txt text\n' }],
  ['text=auto', { '.gitattributes': '* text=auto\n' }],
])('with %s, work outside the sparse patterns', (_, rules) => {
  onPosix.each(['the post step', 'the next job'])('is saved by %s', async (saver) => {
    w.remote.commit('main', { ...rules, ...DOCS })
    const runner = w.runner()
    const inputs = { store: w.store, path: '.', 'sparse-checkout': 'src', cleanup: 'keep', artifact: 'none' }
    const first = runner.job()
    await step(first, inputs)
    await sh(first, WORKS_OUTSIDE)
    if (saver === 'the post step') await finish(first)
    else first.abandon()

    const second = runner.job()
    await step(second, inputs)
    expect(exists(second.workspace, 'docs')).toBe(false)
    const { path } = await step(second, { store: w.store, command: 'restore', from: 'latest', path: 'back' })
    const saved = ['docs/a.txt', 'docs/new.txt', 'README.md'].map((file) => read(path, file))
    expect(saved).toEqual(['mine\n', 'new\n', 'edit\n'])
    expect(git(path, 'diff-index', '--cached', '--name-status', 'HEAD')).toBe('M\tdocs/d.txt')
    expect(git(path, 'ls-files', '-t', 'docs/b.txt', 'docs/c.txt')).toBe('H docs/b.txt\nS docs/c.txt')
    expect(exists(path, 'docs/b.txt')).toBe(false)
  })
})

onPosix.each(['lost', 'damaged'])(
  'work outside the sparse patterns is saved when the index is %s',
  async (fate) => {
    w.remote.commit('main', { '.gitattributes': '* text=auto\n', ...DOCS })
    const runner = w.runner()
    const inputs = { store: w.store, path: '.', 'sparse-checkout': 'src', artifact: 'none' }
    const first = runner.job()
    const gitDir = adminDirOf((await step(first, inputs)).path)
    write(first.workspace, { 'docs/a.txt': 'mine\n', 'docs/b.txt': 'b\n' })
    if (fate === 'lost') removeTree(`${gitDir}/index`)
    else write(gitDir, { index: 'garbage'.repeat(20) })
    first.abandon()

    const second = runner.job()
    expect((await step(second, inputs)).stdout).toMatch(/Backed up .*: 1 file/)
    const { path } = await step(second, { store: w.store, command: 'restore', from: 'latest', path: 'back' })
    expect(read(path, 'docs/a.txt')).toBe('mine\n')
  },
)

onPosix('an ignored file is saved if it is in a conflict that has no side of ours', async () => {
  w.remote.commit('main', { '.gitattributes': '* text=auto\n', ...DOCS })
  const job = w.job()
  await step(job, { store: w.store, path: '.', 'sparse-checkout': 'src', cleanup: 'keep', artifact: 'none' })
  write(job.workspace, { 'docs/a.txt': 'mine\n', 'build/kept': 'resolved\n' })
  await sh(
    job,
    `printf '100644 %s 1\\tbuild/kept\\n' "$(git rev-parse :docs/c.txt)" | git update-index --index-info
git update-index --no-skip-worktree docs/a.txt`,
  )
  await finish(job)
  const { path } = await step(w.job(), { store: w.store, command: 'restore', from: 'latest', path: 'back' })
  expect([read(path, 'docs/a.txt'), read(path, 'build/kept')]).toEqual(['mine\n', 'resolved\n'])
})
