import { unanchor, type Anchor } from '../backup/anchor.js'
import type { LogLine } from '../backup/log/logs.js'
import {
  describeLeftOut,
  emptyState,
  NO_COMMITS,
  type Commits,
  type FileChange,
  type IndexChange,
  type LeftOut,
  type WorktreeState,
} from '../backup/manifest.js'
import { distinct, treeOf, type BackupContext } from '../backup/save/back-up.js'
import { Capture } from '../backup/save/capture.js'
import { findCommits } from '../backup/save/commits.js'
import { NestedSnapshots } from '../backup/save/nested.js'
import { ObjectWriter } from '../backup/save/object-writer.js'
import { record, type LogLines } from '../backup/save/record.js'
import { permittedEntries, Snapshot, type SnapshotOptions } from '../backup/save/snapshot.js'
import { readIndexChanges } from '../backup/save/status.js'
import type { Git } from '../git/git.js'
import { adminIdOf, readHead, type Layout } from '../git/layout.js'
import { GITLINK } from '../git/objects.js'
import { resolveCommit } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { ancestorsOf, type BytePath } from '../system/byte-path.js'
import { Folder } from '../system/walk.js'
import { readWorktree } from '../worktree/registry.js'
import { commitsOf, lostGitFiles, saveGitFiles, type SavedGitFiles } from './git-files.js'
import type { Risk } from './risks.js'

/**
 * Watches one git command. `before` anchors everything that it could destroy. `after` replaces
 * that with a backup and log lines of what it did destroy: the old id is what was lost.
 */
export class Watch {
  private readonly git: Git
  private state: WorktreeState = emptyState()
  private staged: IndexChange[] = []
  private gitFiles: SavedGitFiles = { files: [], refs: new Map() }
  private leftOut: LeftOut[] = []
  private provisional?: Anchor

  constructor(
    private readonly repository: Repository,
    private readonly layout: Layout,
    private readonly risk: Risk,
    private readonly reason: string,
    private readonly context: BackupContext,
  ) {
    this.git = repository.git.at(layout.gitDir, layout.workTree)
  }

  before(): Promise<void> {
    return this.capturing(async (capture) => {
      const { repository, risk, layout } = this
      const { commit, branch } = await readHead(this.git, layout.gitDir)
      this.state = { ...this.state, head: commit, branch }
      if (layout.workTree && (risk.edits || risk.incoming?.length || risk.cleaned?.length))
        await this.saveFiles(capture)
      if (layout.workTree && risk.index) this.staged = await readIndexChanges(this.git, commit)
      this.gitFiles = await saveGitFiles(repository, capture, risk)
      this.leftOut = capture.leftOut
      // What `git add` replaces stays in the object store long enough to be anchored afterwards.
      const index = risk.index === 'staged' ? this.state.index : []
      const state = {
        ...this.state,
        index,
        gitFiles: this.gitFiles.files.map(({ path, oid }) => ({ path, oid })),
      }
      const held = commitsOf(this.gitFiles)
      if (state.files.length + index.length + state.nested.length + state.gitFiles.length + held.length === 0)
        return
      this.provisional = await this.save(capture, state, NO_COMMITS, {}, held)
    })
  }

  after(): Promise<void> {
    return this.capturing(async (capture) => {
      const { repository, provisional } = this
      const folder = new Folder(this.layout.workTree ?? '')
      const worktree = await this.lostFiles(capture, folder)
      const index = await this.indexChanges(capture)
      const gitdir = await lostGitFiles(repository, capture, this.gitFiles)
      const nested = this.state.nested.filter(
        ({ path }) => this.risk.submodules || !folder.stat(`${path}/.git`),
      )
      const commits = await findCommits(this.git, gitdir.commits, {
        commits: [...repository.shallowCommits()],
        refs: ['--branches', '--remotes', '--tags'],
      })
      const unsaved = this.leftOut.filter(
        ({ path, reason }) => reason !== 'ignored' && !path.startsWith('.git/') && !folder.has(path),
      )
      if (unsaved.length > 0) repository.log.warn(`Deleted without a backup: ${describeLeftOut(unsaved)}`)
      const isEmpty =
        worktree.files.length + index.lines.length + gitdir.lines.length + nested.length + commits.count === 0
      if (!isEmpty) {
        const state = {
          ...this.state,
          files: worktree.files,
          index: index.entries,
          gitFiles: gitdir.gitFiles,
          nested,
          flags: [],
        }
        await this.save(capture, state, commits, {
          worktree: worktree.lines,
          index: index.lines,
          gitdir: gitdir.lines,
        })
      }
      if (provisional)
        await repository.lock('backups', () => unanchor(repository, new Set([provisional.changeId])))
    })
  }

