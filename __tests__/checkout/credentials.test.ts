import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import {
  checkoutAction,
  homeOf,
  filesBelow,
  finish,
  Forge,
  git,
  hasSshd,
  onPosix,
  projectRoot,
  read,
  refusal,
  startProxy,
  startSshd,
  step,
  succeeded,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const PUSH =
  'git -c user.name=A -c user.email=a@example.com commit -q --allow-empty -m Pushed && git push -q origin HEAD:refs/heads/pushed && git fetch -q origin dev'
const noPrompt = { env: { GIT_TERMINAL_PROMPT: '0' } }

describe('persist-credentials', () => {
  onPosix(
    "lets later steps push from this job's worktrees, and nobody else, until the job ends",
    async () => {
      const job = w.job()
      const made = await step(job, { store: w.store, 'persist-credentials': 'true' })
      const without = await step(job, { store: w.store, ref: 'dev' })
      const other = w.job()
      const theirs = await step(other, { store: w.store })
      succeeded(await job.run(PUSH, made.path))
      expect(w.remote.git('log', '-1', '--format=%s', 'pushed')).toBe('Pushed')
      succeeded(await job.run('git ls-remote origin', without.path, noPrompt))
      expect((await other.run('git ls-remote origin', theirs.path, noPrompt)).code).toBe(128)
      for (let post = 0; post < 2; post++) await job.startPost().done
      expect(filesBelow(job.temp).filter((file) => read(file).includes(w.forge.basicToken))).toEqual([])
    },
  )

  onPosix("ends with a killed job too, and works beside actions/checkout's own header", async () => {
    const runner = w.runner()
    const killed = runner.job()
    w.remote.checkout(killed.workspace, { authHeader: 'config' })
    const made = await step(killed, { 'persist-credentials': 'true', cleanup: 'keep' })
    succeeded(await killed.run(PUSH, made.path))
    git(killed.workspace, 'config', '--remove-section', `http.${w.forge.url}/`)
    killed.abandon()
    expect((await runner.job().run('git ls-remote origin', made.path, noPrompt)).code).toBe(128)
  })
})

onPosix('the token is in no argv, log, config, store or artifact, plain or in base64', async () => {
  const library = w.forge.createRemote('acme/lib')
  w.remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\npath = lib\nurl = ../lib\n',
    lib: { gitlink: library.tip() },
  })
  const trace = w.box.path('trace')
  const job = w.job({ env: { GIT_TRACE: trace, RUNNER_DEBUG: '1' } })
  const made = await step(job, {
    store: w.store,
    submodules: 'true',
    'persist-credentials': 'true',
    artifact: 'full',
    guard: 'true',
    cleanup: 'keep',
  })
  const store = homeOf(made.path)
  write(made.path, { 'a.txt': w.forge.token, 'lib/b.txt': w.forge.basicToken, 'ok.txt': 'ok' })
  const pushed = succeeded(await job.run(`${PUSH} && git -C lib fetch -q && git clean -fq a.txt`, made.path))
  const post = await finish(job)
  const withoutMasks = (log) => log.replace(/^::add-mask::.*$/gm, '')
  const places = {
    argv: read(trace),
    logs: [made, pushed, post].map(({ log }) => withoutMasks(log)).join(),
    runnerFiles: JSON.stringify([made.state, made.outputs, made.exportedEnv, post.summary]),
    files: [...filesBelow(w.store), ...filesBelow(w.box.home)]
      .map((file) => fs.readFileSync(file, 'latin1'))
      .join(),
    objects: git(store, 'cat-file', '--batch-all-objects', '--batch'),
    artifact: [...w.artifacts.uploaded[0].files.values()].join(),
  }
  expect(places.argv).toContain('git-remote-http')
  const forms = [
    w.forge.token,
    w.forge.basicToken,
    Buffer.from(w.forge.token).toString('base64').slice(0, 40),
  ]
  expect(Object.keys(places).filter((place) => forms.some((form) => places[place].includes(form)))).toEqual(
    [],
  )
  expect(made.masks).toContain(w.forge.basicToken.replace(/=+$/, ''))
})

onPosix.each(['actions/checkout', 'persist-credentials'])(
  'the command line in a later step fetches with the credentials of %s',
  async (from) => {
    const job = w.job()
    if (from === 'actions/checkout')
      w.remote.checkout(job.workspace, { authHeader: { file: `${job.temp}/credentials` } })
    else
      await step(
        job,
        { path: '.', 'persist-credentials': 'true' },
        { env: { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'a.b', GIT_CONFIG_VALUE_0: 'c' } },
      )
    expect(
      succeeded(await job.run(`"${process.execPath}" "${projectRoot}/bin/worktree-action.js" create dev`))
        .stdout,
    ).toContain('Created dev')
  },
)

