import path from 'node:path'
import type { Store } from '../../git/repository.js'
import { handBack } from '../../job/hand-back.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { looksWhole } from '../../store/damage.js'
import type { LfsObject } from '../../store/lfs.js'
import { storesIn } from '../../store/store-folder.js'
import { messageOf } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { bytesFreedBy, DiskUsage } from '../../system/fs/disk-usage.js'
import { belongsToAnotherUser, lstat } from '../../system/fs/files.js'
import { LockBusy, withLock } from '../../system/fs/folder-lock.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mention } from '../../system/text/input-names.js'
import { formatSize } from '../../system/text/text.js'
import { recycledEntries, type RecycledEntry } from '../../worktree/recycle/entries.js'
import { readAllWorktrees } from '../../worktree/registry.js'
import { removeDeadWorktrees, removeEndedRepositories } from '../../worktree/remove/dead-jobs.js'
import type { Session } from '../../worktree/session.js'
import { unusedCaches, type ModuleCache } from '../../worktree/submodules/caches.js'
import type { Context } from '../shared/context.js'
import { measureRepository, recycledSizes, totalOf } from '../shared/store-size.js'
import { isBusy } from './in-use.js'
import type { Ledger } from './ledger.js'
import { takeCaches, takeRecycled } from './spare-folders.js'
import { SpareLfs } from './spare-lfs.js'
import { SpareObjects, type ObjectStep } from './spare-objects.js'

/* `store-max-size`: gives up what can be made again, from all repositories of a store, the least recently used first. */

const WHY = 'to keep the store within store-max-size'
/** A store that is over its limit is brought down to this share of it, so that not every job has to do this. */
const TARGET_SHARE = 0.9
/** Sizes of git objects are estimates, so a second round may be needed. */
const ROUNDS = 3
/** No repack is worth less. */
const LEAST_OBJECT_BYTES = 64 * 1024
/** How long to wait for another job that is doing the same. */
const WAIT_SECONDS = 60

export interface Candidate {
  /** In milliseconds. */
  lastUsed: number
  /** The default branch's build output, which goes after everything else. */
  goesLast?: boolean
  /** It is slow to make again, so it goes only to get below the limit itself. */
  isCostly?: boolean
  /** Notes that it is to go, and returns the bytes that this frees. */
  choose(): number | Promise<number>
}

/** Chooses candidates until a store of `size` bytes would fit. */
export async function chooseToFit(candidates: Candidate[], size: number, limit: number): Promise<void> {
  const order = (a: Candidate, b: Candidate): number =>
    Number(a.goesLast ?? false) - Number(b.goesLast ?? false) || a.lastUsed - b.lastUsed
  let left = size
  for (const candidate of candidates.toSorted(order)) {
    if (left <= (candidate.isCostly ? limit : limit * TARGET_SHARE)) return
    left -= await candidate.choose()
  }
}

/** What one repository can give up, and what of that has been chosen. */
class SpareData {
  private readonly lfs: SpareLfs
  private readonly objects: SpareObjects
  private readonly chosen = {
    recycled: [] as RecycledEntry[],
    caches: [] as ModuleCache[],
    lfs: [] as LfsObject[],
  }
  private step?: ObjectStep & { bytes: number }
  /** A job was at work in it, so less could be dropped than later. */
  wasBusy = false

  constructor(
    session: Session,
    readonly store: Store,
    private readonly ledger: Ledger,
  ) {
    this.lfs = new SpareLfs(store, ledger)
    this.objects = new SpareObjects(session, store, ledger)
  }

