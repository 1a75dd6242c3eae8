import fs from 'node:fs'
import { listBackups } from '../../backup/backup-reflog.js'
import { diskBytesOf } from '../../git/objects.js'
import { readRefs } from '../../git/refs.js'
import type { Store } from '../../git/repository.js'
import { KEEP_REF_PREFIX, keepRefsAmong } from '../../store/keep-refs.js'
import { collectGarbage, dropUnusedRefs, emptyIfUnused, type UnusedRefs } from '../../store/maintenance.js'
import { reserveBytes } from '../../store/reserve.js'
import { readAllWorktrees, readWorktrees, type Worktree } from '../../worktree/registry.js'
import { ownerState, type Session } from '../../worktree/session.js'
import { lastUsedAt, objectBytes } from '../shared/store-size.js'
import { hasOwnWorktrees, hasRunningJobs, isBusy, isWorking } from './in-use.js'
import type { Ledger } from './ledger.js'

/** What packs take beyond their objects: indexes, and blocks that are partly filled. */
const PACK_OVERHEAD = 1.15

/** Giving up every commit that no job has wanted since `before`, in Unix time. `Infinity` is all that was fetched. */
export interface ObjectStep {
  before: number
  /** In milliseconds. */
  lastUsed: number
}

/** Finds which of a store's git objects may go, and frees them. Git decides what backups still need. */
export class SpareObjects {
  constructor(
    private readonly session: Session,
    private readonly store: Store,
    private readonly ledger: Ledger,
  ) {}

  /** Returns the refs' names. */
  dropRefs(which: Omit<UnusedRefs, 'jobsAreRunning'>): Promise<string[]> {
    const jobsAreRunning = readWorktrees(this.store).some((worktree) => isWorking(this.session, worktree))
    return dropUnusedRefs(this.store, { ...which, jobsAreRunning })
  }

  /** Git in a job's own repository writes nothing to the store, but git in a worktree of the store does. */
  private mayBeWritten(): boolean {
    const { session } = this
    const isInUse = (worktree: Worktree): boolean =>
      isWorking(session, worktree) ||
      (ownerState(session, worktree) === 'personal' && fs.existsSync(worktree.path))
    return readWorktrees(this.store).some(isInUse)
  }

  /** Deletes what nothing refers to, and returns the bytes that this freed. */
  async collect(options: { repack: boolean; idleBefore: number }): Promise<number> {
    const { session, store } = this
    const before = objectBytes(store)
    const isUnused = (): boolean =>
      !hasOwnWorktrees(store) && !hasRunningJobs(session, store) && !isBusy(store)
    if (!(await emptyIfUnused(store, isUnused)))
      await collectGarbage(store, { ...options, jobsAreRunning: () => this.mayBeWritten() })
    return Math.max(0, before - objectBytes(store))
  }

  /** The refs and backups that stay if `refs` go, as object ids, and those that go. Gone is what a dry run has taken. */
  private async tipsWithout(refs: string[]): Promise<{ kept: string[]; going: string[]; gone: string[] }> {
    const { store, ledger } = this
    const tips = { kept: [] as string[], going: [] as string[], gone: [] as string[] }
    const going = new Set(refs)
    const backups = (await listBackups(store)).map(({ commit }): [string, string] => [commit, commit])
    for (const [name, oid] of [...(await readRefs(store.git, ['refs/'])), ...backups])
      if (ledger.isGone(store, name)) tips.gone.push(oid)
      else tips[going.has(name) ? 'going' : 'kept'].push(oid)
    return tips
  }

  /** About how many bytes the refs and backups that a dry run has taken would free. */
  async estimateGone(): Promise<number> {
    const { kept, gone } = await this.tipsWithout([])
    // Git never drops an object from the packs of a partial clone.
    return this.store.isPartial && kept.length > 0 ? 0 : diskBytesOf(this.store.git, gone, kept)
  }

  /** The older half of the commits, then all but the newest, then everything. What a running job started from stays. */
  async steps(): Promise<ObjectStep[]> {
    const { session, store } = this
    if (this.mayBeWritten()) return []
    const keepRefs = keepRefsAmong(await readRefs(store.git, [KEEP_REF_PREFIX])).sort(
      (a, b) => a.wanted - b.wanted,
    )
    const working = readAllWorktrees(store).filter((worktree) => isWorking(session, worktree))
    const bases = new Set(working.map(({ owner }) => owner?.base))
    const limit = keepRefs.find(({ commit }) => bases.has(commit))?.wanted ?? Infinity
    const times = [keepRefs[keepRefs.length >> 1], keepRefs.at(-1)].flatMap((pin) =>
      pin ? Math.min(pin.wanted, limit) : [],
    )
    const steps = [...new Set(times)].flatMap((before) => {
      const newest = keepRefs.findLast(({ wanted }) => wanted < before)
      return newest && !store.isPartial ? { before, lastUsed: newest.wanted * 1000 } : []
    })
    if (hasRunningJobs(session, store)) return steps
    return [...steps, { before: Infinity, lastUsed: await lastUsedAt(store) }]
  }

  /** About how many bytes a step frees, with those before it. */
  async estimate({ before }: ObjectStep): Promise<number> {
    const { store } = this
    const refs = await this.dropRefs({ before, onlyCopies: true, dryRun: true })
    const { kept, going, gone } = await this.tipsWithout(refs)
    if (store.isPartial && kept.length > 0) return 0
    if (before < Infinity) return diskBytesOf(store.git, going, kept)
    // The last step also takes the packs for jobs, and whatever killed jobs left.
    const counted = await diskBytesOf(store.git, [...kept, ...gone], [])
    const reserve = kept.length === 0 ? reserveBytes(store) : 0
    return Math.max(0, Math.round(objectBytes(store) - counted * PACK_OVERHEAD)) + reserve
  }

  /** Returns the bytes that it freed. */
  async take({ before }: ObjectStep): Promise<number> {
    await this.dropRefs({ before, onlyCopies: true, dryRun: false })
    return this.collect({ repack: true, idleBefore: before * 1000 })
  }
}
