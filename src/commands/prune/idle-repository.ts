import path from 'node:path'
import { BACKUP_REF, listBackups } from '../../backup/backup-reflog.js'
import { readRefs } from '../../git/refs.js'
import type { Store } from '../../git/repository.js'
import { damagedFolder } from '../../repair/damaged-folder.js'
import { artifactsFolder } from '../../report/artifact.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { LEFT_BRANCHES } from '../../store/left-branches.js'
import { copiesOfRemote } from '../../store/maintenance.js'
import { draftBeside } from '../../store/store.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { bytesFreedBy } from '../../system/fs/disk-usage.js'
import { listFolder, removeIfEmpty, rename } from '../../system/fs/files.js'
import { recycledEntries, recycleFolders } from '../../worktree/recycle/entries.js'
import { lastUsedAt } from '../shared/store-size.js'
import { hasOwnWorktrees, isBusy } from './in-use.js'
import type { Ledger } from './ledger.js'

/* Removing a whole repository from a store, once no job wants it and nothing in it is anybody's work. */

/** A job that is starting leaves no trace until it has asked the remote, so a repository in daily use never goes. */
const LEAST_IDLE_MS = 86_400_000

function hasUsers(store: Store): boolean {
  return listJobRepositories(store).length > 0 || hasOwnWorktrees(store) || isBusy(store)
}

/** `before` is in milliseconds. */
export async function isIdleRepository(repository: Store, before: number): Promise<boolean> {
  if (hasUsers(repository)) return false
  return (await lastUsedAt(repository)) < Math.min(before, Date.now() - LEAST_IDLE_MS)
}

async function holdsNoWork(store: Store, ledger: Ledger): Promise<boolean> {
  const folders = [artifactsFolder(store), damagedFolder(store)]
  const kept = [
    ...(await listBackups(store)).map(({ commit }) => commit),
    ...recycledEntries(store).map(({ folder }) => folder),
    ...folders.flatMap((folder) => listFolder(folder).map((name) => path.join(folder, name))),
  ]
  const isCopy = copiesOfRemote(store)
  // The branches that jobs left are as idle as the repository, and would be dropped in any case.
  const isSpare = (ref: string): boolean => isCopy(ref) || ref === BACKUP_REF || ref.startsWith(LEFT_BRANCHES)
  return (
    kept.every((key) => ledger.isGone(store, key)) &&
    [...(await readRefs(store.git, ['refs/'])).keys()].every(
      (ref) => isSpare(ref) || ledger.isGone(store, ref),
    )
  )
}

/** Call this for an idle repository, after its backups have expired. False if it stays. */
export async function removeIdleRepository(store: Store, ledger: Ledger): Promise<boolean> {
  if (!(await holdsNoWork(store, ledger))) return false
  const { commonDir } = store
  const taken = [{ name: commonDir, bytes: bytesFreedBy(commonDir) }]
  if (!ledger.dryRun) {
    const trash = draftBeside(commonDir)
    const isMoved = await store.lock('bookkeeping', () => {
      if (hasUsers(store)) return false
      rename(commonDir, trash)
      return true
    })
    if (!isMoved) return false
    await deleteTree(trash)
    recycleFolders(store).forEach(removeIfEmpty)
  }
  ledger.add(store, 'repository', 'no job has used it lately, and it holds no backup', taken)
  return true
}
