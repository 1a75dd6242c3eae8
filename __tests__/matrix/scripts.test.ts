import { expect } from '@jest/globals'
import { onPosix, step, until, useWorld, w, write } from '../fixtures.js'

useWorld()

async function jobWithWorktrees(ref = 'main\ndev') {
  const job = w.job()
  return { job, paths: (await step(job, { ref })).paths }
}

onPosix('one script is shown as it runs, and one that ended meanwhile follows in its group', async () => {
  const { job, paths } = await jobWithWorktrees()
  const script = `
    echo "first of $WORKTREE_NAME"
    if [ $WORKTREE_NAME = dev ]; then until [ -e go ]; do sleep 0.05; done; fi
    echo "last of $WORKTREE_NAME"`
  const running = job.start({ command: 'run', script })
  await until(() => running.output().includes('first of dev'))
  expect(running.output()).not.toContain('last of dev')
  write(paths.dev, { go: '' })
  const { stdout } = await running.done
  expect(stdout).toContain('first of dev\nlast of dev\n')
  expect(stdout).toContain('first of main\nlast of main\n')
})

onPosix("each script keeps its own outputs, and they reach the step's too", async () => {
  const { job } = await jobWithWorktrees()
  const script = 'printf "size=$WORKTREE_NAME\\n$WORKTREE_NAME<<E\\na\\nb\\nE" >> "$GITHUB_OUTPUT"'
  const ran = await step(job, { command: 'run', script, 'max-parallel': 1 })
  expect(ran.json('results').map(({ outputs }) => outputs)).toEqual([
    { size: 'dev', dev: 'a\nb' },
    { size: 'main', main: 'a\nb' },
  ])
  expect(ran.outputs).toMatchObject({ size: 'main', dev: 'a\nb', main: 'a\nb' })
  expect(ran.summary).toContain('`size=dev`')
  const torn = await job.uses({ command: 'run', script: 'echo "a<<E" >> "$GITHUB_OUTPUT"', worktree: 'dev' })
  expect([torn.errors, torn.summary]).toEqual([
    ['The script failed in 1 worktree: dev.'],
    expect.stringContaining('has no closing line'),
  ])
})

onPosix('the summary has the end of a failed log, with secrets masked whenever they were named', async () => {
  const { job } = await jobWithWorktrees('dev')
  const script = `seq 1000; echo "early hunter2"; echo "##[add-mask]hunter2"; echo "::error file=$PWD/a.c::broken"; exit 3`
  const ran = await job.uses({ command: 'run', script })
  expect(ran.masks).toContain('hunter2')
  expect(ran.commands).toContainEqual({ name: 'error', properties: { file: 'a.c' }, message: 'dev: broken' })
  expect(ran.summary).toContain('1000\nearly ***\nerror: dev: broken (a.c)\n')
  expect(ran.summary).not.toContain('\n900\n')
})
