import { describeObjects, isZero } from '../../git/objects.js'
import type { Holding, Repository } from '../../git/repository.js'
import { dropFromReflog, listBackups, type BackupEntry } from '../backup-reflog.js'
import { readLog, type LogEntry } from './format.js'
import { allLogs, dropEmptyArchives, rewriteLog } from './logs.js'

export interface ExpiryOptions {
  /** Unix time. Backups made before it go; `Infinity` takes them all. */
  before: number
  maxTotalSize: number
  /** Keys of running jobs, whose summaries still need their backups. */
  liveJobs: Set<string>
  dryRun: boolean
}

export interface Expired {
  reflogEntry: BackupEntry
  why: 'age' | 'size'
}

/** Drops old backups, then the oldest of the rest until they fit, each with its log lines. */
export async function expireBackups(repository: Repository, options: ExpiryOptions): Promise<Expired[]> {
  const expire = async (locked?: Holding<'backups'>): Promise<Expired[]> => {
    const expired: Expired[] = []
    const kept = new Set<number>()
    let total = 0
    for (const reflogEntry of await listBackups(repository)) {
      total += reflogEntry.size
      const isOld = reflogEntry.time < options.before
      const isTooMuch = total > options.maxTotalSize && kept.size > 0
      if ((isOld || isTooMuch) && !options.liveJobs.has(reflogEntry.job))
        expired.push({ reflogEntry, why: isOld ? 'age' : 'size' })
      else kept.add(reflogEntry.changeId)
    }
    if (!locked || expired.length === 0) return expired
    const reflogEntries = expired.map(({ reflogEntry }) => reflogEntry)
    // Backups made under one GIT_COMMITTER_DATE share a change id.
    const gone = new Set(
      reflogEntries.map(({ changeId }) => changeId).filter((changeId) => !kept.has(changeId)),
    )
    const stays = ({ changeId }: LogEntry): boolean => !gone.has(changeId)
    for (const file of allLogs(repository)) {
      // A worktree that is being removed takes its logs elsewhere, but only under this lock.
      await rewriteLog(repository, file, (batch) => batch.filter(stays))
    }
    await dropFromReflog(locked, reflogEntries)
    dropEmptyArchives(locked)
    return expired
  }
  return options.dryRun ? expire() : repository.lock('backups', expire)
}

/** The entries whose content is still in the repository. */
export async function withContent(
  { home: repository }: Repository,
  entries: LogEntry[],
): Promise<LogEntry[]> {
  const sameHash = entries.filter((entry) => entry.oldOid.length === repository.zero.length)
  const objects = await describeObjects(
    repository.git,
    new Set(sameHash.flatMap(({ oldOid, newOid }) => [oldOid, newOid]).filter((oid) => !isZero(oid))),
  )
  const exists = (oid: string): boolean => isZero(oid) || objects.get(oid)?.type === 'blob'
  return sameHash.filter(({ oldOid, newOid }) => exists(oldOid) && exists(newOid))
}

/**
 * Drops the old and invalid lines of some logs, and each backup that no line refers to any more.
 * `worktreeIds` names those whose old backups go even if they never had a line.
 */
export function pruneLogs(
  repository: Repository,
  files: string[],
  worktreeIds: string[],
  before: number,
): Promise<{ lines: number; backups: number }> {
  return repository.lock('backups', async (locked) => {
    const reflogEntries = await listBackups(repository)
    const anchored = new Set(reflogEntries.map((reflogEntry) => reflogEntry.changeId))
    const unused = new Set(
      reflogEntries
        .filter((reflogEntry) => reflogEntry.time < before && worktreeIds.includes(reflogEntry.worktreeId))
        .map((reflogEntry) => reflogEntry.changeId),
    )
    const stillUsed = new Set<number>()
    let lines = 0
    for (const file of files) {
      lines += await rewriteLog(repository, file, async (batch) => {
        const survivors = await withContent(
          repository,
          batch.filter((entry) => entry.changeId >= before),
        )
        for (const { changeId } of batch) if (anchored.has(changeId)) unused.add(changeId)
        for (const { changeId } of survivors) if (anchored.has(changeId)) stillUsed.add(changeId)
        return survivors
      })
    }
    // GIT_COMMITTER_DATE can date a new backup's lines long ago.
    for (const { changeId, time } of reflogEntries)
      if (changeId < before && time >= before) stillUsed.add(changeId)
    for (const changeId of stillUsed) unused.delete(changeId)
    for (const file of unused.size > 0 ? allLogs(repository).filter((other) => !files.includes(other)) : []) {
      for (const { changeId } of readLog(file)) unused.delete(changeId)
    }
    const dropped = reflogEntries.filter(({ changeId }) => unused.has(changeId))
    await dropFromReflog(locked, dropped)
    dropEmptyArchives(locked)
    return { lines, backups: dropped.length }
  })
}
