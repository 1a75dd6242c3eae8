import { expect, test } from '@jest/globals'
import fc from 'fast-check'
import fs from 'node:fs'
import path from 'node:path'
import {
  adminDirOf,
  homeOf,
  describeTree,
  exists,
  filesBelow,
  finish,
  git,
  isBackedUp,
  onLinux,
  onPosix,
  read,
  refusal,
  step,
  testIf,
  useWorld,
  w,
  write,
} from '../fixtures.js'

useWorld()

const recycling = (job, inputs = {}) =>
  step(job, { store: w.store, cleanup: 'recycle', artifact: 'none', ...inputs })
const parked = () =>
  fs
    .readdirSync(w.store)
    .filter((name) => name.endsWith('.pool'))
    .flatMap((name) => fs.readdirSync(path.join(w.store, name)))

test('a later job on another runner claims a parked worktree, and only what differs is rewritten', async () => {
  const first = w.job()
  const made = await recycling(first)
  const [inode, store] = [fs.statSync(path.join(made.path, 'src/app.txt')).ino, homeOf(made.path)]
  write(made.path, { 'left.txt': 'left\n', '.env': 'SECRET=1' })
  expect((await finish(first)).stdout).toContain(`Recycled ${made.path} for a later job`)
  expect([exists(made.path), parked().length, isBackedUp(store, 'left\n')]).toEqual([false, 1, true])
  expect(filesBelow(`${store}.pool`).filter((file) => /left\.txt|\.env/.test(file))).toEqual([])
  const again = await recycling(w.job(), { ref: 'dev' })
  expect([again.stdout, read(again.path, 'README.md'), parked()]).toEqual([
    expect.stringMatching(/^Created dev .*, from recycled files$/m),
    'dev\n',
    [],
  ])
  expect(fs.statSync(path.join(again.path, 'src/app.txt')).ino).toBe(inode)
})

test('a job whose fetch fails leaves the parked files for the next', async () => {
  const first = w.job()
  await recycling(first)
  await finish(first)
  const before = parked()
  await refusal(w.job(), { store: w.store, cleanup: 'recycle', ref: '1234'.repeat(10) })
  expect([before.length, parked()]).toEqual([1, before])
  expect((await recycling(w.job())).stdout).toContain('from recycled files')
})

test('of several jobs, exactly one claims it', async () => {
  const first = w.job()
  await recycling(first)
  await finish(first)
  const made = await Promise.all(Array.from({ length: 4 }, () => recycling(w.job())))
  expect(made.filter(({ stdout }) => stdout.includes('from recycled files'))).toHaveLength(1)
  expect(made.map(({ path: folder }) => git(folder, 'status', '--porcelain'))).toEqual(['', '', '', ''])
})

test('the pool is bounded, and prune empties an idle one', async () => {
  const job = w.job()
  await recycling(job, { ref: Array.from({ length: 11 }, (_, n) => `w${n}: main`) })
  await finish(job)
  expect(parked()).toHaveLength(8)
  await step(w.job(), { command: 'prune', store: w.store, expire: 'now' })
  expect(parked()).toEqual([])
})

test('the workspace itself can be recycled', async () => {
  for (const [ref, isRecycled] of [
    ['main', false],
    ['dev', true],
  ]) {
    const job = w.job()
    expect((await recycling(job, { ref, path: '.' })).stdout.includes('from recycled files')).toBe(isRecycled)
    expect([git(job.workspace, 'status', '--porcelain'), read(job.workspace, 'README.md')]).toEqual([
      '',
      `${ref}\n`,
    ])
    await finish(job)
    expect(fs.readdirSync(job.workspace)).toEqual([])
  }
})

test("what a job put in a submodule's folder does not survive", async () => {
  w.remote.commit('main', { lib: { gitlink: w.remote.tip('dev') } })
  const first = w.job()
  write((await recycling(first)).path, { 'lib/deep/file': 'x' })
  await finish(first)
  const again = await recycling(w.job())
  expect([
    again.stdout.includes('from recycled files'),
    fs.readdirSync(path.join(again.path, 'lib')),
  ]).toEqual([true, []])
})

test('other attributes mean a fresh worktree, and cost the pool one entry', async () => {
  const first = w.job()
  await recycling(first, { ref: ['a: main', 'b: main'] })
  await finish(first)
  w.remote.commit('dev', { 'src/.gitattributes': '*.txt eol=crlf\n' })
  expect(read((await recycling(w.job(), { ref: 'dev' })).path, 'src/app.txt')).toBe('one\r\ntwo\r\nthree\r\n')
  expect(parked()).toHaveLength(1)
})

testIf(fs.existsSync('/dev/shm'))('across file systems it falls back to fresh worktrees', async () => {
  const root = fs.mkdtempSync('/dev/shm/wt-')
  w.box.onDispose(() => fs.rmSync(root, { recursive: true, force: true }))
  const first = w.job()
  await recycling(first)
  await finish(first)
  const job = w.job()
  expect((await recycling(job, { root })).stdout).not.toContain('from recycled files')
  await finish(job)
  expect([fs.readdirSync(root), parked().length]).toEqual([[], 1])
})

