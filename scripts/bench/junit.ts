import fs from 'node:fs'
import os from 'node:os'
import { parseArgs } from 'node:util'
import { median, wholeNumber, withWorld } from '../../__tests__/support/index.js'
import { describeMachine, megabytes, seconds, table } from './markdown.js'

/* Comparing the JUnit files of two worktrees, through the command line's bundle. */

const TESTS = 200_000
const STACK = '    at Object.&lt;anonymous&gt; (src/cart.test.js:12:34)\n'.repeat(8)

function junit(fails: (n: number) => boolean): string {
  const cases = Array.from({ length: TESTS }, (_, n) => {
    const failure = fails(n)
      ? `<failure message="expected ${n}">Error: expected ${n}\n${STACK}</failure>`
      : ''
    return `<testcase classname="shop.cart.Suite${n % 500}" name="adds item ${n} to the cart" time="0.001">${failure}</testcase>\n`
  })
  return `<testsuites><testsuite name="shop">\n${cases.join('')}</testsuite></testsuites>\n`
}

const SCENARIOS: Record<string, Record<'main' | 'dev', (n: number) => boolean>> = {
  'One test in 100 fails on each side': { main: (n) => n % 100 === 0, dev: (n) => n % 100 === 1 },
  'Every test fails on both sides': { main: () => true, dev: () => true },
}

const { values } = parseArgs({ options: { runs: { type: 'string', default: '3' } } })

await withWorld({}, async (world) => {
  const clone = world.remote.clone()
  await world.cli(clone, ['create', 'main', 'dev', '--no-fetch'])
  const usageFile = world.box.path('usage')
  const preload = world.box.path('usage.cjs')
  fs.writeFileSync(
    preload,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage())))`,
  )
  const rows: (string | number)[][] = []
  for (const [title, sides] of Object.entries(SCENARIOS)) {
    let bytes = 0
    for (const [name, fails] of Object.entries(sides)) {
      const content = junit(fails)
      fs.writeFileSync(world.box.path(`${name}.xml`), content)
      bytes += content.length
    }
    const script = `ln -f '${world.box.path('')}'/$WORKTREE_NAME.xml junit.xml`
    const times: number[] = []
    const busy: number[] = []
    const peaks: number[] = []
    for (let run = wholeNumber('runs', values.runs, 1); run > 0; run--) {
      const started = performance.now()
      const args = ['run', '--script', script, '--junit', 'junit.xml', '--baseline', 'main', '--json']
      const { stdout } = await world.cli(clone, args, { env: { NODE_OPTIONS: `--require ${preload}` } })
      times.push((performance.now() - started) / 1000)
      const usage = JSON.parse(fs.readFileSync(usageFile, 'utf8')) as NodeJS.ResourceUsage
      peaks.push(usage.maxRSS * 1024)
      busy.push((usage.userCPUTime + usage.systemCPUTime) / 1e6)
      const { results } = JSON.parse(stdout) as { results: { tests: { passed: number; failed: number } }[] }
      if (results.length !== 2 || results.some(({ tests }) => tests.passed + tests.failed !== TESTS))
        throw new Error(`Not every test was counted: ${stdout}`)
    }
    const load = os.loadavg()[0]?.toFixed(1) ?? ''
    rows.push([
      title,
      megabytes(bytes),
      seconds(median(times)),
      seconds(median(busy)),
      megabytes(Math.max(...peaks)),
      load,
    ])
  }
  const headers = ['200,000 tests a side', 'XML', 'Time', 'Processor time', 'Peak memory', 'Load average']
  console.log(`${describeMachine()}\n\n${table(headers, rows)}`)
})
