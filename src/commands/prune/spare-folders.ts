import type { Home } from '../../git/repository.js'
import { bytesFreedBy, DiskUsage } from '../../system/fs/disk-usage.js'
import { dropRecycled, type RecycledEntry } from '../../worktree/recycle/entries.js'
import { dropCaches, type ModuleCache } from '../../worktree/submodules/caches.js'
import { recycledSizes } from '../shared/store-size.js'
import type { Ledger } from './ledger.js'

/* Dropping recycled files and submodule caches, with their sizes noted. */

export async function takeRecycled(
  store: Home,
  ledger: Ledger,
  entries: RecycledEntry[],
  why: string,
): Promise<void> {
  if (entries.length === 0) return
  const sizes = recycledSizes(store, new DiskUsage(), false)
  const dropped = ledger.dryRun ? entries : await dropRecycled(store, entries)
  const taken = dropped.map(({ folder }) => ({ name: folder, bytes: sizes.get(folder) ?? 0 }))
  ledger.add(store, 'recycled', why, taken)
}

export async function takeCaches(
  store: Home,
  ledger: Ledger,
  caches: ModuleCache[],
  why: string,
): Promise<void> {
  const sizes = new Map(caches.map(({ folder }) => [folder, bytesFreedBy(folder)]))
  const dropped = ledger.dryRun ? caches : await dropCaches(store, caches)
  const taken = dropped.map(({ folder }) => ({ name: folder, bytes: sizes.get(folder) ?? 0 }))
  ledger.add(store, 'submodule', why, taken)
}