  async candidates(): Promise<Candidate[]> {
    const { store, ledger, chosen } = this
    const isThere = ({ folder }: { folder: string }): boolean => !ledger.isGone(store, folder)
    const sizes = recycledSizes(store, new DiskUsage(), false)
    const recycled = recycledEntries(store)
      .filter(isThere)
      .map((entry): Candidate => ({
        lastUsed: entry.lastUsed,
        goesLast: entry.isDefaultBranch,
        isCostly: entry.isDefaultBranch,
        choose() {
          chosen.recycled.push(entry)
          return sizes.get(entry.folder) ?? 0
        },
      }))
    this.wasBusy = isBusy(store)
    if (this.wasBusy) return recycled
    const caches = unusedCaches(store)
      .filter(isThere)
      .map((cache): Candidate => ({
        lastUsed: cache.lastUsed,
        choose() {
          chosen.caches.push(cache)
          return bytesFreedBy(cache.folder)
        },
      }))
    const lfs = this.lfs.list().map((object): Candidate => ({
      lastUsed: object.lastUsed,
      choose: async () => {
        if (await this.lfs.isNeeded(object)) return 0
        chosen.lfs.push(object)
        return object.bytes
      },
    }))
    const objects = (await this.objects.steps()).map((step): Candidate => ({
      lastUsed: step.lastUsed,
      isCostly: step.before === Infinity,
      choose: () => this.chooseStep(step),
    }))
    return [...recycled, ...caches, ...lfs, ...objects]
  }

  private async chooseStep(step: ObjectStep): Promise<number> {
    const bytes = await this.objects.estimate(step)
    const more = bytes - (this.step?.bytes ?? 0)
    if (more < LEAST_OBJECT_BYTES) return 0
    this.step = { ...step, bytes }
    return more
  }

  async dropChosen(): Promise<void> {
    const { store, ledger, chosen, step } = this
    await takeRecycled(store, ledger, chosen.recycled, WHY)
    await takeCaches(store, ledger, chosen.caches, WHY)
    if (!(await this.lfs.drop(chosen.lfs, WHY))) this.wasBusy = true
    if (!step) return
    // Beside a job at work, git would only unpack the objects, and the store would grow.
    if (isBusy(store)) {
      this.wasBusy = true
      return
    }
    const bytes = ledger.dryRun ? step.bytes : await this.objects.take(step)
    const name = step.before === Infinity ? 'all fetched commits' : 'the commits that were used longest ago'
    ledger.add(store, 'objects', WHY, [{ name, bytes }])
    this.wasBusy ||= isBusy(store)
  }
}

class SizeLimit {
  /** Of repositories that could not be made smaller. Each is named once, and then left alone. */
  readonly failures = new Map<string, string>()

  constructor(
    private readonly session: Session,
    private readonly folder: string,
    private readonly limit: number,
    private readonly ledger: Ledger,
    /** Git may run in repositories that belong to another user. */
    private readonly trustsOthers: boolean,
  ) {}

  private stores(): Store[] {
    return storesIn(this.folder, this.session.locking)
  }

