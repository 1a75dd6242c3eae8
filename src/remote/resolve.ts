import { isOid } from '../git/objects.js'
import { isValidRefName, shortRefName } from '../git/refs.js'
import { badInput, messageOf, type UsageError } from '../system/errors.js'
import { globMatcher, isGlob } from '../system/text/glob.js'
import { quoted, redact, shortId, suggestion } from '../system/text/text.js'
import { inVersionOrder } from '../system/text/version-order.js'
import { splitAncestry, type Step } from './ancestry.js'
import { splitPinned } from './pinned-ref.js'
import { RemoteFailure, type RefListing, type Remote } from './remote.js'
import { nameFor } from './worktree-names.js'

/** A ref and the commit that it named when we asked. */
export interface Resolved {
  name: string
  /** What to call it: `main`, `v1.0`, `pull/7/head`, a commit id, or the event's full ref. */
  ref: string
  commit: string
  /** The full name on `remote`, or in the repository when there is no remote. */
  fullRef?: string
  /** Where the commit can be fetched. Undefined for what exists only here. */
  remote?: Remote
  /** An annotated tag's own object. */
  tagObject?: string
  /** The commit is the event's, so the ref may since have moved on. */
  fromEvent?: boolean
  /** It was given as `ref@commit`, so no other commit will do. */
  isPinned?: boolean
  /** The full name of a pinned ref that is at another commit now. Nothing says that this commit was ever on it. */
  movedRef?: string
  /** For `main^`: that text, and what `main` was. */
  typed?: string
  descendant?: Resolved
}

/** The commit that started the CI job, in the repository that is being fetched. */
export interface Trigger {
  ref?: string
  commit: string
  remote: Remote
}

