import path from 'node:path'
import { isValidBranchName, shortRefName } from '../../git/refs.js'
import type { Options } from '../../options/table.js'
import type { Resolved, Resolver } from '../../remote/resolve.js'
import { nameFor } from '../../remote/worktree-names.js'
import type { Source } from '../../repository/source.js'
import { badInput } from '../../system/errors.js'
import { isGlob } from '../../system/glob.js'
import { mention } from '../../system/input-names.js'
import { plural, quoted } from '../../system/text.js'
import type { BranchPlan } from '../../worktree/create/branches.js'
import type { Context } from '../shared/context.js'
import { refuseForks, resolveRefs } from '../shared/sources.js'

export const MAX_REFS = 1000

/** One worktree to make. Without `resolved`, it is an orphan branch. */
export interface Target {
  name: string
  resolved?: Resolved
  branch?: BranchPlan
}

type NamedBranch = Pick<BranchPlan, 'name' | 'mode' | 'input'>

/** The branch that `branch`, `reset-branch` or `orphan` asks for. */
function namedBranch({
  branch,
  resetBranch,
  orphan,
  ref = [],
  path: folder,
}: Options): NamedBranch | undefined {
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
  if (orphan && ref.length > (isNamed ? 0 : 1))
    throw badInput(
      'ref',
      `an orphan branch starts from nothing. Leave out ${mention('ref')} or ${mention('orphan')}.`,
    )
  const name =
    given !== true
      ? given
      : (branch ?? ref[0]?.spec ?? (orphan && folder ? path.basename(path.resolve(folder)) : ''))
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
      `${quoted(outside)} is a pattern, not a folder. Set ${mention('sparse-checkout-cone-mode', 'false')}.`,
    )
}

function upstreamFor(
  { track }: Options,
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
  { options, host }: Context,
  resolver: Resolver,
  named: NamedBranch | undefined,
): Promise<NamedBranch | undefined> {
  const name = named?.name ?? (options.path && path.basename(path.resolve(host.workspace, options.path)))
  const wantsBranch = named !== undefined || (options.detach === false && host.side === 'cli')
  if (options.ref || options.track || !wantsBranch || !name || !isValidBranchName(name)) return undefined
  return (await resolver.defaultRef()) ? undefined : { name, mode: 'orphan', input: named?.input ?? 'path' }
}

/** As `git worktree add <path>`: the branch named like the folder, from the remote if asked to guess, else from the default ref. */
async function fromFolderName(
  context: Context,
  source: Source,
  resolver: Resolver,
  name: string,
): Promise<Resolved> {
  if (!isValidBranchName(name))
    throw badInput(
      'path',
      `${quoted(name)} cannot name a branch. Add ${mention('branch')} or ${mention('ref')}.`,
    )
  const guesses =
    context.options.guessRemote ?? (source.own ?? source.repository)?.config.isTrue('worktree.guessremote')
  const existing = context.options.command === 'add' ? await resolver.localBranch(name) : undefined
  const found =
    existing ??
    (guesses ? await resolver.remoteBranch(name) : undefined) ??
    (await resolver.localBranch(name))
  refuseForks(context, found ? [found] : [])
  return found ?? ((await resolveRefs(context, source, resolver, [], 1))[0] as Resolved)
}

/** Decides what each worktree will hold. It changes nothing. */
export async function planTargets(context: Context, source: Source, resolver: Resolver): Promise<Target[]> {
  const { options } = context
  const force = options.force !== 'false' || Boolean(context.host.asCheckout)
  const asked = namedBranch(options)
  const named = asked?.mode === 'orphan' ? asked : ((await inferredOrphan(context, resolver, asked)) ?? asked)
  if (named?.mode === 'orphan')
    return [{ name: options.ref?.[0]?.name ?? nameFor(named.name), branch: { ...named, force } }]

  const isAttached = !(options.detach ?? !(options.track || options.guessRemote))
  const folder = options.path && context.resolve(options.path)
  // In a workflow, no ref means the triggering one, as it does for actions/checkout.
  const usesFolderName =
    folder &&
    !options.ref &&
    !named &&
    (options.guessRemote || (isAttached && context.host.side === 'cli' && folder !== context.host.workspace))
  if (usesFolderName) {
    const name = path.basename(folder)
    const resolved = await fromFolderName(context, source, resolver, name)
    const upstream =
      resolved.fullRef === `refs/heads/${name}` ? upstreamFor(options, source, name, resolved) : undefined
    return [
      {
        name: nameFor(name),
        resolved,
        branch: isAttached ? { name, mode: 'follow', input: 'path', upstream, force } : undefined,
      },
    ]
  }

  const refs = await resolveRefs(context, source, resolver, options.ref ?? [], MAX_REFS)
  const single = named?.input ?? (folder && 'path')
  if (single && refs.length > 1) {
    throw badInput(
      single,
      `it is for one ref, and ${mention('ref')} names ${plural(refs.length, 'ref')}. ${named ? 'Make one at a time.' : `Use ${mention('root')} instead.`}`,
    )
  }
  return refs.map((resolved): Target => {
    // Git checks out a branch only when it is given by its short name.
    const spec = options.ref?.[0]?.spec
    const fullRef = resolved.fullRef ?? resolved.movedRef ?? ''
    const isBranchMeant =
      options.command !== 'add' || spec === '-' || resolved.isPinned || spec === shortRefName(fullRef)
    const own =
      isAttached && isBranchMeant && fullRef.startsWith('refs/heads/') ? shortRefName(fullRef) : undefined
    const plan =
      named ??
      (own && isValidBranchName(own)
        ? ({ name: own, mode: context.host.asCheckout ? 'reset' : 'follow', input: 'ref' } as const)
        : undefined)
    const namesake = options.command === 'add' ? path.basename(folder ?? '') : named?.name
    const name = namesake && !options.ref?.[0]?.name ? nameFor(namesake) : resolved.name
    const upstream =
      plan || options.track ? upstreamFor(options, source, plan?.name ?? '', resolved) : undefined
    return { name, resolved, branch: plan && { ...plan, upstream, force, isPinned: resolved.isPinned } }
  })
}
