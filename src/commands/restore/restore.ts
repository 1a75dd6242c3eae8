import path from 'node:path'
import { countFiles, describeLeftOut, type Manifest, type WorktreeState } from '../../backup/manifest.js'
import { applyState } from '../../backup/restore/apply.js'
import { commitsInProgress, linkBackup } from '../../backup/restore/bring-objects.js'
import { restoreRefs } from '../../backup/restore/restore-refs.js'
import { OWN_CONFIG } from '../../backup/survey/own-state.js'
import { ConfigFile } from '../../git/config-file.js'
import { Git } from '../../git/git.js'
import { repositoryAround } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { isSafeName, nameFor } from '../../remote/worktree-names.js'
import { restoreIn } from '../../report/way-back.js'
import { isJobRepository } from '../../repository/job-repository.js'
import type { Source } from '../../repository/source.js'
import { requireLfs } from '../../store/lfs.js'
import { Failure } from '../../system/errors.js'
import { isInside, samePath } from '../../system/fs/paths.js'
import { mention } from '../../system/text/input-names.js'
import { plural } from '../../system/text/text.js'
import type { Added } from '../../worktree/create/add.js'
import { isVacant, refuse } from '../../worktree/create/occupant.js'
import type { Order } from '../../worktree/create/order.js'
import { setSparseLines } from '../../worktree/create/sparse.js'
import { describe } from '../../worktree/describe.js'
import { removeOwner, writeOwner } from '../../worktree/owner.js'
import { setLock } from '../../worktree/register.js'
import {
  isMain,
  presenceOf,
  readWorktrees,
  rereadLocked,
  withWorktree,
  worktreeAt,
  type LockedWorktree,
  type Worktree,
} from '../../worktree/registry.js'
import { ownerState } from '../../worktree/session.js'
import { enableWorktreeConfig } from '../../worktree/worktree-config.js'
import { addWorktrees } from '../create/add-worktrees.js'
import { prepareLaterSteps } from '../create/later-steps.js'
import { withRepository } from '../create/open-repository.js'
import { workersFor } from '../create/orders.js'
import { becomesClone, checkDestinations, destinationFor, type Destination } from '../create/destinations.js'
import { createRequestOf, type CreateRequest } from '../create/request.js'
import { worktreeOutputs, type Context, type Result } from '../shared/context.js'
import { RefLookup } from '../shared/ref-lookup.js'
import { branchFor } from './branch.js'
import { sayHowToGoOn } from './half-done.js'
import { importState, type Overlay } from './import-state.js'
import { restoreInPlace } from './into-worktree.js'
import { findRestorable, type Restorable } from './find-backup.js'

