import path from 'node:path'
import { expireBackups } from '../../backup/log/expire.js'
import { lastBackupTime } from '../../backup/backup-reflog.js'
import type { Home, Store } from '../../git/repository.js'
import type { Options } from '../../options/table.js'
import { Remote } from '../../remote/remote.js'
import { httpOrigin } from '../../remote/url.js'
import { damagedFolder } from '../../repair/damaged-folder.js'
import { artifactsFolder } from '../../report/artifact.js'
import type { WorktreeReport } from '../../report/summary.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { hasObjects } from '../../store/download.js'
import { isWorthRepacking } from '../../store/maintenance.js'
import { giveUpReserve, keepReserve } from '../../store/reserve.js'
import { messageOf } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { bytesFreedBy } from '../../system/fs/disk-usage.js'
import { listFolder, lstat } from '../../system/fs/files.js'
import { isInside } from '../../system/fs/paths.js'
import { cancellation } from '../../system/process/cancellation.js'
import { advise } from '../../system/text/input-names.js'
import { plural } from '../../system/text/text.js'
import { dropLeftoverBranches } from '../../worktree/create/branches.js'
import { cutoffFor, cutoffsFor } from '../../worktree/describe.js'
import { recover } from '../../worktree/recover.js'
import { recycledEntries, surplus } from '../../worktree/recycle/entries.js'
import { presenceOf, readAllWorktrees, type Worktree } from '../../worktree/registry.js'
import { cleanUpRepositories } from '../../worktree/remove/job-repositories.js'
import { pruneWorktrees, whyPrunable, type Cutoffs } from '../../worktree/remove/prune-worktrees.js'
import { ownerState, type Session } from '../../worktree/session.js'
import { unusedCaches } from '../../worktree/submodules/caches.js'
import { reportOn } from '../shared/each-worktree.js'
import { urlOf } from '../shared/store-size.js'
import { isIdleRepository, removeIdleRepository } from './idle-repository.js'
import type { Ledger } from './ledger.js'
import { retireOwnRefs } from './own-refs.js'
import { takeCaches, takeRecycled } from './spare-folders.js'
import { SpareLfs } from './spare-lfs.js'
import { SpareObjects } from './spare-objects.js'

type PruneOptions = Pick<Options, 'expire' | 'backupExpire' | 'backupMaxTotal' | 'fetch'>

const EXPIRY_REASONS = {
  age: 'older than backup-expire allows',
  size: "to keep the repository's backups within backup-max-total",
}
const IDLE = 'unused for longer than expire allows'
const WHEN_SPACE_RETURNS = {
  store: 'a later prune repacks the repository while no job is using it',
  clone: "'git gc' deletes their content, by default once that is two weeks old",
}

/** Under cron nothing says which server issued the token, and it is sent to no other than github.com. */
function whyNotAsked({ url, options: { credentials } }: Remote, error: unknown): string {
  const { token, serverUrl } = credentials.options
  const server = httpOrigin(url)
  const isWithheld = token && server && !credentials.hasTokenFor(url)
  const hint = isWithheld
    ? ` The token was not sent, because it is taken to be for ${serverUrl}. If it is for this server, ${advise('github-server-url', server)}.`
    : ''
  return `Branches deleted on the remote were not looked for. ${messageOf(error)}${hint} To prune without asking the remote, ${advise('fetch', 'false')}.`
}

/** Prunes one repository of all that is dead, idle or expired. */
export class Pruner {
  readonly reports: WorktreeReport[] = []
  readonly failures: string[] = []
  readonly notes: string[] = []
  private readonly cutoffs: Cutoffs
  private hasExpiredBackups = false
  private freedObjects = 0

  constructor(
    private readonly session: Session,
    private readonly repository: Home,
    private readonly options: PruneOptions,
    private readonly ledger: Ledger,
  ) {
    this.cutoffs = cutoffsFor(options.expire)
  }

