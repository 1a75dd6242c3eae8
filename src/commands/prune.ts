import fs from 'node:fs'
import path from 'node:path'
import { lastAnchoredAt, reserve } from '../backup/anchor.js'
import { expireBackups } from '../backup/log/expire.js'
import type { Home } from '../git/repository.js'
import { Remote } from '../remote/remote.js'
import { artifactsFolder } from '../report/artifact.js'
import type { WorktreeReport } from '../report/summary.js'
import { listJobRepositories } from '../repository/job-repository.js'
import { collectGarbage, dropUnusedRefs, isWorthRepacking } from '../store/maintenance.js'
import { deleteTree } from '../system/delete-tree.js'
import { Cancelled, messageOf } from '../system/errors.js'
import { listFolder, lstat } from '../system/files.js'
import { plural } from '../system/text.js'
import { dropLeftoverBranches } from '../worktree/create/branches.js'
import { cutoffFor, cutoffsFor } from '../worktree/describe.js'
import { recover } from '../worktree/recover.js'
import { trimPool } from '../worktree/recycle/pool.js'
import { readAllWorktrees, readWorktrees, type Worktree } from '../worktree/registry.js'
import { reclaim, whyPrunable, type Cutoffs } from '../worktree/remove/reclaim.js'
import { retireRepositories } from '../worktree/remove/retire.js'
import { damagedFolder } from '../repair/damaged-folder.js'
import { tenure } from '../worktree/session.js'
import { dropUnusedCaches } from '../worktree/submodules/caches.js'
import type { Context, Result } from './shared/context.js'
import { reportOn } from './shared/each-worktree.js'
import { openSources } from './shared/sources.js'

class Pruner {
  readonly reports: WorktreeReport[] = []
  readonly failures: string[] = []
  private readonly cutoffs: Cutoffs

  constructor(
    private readonly context: Context,
    private readonly repository: Home,
  ) {
    this.cutoffs = cutoffsFor(context.options.expire)
  }

  async prune(remote: Remote | undefined): Promise<void> {
    const { repository, context } = this
    const { dryRun } = context.options
    if (!dryRun) context.willChange(repository)
    if (!dryRun) reserve.release(repository)
    // First what frees space without needing any, so that backups can be written on a full disk.
    await this.dropLeftovers()
    const expired = await this.expireBackups()
    if (expired && repository.isStore && !dryRun) await this.tidy(() => this.collect(false))
    await this.reclaimWorktrees()
    if (repository.isStore) await this.tidy(() => this.shrinkStore(remote, expired))
    if (!dryRun && lstat(path.join(repository.stateDir, 'last-change-id'))) reserve.restore(repository)
  }

  private say(done: string, would: string, what: string): void {
    this.context.log.info(`${this.context.options.dryRun ? would : done} ${what}`)
  }

  private isWorking(worktree: Worktree): boolean {
    return ['live', 'mine'].includes(tenure(this.context.session, worktree))
  }

  /** Housekeeping that fails is worth a warning, not the job. */
  private tidy(work: () => Promise<void>): Promise<void> {
    return work().catch((error: unknown) => {
      if (error instanceof Cancelled) throw error
      this.context.log.warn(`${this.repository.commonDir} was not made smaller. ${messageOf(error)}`)
    })
  }

  private async dropLeftovers(): Promise<void> {
    const { repository, context } = this
    const { length: parked } = await trimPool(repository, {
      before: this.cutoffs.idle,
      dryRun: context.options.dryRun,
    })
    if (parked > 0) this.say('Dropped', 'Would drop', `${plural(parked, 'parked worktree')}: idle`)
    // A day's grace keeps one that another job is uploading.
    const before = Math.min(cutoffFor(context.options.backupExpire), Date.now() - 86_400_000)
    for (const folder of [artifactsFolder(repository), damagedFolder(repository)]) {
      for (const entry of listFolder(folder).map((name) => path.join(folder, name))) {
        if (!context.options.dryRun && (lstat(entry)?.mtimeMs ?? Infinity) < before) await deleteTree(entry)
      }
    }
  }

