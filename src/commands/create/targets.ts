import path from 'node:path'
import { isValidBranchName, shortRefName } from '../../git/refs.js'
import type { Options } from '../../options/table.js'
import type { Resolved, Resolver } from '../../remote/resolve.js'
import { nameFor } from '../../remote/worktree-names.js'
import type { Source } from '../../repository/source.js'
import { badInput } from '../../system/errors.js'
import { isGlob } from '../../system/text/glob.js'
import { advise, mention } from '../../system/text/input-names.js'
import { capitalized, plural, quoted } from '../../system/text/text.js'
import type { BranchPlan } from '../../worktree/create/branches.js'
import type { RefLookup } from '../shared/ref-lookup.js'
import type { Ways } from './ways.js'

/* Turns `ref` and the branch inputs into what each worktree will hold. */

export const MAX_REFS = 1000

/** One worktree to make. Without `resolved`, it is an orphan branch. */
export interface Target {
  name: string
  resolved?: Resolved
  branch?: BranchPlan
}

type TargetOptions = Pick<
  Options,
  | 'command'
  | 'ref'
  | 'path'
  | 'branch'
  | 'resetBranch'
  | 'orphan'
  | 'detach'
  | 'track'
  | 'guessRemote'
  | 'force'
  | 'mergeBase'
  | 'filter'
  | 'baseline'
>

export interface TargetRequest {
  options: TargetOptions
  workspace: string
  ways: Ways
  isCommandLine: boolean
}

type NamedBranch = Pick<BranchPlan, 'name' | 'mode' | 'input'>

