import fs from 'node:fs'
import path from 'node:path'
import { withLockFile } from '../../git/lock-files.js'
import type { Holding, Repository } from '../../git/repository.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { toBytePath } from '../../system/fs/byte-path.js'
import {
  listFolder,
  lstat,
  makeFolder,
  moveAcrossMounts,
  randomId,
  removeFile,
  removeFolder,
  rename,
} from '../../system/fs/files.js'
import { RecordFormat } from '../../system/fs/record-format.js'
import { formatEntry, localZone, readLog, TORN_MARK, type LogEntry } from './format.js'

/* Where the backup logs of each worktree are, and how they are appended to, rewritten and archived. */

export const LOG_IDS = ['index', 'worktree', 'gitdir'] as const
export type LogId = (typeof LOG_IDS)[number]

export type LogLine = Pick<LogEntry, 'oldOid' | 'newOid' | 'path'>

const BATCH_LINES = 20_000

export function logPath(repository: Repository, gitDir: string, id: LogId): string {
  return id === 'gitdir'
    ? path.join(repository.home.commonDir, 'common', 'gitdir.bkl')
    : path.join(gitDir, `${id}.bkl`)
}

function archiveRoot(repository: Repository): string {
  return path.join(repository.home.commonDir, 'common', 'worktrees')
}

/** Where the logs of one worktree are, live or removed. */
export interface LogFolder {
  /** The name of its gitdir; empty for the main worktree. */
  id: string
  folder: string
  name?: string
  path?: string
  /** The ref that it was made for. */
  ref?: string | null
  /** When it was removed, in milliseconds. */
  removed?: number
}

const archiveNotes = new RecordFormat<Omit<LogFolder, 'folder'>>(1)

export function archivedLogs(repository: Repository): LogFolder[] {
  return listFolder(archiveRoot(repository)).map((entry) => {
    const folder = path.join(archiveRoot(repository), entry)
    return {
      id: entry,
      removed: 0,
      ...archiveNotes.readAnyVersion(path.join(folder, 'worktree.json')),
      folder,
    }
  })
}

/** Names a worktree among all whose backups are in one place. */
export function worktreeIdOf(repository: Repository, gitDir: string): string {
  if (gitDir !== repository.commonDir) return path.basename(gitDir)
  return repository.kind === 'job' ? `clone-${repository.entry.id}` : ''
}

/** The logs of every worktree whose backups are in the repository's home, live or removed. */
export function logFolders({ home }: Repository): LogFolder[] {
  const live = [home, ...listJobRepositories(home)].flatMap((repository) => {
    const admin = path.join(repository.commonDir, 'worktrees')
    const folders = [repository.commonDir, ...listFolder(admin).map((id) => path.join(admin, id))]
    return folders.map((folder) => ({ id: worktreeIdOf(repository, folder), folder }))
  })
  return [...live, ...archivedLogs(home)]
}

/** Every log that exists. */
export function allLogs(repository: Repository): string[] {
  const folders = logFolders(repository).map(({ folder }) => folder)
  const files = folders.flatMap((folder) => LOG_IDS.map((id) => logPath(repository, folder, id)))
  return [...new Set(files)].filter((file) => fs.existsSync(file))
}

/** Completes lines with the user's identity, or ours where none is configured. Equal ids give no entry. */
export function toEntries(
  repository: Repository,
  lines: LogLine[],
  changeId: number,
  zone = localZone(),
): LogEntry[] {
  const part = (variable: string, key: string, fallback: string): string =>
    (process.env[variable] ?? repository.config.get(key) ?? '').replace(/[<>\x00-\x1f]/g, '').trim() ||
    fallback
  const name = part('GIT_COMMITTER_NAME', 'user.name', 'worktree-action')
  const author = toBytePath(
    `${name} <${part('GIT_COMMITTER_EMAIL', 'user.email', 'worktree-action@localhost')}>`,
  )
  return lines
    .filter((line) => line.oldOid !== line.newOid)
    .map(({ oldOid, newOid, path: file }) => ({ oldOid, newOid, path: file, author, changeId, zone }))
}

export function writeEntries(descriptor: number, entries: LogEntry[]): void {
  for (let start = 0; start < entries.length; start += BATCH_LINES) {
    fs.appendFileSync(
      descriptor,
      entries
        .slice(start, start + BATCH_LINES)
        .map(formatEntry)
        .join(''),
      'latin1',
    )
  }
}

export async function appendToLog(repository: Repository, file: string, entries: LogEntry[]): Promise<void> {
  if (entries.length === 0) return
  makeFolder(path.dirname(file))
  await withLockFile(file, repository.lockFiles, () => {
    const descriptor = fs.openSync(file, 'a+')
    try {
      const { size } = fs.fstatSync(descriptor)
      const last = Buffer.from('\n')
      if (size > 0) fs.readSync(descriptor, last, 0, 1, size - 1)
      if (last.toString() !== '\n') fs.appendFileSync(descriptor, `${TORN_MARK}\n`)
      writeEntries(descriptor, entries)
    } finally {
      fs.closeSync(descriptor)
    }
  })
}

/** Rewrites a log with the entries that `keep` returns, batch by batch. Returns how many lines went. */
export function rewriteLog(
  repository: Repository,
  file: string,
  keep: (batch: LogEntry[]) => LogEntry[] | Promise<LogEntry[]>,
): Promise<number> {
  if (!lstat(file)) return Promise.resolve(0)
  return withLockFile(file, repository.lockFiles, async () => {
    const draft = `${file}.new`
    const descriptor = fs.openSync(draft, 'w')
    let dropped = 0
    let kept = 0
    let batch: LogEntry[] = []
    const flush = async (): Promise<void> => {
      const survivors = await keep(batch)
      writeEntries(descriptor, survivors)
      ;[dropped, kept, batch] = [dropped + batch.length - survivors.length, kept + survivors.length, []]
    }
    try {
      try {
        for (const entry of readLog(file, { onCorrupt: () => dropped++ }))
          if (batch.push(entry) === BATCH_LINES) await flush()
        await flush()
      } finally {
        fs.closeSync(descriptor)
      }
      if (kept === 0) removeFile(file)
      else if (dropped > 0) rename(draft, file)
    } finally {
      removeFile(draft)
    }
    return dropped
  })
}

/** Moves a worktree's logs below `common/`, as its gitdir is about to go. */
export async function archiveLogs(
  repository: Repository,
  gitDir: string,
  worktree: { name: string; path: string; ref?: string | null },
): Promise<void> {
  const logs = ['index.bkl', 'worktree.bkl'].filter((name) => lstat(path.join(gitDir, name)))
  if (logs.length === 0) return
  const id = worktreeIdOf(repository, gitDir)
  await repository.lock('backups', () => {
    // Git gives a new worktree the gitdir name of a removed one.
    const taken = logs.some((name) => lstat(path.join(archiveRoot(repository), id, name)))
    const folder = path.join(archiveRoot(repository), taken ? `${id}-${randomId()}` : id)
    archiveNotes.write(path.join(folder, 'worktree.json'), { id, ...worktree, removed: Date.now() })
    for (const name of logs) moveAcrossMounts(path.join(gitDir, name), path.join(folder, name))
  })
}

export function dropEmptyArchives(repository: Holding<'backups'>): void {
  for (const { folder } of archivedLogs(repository)) {
    if (!listFolder(folder).some((name) => name.endsWith('.bkl'))) removeFolder(folder)
  }
}
