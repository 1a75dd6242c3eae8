import path from 'node:path'
import { archivedLogs, worktreeIdOf, type LogFolder } from '../backup/log/logs.js'
import type { BackupEntry } from '../backup/backup-reflog.js'
import { selectSaved } from '../backup/select-saved.js'
import { repositoryAround } from '../git/layout.js'
import type { Repository } from '../git/repository.js'
import { openRepository } from '../repository/job-repository.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { realPath, samePath } from '../system/fs/paths.js'
import { readAllWorktrees } from './registry.js'

/** The backup logs of every worktree, with what a user may call it: live ones first, then removed ones from the newest. */
export function namedLogFolders({ home }: Repository): LogFolder[] {
  const live = readAllWorktrees(home).map(({ repository, gitDir, name, path: folder, owner }) => ({
    id: worktreeIdOf(repository, gitDir),
    folder: gitDir,
    name,
    path: folder,
    ref: owner?.ref,
  }))
  return [...live, ...archivedLogs(home).sort((a, b) => (b.removed ?? 0) - (a.removed ?? 0))]
}

/** The worktrees, live or removed, that a name, a path, a ref or a glob stands for. A path starts at `cwd`. */
export async function foldersCalled(
  repository: Repository,
  typed: string,
  cwd: string,
): Promise<LogFolder[]> {
  const wanted = typed.replace(/[\\/]+$/, '')
  const absolute = realPath(path.resolve(cwd, wanted))
  const all = namedLogFolders(repository)
  const exact = all.filter(
    ({ id, name, path: folder }) =>
      id === wanted ||
      name === wanted ||
      (folder && (samePath(folder, absolute) || path.basename(folder) === wanted)),
  )
  // As for git, `.` in a subfolder is the worktree around it.
  const top = wanted === '.' ? repositoryAround(cwd)?.workTree : undefined
  const around = all.filter(({ path: folder }) => top && folder && samePath(folder, top))
  return [exact, around].find((found) => found.length > 0) ?? selectSaved(all, wanted)
}

/** The backups of the worktree that `folder` lies in. */
export function madeIn<T extends BackupEntry>(
  { home }: Repository,
  backups: T[],
  folder: string,
  locking: LockRequest,
): T[] {
  const layout = repositoryAround(folder)
  const around = layout?.workTree ? openRepository(layout, locking) : undefined
  if (!layout || !around || !samePath(around.home.commonDir, home.commonDir)) return []
  const id = worktreeIdOf(around, layout.gitDir)
  return backups.filter(({ worktreeId }) => worktreeId === id)
}
