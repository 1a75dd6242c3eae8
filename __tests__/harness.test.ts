import { afterEach, beforeEach, describe, expect, test } from '@jest/globals'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  canSwitchUser,
  createWorld,
  describeTree,
  exists,
  Forge,
  hasLfs,
  hasSshd,
  NOBODY,
  parseCommands,
  projectRoot,
  read,
  startProxy,
  startSshd,
  succeeded,
  until,
  write,
  type World,
} from './support/index.js'

const onPosix = process.platform === 'win32' ? test.skip : test

let world: World
beforeEach(async () => void (world = await createWorld()))
afterEach(() => world.dispose())

const header = () => ['-c', `http.extraheader=Authorization: basic ${world.forge.basicToken}`]
const anonymousGit = (...args: string[]) => world.box.exec('git', args, { env: { GIT_TERMINAL_PROMPT: '0' } })
const git = (...args: string[]) => anonymousGit(...header(), ...args)
const statuses = () => world.forge.requests.map((request) => request.status)

/** An action whose main and post both run `source`. */
function action(source: string): { actionDir: string } {
  const actionDir = world.box.unique('action')
  write(actionDir, {
    'action.yml': `inputs:
  word: { default: hello }
  job-status: { default: '\${{ job.status }}' }
runs: { using: node24, main: index.mjs, post: index.mjs }`,
    'index.mjs': `import fs from 'node:fs'
      const { env } = process
      const append = (kind, text) => fs.appendFileSync(env['GITHUB_' + kind], text + '\\n')
      ${source}`,
  })
  return { actionDir }
}

describe('the sandbox', () => {
  test('gives the product no git config', async () => {
    expect((await anonymousGit('config', '--list')).stdout).toBe('')
  })

  // Windows has no executable bit, and no quote in a file's name.
  onPosix('describes a checked-out commit and the same files written by hand alike', () => {
    const files = { 'a b/"é"': 'text', tool: { executable: 'x' }, link: { symlink: 'tool' } }
    world.remote.commit('odd', files, { from: null })
    write(world.box.path('copy'), files)
    const tree = describeTree(world.remote.clone('clone', { branch: 'odd' }))
    expect(describeTree(world.box.path('copy'))).toEqual(tree)
    expect(Object.values(tree).map((entry) => entry.slice(0, 6))).toEqual(['100644', '120000', '100755'])
  })

  test('makes pull requests, force-pushes and shallow checkouts', () => {
    const { remote, box } = world
    const { head } = remote.pullRequest(7, { 'new.txt': 'x' })
    expect(remote.tip('refs/pull/7/merge^2')).toBe(head)
    remote.commit('dev', { 'README.md': null }, { from: 'main' })
    expect(remote.git('ls-tree', '--name-only', 'dev')).toBe('.gitignore\nsrc')
    const clone = remote.checkout('clone', { branch: 'dev' })
    expect(box.git(clone, 'rev-list', '--all')).toBe(remote.tip('dev'))
  })
})

