import { describe, expect, test } from '@jest/globals'
import { findProgram } from '../../src/system/fs/paths.js'
import {
  exists,
  finish,
  isRunning,
  onLinux,
  onPosix,
  read,
  sh,
  step,
  testIf,
  until,
  useWorld,
  w,
} from '../fixtures.js'

/* A `script` is held to what a `run:` step does. */

useWorld()

const pidsIn = (file) => read(file).trim().split('\n').map(Number)

describe('standard streams', () => {
  onPosix('writing to /dev/stderr and /dev/stdout loses no line and no mask', async () => {
    const script = `
      echo first
      echo ::add-mask::hunter2
      echo second >/dev/stderr
      echo third hunter2 | tee /dev/stderr >/dev/null
      echo fourth >/dev/stdout
      exit 1`
    const ran = await w.job().uses({ script })
    expect(ran.masks).toContain('hunter2')
    for (const line of ['first', 'second', 'third ***', 'fourth'])
      expect([ran.stdout, ran.summary]).toEqual(Array(2).fill(expect.stringContaining(`${line}\n`)))
  })

  onLinux('they are two pipes, so half a line in one does not hide a command in the other', async () => {
    const script = `
      test -p /dev/stdout; test -p /dev/stderr
      printf 'working... ' >&2; sleep 0.1; echo ::add-mask::hunter2
      printf hun; sleep 0.1; echo done >&2; sleep 0.1; echo ter2`
    const ran = await step(w.job(), { script })
    expect(ran.masks).toContain('hunter2')
    expect(ran.stdout).toContain('\nworking... done\n***\n')
  })

  onPosix('late output is shown, and a server outlives the step and can still print', async () => {
    const job = w.job()
    const script = `
      (sleep 0.3; echo late; until [ -e go ]; do sleep 0.05; done; seq 100000; touch printed) &
      echo early`
    const ran = await step(job, { script })
    expect(ran.stdout).toContain('early\nlate\n')
    await sh(job, 'touch go', ran.path)
    await until(() => exists(ran.path, 'printed'))
  })
})

describe('stopping', () => {
  const ORPHANS = `
    sh -c 'sleep 100 & echo $!' >> ../pids
    sh -c 'trap "" TERM INT; setsid sleep 100 >/dev/null 2>&1 & echo $!' >> ../pids
    sh -c 'env -i sleep 100 & echo $!' >> ../pids
    touch ../ready
    sleep 100`

  onLinux(
    'a timeout stops orphans, daemons and those without our variables, and no other script',
    async () => {
      const job = w.job()
      const script = `
      if [ $WORKTREE_NAME = dev ]; then sleep 100 >/dev/null 2>&1 & echo $! > ../other; exit; fi
      ${ORPHANS}`
      const ran = await job.uses({ ref: 'main\ndev', script, 'script-timeout': '1s' })
      expect(ran.json('results').map(({ status }) => status)).toEqual(['timed-out', 'passed'])
      expect(pidsIn(`${ran.outputs.path}/../pids`).map(isRunning)).toEqual([false, false, false])
      expect(pidsIn(`${ran.outputs.path}/../other`).map(isRunning)).toEqual([true])
    },
  )

  onLinux('a cancel stops them too', async () => {
    const job = w.job()
    const { path } = await step(job)
    const running = job.start({ command: 'run', script: ORPHANS })
    await until(() => exists(path, '../ready'))
    running.child.kill('SIGINT')
    expect((await running.done).errors).toEqual(['Cancelled by SIGINT.'])
    expect(pidsIn(`${path}/../pids`).map(isRunning)).toEqual([false, false, false])
  })
})

