import { describe, expect, test } from '@jest/globals'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  asRoot,
  homeOf,
  exists,
  finish,
  git,
  isBackedUp,
  NOBODY,
  onPosix,
  read,
  registeredPaths,
  startProxy,
  step,
  succeeded,
  until,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

async function dirtyJob(inputs = {}, options = {}) {
  const job = w.job(options)
  const made = await step(job, inputs)
  write(made.path, { 'src/app.txt': 'one\n2\nthree\nfour\n' })
  return { job, folder: made.path, repository: homeOf(made.path) }
}

describe('cleanup', () => {
  test('backs up, reports, uploads and removes', async () => {
    const { job, folder, repository } = await dirtyJob({ ref: 'main\ndev' })
    write(folder, { 'README.md': null, 'debug.log': 'x', '.env': 'A=1', 'logo.bin': Buffer.from([0, 1, 2]) })
    const { summary } = await finish(job)
    expect(registeredPaths(repository)).toEqual([])
    expect(fs.readdirSync(path.dirname(folder))).toEqual(['.stores'])
    expect(summary).toContain('## Backed up the changes in 1 of 2 worktrees')
    expect(summary).toContain('| Modified | `src/app.txt` | 2 | 1 |')
    expect(summary).toContain('| Deleted | `README.md` |  | 1 |')
    expect(summary).toContain('`.env`: named like a credential file')

    const [artifact] = w.artifacts.uploaded
    const { version, backups } = JSON.parse(artifact.text('summary.json'))
    expect(version).toBe(1)
    expect(backups[0].files).toMatchObject([
      { path: 'README.md' },
      { path: 'logo.bin', size: 3, added: null },
      { path: 'src/app.txt', added: 2, removed: 1 },
    ])
    expect(summary).toContain(`worktree-action restore ${backups[0].id}`)
    expect([...artifact.files.keys()].sort()).toEqual([
      `main-${backups[0].id}/worktree.bkl`,
      'summary.json',
      'summary.md',
    ])
    expect(artifact.text(`main-${backups[0].id}/worktree.bkl`)).toMatch(
      /^([0-9a-f]{40} [0-9a-f]{40} worktree-action <[^>]+> \d+ [+-]\d{4}\t[^\n]+\n){3}$/,
    )
    expect([...artifact.files.values()].join()).not.toContain('four')
  })

  test('nothing backed up means no artifact, and what was left out is still named', async () => {
    const job = w.job()
    write((await step(job)).path, { 'build/out.o': 'x' })
    expect((await finish(job, { status: 'failure' })).summary).toMatch(
      /nothing backed up[^]*`build\/`: ignored/,
    )
    expect(w.artifacts.uploaded).toEqual([])
  })

  test.each([
    ['keep', 'success', true],
    ['keep-on-failure', 'success', false],
    ['keep-on-failure', 'failure', true],
    ['keep-on-failure', 'cancelled', true],
    ['remove', 'failure', false],
    ['remove', 'cancelled', false],
  ])('cleanup: %s after %s keeps the folder: %s', async (cleanup, status, kept) => {
    const { job, folder, repository } = await dirtyJob({ cleanup })
    await finish(job, { status })
    expect(exists(folder)).toBe(kept)
    expect(isBackedUp(repository, 'one\n2\nthree\nfour\n')).toBe(true)
  })

  test('a worktree locked by git or by lock is backed up and left, detached so that actions/checkout is safe', async () => {
    const job = w.job()
    w.remote.checkout(job.workspace)
    const one = await step(job, { ref: 'dev', detach: 'false' })
    const two = await step(job, { ref: 'two: dev', lock: 'true' })
    git(one.path, 'worktree', 'lock', one.path)
    await step(job, { command: 'lock', worktree: 'two', reason: 'debugging' })
    write(one.path, { 'x.txt': 'kept\n' })
    await finish(job)
    expect(registeredPaths(job.workspace)).toEqual([one.path, two.path])
    expect(git(one.path, 'branch', '--show-current')).toBe('')
    expect(isBackedUp(job.workspace, 'kept\n')).toBe(true)
  })

  test('a kept worktree stays locked, and the same workflow can use it again', async () => {
    const runner = w.runner()
    for (const reason of ['first', 'second']) {
      const job = runner.job()
      const made = await step(job, { cleanup: 'keep', lock: 'true', reason })
      await finish(job)
      expect(read(adminDirOf(made.path), 'locked')).toBe(`${reason}\n`)
    }
  })

  test('post cleans up what main made, whatever inputs it is given', async () => {
    const { job, folder } = await dirtyJob({ ref: 'dev', 'artifact-name': 'mine' })
    await finish(job, {
      inputs: {
        ref: 'main',
        cleanup: 'keep',
        artifact: 'none',
        backup: 'false',
        command: 'nonsense',
        store: w.store,
      },
    })
    expect(exists(folder)).toBe(false)
    expect(w.artifacts.uploaded.map(({ name }) => name)).toEqual(['mine'])
  })

  test("one worktree's trouble does not stop the rest, and does not lose it", async () => {
    const job = w.job()
    // A job's own repository would be mended.
    w.remote.clone(job.workspace)
    const { paths } = await step(job, { ref: 'main\ndev' })
    write(paths.main, { 'work.txt': 'w' })
    write(adminDirOf(paths.main), { HEAD: `${'1'.repeat(40)}\n` })
    const [post] = await job.finish()
    expect(post.code).toBe(0)
    expect(post.warnings).toEqual([expect.stringContaining('failed, so it was left as it is')])
    expect([exists(paths.main, 'work.txt'), exists(paths.dev)]).toEqual([true, false])
    expect(post.summary).toContain('1 worktree not cleaned up')
  })

  test('a worktree whose .git file or index the job destroyed is still backed up and removed', async () => {
    const { job, folder, repository } = await dirtyJob()
    write(adminDirOf(folder), { index: 'garbage that is no index at all, and long enough to be read' })
    write(folder, { '.git': null })
    await finish(job)
    expect([exists(folder), isBackedUp(repository, 'one\n2\nthree\nfour\n')]).toEqual([false, true])
  })

  onPosix('post cleans up after a main step that was cancelled during its fetch', async () => {
    const job = w.job()
    const first = await step(job)
    w.forge.holdPacks()
    const running = job.start({ ref: 'dev' })
    await until(() => w.forge.held > 0)
    running.child.kill('SIGINT')
    expect((await running.done).errors).toEqual(['Cancelled by SIGINT.'])
    await finish(job, { status: 'cancelled' })
    expect(exists(first.path)).toBe(false)
  })

  test('backup: false removes without a backup', async () => {
    const { job, folder, repository } = await dirtyJob({ backup: 'false' })
    await finish(job)
    expect([exists(folder), isBackedUp(repository, 'one\n2\nthree\nfour\n')]).toEqual([false, false])
  })
})