describe('the forge', () => {
  test.each([false, true])('serves clone and push with the token (sha256: %s)', async (sha256) => {
    const remote = world.forge.createRemote('acme/lib', { sha256 })
    // Enough refs that git compresses its request.
    remote.setRef(Array.from({ length: 60 }, (_, n) => `b${n}`))
    succeeded(await git('clone', `${remote.url}.git`, 'clone'))
    expect(world.forge.packs.map((request) => request.headers)).toMatchObject([
      { 'git-protocol': 'version=2', 'content-encoding': 'gzip' },
    ])
    world.box.git('clone', 'commit', '--allow-empty', '-m', 'Pushed')
    succeeded(await git('-C', 'clone', 'push', remote.url, 'main'))
    expect(remote.git('log', '-1', '--format=%s')).toBe('Pushed')
    expect(remote.tip()).toHaveLength(sha256 ? 64 : 40)
  })

  test('serves filtered fetches of commits that are no tip', async () => {
    const old = world.remote.tip('dev')
    world.remote.commit('dev')
    world.box.git('.', 'init', 'clone')
    world.box.git('clone', 'remote', 'add', 'origin', world.remote.url)
    succeeded(await git('-C', 'clone', 'fetch', '--filter=blob:none', 'origin', old))
    expect(world.box.git('clone', 'rev-list', '--objects', '--missing=print', old)).toMatch(/^\?/m)
  })

  test('refuses no token, two tokens and unknown repositories, but not a public read', async () => {
    await anonymousGit('ls-remote', world.remote.url)
    await git(...header(), 'ls-remote', world.remote.url)
    await git('ls-remote', `${world.forge.url}/acme/missing`)
    world.remote.public = true
    await anonymousGit('ls-remote', world.remote.url)
    expect(statuses()).toEqual([401, 400, 404, 200, 200])
  })

  test('accepts the header that a checkout left behind', async () => {
    const clone = world.remote.checkout('clone', { authHeader: { file: world.box.path('credentials') } })
    expect((await anonymousGit('-C', clone, 'fetch')).code).toBe(0)
  })

  test('fails, stalls and then recovers on demand', async () => {
    world.forge.failNext(1, 503)
    world.forge.stallNext(1)
    await git('ls-remote', world.remote.url)
    await git('-c', 'http.lowSpeedLimit=1', '-c', 'http.lowSpeedTime=1', 'ls-remote', world.remote.url)
    await git('ls-remote', world.remote.url)
    expect(statuses()).toEqual([503, 0, 200, 200])
  })

  test('holds a pack while other requests pass', async () => {
    const release = world.forge.holdPacks()
    const clone = git('clone', world.remote.url, 'clone')
    await until(() => world.forge.held === 1)
    succeeded(await git('ls-remote', world.remote.url))
    expect(world.forge.packs).toEqual([])
    release()
    expect((await clone).code).toBe(0)
  })

  test('redirects to another server', async () => {
    const other = await Forge.start(world.box)
    other.createRemote('acme/app', { public: true }).tag('elsewhere')
    world.forge.redirectTo(other.url)
    expect((await anonymousGit('ls-remote', world.remote.url)).stdout).toContain('elsewhere')
  })

  test('is reachable through the proxy', async () => {
    const proxy = await startProxy(world.box, world.forge)
    succeeded(await git('-c', `http.proxy=${proxy.url}`, 'clone', world.remote.url, 'clone'))
    expect(proxy.requests).toHaveLength(world.forge.requests.length)
  })
  ;(hasLfs ? test : test.skip)('serves LFS objects (needs git-lfs)', async () => {
    const { remote, forge } = world
    remote.commit('main', { '.gitattributes': '*.bin filter=lfs\n', 'a.bin': remote.lfsPointer('large') })
    succeeded(await git('lfs', 'install', '--skip-repo'))
    succeeded(await git('clone', `${forge.ipUrl}/${remote.name}`, 'clone'))
    expect([read(world.box.path('clone/a.bin')), forge.lfsDownloads]).toEqual(['large', 1])
  })
  ;(hasSshd ? test : test.skip)('is served over SSH too (needs sshd)', async () => {
    const sshd = await startSshd(world.box, world.forge)
    const ssh = `ssh -F none -i '${sshd.keyFile}' -o BatchMode=yes -o 'UserKnownHostsFile=${sshd.knownHostsFile}'`
    succeeded(await anonymousGit('-c', `core.sshCommand=${ssh}`, 'clone', sshd.url(world.remote), 'clone'))
    expect(read(world.box.path('clone/README.md'))).toBe('main\n')
  })
})

