import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Policy } from '../../src/backup/policy.js'
import { whyNoDefaultStore } from '../../src/commands/shared/default-store.js'
import { GitError } from '../../src/git/failure.js'
import { closedMode } from '../../src/store/store-access.js'
import { messageOf, tellsOfFullDisk } from '../../src/system/errors.js'
import { isAtOrBelow } from '../../src/system/fs/mounts.js'
import { isNearlyFull } from '../../src/system/fs/room.js'
import { worktreesWithin } from '../../src/system/process/concurrency.js'
import { whyNotWorthSaving } from '../../src/worktree/remove/spare-files.js'

const OWN = { repository: { id: 1 } }
const pullFrom = (repo) => ({ ...OWN, pull_request: { number: 7, head: { repo } } })

function originOnGitHub(event, payload, refs = []) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wt-event-'))
  const file = path.join(folder, 'event.json')
  if (payload) fs.writeFileSync(file, JSON.stringify(payload))
  const job = { GITHUB_REPOSITORY: 'acme/app', GITHUB_RUN_ID: '1', CI: 'true' }
  const env = { ...job, GITHUB_EVENT_NAME: event, GITHUB_EVENT_PATH: file }
  const why = whyNoDefaultStore(env, { ref: refs.map((spec) => ({ spec })) })
  fs.rmSync(folder, { recursive: true })
  return why
}

test.each([
  ['push', OWN, [], true],
  ['schedule', undefined, [], true],
  ['pull_request', pullFrom({ id: 1 }), [], true],
  ['pull_request', pullFrom({ id: 1 }), ['refs/pull/7/head'], true],
  ['pull_request', pullFrom({ id: 1 }), ['pull/8/head'], false],
  ['pull_request', pullFrom({ id: 2 }), [], false],
  ['pull_request', pullFrom(null), [], false],
  ['pull_request', undefined, [], false],
  ['pull_request_target', pullFrom({ id: 2 }), [], false],
  ['pull_request_review', pullFrom({ id: 2 }), [], false],
  ['workflow_run', { ...OWN, workflow_run: { head_repository: { id: 1 } } }, [], true],
  ['workflow_run', { ...OWN, workflow_run: { head_repository: { id: 2 } } }, [], false],
  ['workflow_run', {}, [], false],
  ['issue_comment', { ...OWN, issue: {} }, [], true],
  ['issue_comment', { ...OWN, issue: { pull_request: {} } }, [], false],
  ['workflow_dispatch', OWN, ['main', 'pull/7/merge'], false],
  ['workflow_dispatch', OWN, ['pull-fixes/7'], true],
  [undefined, OWN, [], false],
])('on GitHub, %s with %j and the refs %j gets the default store: %s', (event, payload, refs, gets) => {
  expect(originOnGitHub(event, payload, refs) === undefined).toBe(gets)
})

const MERGE_REQUEST = { CI_JOB_ID: '1', CI_MERGE_REQUEST_IID: '7', CI_MERGE_REQUEST_PROJECT_ID: '1' }
const BUILDKITE = {
  BUILDKITE_JOB_ID: '1',
  BUILDKITE_PULL_REQUEST: '7',
  BUILDKITE_REPO: 'git@example.com:a/app.git',
}

