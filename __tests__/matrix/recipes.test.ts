import { expect } from '@jest/globals'
import fs from 'node:fs'
import { cli, git, IDENTITY, localClone, onPosix, read, succeeded, useWorld, w, write } from '../fixtures.js'
import { runWorkflow, workflowNamed } from './workflow.js'

useWorld()

const recipe = (name: string) => workflowNamed('docs/matrix.md', name)
const makefile = (target: string, commands: string) => ({
  Makefile: `${target}:\n\t@mkdir -p build; ${commands}\n`,
})

onPosix('test every release branch: one report, red for the branch that fails', async () => {
  w.remote.commit('main', makefile('test', 'cat README.md >build/junit.xml; test ! -e broken'))
  w.remote.commit('release/1.9', { broken: '' })
  w.remote.commit('release/1.10', { 'README.md': 'ten\n' })
  let files
  const { build, report } = await runWorkflow(recipe('Test the release branches'), {
    otherAction: (_, inputs) =>
      (files = read(inputs.path, 'release--1.10/build/junit.xml') + fs.readdirSync(inputs.path)),
  })
  expect(build.map(({ job }) => job.status)).toEqual(['success', 'failure', 'success'])
  const [gathered] = report[0].steps
  expect(gathered.json('results').map(({ ref, commit, status }) => [ref, commit, status])).toEqual([
    ['main', w.remote.tip('main'), 'passed'],
    ['release/1.9', w.remote.tip('release/1.9'), 'failed'],
    ['release/1.10', w.remote.tip('release/1.10'), 'passed'],
  ])
  expect([gathered.errors, gathered.warnings]).toEqual([['1 of 3 failed: release--1.9.'], []])
  // macOS has make 3.81, which names no line.
  expect(gathered.summary).toMatch(/Matrix: 2 of 3 passed[^]*\[(Makefile:2: )?test\] Error 1/)
  expect(files).toBe('ten\nmain,release--1.10,release--1.9')
  expect(w.artifacts.uploaded[1].name).toMatch(/^worktree-leg-build\.release--1\.9\./)
})

onPosix('each release on each Node version: a row for each, which says its version', async () => {
  w.remote.commit('release/1', makefile('test', 'test $$NODE = 24'))
  const { report } = await runWorkflow(recipe('Each release on each Node version'), {
    otherAction: (job, inputs) => (job.env.NODE = inputs['node-version']),
  })
  const [gathered] = report[0].steps
  expect(gathered.json('results').map(({ matrix, status }) => [matrix, status])).toEqual([
    [{ node: 20 }, 'failed'],
    [{ node: 24 }, 'passed'],
  ])
  expect(gathered.errors).toEqual(['1 of 2 failed: release--1.'])
})

onPosix('test every release branch: with no such branch it is skipped, and green', async () => {
  const workflow = recipe('Test the release branches')
  workflow.jobs.plan.steps[0].with.ref = 'release/*'
  const { build, report } = await runWorkflow(workflow, { otherAction: () => undefined })
  expect([build, succeeded(report[0].steps[0]).json('results')]).toEqual([undefined, []])
})

onPosix('a backport pushes what applies, and its conflict is finished on a laptop', async () => {
  w.remote.commit('release/1', { 'src/app.txt': 'one\nzwei\nthree\n' })
  w.remote.commit('release/2', { other: 'x' })
  const commit = w.remote.commit('main', { 'src/app.txt': 'one\n2\nthree\n' }, { message: 'Fix two' })
  const { backport } = await runWorkflow(workflowNamed('docs/recipes.md', 'Backport'), {
    event: 'workflow_dispatch',
    inputs: { commit, branches: 'release/*' },
  })
  const [{ steps, posts }] = backport
  expect(steps[0].errors).toEqual(['The script failed in 1 worktree: release--1.'])
  expect(steps[0].summary).toContain('CONFLICT')
  expect(w.remote.git('show', `backport/${commit}/release/2:src/app.txt`)).toBe('one\n2\nthree')
  expect(w.remote.git('branch', '--list', '*/release/1')).toBe('')
  expect(posts[0].summary).toContain('worktree-action restore')

  const laptop = localClone()
  write(w.box.path('downloads'), { 'backup.zip': w.artifacts.uploaded[0].zip })
  const { path: folder } = await cli(
    laptop,
    'restore',
    w.box.path('downloads/backup.zip'),
    '../backport',
    '--worktree',
    'release/1',
  )
  expect(git(folder, 'status', '--porcelain')).toBe('UU src/app.txt')
  write(folder, { 'src/app.txt': 'one\nzwei, 2\nthree\n' })
  const env = { ...IDENTITY, GIT_EDITOR: 'true' }
  succeeded(await w.box.exec('sh', ['-c', 'git add -u && git cherry-pick --continue'], { cwd: folder, env }))
  expect(git(folder, 'log', '-1', '--format=%s %P')).toBe(`Fix two ${w.remote.tip('release/1')}`)
})