describe('awkward files', () => {
  asRoot('a read-only folder is removed by a user other than root', async () => {
    const job = w.runner({ uid: NOBODY }).job()
    const made = await step(job)
    succeeded(
      await job.run('mkdir -p cache/mod && echo x > cache/mod/f && chmod 555 cache/mod cache', made.path),
    )
    await finish(job)
    expect(fs.readdirSync(path.dirname(made.path))).toEqual(['.stores'])
  })

  asRoot.each([0o644, 0o600])(
    "root's files (mode %d) are moved aside, with a warning that names the leftover",
    async (mode) => {
      const job = w.runner({ uid: NOBODY }).job()
      const made = await step(job)
      write(made.path, { 'out/by-root.txt': 'root\n' })
      fs.chmodSync(path.join(made.path, 'out/by-root.txt'), mode)
      const [post] = await job.finish()
      const leftover = /now in (\S+):/.exec(post.warnings[0])[1]
      expect([post.code, exists(made.path), read(leftover, 'out/by-root.txt')]).toEqual([0, false, 'root\n'])
    },
  )

  asRoot("a kept worktree with root's files is moved aside and made afresh", async () => {
    const runner = w.runner({ uid: NOBODY })
    const first = runner.job()
    const made = await step(first, { cleanup: 'keep' })
    await finish(first)
    write(made.path, { 'out/by-root.txt': 'root\n' })
    expect((await step(runner.job())).warnings).toEqual([expect.stringContaining('leftover')])
    expect(git(made.path, 'status', '--porcelain')).toBe('')
  })

  onPosix('the target of a symlink to a folder outside is untouched', async () => {
    const outside = w.box.folder('outside')
    write(outside, { 'app.txt': 'outside\n' })
    const { job, folder, repository } = await dirtyJob()
    write(folder, { src: null })
    write(folder, { src: { symlink: outside }, link: { symlink: outside } })
    await finish(job)
    expect([exists(folder), read(outside, 'app.txt'), isBackedUp(repository, 'outside\n')]).toEqual([
      false,
      'outside\n',
      false,
    ])
  })

  onPosix('a worktree that was swapped for a symlink is not followed', async () => {
    const { job, folder } = await dirtyJob()
    fs.renameSync(folder, w.box.path('moved'))
    fs.symlinkSync(w.box.path('moved'), folder)
    await finish(job)
    expect(read(w.box.path('moved'), 'README.md')).toBe('main\n')
  })
})

