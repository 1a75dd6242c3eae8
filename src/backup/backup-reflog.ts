import path from 'node:path'
import { existingCommits } from '../git/objects.js'
import { walkReflogs } from '../git/reflog.js'
import { resolveCommit } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import { keepReserve } from '../store/reserve.js'
import { lstat, readText, writeAtomically } from '../system/fs/files.js'
import { inBatches } from '../system/process/concurrency.js'
import { shortId } from '../system/text/text.js'
import { parseManifest } from './manifest-json.js'
import type { Manifest } from './manifest.js'
import { addToSpareLog, dropFromSpareLog, readSpareLog, spareLogPath } from './spare-log.js'

/*
 * Backups are commits in the reflog of one ref whose tip is an empty commit. With expiry turned
 * off for that reflog, `git gc` keeps them, and `git push --mirror` publishes only the empty tip.
 */

export const BACKUP_REF = 'refs/worktree-action/backups'

const MESSAGE_VERSION = 1

/** What the reflog says of a backup, so that listing reads no manifest. */
export interface BackupEntry {
  id: string
  commit: string
  changeId: number
  /** Unix time. */
  time: number
  size: number
  files: number
  /** Keys of the job and the step that made it; `-` for none. */
  job: string
  step: string
  /** The worktree's gitdir name; empty for the main worktree. */
  worktreeId: string
  name: string
  reason: string
}

type Description = Omit<BackupEntry, 'id' | 'commit' | 'time'> & { time?: number }

/** Takes the current second, or the next one that no change has used. */
export function nextChangeId(repository: Repository): Promise<number> {
  const file = path.join(repository.stateDir, 'last-change-id')
  return repository.lock('backups', () => {
    const changeId = Math.max(Math.floor(Date.now() / 1000), (Number(readText(file)) || 0) + 1)
    writeAtomically(file, String(changeId))
    return changeId
  })
}

export function reflogMessage(about: Description): string {
  const words = [about.job, about.step, about.worktreeId, about.name, about.reason].map(
    (word) => encodeURIComponent(word) || '%',
  )
  return ['backup', MESSAGE_VERSION, about.changeId, about.size, about.files, ...words].join(' ')
}

export async function addToReflog(
  { home: repository }: Repository,
  commits: { commit: string; empty: string },
  about: Description,
): Promise<BackupEntry> {
  const { commit, empty } = commits
  const { time = Math.floor(Date.now() / 1000) } = about
  await repository.configure({
    [`gc.${BACKUP_REF}.reflogExpire`]: 'never',
    [`gc.${BACKUP_REF}.reflogExpireUnreachable`]: 'never',
  })
  const message = reflogMessage(about)
  const git = repository.git.with({
    env: {
      GIT_COMMITTER_NAME: 'worktree-action',
      GIT_COMMITTER_EMAIL: 'worktree-action@localhost',
      GIT_COMMITTER_DATE: `@${time} +0000`,
    },
  })
  const input = [commit, empty].map((tip) => `start\nupdate ${BACKUP_REF} ${tip}\ncommit\n`).join('')
  await repository.lock('backups', async () => {
    await git.run(['update-ref', '--create-reflog', '-m', message, '--stdin'], { input })
    await addToSpareLog(repository, { commit, time, message }, empty)
  })
  keepReserve(repository)
  return { ...about, id: shortId(commit), commit, time }
}

function parseReflogMessage({
  commit,
  time,
  message,
}: {
  commit: string
  time: number
  message: string
}): BackupEntry {
  const [, , changeId, size, files, ...words] = message.split(' ')
  const [job = '', step = '', worktreeId = '', name = '', reason = ''] = words.map((word) =>
    word === '%' ? '' : decodeURIComponent(word),
  )
  const numbers = { changeId: Number(changeId), time, size: Number(size), files: Number(files) }
  return { id: shortId(commit), commit, ...numbers, job, step, worktreeId, name, reason }
}

interface ReflogEntry {
  time: number
  reflogEntry: BackupEntry
  /** False for the entry that puts the empty commit back. */
  holdsBackup: boolean
}

/** When the newest backup was made, in milliseconds, without starting git. Infinity if unknown. */
export function lastBackupTime({ home: repository }: Repository): number {
  if (repository.usesReftable) return Infinity
  const logs = [path.join(repository.commonDir, 'logs', BACKUP_REF), spareLogPath(repository)]
  return Math.max(...logs.map((file) => lstat(file)?.mtimeMs ?? 0))
}

