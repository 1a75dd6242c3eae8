import { expect, test } from '@jest/globals'
import fc from 'fast-check'
import fs from 'node:fs'
import { cli, git, onLinux, useWorld, w, write } from '../fixtures.js'
import { stateOf } from './state.js'

useWorld()

/** Latin1, one character per byte. Few names, so that edits meet and files swap with folders. */
const NAMES = [
  'a',
  'b',
  'crlf.txt',
  'lf.txt',
  'dir',
  ' space ',
  '-dash',
  '"quote',
  'line\nfeed',
  'tab\t\\',
  '\xff\xfe',
  'caf\xc3\xa9',
  '*',
  ':(x)',
  '.gitmodules.x',
]
const name = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...NAMES) },
  fc
    .string({ unit: 'binary-ascii', minLength: 1, maxLength: 4 })
    .filter((text) => !/[/\0]|^\.\.?$|^\.git|^\.env/i.test(text)),
)
const file = fc.array(name, { minLength: 1, maxLength: 2 }).map((parts) => parts.join('/'))
const content = fc.oneof(
  fc.constantFrom('', 'x\n', 'x\r\ny\r\n', 'x\ny\n', 'x\r\ny\n').map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
)
const edit = fc.record({
  file,
  content,
  action: fc.constantFrom(
    'write',
    'write',
    'write',
    'link',
    'delete',
    'chmod',
    'assume',
    'skip',
    'uncache',
    'conflict',
  ),
  mode: fc.constantFrom(0o644, 0o755, 0o600),
  then: fc.constantFrom('', '', '', 'add', 'add', 'commit'),
})

function apply(folder: string, { file, content, action, mode, then }) {
  const at = (relative: string) => Buffer.concat([Buffer.from(`${folder}/`), Buffer.from(relative, 'latin1')])
  const attempt = (args: string[], input = `${file}\0`) => {
    try {
      w.box.gitBytes(folder, args, Buffer.from(input, 'latin1'))
    } catch {
      // Git refuses some combinations, such as flagging an untracked file.
    }
  }
  const [parent] = file.includes('/') ? file.split('/') : []
  if (parent && !fs.lstatSync(at(parent), { throwIfNoEntry: false })?.isDirectory()) {
    fs.rmSync(at(parent), { force: true })
    if (fs.lstatSync(at(parent), { throwIfNoEntry: false })) fs.unlinkSync(at(parent))
    fs.mkdirSync(at(parent))
  }
  if (action === 'assume' || action === 'skip')
    attempt(['update-index', action === 'assume' ? '--assume-unchanged' : '--skip-worktree', '-z', '--stdin'])
  if (action === 'uncache') attempt(['update-index', '--force-remove', '-z', '--stdin'])
  if (action === 'conflict') {
    const oid = w.box.gitBytes(folder, ['hash-object', '-w', '--stdin'], content).toString().trim()
    attempt(
      ['update-index', '-z', '--index-info'],
      `0 ${oid} 0\t${file}\0${[1, 3].map((stage) => `100644 ${oid} ${stage}\t${file}\0`).join('')}`,
    )
  }
  if (action !== 'uncache') fs.rmSync(at(file), { recursive: true, force: true })
  if (action === 'link') fs.symlinkSync('../nowhere', at(file))
  else if (action !== 'delete' && action !== 'uncache')
    fs.writeFileSync(at(file), content, { mode: action === 'chmod' ? mode : 0o644 })
  if (then) attempt(['--literal-pathspecs', 'add', '--pathspec-from-file=-', '--pathspec-file-nul'])
  if (then === 'commit') attempt(['commit', '-m', 'Generated'])
}

/** Git keeps one permission bit, so a file that it calls unchanged comes back with the default others. */
const essence = (folder: string) => ({ ...stateOf(folder), permissions: undefined })

const runs = Number(process.env.PROPERTY_RUNS ?? 6)

onLinux.each([
  ['sha1', 'false'],
  ['sha1', 'true'],
  ['sha256', 'input'],
])(
  'any worktree state, removed, collected and restored, is identical (%s, autocrlf %s)',
  async (hash, autocrlf) => {
    const property = fc.asyncProperty(fc.array(edit, { minLength: 6, maxLength: 16 }), async (edits) => {
      const repository = w.box.unique('repository')
      git('.', 'init', `--object-format=${hash}`, repository)
      write(repository, {
        a: 'a\n',
        b: 'b\n',
        'crlf.txt': 'x\r\ny\r\n',
        'lf.txt': 'x\ny\n',
        'dir/a': 'a\n',
        'dir/b': 'b\n',
      })
      git(repository, 'add', '.')
      git(repository, 'commit', '-m', 'Start')
      git(repository, 'config', 'core.autocrlf', autocrlf)
      const folder = `${repository}-w`
      git(repository, 'worktree', 'add', '--detach', folder)
      for (const one of edits) apply(folder, one)
      write(folder, { 'always-new': 'x' })
      const before = essence(folder)
      const [{ id }] = (await cli(repository, 'remove', '-f', folder)).backups
      git(repository, 'gc', '-q', '--prune=now')
      await cli(repository, 'restore', id, folder)
      expect(essence(folder)).toEqual(before)
    })
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 20_181_209),
      numRuns: runs,
      endOnFailure: true,
    })
  },
  120_000 + runs * 5000,
)

test('a file that git calls unchanged, but whose line endings differ from a checkout, comes back as it was', async () => {
  const repository = w.remote.clone()
  git(repository, 'config', 'core.autocrlf', 'true')
  const { path: folder } = await cli(repository, 'create', 'w: HEAD')
  write(folder, { 'src/app.txt': 'one\r\ntwo\nthree\n', 'new.txt': 'n' })
  git(folder, 'add', 'src/app.txt')
  const before = stateOf(folder)
  await cli(repository, 'restore', (await cli(repository, 'remove', '-f', 'w')).backups[0].id, folder)
  expect(stateOf(folder)).toEqual(before)
})
