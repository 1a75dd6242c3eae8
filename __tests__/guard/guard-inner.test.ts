import { expect } from '@jest/globals'
import path from 'node:path'
import {
  backups,
  cli,
  exists,
  finish,
  git,
  homeOf,
  isBackedUp,
  localClone,
  onPosix,
  read,
  sh,
  step,
  succeeded,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

for (const folder of ['inner', 'build/inner']) {
  onPosix(`what the guard saved in a clone at ${folder} outlives the worktree around it`, async () => {
    const job = w.job()
    const made = await step(job, { guard: 'true' })
    const home = homeOf(made.path)
    const script = `git clone -q ${w.remote.dir} ${folder}; cd ${folder}; echo edit > README.md; git reset -q --hard`
    await sh(job, script, made.path)
    await finish(job)
    expect([exists(made.path), isBackedUp(home, 'edit\n')]).toEqual([false, true])
    expect(w.artifacts.uploaded[0].text('summary.json')).toContain(`${folder}/README.md`)
  })
}

onPosix('such a backup is restored with its repository', async () => {
  const clone = localClone()
  const made = await cli(clone, 'create', 'dev')
  const inner = path.join(made.path, 'inner')
  git(made.path, 'clone', w.remote.dir, 'inner')
  write(inner, { 'README.md': 'edit\n' })
  succeeded(await w.cli(inner, ['git', 'reset', '--hard']))
  await cli(clone, 'remove', '--force', made.path)
  const { id } = (await backups(clone)).find(({ reason }) => reason === 'git reset')
  const restored = await cli(clone, 'restore', id)
  expect(read(restored.path, 'inner', 'README.md')).toBe('edit\n')
  expect(git(path.join(restored.path, 'inner'), 'status', '--porcelain')).toContain('M README.md')
})
