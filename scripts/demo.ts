import path from 'node:path'
import { exists, succeeded, withWorld, write, type StepResult } from '../__tests__/support/index.js'

function heading(text: string): void {
  console.log(`\n=== ${text}\n`)
}

/** A step's log without the lines that only the runner reads. */
function printLog(step: StepResult): void {
  const lines = succeeded(step).log.split(/\r?\n/)
  console.log(
    lines
      .filter((line) => !/^::(?!warning|error|notice)/.test(line))
      .join('\n')
      .trim(),
  )
}

await withWorld({}, async (world) => {
  world.remote.commit('release/1.0', { 'README.md': 'Release 1.0\n' })
  const job = world.job()

  const ref = ['base: main', 'dev', 'release/*']
  heading(`The action, with ref: ${ref.join(', ')}`)
  const main = await job.uses({ ref })
  printLog(main)

  heading('A later step edits src/app.txt and adds notes.txt in "base"')
  const paths = main.json<{ base: string }>('paths')
  write(paths.base, { 'src/app.txt': 'one\n2\nthree\nfour\n', 'notes.txt': 'Worth keeping\n' })
  console.log(world.box.git(paths.base, 'status', '--short'))

  heading('The post step')
  const posts = await job.finish()
  posts.forEach(printLog)

  heading('The job summary')
  console.log(
    [main, ...posts]
      .map((step) => step.summary)
      .join('')
      .trim(),
  )

  heading('The next job on the runner restores the backup')
  const later = job.runner.job()
  const restored = await later.uses({ command: 'restore', from: 'latest' })
  printLog(restored)
  console.log(world.box.git(restored.outputs.path ?? '', 'status', '--short'))

  heading('What the first job left')
  for (const folder of Object.values(paths)) {
    console.log(`Worktree ${path.basename(folder)}: ${exists(folder) ? 'still there' : 'removed'}`)
  }
  for (const { name, files } of world.artifacts.uploaded) {
    console.log(`Artifact ${name}: ${[...files.keys()].join(', ')}`)
  }
  if (world.artifacts.uploaded.length === 0) throw new Error('The post step uploaded no artifact')
})
