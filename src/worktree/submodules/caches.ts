import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import { deleteTree } from '../../system/delete-tree.js'
import { listFolder, lstat, rename } from '../../system/files.js'
import { readWorktrees } from '../registry.js'

export function moduleCaches(repository: Repository): string {
  return path.join(repository.stateDir, 'modules')
}

/** Deletes the caches that no worktree borrows from and no job has wanted since `before` (milliseconds). */
export async function dropUnusedCaches(repository: Repository, before: number): Promise<number> {
  const folder = moduleCaches(repository)
  if (listFolder(folder).length === 0) return 0
  const trash = await repository.lock('bookkeeping', () => {
    const worktrees = readWorktrees(repository)
    // A create may be about to fill a submodule from any of them.
    if (repository.heldLocks('create-').length > 0 || worktrees.some(({ owner }) => owner?.filling)) return []
    const used = new Set(worktrees.flatMap(({ owner }) => owner?.modules ?? []))
    const isIdle = (name: string): boolean =>
      (lstat(path.join(folder, name, 'worktree-action', 'locks'))?.mtimeMs ?? 0) < before
    return listFolder(folder)
      .filter((name) => !used.has(name) && isIdle(name))
      .map((name) => {
        const target = repository.scratchPath()
        rename(path.join(folder, name), target)
        return target
      })
  })
  for (const target of trash) await deleteTree(target)
  return trash.length
}
