import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { listFolder, lstat, rename } from '../../system/fs/files.js'
import { readWorktrees } from '../registry.js'

/* The stores that hold the objects of submodules. */

export function moduleCaches(repository: Repository): string {
  return path.join(repository.stateDir, 'modules')
}

export interface ModuleCache {
  folder: string
  /** In milliseconds. */
  lastUsed: number
}

/** The caches that no worktree has as an alternate. */
export function unusedCaches(repository: Repository): ModuleCache[] {
  const names = listFolder(moduleCaches(repository))
  const worktrees = names.length > 0 ? readWorktrees(repository) : []
  // A create may be about to fill a submodule from any of them.
  if (repository.heldLocks('create-').length > 0 || worktrees.some(({ owner }) => owner?.filling)) return []
  const used = new Set(worktrees.flatMap(({ owner }) => owner?.modules ?? []))
  return names
    .filter((name) => !used.has(name))
    .map((name) => path.join(moduleCaches(repository), name))
    .map((folder) => ({
      folder,
      lastUsed: lstat(path.join(folder, 'worktree-action', 'locks'))?.mtimeMs ?? 0,
    }))
}

/** Returns those that it dropped, which no job has used since they were listed. */
export async function dropCaches(repository: Repository, caches: ModuleCache[]): Promise<ModuleCache[]> {
  if (caches.length === 0) return []
  const moved = await repository.lock('bookkeeping', () => {
    const unused = new Map(unusedCaches(repository).map(({ folder, lastUsed }) => [folder, lastUsed]))
    return caches
      .filter(({ folder, lastUsed }) => unused.get(folder) === lastUsed)
      .map((cache) => {
        const trash = repository.scratchPath()
        rename(cache.folder, trash)
        return { cache, trash }
      })
  })
  for (const { trash } of moved) await deleteTree(trash)
  return moved.map(({ cache }) => cache)
}
