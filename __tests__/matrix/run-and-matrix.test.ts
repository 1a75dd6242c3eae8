import { describe, expect, test } from '@jest/globals'
import {
  exists,
  finish,
  onLinux,
  onPosix,
  read,
  refusal,
  step,
  succeeded,
  until,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

async function jobWithWorktrees(ref = 'main\ndev') {
  const job = w.job()
  return { job, paths: (await step(job, { ref })).paths }
}

describe('run', () => {
  onPosix('runs in every worktree at once, with its variables, and groups the output', async () => {
    const { job, paths } = await jobWithWorktrees()
    const script =
      'touch "../$WORKTREE_NAME.up"\nuntil [ -e ../main.up ] && [ -e ../dev.up ]; do sleep 0.05; done\necho "$WORKTREE_REF $WORKTREE_COMMIT $WORKTREE_PATH $PWD [${INPUT_TOKEN-}${ACTIONS_RUNTIME_TOKEN-}]"\necho err >&2'
    const ran = await step(job, { command: 'run', script })
    expect(ran.json('results')).toEqual(
      ['dev', 'main'].map((name) => ({
        name,
        ref: name,
        commit: w.remote.tip(name),
        status: 'passed',
        exitCode: 0,
        seconds: expect.any(Number),
        outputs: {},
      })),
    )
    expect(ran.stdout).toContain(`dev ${w.remote.tip('dev')} ${paths.dev} ${paths.dev} []\nerr\n`)
    expect(ran.groups.map((title) => title.split(' after')[0]).sort()).toEqual([
      'dev: passed',
      'main: passed',
    ])
    expect(ran.summary).toContain('Script passed in 2 of 2 worktrees')
  })

  onPosix('one failure fails the step, and the others still run', async () => {
    const { job } = await jobWithWorktrees()
    const ran = await job.uses({
      command: 'run',
      script: 'test ! -e dev.txt\necho reached',
      'max-parallel': '1',
    })
    expect([ran.code, ran.errors]).toEqual([1, ['The script failed in 1 worktree: dev.']])
    expect(ran.json('results').map(({ exitCode }) => exitCode)).toEqual([1, 0])
    expect([ran.stdout.match(/^reached$/gm).length, ran.summary]).toEqual([
      1,
      expect.stringContaining('failed with exit code 1'),
    ])
  })

  onPosix('fail-fast stops running scripts and skips the rest', async () => {
    const { job } = await jobWithWorktrees('a: main\nb: main\nc: main')
    const script =
      'if [ $WORKTREE_NAME = a ]; then until [ -e ../up ]; do sleep 0.05; done; exit 3; fi; touch ../up; sleep 100'
    const ran = await job.uses({ command: 'run', script, 'fail-fast': 'true', 'max-parallel': '2' })
    expect(ran.json('results').map(({ exitCode }) => exitCode)).toEqual([3, 143, null])
  })

  test("a script's output cannot give commands, except to mask a secret or to annotate", async () => {
    const { job } = await jobWithWorktrees()
    const script =
      'console.log("::add-path::x\\n##[set-output name=a]y\\n::endgroup::\\n::add-mask::hunter2\\n" + "z".repeat(200000))'
    const ran = await step(job, { command: 'run', shell: 'node', script, worktree: 'main' })
    expect([ran.errors, ran.masks.includes('hunter2'), ran.stdout.match(/z/g).length >= 200_000]).toEqual([
      [],
      true,
      true,
    ])
    const obeyed = ran.commands
      .map(({ name }) => name)
      .filter((name) => !/^(add-mask|stop-commands)$/.test(name))
    expect(obeyed).toEqual(['group', 'endgroup'])
    expect(await refusal(job, { command: 'run', shell: 'bsah', script })).toContain("Did you mean 'bash'?")
  })

  onLinux('cancellation reaches the children of the script, and post still cleans up', async () => {
    const { job, paths } = await jobWithWorktrees('main')
    const running = job.start({
      command: 'run',
      script: 'sleep 100 & echo $! > ../pid; echo edited > README.md; wait',
    })
    await until(() => read(paths.main, 'README.md') === 'edited\n')
    running.child.kill('SIGINT')
    expect((await running.done).errors).toEqual(['Cancelled by SIGINT.'])
    const stat = `/proc/${read(paths.main, '../pid').trim()}/stat`
    await until(() => !exists(stat) || read(stat).includes(') Z '))
    expect((await finish(job, { status: 'cancelled' })).summary).toContain('README.md')
  })
})

describe('matrix', () => {
  const releases = (count) => w.remote.setRef(Array.from({ length: count }, (_, n) => `release/1.${n}`))

  test('expands globs in version order, pinned, with no clone, and each leg is ready for create', async () => {
    releases(12)
    const job = w.job()
    const pinned = w.remote.tip('main')
    const { include } = (
      await step(job, { command: 'matrix', ref: 'release/*\n!release/1.[0-7]\ndev' })
    ).json('matrix')
    expect(include.map(({ source }) => source)).toEqual([
      'dev',
      'release/1.8',
      'release/1.9',
      'release/1.10',
      'release/1.11',
    ])
    expect(include[1]).toEqual({
      name: 'release--1.8',
      ref: `release--1.8: ${pinned}`,
      source: 'release/1.8',
      commit: pinned,
      pinned: `release/1.8@${pinned}`,
      planId: include[0].planId,
    })
    expect([exists(`${job.workspace}.worktrees`), w.forge.packs]).toEqual([false, []])
    w.remote.commit('release/1.8', { moved: 'x' })
    expect((await step(w.job(), { ref: include[1].ref })).json('worktrees')).toMatchObject([
      { name: 'release--1.8', commit: pinned },
    ])
  })

  test('past 256 legs it points to shards, which pack the refs evenly', async () => {
    releases(300)
    const job = w.job()
    expect(await refusal(job, { command: 'matrix', ref: 'release/*' })).toMatch(/300 refs.*256.*'shards'/)
    const { include } = (await step(job, { command: 'matrix', ref: 'release/*', shards: '128' })).json(
      'matrix',
    )
    expect([include.length, new Set(include.map(({ ref }) => ref.split('\n').length))]).toEqual([
      128,
      new Set([3, 2]),
    ])
    expect(new Set(include.flatMap(({ source }) => source.split(' '))).size).toBe(300)
    expect(Object.keys((await step(job, { ref: include[0].ref })).paths)).toEqual([
      'release--1.0',
      'release--1.1',
      'release--1.2',
    ])
  })

  test('the command line prints the JSON', async () => {
    expect(
      succeeded(await w.cli('.', ['matrix', '*', '--repository', w.remote.dir])).json().include,
    ).toHaveLength(2)
  })
})
