import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import { buffer } from 'node:stream/consumers'
import yazl from 'yazl'
import {
  checkoutAction,
  cli,
  describeTree,
  exists,
  finish,
  localClone,
  onPosix,
  read,
  refusal,
  step,
  until,
  useWorld,
  w,
} from '../fixtures.js'
import { EnterpriseServer } from '../support/enterprise.js'

useWorld()

const runId = '7'
const plan = async (inputs) => (await step(w.job(), { command: 'matrix', ...inputs })).outputs.matrix
const legsOf = (matrix) => JSON.parse(matrix).include
const gather = (inputs = {}) => w.job({ runId, name: 'report' }).uses({ command: 'gather', ...inputs })
const verdicts = (result) => result.json('results').map(({ name, status }) => `${name} ${status}`)
const filesOf = (result) => Object.keys(describeTree(result.outputs.collected)).sort()

async function runLeg(inputs, jobOptions = {}, stepOptions = {}) {
  const job = w.job({ runId, leg: null, ...jobOptions })
  const ran = await job.uses({ gather: true, ...inputs }, stepOptions)
  return { ran, post: await finish(job) }
}

onPosix(
  'one table tells passed, failed, timed-out, early and missing legs apart, and a second attempt counts',
  async () => {
    w.remote.setRef(['early', 'lost', 'slow'])
    const matrix = await plan({ ref: '*' })
    const script = `echo "is=$WORKTREE_NAME" >>"$GITHUB_OUTPUT"; mkdir build; echo $GITHUB_RUN_ATTEMPT >build/out
    case $WORKTREE_NAME$GITHUB_RUN_ATTEMPT in dev1) echo broken; exit 3;; slow1) echo waiting; sleep 100;; esac`
    const inputs = { script, collect: 'build', 'script-timeout': '2s' }
    const [dev, early, , main, slow] = legsOf(matrix).map(({ pinned }) => pinned)
    await Promise.all([
      ...[dev, main, slow].map((ref) => runLeg({ ...inputs, ref })),
      runLeg({ ...inputs, ref: early, token: 'expired' }),
    ])
    const first = await gather({ matrix })
    expect(verdicts(first)).toEqual([
      'dev failed',
      'early failed',
      'lost missing',
      'main passed',
      'slow timed-out',
    ])
    expect(first.errors).toEqual([
      '2 of 5 failed: dev, early.',
      '1 of 5 timed out: slow.',
      '1 of 5 missing: lost.',
    ])
    expect(first.json('results')[0]).toMatchObject({
      exitCode: 3,
      commit: w.remote.tip('dev'),
      outputs: { is: 'dev' },
    })
    expect(first.summary).toMatch(
      /broken[^]*before any script[^]*No result came[^]*waiting\n\nIt was stopped/,
    )
    expect(filesOf(first)).toEqual(['dev/build/out', 'main/build/out', 'slow/build/out'])

    await runLeg({ ...inputs, ref: dev }, { attempt: 2 })
    const second = await gather()
    expect(verdicts(second)).toEqual(['dev passed', 'early failed', 'main passed', 'slow timed-out'])
    expect(read(second.outputs.collected, 'dev/build/out')).toBe('2\n')
  },
)

onPosix("with no script the job's status is the result, and files are taken at its end", async () => {
  const matrix = await plan({ ref: 'main dev' })
  await Promise.all(
    legsOf(matrix).map(async ({ pinned: ref }, index) => {
      const job = w.job({ runId, leg: { index, total: 2 } })
      await step(job, { ref, path: '.', gather: true, collect: '*.log' }, index ? {} : checkoutAction)
      await job.run('echo late >test.log; test ! -e dev.txt')
      await finish(job)
    }),
  )
  const report = await gather({ matrix })
  expect([verdicts(report), filesOf(report)]).toEqual([
    ['dev failed', 'main passed'],
    ['dev/test.log', 'main/test.log'],
  ])
})

