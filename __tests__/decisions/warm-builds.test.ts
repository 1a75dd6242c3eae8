import { expect, test } from '@jest/globals'
import { buildIdentity } from '../../src/job/build-identity.js'
import { kinship } from '../../src/worktree/recycle/claim.js'
import { wholeOutput } from '../../src/worktree/recycle/output.js'
import { PathSearch } from '../../src/worktree/recycle/path-search.js'
import { surplus } from '../../src/worktree/recycle/entries.js'

const [POSIX, WINDOWS] = ['/home/ci/runner 1/_work/app', 'D:\\a\\app\\app']

test.each([
  [POSIX, `#!${POSIX}/.venv/bin/python`, true],
  [POSIX, JSON.stringify(POSIX).replaceAll('/', '\\/'), true],
  [POSIX, `file://${encodeURI(POSIX)}`, true],
  [POSIX, encodeURIComponent(POSIX), true],
  [POSIX, POSIX.replace(' ', '\\ '), true],
  [POSIX, Buffer.from(POSIX, 'utf16le').toString('latin1'), true],
  [WINDOWS, 'd:/A/app/app/src', true],
  [WINDOWS, JSON.stringify(WINDOWS), true],
  [WINDOWS, '/d/a/app/app', true],
  [POSIX, '/home/ci/runner 2/_work/app', false],
  [POSIX, '/home/ci/.cache', false],
  [POSIX, '../_work/app', false],
])('output names %s in %j: %s', (folder, text, expected) => {
  expect(new PathSearch([folder]).isIn(text)).toBe(expected)
})

test.each([
  [['build', 'main.o'], [], ['build', 'main.o']],
  [['build', 'notes.txt'], ['notes.txt'], ['build']],
  [['build', 'build.txt'], ['build.txt'], ['build']],
  [['out', 'other.o'], ['out/deep/state'], ['other.o']],
  [['main.o', 'main.d', 'other.o'], ['main.d'], ['other.o']],
  [['src/main.o', '.deps'], ['.deps/main.Po'], []],
  [['.venv', '.coverage'], ['.coverage'], ['.venv']],
])('of %j, with %j not ignored, %j is whole', (untracked, unignored, expected) => {
  expect(wholeOutput(untracked, unignored)).toEqual(expected)
})

const buildOf = (refs: string, key = 'build') => ({
  key,
  refs: refs.split(' '),
  defaultBranch: 'main',
  places: [],
})

test.each([
  ['main main', 'main main', 0],
  ['pull pull', 'pull pull', 0],
  ['main main', 'pull pull', 1],
  ['main dev', 'pull dev', 1],
  ['pull pull', 'main main', undefined],
  ['pull main', 'main main', undefined],
  ['main pull', 'main main', undefined],
  ['dev dev', 'pull pull', undefined],
])('output of a job for and of "%s" goes to one for and of "%s" with rank %s', (theirs, ours, rank) => {
  expect(kinship(buildOf(theirs), buildOf(ours))).toBe(rank)
  expect(kinship(buildOf(theirs, 'lint'), buildOf(ours))).toBeUndefined()
})

const GITLAB = { CI_JOB_ID: '1', CI_PROJECT_PATH: 'acme/app', CI_JOB_NAME: 'build' }
const GITHUB = {
  GITHUB_RUN_ID: '1',
  GITHUB_REPOSITORY: 'acme/app',
  GITHUB_WORKFLOW: 'CI',
  GITHUB_JOB: 'build',
  GITHUB_REF: 'refs/heads/main',
}
const BUILDKITE = { BUILDKITE_JOB_ID: '1', BUILDKITE_PIPELINE_SLUG: 'app', BUILDKITE_BRANCH: 'main' }

test.each([
  [{ ...GITLAB, CI_COMMIT_BRANCH: 'main' }, 'refs/heads/main'],
  [{ ...GITLAB, CI_COMMIT_TAG: 'main' }, 'refs/tags/main'],
  [{ ...GITLAB, CI_COMMIT_BRANCH: 'main', CI_EXTERNAL_PULL_REQUEST_IID: '7' }, 'refs/pull/7/merge'],
  [GITLAB, undefined],
  [{ ...GITHUB, GITHUB_EVENT_NAME: 'push' }, 'refs/heads/main'],
  [{ ...GITHUB, GITHUB_EVENT_NAME: 'pull_request_target' }, undefined],
  [{ ...BUILDKITE, BUILDKITE_LABEL: 'Test', BUILDKITE_PULL_REQUEST: 'false' }, 'refs/heads/main'],
  [{ ...BUILDKITE, BUILDKITE_LABEL: 'Test', BUILDKITE_PULL_REQUEST: '7' }, 'refs/pull/7/merge'],
  [BUILDKITE, undefined],
  [{ BUILD_TAG: '1', JOB_NAME: 'app/PR-7', BRANCH_NAME: 'PR-7', CHANGE_ID: '7' }, 'refs/pull/7/merge'],
  [{ BUILD_TAG: '1', JOB_NAME: 'app' }, undefined],
  [{ CI: 'true', BRANCH_NAME: 'main', JOB_NAME: 'app' }, undefined],
])('a job with %j runs for %s', (env, ref) => {
  expect(buildIdentity(env)?.ref).toBe(ref)
})

test('size alone evicts build output, and a count the entries without any', () => {
  const entries = (stamp) => Array.from({ length: 10 }, (_, lastUsed) => ({ stamp, bytes: 1, lastUsed }))
  const going = (stamp, limits) => surplus(entries(stamp), limits).map(({ lastUsed }) => lastUsed)
  expect([going({ build: {} }, {}), going({ build: {} }, { maxSize: 9 }), going({}, {})]).toEqual([
    [],
    [0],
    [1, 0],
  ])
})
