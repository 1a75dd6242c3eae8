import { beforeEach, describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  backups,
  cli,
  commonDirOf,
  exists,
  expectCleanFsck,
  filesBelow,
  finish,
  git,
  homeOf,
  IDENTITY,
  isBackedUp,
  jobEntriesOf,
  largeFile,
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

beforeEach(() => {
  w.remote.commit('main', { f: 'f\n' })
  w.remote.tag('v1')
  for (const text of ['two', 'three']) w.remote.commit('main', { 'a/x': text })
})

/** A job on the shared store that has checked out its workspace. */
async function start(inputs = {}, runner = w.runner()) {
  const job = runner.job({ env: IDENTITY })
  await step(job, { store: w.store, path: '.', 'persist-credentials': 'true', ...inputs })
  return job
}

const lastAuthorization = () => w.forge.requests.at(-1).authorization

describe('the workspace is an ordinary clone', () => {
  onPosix('.git is a folder, with config and info/exclude where tools look for them', async () => {
    const job = await start()
    await sh(
      job,
      'test -d .git && test -f "$PWD/$(git rev-parse --git-dir)/config" && echo x >> .git/info/exclude',
    )
    expect(await sh(job, 'git rev-parse --git-common-dir --is-bare-repository')).toBe('.git\nfalse')
    expect(read(job.workspace, '.git/config')).not.toMatch(/worktreeconfig/i)
  })

  test.each(['1', '0'])(
    'a copy of it needs no store, and moves nothing of ours (depth %s)',
    async (depth) => {
      w.remote.commit('main', { large: largeFile() })
      await start({ 'fetch-depth': depth })
      const job = await start({ 'fetch-depth': depth })
      const copy = w.box.path('copy')
      fs.cpSync(job.workspace, copy, { recursive: true })
      git(copy, 'commit', '--allow-empty', '-m', 'In the copy')
      expect(git(job.workspace, 'rev-parse', 'HEAD')).toBe(w.remote.tip())
      write(copy, { x: 'x' })
      await cli(copy, 'backup', '.')
      expect([(await backups(copy)).length, (await backups(job.workspace)).length]).toEqual([1, 0])
      removeTree(w.store)
      expectCleanFsck(copy)
    },
  )

  onPosix('git log --all and git push --mirror show none of our refs, and no deleted branch', async () => {
    w.remote.commit('gone', {}, { message: 'Deleted since' })
    const earlier = await start({ ref: 'gone', 'fetch-depth': '0' })
    write(earlier.workspace, { x: 'x' })
    await finish(earlier)
    w.remote.deleteRef('gone')
    const mirror = w.forge.createRemote('acme/mirror', { empty: true })
    const job = await start({ 'fetch-depth': '0' })
    expect(await sh(job, 'git log --all --format=%s')).not.toMatch(/Deleted since|Backup/)
    await sh(job, `git push -q --mirror ${mirror.url}`)
    expect(mirror.git('for-each-ref', '--format=%(refname)')).toBe(
      'refs/remotes/origin/dev\nrefs/remotes/origin/main\nrefs/tags/v1',
    )
  })

  onPosix('git fetch --unshallow works in two jobs in a row', async () => {
    const runner = w.runner()
    for (const cleanup of ['keep', 'remove', 'remove']) {
      const job = await start({ cleanup }, runner)
      expect(await sh(job, 'git fetch -q --unshallow && git rev-list --count HEAD')).toBe('4')
      await finish(job)
    }
  })

  onPosix.each(['site', 'build/site', '../site'])(
    "a step's own worktree at %s is backed up and gone when the job ends",
    async (folder) => {
      const job = await start()
      await sh(job, `git worktree add -q ${folder} && echo published > ${folder}/index.html`)
      const store = homeOf(job.workspace)
      await finish(job)
      expect([fs.readdirSync(job.workspace), exists(job.workspace, folder), jobEntriesOf(store)]).toEqual([
        [],
        false,
        [],
      ])
      expect(isBackedUp(store, 'published\n')).toBe(true)
    },
  )
})

describe('credentials', () => {
  test('no GIT_CONFIG variable is exported, for the guard either', async () => {
    const job = await start({ guard: 'true' })
    expect(Object.keys(job.env).filter((name) => name.startsWith('GIT_CONFIG'))).toEqual([])
  })

  onPosix(
    "they are one file in RUNNER_TEMP, included under the host's and the container's paths",
    async () => {
      const job = await start({ cleanup: 'keep' })
      const [name, ...others] = fs
        .readdirSync(job.temp)
        .filter((entry) => /^git-credentials-[0-9a-f-]+\.config$/.test(entry))
      expect([others, fs.statSync(path.join(job.temp, name)).mode & 0o77]).toEqual([[], 0])
      expect(git(job.workspace, 'config', '--get-all', `http.${w.forge.url}/.extraheader`)).toBe(
        `AUTHORIZATION: basic ${w.forge.basicToken}`,
      )
      expect(git(job.workspace, 'config', '--get-regexp', '^includeif').split('\n')).toEqual([
        `includeif.gitdir:${job.workspace}/.git.path ${job.temp}/${name}`,
        `includeif.gitdir:${job.workspace}/.git/worktrees/*.path ${job.temp}/${name}`,
        `includeif.gitdir:/github/workspace/.git.path /github/runner_temp/${name}`,
        `includeif.gitdir:/github/workspace/.git/worktrees/*.path /github/runner_temp/${name}`,
      ])
      await job.startPost().done
      expect([exists(job.temp, name), read(job.workspace, '.git/config').includes('include')]).toEqual([
        false,
        false,
      ])
    },
  )

  onPosix('a step can empty the header, or put its own in its place', async () => {
    const job = await start()
    const key = `http.${w.forge.url}/.extraheader`
    await job.run(`git -c ${key}= ls-remote origin`)
    expect(lastAuthorization()).toEqual([])
    await job.run(`git -c ${key}= -c '${key}=Authorization: bearer mine' ls-remote origin`)
    expect(lastAuthorization()).toEqual(['bearer mine'])
    await job.run(
      `mv "$RUNNER_TEMP"/git-credentials-* ..; git config ${key} 'Authorization: bearer own'; git ls-remote origin`,
    )
    expect(lastAuthorization()).toEqual(['bearer own'])
  })

  onPosix('a worktree that a step adds can push', async () => {
    const job = await start()
    await sh(
      job,
      'git worktree add -q ../p && cd ../p && git commit -q --allow-empty -m Pushed && git push -q origin p',
    )
    expect(w.remote.git('log', '-1', '--format=%s', 'p')).toBe('Pushed')
  })

  onPosix('two steps that persist them in parallel both work', async () => {
    const job = w.job()
    const both = await Promise.all(
      [{ path: '.' }, { ref: 'dev' }].map((inputs) =>
        step(job, { ...inputs, 'persist-credentials': 'true' }),
      ),
    )
    for (const made of both)
      expect(await sh(job, 'git ls-remote origin v1', made.path)).toContain('refs/tags/v1')
    expect(commonDirOf(both[1].path)).toBe(path.join(job.workspace, '.git'))
    await finish(job)
  })

  onPosix("each step's worktrees keep that step's token", async () => {
    w.remote.public = true
    const job = w.job()
    const first = await step(job, { 'persist-credentials': 'true' })
    const second = await step(job, {
      ref: `again: ${w.remote.tip()}`,
      token: 'another-token',
      'persist-credentials': 'true',
    })
    for (const [made, token] of [
      [second, 'another-token'],
      [first, w.forge.token],
    ]) {
      await job.run('git ls-remote origin', made.path)
      expect(lastAuthorization()).toEqual([
        `basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`,
      ])
    }
  })
})

describe('two jobs on one store', () => {
  onPosix('both can be on the same branch, and make the same one', async () => {
    const jobs = [await start({ detach: 'false' }), await start({ detach: 'false' }), await start()]
    for (const job of jobs)
      expect(
        await sh(job, 'git checkout -q main && git checkout -qb bump && git branch --show-current'),
      ).toBe('bump')
  })

  onPosix('git checkout dev gets the branch as it is now', async () => {
    await sh(await start({ 'fetch-depth': '0' }), 'git checkout -q dev')
    w.remote.commit('dev', { 'dev.txt': 'new\n' })
    expect(await sh(await start({ 'fetch-depth': '0' }), 'git checkout -q dev && cat dev.txt')).toBe('new')
  })

  onPosix("one does not publish the other's tag", async () => {
    const [ended, running] = [await start({ 'fetch-depth': '0' }), await start({ 'fetch-depth': '0' })]
    await sh(ended, 'git tag v2')
    await sh(running, 'git tag v3')
    await finish(ended)
    await sh(await start({ 'fetch-depth': '0' }), 'git push -q --tags')
    expect(w.remote.git('tag')).toBe('v1')
  })

  onPosix('each pops its own stash', async () => {
    const jobs = [await start(), await start()]
    for (const [n, job] of jobs.entries()) await sh(job, `echo ${n} > f && git stash -q`)
    for (const [n, job] of jobs.entries()) expect(await sh(job, 'git stash pop -q && cat f')).toBe(String(n))
  })

  onPosix("one's new origin does not reach the other, and its token ends with it", async () => {
    const [a, b] = [await start(), await start()]
    await sh(a, 'git remote set-url origin http://user:s3cret-token@127.0.0.1:1/other')
    expect(await sh(b, 'git remote get-url origin')).toBe(w.remote.url)
    await finish(a)
    expect(filesBelow(w.store).filter((file) => read(file).includes('s3cret-token'))).toEqual([])
  })

  onPosix.each(['remove', 'keep', 'recycle'])(
    'config, remotes and hooks are not inherited after cleanup: %s',
    async (cleanup) => {
      const runner = w.runner()
      const first = await start({ cleanup }, runner)
      await sh(
        first,
        `git config user.name A; git config core.autocrlf true; git remote add fork ../fork
      printf '#!/bin/sh\nexit 1\n' > .git/hooks/pre-commit; chmod +x .git/hooks/pre-commit; rm f; git checkout -q f`,
      )
      await finish(first)
      const job = await start({}, runner)
      expect(
        await sh(
          job,
          'git commit -q --allow-empty -m Free; git remote; git config user.name || git config core.autocrlf || true',
        ),
      ).toBe('origin')
      expect(read(job.workspace, 'f')).toBe('f\n')
    },
  )

  onPosix("one's shallow fetch does not cut the other's history", async () => {
    const [a, b] = [await start({ 'fetch-depth': '0' }), await start({ 'fetch-depth': '0' })]
    expect(await sh(a, 'git fetch -q --depth=1 && git rev-list --count HEAD')).toBe('1')
    expect(await sh(b, 'git rev-list --count HEAD')).toBe('4')
  })
})