/** The branch that `branch`, `reset-branch` or `orphan` asks for. */
function namedBranch({
  branch,
  resetBranch,
  orphan,
  ref = [],
  path: folder,
}: TargetOptions): NamedBranch | undefined {
  if (orphan && resetBranch)
    throw badInput('orphan', `it cannot go with ${mention('reset-branch')}. Use one of the two.`)
  const [input, given, mode] = orphan
    ? (['orphan', orphan, 'orphan'] as const)
    : (['reset-branch', resetBranch, 'reset'] as const)
  if (!given) return branch ? { name: branch, mode: 'new', input: 'branch' } : undefined
  if (given !== true && branch && branch !== given)
    throw badInput(
      input,
      `it names ${quoted(given)} while ${mention('branch')} names ${quoted(branch)}. Name one branch.`,
    )
  const isNamed = given !== true || branch !== undefined
  const name =
    given !== true
      ? given
      : (branch ?? ref[0]?.spec ?? (orphan && folder ? path.basename(path.resolve(folder)) : ''))
  const isOtherRef = isNamed && ref.some(({ spec }) => spec.replace(/^refs\/heads\//, '') !== name)
  if (orphan && (ref.length > 1 || isOtherRef))
    throw badInput(
      'ref',
      `an orphan branch starts from nothing. Leave out ${mention('ref')}, or name that same branch in it, to get the branch if it exists.`,
    )
  if (!isValidBranchName(name))
    throw badInput(
      input,
      `it needs the branch's name. Write that in place of true, or in ${mention('branch')}.`,
    )
  return { name, mode, input }
}

/** Refuses inputs that contradict each other, before the network is used. */
export function checkCreateOptions(options: Options): void {
  const named = namedBranch(options)
  if (options.detach && (named || options.track))
    throw badInput(
      'detach',
      `it cannot go with ${mention(named?.input ?? 'track')}. Leave out one of the two.`,
    )
  if (options.reason && !options.lock)
    throw badInput('reason', `it is the reason for a lock. Add ${mention('lock', 'true')}.`)
  if (options.orphan && (options.track || options.mergeBase))
    throw badInput(
      'orphan',
      `an orphan branch has no history, so ${mention('track')} and ${mention('merge-base')} cannot apply.`,
    )
  if (options.mergeBase && isGlob(options.mergeBase))
    throw badInput('merge-base', 'it takes one ref, not a glob.')
  if (options.guessRemote && !options.path && !options.ref)
    throw badInput('guess-remote', `it guesses from the folder's name. Add ${mention('path')}.`)
  const outside =
    options.sparseCheckoutConeMode && options.sparseCheckout?.find((folder) => /^!|\*/.test(folder))
  if (outside)
    throw badInput(
      'sparse-checkout',
      `${quoted(outside)} is a pattern, not a folder. ${capitalized(advise('sparse-checkout-cone-mode', 'false'))}.`,
    )
}

function upstreamFor(
  { track }: TargetOptions,
  source: Source,
  name: string,
  { movedRef, fullRef = movedRef, remote, ref }: Resolved,
): BranchPlan['upstream'] {
  const isBranch = fullRef?.startsWith('refs/heads/')
  if (track && !isBranch)
    throw badInput(
      'track',
      `${quoted(ref)} is not a branch, so it cannot be an upstream. Leave out ${mention('track')}.`,
    )
  if (!fullRef || !isBranch || (!remote && fullRef === `refs/heads/${name}`)) return undefined
  const start = { remote: remote?.name ?? '.', merge: fullRef }
  if (track !== undefined) return track ? start : undefined
  const config = (source.own ?? source.repository)?.config
  switch (config?.get('branch.autosetupmerge')?.toLowerCase()) {
    case undefined:
      return remote && start
    case 'always':
      return start
    case 'simple':
      return remote && fullRef === `refs/heads/${name}` ? start : undefined
    case 'inherit': {
      const [from, merge] = ['remote', 'merge'].map((key) =>
        config?.get(`branch.${shortRefName(fullRef)}.${key}`),
      )
      return !remote && from && merge ? { remote: from, merge } : undefined
    }
    default:
      return remote && config?.isTrue('branch.autosetupmerge') ? start : undefined
  }
}

/** As in git: with no commit anywhere to start from, a new branch is an orphan. */
async function inferredOrphan(
  { options, workspace, isCommandLine }: TargetRequest,
  resolver: Resolver,
  named: NamedBranch | undefined,
): Promise<NamedBranch | undefined> {
  const name = named?.name ?? (options.path && path.basename(path.resolve(workspace, options.path)))
  const wantsBranch = named !== undefined || (options.detach === false && isCommandLine)
  if (options.ref || options.track || !wantsBranch || !name || !isValidBranchName(name)) return undefined
  return (await resolver.defaultRef()) ? undefined : { name, mode: 'orphan', input: named?.input ?? 'path' }
}

/** As `git worktree add <path>`: the branch named like the folder, from the remote if asked to guess, else from the default ref. */
async function fromFolderName(options: TargetOptions, lookup: RefLookup, name: string): Promise<Resolved> {
  const { source, resolver } = lookup
  if (!isValidBranchName(name))
    throw badInput(
      'path',
      `${quoted(name)} cannot name a branch. Add ${mention('branch')} or ${mention('ref')}.`,
    )
  const guesses =
    options.guessRemote ?? (source.own ?? source.repository)?.config.isTrue('worktree.guessremote')
  const existing = options.command === 'add' ? await resolver.localBranch(name) : undefined
  const found =
    existing ??
    (guesses ? await resolver.remoteBranch(name) : undefined) ??
    (await resolver.localBranch(name))
  lookup.refuseForks(found ? [found] : [])
  return found ?? ((await lookup.resolveAll([], 1))[0] as Resolved)
}

function isAttached({ detach, track, guessRemote }: TargetOptions): boolean {
  return !(detach ?? !(track || guessRemote))
}

/** The folder's name, where that chooses the branch. In a workflow, no ref means the triggering one, as for actions/checkout. */
function nameFromFolder({ options, workspace, isCommandLine }: TargetRequest): string | undefined {
  if (!options.path || options.ref) return undefined
  const folder = path.resolve(workspace, options.path)
  const isAsGitAdds = isAttached(options) && isCommandLine && folder !== workspace
  return options.guessRemote || isAsGitAdds ? path.basename(folder) : undefined
}

async function targetOfFolder(options: TargetOptions, lookup: RefLookup, name: string): Promise<Target> {
  const resolved = await fromFolderName(options, lookup, name)
  const upstream =
    resolved.fullRef === `refs/heads/${name}`
      ? upstreamFor(options, lookup.source, name, resolved)
      : undefined
  const force = options.force !== 'false'
  const branch: BranchPlan = { name, mode: 'follow', input: 'path', upstream, force }
  return { name: nameFor(name), resolved, branch: isAttached(options) ? branch : undefined }
}

/** The local branch for a ref that is a branch. Git checks one out only when it is given by its short name. */
function branchOfRef({ options, ways }: TargetRequest, resolved: Resolved): NamedBranch | undefined {
  const fullRef = resolved.fullRef ?? resolved.movedRef
  if (!isAttached(options) || !fullRef?.startsWith('refs/heads/')) return undefined
  const name = shortRefName(fullRef)
  const typed = options.ref?.[0]?.spec
  const isMeant = options.command !== 'add' || typed === '-' || resolved.isPinned || typed === name
  return isMeant && isValidBranchName(name)
    ? { name, mode: ways.resetsBranch ? 'reset' : 'follow', input: 'ref' }
    : undefined
}

function targetOfRef(
  request: TargetRequest,
  source: Source,
  resolved: Resolved,
  named?: NamedBranch,
): Target {
  const { options, workspace, ways } = request
  const branch = named ?? branchOfRef(request, resolved)
  const namesake =
    options.command === 'add'
      ? options.path && path.basename(path.resolve(workspace, options.path))
      : named?.name
  const name = namesake && !options.ref?.[0]?.name ? nameFor(namesake) : resolved.name
  const upstream =
    branch || options.track ? upstreamFor(options, source, branch?.name ?? '', resolved) : undefined
  const force = options.force !== 'false' || ways.resetsBranch
  return { name, resolved, branch: branch && { ...branch, upstream, force, isPinned: resolved.isPinned } }
}

async function targetOfOrphan(
  request: TargetRequest,
  lookup: RefLookup,
  named: NamedBranch,
): Promise<Target> {
  const { options } = request
  const { source, resolver } = lookup
  const name = options.ref?.[0]?.name ?? nameFor(named.name)
  const branch = { ...named, force: options.force !== 'false' }
  // With `orphan: true` and no `branch`, `ref` only gives the new branch its name.
  const takesExisting = options.ref?.length === 1 && (options.orphan !== true || options.branch !== undefined)
  if (!takesExisting) {
    if (options.orphan) await lookup.warnIfOnRemote(named.name)
    return { name, branch }
  }
  const isUsersClone = source.repository?.kind === 'user-clone'
  const existing =
    (await resolver.remoteBranch(named.name)) ??
    (isUsersClone ? await resolver.localBranch(named.name) : undefined)
  if (existing) {
    lookup.refuseForks([existing])
    return { ...targetOfRef(request, source, existing, { ...named, mode: 'follow' }), name }
  }
  // A plain `git push` then works on the first run as on the later ones.
  const [remote] = source.remotes
  const upstream = remote && { remote: remote.name, merge: `refs/heads/${named.name}` }
  return { name, branch: { ...branch, upstream } }
}

function refuseSeveral(refs: Resolved[], options: TargetOptions, named?: NamedBranch): void {
  const single = named?.input ?? (options.path && 'path')
  if (!single || refs.length <= 1) return
  const wayOut = named ? 'Make one at a time.' : `Use ${mention('root')} instead.`
  throw badInput(
    single,
    `it is for one ref, and ${mention('ref')} names ${plural(refs.length, 'ref')}. ${wayOut}`,
  )
}

/** Decides what each worktree will hold. It changes nothing. */
export async function planTargets(request: TargetRequest, lookup: RefLookup): Promise<Target[]> {
  const { options } = request
  const asked = namedBranch(options)
  const named =
    asked?.mode === 'orphan' ? asked : ((await inferredOrphan(request, lookup.resolver, asked)) ?? asked)
  if (named?.mode === 'orphan') return [await targetOfOrphan(request, lookup, named)]
  const folderName = named ? undefined : nameFromFolder(request)
  if (folderName !== undefined) return [await targetOfFolder(options, lookup, folderName)]

  const refs = await lookup.resolveAll(options.ref ?? [], MAX_REFS)
  refuseSeveral(refs, options, named)
  return refs.map((resolved) => targetOfRef(request, lookup.source, resolved, named))
}