describe('the token goes only to its own server', () => {
  const authorized = (forge) => forge.requests.filter((request) => request.authorization.length > 0)

  test('not to another server named in repository, nor to one that a redirect names', async () => {
    const elsewhere = await Forge.start(w.box)
    const mirror = elsewhere.createRemote('acme/app', { public: true })
    mirror.commit('dev', { 'dev.txt': 'mirror\n' })
    expect(read((await step(w.job(), { repository: mirror.url, ref: 'dev' })).path, 'dev.txt')).toBe(
      'mirror\n',
    )
    w.forge.redirectTo(elsewhere.url)
    const job = w.job()
    const made = await step(job, { ref: 'dev', 'persist-credentials': 'true' })
    expect(read(made.path, 'dev.txt')).toBe('mirror\n')
    succeeded(await job.run('git ls-remote origin', made.path))
    expect(authorized(elsewhere)).toEqual([])
  })

  test('a URL with a password in it is refused without being shown', async () => {
    const result = await w.job().uses({ repository: w.remote.url.replace('//', '//me:hunter2@') })
    expect([result.errors, result.log.includes('hunter2')]).toEqual([
      [expect.stringContaining("use 'token'")],
      false,
    ])
  })

  test('the command line sends GITHUB_TOKEN to its GitHub server alone', async () => {
    const args = ['matrix', 'main', '--repository', w.remote.url]
    expect((await w.cli('.', args, { env: { GITHUB_TOKEN: w.forge.token, CI: 'true' } })).code).toBe(1)
    expect(authorized(w.forge)).toEqual([])
    succeeded(
      await w.cli('.', [...args, '--github-server-url', w.forge.url], {
        env: { GITHUB_TOKEN: w.forge.token },
      }),
    )
  })
})

onPosix('later steps follow a redirect that began after the checkout', async () => {
  const job = w.job()
  await step(job, {}, checkoutAction)
  const renamed = await Forge.start(w.box)
  renamed.createRemote('acme/app', { public: true })
  Object.assign(renamed, { token: w.forge.token })
  w.forge.redirectTo(renamed.url)
  succeeded(await job.run('git ls-remote origin'))
})

onPosix("the machine's own headers go with the token, but for another token or another server", async () => {
  write(w.box.home, {
    '.gitconfig': [
      '[http]\nextraHeader = X-Gateway: all\nextraHeader = Authorization: basic stale',
      `[http "http://*.localhost:${w.forge.port}"]\nextraHeader = X-Scoped: ours`,
      '[http "https://elsewhere.example"]\nextraHeader = X-Other: theirs\n',
    ].join('\n'),
  })
  const job = w.job()
  await step(job, {}, checkoutAction)
  succeeded(await job.run('git ls-remote origin'))
  const sent = w.forge.requests.map(({ headers }) => [
    headers['x-gateway'],
    headers['x-scoped'],
    headers['x-other'],
  ])
  expect(sent).toEqual(sent.map(() => ['all', 'ours', undefined]))
})

test("the runner's proxy is used", async () => {
  const proxy = await startProxy(w.box, w.forge)
  await step(w.job({ env: { http_proxy: proxy.url } }), { ref: 'dev' })
  expect(proxy.requests).toHaveLength(w.forge.requests.length)
})

describe('SSH', () => {
  testIf(hasSshd)('fetches with the key, persists it on request, and leaves no copy', async () => {
    const sshd = await startSshd(w.box, w.forge)
    const job = w.job()
    const inputs = {
      repository: sshd.url(w.remote),
      'ssh-key': sshd.privateKey.replaceAll('\n', '\r\n'),
      'ssh-known-hosts': sshd.knownHosts,
    }
    const keyCopies = () => filesBelow(job.temp).filter((file) => read(file).includes('PRIVATE KEY'))
    expect(read((await step(job, { ...inputs, ref: 'dev' })).path, 'dev.txt')).toBe('dev\n')
    expect(keyCopies()).toEqual([])
    succeeded(
      await job.run(PUSH, (await step(job, { ...inputs, ref: 'main', 'persist-credentials': 'true' })).path),
    )
    await job.startPost().done
    expect([keyCopies(), w.forge.requests]).toEqual([[], []])
  })

  testIf(hasSshd)('an unknown host is refused unless ssh-strict is off', async () => {
    const sshd = await startSshd(w.box, w.forge)
    const inputs = { repository: sshd.url(w.remote), 'ssh-key': sshd.privateKey, ref: 'dev' }
    expect(await refusal(w.job(), inputs)).toContain("Add it to 'ssh-known-hosts'")
    expect((await step(w.job(), { ...inputs, 'ssh-strict': 'false' })).outputs.commit).toBe(
      w.remote.tip('dev'),
    )
  })

  testIf(hasSshd)('with a key, owner/name is reached as ssh-user, also from an HTTPS clone', async () => {
    const sshd = await startSshd(w.box, w.forge)
    write(w.box.home, {
      '.gitconfig': `[url "${sshd.url(w.remote)}"]\ninsteadOf = deploy@forge.localhost:acme/app.git\n`,
    })
    const job = w.job()
    w.remote.checkout(job.workspace)
    const made = await step(job, {
      ref: 'dev',
      'ssh-key': sshd.privateKey,
      'ssh-known-hosts': sshd.knownHosts,
      'ssh-user': 'deploy',
    })
    expect([made.outputs.commit, w.forge.requests]).toEqual([w.remote.tip('dev'), []])
  })
})
