import { describe, expect, test } from '@jest/globals'
import {
  checkoutAction,
  cli,
  exists,
  finish,
  isBackedUp,
  localClone,
  refusal,
  step,
  succeeded,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

const junit = (tests: Record<string, string | true>) =>
  `<testsuite name="s">${Object.entries(tests)
    .map(
      ([name, how]) =>
        `<testcase name="${name}">${how === true ? '' : `<failure>${how}</failure>`}</testcase>`,
    )
    .join('')}</testsuite>`

/** Each branch has a file that says what its script does. */
function branches(sides: Record<string, { n?: string; tests?: string; exit?: number }>) {
  for (const [branch, { n, tests, exit = 0 }] of Object.entries(sides)) {
    const lines = [n && `echo 'n=${n}' >>"$GITHUB_OUTPUT"`, tests && 'cp tests.txt junit.xml', `exit ${exit}`]
    w.remote.commit(branch, { 'side.sh': lines.filter(Boolean).join('\n'), 'tests.txt': tests ?? '' })
  }
}
const BOTH = { ref: 'main dev', script: 'bash side.sh', shell: 'bash' }
const statuses = (result) => result.json('results').map(({ status }) => status)

describe('in one step', () => {
  test('a change that mends a broken baseline is green, also with fail-fast', async () => {
    branches({ main: { exit: 3 }, dev: { tests: junit({ a: true }) } })
    const inputs = { ...BOTH, baseline: 'main', junit: '*.xml', 'fail-fast': true, 'max-parallel': 1 }
    const result = await step(w.job(), inputs)
    expect(statuses(result)).toEqual(['failed', 'passed'])
    expect(result.summary).toMatch(
      /^## ✅ `dev` passes against `main`[^]*⚠️ failed with exit code 3 \(baseline\)/,
    )
  })

  test("a baseline's failure counts where nothing is compared with it", async () => {
    branches({ main: { exit: 3 } })
    expect(await refusal(w.job(), { ...BOTH, ref: 'main', baseline: 'main' })).toContain(
      'failed in 1 worktree',
    )
  })

  test('a limit fails a row whose baseline has no value, and says whose it is', async () => {
    branches({ main: { exit: 3 }, dev: { n: '5' } })
    expect(await refusal(w.job(), { ...BOTH, baseline: 'main', limits: 'n: +1' })).toBe(
      "dev: The limit on 'n' cannot be checked: the baseline's script set no such output.",
    )
  })

  test('without a baseline any failing test fails its row, and so does having no file', async () => {
    branches({ main: {}, dev: { tests: junit({ a: true, b: 'no' }) } })
    const { errors, json } = await w.job().uses({ ...BOTH, junit: '*.xml' })
    expect(errors).toEqual([
      "dev: 1 test fails: 's › b'.",
      "main: No file matches '*.xml', so no test is known to have run.",
    ])
    expect(json('results').map(({ status, reason }) => `${status} ${reason}`)).toEqual([
      expect.stringMatching(/^failed No file/),
      expect.stringMatching(/^failed 1 test fails/),
    ])
  })

  test.each([
    [{ baseline: 'mian' }, "Did you mean 'main'?"],
    [{ baseline: 'main', limits: 'n: 10%' }, 'which way is bad'],
    [{ limits: 'n: +10%' }, "Add 'baseline'"],
    [{ baseline: 'main', script: '' }, "Add 'script'"],
    [{ junit: '*.xml', script: '' }, 'read after a script'],
    [{ baseline: 'main', gather: true }, "Give it to the 'gather' command"],
  ])('%j is refused before anything is made', async (inputs, message) => {
    const job = w.job()
    expect(await refusal(job, { ...BOTH, ...inputs })).toContain(message)
    expect(exists(`${job.workspace}.worktrees`, 'main')).toBe(false)
  })

  test("a test's text stays text, and its secrets are masked", async () => {
    const name = '&lt;img src=x&gt; | `a` @team'
    const message = '```\n::error::injected\ns3cret-value and hidden-by-script'
    branches({ dev: { tests: junit({ [name]: message }) } })
    const script = 'echo "::add-mask::hidden-by-script"; bash side.sh'
    const env = { API_TOKEN: 's3cret-value' }
    const { summary, errors, log } = await w
      .job()
      .uses({ ...BOTH, ref: 'dev', script, junit: '*.xml' }, { env })
    expect(errors).toHaveLength(1)
    expect(summary).toContain('````text\n```\n::error::injected\n*** and ***\n````')
    expect(summary.replace(/`` .*? ``/g, '')).not.toMatch(/<img|@team/)
    expect(summary).not.toMatch(/s3cret|hidden-by-script/)
    expect(log).not.toContain('s3cret')
  })

  test('JUnit files are not backed up, and other files that the glob matches are', async () => {
    const tests = junit({ a: true })
    const script = 'echo "$TESTS" >"a [1].xml"; echo "<project/>" >pom.xml'
    const job = w.job()
    const inputs = { store: w.store, script, shell: 'bash', junit: '*.xml' }
    const made = await job.uses(inputs, { env: { TESTS: tests } })
    expect(made.errors).toEqual([expect.stringContaining("'pom.xml' cannot be read: it is no JUnit file")])
    await finish(job)
    const { path } = await step(w.job(), { store: w.store })
    expect([isBackedUp(path, `${tests}\n`), isBackedUp(path, '<project/>\n')]).toEqual([false, true])
  })

  test("a warm build does not pass on an earlier job's results", async () => {
    w.remote.commit('main', { '.gitignore': 'build/\n', 'tests.txt': junit({ a: true }) })
    const runner = w.runner()
    const inputs = { store: w.store, cleanup: 'recycle', clean: false, shell: 'bash', junit: 'build/*.xml' }
    const first = runner.job()
    await step(first, { ...inputs, script: 'mkdir build; touch build/app; cp tests.txt build/junit.xml' })
    await finish(first)
    const second = await runner.job().uses({ ...inputs, script: 'test -e build/app' })
    expect(second.errors).toEqual([expect.stringContaining("No file matches 'build/*.xml'")])
  })

  test('on the command line, with an ancestor as the baseline and in a later run', async () => {
    branches({ dev: { n: '100', tests: junit({ a: true }) } })
    branches({ dev: { n: '111', tests: junit({ a: 'two is not three' }) } })
    const clone = localClone()
    const script = ['--script', 'bash side.sh', '--shell', 'bash']
    const made = await cli(clone, 'create', 'old: dev^', 'dev', ...script, '--baseline', 'dev^')
    expect(made.results[1].changes).toEqual({ n: { baseline: 100, value: 111, change: 11, percent: 11 } })
    const limits = ['--limits', 'n: +20', '--limits', 'n: +10%']
    const ran = await w.cli(clone, ['run', ...script, '--baseline', 'old', ...limits, '--junit', '*.xml'])
    expect(ran.code).toBe(1)
    expect(ran.stdout).toMatch(
      /dev .* failed .* 0 passed, 1 failed \(1 new\) +n=111 \(\+11, \+11%\)[^]*two is not three/,
    )
    expect(ran.stderr).toContain("dev: 'n' rose from 100 to 111 (+11%), past the limit of +10%.")
  })
})

describe('in a matrix', () => {
  const runId = 7
  const plan = async () =>
    (await step(w.job({ runId }), { command: 'matrix', ref: 'main dev' })).output('matrix')
  const gather = (inputs) => w.job({ runId, name: 'report' }).uses({ command: 'gather', ...inputs })

  test("a row is compared with the baseline's row that has the same other values", async () => {
    const matrix = await plan()
    const sizes = { 'main 20': 100, 'main 24': 200, 'dev 20': 150, 'dev 24': 150 }
    const cells = JSON.parse(matrix).include.flatMap((leg) => [20, 24].map((node) => ({ leg, node })))
    for (const [index, cell] of cells.entries()) {
      const job = w.job({ runId, leg: { index, total: 4 }, matrix: cell })
      const script = `echo n=${sizes[`${cell.leg.name} ${cell.node}`]} >>"$GITHUB_OUTPUT"`
      await step(job, { ref: cell.leg.pinned, script, shell: 'bash', gather: true })
      await finish(job)
    }
    const report = await gather({ matrix, baseline: 'main', limits: 'n: +10%' })
    const rows = report.json('results').filter(({ ref }) => ref === 'dev')
    expect(rows.map(({ matrix, status, changes }) => [matrix.node, status, changes.n.change])).toEqual([
      [20, 'failed', 50],
      [24, 'passed', -50],
    ])
    expect(report.summary).toContain('## ❌ 1 of 2 fails against `main`')
  })

  test("the checkout action's leg reads its files at the job's end, and a lost baseline is red", async () => {
    branches({ main: { tests: junit({ a: 'old' }) }, dev: { tests: junit({ a: 'old', b: true }) } })
    const matrix = await plan()
    const send = async (index, name) => {
      const leg = JSON.parse(matrix).include.find((each) => each.name === name)
      const job = w.job({ runId, leg: { index, total: 2 }, matrix: leg })
      await step(job, { ref: leg.pinned, junit: 'junit.xml', gather: true }, checkoutAction)
      succeeded(await job.run('cp tests.txt junit.xml'))
      expect((await finish(job)).summary).not.toContain('junit.xml')
    }
    await send(0, 'dev')
    expect((await gather({ matrix, baseline: 'main' })).errors).toContain('1 of 2 missing: main.')
    await send(1, 'main')
    const report = succeeded(await gather({ matrix, baseline: 'main' }))
    expect(report.json('results')[0].tests).toMatchObject({ passed: 1, stillFailing: 1, newlyFailing: 0 })
    expect(statuses(await gather({ matrix }))).toEqual(['failed', 'failed'])
  })

  test("a leg's files are read before a cleanup step removes its worktree", async () => {
    branches({ dev: { tests: junit({ a: 'no' }) } })
    const job = w.job({ runId })
    const { path } = await step(job, { ref: 'dev', junit: 'junit.xml', gather: true })
    succeeded(await job.run('cp tests.txt junit.xml', path))
    expect((await step(job, { command: 'cleanup' })).json('backups')).toEqual([])
    await finish(job)
    expect((await gather({})).errors).toEqual(["dev: 1 test fails: 's › a'."])
  })

  test('on the command line a leg leaves its failing tests to gather', async () => {
    branches({ main: { tests: junit({ a: 'old', b: true }) }, dev: { tests: junit({ a: 'old', b: 'new' }) } })
    const clone = localClone()
    const flags = [
      '--script',
      'bash side.sh',
      '--shell',
      'bash',
      '--junit',
      '*.xml',
      '--gather',
      '--out',
      '../legs',
    ]
    await cli(clone, 'create', 'main', 'dev', ...flags)
    const report = await w.cli(clone, ['gather', '../legs', '--baseline', 'main'])
    expect([report.code, report.stderr]).toEqual([1, "error: dev: 1 test newly fails: 's › b'.\n"])
  })

  test("a baseline's failed leg is excused, unless GitHub is asked and says that its job failed", async () => {
    branches({ main: { exit: 1 }, dev: {} })
    for (const [index, ref] of ['main', 'dev'].entries()) {
      const job = w.job({ runId, name: 'build', leg: { index, total: 2 } })
      await job.uses({ ...BOTH, ref, gather: true })
      await job.finish()
    }
    expect(statuses(succeeded(await gather({ baseline: 'main' })))).toEqual(['passed', 'failed'])
    const red = await gather({ baseline: 'main', needs: '{"build": {"result": "failure"}}' })
    expect(red.errors).toEqual([expect.stringContaining("Job 'build' failed. The baseline's leg did")])
    expect(red.summary).toContain('## Matrix: failed')
  })
})

test('the row of a worktree in which collect finds nothing says so', async () => {
  w.remote.commit('dev', { 'site/index.html': '' })
  const { summary, json } = await step(w.job(), { ref: 'main dev', script: 'exit 0', collect: 'site' })
  expect(json('results').map(({ unmatched }) => unmatched)).toEqual([['site'], undefined])
  expect(summary).toMatch(/`main` .* passed, but no file matches `site` .*\n.*`dev` .* passed \|/)
})