  async prune(remote: Remote | undefined): Promise<void> {
    const { repository, ledger, cutoffs } = this
    const { dryRun } = ledger
    const store = repository.kind === 'store' ? repository : undefined
    // Pruning leaves traces of its own, so this is asked first.
    const isIdle = store && (await isIdleRepository(store, cutoffs.idle))
    // For a quota, which does not show as a full disk.
    const hadReserve = !dryRun && giveUpReserve(repository)
    if (isIdle) await this.tidy(() => retireOwnRefs(this.session, store, ledger))
    // First what frees space without needing any, so that backups can be written on a full disk.
    await this.dropLeftovers()
    await this.expireBackups()
    if (isIdle && (await removeIdleRepository(store, ledger))) return
    if (this.hasExpiredBackups && store && !dryRun) await this.tidy(() => this.collect(store, false))
    await this.removeWorktrees()
    if (store) await this.tidy(() => this.shrinkStore(store, remote))
    if (hadReserve && hasObjects(repository)) keepReserve(repository)
    if (this.hasExpiredBackups && this.freedObjects === 0) {
      const note = `The disk space of expired backups in ${urlOf(repository)} comes back when ${WHEN_SPACE_RETURNS[store ? 'store' : 'clone']}. Content that a commit or another backup shares stays.`
      ledger.log.info(note)
      this.notes.push(note)
    }
  }

  /** Housekeeping that fails is worth a warning, not the job. */
  private tidy(work: () => Promise<void>): Promise<void> {
    return work().catch((error: unknown) => {
      cancellation.throwIfAborted()
      this.ledger.log.warn(`${this.repository.commonDir} was not made smaller. ${messageOf(error)}`)
    })
  }

  private async dropLeftovers(): Promise<void> {
    const { repository, ledger } = this
    const entries = surplus(recycledEntries(repository), { before: this.cutoffs.idle })
    const idle = entries.filter(({ lastUsed }) => lastUsed < this.cutoffs.idle)
    const others = entries.filter((entry) => !idle.includes(entry))
    await takeRecycled(repository, ledger, idle, IDLE)
    await takeRecycled(repository, ledger, others, 'unreadable, or too many are kept')
    // A day's grace keeps one that another job is uploading.
    const before = Math.min(cutoffFor(this.options.backupExpire), Date.now() - 86_400_000)
    const old = [artifactsFolder(repository), damagedFolder(repository)]
      .flatMap((folder) => listFolder(folder).map((name) => path.join(folder, name)))
      .filter((entry) => (lstat(entry)?.mtimeMs ?? Infinity) < before)
      .map((name) => ({ name, bytes: bytesFreedBy(name) }))
    for (const { name } of ledger.dryRun ? [] : old) await deleteTree(name)
    ledger.add(repository, 'leftover', EXPIRY_REASONS.age, old)
  }

  private async expireBackups(): Promise<void> {
    const { session, repository, options, ledger } = this
    if (lastBackupTime(repository) === 0) return
    const others = readAllWorktrees(repository)
      .filter((worktree) => ownerState(session, worktree) === 'live')
      .flatMap(({ owner }) => owner?.job?.key ?? [])
    const expired = await expireBackups(repository, {
      before: cutoffFor(options.backupExpire) / 1000,
      maxTotalSize: options.backupMaxTotal,
      liveJobs: new Set(others),
      dryRun: ledger.dryRun,
    })
    for (const [why, words] of Object.entries(EXPIRY_REASONS)) {
      const reflogEntries = expired.flatMap((each) => (each.why === why ? each.reflogEntry : []))
      const taken = reflogEntries.map(({ id, name, size, commit }) => ({
        name: id,
        worktree: name,
        bytes: size,
        keys: [commit],
      }))
      ledger.add(repository, 'backup', words, taken)
    }
    this.hasExpiredBackups = expired.length > 0
  }