describe('the artifact service', () => {
  const client = pathToFileURL(path.join(projectRoot, 'node_modules/@actions/artifact/lib/artifact.js'))
  const uploader = () =>
    action(`const { default: client } = await import('${client.href}')
      await client.uploadArtifact(env.INPUT_WORD, ['data'], '.')`)

  test('takes an upload of several blocks from the real client, once per name and run', async () => {
    const job = world.job()
    const data = randomBytes(9 << 20)
    write(job.workspace, { data })
    succeeded(await job.uses({ word: 'report' }, uploader()))
    expect(world.artifacts.uploaded[0]?.files.get('data')?.equals(data)).toBe(true)
    expect((await job.uses({ word: 'report' }, uploader())).stderr).toContain('(409)')
  })

  test.each([
    ['full', 'quota'],
    ['absent', 'ACTIONS_RUNTIME_TOKEN'],
  ] as const)('fails the client when %s', async (mode, message) => {
    world.artifacts.mode = mode
    const job = world.job()
    write(job.workspace, { data: 'x' })
    expect((await job.uses({}, uploader())).stderr).toContain(message)
  })
})

describe('the runner', () => {
  test('runs posts in reverse, each with its state and the status by then', async () => {
    const step = action(`append('STATE', 'word<<END\\n' + env.INPUT_WORD + '\\nEND')
      append('STEP_SUMMARY', [env.STATE_word, env.INPUT_WORD, env['INPUT_JOB-STATUS']].join())`)
    const job = world.job()
    await job.uses({}, step)
    await job.uses({ word: '' }, step)
    await job.run('false')
    const posts = await job.finish({ inputs: { word: 'other' } })
    expect(posts.map((post) => post.summary)).toEqual([',other,failure\n', 'hello,other,failure\n'])
    expect(fs.readdirSync(job.temp)).toEqual([])
  })

  test('rejects an input that the action does not declare', async () => {
    await expect(world.job().uses({ wrod: 'x' }, action(''))).rejects.toThrow('wrod')
  })

  test('carries variables and PATH over to later steps', async () => {
    const job = world.job()
    write(job.workspace, { 'bin/greet': { executable: '#!/bin/sh\necho "said=$WORD" >>"$GITHUB_OUTPUT"' } })
    await job.uses({}, action(`append('ENV', 'WORD=a=b'); append('PATH', process.cwd() + '/bin')`))
    expect((await job.run('greet')).outputs).toEqual({ said: 'a=b' })
  })

  test('keeps the state of a killed step for its post', async () => {
    const job = world.job()
    const step = action(`if (env.STATE_began) console.log('::warning::post')
      else { append('STATE', 'began=1\\ntorn<<END\\nx'); console.log('ready'); setInterval(() => {}, 1000) }`)
    const main = job.start({}, step)
    await until(() => main.output().includes('ready'))
    main.killGroup()
    expect((await main.done).code).toBeNull()
    expect((await job.finish())[0]?.warnings).toEqual(['post'])
  })

  test('leaves RUNNER_TEMP of an abandoned job until the next one starts', () => {
    const job = world.job()
    write(job.temp, { left: '' })
    job.abandon()
    expect(exists(job.temp, 'left')).toBe(true)
    job.runner.job()
    expect(exists(job.temp, 'left')).toBe(false)
  })
  ;(canSwitchUser ? test : test.skip)('runs a private action as another user (needs root)', async () => {
    const step =
      action(`for (const folder of ['.', '..', env.HOME, env.RUNNER_TEMP]) fs.mkdirSync(folder + '/x')
      append('OUTPUT', 'uid=' + process.getuid())`)
    fs.chmodSync(step.actionDir, 0o700)
    expect((await world.job().uses({}, { ...step, uid: NOBODY })).output('uid')).toBe('65534')
    fs.rmdirSync(path.join(world.box.homeOf(NOBODY), 'x'))
    expect((await world.runner({ uid: NOBODY }).job().uses({}, step)).output('uid')).toBe('65534')
  })

  test('finds workflow commands wherever the real one does', () => {
    const log = `  ::error file=a%2Cb::one%0Atwo
text ::error::not at the start
text ##[warning]anywhere\r::notice::after a carriage return
::unknown::text
::stop-commands::pause
::error::stopped
::pause::
::add-mask::secret`
    expect(parseCommands(log)).toMatchObject([
      { name: 'error', message: 'one\ntwo', properties: { file: 'a,b' } },
      { name: 'warning', message: 'anywhere' },
      { name: 'notice' },
      { name: 'stop-commands' },
      { name: 'add-mask', message: 'secret' },
    ])
  })
})