describe('command files', () => {
  test('UTF-16, as Windows PowerShell appends it, is read in each of them', async () => {
    const script = `
      const append = (name, text) => require('fs').appendFileSync(process.env[name], '\\ufeff' + text + '\\r\\n', 'utf16le')
      append('GITHUB_OUTPUT', 'size=42')
      append('GITHUB_ENV', 'CITY=Zürich')
      append('GITHUB_PATH', 'tools')
      append('GITHUB_STEP_SUMMARY', '# Größe')`
    const ran = await step(w.job(), { script, shell: 'node' })
    expect(ran.json('results')[0]).toMatchObject({ status: 'passed', outputs: { size: '42' } })
    expect([ran.outputs.size, ran.exportedEnv.CITY, ran.addedPath]).toEqual(['42', 'Zürich', ['tools']])
    expect(ran.summary).toContain('# Größe\n')
  })

  onPosix("scripts neither tear nor overwrite each other's, nor change the step's state", async () => {
    const job = w.job()
    const script = `
      echo "$WORKTREE_NAME<<END" > "$GITHUB_ENV"
      touch ../$WORKTREE_NAME.up; until [ -e ../main.up ] && [ -e ../dev.up ]; do sleep 0.05; done
      printf '%s\\nEND' "$INPUT_FILE $STATE_DIR" >> "$GITHUB_ENV"
      echo "step=mine" > "$GITHUB_STATE"`
    const ran = await step(job, { ref: 'main\ndev', script }, { env: { INPUT_FILE: 'a', STATE_DIR: 'b' } })
    expect(ran.exportedEnv).toMatchObject({ main: 'a b', dev: 'a b' })
    await finish(job)
    expect(exists(ran.path)).toBe(false)
  })

  onPosix('a GITHUB_ENV that the runner would refuse fails that script alone', async () => {
    const script = 'echo a=1 >> "$GITHUB_OUTPUT"; [ $WORKTREE_NAME = main ] || echo word >> "$GITHUB_ENV"'
    const ran = await w.job().uses({ ref: 'main\ndev', script })
    expect(ran.json('results')).toMatchObject([
      { status: 'passed' },
      { status: 'failed', outputs: { a: '1' } },
    ])
    expect(ran.summary).toContain('line 1 of its GITHUB_ENV')
  })
})

testIf(findProgram('pwsh') !== undefined)(
  'PowerShell stops at an error, by name or as a command',
  async () => {
    const job = w.job()
    await step(job)
    const exitCodeOf = async (shell, script) =>
      (await job.uses({ command: 'run', shell, script })).json('results')[0].exitCode
    expect(await exitCodeOf('pwsh', 'node -e "process.exit(3)"')).toBe(3)
    expect(await exitCodeOf(`pwsh -command ". '{0}'"`, 'Get-Item nothing; echo on')).toBe(1)
    const ran = await step(job, { command: 'run', shell: 'pwsh', script: '"size=é" >> $env:GITHUB_OUTPUT' })
    expect(ran.outputs.size).toBe('é')
  },
)

describe('the report', () => {
  onPosix('an encoded secret and a long last line reach it masked and cut', async () => {
    const secret = 'p@ss "word"/1234'
    const script = `
      const { NPM_TOKEN: secret } = process.env
      const forms = [btoa(secret), btoa('me:' + secret + '\\n'), encodeURIComponent(secret), JSON.stringify(secret)]
      require('fs').writeFileSync(process.env.GITHUB_OUTPUT, 'auth=' + forms[0])
      console.log('x'.repeat(3_000_000), ...forms, secret.replace('word', '\\x1b[1mword\\x1b[0m'), 'the end')
      process.exitCode = 1`
    const leg = w.job({ runId: 7 })
    await leg.uses({ script, shell: 'node', gather: true }, { env: { NPM_TOKEN: secret } })
    await leg.finish()
    const report = await w.job({ runId: 7, name: 'report' }).uses({ command: 'gather' })
    expect(report.summary).toMatch(/x \*\*\* bWU6\*\*\*\S{4} \*\*\* "\*\*\*" \*\*\* the end\n/)
    expect(report.json('results')[0].outputs).toEqual({ auth: '***' })
  })

  onPosix('a file that holds a masked secret in base64 is not collected', async () => {
    const script =
      'echo ::add-mask::hunter2hunter2; mkdir build; printf hunter2hunter2 | base64 | tee build/a; touch build/b'
    const ran = await step(w.job(), { script, collect: 'build' })
    expect(['a', 'b'].map((name) => exists(ran.outputs.collected, 'main', 'build', name))).toEqual([
      false,
      true,
    ])
  })
})
