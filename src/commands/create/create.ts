import path from 'node:path'
import { Git } from '../../git/git.js'
import { existingCommits, hashOf } from '../../git/objects.js'
import { isValidBranchName, resolveCommit, shortRefName } from '../../git/refs.js'
import { fetchRefs } from '../../store/fetch.js'
import { requireLfs } from '../../store/lfs.js'
import { fetchMergeBases } from '../../repository/merge-base.js'
import { RemoteFailure } from '../../remote/remote.js'
import type { Repository } from '../../git/repository.js'
import { needsEveryRef, type Resolved } from '../../remote/resolve.js'
import { restoreOrigin } from '../../store/store.js'
import { badInput, UsageError } from '../../system/errors.js'
import { quoted } from '../../system/text.js'
import { checkBranch, moveBranch, saveBranch, type BranchPlan } from '../../worktree/create/branches.js'
import { describe } from '../../worktree/describe.js'
import { dropEarlierBranches, startsAfresh } from '../../worktree/fresh-start.js'
import type { Order } from '../../worktree/create/provide.js'
import { worktreeOutputs, type Context, type Result } from '../context.js'
import { checkCreateOptions, planTargets } from './plan.js'
import { prepareLaterSteps } from '../../job/later-steps.js'
import { checkSites, fetchOptionsOf, fillOptionsOf, provideAll, siteFor, whileCreating } from './provision.js'
import { openSource, PRIVATE_STORES, refuseForks, resolverFor } from '../sources.js'

const VERBS = { created: 'Created', reused: 'Reused', recycled: 'Recycled' }

/** A tag or an id may name a tag object, a tree or a blob, and none of these may become a HEAD. */
async function requireCommits(context: Context, repository: Repository, refs: Resolved[]): Promise<void> {
  const doubtful = refs.filter((ref) => !ref.fromEvent && !ref.fullRef?.startsWith('refs/heads/'))
  const commits = await existingCommits(
    repository.git,
    doubtful.map((ref) => ref.commit),
  )
  for (const ref of doubtful.filter(({ commit }) => !commits.has(commit))) {
    const peeled = await resolveCommit(repository.git, ref.commit)
    if (!peeled) throw badInput('ref', `${quoted(ref.ref)} does not name a commit. Leave it out.`)
    ref.commit = peeled
    refuseForks(context, [ref])
  }
}

/** `git diff main...HEAD` needs a local `main`. One that is in use, or has work of its own, is left alone. */
async function provideBaseBranch(context: Context, repository: Repository, base: Resolved): Promise<void> {
  const name = shortRefName(base.fullRef ?? '')
  if (
    !base.remote ||
    !base.fullRef?.startsWith('refs/heads/') ||
    context.options.mergeBase !== name ||
    !isValidBranchName(name)
  )
    return
  const plan: BranchPlan = { name, mode: 'follow', input: 'merge-base', force: false }
  try {
    const planned = await checkBranch(context.session, repository, plan, base.commit)
    await saveBranch(context.session, repository, name, planned)
    await repository.lock('bookkeeping', async () => {
      const move = await checkBranch(context.session, repository, plan, base.commit)
      if (move.from === planned.from) await moveBranch(context.session, repository, plan, move)
    })
  } catch (error) {
    if (!(error instanceof UsageError)) throw error
    context.log.detail(`The local branch ${name} was not moved: compare with ${base.remote.name}/${name}`)
  }
}

async function attempt(context: Context): Promise<Result> {
  const { options, session, log } = context
  const source = await openSource(context)
  const resolver = resolverFor(context, source)
  resolver.listEverything = needsEveryRef(options.mergeBase ?? '')
  const targets = await planTargets(context, source, resolver)
  const [base] = options.mergeBase ? await resolver.resolve(options.mergeBase, 'merge-base') : []
  const refs = targets.flatMap((target) => target.resolved ?? [])
  const sites = targets.map((target) => siteFor(context, target.name))
  const worktrees = await checkSites(context, source, sites)
  const fetchOptions = fetchOptionsOf(context)
  const isNew = source.repository === undefined
  const sample = refs[0] ?? (isNew ? await resolver.defaultRef() : undefined)
  const repository = await source.ensure(hashOf(sample?.commit ?? ''), fetchOptions.filter)
  if (options.filter && !repository.isPartial)
    log.info(`'filter' has no effect: ${repository.commonDir} is a full repository, and stays one`)

  const { provided, mergeBases } = await whileCreating(context, repository, async () => {
    const isFresh = startsAfresh(session, repository, worktrees)
    const isPrivate = path.basename(path.dirname(repository.commonDir)) === PRIVATE_STORES
    const mirror = isFresh && (isPrivate || sites[0]?.path === repository.mainWorktree)
    await restoreOrigin(repository, source.remotes[0], isFresh)
    if (options.fetch)
      await fetchRefs(repository, [...refs, ...(base ? [base] : [])], { ...fetchOptions, mirror })
    await requireCommits(context, repository, refs)
    const reachable = (ref: Resolved): Resolved => (options.fetch ? ref : { ...ref, remote: undefined })
    const found =
      base && (await fetchMergeBases(repository, reachable(base), refs.map(reachable), fetchOptions.filter))
    const orders = targets.map(({ name, resolved, branch }, position): Order => ({
      ...(sites[position] as Order),
      name,
      branch,
      ref: resolved?.ref ?? branch?.name ?? null,
      commit: resolved?.commit,
      lockReason: options.lock ? (options.reason ?? '') : undefined,
      cleanup: options.cleanup,
      leaseSeconds: options.lease,
      fill: fillOptionsOf(context, resolved?.remote ?? source.remotes[0], targets.length),
    }))
    const made = await provideAll(context, repository, orders, worktrees)
    if (isFresh && isPrivate && !isNew) await dropEarlierBranches(session, repository)
    if (base) await provideBaseBranch(context, repository, base)
    return { provided: made, mergeBases: found }
  })

  for (const { worktree, head, how } of provided) {
    const what = [head.commit?.slice(0, 7), head.branch && `on branch ${head.branch}`]
      .filter(Boolean)
      .join(' ')
    log.info(`${VERBS[how]} ${worktree.name} (${what}) at ${worktree.path}`)
  }
  await prepareLaterSteps(
    context,
    repository,
    provided.map(({ worktree }) => worktree),
    source.remotes[0],
  )
  const outputs = worktreeOutputs(provided.map(({ worktree, head }) => describe(session, worktree, head)))
  return {
    outputs: mergeBases ? { ...outputs, 'merge-base': mergeBases.get(refs[0]?.commit ?? '') } : outputs,
  }
}

export async function create(context: Context): Promise<Result> {
  checkCreateOptions(context.options)
  if (context.options.lfs) await requireLfs(new Git())
  try {
    return await attempt(context)
  } catch (error) {
    // A force-push between asking and fetching can take the commit away. Asking again finds the new one.
    if (!(error instanceof RemoteFailure && error.isUnknownCommit)) throw error
    return attempt(context)
  }
}
