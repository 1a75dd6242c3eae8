import { GitError, hasCause, type Cause } from '../git/failure.js'
import { gitOutsideRepository, type Git } from '../git/git.js'
import { transfer } from '../git/network.js'
import type { ConfigEntry } from '../git/program.js'
import { Failure } from '../system/errors.js'
import type { Log } from '../system/log.js'
import { sleep } from '../system/process/cancellation.js'
import { mention } from '../system/text/input-names.js'
import { redact } from '../system/text/text.js'
import type { Credentials } from './credentials.js'

/* One remote: listing its refs, and running transfers from it with retries. */

/** These are about this machine's files, so the remote is not to blame. */
const LOCAL: Cause[] = ['disk-full', 'file-in-the-way', 'invalid-path']

/** The failures that another try is unlikely to cure, each with its way out. */
const WAYS_OUT: Partial<Record<Cause, () => string>> = {
  authentication: () =>
    `Authentication failed (HTTP 401 or 403). Check that ${mention('token')} is valid, may read this repository, and that ${mention('github-server-url')} is its server: the token is sent nowhere else.`,
  'not-found': () =>
    `It was not found (HTTP 404). Check ${mention('repository')}; a private one needs a ${mention('token')} that may read it.`,
  'ssh-key': () => `The server refused the key. Check ${mention('ssh-key')} and ${mention('ssh-user')}.`,
  'host-key': () => `The host's key is unknown or changed. Add it to ${mention('ssh-known-hosts')}.`,
  certificate: () => 'Set GIT_SSL_CAINFO to the certificates that sign the server.',
  'unknown-commit': () =>
    `The remote does not offer that commit: it was never pushed, or is gone. Check ${mention('ref')}.`,
  'bad-request': () => '',
}

/** A cause is only a guess, so it shortens the retries and never rules them out, unless a person is there to retry. */
export function attemptsFor(
  cause: Cause,
  { hasToken, interactive }: { hasToken: boolean; interactive?: boolean },
): number {
  // Our callers ask the remote for its refs again, and so make the second attempt.
  if (cause === 'unknown-commit') return 1
  if (!WAYS_OUT[cause]) return cause === 'stalled' ? 3 : 4
  if (interactive) return 1
  // A job's own server gives these for a moment after it has issued the token, or while it fails over.
  return hasToken && (cause === 'authentication' || cause === 'not-found') ? 3 : 2
}

function adviceAfter(tries: number, cause: Cause): string {
  const check =
    cause === 'stalled'
      ? `The server stalled; if it is only slow, raise ${mention('stall-timeout')}.`
      : 'Check the server and the network.'
  return WAYS_OUT[cause]?.() ?? `Gave up after ${tries} attempts. ${check}`
}

export class RemoteFailure extends Failure {
  constructor(url: string, advice: string, cause: GitError) {
    super(`Could not fetch from ${redact(url)}. ${advice} ${cause.message}`, { cause })
  }

  get isUnknownCommit(): boolean {
    return hasCause(this, 'unknown-commit')
  }
}

export interface RefListing {
  /** Full name to object id. */
  refs: Map<string, string>
  /** Annotated tags to what they point at. */
  peeled: Map<string, string>
  defaultBranch?: string
  /** False when only branches and tags were asked for. */
  complete: boolean
}

export interface RemoteOptions {
  url: string
  /** The name under which the repository knows it, if it does. */
  name?: string
  /** False when `url` is not the one configured under `name`, as with `ssh-key` on an HTTPS clone. */
  byName?: boolean
  /** Git in the repository, whose config may hold a proxy or credentials. */
  git?: Git
  /** Config for reaching it that git would not find by itself. */
  config?: ConfigEntry[]
  credentials: Credentials
  log: Log
  showProgress: boolean
  /** The URL comes from repository content: git's stricter protocol rules apply. */
  untrusted?: boolean
  /** For questions that are not worth waiting for. */
  noRetries?: boolean
}

function parseListing(output: string, complete: boolean): RefListing {
  const listing: RefListing = { refs: new Map(), peeled: new Map(), complete }
  for (const [, value = '', name = ''] of output.matchAll(/([^\t\n]+)\t([^\r\n]+)/g)) {
    if (value.startsWith('ref: ')) {
      if (name === 'HEAD') listing.defaultBranch = value.slice('ref: '.length)
    } else if (name.endsWith('^{}')) listing.peeled.set(name.slice(0, -3), value)
    else listing.refs.set(name, value)
  }
  return listing
}

export class Remote {
  /** The last answer to `list`. */
  listing?: RefListing
  private asking?: Promise<RefListing>

  constructor(readonly options: RemoteOptions) {}

  get url(): string {
    return this.options.url
  }

  get name(): string {
    return this.options.name ?? 'origin'
  }

  /** How git is told of it. A name keeps any password in the configured URL out of argv. */
  get target(): string {
    return this.options.byName ? this.name : this.url
  }

  authorize(git: Git): Git {
    const restricted = this.options.untrusted ? { env: { GIT_PROTOCOL_FROM_USER: '0' } } : {}
    return git
      .with({ config: this.options.config })
      .with(this.options.credentials.gitSettings(this.url))
      .with(restricted)
  }

  /** Asks once per run. Servers filter branches and tags themselves; any other ref costs the whole list. */
  async list(everything = false): Promise<RefListing> {
    while (this.asking) await this.asking
    if (this.listing && (this.listing.complete || !everything)) return this.listing
    const git = this.options.git ?? gitOutsideRepository()
    const scope = everything ? ['--symref'] : ['--heads', '--tags']
    this.asking = this.transfer(git, ['ls-remote', ...scope, '--', this.target])
      .then((output) => (this.listing = parseListing(output, everything)))
      .finally(() => (this.asking = undefined))
    return this.asking
  }

  transfer(git: Git, args: string[], input?: string): Promise<string> {
    const { credentials, log, showProgress } = this.options
    const onProgress = (stage: string, percent: number, received?: string): void => {
      if (showProgress)
        log.progress(
          `Fetching: ${stage.replace('remote:', 'preparing')} ${percent}%${received ? `, ${received}` : ''}`,
        )
    }
    // Over HTTP, curl's own low-speed limit should strike first: it also ends git's helper process.
    const silenceSeconds = credentials.options.stallTimeout + 3
    return this.withRetries(() => transfer(this.authorize(git), args, { input, silenceSeconds, onProgress }))
  }

  /** Repeats `attempt` with back-off while it fails in a way that may pass. */
  async withRetries<T>(attempt: () => Promise<T>): Promise<T> {
    const { credentials, log } = this.options
    for (let tries = 1; ; tries++) {
      const { followsRedirects } = credentials
      try {
        return await attempt()
      } catch (error) {
        if (!(error instanceof GitError) || LOCAL.includes(error.cause)) throw error
        if (error.cause === 'redirect' && !followsRedirects) {
          credentials.followsRedirects = true
          continue
        }
        const asker = {
          hasToken: credentials.hasTokenFor(this.url),
          interactive: credentials.options.interactive,
        }
        if (this.options.noRetries || tries >= attemptsFor(error.cause, asker))
          throw new RemoteFailure(this.url, adviceAfter(tries, error.cause), error)
        const pause = 2 ** (tries - 1) * (0.75 + Math.random() / 2)
        log.info(`${error.message} Trying again in ${pause.toFixed(1)} s.`)
        await sleep(pause * 1000)
      }
    }
  }
}