test.each([
  [{}, true],
  [{ CI: 'true' }, false],
  [{ CIRCLE_WORKFLOW_JOB_ID: '1' }, false],
  [{ CI_JOB_ID: '1' }, true],
  [{ ...MERGE_REQUEST, CI_MERGE_REQUEST_SOURCE_PROJECT_ID: '1' }, true],
  [{ ...MERGE_REQUEST, CI_MERGE_REQUEST_SOURCE_PROJECT_ID: '2' }, false],
  [{ CI_JOB_ID: '1', CI_EXTERNAL_PULL_REQUEST_IID: '7' }, false],
  [{ BUILD_TAG: 'jenkins-1', BRANCH_NAME: 'PR-7' }, true],
  [{ BUILD_TAG: 'jenkins-1', BRANCH_NAME: 'PR-7', CHANGE_FORK: 'someone' }, false],
  [{ BUILD_TAG: 'jenkins-1' }, false],
  [{ ...BUILDKITE, BUILDKITE_PULL_REQUEST: 'false' }, true],
  [{ ...BUILDKITE, BUILDKITE_PULL_REQUEST_REPO: 'https://example.com/a/app.git' }, true],
  [{ ...BUILDKITE, BUILDKITE_PULL_REQUEST_REPO: 'https://example.com/b/app.git' }, false],
])('elsewhere, %j gets the default store: %s', (env, gets) => {
  expect(whyNoDefaultStore(env, {}) === undefined).toBe(gets)
})

const ROOMY = { bsize: 4096, blocks: 1e6, bfree: 5e4, bavail: 5e4, files: 1e6, ffree: 1e5 }

test.each([
  [{}, false, false],
  [{ bavail: 0 }, false, true],
  [{ bavail: 0 }, true, false],
  [{ ffree: 3 }, true, true],
  [{ files: 0, ffree: 0 }, false, false],
  [{ blocks: 0, bfree: 0, bavail: 0 }, false, false],
])('a disk with %j is nearly full (for root: %s): %s', (counts, isRoot, expected) => {
  expect(isNearlyFull({ ...ROOMY, ...counts }, isRoot)).toBe(expected)
})

test.each([
  ['build/out', 1, true, 'ignored'],
  ['build/report.xml', 1, true, undefined],
  ['build/report.xml', 101, true, 'too-large'],
  ['notes.txt', 100, false, undefined],
  ['notes.txt', 101, false, 'too-large'],
  ['tmp/x', 1, false, 'excluded'],
  ['tmp/.gitignore', 1, false, undefined],
])(
  'on a full disk, %s of %i bytes (ignored: %s) goes before the backup as: %s',
  async (file, size, isIgnored, why) => {
    const options = {
      enabled: true,
      include: ['*.xml'],
      exclude: ['tmp/'],
      maxSize: 100,
      inCi: true,
      secrets: [],
    }
    expect(whyNotWorthSaving(await Policy.from(options), file, { size, isIgnored })).toBe(why)
  },
)

test.each([
  ['Max open files            40                   40                   files', 1],
  [
    'Max processes             40                   40\nMax open files            256                  4096',
    9,
  ],
  ['Max open files            unlimited            unlimited            files', Infinity],
  ['', Infinity],
])('the limits %j allow %d worktrees at once', (limits, expected) => {
  expect(worktreesWithin(limits)).toBe(expected)
})

test.each([
  ['data', true],
  ['data/a/b', true],
  ['database', false],
  ['a/data', false],
])('%s lies in a mount at data: %s', (file, expected) => {
  expect(isAtOrBelow(file, ['data'])).toBe(expected)
})

test.each([
  [0o755, false, 0o700],
  [0o755, true, 0o711],
  [0o700, true, 0o700],
  [0o2775, false, 0o2770],
  [0o2775, true, 0o2771],
])('a new folder of mode %i (passable: %s) is closed', (mode, isPassable, expected) => {
  expect(closedMode(mode, { isPassable })).toBe(expected)
})

test.each([
  [Object.assign(new Error('EDQUOT: write'), { code: 'EDQUOT', syscall: 'write' }), true],
  [new GitError('fetch', 128, 'fatal: write error: No space left on device'), true],
  [new GitError('read-tree', 128, "error: unable to write file 'a: b'"), true],
  [new GitError('fetch', 128, 'remote: fatal: write error: No space left on device'), false],
  [Object.assign(new Error('EROFS: mkdir'), { code: 'EROFS', syscall: 'mkdir' }), false],
])('%s tells of a full disk: %s', (error, expected) => {
  expect(tellsOfFullDisk(messageOf(error))).toBe(expected)
})
