import type { LogLine } from '../../backup/log/logs.js'
import {
  describeLeftOut,
  emptyState,
  NO_COMMITS,
  withNested,
  type FileChange,
  type IndexChange,
  type LeftOut,
} from '../../backup/manifest.js'
import { dropFromReflog, type BackupEntry } from '../../backup/backup-reflog.js'
import { distinct, judgeFor, treeOf } from '../../backup/save/back-up.js'
import { Capture } from '../../backup/save/capture.js'
import { commitsOnNoBranch } from '../../backup/save/commits.js'
import { ObjectWriter } from '../../backup/save/object-writer.js'
import { committerDate, record, type Recording } from '../../backup/save/record.js'
import { permittedEntries } from '../../backup/save/snapshot.js'
import { readIndexChanges } from '../../backup/survey/read-status.js'
import type { Git } from '../../git/git.js'
import { readHead, worktreeIdIn, type Head } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { isWritable } from '../../system/fs/paths.js'
import { plural } from '../../system/text/text.js'
import { readWorktree } from '../../worktree/registry.js'
import { hasOption } from '../git-arguments.js'
import type { Watched } from '../invocation.js'
import { describeLoss, type DroppedCommits, type WatchContext } from '../loss.js'
import { indexLines, lostEntries } from './index-changes.js'
import { WatchedFiles, type Coverage, type FoundFiles } from './watched-files.js'
import { WatchedRefs } from './watched-refs.js'

interface IndexChanges {
  entries: IndexChange[]
  lines: LogLine[]
  leftOut: LeftOut[]
  /** The paths whose staged content is gone, and not in their file either. */
  missed: BytePath[]
}

/** What a step has saved, for the watch of the whole command to take over. */
export interface Findings {
  files?: FoundFiles
  provisional?: BackupEntry
}

type Content = Partial<Recording['content']>

/**
 * Watches one git command. `before` saves the work that exists nowhere else. `after` replaces
 * that with a backup and log lines of what the command destroyed: the old id is what was lost.
 */
export class Watch {
  private readonly git: Git
  private readonly files?: WatchedFiles
  private readonly refs: WatchedRefs
  private head: Head = {}
  private staged: IndexChange[] = []
  private provisional?: BackupEntry

  constructor(
    private readonly repository: Repository,
    private readonly watched: Watched,
    private readonly context: WatchContext,
  ) {
    const { layout } = repository
    this.git = repository.git.unreplaced.at(layout.gitDir, layout.workTree)
    this.refs = new WatchedRefs(repository, this.git, watched.risk)
    if (watched.risk.files && layout.workTree)
      this.files = new WatchedFiles(repository, treeOf(repository, layout.gitDir, layout.workTree), watched)
  }

  before(): Promise<void> {
    return this.capturing(async (capture) => {
      const { git } = this
      const { gitDir, workTree } = this.repository.layout
      this.head = await readHead(git, gitDir)
      const survey = await this.files?.look(capture)
      if (workTree && this.watched.risk.index)
        this.staged = survey?.status?.index ?? (await readIndexChanges(git, this.head.commit))
      await this.refs.look()
      await this.saveProvisionally(capture, survey?.state.index)
    })
  }

  private async saveProvisionally(capture: Capture, index: IndexChange[] = []): Promise<void> {
    const { files = [], doomed: nested = [] } = this.files?.found ?? {}
    // What these two let go stays in the object store long enough to be saved afterwards.
    const isFetch = ['fetch', 'pull'].includes(this.watched.invocation.command)
    const commits = isFetch ? NO_COMMITS : await this.refs.atRisk(this.head)
    if (files.length + nested.length + index.length + commits.count > 0)
      this.provisional = await this.save(capture, {
        files,
        nested,
        index,
        commits,
        leftOut: distinct(capture.leftOut),
      })
  }

  get coverage(): Coverage | undefined {
    return this.files?.coverage
  }

  get findings(): Findings {
    return { files: this.files?.found, provisional: this.provisional }
  }

  after(steps: Findings[] = []): Promise<void> {
    return this.capturing(async (capture) => {
      const { repository } = this
      for (const step of steps) if (step.files) this.files?.adopt(step.files)
      const { stashed, lines: gitdir, ...refs } = await this.refs.losses(capture, this.head)
      const {
        lines: worktree = [],
        files = [],
        nested = [],
        leftOut: gone = [],
      } = (await this.files?.losses(capture, stashed)) ?? {}
      const index = await this.indexChanges(capture, stashed, files)
      const leftOut = distinct([...gone, ...index.leftOut, ...capture.leftOut])
      const unsaved = leftOut.filter(({ reason }) => reason !== 'ignored')
      if (unsaved.length > 0) repository.log.warn(`Deleted without a backup: ${describeLeftOut(unsaved)}`)
      const losses = [
        worktree,
        nested,
        index.entries,
        index.lines,
        gitdir,
        refs.refs ?? [],
        refs.commits.tips,
      ]
      const final = losses.some((list) => list.length > 0)
        ? await this.save(
            capture,
            { ...refs, files, nested, index: index.entries, leftOut },
            { lines: { worktree, index: index.lines, gitdir }, date: await committerDate(repository) },
          )
        : undefined
      const spent = [this.provisional, ...steps.map((step) => step.provisional)]
        .flatMap((reflogEntry) => reflogEntry ?? [])
        .filter((reflogEntry) => reflogEntry.commit !== final?.commit)
      if (spent.length > 0) await repository.lock('backups', (locked) => dropFromReflog(locked, spent))
      const paths = [...[...files, ...nested].map(({ path }) => path), ...index.missed]
      const what = describeLoss(paths, refs)
      const dropped = await this.droppedCommits()
      if (final && what)
        this.tell(
          final,
          dropped ? `${what}, and ${plural(dropped.count, 'commit')} that the reset dropped` : what,
        )
      else if (dropped) this.context.reader?.onDroppedCommits(dropped)
    })
  }

