import path from 'node:path'
import { listBackups, readManifest, type BackupEntry } from '../../backup/backup-reflog.js'
import { ownHistory } from '../../backup/save/commits.js'
import { linesOf } from '../../git/git.js'
import { readRefs } from '../../git/refs.js'
import type { Store } from '../../git/repository.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { lfsPointersIn, listLfsObjects, type LfsObject } from '../../store/lfs.js'
import { copiesOfRemote } from '../../store/maintenance.js'
import { removeFile, removeIfEmpty } from '../../system/fs/files.js'
import { cores, mapInParallel } from '../../system/process/concurrency.js'
import { plural } from '../../system/text/text.js'
import { hasOwnWorktrees, isBusy } from './in-use.js'
import type { Ledger } from './ledger.js'

/* A store's LFS objects can be downloaded again, except those that a job committed and never pushed. */

/** Finds which of a store's LFS objects may go, and drops them. */
export class SpareLfs {
  private needed?: Promise<{ oids: Set<string>; backups: Set<string> }>

  constructor(
    private readonly store: Store,
    private readonly ledger: Ledger,
  ) {}

  /** Git-lfs in a worktree of the store itself keeps its only copy here, so then none is listed. */
  list(): LfsObject[] {
    const objects = listLfsObjects(this.store.commonDir)
    if (objects.length === 0 || hasOwnWorktrees(this.store)) return []
    return objects.filter(({ file }) => !this.ledger.isGone(this.store, file))
  }

  async isNeeded({ oid }: LfsObject): Promise<boolean> {
    return (await (this.needed ??= this.findNeeded())).oids.has(oid)
  }

  private async backups(): Promise<BackupEntry[]> {
    return (await listBackups(this.store)).filter(({ commit }) => !this.ledger.isGone(this.store, commit))
  }

  /** In this order: a job's repository holds an object until the backup that names it is whole. */
  private async findNeeded(): Promise<{ oids: Set<string>; backups: Set<string> }> {
    const { store } = this
    const ofJobs = listJobRepositories(store).flatMap(({ commonDir }) => listLfsObjects(commonDir))
    const backups = await this.backups()
    const refs = [...(await readRefs(store.git, ['refs/']))]
    const isCopy = copiesOfRemote(store)
    const ownRefs = refs.map(([ref, oid]) => (isCopy(ref) ? `^${oid}` : oid))
    const commits = await mapInParallel(
      backups,
      cores,
      async ({ commit }) => (await readManifest(store, commit)).commits,
    )
    const revisions = [
      linesOf(ownRefs),
      // What was staged.
      linesOf(backups.map(({ commit }) => `${commit}^{tree}`)),
      // One at a time, since one backup may be built on the unpushed commits of another.
      ...commits.filter(({ count }) => count > 0).map(ownHistory),
    ]
    const oids = new Set([...ofJobs.map(({ oid }) => oid), ...(await lfsPointersIn(store, revisions))])
    return { oids, backups: new Set(backups.map(({ commit }) => commit)) }
  }

  /** Drops those that nothing needs. False if a job was at work in the store, and so none was dropped. */
  async drop(objects: LfsObject[], why: string): Promise<boolean> {
    const { store, ledger } = this
    if (objects.length === 0) return true
    const { oids, backups } = await (this.needed ??= this.findNeeded())
    const spare = objects.filter(({ oid }) => !oids.has(oid))
    const remove = async (): Promise<boolean> => {
      const hasNewBackup = (await this.backups()).some(({ commit }) => !backups.has(commit))
      if (hasNewBackup || isBusy(store) || hasOwnWorktrees(store)) return false
      for (const { file } of spare) {
        removeFile(file)
        removeIfEmpty(path.dirname(file))
        removeIfEmpty(path.dirname(path.dirname(file)))
      }
      return true
    }
    if (spare.length === 0) return true
    if (!ledger.dryRun && (isBusy(store) || !(await store.lock('lfs', () => store.lock('backups', remove)))))
      return false
    const bytes = spare.reduce((sum, object) => sum + object.bytes, 0)
    ledger.add(store, 'lfs', why, [
      { name: plural(spare.length, 'LFS object'), bytes, keys: spare.map(({ file }) => file) },
    ])
    return true
  }
}
