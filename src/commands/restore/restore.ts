import path from 'node:path'
import {
  countFiles,
  describeLeftOut,
  emptyState,
  type Manifest,
  type WorktreeState,
} from '../../backup/manifest.js'
import { applyState } from '../../backup/restore/apply.js'
import { linkBackup } from '../../backup/restore/link-objects.js'
import { restoreRefs } from '../../backup/restore/refs.js'
import { OWN_CONFIG } from '../../backup/survey/own-state.js'
import { ConfigFile } from '../../git/config-file.js'
import { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import { resolveCommit } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { isSafeName, nameFor } from '../../remote/worktree-names.js'
import { isJobRepository } from '../../repository/job-repository.js'
import { requireLfs } from '../../store/lfs.js'
import { Failure, UsageError } from '../../system/errors.js'
import { randomId } from '../../system/fs/files.js'
import { isInside, samePath } from '../../system/fs/paths.js'
import { plural } from '../../system/text/text.js'
import type { Added } from '../../worktree/create/add.js'
import { checkBranch, type BranchPlan } from '../../worktree/create/branches.js'
import { refuse } from '../../worktree/create/occupant.js'
import type { Order } from '../../worktree/create/order.js'
import { setSparseLines } from '../../worktree/create/sparse.js'
import { describe } from '../../worktree/describe.js'
import { presenceOf, readWorktrees, withWorktree, type Worktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'
import { enableWorktreeConfig } from '../../worktree/worktree-config.js'
import { addWorktrees } from '../create/add-worktrees.js'
import { prepareLaterSteps } from '../create/later-steps.js'
import { withRepository } from '../create/open-repository.js'
import { workersFor } from '../create/orders.js'
import { becomesClone, checkDestinations, destinationFor } from '../create/paths.js'
import { createRequestOf } from '../create/request.js'
import { worktreeOutputs, type Context, type Result } from '../shared/context.js'
import { RefLookup } from '../shared/ref-lookup.js'
import { importState, type Overlay } from './import-state.js'
import { findRestorable } from './source.js'

/** The backup's branch comes back if that moves nothing and takes it from no one. An artifact does not get to name refs. */
async function branchFor(
  session: Session,
  repository: Repository,
  { head, branch: saved }: WorktreeState,
  trusted: boolean,
  replaced: Worktree | undefined,
): Promise<BranchPlan | undefined> {
  // Restoring over a worktree whose branch is at the same commit need not detach it.
  const current = replaced && (await readHead(repository.git, replaced.gitDir))
  const staying = head && current?.commit === head ? current.branch : undefined
  const branch = (trusted ? saved : undefined) ?? staying
  const plan: BranchPlan = {
    name: branch ?? '',
    mode: head ? 'follow' : 'orphan',
    input: 'from',
    force: false,
  }
  const tip = branch ? await resolveCommit(repository.git, `refs/heads/${branch}`) : undefined
  if (branch && (tip === undefined || tip === head)) {
    try {
      await checkBranch(session, repository, plan, head, replaced?.id)
      return plan
    } catch (error) {
      if (!(error instanceof UsageError)) throw error
    }
  }
  return head ? undefined : { ...plan, name: `restored-${randomId()}` }
}

/** Makes git read a restored `config.worktree`, less what tied it to its old place. */
async function switchOnOwnConfig(
  { repository, gitDir }: Worktree,
  { gitFiles }: WorktreeState,
): Promise<void> {
  if (!gitFiles.some((file) => file.path === OWN_CONFIG)) return
  for (const key of ['core.bare', 'core.worktree']) await ConfigFile.ofWorktree(gitDir).unset(key)
  await enableWorktreeConfig(repository)
}

function sayWhatCameBack(
  { log }: Context,
  manifest: Manifest,
  state: Manifest | Overlay,
  folder: string,
): void {
  const commits = 'commits' in state ? state.commits : undefined
  const withCommits = commits?.count ? ` and ${plural(commits.count, 'commit')}` : ''
  log.info(`Restored ${plural(countFiles(state), 'changed file')}${withCommits} at ${folder}`)
  const aside =
    commits?.tips.filter((tip) => tip !== state.head && !manifest.refs?.some((ref) => ref.commit === tip)) ??
    []
  if (aside.length > 0)
    log.info(
      `These restored commits are on no branch. Keep one with 'git branch <name> <commit>': ${aside.slice(0, 20).join(' ')}`,
    )
  if (manifest.leftOut.length > 0) log.info(`Not in the backup: ${describeLeftOut(manifest.leftOut)}`)
}

export async function restore(context: Context): Promise<Result> {
  const { options, session } = context
  if (options.lfs) await requireLfs(new Git())
  const { source, manifest, artifact } = await findRestorable(context)
  const label = options.path ? path.basename(context.resolve(options.path)) : `${manifest.name}-restored`
  const name = isSafeName(label) ? label : nameFor(label)
  const request = createRequestOf(context)
  const destination = destinationFor(request.paths, name)
  const worktrees = await checkDestinations(session, source, [destination])
  const inner = worktrees.find(
    (worktree) =>
      worktree.path && isInside(worktree.path, destination.path) && presenceOf(worktree) === 'present',
  )
  if (inner) throw refuse(destination, `holds another worktree, ${inner.path}. Choose another path.`)
  const hash = source.repository?.hash ?? manifest.hash
  if (hash !== manifest.hash)
    throw new Failure(
      `The backup is of a ${manifest.hash} repository, and this one uses ${hash}. Restore it in a clone of its own.`,
    )

  return withRepository(session, request.repository, { source, hash }, async (repository) => {
    const lookup = new RefLookup(context, source)
    const restoring = { repository: repository.home, lookup, fetch: request.fetch, ref: options.ref }
    const state = artifact ? await importState(restoring, artifact) : manifest
    if (isJobRepository(repository))
      await linkBackup(repository, state, {
        depth: request.fetch.depth,
        remote: options.fetch ? source.remotes[0] : undefined,
      })
    const ownBase = manifest.commits.count > 0 ? (manifest.commits.boundary[0] ?? null) : undefined
    const replaced = readWorktrees(repository).find((worktree) => samePath(worktree.path, destination.path))
    const order: Order = {
      ...destination,
      name,
      ref: null,
      commit: state.head,
      base: 'base' in state ? state.base : ownBase,
      branch: await branchFor(session, repository, state, !artifact, replaced),
      overwrites: [...state.files, ...state.nested].map((entry) => entry.path),
      ...request.lifetime,
      cleanup: options.cleanup === 'recycle' ? 'remove' : options.cleanup,
      asClone: becomesClone(request.paths, repository, destination),
      files: { ...request.files, remote: source.remotes[0], workers: workersFor(1) },
    }
    const { worktree, head } = (await addWorktrees(session, repository, [order], worktrees))[0] as Added
    const { gitDir, path: workTree } = worktree
    await withWorktree(worktree, () => applyState(repository, { gitDir, workTree, hash }, state, !artifact))
    await switchOnOwnConfig(worktree, artifact ? emptyState() : state)
    if (state.sparse) await setSparseLines(worktree, state.sparse)
    sayWhatCameBack(context, manifest, state, workTree)
    if ('commits' in state) await restoreRefs(repository, state.refs ?? [], !artifact)
    await prepareLaterSteps(request.laterSteps, [worktree], source.remotes[0])
    return { outputs: worktreeOutputs([describe(session, worktree, head)]) }
  })
}