  private tell(backup: BackupEntry, what: string): void {
    const { gitDir, workTree } = this.repository.layout
    const { command, args } = this.watched.invocation
    // These drop a stash only once its changes are in the files.
    if (command === 'stash' && ['pop', 'branch'].includes(args[0] ?? '')) return
    const destination = workTree && '.'
    this.context.reader?.onLoss({ backup, what, folder: workTree ?? gitDir, destination })
  }

  private async droppedCommits(): Promise<DroppedCommits | undefined> {
    const { command, args } = this.watched.invocation
    const { reader } = this.context
    const { workTree: folder } = this.repository.layout
    const tip = this.head.commit
    if (!reader || !folder || !tip || command !== 'reset' || !hasOption(args, '', '--ha', '--k', '--me'))
      return undefined
    if (tip === (await readHead(this.git, this.repository.layout.gitDir)).commit) return undefined
    const { count } = await commitsOnNoBranch(this.git, tip)
    return count > 0 ? { count, tip, folder } : undefined
  }

  private capturing(work: (capture: Capture) => Promise<void>): Promise<void> {
    const { repository } = this
    const { policy } = this.context
    const writer = new ObjectWriter(repository)
    const run = (): Promise<void> =>
      work(new Capture(writer, policy, judgeFor(repository, repository.layout.gitDir, policy))).finally(() =>
        writer.close(),
      )
    // A repository that we can only read takes no lock, and stops a command only if there is something to save.
    return isWritable(repository.stateDir)
      ? repository.lock(`worktree-${worktreeIdIn(repository.layout)}`, run)
      : run()
  }

  private async save(
    capture: Capture,
    content: Content,
    logged?: Pick<Recording, 'lines' | 'date'>,
  ): Promise<BackupEntry> {
    const { repository, head, context } = this
    const { reflogEntry } = await record(repository, capture.writer, {
      gitDir: repository.layout.gitDir,
      content: {
        kind: 'guard',
        name: readWorktree(repository, worktreeIdIn(repository.layout))?.name ?? '',
        reason: this.watched.reason,
        ...emptyState(),
        head: head.commit,
        branch: head.branch,
        commits: NO_COMMITS,
        leftOut: [],
        exclude: context.policy.options.exclude,
        ...content,
      },
      lines: {},
      ...logged,
      holdLineBlobs: true,
      size: sizeOfFiles(content, capture),
      origin: context.origin,
    })
    return reflogEntry
  }

  /**
   * `entries` are the staged versions that were replaced or that lost `files` were edits of, and where
   * there was none, what was staged now.
   */
  private async indexChanges(
    capture: Capture,
    kept: Set<string>,
    files: FileChange[],
  ): Promise<IndexChanges> {
    const { git, staged } = this
    const logsAll = this.watched.risk.index === 'all' && this.repository.layout.workTree !== undefined
    const current = logsAll || staged.length > 0 ? await readIndexChanges(git, this.head.commit) : []
    const lost = lostEntries(staged, current, kept)
    const lostPaths = pathsOf(lost)
    const lines = indexLines(staged, current, lost).filter(({ path }) => logsAll || lostPaths.has(path))
    const involved = pathsOf([...lost, ...lines, ...files])
    const logged = pathsOf(lines)
    const before = staged.filter(({ path }) => involved.has(path))
    const after = current.filter(({ path }) => logged.has(path))
    const judge = capture.aside()
    const permitted = pathsOf(await permittedEntries(git, judge, [...before, ...after]))
    const hadEntry = pathsOf(before)
    const entries = [...before, ...after.filter(({ path }) => !hadEntry.has(path))]
    // Staging a newer version is what `git add` is for.
    const missed = logsAll ? [] : lost.filter(({ path, oid }) => this.files?.files.get(path)?.oid !== oid)
    return {
      missed: missed.map(({ path }) => path).filter((path) => permitted.has(path)),
      entries: entries.filter(({ path }) => permitted.has(path)),
      lines: lines.filter(({ path }) => permitted.has(path)),
      leftOut: judge.leftOut.filter(({ path }) => lostPaths.has(path)),
    }
  }
}

function pathsOf(entries: { path: BytePath }[]): Set<BytePath> {
  return new Set(entries.map((entry) => entry.path))
}

/** The bytes of the files that an earlier writer has stored. */
function sizeOfFiles(content: Content, { writer }: Capture): number {
  return withNested({ ...emptyState(), ...content })
    .flatMap(([state]) => state.files)
    .reduce((sum, file) => sum + (writer.hasWritten(file.oid) ? 0 : file.size), 0)
}