test('a cleanup step takes nothing from a leg, and can be the step that sends it', async () => {
  const job = w.job({ runId })
  await step(job, { ref: 'dev', gather: true, collect: 'README.md' })
  expect(
    (await step(job, { command: 'cleanup', gather: true, collect: 'dev.txt' })).json('removed'),
  ).toHaveLength(1)
  await finish(job)
  const report = await gather()
  expect([
    report.code,
    filesOf(report)
      .map((file) => file.split('/')[1])
      .sort(),
  ]).toEqual([0, ['README.md', 'dev.txt']])
})

onPosix(
  'a shard reports each of its refs, also from a later run step, and a cancelled one its log',
  async () => {
    w.remote.setRef('third')
    const matrix = await plan({ ref: '*', shards: 2 })
    const [two, one] = legsOf(matrix).map(({ pinned }) => pinned)
    const job = w.job({ runId, leg: { index: 0, total: 2 } })
    await step(job, { ref: two })
    await step(job, { command: 'run', script: 'true', gather: true })
    await finish(job)
    const cancelled = w.job({ runId, leg: { index: 1, total: 2 } })
    const running = cancelled.start({ ref: one, script: 'echo half way; sleep 100', gather: true })
    await until(() => running.output().includes('half way\n'))
    running.child.kill('SIGINT')
    await running.done
    await finish(cancelled, { status: 'cancelled' })
    const report = await gather({ matrix })
    expect([verdicts(report), report.code]).toEqual([['dev passed', 'main passed', 'third cancelled'], 1])
    expect(report.summary).toContain('half way')
  },
)

onPosix(
  'no secret and no file from outside reaches the artifact, and odd names and modes arrive whole',
  async () => {
    const script = `mkdir -p build/sub; cd build; echo "$TOKEN" >token.txt; echo A=1 >.env; echo x >'std::a%20?.html'
    echo x >tool; chmod +x tool; ln -s tool inside; ln -s "$RUNNER_TEMP" outside; ln -s ../.git git; ln -s .. sub/up
    echo "::add-mask::drawn-at-run-time"; echo drawn-at-run-time >masked.txt
    echo "both=$API_KEY drawn-at-run-time" >>"$GITHUB_OUTPUT"; echo "url $DATABASE $API_KEY"; exit 1`
    const env = { TOKEN: w.forge.token, API_KEY: 'key-of-the-workflow', DATABASE: 'db.internal/hunter2' }
    const { ran } = await runLeg({ script, collect: './build/' }, {}, { env })
    const taken = ['main/build/inside', 'main/build/std::a%20?.html', 'main/build/tool']
    expect(ran.warnings).toEqual([
      expect.stringMatching(/\.env.*build\/git.*outside.*masked\.txt.*token\.txt/),
    ])
    const sent = [...w.artifacts.uploaded[0].files.values()].join()
    for (const secret of [...Object.values(env), 'drawn-at-run-time']) expect(sent).not.toContain(secret)
    const report = await gather()
    expect([filesOf(report), report.json('results')[0].outputs]).toEqual([taken, { both: '*** ***' }])
    expect(fs.statSync(`${report.outputs.collected}/main/build/tool`).mode & 0o100).toBe(0o100)
  },
)

onPosix("legs travel by GitHub Enterprise Server's protocol too", async () => {
  const server = await EnterpriseServer.start(w.box)
  const onServer = { runId, serverUrl: w.forge.ipUrl, env: server.env }
  server.add(runId, 'coverage')
  await runLeg({ ref: 'main dev', script: 'true', collect: 'README.md' }, onServer)
  const report = await step(w.job(onServer), { command: 'gather' })
  expect([verdicts(report), read(report.outputs.collected, 'dev/README.md')]).toEqual([
    ['dev passed', 'main passed'],
    'dev\n',
  ])
})

