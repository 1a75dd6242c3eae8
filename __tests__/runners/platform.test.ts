import { expect, test } from '@jest/globals'
import {
  commonDirOf,
  finish,
  git,
  homeOf,
  onLinux,
  onPosix,
  read,
  step,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

test.each([401, 404])("one %d from the job's own server is tried again", async (status) => {
  w.forge.failNext(1, status)
  expect((await step(w.job(), { ref: 'dev' })).outputs.commit).toBe(w.remote.tip('dev'))
})

onPosix('no git is given a git folder that Windows cannot look into', async () => {
  const trace = w.box.path('trace')
  await step(w.job({ env: { GIT_TRACE2_EVENT: trace, GIT_TRACE2_ENV_VARS: 'GIT_DIR' } }), { ref: 'dev' })
  const gitDirs = [...read(trace).matchAll(/"param":"GIT_DIR","value":"(.*?)"/g)].map(([, folder]) => folder)
  expect([gitDirs.length > 0, gitDirs.filter((folder) => folder.startsWith('/dev/'))]).toEqual([true, []])
})

onLinux(
  'where git says that case is ignored, the branch that was asked for gets the name, with a warning',
  async () => {
    write(w.box.home, { '.gitconfig': '[core]\n\tignorecase = true\n' })
    w.remote.commit('Dev', { other: 'x' })
    for (const branch of ['dev', 'Dev']) {
      w.forge.reset()
      const made = await step(w.job(), { store: w.store, ref: branch, 'fetch-depth': '0' })
      expect(made.warnings).toEqual([expect.stringMatching(/origin\/[dD]ev was left out/)])
      expect(
        git(
          made.path,
          'for-each-ref',
          '--ignore-case',
          '--format=%(refname:short) %(objectname)',
          'refs/remotes/origin/dev',
        ),
      ).toBe(`origin/${branch} ${w.remote.tip(branch)}`)
    }
    expect(w.forge.packs).toEqual([])
  },
)

test("extensions.worktreeConfig is on only while a worktree needs it, unless it is the user's", async () => {
  const isOn = (folder) => /worktreeConfig = true/.test(read(commonDirOf(folder), 'config'))
  const plain = await step(w.job(), { store: w.store })
  expect([isOn(plain.path), isOn(homeOf(plain.path))]).toEqual([false, false])
  for (const [bare, theirs] of [
    [false, false],
    [true, false],
    [false, true],
  ]) {
    const clone = w.remote.clone(undefined, { bare })
    if (theirs) git(clone, 'config', 'extensions.worktreeConfig', 'true')
    const job = w.job()
    for (const ref of ['main', 'dev'])
      await step(job, { 'repository-path': clone, ref, 'sparse-checkout': 'src' })
    await job.startPost().done
    expect(isOn(clone)).toBe(true)
    await finish(job)
    expect([isOn(clone), git(clone, 'rev-parse', '--is-bare-repository')]).toEqual([theirs, String(bare)])
  }
})

onLinux('an input as long as Linux lets a runner pass works', async () => {
  const ref = `main\n${'# a comment of fifty characters, to fill the input\n'.repeat(2560)}`
  expect(ref.length).toBeGreaterThan(130_000)
  expect((await step(w.job(), { ref })).outputs.commit).toBe(w.remote.tip())
})
