import { archivedLogs, worktreeIdOf, type LogFolder } from '../backup/log/logs.js'
import type { Repository } from '../git/repository.js'
import { readAllWorktrees } from './registry.js'

/** The backup logs of every worktree, with what a user may call it: live ones first, then removed ones from the newest. */
export function namedLogFolders({ home }: Repository): LogFolder[] {
  const live = readAllWorktrees(home).map(({ repository, gitDir, name, path, owner }) => ({
    id: worktreeIdOf(repository, gitDir),
    folder: gitDir,
    name,
    path,
    ref: owner?.ref,
  }))
  return [...live, ...archivedLogs(home).sort((a, b) => (b.removed ?? 0) - (a.removed ?? 0))]
}
