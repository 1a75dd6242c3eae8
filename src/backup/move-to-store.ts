import path from 'node:path'
import { resolveCommit } from '../git/refs.js'
import { UserClone, type JobRepository } from '../git/repository.js'
import { withCopiedToStore } from '../store/copy-to-store.js'
import { lstat, removeFolder } from '../system/fs/files.js'
import { readLog } from './log/format.js'
import { appendToLog, archivedLogs, archiveLogs, logPath, worktreeIdOf } from './log/logs.js'
import { addToReflog, BACKUP_REF, dropFromReflog, listBackups } from './backup-reflog.js'

/**
 * Moves backups that are in a job repository into its store. An older release that meets the
 * repository writes them there, and a clone that the checkout action replaces may have some.
 */
export async function moveBackupsToStore(repository: JobRepository): Promise<void> {
  const { commonDir, home } = repository
  if (!lstat(path.join(commonDir, 'logs', BACKUP_REF)) && !lstat(path.join(commonDir, 'reftable'))) return
  const alone = new UserClone(repository.layout, repository.locking)
  await repository.lock('worktree-backups', async () => {
    const reflogEntries = (await listBackups(alone)).reverse()
    const empty = reflogEntries.length > 0 ? await resolveCommit(alone.git, BACKUP_REF) : undefined
    if (!empty) return
    const moved = new Set((await listBackups(home)).map(({ commit }) => commit))
    await withCopiedToStore(repository, [empty, ...reflogEntries.map(({ commit }) => commit)], async () => {
      for (const reflogEntry of reflogEntries.filter(({ commit }) => !moved.has(commit)))
        await addToReflog(
          home,
          { commit: reflogEntry.commit, empty },
          { ...reflogEntry, worktreeId: reflogEntry.worktreeId || worktreeIdOf(repository, commonDir) },
        )
    })
    for (const { folder, id, name = id, path: top = '' } of archivedLogs(alone))
      await archiveLogs(home, folder, { name, path: top })
    await appendToLog(home, logPath(home, '', 'gitdir'), [...readLog(logPath(alone, '', 'gitdir'))])
    removeFolder(path.join(commonDir, 'common'))
    await alone.lock('backups', (locked) => dropFromReflog(locked, reflogEntries))
  })
}
