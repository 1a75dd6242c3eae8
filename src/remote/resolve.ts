import { existingCommits, isOid } from '../git/objects.js'
import { isValidRefName, readRefs, resolveCommit, shortRefName } from '../git/refs.js'
import { badInput, messageOf } from '../system/errors.js'
import { globMatcher, isGlob } from '../system/glob.js'
import { quoted, redact, shortId, suggestion } from '../system/text.js'
import { byVersion } from '../system/version-order.js'
import type { Source } from '../repository/locate.js'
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
}

/** The commit that started the CI job, in the repository that is being fetched. */
export interface Trigger {
  ref?: string
  commit: string
  remote: Remote
}

const PULL_REF = /^(refs\/)?(pull|merge-requests)\/[^/]+\/(head|merge)$/
const REVISION = /^(-|@|HEAD)$|[~^]|@\{/

/** True for a spec that a list of branches and tags cannot answer. */
export function needsEveryRef(spec: string): boolean {
  return PULL_REF.test(spec) || /^refs\/(?!heads\/|tags\/|remotes\/)/.test(spec)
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

function commitOnly(commit: string, remote?: Remote): Resolved {
  return { name: shortId(commit), ref: commit, commit, remote }
}

export interface ResolverOptions {
  trigger?: Trigger
  /** False answers from what was fetched before. */
  fetch: boolean
  /** Local branches that are a finished job's copy of a remote branch, and must not stand in for it. */
  isLeftoverBranch: (branch: string) => boolean
}

/** Turns what users write in `ref` into commits. It downloads nothing. */
export class Resolver {
  /** Set before the first question, so that one listing answers them all. */
  listEverything = false

  constructor(
    private readonly source: Source,
    private readonly options: ResolverOptions,
  ) {}

  /** What an empty `ref` means. Undefined in a repository without commits. */
  async defaultRef(): Promise<Resolved | undefined> {
    const { trigger } = this.options
    if (trigger) return this.triggering(trigger)
    const { repository, remotes } = this.source
    if (repository && !repository.isStore) {
      const head = await this.local('HEAD')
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
      : [await this.one(spec, input)].flatMap((ref) => ref ?? [])
    if (found.length > 0) return found
    const remote = this.source.remotes[0]
    const known = [...(remote?.listing?.refs.keys() ?? [])].map(shortRefName)
    const where = remote ? `on ${redact(remote.url)} or here` : 'in this repository'
    const hint = /^[0-9a-f]{4,63}$/i.test(spec)
      ? ' A commit that is not here yet needs its full id.'
      : suggestion(spec, known)
    const problem = isGlob(spec) ? 'matches no branch or tag' : 'is not a branch, tag or commit'
    throw badInput(
      input,
      `${quoted(spec)} ${problem} ${where}.${hint || ' Check the spelling, or push it first.'}`,
    )
  }

  /** The remote branch of this name, chosen among several remotes as git chooses. */
  async remoteBranch(branch: string): Promise<Resolved | undefined> {
    return this.onRemotes(`refs/heads/${branch}`, 'ref')
  }

  localBranch(branch: string): Promise<Resolved | undefined> {
    return this.local(`refs/heads/${branch}`)
  }

  private async one(spec: string, input: string): Promise<Resolved | undefined> {
    const { repository, remotes } = this.source
    const { trigger } = this.options
    if (isOid(spec.toLowerCase()))
      return commitOnly(spec.toLowerCase(), this.options.fetch ? (trigger?.remote ?? remotes[0]) : undefined)
    if (spec === 'HEAD' && (!repository || repository.isStore)) return this.defaultRef()
    if (REVISION.test(spec)) return this.local(spec === '-' ? '@{-1}' : spec)
    if (trigger && spec.endsWith('/merge') && candidates(spec)[0] === trigger.ref) {
      return { ...(await this.triggering(trigger)), ref: shortRefName(spec) }
    }
    const found = (await this.onRemotes(spec, input)) ?? (await this.local(spec))
    if (found || !remotes[0]) return found
    // Rare forms last: they cost a second, longer listing.
    const listing = await this.listing(remotes[0], spec.includes('/'))
    if (listing.refs.has(`refs/${spec}`)) return described(`refs/${spec}`, listing, remotes[0])
    if (!/^[0-9a-f]{7,}$/i.test(spec)) return undefined
    const tips = new Set([...listing.refs].map(([name, oid]) => listing.peeled.get(name) ?? oid))
    const [tip, ...others] = [...tips].filter((oid) => oid.startsWith(spec.toLowerCase()))
    return tip && others.length === 0 ? commitOnly(tip, remotes[0]) : undefined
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
    if ((await this.local(ref))?.commit === commit) return { ...resolved, fullRef: undefined }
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
    const remote = this.source.remotes.find(({ name }) => short.startsWith(`${name}/`))
    return remote && [remote, short.slice(remote.name.length + 1)]
  }

  private async onRemotes(spec: string, input: string): Promise<Resolved | undefined> {
    const [first, ...others] = this.source.remotes
    if (!first) return undefined
    const preferred =
      first.name === 'origin' || first.name === this.source.repository?.config.get('checkout.defaultremote')
    const onFirst = await this.onRemote(first, spec)
    if (onFirst && (preferred || first === this.options.trigger?.remote)) return onFirst
    const named = this.namedRemote(spec)
    if (named) {
      const [remote, rest] = named
      const listing = await this.listing(remote, rest === 'HEAD')
      const found = await this.onRemote(
        remote,
        rest === 'HEAD' ? (listing.defaultBranch ?? rest) : `refs/heads/${rest}`,
      )
      const ref = `${remote.name}/${found?.ref}`
      return found && remote !== first ? { ...found, ref, name: nameFor(ref) } : found
    }
    const matches = onFirst ? [onFirst] : []
    for (const remote of others) {
      const match = await this.onRemote(remote, spec).catch((error: unknown) => {
        if (!(error instanceof RemoteFailure)) throw error
        remote.options.log.warn(
          `Remote '${remote.name}' was not searched for ${quoted(spec)}. ${messageOf(error)}`,
        )
      })
      if (match) matches.push(match)
    }
    if (matches.length <= 1 || matches[0]?.remote?.name === 'origin') return matches[0]
    const names = matches.map((match) => `${match.remote?.name}/${shortRefName(spec)}`)
    throw badInput(
      input,
      `${quoted(spec)} is on several remotes. Write one of ${names.join(', ')}, or set checkout.defaultRemote.`,
    )
  }

  private async local(revision: string): Promise<Resolved | undefined> {
    const { repository } = this.source
    if (!repository) return undefined
    const git = repository.git.at(repository.layout.gitDir)
    const commit = await resolveCommit(git, revision)
    if (!commit) return undefined
    const symbolic = await git.lines(['rev-parse', '--verify', '--quiet', '--symbolic-full-name', revision], {
      accept: [1, 128],
    })
    const fullRef = symbolic.find((name) => name.startsWith('refs/'))
    if (!fullRef) return commitOnly(commit)
    const ref = shortRefName(fullRef)
    const isStaleCopy = fullRef.startsWith('refs/heads/')
      ? this.options.isLeftoverBranch(ref)
      : this.namedRemote(fullRef) !== undefined
    return isStaleCopy && !REVISION.test(revision) ? undefined : { name: nameFor(ref), ref, commit, fullRef }
  }

  private async glob(spec: string): Promise<Resolved[]> {
    const [remote, pattern] = this.namedRemote(spec) ?? [this.source.remotes[0], spec]
    const matchers = await Promise.all(candidates(pattern).slice(0, 2).map(globMatcher))
    const matching = (listing: RefListing, from?: Remote): Resolved[] =>
      [...listing.refs.keys()]
        .filter((name) => isValidRefName(name) && matchers.some((matches) => matches(name)))
        .map((name) => described(name, listing, from))
        .sort((a, b) => byVersion(a.ref, b.ref))
    const onRemote = remote ? matching(await this.listing(remote, needsEveryRef(pattern)), remote) : []
    if (onRemote.length > 0 || !this.source.repository || this.source.repository.isStore) return onRemote
    return matching(await this.localListing('refs/heads/'))
  }

  private async listing(remote: Remote, everything = false): Promise<RefListing> {
    if (this.options.fetch) return remote.list(everything || this.listEverything)
    return this.localListing(`refs/remotes/${remote.name}/`)
  }

  /** The branches below `prefix`, and the tags, as a remote would list them. */
  private async localListing(prefix: string): Promise<RefListing> {
    const listing: RefListing = { refs: new Map(), peeled: new Map(), complete: true }
    const git = this.source.repository?.git
    if (!git) return listing
    for (const [name, oid] of await readRefs(git, [prefix, 'refs/tags/']))
      listing.refs.set(name.replace(prefix, 'refs/heads/'), oid)
    for (const line of await git.lines(['show-ref', '--tags', '--dereference'], { accept: [1] })) {
      const [oid = '', name = ''] = line.split(' ')
      if (name.endsWith('^{}')) listing.peeled.set(name.slice(0, -3), oid)
    }
    return listing
  }
}

/** Refuses commits that are neither here nor fetchable. */
export async function requireLocalCommits(source: Source, refs: Resolved[]): Promise<void> {
  const local = refs.filter((ref) => !ref.remote && !ref.fullRef)
  const here =
    source.repository &&
    (await existingCommits(
      source.repository.git,
      local.map((ref) => ref.commit),
    ))
  const absent = local.find((ref) => !here?.has(ref.commit))
  if (absent)
    throw badInput(
      'ref',
      `the commit ${absent.commit} is not in this repository, and there is no remote to fetch it from.`,
    )
}