  private measure(): number {
    const disk = new DiskUsage()
    const sizes = this.stores().map((store) => measureRepository(store, disk, !this.ledger.dryRun))
    const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0)
    return sum(sizes.map(totalOf)) - this.ledger.pendingBytes
  }

  /** One repository's trouble does not stop the others. */
  private async attempt<T>(store: Store, work: () => T | Promise<T>): Promise<T | undefined> {
    if (this.failures.has(store.commonDir)) return undefined
    try {
      return await work()
    } catch (error) {
      cancellation.throwIfAborted()
      this.failures.set(store.commonDir, `${store.commonDir} was not made smaller. ${messageOf(error)}`)
      return undefined
    }
  }

  private usableStores(): Store[] {
    const isOurs = ({ commonDir }: Store): boolean => this.trustsOthers || !belongsToAnotherUser(commonDir)
    return this.stores().filter(
      (store) => looksWhole(store.commonDir) && isOurs(store) && !this.ledger.isGone(store, store.commonDir),
    )
  }

  /** As `create` does in its own repository. Their backups are not this job's to report. */
  private async removeDeadJobs(store: Store): Promise<void> {
    const session = { ...this.session, backups: [] }
    await removeDeadWorktrees(session, readAllWorktrees(store))
    await removeEndedRepositories(session, listJobRepositories(store))
    for (const scratch of store.abandonedScratch()) await deleteTree(scratch)
  }

  /** Returns whether a job at work held anything back. */
  private async evict(size: number): Promise<boolean> {
    const spares = this.usableStores().map((store) => new SpareData(this.session, store, this.ledger))
    const candidates: Candidate[][] = []
    for (const spare of spares) {
      const { store } = spare
      const own = (await this.attempt(store, () => spare.candidates())) ?? []
      candidates.push(
        own.map((each) => ({
          ...each,
          choose: async () => (await this.attempt(store, () => each.choose())) ?? 0,
        })),
      )
    }
    await chooseToFit(candidates.flat(), size, this.limit)
    for (const spare of spares) await this.attempt(spare.store, () => spare.dropChosen())
    return spares.some(({ wasBusy }) => wasBusy)
  }

  private async shrink(): Promise<{ size: number; wasBusy: boolean }> {
    const { ledger, limit } = this
    for (const store of ledger.dryRun ? [] : this.usableStores())
      await this.attempt(store, () => this.removeDeadJobs(store))
    let size = this.measure()
    let wasBusy = false
    for (let round = 0; round < (ledger.dryRun ? 1 : ROUNDS) && size > limit; round++) {
      const before = size
      wasBusy = await this.evict(size)
      size = this.measure()
      if (size >= before) break
    }
    if (!ledger.dryRun)
      handBack(
        this.usableStores().map(({ commonDir }) => commonDir),
        ledger.log,
      )
    return { size, wasBusy }
  }

  private describe({ size, wasBusy }: { size: number; wasBusy: boolean }): string {
    const { folder, limit, ledger } = this
    const state = `The store ${folder} ${ledger.dryRun ? 'would hold' : 'holds'} ${formatSize(size)}`
    const allowed = `the ${formatSize(limit)} of ${mention('store-max-size')}`
    if (size <= limit) return `${state}, within ${allowed}.`
    if (wasBusy)
      return `${state}, more than ${allowed}. Other jobs are using it, so the next one to end will try again.`
    return `${state}, more than ${allowed}. The rest is backups, or belongs to running jobs and kept worktrees, and the limit never removes those. Raise the limit, or run 'prune' with a lower ${mention('backup-max-total')} or ${mention('expire')}. 'status' shows what takes the room.`
  }

  /** Returns a sentence on the store's size afterwards. If it is still too large, that has been a warning. */
  async enforce(): Promise<string> {
    const { session, folder, limit, ledger } = this
    let outcome = { size: this.measure(), wasBusy: false }
    if (outcome.size > limit && ledger.dryRun) outcome = await this.shrink()
    else if (outcome.size > limit) {
      const request = {
        ...session.locking,
        timeoutSeconds: Math.min(WAIT_SECONDS, session.locking.timeoutSeconds),
      }
      outcome = await withLock(path.join(folder, '.size-lock'), request, () => this.shrink()).catch(
        (error: unknown) => {
          if (!(error instanceof LockBusy)) throw error
          return { size: this.measure(), wasBusy: true }
        },
      )
    }
    const note = this.describe(outcome)
    if (outcome.size > limit && !outcome.wasBusy) ledger.log.warn(note)
    else ledger.log.info(note)
    return note
  }
}

/** Brings each of these stores within `store-max-size`, if that is given. */
export async function enforceSizeLimit(
  { session, options, inCi }: Context,
  folders: string[],
  ledger: Ledger,
): Promise<{ notes: string[]; failures: string[] }> {
  const notes: string[] = []
  const failures: string[] = []
  if (options.storeMaxSize === undefined) return { notes, failures }
  if (folders.length === 0)
    ledger.log.warn(
      `${mention('store-max-size')} limits nothing, since no store is used. Give ${mention('store')}.`,
    )
  for (const folder of folders.filter((each) => lstat(each))) {
    const limit = new SizeLimit(
      session,
      folder,
      options.storeMaxSize,
      ledger,
      options.setSafeDirectory ?? inCi,
    )
    notes.push(await limit.enforce())
    failures.push(...limit.failures.values())
  }
  return { notes, failures }
}