const PULL_REF = /^(refs\/)?(pull|merge-requests)\/[^/]+\/(head|merge)$/
export const REVISION = /^(-|@|HEAD)$|[~^]|@\{/

/** True for a spec that a list of branches and tags cannot answer. */
export function needsEveryRef(spec: string): boolean {
  return PULL_REF.test(splitPinned(spec).ref) || /^refs\/(?!heads\/|tags\/|remotes\/)/.test(spec)
}

function candidates(spec: string): string[] {
  if (spec.startsWith('refs/')) return [spec]
  if (PULL_REF.test(spec)) return [`refs/${spec}`]
  return [`refs/heads/${spec}`, `refs/tags/${spec}`, `refs/${spec}`]
}

function described(fullRef: string, listing: RefListing, remote?: Remote): Resolved {
  const oid = listing.refs.get(fullRef) ?? ''
  const peeled = listing.peeled.get(fullRef)
  const short = shortRefName(fullRef)
  const shadowed = fullRef.startsWith('refs/tags/') && listing.refs.has(`refs/heads/${short}`)
  const ref = shadowed ? `tags/${short}` : short
  return { name: nameFor(ref), ref, commit: peeled ?? oid, fullRef, remote, tagObject: peeled && oid }
}

export function commitOnly(commit: string, remote?: Remote): Resolved {
  return { name: shortId(commit), ref: commit, commit, remote }
}

/** What this machine knows without asking a remote. */
export interface LocalRefs {
  /** It is a user's clone, whose HEAD, branches and tags are theirs. */
  isUsersClone: boolean
  /** `checkout.defaultRemote` */
  defaultRemote?: string
  resolve(revision: string): Promise<Resolved | undefined>
  /** Like `resolve`, but it never asks a store, whose refs are as old as some other job. */
  inClone(revision: string): Promise<Resolved | undefined>
  /** `remote` is asked for the history that is not here. */
  ancestor(start: Resolved, steps: Step[], remote: Remote | undefined): Promise<Resolved | undefined>
  /** The branches below `prefix`, and the tags, as a remote would list them. */
  listing(prefix: string): Promise<RefListing>
}

export interface ResolverOptions {
  trigger?: Trigger
  /** False answers from what was fetched before. */
  fetch: boolean
  /** As in git, a name means the local branch or tag before the remote's. */
  localFirst?: boolean
}

function hintOnShortId(spec: string): string | undefined {
  if (/^[0-9a-f]{4,63}$/i.test(spec)) return ' A commit that is not here yet needs its full id.'
  return /@[0-9a-f]{4,63}$/i.test(spec) ? " To pin a ref to a commit, write the commit's full id." : undefined
}

/** Turns what users write in `ref` into commits. It downloads nothing. */
export class Resolver {
  /** Set before the first question, so that one listing answers them all. */
  listEverything = false

  constructor(
    /** Most preferred first. */
    private readonly remotes: Remote[],
    private readonly local: LocalRefs,
    private readonly options: ResolverOptions,
  ) {}

  /** What an empty `ref` means. Undefined in a repository without commits. */
  async defaultRef(): Promise<Resolved | undefined> {
    const { trigger } = this.options
    if (trigger) return this.triggering(trigger)
    const { remotes } = this
    if (this.local.isUsersClone) {
      const head = await this.local.resolve('HEAD')
      if (head) return head
    }
    if (!remotes[0]) return undefined
    const listing = await this.listing(remotes[0], true)
    const head = listing.refs.get('HEAD')
    if (listing.defaultBranch && listing.refs.has(listing.defaultBranch))
      return described(listing.defaultBranch, listing, remotes[0])
    return head ? commitOnly(head, remotes[0]) : undefined
  }

  async resolve(spec: string, input = 'ref'): Promise<Resolved[]> {
    const found = isGlob(spec)
      ? await this.glob(spec)
      : [(await this.one(spec, input)) ?? (await this.pinned(spec, input))].flatMap((ref) => ref ?? [])
    if (found.length > 0) return found
    throw this.notFound(spec, input)
  }

  notFound(spec: string, input = 'ref'): UsageError {
    const remote = this.remotes[0]
    const known = [...(remote?.listing?.refs.keys() ?? [])].map(shortRefName)
    const where = remote ? `on ${redact(remote.url)} or here` : 'in this repository'
    const hint = hintOnShortId(spec) ?? suggestion(spec, known)
    const problem = isGlob(spec) ? 'matches no branch or tag' : 'is not a branch, tag or commit'
    return badInput(
      input,
      `${quoted(spec)} ${problem} ${where}.${hint || ' Check the spelling, or push it first.'}`,
    )
  }

  /** The remote branch of this name, chosen among several remotes as git chooses. */
  async remoteBranch(branch: string): Promise<Resolved | undefined> {
    return this.onRemotes(`refs/heads/${branch}`, 'ref')
  }

  /** Makes the remotes answer from what was fetched before, whoever asks them. */
  async goOffline(): Promise<void> {
    for (const remote of this.remotes) await this.listing(remote)
  }

  localBranch(branch: string): Promise<Resolved | undefined> {
    return this.local.resolve(`refs/heads/${branch}`)
  }

  private async one(spec: string, input: string): Promise<Resolved | undefined> {
    const { remotes } = this
    const { trigger } = this.options
    if (isOid(spec.toLowerCase()))
      return commitOnly(spec.toLowerCase(), this.options.fetch ? (trigger?.remote ?? remotes[0]) : undefined)
    if (spec === 'HEAD' && !this.local.isUsersClone) return this.defaultRef()
    const ancestry = splitAncestry(spec)
    if (ancestry) return this.ancestor(spec, ancestry.start, ancestry.steps, input)
    if (REVISION.test(spec)) return this.local.resolve(spec === '-' ? '@{-1}' : spec)
    if (trigger && spec.endsWith('/merge') && candidates(spec)[0] === trigger.ref) {
      return { ...(await this.triggering(trigger)), ref: shortRefName(spec) }
    }
    return this.byName(spec, input)
  }

  /** As in git, the way starts at the clone's own branch or HEAD, if there is one. */
  private async ancestor(typed: string, from: string, steps: Step[], input: string): Promise<Resolved> {
    const inClone = isOid(from.toLowerCase()) ? undefined : await this.local.inClone(from)
    const start = inClone ?? (await this.one(from, input)) ?? (await this.pinned(from, input))
    if (!start) throw this.notFound(from, input)
    const remote = this.options.fetch ? (start.remote ?? this.remotes[0]) : undefined
    const found = await this.local.ancestor(start, steps, remote)
    if (found) return { ...found, typed, descendant: start }
    const where = remote ? '' : ' in the history that is here'
    throw badInput(
      input,
      `${quoted(typed)} names no commit: ${shortId(start.commit)} has no such ancestor${where}. Only a merge has a second parent, and the first commit has none.`,
    )
  }

  private async byName(spec: string, input: string): Promise<Resolved | undefined> {
    const local = this.options.localFirst
      ? ((await this.localBranch(spec)) ?? (await this.local.resolve(spec)))
      : undefined
    const found = local ?? (await this.onRemotes(spec, input)) ?? (await this.local.resolve(spec))
    const [first] = this.remotes
    return found ?? (first && this.inRareForm(first, spec))
  }

  /** A ref that is neither a branch nor a tag, or the short id of a tip. Tried last, as it can cost a second, longer listing. */
  private async inRareForm(remote: Remote, spec: string): Promise<Resolved | undefined> {
    const listing = await this.listing(remote, spec.includes('/'))
    if (listing.refs.has(`refs/${spec}`)) return described(`refs/${spec}`, listing, remote)
    if (!/^[0-9a-f]{7,}$/i.test(spec)) return undefined
    const tips = new Set([...listing.refs].map(([name, oid]) => listing.peeled.get(name) ?? oid))
    const [tip, ...others] = [...tips].filter((oid) => oid.startsWith(spec.toLowerCase()))
    return tip && others.length === 0 ? commitOnly(tip, remote) : undefined
  }

  private async pinned(spec: string, input: string): Promise<Resolved | undefined> {
    const { ref, commit } = splitPinned(spec)
    if (!commit) return undefined
    const now = await this.one(ref, input)
    if (now?.commit === commit) return { ...now, isPinned: true }
    // This may be a list.
    if (!now && ref.includes(',')) return undefined
    const remote = this.options.fetch ? (now ?? { remote: this.remotes[0] }).remote : undefined
    if (!now)
      this.remotes[0]?.options.log.warn(
        `There is no branch or tag ${quoted(ref)} now, so ${shortId(commit)} is checked out on no branch.`,
      )
    return {
      name: now?.name ?? nameFor(shortRefName(ref)),
      ref: now?.ref ?? ref,
      commit,
      remote,
      isPinned: true,
      movedRef: now?.fullRef?.startsWith('refs/tags/') ? undefined : now?.fullRef,
    }
  }

  private async triggering({ ref, commit, remote }: Trigger): Promise<Resolved> {
    if (!ref) return { ...commitOnly(commit, remote), fromEvent: true }
    const resolved: Resolved = {
      name: nameFor(shortRefName(ref)),
      ref,
      commit,
      fullRef: ref,
      remote,
      fromEvent: true,
    }
    if (!ref.startsWith('refs/tags/')) return resolved
    // `git describe` needs the tag itself, but only while it still names the event's commit.
    if (this.local.isUsersClone && (await this.local.resolve(ref))?.commit === commit)
      return { ...resolved, fullRef: undefined }
    const tag = described(ref, await this.listing(remote), remote)
    return tag.commit === commit
      ? { ...resolved, tagObject: tag.tagObject }
      : { ...resolved, fullRef: undefined }
  }

  private async onRemote(remote: Remote, spec: string): Promise<Resolved | undefined> {
    const listing = await this.listing(remote, needsEveryRef(spec))
    const fullRef = candidates(spec).find((name) => listing.refs.has(name))
    return fullRef ? described(fullRef, listing, remote) : undefined
  }

  /** Splits `origin/dev` into that remote and `dev`. */
  private namedRemote(spec: string): [Remote, string] | undefined {
    const short = spec.replace(/^(refs\/)?remotes\//, '')
    const remote = this.remotes.find(({ name }) => short.startsWith(`${name}/`))
    return remote && [remote, short.slice(remote.name.length + 1)]
  }

  /** What `origin/dev` or `upstream/HEAD` means. Only the first remote's name is left out of the result. */
  private async onNamedRemote(remote: Remote, branch: string): Promise<Resolved | undefined> {
    const listing = await this.listing(remote, branch === 'HEAD')
    const found = await this.onRemote(
      remote,
      branch === 'HEAD' ? (listing.defaultBranch ?? branch) : `refs/heads/${branch}`,
    )
    if (!found || remote === this.remotes[0]) return found
    const ref = `${remote.name}/${found.ref}`
    return { ...found, ref, name: nameFor(ref) }
  }

  private async onEachReachable(remotes: Remote[], spec: string): Promise<Resolved[]> {
    const matches: Resolved[] = []
    for (const remote of remotes) {
      const match = await this.onRemote(remote, spec).catch((error: unknown) => {
        if (!(error instanceof RemoteFailure)) throw error
        remote.options.log.warn(
          `Remote '${remote.name}' was not searched for ${quoted(spec)}. ${messageOf(error)}`,
        )
      })
      if (match) matches.push(match)
    }
    return matches
  }

  private async onRemotes(spec: string, input: string): Promise<Resolved | undefined> {
    const [first, ...others] = this.remotes
    if (!first) return undefined
    const preferred = first.name === 'origin' || first.name === this.local.defaultRemote
    const onFirst = await this.onRemote(first, spec)
    if (onFirst && (preferred || first === this.options.trigger?.remote)) return onFirst
    const named = this.namedRemote(spec)
    if (named) return this.onNamedRemote(...named)
    const matches = [...(onFirst ? [onFirst] : []), ...(await this.onEachReachable(others, spec))]
    if (matches.length <= 1 || matches[0]?.remote?.name === 'origin') return matches[0]
    const names = matches.map((match) => `${match.remote?.name}/${shortRefName(spec)}`)
    throw badInput(
      input,
      `${quoted(spec)} is on several remotes. Write one of ${names.join(', ')}, or set checkout.defaultRemote.`,
    )
  }

  /** In version order. */
  async glob(spec: string): Promise<Resolved[]> {
    const [remote, pattern] = this.namedRemote(spec) ?? [this.remotes[0], spec]
    const matchers = await Promise.all(candidates(pattern).slice(0, 2).map(globMatcher))
    const matching = (listing: RefListing, from?: Remote): Resolved[] =>
      inVersionOrder(
        [...listing.refs.keys()]
          .filter((name) => isValidRefName(name) && matchers.some((matches) => matches(name)))
          .map((name) => described(name, listing, from)),
        ({ ref }) => ref,
      )
    const onRemote = remote ? matching(await this.listing(remote, needsEveryRef(pattern)), remote) : []
    if (onRemote.length > 0 || !this.local.isUsersClone) return onRemote
    return matching(await this.local.listing('refs/heads/'))
  }

  private async listing(remote: Remote, everything = false): Promise<RefListing> {
    if (this.options.fetch) return remote.list(everything || this.listEverything)
    return (remote.listing ??= await this.local.listing(`refs/remotes/${remote.name}/`))
  }
}