  private async expireBackups(): Promise<boolean> {
    const { options, session } = this.context
    if (lastAnchoredAt(this.repository) === 0) return false
    const others = readAllWorktrees(this.repository)
      .filter((worktree) => tenure(session, worktree) === 'live')
      .flatMap(({ owner }) => owner?.job?.key ?? [])
    const before = cutoffFor(options.backupExpire) / 1000
    const expired = await expireBackups(this.repository, {
      before,
      maxTotalSize: options.backupMaxTotal,
      liveJobs: new Set(others),
      dryRun: options.dryRun,
    })
    for (const [why, words] of [
      ['age', 'older than backup-expire'],
      ['size', 'beyond backup-max-total'],
    ]) {
      const count = expired.filter((entry) => entry.why === why).length
      if (count > 0) this.say('Expired', 'Would expire', `${plural(count, 'backup')}: ${words}`)
    }
    for (const { anchor } of expired) this.context.log.detail(`Backup ${anchor.id} of ${anchor.name}`)
    return expired.length > 0
  }

  private async reclaimWorktrees(): Promise<void> {
    const { repository, cutoffs } = this
    const { session, options, log } = this.context
    const worktrees = options.dryRun
      ? readAllWorktrees(repository)
      : await recover(session, repository, { everyRefLock: true })
    for (const worktree of worktrees.slice(1)) {
      const why = whyPrunable(session, worktree, cutoffs)
      if (!why)
        log.detail(
          `Spared ${worktree.path}: ${worktree.lock === undefined ? tenure(session, worktree) : 'locked'}`,
        )
      if (!why || !options.dryRun) continue
      log.info(`Would remove ${worktree.path}: ${why}`)
      this.reports.push(reportOn(worktree, undefined, { outcome: 'removed', note: why, leftOut: [] }))
    }
    if (options.dryRun) return
    const onFailure = (message: string): void => void this.failures.push(message)
    const reclaimed = await reclaim(session, worktrees, {
      cutoffs,
      reason: 'prune',
      others: worktrees,
      onFailure,
    })
    await retireRepositories(session, listJobRepositories(repository), {
      reason: 'prune',
      of: 'ended jobs',
      onFailure,
    })
    for (const { worktree, why, saved } of reclaimed)
      this.reports.push(reportOn(worktree, undefined, { ...saved, outcome: 'removed', note: why }))
  }

  private collect(repack: boolean): Promise<void> {
    const isBusy = (worktree: Worktree): boolean =>
      this.isWorking(worktree) ||
      (tenure(this.context.session, worktree) === 'personal' && fs.existsSync(worktree.path))
    return collectGarbage(this.repository, {
      repack,
      idleBefore: this.cutoffs.idle,
      // Git in a job's own repository writes nothing to the store.
      jobsAreRunning: () => readWorktrees(this.repository).some(isBusy),
    })
  }

  private async shrinkStore(origin: Remote | undefined, hasGarbage: boolean): Promise<void> {
    const { repository, cutoffs } = this
    const { session, options, log } = this.context
    const { dryRun } = options
    const remote = origin && options.fetch ? new Remote({ ...origin.options, noRetries: true }) : undefined
    await remote
      ?.list()
      .catch((error: unknown) =>
        log.info(`Branches deleted on the remote were not looked for. ${messageOf(error)}`),
      )
    const branches = await dropLeftoverBranches(session, repository, cutoffs.idle, dryRun)
    const refs = await dropUnusedRefs(repository, {
      before: cutoffs.idle / 1000,
      remote,
      jobsAreRunning: readWorktrees(repository).some((worktree) => this.isWorking(worktree)),
      dryRun,
    })
    const dropped = [...branches, ...refs]
    if (dropped.length > 0)
      this.say('Dropped', 'Would drop', `${plural(dropped.length, 'ref')}: idle, or deleted on the remote`)
    for (const ref of dropped) log.detail(ref)
    if (dryRun) return
    const caches = await dropUnusedCaches(repository, cutoffs.idle)
    if (caches > 0) log.info(`Dropped ${plural(caches, 'submodule cache')}: idle`)
    if (!hasGarbage && dropped.length === 0 && !(await isWorthRepacking(repository))) return
    await this.collect(true)
    log.info(`Repacked ${repository.commonDir}`)
  }
}

export async function prune(context: Context): Promise<Result> {
  const pruners: Pruner[] = []
  for (const { repository, remotes } of await openSources(context)) {
    const pruner = new Pruner(context, repository as Home)
    pruners.push(pruner)
    await pruner.prune(remotes[0])
  }
  const reports = pruners.flatMap((pruner) => pruner.reports)
  if (reports.length === 0) context.log.info('No worktree to prune')
  return {
    outputs: { removed: reports.map((report) => report.path) },
    reports: context.options.dryRun ? [] : reports,
    failures: pruners.flatMap((pruner) => pruner.failures),
  }
}