  private capturing<T>(work: (capture: Capture) => Promise<T>): Promise<T> {
    const writer = new ObjectWriter(this.repository)
    const run = (): Promise<T> => work(new Capture(writer, this.context.policy)).finally(() => writer.close())
    return this.repository.lock(`worktree-${adminIdOf(this.layout)}`, run)
  }

  private async save(
    capture: Capture,
    state: WorktreeState,
    commits: Commits,
    lines: LogLines,
    held: string[] = [],
  ): Promise<Anchor> {
    const { repository, layout, reason } = this
    const name = readWorktree(repository, adminIdOf(layout))?.name ?? ''
    const content = {
      kind: 'guard' as const,
      name,
      reason,
      ...state,
      commits,
      leftOut: distinct([...this.leftOut, ...capture.leftOut]),
    }
    const size = this.provisional?.size
    return (
      await record(repository, capture.writer, {
        gitDir: layout.gitDir,
        content,
        lines,
        holdLineBlobs: true,
        size,
        commits: held,
        origin: this.context.origin,
      })
    ).anchor
  }

  private async saveFiles(capture: Capture): Promise<void> {
    const { repository, risk, git } = this
    const incoming = new Set(
      await Promise.all((risk.incoming ?? []).map((revision) => resolveCommit(git, revision))),
    )
    const cleaned = new Set(risk.cleaned)
    const isCleaned = (file: BytePath): boolean =>
      cleaned.has('.') || [file, ...ancestorsOf(file)].some((entry) => cleaned.has(entry))
    const options: SnapshotOptions = {
      incoming: { commits: [...incoming].flatMap((commit) => commit ?? []) },
      select: (file, kind) =>
        (kind === 'submodule'
          ? risk.submodules
          : kind === 'tracked'
            ? risk.edits
            : kind === 'in-the-way' || isCleaned(file)) ?? false,
    }
    const tree = treeOf(repository, this.layout)
    const survey = await new Snapshot(repository, capture, tree, options).take()
    await new NestedSnapshots(repository, capture, tree).save(tree, survey, { withUnusedModules: false })
    this.state = { ...survey.state, files: survey.state.files.filter(({ mode }) => mode !== 0) }
  }

  private async lostFiles(
    capture: Capture,
    folder: Folder,
  ): Promise<{ files: FileChange[]; lines: LogLine[] }> {
    const lost = { files: [] as FileChange[], lines: [] as LogLine[] }
    for (const file of this.state.files) {
      const stats = folder.stat(file.path)
      const now =
        stats && !stats.isDirectory()
          ? await capture.file(folder.at(file.path), stats, file.path, file)
          : undefined
      if (now?.oid === file.oid && now.mode === file.mode) continue
      lost.files.push(file)
      lost.lines.push({ path: file.path, oldOid: file.oid, newOid: now?.oid ?? this.repository.zero })
    }
    return lost
  }

  /** `entries` are the staged versions that were replaced, or where there was none, what was staged now. */
  private async indexChanges(capture: Capture): Promise<{ entries: IndexChange[]; lines: LogLine[] }> {
    const { risk, repository, git } = this
    if (!risk.index || !this.layout.workTree) return { entries: [], lines: [] }
    const current = await readIndexChanges(git, this.state.head)
    const merged = (changes: IndexChange[]): Map<BytePath, IndexChange> =>
      new Map(changes.filter(({ stage }) => stage !== 1).map((change) => [change.path, change]))
    const [before, after] = [merged(this.staged), merged(current)]
    const lines: LogLine[] = []
    const involved: IndexChange[] = []
    for (const path of new Set([...before.keys(), ...(risk.index === 'all' ? after.keys() : [])])) {
      const [old, now] = [before.get(path), after.get(path)]
      const base = (old ?? now) as IndexChange
      const [oldOid, newOid] = [old?.oid ?? base.oldOid, now?.oid ?? base.oldOid]
      const isRemoval = risk.index === 'all' ? newOid === repository.zero : oldOid === repository.zero
      if (oldOid === newOid || isRemoval || [old?.mode, now?.mode, base.oldMode].includes(GITLINK)) continue
      lines.push({ path, oldOid, newOid })
      involved.push(...[old ?? [], now ?? []].flat())
    }
    const permitted = new Set((await permittedEntries(git, capture, involved)).map((change) => change.path))
    const entries = [...this.staged, ...current.filter(({ path }) => !before.has(path))].filter(({ path }) =>
      permitted.has(path),
    )
    return { entries, lines: lines.filter(({ path }) => permitted.has(path)) }
  }
}