/** A restore whose objects are in the repository, and whose destination has been checked. */
interface Ready extends Restorable {
  context: Context
  request: CreateRequest
  repository: Repository
  state: Manifest | Overlay
  name: string
  destination: Destination
  /** All that the repository has. */
  worktrees: Worktree[]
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

async function sayWhatCameBack(
  { context: { log }, repository, manifest, state }: Ready,
  folder: string,
): Promise<void> {
  const commits = 'commits' in state ? state.commits : undefined
  const parts = [
    (countFiles(state) > 0 || !commits?.count) && plural(countFiles(state), 'changed file'),
    commits?.count && plural(commits.count, 'commit'),
  ]
  const isOnlyRefs = manifest.kind === 'guard' && countFiles(state) === 0 && manifest.refs !== undefined
  if (!isOnlyRefs) log.info(`Restored ${parts.filter(Boolean).join(' and ')} at ${folder}`)
  const named = new Set([
    state.head,
    ...(manifest.refs ?? []).map((ref) => ref.commit),
    ...(await commitsInProgress(repository.home.git, state)),
  ])
  const aside = commits?.tips.filter((tip) => !named.has(tip)) ?? []
  if (aside.length > 0)
    log.info(
      `These restored commits are on no branch. Keep one with 'git branch <name> <commit>': ${aside.slice(0, 20).join(' ')}`,
    )
  if (manifest.leftOut.length > 0) log.info(`Not in the backup: ${describeLeftOut(manifest.leftOut)}`)
}

/** What is left to do once the files and the index are back. */
async function finish(ready: Ready, worktree: Worktree): Promise<void> {
  const { repository, state, artifact } = ready
  if (!artifact) await switchOnOwnConfig(worktree, state)
  if (state.sparse) await setSparseLines(worktree, state.sparse)
  await sayWhatCameBack(ready, worktree.path)
  if ('commits' in state) await restoreRefs(repository, state.refs ?? [], !artifact)
  sayHowToGoOn(ready.context.log, ready.manifest, worktree.gitDir)
}

/** Makes a worktree, or makes one anew in a folder that has one. */
async function asNewCheckout(ready: Ready): Promise<Result> {
  const { context, request, repository, source, manifest, state, artifact, destination } = ready
  const { options, session } = context
  const ownBase = manifest.commits.count > 0 ? (manifest.commits.boundary[0] ?? null) : undefined
  const replaced = readWorktrees(repository).find((worktree) => samePath(worktree.path, destination.path))
  const order: Order = {
    ...destination,
    name: ready.name,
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
  const { worktree, head } = (await addWorktrees(session, repository, [order], ready.worktrees))[0] as Added
  const { gitDir, path: workTree } = worktree
  // With our record, a person's clone would be among the worktrees that `run` and `cleanup` choose unasked.
  if (!session.job && isMain(worktree) && !replaced?.owner) removeOwner(worktree.ownerDir)
  const place = { gitDir, workTree, hash: manifest.hash }
  await withWorktree(worktree, () => applyState(repository, place, state, !artifact))
  await finish(ready, worktree)
  await prepareLaterSteps(request.laterSteps, [worktree], source.remotes[0])
  return { outputs: worktreeOutputs([describe(session, worktree, head)]) }
}

async function inPlace(ready: Ready, worktree: LockedWorktree, innerWorktrees: string[]): Promise<Result> {
  const { context, request, manifest, state, artifact } = ready
  const { session, options } = context
  const wanted = { manifest, state, backupId: ready.backupId, trusted: !artifact, innerWorktrees }
  const head = await restoreInPlace(session, worktree, wanted, () => finish(ready, worktree))
  const { lockReason, isCleanupGiven } = request.lifetime
  if (lockReason !== undefined && !isMain(worktree)) setLock(worktree.ownerDir, lockReason)
  if (isCleanupGiven && worktree.owner)
    writeOwner(worktree.ownerDir, { ...worktree.owner, cleanup: options.cleanup })
  return {
    outputs: worktreeOutputs([describe(session, rereadLocked(worktree), head)]),
  }
}

/** The worktree at this path, if it is one of the repository's that a person works in. A job gets a new checkout. */
function personsWorktreeAt({ session }: Context, source: Source, folder: string): Worktree | undefined {
  const worktree = session.job ? undefined : worktreeAt(folder, session.locking)
  if (!worktree || !samePath(worktree.repository.commonDir, source.commonDir)) return undefined
  const isPersons = ['personal', 'plain'].includes(ownerState(session, worktree))
  return isPersons && samePath(worktree.path, folder) && !worktree.owner?.filling ? worktree : undefined
}

export async function restore(context: Context): Promise<Result> {
  const { options, session, log } = context
  if (options.lfs) await requireLfs(new Git())
  const restorable = await findRestorable(context)
  const { source, manifest, artifact } = restorable
  const label = options.path ? path.basename(context.resolve(options.path)) : `${manifest.name}-restored`
  const name = isSafeName(label) ? label : nameFor(label)
  const request = createRequestOf(context)
  const destination = destinationFor(request.paths, name)
  const occupant = personsWorktreeAt(context, source, destination.path)
  const around = repositoryAround(destination.path)?.workTree
  if (options.path === '.' && around && !samePath(around, destination.path) && !isVacant(destination.path))
    throw refuse(destination, `is only a folder of a worktree. To restore in place, give its top: ${around}`)
  const startsAnew = request.files.isCleanAsked || request.files.submodules !== undefined
  const target = options.path && !startsAnew ? occupant : undefined
  // A worktree that gets its own backup back is not taken from anyone, and keeps its lock.
  const isOwnBackup = target !== undefined && restorable.worktreeId === target.id
  const checked = isOwnBackup ? { ...destination, force: 'locked' as const } : destination
  const worktrees = await checkDestinations(session, source, [checked])
  const inner = worktrees
    .filter((each) => each.path && isInside(each.path, destination.path) && presenceOf(each) === 'present')
    .map((each) => each.path)
  if (inner[0] && !target)
    throw refuse(destination, `holds another worktree, ${inner[0]}. Choose another path.`)
  const hash = source.repository?.hash ?? manifest.hash
  if (hash !== manifest.hash)
    throw new Failure(
      `The backup is of a ${manifest.hash} repository, and this one uses ${hash}. Restore it in a clone of its own.`,
    )
  if (occupant && !target)
    log.info(
      `${destination.path} will be checked out anew, after a backup. Its changes and untracked files go.` +
        (startsAnew
          ? ` To keep them, leave out ${mention('clean', 'true')} and ${mention('submodules', 'true')}.`
          : ''),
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
    const ready = { ...restorable, context, request, repository, state, name, destination, worktrees }
    const done = target && (await withWorktree(target, (locked) => inPlace(ready, locked, inner)))
    const result = done ?? (await asNewCheckout(ready))
    const saved = session.backups.find(({ reflogEntry }) => reflogEntry.reason === 'restore')
    if (occupant && saved)
      log.info(`To undo this restore: ${restoreIn(destination.path, saved.reflogEntry.id, '.')}`)
    return result
  })
}
