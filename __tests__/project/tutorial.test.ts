import { expect } from '@jest/globals'
import {
  backupLog,
  git,
  localClone,
  onPosix,
  projectRoot,
  read,
  succeeded,
  useWorld,
  w,
} from '../fixtures.js'
import { runWorkflow, workflowNamed } from '../matrix/workflow.js'
import { EnterpriseServer } from '../support/enterprise.js'

useWorld()

const PAGE = 'docs/tutorial.md'

onPosix("the tutorial's first workflow runs its script on both branches", async () => {
  w.remote.commit('try-worktrees', { '.github/workflows/try-worktrees.yml': '' })
  const [{ steps, posts }] = (await runWorkflow(workflowNamed(PAGE, 'Try worktrees'))).try
  const [base, head] = succeeded(steps[0]).json('results')
  expect([base.name, head.name, head.outputs.files - base.outputs.files]).toEqual(['base', 'head', 1])
  expect(posts[0].summary).toContain('nothing backed up')
})

onPosix("the tutorial's failed job comes back from the URL of its run", async () => {
  w.remote.commit('try-worktrees', { '.github/workflows/try-worktrees.yml': '' })
  const server = await EnterpriseServer.start(w.box)
  const inputs = workflowNamed(PAGE, 'Try a backup').jobs.try.steps[0].with
  const job = w.job({ runId: 7, serverUrl: w.forge.ipUrl, env: server.env })
  expect((await job.uses(inputs)).errors).toEqual(['The script failed in 1 worktree: head.'])
  await job.finish()

  const clone = localClone()
  const run = `${server.url}/acme/app/actions/runs/7`
  const env = { GH_TOKEN: server.token }
  succeeded(await w.cli(clone, ['restore', run, '../rescued', '--github-server-url', server.url], { env }))
  expect(read(projectRoot, PAGE)).toContain(
    `${git(clone, '-C', '../rescued', 'status', '--short')}\n$ cat ../rescued/rescue-me.txt\n${read(clone, '../rescued/rescue-me.txt')}`,
  )
  succeeded(await w.cli(clone, ['remove', '--force', '../rescued']))
})

onPosix("the README's workflows pass in a repository that has no release branch", async () => {
  w.remote.commit('main', { Makefile: 'test:\n\t@true\n' })
  const { test } = await runWorkflow(workflowNamed('README.md', 'All branches'))
  const { report } = await runWorkflow(workflowNamed('README.md', 'A job for each branch'))
  for (const [{ steps }] of [test, report])
    expect([steps[0].warnings, succeeded(steps[0]).json('results')]).toMatchObject([
      [],
      [{ ref: 'main', status: 'passed' }],
    ])
})

onPosix("the README's command lines work in a clone", async () => {
  const clone = localClone()
  const [, block] = /in any clone:\n\n```sh\n([^]*?)```/.exec(read(projectRoot, 'README.md'))
  for (const line of block.trim().split('\n')) {
    const [program, ...words] = line
      .replace(/ +#.*/, '')
      .match(/'[^']*'|\S+/g)
      .map((word) => word.replaceAll("'", ''))
    if (program === 'git') expect(await backupLog(clone, ...words.slice(1))).toContain('+hello')
    else succeeded(await w.cli(clone, words))
  }
  expect(git(clone, 'worktree', 'list').split('\n')).toHaveLength(1)
})
