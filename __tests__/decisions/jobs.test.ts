import { describe, expect, test } from '@jest/globals'
import { isDiskDiscarded } from '../../src/job/ci.js'
import { ciFact } from '../../src/job/ci-systems.js'
import { isSameJob, jobIdIn } from '../../src/job/job-folder.js'
import { currentJob } from '../../src/job/job.js'
import { fateOf } from '../../src/worktree/cleanup-modes.js'
import { isPersonal } from '../../src/worktree/session.js'

const token = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.x`

describe('is this the same job?', () => {
  test.each([
    [token({ scp: 'Actions.Results:run:job' }), 'run:job'],
    [token({ scp: 'Actions.ExampleScope Actions.Results:run:job Actions.Runner:a:b' }), 'run:job'],
    [token({ scp: 'Actions.Results:run' }), undefined],
    [token({}), undefined],
    ['not a token', undefined],
    [undefined, undefined],
  ])('the id in %s is %s', (text, id) => expect(jobIdIn(text)).toBe(id))

  test.each([
    [{ id: 'a', started: 9 }, { id: 'a', madeAt: 1 }, true],
    [{ id: 'a', started: 1 }, { id: 'b', madeAt: 9 }, false],
    [{ id: 'a', container: 'x' }, { id: 'a', container: 'y', madeAt: 1 }, true],
    [{ id: 'a', container: 'x' }, { id: 'b', container: 'x', madeAt: 1 }, false],
    [{ container: 'x', started: 9 }, { id: 'a', container: 'x', madeAt: 1 }, true],
    [{ container: 'x', started: 1 }, { id: 'a', container: 'y', madeAt: 9 }, false],
    [{ id: 'a', started: 5 }, { madeAt: 5 }, true],
    [{ id: 'a', started: 5 }, { madeAt: 4 }, false],
    [{}, { id: 'a', madeAt: 1 }, true],
  ])('a step with %j and a folder with %j: %s', (now, folder, same) =>
    expect(isSameJob(now, folder)).toBe(same),
  )

  test.each([
    [{ BUILD_TAG: 'jenkins-app-7' }, true],
    [{ BUILD_TAG: 'v7', JENKINS_URL: 'http://ci.example' }, true],
    [{ BUILD_TAG: 'v7' }, false],
    [{ BUILD_TAG: 'v7', BUILDKITE_JOB_ID: '1' }, true],
    [{ CI: 'true' }, false],
    [{ GITHUB_RUN_ID: '1' }, false],
  ])('%j names a job: %s', (env, isJob) => expect(currentJob(env) !== undefined).toBe(isJob))
})

test.each([
  [{ RUNNER_ENVIRONMENT: 'github-hosted' }, true],
  [{ RUNNER_ENVIRONMENT: 'github-hosted', GITHUB_ACTIONS_IMAGE_GEN_ENABLED: 'true' }, false],
  [{ RUNNER_ENVIRONMENT: 'self-hosted' }, false],
  [{}, false],
])('with %j the disk is discarded: %s', (env, isDiscarded) => expect(isDiskDiscarded(env)).toBe(isDiscarded))

test.each([
  ['a laptop', 'git', true],
  ['a laptop', 'a laptop', true],
  ['a laptop', 'CI=true', true],
  ['a laptop', 'a job', false],
  ['CI=true', 'git', true],
  ['CI=true', 'a laptop', true],
  ['CI=true', 'CI=true', false],
  ['a job', 'git', false],
  ['a job', 'a laptop', true],
  ['a job', 'a job', false],
])("seen from %s, a worktree made by %s is a person's: %s", (now, maker, personal) => {
  const at = (place) => ({ job: place === 'a job' ? {} : undefined, inCi: place !== 'a laptop' })
  const session = { job: at(now).job, policy: { options: at(now) } }
  const owner = maker === 'git' ? undefined : { job: at(maker).job, policy: at(maker) }
  expect(isPersonal(session, { owner })).toBe(personal)
})

test.each([
  ['remove', 'failed', 'remove'],
  ['keep', 'succeeded', 'keep'],
  ['keep-on-failure', 'failed', 'keep'],
  ['keep-on-failure', 'succeeded', 'remove'],
  ['keep-on-failure', 'unknown', 'remove'],
  ['recycle', 'failed', 'recycle'],
  ['from-a-newer-release', 'succeeded', 'keep'],
])('cleanup: %s after a job whose outcome is %s: %s', (mode, outcome, does) =>
  expect(fateOf(mode, outcome).does).toBe(does),
)

test.each([
  [{ GITHUB_REPOSITORY: 'a/b', GITHUB_SHA: '1', GIT_URL: 'x' }, 'source', { repository: 'a/b', commit: '1' }],
  [
    { CI_PROJECT_URL: 'https://h/a', CI_COMMIT_SHA: '1' },
    'source',
    { repository: 'https://h/a.git', commit: '1' },
  ],
  [{ GIT_URL: 'https://me:word@h/a', GIT_COMMIT: '1' }, 'source', { repository: 'https://h/a', commit: '1' }],
  [{ GIT_COMMIT: '1' }, 'source', undefined],
  [{ CI_JOB_STATUS: 'failed' }, 'status', 'failure'],
  [{ TRAVIS_JOB_ID: '7' }, 'jobId', ['7']],
])('a CI system that sets %j gives the %s %j', (env, fact, value) => expect(ciFact(env, fact)).toEqual(value))
