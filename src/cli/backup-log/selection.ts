import path from 'node:path'
import { changesIn, readLog, type LogEntry } from '../../backup/log/format.js'
import { LOG_IDS, logPath, worktreeIdOf, type LogFolder, type LogId } from '../../backup/log/logs.js'
import { listBackups, type BackupEntry } from '../../backup/backup-reflog.js'
import { selectSaved } from '../../backup/select-saved.js'
import type { Repository } from '../../git/repository.js'
import { UsageError } from '../../system/errors.js'
import { lstat } from '../../system/fs/files.js'
import { shellQuote } from '../../system/fs/paths.js'
import type { Log } from '../../system/log.js'
import { quoted, suggestion } from '../../system/text/text.js'
import { foldersCalled, namedLogFolders } from '../../worktree/named-logs.js'

/* Works out which logs and backups a `git backup-log` command means. */

const MAX_REPORTED = 20

/** The options before the subcommand, which say which log is meant. */
export interface Choice {
  id?: LogId
  path?: string
  worktree?: string
}

/** The logs that a command works on. */
export class Selection {
  private corrupt = 0

  private constructor(
    readonly repository: Repository,
    readonly choice: Choice,
    readonly cwd: string,
    readonly log: Log,
    /** The folders that `--worktree` selects, if it is given. */
    private readonly named?: LogFolder[],
  ) {}

  /** A name, a ref or a glob stands for every worktree that it fits, live or removed. */
  static async of(repository: Repository, choice: Choice, cwd: string, log: Log): Promise<Selection> {
    if (choice.worktree === undefined) return new Selection(repository, choice, cwd, log)
    return new Selection(repository, choice, cwd, log, await foldersCalled(repository, choice.worktree, cwd))
  }

  allFolders(): LogFolder[] {
    return namedLogFolders(this.repository)
  }

  folders(): LogFolder[] {
    const { repository, named, choice } = this
    const { gitDir } = repository.layout
    if (!named) return [{ id: worktreeIdOf(repository, gitDir), folder: gitDir }]
    if (named.length > 0) return named
    const wanted = choice.worktree ?? ''
    const names = this.allFolders().flatMap(({ name }) => name ?? [])
    throw new UsageError(
      `No worktree, live or removed, has logs under the name ${quoted(wanted)}.${suggestion(wanted, names)} See 'git backup-log list'.`,
    )
  }

  /** The backups of the chosen worktrees, or else all. Newest first. */
  async backups(): Promise<BackupEntry[]> {
    const { worktree } = this.choice
    const all = await listBackups(this.repository)
    if (worktree === undefined) return all
    const named = all.filter(({ name }) => name === worktree)
    if (named.length > 0) return named
    // A backup of commits alone leaves no logs, so it is known only by its name.
    const byName = new Set(await selectSaved(all, worktree))
    const ids = new Set((byName.size > 0 ? (this.named ?? []) : this.folders()).map(({ id }) => id))
    return all.filter((reflogEntry) => ids.has(reflogEntry.worktreeId) || byName.has(reflogEntry))
  }

  /** The options that select each other log which has lines. */
  otherLogs(): string[] {
    const chosen = this.files()
    const others = new Set<string>()
    const hasLines = (file: string): boolean => !chosen.includes(file) && Boolean(lstat(file)?.size)
    for (const { folder, id: folderId, name = folderId } of this.allFolders()) {
      const place =
        folder === this.repository.layout.gitDir
          ? []
          : [`--worktree=${/^[\w./-]+$/.test(name) ? name : shellQuote(name)}`]
      for (const id of LOG_IDS.filter((each) => hasLines(logPath(this.repository, folder, each))))
        others.add([...(id === 'gitdir' ? [] : place), `--id=${id}`].join(' '))
    }
    return [...others]
  }

  files(folders = this.folders(), ids: readonly LogId[] = [this.choice.id ?? 'worktree']): string[] {
    if (this.choice.path !== undefined) return [path.resolve(this.cwd, this.choice.path)]
    return [
      ...new Set(folders.flatMap(({ folder }) => ids.map((id) => logPath(this.repository, folder, id)))),
    ]
  }

  /** Each change has its lines in the order they were written. */
  *changes(files: string[], newestFirst: boolean): Generator<LogEntry[]> {
    const onCorrupt = (file: string, offset: number): void => {
      if (this.corrupt++ < MAX_REPORTED)
        this.log.warn(
          `${file}: skipped a corrupt or unsafe line at byte ${offset}. 'git backup-log prune' drops it.`,
        )
    }
    for (const file of newestFirst ? files : files.toReversed()) {
      for (const change of changesIn(readLog(file, { newestFirst, onCorrupt })))
        yield newestFirst ? change.reverse() : change
    }
  }

  /** A change id is unique in the repository, so it is also looked for in other worktrees' logs. */
  change(text: string | undefined): LogEntry[] {
    if (!text || !/^\d+$/.test(text))
      throw new UsageError(
        `${text ? `${quoted(text)} is not a change id` : 'A change id is needed'}. 'git backup-log log' shows them.`,
      )
    const find = (files: string[]): LogEntry[] => {
      const found: LogEntry[][] = []
      for (const change of this.changes(files, false))
        if (change[0]?.changeId === Number(text)) found.push(change)
      return found.flat()
    }
    const chosen = this.files()
    const entries = find(chosen)
    const mayWiden = entries.length === 0 && this.choice.worktree === undefined
    return mayWiden ? find(this.files(this.allFolders()).filter((file) => !chosen.includes(file))) : entries
  }
}
