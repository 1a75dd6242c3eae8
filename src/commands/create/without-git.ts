import path from 'node:path'
import { gitIsAtLeast } from '../../git/git.js'
import { isOid } from '../../git/objects.js'
import { foldersWithoutGuard, OLDEST_GIT } from '../../git/program.js'
import { jobSource } from '../../job/ci.js'
import type { Options } from '../../options/table.js'
import { apiUrlOf, defaultBranchOf, downloadArchive, type ArchiveSource } from '../../remote/archive.js'
import { forkBehindEvent, refuseForkCode } from '../../remote/fork-policy.js'
import { splitPinned } from '../../remote/pinned-ref.js'
import { badInput, Failure } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { listFolder, lstat, makeFolder, moveAcrossMounts, randomId } from '../../system/fs/files.js'
import { moveFolder } from '../../system/fs/move-folder.js'
import { findProgram, isAtOrInside } from '../../system/fs/paths.js'
import { runTool } from '../../system/process/tools.js'
import { quoted } from '../../system/text/text.js'
import { isVacant, refuse } from '../../worktree/create/occupant.js'
import type { Context, Result } from '../shared/context.js'
import { defaultRoot } from '../shared/sources.js'
import { destinationFor } from './destinations.js'
import { pathRequestOf } from './request.js'

/* On a machine without git, the checkout action unpacks the commit's archive, as actions/checkout does. */

/** With an older git, or none, actions/checkout leaves no repository either. */
const OLDEST_GIT_OF_CHECKOUT = '2.18'
/** Below the root: what stood at `path`. No backup can be made without git, so it is moved instead. */
const REPLACED = '.replaced'
const REPLACED_KEPT = 5

export function hasNoGit(): boolean {
  return !findProgram('git', foldersWithoutGuard()) || !gitIsAtLeast(OLDEST_GIT_OF_CHECKOUT)
}

/** The inputs whose result later steps would miss. */
function refuseInputsThatNeedGit(options: Options): void {
  const asked = {
    submodules: options.submodules !== 'false',
    lfs: options.lfs,
    'ssh-key': options.sshKey,
    'merge-base': options.mergeBase,
    guard: options.guard,
    gather: options.gather,
    artifact: options.artifact !== 'none',
    cleanup: options.cleanup !== 'keep',
  }
  const [input] = Object.entries(asked).find(([, isAsked]) => isAsked) ?? []
  if (input)
    throw badInput(
      input,
      `it needs git, which this machine lacks. Install git ${OLDEST_GIT} or newer, or leave it out.`,
    )
}

function sourceOf({ credentials, host }: Context, url: string): ArchiveSource {
  const { serverUrl, token } = credentials.options
  const repository = url.startsWith(`${serverUrl}/`)
    ? url.slice(serverUrl.length + 1).replace(/\.git$/, '')
    : ''
  if (!/^[\w.-]+\/[\w.-]+$/.test(repository))
    throw badInput(
      'repository',
      `without git it must be an owner/name on ${serverUrl}, and ${quoted(url)} is not. Install git.`,
    )
  return { apiUrl: apiUrlOf(serverUrl, host.env), repository, token }
}

/** Empties `folder`, but for `spared`. */
async function setAside({ host, options, log }: Context, folder: string, spared: string): Promise<void> {
  const names = listFolder(folder).filter((name) => name !== spared)
  if (names.length === 0) return
  if (!options.backup) {
    for (const name of names) await deleteTree(path.join(folder, name))
    return
  }
  const shelf = path.join(defaultRoot(host.workspace, host.env), REPLACED)
  const target = makeFolder(
    path.join(shelf, `${new Date().toISOString().replace(/[:.]/g, '-')}-${randomId()}`),
  )
  for (const name of names) moveAcrossMounts(path.join(folder, name), path.join(target, name))
  log.info(`What was in ${folder} is now in ${target}. The last ${REPLACED_KEPT} such folders are kept.`)
  for (const name of listFolder(shelf).sort().slice(0, -REPLACED_KEPT))
    await deleteTree(path.join(shelf, name))
}

/** Returns the one folder that the archive holds. */
async function unpack(draft: string, archive: string): Promise<string> {
  const tar = findProgram('tar')
  if (!tar) throw new Failure('Neither git nor tar was found on PATH. Install git.')
  // A relative name, because GNU tar takes a drive letter for a host.
  const isUnpacked = await runTool(
    tar,
    ['-xz', '--no-same-owner', '-f', `../${archive}`],
    makeFolder(path.join(draft, 'files')),
  )
  const [top, ...others] = listFolder(path.join(draft, 'files'))
  if (!isUnpacked || !top || others.length > 0)
    throw new Failure(`${tar} could not unpack the archive. Check the free disk space, or install git.`)
  return path.join(draft, 'files', top)
}

export async function checkOutArchive(context: Context): Promise<Result> {
  const { options, host, log } = context
  refuseInputsThatNeedGit(options)
  const destination = destinationFor(pathRequestOf(context), '')
  if (lstat(destination.path)?.isDirectory() === false)
    throw refuse(destination, 'is a file. Choose another path.')
  if (!isAtOrInside(destination.path, host.workspace) && !isVacant(destination.path))
    throw refuse(destination, 'holds files, and is outside the workspace. Choose another path, or empty it.')

  const { url, jobUrl, trigger } = jobSource(host, options)
  const source = sourceOf(context, url ?? jobUrl ?? '')
  const { ref: typed, commit: pinned } = splitPinned(options.ref?.[0]?.spec ?? '')
  const event = typed || url ? undefined : trigger
  const fork = options.allowUnsafePrCheckout || event ? undefined : forkBehindEvent(host.env)
  refuseForkCode(fork, { url, ref: typed || undefined })
  const ref = typed || (event ? (event.ref ?? '') : await defaultBranchOf(source))
  const isCommit = isOid(ref.toLowerCase())
  const wanted = event?.commit ?? pinned ?? (isCommit ? ref.toLowerCase() : undefined)
  log.info(
    `There is no git ${OLDEST_GIT} or newer, so ${source.repository} is downloaded as an archive, with all of its files and no .git. ` +
      'History, sparse checkout, persisted credentials, the store, the cache and backups are off.',
  )

  const draft = makeFolder(path.join(destination.path, `.worktree-action-${randomId()}`))
  try {
    const archived = await downloadArchive(source, wanted ?? ref, path.join(draft, 'archive.tar.gz'))
    const commit = archived ?? wanted
    // Any name may be an abbreviated id. A branch of this repository that has the fork's commit is refused too.
    refuseForkCode(fork, { commit })
    const files = await unpack(draft, 'archive.tar.gz')
    await setAside(context, destination.path, path.basename(draft))
    moveFolder(files, destination.path, { entryByEntry: true })
    return {
      outputs: { path: destination.path, ref: isCommit ? '' : ref, commit, 'cache-hit': false, warm: false },
    }
  } finally {
    await deleteTree(draft)
  }
}