onPosix(
  'the report gives the command that restores a failed leg, only where content was uploaded',
  async () => {
    w.remote.setRef(['clean', 'listed', 'later'])
    const server = await EnterpriseServer.start(w.box)
    const onServer = { runId, serverUrl: w.forge.ipUrl, env: server.env }
    const [artifact, script] = [
      'full',
      'echo $WORKTREE_NAME $GITHUB_RUN_ATTEMPT >work.txt; [ $WORKTREE_NAME = main ]',
    ]
    await runLeg({ ref: 'main', artifact, script }, onServer)
    await runLeg({ ref: 'dev', artifact, script }, onServer)
    await runLeg({ ref: 'dev', artifact, script }, { ...onServer, attempt: 2 })
    await runLeg({ ref: 'clean', artifact, script: 'false' }, onServer)
    await runLeg({ ref: 'listed', script }, onServer)
    const twoSteps = w.job({ ...onServer, leg: null })
    await step(twoSteps, { ref: 'later', artifact: 'full-on-failure' })
    await twoSteps.uses({ command: 'run', script, gather: true })
    await twoSteps.finish()

    const { summary, stdout } = await w.job(onServer).uses({ command: 'gather' })
    const offers = [...summary.matchAll(/The leg with `(\w+)`:\s+```sh\n.* restore '?([^'\s]+)/g)]
    expect(offers.map(([, name]) => name)).toEqual(['dev', 'later'])
    expect(summary).toContain('Only a list of the changes was uploaded for `listed`.')
    const [[, , url]] = offers
    expect(stdout).toContain(url)
    const [clone, env] = [localClone(), { GH_TOKEN: server.token }]
    const from = url.replace(w.forge.ipUrl, server.url)
    await w.cli(clone, ['restore', from, '../rescued', '--github-server-url', server.url], { env })
    expect(read(clone, '../rescued/work.txt')).toBe('dev 2\n')
  },
)

onPosix("on github.com that command has the same URL as the leg's own summary", async () => {
  const { post } = await runLeg({ ref: 'dev', artifact: 'full-on-failure', script: 'touch work.txt; false' })
  const [command] = /restore \S+\/artifacts\/\d+\n/.exec(post.summary)
  expect((await gather()).summary).toContain(command)
})

function zipOf(files: Record<string, string>): Promise<Buffer> {
  const zip = new yazl.ZipFile()
  for (const [name, text] of Object.entries(files))
    zip.addBuffer(Buffer.from(text), name, { mode: name.endsWith('link') ? 0o120777 : 0o100644 })
  zip.end()
  return buffer(zip.outputStream)
}

test('a hostile or damaged leg fails alone, writes nothing outside its folder, and its text stays text', async () => {
  const text = '\n::error::x ##[error]y </details><img src=x> | ```\n# z'
  const record = (name, more = {}) =>
    JSON.stringify({
      version: 1,
      executables: ['../../x'],
      results: [
        {
          name,
          ref: text,
          commit: null,
          status: 'passed',
          exitCode: 0,
          seconds: 1,
          outputs: { [text]: text },
          reason: text,
        },
      ],
      ...more,
    })
  const climbing = await zipOf({ 'leg.json': record('climbs'), 'files/climbs/zz/zz/out': 'x' })
  const legs = {
    climbs: Buffer.from(climbing.toString('latin1').replaceAll('zz/zz', '../..'), 'latin1'),
    git: await zipOf({ 'leg.json': record('git'), 'files/git/a': 'x', 'files/git/.git/config': 'x' }),
    named: await zipOf({ 'leg.json': record('../up') }),
    newer: await zipOf({ 'leg.json': record('newer', { version: 3 }) }),
    sound: await zipOf({
      'leg.json': record('sound'),
      'files/sound/link': '/',
      'files/git/planted': 'x',
      other: 'x',
    }),
    torn: Buffer.from('PK'),
    vast: await zipOf({ 'leg.json': record('vast') + ' '.repeat(17 * 1024 ** 2) }),
  }
  for (const [position, [name, zip]] of Object.entries(legs).entries())
    w.artifacts.plant(runId, `worktree-leg-build.${name}.0000000${position}-1-00000000`, zip)
  w.artifacts.plant(runId, 'worktree-leg-of-lamb', Buffer.from('not ours'))
  const report = await gather()
  expect(report.errors).toEqual(['6 of 7 failed: climbs, git, named, newer, torn, vast.'])
  expect(report.summary).toMatch(/made by a newer worktree-action[^]*larger than 16 MiB/)
  expect([filesOf(report), read(report.outputs.collected, 'sound/link')]).toEqual([['sound/link'], '/'])
  expect(report.summary.replace(/^(````+)text\n[^]*?^\1$/gm, '')).not.toMatch(/<img|^# z/m)
})

test('nothing to gather, a matrix that is not ours, and files that would go nowhere are refused', async () => {
  const job = w.job()
  expect(await refusal(job, { command: 'gather' })).toContain("Give the legs 'gather: true'")
  expect(await refusal(job, { command: 'gather', matrix: '{"os":["linux"]}' })).toContain(
    'a matrix of your own',
  )
  expect(await refusal(job, { command: 'gather', matrix: '' })).toContain("this job 'needs' it")
  expect(await refusal(job, { collect: 'build' })).toContain('Add one of the two')
  w.artifacts.mode = 'absent'
  expect(await refusal(job, { gather: true })).toContain('no artifact service')
  expect(exists(`${job.workspace}.worktrees`)).toBe(false)
})

onPosix('a leg whose result cannot be sent, or whose files are gone, fails its job', async () => {
  const job = w.job({ runId })
  await step(job, { gather: true, collect: 'README.md' })
  await step(job, { command: 'remove' })
  expect((await job.finish()).at(-1).errors).toEqual([
    expect.stringContaining("removed before the job's end"),
  ])
  expect(verdicts(await gather())).toEqual(['main failed'])
  const full = w.job()
  await step(full, { gather: true })
  w.artifacts.mode = 'full'
  expect((await full.finish())[0].errors).toEqual([expect.stringContaining("not sent to 'gather'")])
})

onPosix('on the command line, legs travel as folders', async () => {
  const clone = localClone()
  const matrix = JSON.stringify((await cli(clone, 'matrix', 'main', 'dev')).matrix)
  const [dev, main] = legsOf(matrix).map(({ pinned }) => pinned)
  fs.writeFileSync(`${clone}/../plan.json`, matrix)
  const send = ['--collect', 'README.md', '--gather', '--out', '../results']
  await cli(clone, 'create', main, '--job', 'a')
  await cli(clone, 'cleanup', '--job', 'a', '--job-status', 'success', ...send)
  const early = await w.cli(clone, ['gather', '../results', '--matrix', '../plan.json'])
  expect([early.code, early.stdout]).toEqual([
    1,
    expect.stringMatching(/dev +\w{7} +missing\nmain +\w{7} +passed/),
  ])
  expect((await w.cli(clone, ['gather', '../results', '.'])).stderr).toContain('one argument too many')
  const test = ['create', dev, '--script', 'test -e ../fixed', ...send]
  expect((await w.cli(clone, test)).code).toBe(1)
  fs.writeFileSync(`${clone}.worktrees/fixed`, '')
  await cli(clone, ...test)
  const { results, collected } = await cli(
    clone,
    'gather',
    '../results',
    '--matrix',
    matrix,
    '--out',
    '../report',
  )
  expect([results.map(({ status }) => status), read(collected, 'dev/README.md')]).toEqual([
    ['passed', 'passed'],
    'dev\n',
  ])
  expect((await w.cli(clone, ['gather', '../results', '--out', '../report'])).stderr).toContain(
    'holds files already',
  )
})
