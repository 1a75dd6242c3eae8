import { jobSource } from '../../job/ci.js'
import type { Options } from '../../options/table.js'
import { forkBehindEvent, refuseForkCode } from '../../remote/fork-policy.js'
import { splitPinned } from '../../remote/pinned-ref.js'
import { resolveRefList, type RefRequest } from '../../remote/ref-list.js'
import { Remote, RemoteFailure } from '../../remote/remote.js'
import { Resolver, type Resolved } from '../../remote/resolve.js'
import { sameRepository } from '../../remote/url.js'
import { localRefsOf, requireLocalCommits } from '../../repository/local-refs.js'
import type { Source } from '../../repository/source.js'
import type { Log } from '../../system/log.js'
import { mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { isLeftoverBranch } from '../../worktree/create/branches.js'
import type { Context } from './context.js'

/** Turns a command's refs into commits, and refuses a fork's code where the event would give it secrets. */
export class RefLookup {
  readonly resolver: Resolver
  private readonly fork: ReturnType<typeof forkBehindEvent>
  private readonly options: Pick<Options, 'newest' | 'ifNoMatch' | 'fetch'>
  private readonly log: Log

  constructor(
    { host, options, session, log }: Context,
    readonly source: Source,
  ) {
    const { jobUrl, trigger } = jobSource(host, options)
    const remote = jobUrl ? source.remotes.find(({ url }) => sameRepository(url, jobUrl)) : undefined
    const local = localRefsOf(
      source,
      (branch) => source.repository !== undefined && isLeftoverBranch(session, source.repository, branch),
    )
    this.resolver = new Resolver(source.remotes, local, {
      trigger: options.command === 'add' ? undefined : trigger && remote && { ...trigger, remote },
      fetch: options.fetch,
      localFirst: options.command === 'add',
    })
    this.fork = options.allowUnsafePrCheckout ? undefined : forkBehindEvent(host.env)
    this.options = options
    this.log = log
  }

  /** Checks what was resolved as well as what was typed, so that no spelling gets round the policy. */
  refuseForks(refs: Partial<Resolved>[]): void {
    // A fork's commit may have more of the fork's commits as its ancestors.
    const all = refs.flatMap((ref) => [ref, ...(ref.descendant ? [ref.descendant] : [])])
    for (const { remote, fullRef, movedRef, commit } of all.filter((ref) => !ref.fromEvent)) {
      // Once a maintainer has merged or pushed it to a branch, the commit is this repository's own.
      const isPublished = remote !== undefined && /^refs\/(heads|tags)\//.test(fullRef ?? '')
      refuseForkCode(this.fork, {
        url: remote?.url,
        ref: fullRef ?? movedRef,
        commit: isPublished ? undefined : commit,
      })
    }
  }

  /** For a new orphan branch. That needs no network, so a remote that does not answer at once is passed over. */
  async warnIfOnRemote(branch: string): Promise<void> {
    const [remote] = this.source.remotes
    if (!remote || !this.options.fetch) return
    const listing = await new Remote({ ...remote.options, noRetries: true })
      .list()
      .catch((error: unknown) => {
        if (!(error instanceof RemoteFailure)) throw error
      })
    if (!listing?.refs.has(`refs/heads/${branch}`)) return
    this.log.warn(
      `The remote already has a branch ${quoted(branch)}. The new one starts empty, so only a forced push will be accepted. ` +
        `To get the remote's branch when there is one, give its name to both ${mention('ref')} and ${mention('orphan')}.`,
    )
  }

  /** Without any request, it gives the default ref. */
  async resolveAll(requests: RefRequest[], limit: number): Promise<Resolved[]> {
    const { source, resolver } = this
    this.refuseForks(
      requests
        .filter(({ exclude }) => !exclude)
        .map(({ spec }) => ({
          fullRef: splitPinned(spec).ref || undefined,
          remote: spec ? source.remotes[0] : undefined,
        })),
    )
    const { newest, ifNoMatch } = this.options
    const refs = await resolveRefList(resolver, requests.length > 0 ? requests : [{ spec: '' }], {
      limit,
      newest,
      ifNoMatch,
      log: this.log,
    })
    this.refuseForks(refs)
    await requireLocalCommits(source, refs, this.options.fetch)
    return refs
  }
}
