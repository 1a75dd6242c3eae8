import path from 'node:path'
import { archiveLogs } from '../backup/log/logs.js'
import type { Repository } from '../git/repository.js'
import {
  dropEntry,
  isLost,
  jobHolding,
  openJobRepository,
  type JobRepository,
} from '../repository/job-repository.js'
import { makeFolder, moveAcrossMounts, removeFile } from '../system/files.js'
import { adoptFolder, EARLIER_JOB } from '../worktree/mend/adopt.js'
import { OWNER_VERSION, siteOf, tenureOf } from '../worktree/owner.js'
import { setLock } from '../worktree/register.js'
import { presenceOf, readWorktrees, type Worktree } from '../worktree/registry.js'
import type { Session } from '../worktree/session.js'
import { ConfigFile } from '../git/config-file.js'

/** Where damaged job repositories wait until `prune` expires them. They may hold commits that no backup has. */
export function damagedFolder(store: Repository): string {
  return path.join(store.stateDir, 'damaged')
}

/**
 * Sets a damaged job repository aside, and registers its worktrees' files in the store, where they
 * are backed up and cleared or reused like any others. Returns false for one that is in use.
 */
export function salvage(session: Session, { home, entry }: JobRepository): Promise<boolean> {
  return home.lock(`job-${entry.id}`, async () => {
    const repository = openJobRepository(home, entry.id)
    if (!repository || jobHolding(entry, session.job) === 'live') return false
    const worktrees = readWorktrees(repository)
    const isInUse = ({ owner }: Worktree): boolean =>
      owner?.step !== session.step && ['mine', 'live'].includes(tenureOf(owner, session.job))
    if (worktrees.some(isInUse)) return false

    const aside = makeFolder(path.join(damagedFolder(home), `${Date.now()}-${entry.id}`))
    const present = worktrees.filter((worktree) => presenceOf(worktree) === 'present')
    for (const { adminDir, name, path: folder } of worktrees)
      await archiveLogs(repository, adminDir, { name, path: folder })
    if (!isLost(repository)) moveAcrossMounts(repository.commonDir, path.join(aside, 'git'))
    // Its config may hold a token, which must end with its job.
    const config = ConfigFile.of(makeFolder(path.join(aside, 'git')))
    removeFile(config.file)
    removeFile(`${config.file}.lock`)
    await config.set([['core.bare', 'true']])
    for (const { path: folder, owner, name, lock } of present) {
      const earlier = {
        version: OWNER_VERSION,
        name,
        ref: null,
        base: null,
        step: '',
        cleanup: 'remove' as const,
        lastUsed: 0,
        site: siteOf(folder),
      }
      const adopted = await adoptFolder(
        home,
        folder,
        owner ?? { ...earlier, job: EARLIER_JOB, leaseUntil: 0 },
      )
      if (!owner?.lockedAt) setLock(adopted.ownerDir, lock)
    }
    await dropEntry(entry)
    if (worktrees.some(({ owner }) => !owner?.filling || owner.step !== session.step))
      session.log.warn(
        `A job's repository was damaged. Its files are backed up as usual; any commits that only it held are in ${aside}.`,
      )
    return true
  })
}
