import path from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import type { SecretPrint } from '../../backup/secrets.js'
import type { Git } from '../../git/git.js'
import { Failure, messageOf } from '../../system/errors.js'
import { pathToText } from '../../system/fs/byte-path.js'
import { copyTree } from '../../system/fs/copy-tree.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { makeFolder, moveAcrossMounts, removeFile, rename } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mention } from '../../system/text/input-names.js'
import { formatSize } from '../../system/text/text.js'
import { resetMode, sweep } from '../create/sweep.js'
import { readTracked } from '../create/take-over.js'
import { gitlinksOf, listInParts, submoduleParts } from '../create/untracked.js'
import type { Worktree } from '../registry.js'
import {
  addEntry,
  dropRecycled,
  isOnStoresMount,
  recycledEntries,
  sizeOf,
  treeOf,
  trimRecycled,
} from './entries.js'
import {
  examineOutput,
  isCredential,
  listOutput,
  writeOutputList,
  type Examined,
  type OutputList,
} from './output.js'
import { PRISTINE_INDEX, readStamp, stampTime, writeStamp, type Build, type Stamp } from '../pristine.js'
import { whyOriginIsUnknown } from './provenance.js'
import type { JobOutcome } from '../cleanup-modes.js'

/* Putting a finished job's worktree into the recycle folder. */

/** What of a worktree is to be recycled. */
export interface Recyclable {
  stamp: Stamp
  /** Undefined for its tracked files alone. */
  built?: OutputList & Examined
}

interface Finished {
  outcome: JobOutcome
  secrets: SecretPrint[]
}

/** Git that sees the worktree as it was checked out, whatever the job did to its repository. */
function pristineGit({ repository: { home }, ownerDir, path: folder }: Worktree): Git {
  const env = { GIT_INDEX_FILE: path.join(ownerDir, PRISTINE_INDEX) }
  return home.git.offline.at(home.commonDir, folder).with({ env })
}

function requireFinishedBuild({ path: folder }: Worktree, build: Build, outcome: JobOutcome): void {
  // A file that was cut short looks as up to date as a whole one.
  if (outcome === 'failed') throw new Failure('the job did not succeed')
  if (outcome === 'unknown')
    throw new Failure(
      `the job may have failed. If it succeeded, say so with ${mention('job-status', 'success')}`,
    )
  if (build.places[0] !== folder) throw new Failure('the worktree has been moved')
}

async function surveyOutput(
  worktree: Worktree,
  stamp: Stamp,
  build: Build,
  { outcome, secrets }: Finished,
): Promise<Recyclable['built']> {
  requireFinishedBuild(worktree, build, outcome)
  const git = pristineGit(worktree)
  const folder = new Folder(worktree.path)
  const submodules = stamp.hasSubmodules ? await gitlinksOf(git) : []
  const parts = [{ git, prefix: '' as const }, ...(await submoduleParts(git, submodules))]
  const doubt = await whyOriginIsUnknown(worktree, { commit: stamp.commit, build }, parts)
  if (doubt) throw new Failure(doubt)
  const output = (await listInParts(parts, listOutput)).filter((item) => {
    if (!isCredential(folder, item)) return true
    worktree.repository.log.info(
      `${pathToText(item)} is not recycled for a later job: it has the name of a credential`,
    )
    return false
  })
  const since = stampTime(worktree.ownerDir)
  return { output, submodules, ...examineOutput(folder, output, { build, since, secrets }) }
}

/** Ask while the worktree still has its gitdir. It logs why, where the next job loses a warm build. */
export async function surveyForRecycling(
  worktree: Worktree,
  finished: Finished,
): Promise<Recyclable | undefined> {
  const { repository, ownerDir, name } = worktree
  const stamp = readStamp(ownerDir)
  const canMove = isOnStoresMount(repository, worktree.path)
  if (!stamp?.build) return stamp && canMove ? { stamp } : undefined
  try {
    if (!canMove) throw new Failure('it is on another file system or mount than the store')
    return { stamp, built: await surveyOutput(worktree, stamp, stamp.build, finished) }
  } catch (error) {
    cancellation.throwIfAborted()
    repository.log.info(`The build output of ${name} is not recycled for a later job: ${messageOf(error)}`)
    return canMove ? { stamp: { ...stamp, version: 2, build: undefined } } : undefined
  }
}

/** Replaces the entry's files with copies, which nobody can change through a hard link elsewhere. */
async function unshareFiles(entry: string): Promise<void> {
  const shared = path.join(entry, 'shared')
  rename(treeOf(entry), shared)
  await copyTree(shared, treeOf(entry))
  if (!(await deleteTree(shared))) throw new Failure('it holds files of another user')
}

function isSameBuild(a: Build, b: Build | undefined): boolean {
  return isDeepStrictEqual([a.key, a.refs, a.places], [b?.key, b?.refs, b?.places])
}

/** Recycles a worktree that has been backed up. On false, any files still at its path are the caller's to delete. */
export async function recycleFiles(
  worktree: Worktree,
  { stamp: checkedOut, built }: Recyclable,
  moveFiles: (target: string) => boolean,
): Promise<boolean> {
  const { repository, ownerDir, name } = worktree
  const { poolLimit = Infinity } = checkedOut
  const build = checkedOut.build && { ...checkedOut.build, tiedBy: built?.tiedBy }
  const entry = makeFolder(repository.scratchPath())
  try {
    const index = path.join(entry, PRISTINE_INDEX)
    moveAcrossMounts(path.join(ownerDir, PRISTINE_INDEX), index)
    // Before the move, which touches the entries of a workspace.
    const size = sweep(worktree.path, {
      tracked: await readTracked(repository.home.git.offline, index),
      since: stampTime(ownerDir),
      submodules: built?.submodules ?? [],
      spared: built?.output ?? [],
    })
    const stamp = { ...checkedOut, build, size, outputSize: built?.size }
    if (sizeOf(stamp) > poolLimit)
      throw new Failure(`it has ${formatSize(sizeOf(stamp))}, which is over ${mention('recycle-max-size')}`)
    if (!moveFiles(treeOf(entry))) return false
    removeFile(path.join(treeOf(entry), '.git'))
    resetMode(treeOf(entry))
    if (built?.isShared) await unshareFiles(entry)
    if (built) writeOutputList(entry, built)
    writeStamp(entry, stamp)
    const outdated = build
      ? recycledEntries(repository).filter((old) => isSameBuild(build, old.stamp?.build))
      : []
    addEntry(repository, entry, stamp, name)
    await dropRecycled(repository, outdated)
    await trimRecycled(repository, { maxSize: poolLimit })
    return true
  } catch (error) {
    cancellation.throwIfAborted()
    repository.log.info(`${name} is not recycled for a later job: ${messageOf(error)}`)
    return false
  } finally {
    if (!(await deleteTree(entry)))
      repository.log.warn(`Files that could not be deleted are in ${entry}: delete that as their owner.`)
  }
}
