import path from 'node:path'
import { lastBackupTime } from '../../backup/backup-reflog.js'
import { readRefs } from '../../git/refs.js'
import type { Home, Store } from '../../git/repository.js'
import { withoutCredentials } from '../../remote/url.js'
import { damagedFolder } from '../../repair/damaged-folder.js'
import { artifactsFolder } from '../../report/artifact.js'
import type { SizeByKind } from '../../report/usage.js'
import { KEEP_REF_PREFIX, keepRefsAmong } from '../../store/keep-refs.js'
import { lfsFolder } from '../../store/lfs.js'
import { sharedPacksFolder } from '../../store/shared-packs.js'
import { hasCode } from '../../system/errors.js'
import { DiskUsage } from '../../system/fs/disk-usage.js'
import { listFolder, lstat } from '../../system/fs/files.js'
import { RecordFormat } from '../../system/fs/record-format.js'
import { recycledEntries } from '../../worktree/recycle/entries.js'
import { moduleCaches } from '../../worktree/submodules/caches.js'

/* How much room each repository of a store takes, and when a job last used it. */

const knownSizes = new RecordFormat<{ bytes: Record<string, number> }>(
  1,
  ({ bytes }) => Object.keys(bytes).length >= 0,
)

/**
 * Recycled build output can be a million files, and does not change, so each entry is measured once.
 * One with hard links is measured each time, since it may share them with another.
 */
export function recycledSizes(store: Home, disk: DiskUsage, remember: boolean): Map<string, number> {
  const file = path.join(store.stateDir, 'recycled-sizes.json')
  const known = knownSizes.read(file)?.bytes ?? {}
  const lasting: Record<string, number> = {}
  const sizes = new Map<string, number>()
  for (const { folder } of recycledEntries(store)) {
    const name = path.basename(folder)
    const linksBefore = disk.linksMet
    const bytes = known[name] ?? disk.of(folder)
    if (disk.linksMet === linksBefore && lstat(folder)) lasting[name] = bytes
    sizes.set(folder, bytes)
  }
  try {
    if (remember && Object.keys(lasting).some((name) => !(name in known)))
      knownSizes.write(file, { bytes: lasting })
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS', 'ENOSPC')) throw error
  }
  return sizes
}

/** It starts no process, so the objects of backups count under `objects`. */
export function measureRepository(store: Store, disk: DiskUsage, remember = false): SizeByKind {
  const { commonDir, stateDir } = store
  const caches = listFolder(moduleCaches(store)).map((name) => path.join(moduleCaches(store), name))
  const lfs = [commonDir, ...caches].map(lfsFolder)
  // The reserve file and empty folders count with the objects, so that a store without backups shows none.
  const backups = [
    ...(lastBackupTime(store) > 0 ? [path.join(commonDir, 'common')] : []),
    ...[artifactsFolder(store), damagedFolder(store)].filter((folder) => listFolder(folder).length > 0),
  ]
  const jobs = [path.join(stateDir, 'jobs'), path.join(stateDir, 'tmp'), path.join(commonDir, 'worktrees')]
  // Jobs link the store's packs and LFS objects, so they come last.
  return {
    objects: disk.without([...lfs, ...backups, ...jobs], commonDir),
    lfs: disk.of(...lfs),
    parked: [...recycledSizes(store, disk, remember).values()].reduce((sum, bytes) => sum + bytes, 0),
    backups: disk.of(...backups),
    jobs: disk.of(...jobs),
  }
}

export function totalOf({ objects, lfs, parked, backups, jobs }: SizeByKind): number {
  return objects + lfs + parked + backups + jobs
}

/** The git objects on disk, with the packs that are kept ready for jobs. */
export function objectBytes(store: Store): number {
  return new DiskUsage().of(store.objectsDir, sharedPacksFolder(store))
}

/** In milliseconds. Looking at a repository does not count as using it. */
export async function lastUsedAt(store: Store): Promise<number> {
  const keepRefs = keepRefsAmong(await readRefs(store.git, [KEEP_REF_PREFIX])).map(
    ({ wanted }) => wanted * 1000,
  )
  // Each job adds an entry to one of these folders, and removes it.
  const lists = [
    path.join(store.stateDir, 'jobs'),
    path.join(store.commonDir, 'worktrees'),
    path.join(store.commonDir, 'config'),
  ]
  return [...keepRefs, ...lists.map((folder) => lstat(folder)?.mtimeMs ?? 0)].reduce((a, b) => Math.max(a, b))
}

/** How reports name a repository. */
export function urlOf(repository: Home): string {
  return withoutCredentials(repository.config.get('remote.origin.url') ?? repository.commonDir)
}
