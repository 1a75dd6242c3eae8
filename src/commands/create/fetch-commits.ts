import { existingCommits } from '../../git/objects.js'
import { isValidBranchName, resolveCommit, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import type { Resolved } from '../../remote/resolve.js'
import { fetchInto } from '../../repository/fetch-into.js'
import { fetchMergeBases } from '../../repository/merge-base.js'
import { badInput, UsageError } from '../../system/errors.js'
import { mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { checkBranch, moveBranch, saveBranch, type BranchPlan } from '../../worktree/create/branches.js'
import type { Session } from '../../worktree/session.js'
import type { RefLookup } from '../shared/ref-lookup.js'
import { refsOfCheckout, writeFetchHead } from './as-checkout.js'
import type { Plan } from './plan.js'
import type { CreateRequest } from './request.js'

/** A tag or an id may name a tag object, a tree or a blob, and none of these may become a HEAD. */
async function requireCommits(lookup: RefLookup, repository: Repository, refs: Resolved[]): Promise<void> {
  const doubtful = refs.filter((ref) => !ref.fromEvent && !ref.fullRef?.startsWith('refs/heads/'))
  const commits = await existingCommits(
    repository.git,
    doubtful.map((ref) => ref.commit),
  )
  for (const ref of doubtful.filter(({ commit }) => !commits.has(commit))) {
    const peeled = await resolveCommit(repository.git, ref.commit)
    if (!peeled) throw badInput('ref', `${quoted(ref.ref)} does not name a commit. Leave it out.`)
    ref.commit = peeled
    lookup.refuseForks([ref])
  }
}

/** Brings the commits into the repository. Returns each one's merge base, if that was asked for. */
export async function fetchCommits(
  { fetch, ways, targets: { options } }: Pick<CreateRequest, 'fetch' | 'ways' | 'targets'>,
  lookup: RefLookup,
  repository: Repository,
  { source, refs, base }: Plan,
): Promise<Map<string, string> | undefined> {
  const [origin] = source.remotes
  const asked = { ...fetch, ...(ways.fetchesByPattern ? refsOfCheckout(options, refs[0]) : {}) }
  if (options.filter && !repository.isPartial)
    repository.log.info(
      `${mention('filter')} has no effect: ${repository.commonDir} is a full repository, and stays one`,
    )
  await fetchInto(repository, origin, [...refs, ...(base ? [base] : [])], asked)
  await requireCommits(lookup, repository, refs)
  if (ways.writesFetchHead && refs[0]) writeFetchHead(repository, refs[0])
  const deepen = (some: Resolved[], depth: number): Promise<void> =>
    fetchInto(repository, origin, some, {
      depth,
      filter: asked.filter,
      fetch: asked.fetch,
      onLinked: asked.onLinked,
    })
  return base && fetchMergeBases(repository, base, refs, deepen)
}

/** `git diff main...HEAD` needs a local `main`. One that is in use, or has work of its own, is left alone. */
export async function addBaseBranch(
  session: Session,
  repository: Repository,
  base: Resolved,
  typed: string | undefined,
): Promise<void> {
  const name = shortRefName(base.fullRef ?? '')
  if (!base.remote || !base.fullRef?.startsWith('refs/heads/') || typed !== name || !isValidBranchName(name))
    return
  const plan: BranchPlan = { name, mode: 'follow', input: 'merge-base', force: false }
  try {
    const planned = await checkBranch(session, repository, plan, base.commit)
    await saveBranch(session, repository, name, planned)
    await repository.lock('bookkeeping', async (locked) => {
      const move = await checkBranch(session, repository, plan, base.commit)
      if (move.from === planned.from) await moveBranch(session, locked, plan, move)
    })
  } catch (error) {
    if (!(error instanceof UsageError)) throw error
    session.log.detail(`The local branch ${name} was not moved: compare with ${base.remote.name}/${name}`)
  }
}