/** Newest first. */
async function readReflog({ home: repository }: Repository): Promise<ReflogEntry[]> {
  if (lastBackupTime(repository) === 0) return []
  return (await walkReflogs(repository.git, [BACKUP_REF])).map((entry) => ({
    time: entry.time,
    holdsBackup: entry.message.startsWith('backup ') && entry.committedAt !== 0,
    reflogEntry: parseReflogMessage(entry),
  }))
}

/** Newest first. */
export async function listBackups({ home }: Repository): Promise<BackupEntry[]> {
  const spare = readSpareLog(home)
  const reflogEntries = (await readReflog(home))
    .filter((entry) => entry.holdsBackup)
    .map((entry) => entry.reflogEntry)
  const listed = new Map(reflogEntries.map((reflogEntry) => [reflogEntry.commit, reflogEntry]))
  const expired = new Map(
    spare.filter(({ commit }) => !listed.has(commit)).map((each) => [each.commit, each]),
  )
  const intact = await existingCommits(home.git, expired.keys())
  const spared = [...expired.values()].filter(({ commit }) => intact.has(commit)).map(parseReflogMessage)
  return [...listed.values(), ...spared].sort((a, b) => b.time - a.time)
}

/** Runs `work`, which may expire reflogs, and puts back the backups that this let go. */
export async function keepingBackups<T>({ home }: Repository, work: () => Promise<T>): Promise<T> {
  const before = await listBackups(home)
  const empty = before.length > 0 ? await resolveCommit(home.git, BACKUP_REF) : undefined
  const result = await work()
  if (!empty) return result
  const left = new Set((await listBackups(home)).map((reflogEntry) => reflogEntry.commit))
  for (const reflogEntry of before.filter(({ commit }) => !left.has(commit)).reverse())
    await addToReflog(home, { commit: reflogEntry.commit, empty }, reflogEntry)
  return result
}

/** True if `typed` is the start of the backup's id, its change id, or `latest`. */
export function goesBy({ commit, changeId }: BackupEntry, typed: string): boolean {
  return typed === 'latest' || (typed.length >= 4 && commit.startsWith(typed)) || String(changeId) === typed
}

export async function readManifest({ home: repository }: Repository, commit: string): Promise<Manifest> {
  return parseManifest(await repository.git.text(['cat-file', 'blob', `${commit}:manifest.json`]))
}

/** Lets go of backups, so that the next garbage collection frees what only they held. */
export async function dropFromReflog(
  { home: repository }: Holding<'backups'>,
  reflogEntries: BackupEntry[],
): Promise<void> {
  if (reflogEntries.length === 0) return
  const commits = new Set(reflogEntries.map((reflogEntry) => reflogEntry.commit))
  await dropFromSpareLog(repository, ({ commit }) => commits.has(commit))
  const entries = await readReflog(repository)
  // The entry that puts the empty commit back goes with the backup before it.
  const going = new Set(
    entries.filter((entry, n) => {
      const backup = entry.holdsBackup ? entry : entries[n + 1]
      return backup && commits.has(backup.reflogEntry.commit)
    }),
  )
  const goes = (entry: ReflogEntry): boolean => going.has(entry)
  if (!entries.some((entry) => entry.holdsBackup && !goes(entry)) && !lstat(spareLogPath(repository)))
    return void (await repository.git.run(['update-ref', '-d', BACKUP_REF]))
  // Expiry drops the oldest in one pass; `delete` rewrites the reflog once per entry.
  const oldestKept = entries.reduce(
    (oldest, entry) => (goes(entry) ? oldest : Math.min(oldest, entry.time)),
    Infinity,
  )
  const cutoff = Number.isFinite(oldestKept) ? `@${oldestKept} +0000` : 'all'
  const recent = entries.filter((entry) => entry.time >= oldestKept)
  if (recent.length < entries.length) {
    await repository.git.run([
      'reflog',
      'expire',
      '--rewrite',
      `--expire=${cutoff}`,
      '--expire-unreachable=never',
      BACKUP_REF,
    ])
  }
  const selectors = recent
    .flatMap((entry, position) => (goes(entry) ? [`${BACKUP_REF}@{${position}}`] : []))
    .reverse()
  for (const batch of inBatches(selectors, 200))
    await repository.git.run(['reflog', 'delete', '--rewrite', ...batch])
}
