import fs from 'node:fs'
import path from 'node:path'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { productNode, projectRoot, succeeded, withWorld } from '../../__tests__/support/index.js'

/* What a script's output costs: the time of a `run` step, and the most memory that the action's process held. */

const MEGABYTES = 200
const lines = (text: string): string => `yes '${text}' | head -c ${MEGABYTES}000000 || true`
const masks = (count: number): string =>
  `seq ${count} | sed 's/.*/::add-mask::secret-&-value\\nthe value is secret-&-value/'`

const SCRIPTS: Record<string, string> = {
  Nothing: 'true',
  [`${MEGABYTES} MB of lines`]: lines('Compiling module 1234 of the project, which takes a while'),
  [`${MEGABYTES} MB on standard error`]: `(${lines('warning: unused variable in module 1234')}) >&2`,
  [`${MEGABYTES} MB of lines with \`::\`, after a mask`]: `echo ::add-mask::hunter2; ${lines('note: in std::vector<int>::push_back, required from here')}`,
  [`${MEGABYTES} MB in one line`]: `head -c ${MEGABYTES}000000 /dev/zero | tr '\\0' x`,
  '2,000 masks': masks(2000),
  '20,000 masks': masks(20_000),
}

/** Loaded into the step, to say what it used. */
const SAYS_USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`

await withWorld({}, async (world) => {
  const job = world.job()
  succeeded(await job.uses())
  const summary = world.box.path('summary')
  console.log('| The script prints | Seconds | CPU seconds | Memory |\n| --- | ---: | ---: | ---: |')
  for (const [title, script] of Object.entries(SCRIPTS)) {
    fs.writeFileSync(summary, '')
    const env = {
      ...world.box.env,
      ...job.env,
      GITHUB_STEP_SUMMARY: summary,
      INPUT_COMMAND: 'run',
      INPUT_SCRIPT: script,
    }
    const started = performance.now()
    // Not `job.uses`, which would hold and parse the whole log.
    const step = spawn(productNode, ['--import', SAYS_USAGE, path.join(projectRoot, 'dist', 'index.js')], {
      env,
      cwd: job.workspace,
    })
    step.stdout.resume()
    const said = step.stderr.toArray()
    const [code] = (await once(step, 'close')) as [number]
    const seconds = (performance.now() - started) / 1000
    if (code !== 0) throw new Error(`The step for "${title}" exited with ${code}`)
    const used = JSON.parse((await said).join('')) as NodeJS.ResourceUsage
    const cpu = (used.userCPUTime + used.systemCPUTime) / 1e6
    const megabytes = (used.maxRSS * 1024) / 1e6
    console.log(`| ${title} | ${seconds.toFixed(1)} | ${cpu.toFixed(1)} | ${Math.round(megabytes)} MB |`)
  }
})
