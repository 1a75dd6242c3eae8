import path from 'node:path'
import { archiveLogs } from '../backup/log/logs.js'
import { ConfigFile } from '../git/config-file.js'
import { hasCause } from '../git/failure.js'
import { areWhole, isIndexDamaged } from '../git/integrity.js'
import type { JobRepository } from '../git/repository.js'
import {
  alternatesDirOf,
  dropEntry,
  isLost,
  jobHolding,
  openJobRepository,
} from '../repository/job-repository.js'
import { makeFolder, moveAcrossMounts, removeFile } from '../system/fs/files.js'
import { adoptFolder, EARLIER_JOB } from '../worktree/adopt.js'
import { OWNER_VERSION, ownerStateOf, siteOf, type Owner } from '../worktree/owner.js'
import { setLock } from '../worktree/register.js'
import { presenceOf, readWorktrees, withWorktree, type Worktree } from '../worktree/registry.js'
import type { Session } from '../worktree/session.js'
import { newDamagedEntry, type KeepCopy } from './damaged-folder.js'
import { repairObjectFiles } from './object-files.js'

/* Repairs a job's repository file by file. If it then still lacks objects, its worktrees go on without it. */

/** A worktree with no index is backed up and checked out like any other. Returns the files that were taken out. */
async function dropDamagedIndexes(repository: JobRepository, keepCopy: KeepCopy): Promise<string[]> {
  const dropped: string[] = []
  for (const worktree of readWorktrees(repository)) {
    await withWorktree(worktree, async ({ gitDir, name }) => {
      if (!(await isIndexDamaged(repository.git.at(gitDir), gitDir, repository.hash))) return
      keepCopy(path.join(gitDir, 'index'))
      removeFile(path.join(gitDir, 'index'))
      dropped.push(`the index of ${name}`)
    })
  }
  return dropped
}

/** Returns what was repaired, and whether the repository is whole after that. */
async function repairFiles(
  repository: JobRepository,
  keepCopy: KeepCopy,
): Promise<{ repaired: string[]; isWhole: boolean }> {
  if (isLost(repository)) return { repaired: [], isWhole: false }
  try {
    const repaired = await dropDamagedIndexes(repository, keepCopy)
    for (const objectsDir of [repository.objectsDir, alternatesDirOf(repository.entry)])
      repaired.push(...(await repairObjectFiles(repository.git, objectsDir, keepCopy)))
    return { repaired, isWhole: await areWhole(repository, [], ['--all', '--reflog', '--indexed-objects']) }
  } catch (error) {
    // Git cannot open it at all, as when its config does not parse.
    if (hasCause(error, 'damage')) return { repaired: [], isWhole: false }
    throw error
  }
}

function earlierOwner({ name, path: folder }: Worktree): Owner {
  const unknown = { ref: null, base: null, step: '', lastUsed: 0, leaseUntil: 0 }
  return {
    ...unknown,
    version: OWNER_VERSION,
    name,
    cleanup: 'remove',
    site: siteOf(folder),
    job: EARLIER_JOB,
  }
}

/** Moves the gitdir to `aside`, and registers the worktrees' files in the store, where they are backed up as usual. */
async function setAside(repository: JobRepository, worktrees: Worktree[], aside: string): Promise<void> {
  const present = worktrees.filter((worktree) => presenceOf(worktree) === 'present')
  for (const { gitDir, name, path: folder } of worktrees)
    await archiveLogs(repository, gitDir, { name, path: folder })
  const target = path.join(makeFolder(aside), 'git')
  if (!isLost(repository)) moveAcrossMounts(repository.commonDir, target)
  // Its config may hold a token, which must end with its job.
  const config = ConfigFile.of(makeFolder(target))
  for (const file of [config.file, `${config.file}.lock`]) removeFile(file)
  await config.set([['core.bare', 'true']])
  for (const worktree of present) {
    const adopted = await adoptFolder(
      repository.home,
      worktree.path,
      worktree.owner ?? earlierOwner(worktree),
    )
    if (!worktree.owner?.lockedAt) setLock(adopted.ownerDir, worktree.lock)
  }
  await dropEntry(repository.entry)
}

/** Returns whether anything changed. Another live job's repository is left alone, and one in use is never moved. */
export function repairJobRepository(
  { job, step, log }: Session,
  { home, entry }: JobRepository,
): Promise<boolean> {
  return home.lock(`job-${entry.id}`, async () => {
    const repository = openJobRepository(home, entry.id)
    if (!repository || jobHolding(entry, job) === 'live') return false
    const { folder, keepCopy } = newDamagedEntry(repository)
    const { repaired, isWhole } = await repairFiles(repository, keepCopy)
    const worktrees = readWorktrees(repository)
    const isInUse = ({ owner }: Worktree): boolean =>
      owner?.step !== step && ['mine', 'live'].includes(ownerStateOf(owner, job))
    if (isWhole || worktrees.some(isInUse)) {
      if (repaired.length > 0)
        log.warn(`${repository.commonDir} had damaged files: ${repaired.slice(0, 10).join(', ')}.`)
      return repaired.length > 0
    }
    await setAside(repository, worktrees, folder)
    if (worktrees.some(({ owner }) => !owner?.filling || owner.step !== step))
      log.warn(
        `A job's repository was damaged. Its files are backed up as usual; any commits that only it held are in ${folder}.`,
      )
    return true
  })
}