  private async removeWorktrees(): Promise<void> {
    const { session, repository, cutoffs, ledger } = this
    const worktrees = ledger.dryRun
      ? readAllWorktrees(repository)
      : await recover(session, repository, { everyRefLock: true })
    const due = new Map<Worktree, string>()
    for (const worktree of worktrees.slice(1)) {
      const why = whyPrunable(session, worktree, cutoffs)
      if (why) due.set(worktree, why)
      else
        ledger.log.detail(
          `Kept ${worktree.path}: ${worktree.lock === undefined ? ownerState(session, worktree) : 'locked'}`,
        )
    }
    const sizes = sizesOf([...due.keys()])
    const note = (worktree: Worktree, why: string): void =>
      ledger.add(repository, 'worktree', why, [
        { name: worktree.path || worktree.id, bytes: sizes.get(worktree.ownerDir) ?? 0 },
      ])
    if (ledger.dryRun) {
      for (const [worktree, why] of due) {
        note(worktree, why)
        this.reports.push(reportOn(worktree, undefined, { outcome: 'removed', note: why, leftOut: [] }))
      }
      return
    }
    const onFailure = (message: string): void => void this.failures.push(message)
    const pruned = await pruneWorktrees(session, worktrees, {
      cutoffs,
      reason: 'prune',
      others: worktrees,
      onFailure,
      onRemoved: note,
    })
    await cleanUpRepositories(session, listJobRepositories(repository), {
      reason: 'prune',
      of: 'ended jobs',
      onFailure,
    })
    for (const { worktree, why, saved } of pruned)
      this.reports.push(reportOn(worktree, undefined, { ...saved, outcome: 'removed', note: why }))
  }

  private objectsOf(store: Store): SpareObjects {
    return new SpareObjects(this.session, store, this.ledger)
  }

  private async collect(store: Store, repack: boolean): Promise<void> {
    this.freedObjects += await this.objectsOf(store).collect({ repack, idleBefore: this.cutoffs.idle })
  }

  private async dropRefs(store: Store, origin: Remote | undefined): Promise<string[]> {
    const { session, cutoffs, ledger } = this
    const { dryRun, log } = ledger
    const remote =
      origin && this.options.fetch ? new Remote({ ...origin.options, noRetries: true }) : undefined
    await remote?.list().catch((error: unknown) => log.warn(whyNotAsked(remote, error)))
    const dropped = [
      ...(await dropLeftoverBranches(session, store, cutoffs.idle, dryRun)),
      ...(await this.objectsOf(store).dropRefs({ before: cutoffs.idle / 1000, remote, dryRun })),
    ]
    ledger.markGone(store, dropped)
    if (dropped.length > 0)
      log.info(
        `${dryRun ? 'Would remove' : 'Removed'} the store's copy of ${plural(dropped.length, 'ref')}: unused, or deleted on the remote`,
      )
    for (const ref of dropped) log.detail(ref)
    return dropped
  }

  private async shrinkStore(store: Store, origin: Remote | undefined): Promise<void> {
    const { cutoffs, ledger } = this
    const isIdle = ({ lastUsed }: { lastUsed: number }): boolean => lastUsed < cutoffs.idle
    const dropped = await this.dropRefs(store, origin)
    await takeCaches(store, ledger, unusedCaches(store).filter(isIdle), IDLE)
    const lfs = new SpareLfs(store, ledger)
    if (!(await lfs.drop(lfs.list().filter(isIdle), IDLE)))
      ledger.log.info('Idle LFS objects stay until the next prune, since a job is using this repository')
    if (!this.hasExpiredBackups && dropped.length === 0 && !(await isWorthRepacking(store))) return
    if (ledger.dryRun) this.freedObjects = await this.objectsOf(store).estimateGone()
    else await this.collect(store, true)
    ledger.log.info(`${ledger.dryRun ? 'Would repack' : 'Repacked'} ${store.commonDir}`)
    if (this.freedObjects > 0)
      ledger.add(store, 'objects', 'no ref or backup needs them', [
        { name: 'unused git objects', bytes: this.freedObjects },
      ])
  }
}

/** By each worktree's `ownerDir`. One inside another is counted with that one. */
function sizesOf(worktrees: Worktree[]): Map<string, number> {
  const present = worktrees.filter((worktree) => presenceOf(worktree) === 'present')
  const outermost = present.filter((inner) => !present.some((outer) => isInside(inner.path, outer.path)))
  return new Map(outermost.map(({ ownerDir, path: folder }) => [ownerDir, bytesFreedBy(folder)]))
}
