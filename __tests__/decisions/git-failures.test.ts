import { expect, test } from '@jest/globals'
import { causeOf, GitError, hasCause, lockFileIn, unreadableFoldersIn } from '../../src/git/failure.js'
import { attemptsFor } from '../../src/remote/remote.js'

const OID = '1'.repeat(40)
const access = (why: string, url = 'https://example.com/a.git/') =>
  `fatal: unable to access '${url}': ${why}\n`
const HTTP = 'The requested URL returned error:'

test.each([
  ['authentication', access(`${HTTP} 403`)],
  ['authentication', "fatal: could not read Username for 'https://example.com': terminal prompts disabled"],
  ['not-found', "remote: Nope\nfatal: repository 'https://example.com/a.git/' not found"],
  ['not-found', 'ERROR: Repository not found.\nfatal: Could not read from remote repository.'],
  ['not-found', "fatal: '/srv/it's here' does not appear to be a git repository"],
  ['redirect', access(`${HTTP} 301`)],
  [
    'ssh-key',
    'git@example.com: Permission denied (publickey,password).\r\nfatal: Could not read from remote',
  ],
  ['host-key', 'Host key verification failed.\r\n'],
  ['certificate', access('SSL certificate problem: self-signed certificate')],
  ['unknown-commit', `fatal: remote error: upload-pack: not our ref ${OID}`],
  ['unknown-commit', `error: Server does not allow request for unadvertised object ${OID}`],
  ['stalled', access('Operation too slow. Less than 1 bytes/sec transferred the last 2 seconds')],
  ['disk-full', 'fatal: write error: No space left on device\nfatal: index-pack failed'],
  ['file-in-the-way', "error: unable to unlink old 'a': Permission denied"],
  ['file-in-the-way', "warning: unable to unlink 'a': Device or resource busy"],
  ['file-in-the-way', 'warning: failed to remove a/b: Operation not permitted'],
  ['damage', 'fatal: .git/index: index file smaller than expected'],
  ['damage', `error: object file objects/11/1 is empty\nfatal: bad object ${OID}`],
  ['damage', `warning: unable to access '/root/.gitconfig': Permission denied\nfatal: bad object ${OID}`],
])('%s: %j', (cause, stderr) => expect(causeOf(stderr)).toBe(cause))

test.each([
  ['unknown', `remote: Authentication failed for the mirror, error: 403\n${access(`${HTTP} 502`)}`],
  ['unknown', `remote: fatal: write error: No space left on device\n${access(`${HTTP} 500`)}`],
  ['unknown', 'fatal: remote error: repository is being moved: not found, or corrupt'],
  ['unknown', access(`${HTTP} 503`, 'https://example.com/repository is corrupt, not found/')],
  ['unknown', access('Could not resolve host: example.com', 'https://example.com/returned error: 404')],
  ['unknown', 'Load key "/home/a/.ssh/old": invalid format\nConnection reset by peer'],
  ['disk-full', "fatal: cannot update ref 'a': couldn't write 'a.lock': No space left on device"],
  ['damage', "fatal: cannot lock ref 'a': unable to resolve reference 'a': reference broken"],
  ['unknown', "error: pathspec 'cannot lock ref' did not match"],
  ['ref-refused', "fatal: cannot lock ref 'refs/tags/corrupt/1': 'refs/tags/corrupt' exists"],
  ['unknown', "error: pathspec 'unable to unlink x: Permission denied' did not match"],
  ['unknown', "warning: unable to rmdir 'submodule': Directory not empty"],
  ['no-permission', 'fatal: .git/index: index file open failed: Permission denied'],
  ['out-of-resources', `error: unable to open loose object: Too many open files\nfatal: bad object ${OID}`],
  ['out-of-resources', 'error: unable to read x\nkilled by SIGKILL'],
  ['connection', 'error: RPC failed; curl 18 transfer closed\nfatal: pack is corrupted (SHA1 mismatch)'],
  ['connection', `fatal: could not fetch ${OID} from promisor remote\nerror: unable to read sha1 file`],
])('a near miss is %s: %j', (cause, stderr) => expect(causeOf(stderr)).toBe(cause))

test.each([
  ["fatal: Unable to create '/r/.git/index.lock': File exists.\n\nAnother git", '/r/.git/index.lock'],
  ["fatal: cannot lock ref 'a': Unable to create '/r/refs/a.lock': File exists.", '/r/refs/a.lock'],
  ['error: could not lock config file /r/config: File exists', '/r/config.lock'],
  ["remote: error: Unable to create '/r/yarn.lock': File exists.", undefined],
  ["fatal: remote error: Unable to create '/r/yarn.lock': File exists.", undefined],
  ["fatal: Unable to create '/r/.git/index.lock': Permission denied", undefined],
])('the lock file in %j is %s', (stderr, file) => expect(lockFileIn(stderr)).toBe(file))

test.each([
  ['a/', 'Permission denied', ['a/']],
  ['a\nb/', 'Input/output error', ['a\nb/']],
  ['a/', 'No such file or directory', []],
])('the folder %j that git could not open for %j', (folder, why, unreadable) => {
  expect(unreadableFoldersIn(`warning: could not open directory '${folder}': ${why}\n`)).toEqual(unreadable)
})

test('a cause is found through the error that wraps it, and never in a message', () => {
  const cause = new GitError('fetch', 128, `fatal: bad object ${OID}`)
  expect(hasCause(new Error('Could not fetch.', { cause }), 'damage')).toBe(true)
  expect(hasCause(new Error(cause.message), 'damage')).toBe(false)
})

test.each([
  ['unknown', { hasToken: false }, 4],
  ['damage', { hasToken: false }, 4],
  ['connection', { hasToken: false, interactive: true }, 4],
  ['stalled', { hasToken: true }, 3],
  ['authentication', { hasToken: true }, 3],
  ['authentication', { hasToken: false }, 2],
  ['ssh-key', { hasToken: false }, 2],
  ['certificate', { hasToken: true }, 2],
  ['authentication', { hasToken: true, interactive: true }, 1],
  ['unknown-commit', { hasToken: true }, 1],
] as const)('a fetch that fails for %s with %j gets %d attempts', (cause, asker, attempts) => {
  expect(attemptsFor(cause, asker)).toBe(attempts)
})