/** What a careless job does, as shell commands. */
const MISCHIEF = [
  'echo x > README.md',
  'echo junk > new.txt; mkdir -p build/deep empty; echo o > build/deep/o; echo l > src/x.log',
  'rm -rf src',
  'chmod 600 .gitignore; chmod 700 src || true',
  'chmod +x README.md',
  'git update-index --assume-unchanged README.md; echo hidden > README.md',
  'git update-index --skip-worktree .gitignore; rm .gitignore',
  'git sparse-checkout set nothing',
  'git config --worktree http.extraheader "Authorization: secret"',
  'echo c > README.md; git commit -qam mine; git merge origin/dev --allow-unrelated-histories',
  'git bisect start',
  'mv src elsewhere',
  'rm -rf src; ln -s "$(mktemp -d "$TMPDIR/outside.XXXXXX")" src',
  'git init -q src; git init -q nested',
  'mkfifo src/pipe',
  'cp -p README.md "$TMPDIR/ref"; printf "MAIN\\n" > README.md; touch -r "$TMPDIR/ref" README.md; rm "$TMPDIR/ref"',
  'echo "* eol=crlf" > .gitattributes; rm README.md; git checkout README.md; rm .gitattributes',
  'ln README.md ../hard-link-$$',
]

function everythingAbout(folder: string) {
  const entries = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()
  const modes = entries
    .map((entry) => fs.lstatSync(path.join(folder, entry)))
    .map((stats, n) => [entries[n], stats.mode, stats.isFile() && stats.nlink])
  const admin = fs.readdirSync(adminDirOf(folder)).filter((name) => !name.startsWith('worktree-action.'))
  return {
    files: describeTree(folder),
    modes,
    admin,
    index: git(folder, 'ls-files', '--stage', '-v'),
    config: git(folder, 'config', '--list'),
    status: git(folder, 'status', '--porcelain', '--ignored'),
  }
}

onPosix(
  'whatever the earlier job did, a recycled worktree equals a fresh one',
  async () => {
    const identity = {
      GIT_AUTHOR_NAME: 'A',
      GIT_AUTHOR_EMAIL: 'a@example.com',
      GIT_COMMITTER_NAME: 'A',
      GIT_COMMITTER_EMAIL: 'a@example.com',
    }
    const fresh = await step(w.job(), { store: w.store, ref: 'main\ndev' })
    let job = w.job({ env: identity })
    let made = await recycling(job)
    const property = fc.asyncProperty(
      fc.shuffledSubarray(MISCHIEF, { minLength: 1, maxLength: 5 }),
      fc.constantFrom('main', 'dev'),
      async (commands, ref) => {
        await job.run(commands.map((command) => `(${command}) || true`).join('\n'), made.path)
        await finish(job)
        job = w.job({ env: identity })
        made = await recycling(job, { ref })
        expect(made.stdout).toContain('from recycled files')
        expect(everythingAbout(made.path)).toEqual(everythingAbout(fresh.paths[ref]))
      },
    )
    const examples = [0, 1, 2].map((third) => [MISCHIEF.filter((_, n) => n % 3 === third), 'main'])
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 6),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 10),
      examples,
      endOnFailure: true,
    })
  },
  900_000,
)

onLinux('a file that a stray process adds to a parked worktree does not reach the next job', async () => {
  const first = w.job()
  const store = homeOf((await recycling(first)).path)
  await finish(first)
  write(path.join(`${store}.pool`, parked()[0], 'tree'), { 'src/late.log': 'late' })
  expect(exists((await recycling(w.job())).path, 'src/late.log')).toBe(false)
})

onPosix.each([
  [
    'an edit that keeps the size and the time',
    (file) => {
      const { atime, mtime, size } = fs.statSync(file)
      fs.writeFileSync(file, 'x'.repeat(size))
      fs.utimesSync(file, atime, mtime)
    },
  ],
  ['another mode', (file) => fs.chmodSync(file, 0o600)],
  ['a new file', (file) => fs.writeFileSync(`${file}.new`, '')],
  ['a new folder', (file) => fs.mkdirSync(`${file}.d`)],
  ["another mode of the file's folder", (file) => fs.chmodSync(path.dirname(file), 0o700)],
])(
  '%s among recycled files does not reach the next job, whatever git is told to trust',
  async (_, change) => {
    git(w.box.home, 'config', '--file', '.gitconfig', 'core.trustctime', 'false')
    const first = w.job()
    const made = await recycling(first)
    const modesOf = (folder) =>
      ['src', 'src/app.txt'].map((file) => fs.statSync(path.join(folder, file)).mode)
    const look = (folder) => [
      describeTree(path.join(folder, 'src')),
      fs.readdirSync(path.join(folder, 'src')),
      modesOf(folder),
    ]
    const [expected, store] = [look(made.path), homeOf(made.path)]
    // Git tells times apart by the second.
    await new Promise((resolve) => setTimeout(resolve, 1000))
    await finish(first)
    change(path.join(`${store}.pool`, parked()[0], 'tree/src/app.txt'))
    const again = await recycling(w.job())
    expect([again.stdout, look(again.path)]).toEqual([
      expect.stringContaining('from recycled files'),
      expected,
    ])
  },
)
