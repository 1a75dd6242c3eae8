import { expect } from '@jest/globals'
import path from 'node:path'
import { onPosix, projectRoot, succeeded, useWorld, w } from '../fixtures.js'
import { runWorkflow, workflowNamed } from '../matrix/workflow.js'
import { CART, CHANGED_CART, library, npmProject, TESTS } from './project.js'

useWorld()

const recipe = (name: string) => workflowNamed('docs/recipes.md', name)
const modules = path.join(projectRoot, 'node_modules')
const pullRequest = { event: 'pull_request', ref: 'refs/pull/7/merge' }

onPosix('a pull request grows past its limit, breaks one test and mends another', async () => {
  w.remote.commit('main', library(path.join(modules, '.bin/esbuild')))
  w.remote.pullRequest(7, { 'cart.js': CHANGED_CART })
  const { compare } = await runWorkflow(workflowNamed('README.md', 'Size and tests'), pullRequest)
  const [{ steps, posts }] = compare
  const [base, head] = steps[0].json('results')
  expect(base).toMatchObject({ baseline: true, status: 'passed', tests: { passed: 4, failed: 1 } })
  expect(head).toMatchObject({
    status: 'failed',
    exitCode: 0,
    tests: { newlyFailing: 1, stillFailing: 0, fixed: 1 },
    changes: { bytes: { change: head.outputs.bytes - base.outputs.bytes, pastLimit: '+10%' } },
  })
  expect(steps[0].errors).toEqual([
    expect.stringMatching(
      /^head: 'bytes' rose .* limit of \+10%\. 1 test newly fails: 'shipping › is free from 50'\.$/,
    ),
  ])
  expect(steps[0].summary).toMatch(
    /^## ❌ `head` fails against `base`\n[^]*\| `bytes`[^]*is free from 50[^]*5 !== 0[^]*1 test was fixed[^]*is 0 for an empty cart/,
  )
  expect(posts[0].log).not.toContain('Backed up')
})

onPosix('a benchmark runs one side after the other', async () => {
  // Two at once could not both make the folder.
  const bench = (pause) => `const fs = require('node:fs')
    fs.mkdirSync('../busy')
    const started = performance.now()
    setTimeout(() => { fs.rmdirSync('../busy'); console.log(performance.now() - started) }, ${pause})`
  w.remote.commit('main', { 'bench.js': bench(1500) })
  w.remote.pullRequest(7, { 'bench.js': bench(1) })
  const { benchmark } = await runWorkflow(recipe('Benchmark'), pullRequest)
  const { summary, json } = succeeded(benchmark[0].steps[0])
  const { outputs, changes } = json('results')[1]
  expect(changes.ms.value).toBe(Number(outputs.ms))
  expect(summary).toMatch(/^## ✅ `head` passes against `base`/)
  expect(summary).not.toMatch(/\.\d{5}/)
})

onPosix('the nightly report names what fails on a release branch and not on main', async () => {
  const jest = `NODE_PATH="${modules}" node "${modules}/jest/bin/jest.js" --runInBand --no-watchman`
  w.remote.commit('main', { ...npmProject({ test: jest }), 'cart.js': CART, 'cart.test.js': TESTS })
  w.remote.commit('release/1.0', { 'cart.js': CHANGED_CART })
  w.remote.commit('release/2.0', { NEWS: 'two' })
  const { test, report } = await runWorkflow(recipe('Nightly tests'), { event: 'schedule' })
  expect(test.map(({ job }) => job.status)).toEqual(['success', 'success', 'success'])
  const [gathered] = report[0].steps
  expect(gathered.json('results')).toMatchObject([
    { ref: 'main', status: 'passed', baseline: true },
    { ref: 'release/1.0', status: 'failed', tests: { newlyFailing: 1, fixed: 1 } },
    { ref: 'release/2.0', status: 'passed', tests: { newlyFailing: 0, stillFailing: 1 } },
  ])
  expect(gathered.errors).toEqual(["release--1.0: 1 test newly fails: 'shipping is free from 50'."])
})

onPosix('the nightly report is green if only main is broken', async () => {
  w.remote.commit('main', { 'junit.xml': '<testsuite><testcase name="a"/></testsuite>', 'package.json': '{' })
  w.remote.commit('release/1.0', npmProject({ test: 'true' }))
  const { report } = await runWorkflow(recipe('Nightly tests'), { event: 'schedule' })
  expect(succeeded(report[0].steps[0]).json('results')).toMatchObject([
    { ref: 'main', status: 'failed', baseline: true },
    { ref: 'release/1.0', status: 'passed' },
  ])
})

onPosix('versioned docs start a pages branch, and go on with it', async () => {
  const release = (tag) => {
    w.remote.commit('main', {
      Makefile: `docs:\n\t@mkdir -p build/html; echo ${tag} >build/html/index.html\n`,
    })
    w.remote.tag(tag, 'main', 'Release')
  }
  const publish = async () => {
    const { publish } = await runWorkflow(recipe('Versioned docs'))
    expect(publish[0].steps.map(succeeded).flatMap(({ warnings }) => warnings)).toEqual([])
    return w.remote.git('ls-tree', '--name-only', 'gh-pages').split('\n')
  }
  for (const tag of ['v1.0', 'v1.2', 'v1.9', 'v1.10', 'v2.0', 'v2.1', 'v3.0-rc1']) release(tag)
  expect(await publish()).toEqual(['v1.10', 'v1.2', 'v1.9', 'v2.0', 'v2.1'])
  release('v3.0')
  expect(await publish()).toEqual(['v1.10', 'v1.2', 'v1.9', 'v2.0', 'v2.1', 'v3.0'])
  expect(w.remote.git('show', 'gh-pages:v3.0/index.html')).toBe('v3.0')
  expect(w.remote.git('rev-list', '--count', 'gh-pages')).toBe('2')
})
