import { Failure, REMEDIES } from '../system/errors.js'
import { redact } from '../system/text/text.js'

/*
 * The only place that reads git's stderr: it turns the wording into a typed cause. A cause is a good guess,
 * so it may start a check or a retry and choose the advice. Nothing is deleted or passed over on it alone.
 */

/** What we say in git's place when we stop it for its silence. */
export const STALLED = 'the server stopped answering'

/** The first that matches counts. They see git's own lines, with every quoted name and URL emptied. */
const WORDINGS = {
  /** Of a working file and of the index, git does not say why it could not write them. */
  'disk-full':
    /: (No space left on device|Disk quota exceeded)\.?$|Out of diskspace$|^(error|fatal): unable to write (file [^:]*|new[ _]index file)$/im,
  'out-of-resources':
    /: (Too many open files( in system)?|Cannot allocate memory|Input\/output error)$|^fatal: Out of memory|^killed by SIG/m,
  /** A file of the worktree could not be deleted or replaced. */
  'file-in-the-way':
    /^\w+: unable to unlink |^\w+: (unable to (rmdir|create (file|symlink))|failed to remove|cannot (create directory|rmdir|unlink)) .*: (Permission denied|Operation not permitted)$/m,
  'no-permission':
    /^(error|fatal): (?!unable to access '').*: (Permission denied|Operation not permitted|Read-only file system)$/m,
  /** The commit has a path that cannot be written here. */
  'invalid-path': /^error: invalid path ''$|: File ?name too long$/m,
  redirect: /returned error: 30\d|RPC failed; HTTP 30\d/,
  authentication:
    /returned error: 40[13]|^fatal: (Authentication failed|could not read (Username|Password)) for |Authorization error: /m,
  'not-found':
    /returned error: 404|^fatal: (repository '' not found|'' does not appear to be a git repository)|^ERROR: Repository not found|\[404\] |Repository or object not found: |Object does not exist/m,
  'ssh-key': /^(\S+: )?Permission denied \([\w,@.-]+\)\.$/m,
  'host-key': /^Host key verification failed\.$/m,
  certificate: /: SSL certificate problem|certificate verification failed/,
  /** The remote does not offer a commit that was asked for by its id. */
  'unknown-commit': /upload-pack: not our ref [0-9a-f]{40}|request for unadvertised object [0-9a-f]{40}/,
  'bad-request': /returned error: 400|^fatal: (transport '' not allowed|invalid filter-spec|dumb http)/m,
  stalled: new RegExp(`^${STALLED}$|too slow|timed out`, 'im'),
  /** The connection broke, or a partial clone could not get an object. What git says next of objects is no damage. */
  connection: /^fatal: could not fetch \w+ from promisor remote|^error: RPC failed|unexpected disconnect/m,
  /** A file of the repository may be empty, cut short or missing. */
  damage:
    /corrupt|is empty|too small|too short|wrong index|does not match index|bad (object|tree|config|shallow|signature|revision|index)|missing (blob|tree|object)|unable to (read|find|unpack|parse)|[Cc]ould not (read|parse) (object |commit |HEAD|[0-9a-f]{40})|not a (git repository|tree object)|packed-refs|reference broken|broken ref|all necessary objects|unresolved deltas|invalid object|nonexistent object|[Nn]ot a valid object|Blob not found|failed to (read|unpack)|index file|appears to be broken/,
  /** One ref could not be written, as when `a` stands where `a/b` should be. */
  'ref-refused': /^(error|fatal): .*cannot (lock|process|update) (the )?(ref )?''/m,
}

export type Cause = keyof typeof WORDINGS | 'unknown'

const QUOTED = /(?<=^|\s)'.*?'(?=$|[\s:;,.])/gm
/** A server can say anything. Only `upload-pack` on the other side is git. */
const FROM_SERVER = /^(remote:|fatal: remote error:(?! upload-pack: not our ref))/

function ownLines(stderr: string): string {
  return stderr
    .split(/[\r\n]+/)
    .filter((line) => !FROM_SERVER.test(line))
    .join('\n')
}

export function causeOf(stderr: string): Cause {
  const words = ownLines(stderr).replace(QUOTED, "''")
  const causes = Object.keys(WORDINGS) as (keyof typeof WORDINGS)[]
  return causes.find((cause) => WORDINGS[cause].test(words)) ?? 'unknown'
}

/** The lock file that git could not make because it is there already. */
export function lockFileIn(stderr: string): string | undefined {
  const lines = ownLines(stderr)
  const config = /^error: could not lock config file (.*): File exists$/m.exec(lines)?.[1]
  return config ? `${config}.lock` : /Unable to create '(.*\.lock)': File exists\.$/m.exec(lines)?.[1]
}

/** The files of a split index that git names. */
export function sharedIndexIn(stderr: string): string[] {
  return stderr.match(/sharedindex\.[0-9a-f]{40,64}/g) ?? []
}

/** The folders that git warned it could not look into, for whatever reason but that they are gone. */
export function unreadableFoldersIn(stderr: string): string[] {
  return [...stderr.matchAll(/^warning: could not open directory '(.*?\/|\.)': ([^\n]*)$/gms)]
    .filter(([, , why]) => why !== 'No such file or directory' && why !== 'Not a directory')
    .map(([, folder = '']) => folder)
}

/** For the causes that lie in the machine. */
function remedyFor(cause: Cause, stderr: string): string | undefined {
  if (cause === 'disk-full') return REMEDIES.ENOSPC
  if (cause === 'out-of-resources' && stderr.includes('Too many open files')) return REMEDIES.EMFILE
  if (cause === 'no-permission' && stderr.includes('Read-only file system')) return REMEDIES.EROFS
  return cause === 'no-permission' || cause === 'file-in-the-way' ? REMEDIES.EACCES : undefined
}

export class GitError extends Failure {
  override readonly cause: Cause
  readonly lockFile?: string

  constructor(
    command: string,
    exitCode: number,
    readonly stderr: string,
  ) {
    const lastLines = stderr
      .trim()
      .split(/[\r\n]+/)
      .slice(-8)
    const cause = causeOf(stderr)
    const remedy = remedyFor(cause, stderr)
    const message = `git ${command} failed: ${redact(lastLines.join(' ')) || `exit code ${exitCode}`}`
    super(remedy ? `${message.replace(/\.$/, '')}. ${remedy}` : message)
    this.cause = cause
    this.lockFile = lockFileIn(stderr)
  }
}

/** True for a failure of git with one of these causes, and for an error that has such a failure as its `cause`. */
export function hasCause(error: unknown, ...causes: Cause[]): boolean {
  if (error instanceof GitError) return causes.includes(error.cause)
  return error instanceof Error && hasCause(error.cause, ...causes)
}