describe('artifacts', () => {
  test('two matrix legs with two steps each upload four distinct artifacts', async () => {
    const leg = async () => {
      const job = w.job({ runId: 77 })
      for (const ref of ['main', 'dev']) write((await step(job, { ref })).path, { 'x.txt': ref })
      await finish(job)
    }
    await Promise.all([leg(), leg()])
    expect(new Set(w.artifacts.uploaded.map(({ name }) => name)).size).toBe(4)
  })

  test('a given name that is taken gets a suffix, and retention-days is passed on', async () => {
    for (let leg = 0; leg < 2; leg++)
      await finish((await dirtyJob({ 'artifact-name': 'edits', 'retention-days': '3' }, { runId: 78 })).job)
    expect(w.artifacts.uploaded.map(({ name }) => name)).toEqual(['edits', expect.stringMatching(/^edits-/)])
    expect(Math.round((Date.parse(w.artifacts.uploaded[0].expiresAt) - Date.now()) / 86_400_000)).toBe(3)
  })

  test.each(['absent', 'full', 'silent', 'ghes'])(
    'with the service %s, the job stays green and the files are named',
    async (mode) => {
      if (mode !== 'ghes') w.artifacts.mode = mode
      const { job, folder } = await dirtyJob(
        { 'upload-timeout': '1s' },
        mode === 'ghes' ? { serverUrl: w.forge.ipUrl } : {},
      )
      const [post] = await job.finish()
      expect([post.code, post.errors, exists(folder)]).toEqual([0, [], false])
      const left = /Its files are in (.+)$/.exec(post.warnings.at(-1))[1]
      expect(JSON.parse(read(left, 'summary.json')).backups).toHaveLength(1)
      expect(post.summary).toContain('could not be uploaded')
    },
  )

  test('artifact: none uploads nothing, and a hosted runner is told that its backups die', async () => {
    const job = w.runner({ hosted: true }).job()
    write((await step(job, { artifact: 'none' })).path, { x: 'x' })
    expect((await finish(job)).summary).toMatch(/thrown away after the job[^]*artifact: full/)
    expect(w.artifacts.uploaded).toEqual([])
  })

  test('backup uploads at once and deletes nothing, and the same state is not saved twice', async () => {
    const { job, folder, repository } = await dirtyJob({ store: w.store })
    const saved = await step(job, { command: 'backup' })
    expect(saved.outputs['artifact-url']).toBe(
      `${w.forge.url}/acme/app/actions/runs/${job.runId}/artifacts/${saved.outputs['artifact-id']}`,
    )
    expect([exists(folder, 'src/app.txt'), w.artifacts.uploaded.length]).toEqual([true, 1])
    expect((await finish(job)).summary).toContain(saved.json('backups')[0].id)
    expect(git(repository, 'reflog', 'refs/worktree-action/backups').split('\n')).toHaveLength(2)
  })

  test('a summary of 3,000 files in each of three worktrees stays under the limit', async () => {
    const job = w.job()
    const { paths } = await step(job, { ref: 'a: main\nb: main\nc: main' })
    const long = '&'.repeat(150)
    for (const folder of Object.values(paths))
      write(
        folder,
        Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`gen/${n % 12}/${long}${n}`, `${n}\n`])),
      )
    const { summary } = await finish(job)
    expect(Buffer.byteLength(summary)).toBeLessThan(1024 * 1024)
    expect(summary).toContain('3,000 files (3,000 lines added)')
    expect(JSON.parse(w.artifacts.uploaded[0].text('summary.json')).backups[2].files).toHaveLength(3000)
  })
})

onPosix('subjects, file names and lock reasons stay text in logs and summaries', async () => {
  const hostile = '::error::x ##[error]x <img src=x> | `a` [b](c)'
  w.remote.commit('dev', {}, { message: hostile })
  const job = w.job()
  const made = await step(job, { ref: 'dev', lock: 'true', reason: `${hostile}\n::error::y` })
  write(made.path, { [hostile]: 'x\n', [`line\n::error::z`]: 'x\n', [`${hostile}.log`]: '' })
  git(made.path, 'commit', '--allow-empty', '-m', hostile)
  const listed = await step(job, { command: 'list' })
  await step(job, { command: 'lock' })
  const post = await finish(job)
  expect(listed.json('worktrees').at(-1).reason).toBe(`${hostile}\n::error::y`)
  expect([made, listed, post].flatMap(({ errors }) => errors)).toEqual([])
  expect(listed.stdout).toContain('<img src=x>')
  expect(post.summary).not.toMatch(/<img|::error|##\[|\[b\]/)
  expect(post.summary).toContain('&#60;img src&#61;x&#62; &#124;')
  const columns = (line) => line.split('|').length
  expect(
    new Set(
      post.summary
        .split('\n')
        .filter((line) => line.startsWith('| Added'))
        .map(columns),
    ),
  ).toEqual(new Set([6]))
})

test("the artifact is uploaded through the runner's proxy", async () => {
  const proxy = await startProxy(w.box, { port: Number(new URL(w.artifacts.url).port) })
  const env = {
    http_proxy: proxy.url,
    no_proxy: 'forge.localhost',
    ACTIONS_RESULTS_URL: 'http://results.invalid/',
  }
  const job = w.job()
  write((await step(job, {}, { env })).path, { 'work.txt': 'work' })
  await finish(job)
  expect(w.artifacts.uploaded.at(-1)?.text('summary.json')).toContain('work.txt')
  expect(proxy.requests).toContain('results.invalid:80')
})
