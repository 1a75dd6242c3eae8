import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import { gitMode, isBlob } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { toleratingMissingLfs } from '../../store/lfs.js'
import { ancestorsOf, type BytePath } from '../../system/byte-path.js'
import { hasCode } from '../../system/errors.js'
import { readLines } from '../../system/files.js'
import { Folder } from '../../system/walk.js'
import { emptyState, type IndexChange, type WorktreeState } from '../manifest.js'
import { isSafePath } from '../safe-path.js'
import { scanObjects } from '../secrets.js'
import type { Capture } from './capture.js'
import { operationFiles } from './commits.js'
import {
  convertsLineEndings,
  filesInTheWay,
  filterDrivers,
  filteredPaths,
  oddLineEndings,
  type Incoming,
} from './hidden-changes.js'
import { readIndexChanges, readStatus, type Status, type Suspect } from './status.js'

/** A worktree, or a repository nested in one. */
export interface Tree {
  gitDir: string
  /** Undefined when the folder is gone: only the index and commits are left to save. */
  workTree?: string
  config: Config
  zero: string
  /** Its path within the outermost worktree, with a closing `/`. */
  prefix: BytePath
}

export interface SnapshotOptions {
  /** The ignored files that this would overwrite are saved. */
  incoming?: Incoming
  /** Narrows the snapshot to the working files that one command could destroy. */
  select?: (path: BytePath, kind: 'tracked' | 'untracked' | 'in-the-way' | 'submodule') => boolean
}

export interface Survey {
  git: Git
  state: WorktreeState
  /** Submodules and untracked repositories, still to be looked into. */
  repositories: BytePath[]
  /** The index's flags, whether or not anything changed. */
  status?: Status
}

/** Finds what differs from HEAD in one repository, and copies it. */
export class Snapshot {
  private readonly git: Git
  private readonly state = emptyState()
  private readonly repositories: BytePath[] = []

  constructor(
    private readonly repository: Repository,
    private readonly capture: Capture,
    private readonly tree: Tree,
    private readonly options: SnapshotOptions = {},
  ) {
    this.git = toleratingMissingLfs(repository.git.at(tree.gitDir, tree.workTree))
  }

  async take(): Promise<Survey> {
    const { git, state, tree, repositories } = this
    const head = await readHead(git, tree.gitDir)
    Object.assign(state, { head: head.commit, branch: head.branch })
    if (!tree.workTree) {
      if (fs.existsSync(path.join(tree.gitDir, 'index')))
        await this.saveIndex(await readIndexChanges(git, head.commit))
      return { git, state, repositories }
    }
    const folder = new Folder(tree.workTree)
    const status = await readStatus(git, {
      ...tree,
      head: head.commit,
      scratchPath: () => this.repository.scratchPath(),
    })
    for (const unreadable of status.unreadable) this.capture.leaveOut(tree.prefix + unreadable, 'unreadable')
    await this.widenAndNarrow(folder, status)
    await this.saveFiles(folder, status, status.suspects)
    await this.saveIndex(status.index)
    if (status.flags.some(({ flag }) => flag === 'skip-worktree')) state.sparse = await this.sparsePatterns()
    const absent = ({ path: file }: { path: BytePath }): boolean => !folder.stat(file)
    state.flags = status.flags.map((entry) =>
      entry.flag === 'skip-worktree' && absent(entry) ? { ...entry, flag: 'absent' } : entry,
    )
    if (!this.options.select) await this.saveOperation()
    status.suspects.clear()
    return { git, state, repositories, status }
  }

  /** Adds the ignored files that policy wants and the files that git cannot see, then applies `select`. */
  private async widenAndNarrow(folder: Folder, status: Status): Promise<void> {
    const { suspects } = status
    const { incoming = { commits: [] }, select } = this.options
    const { policy } = this.capture
    const { prefix, zero } = this.tree
    const addUntracked = (file: BytePath): void =>
      void (suspects.has(file) || suspects.set(file, { oldMode: 0, oldOid: zero, tracked: false }))
    const ignored = new Set(status.ignored.map((entry) => entry.replace(/\/$/, '')))
    const mayBeInTheWay = ignored.size > 0 || (select && suspects.size > 0)
    const inTheWay = mayBeInTheWay
      ? await filesInTheWay(this.git, folder, this.state.head, incoming)
      : new Set<BytePath>()
    for (const file of inTheWay)
      if ([file, ...ancestorsOf(file)].some((entry) => ignored.has(entry))) addUntracked(file)
    if (ignored.size > 0 && policy.options.include.length > 0) {
      await this.git.each(['ls-files', '--others', '--ignored', '--exclude-standard', '-z'], '\0', (file) => {
        if (policy.includes(prefix + file)) addUntracked(file.replace(/\/$/, ''))
      })
    }
    const isSelected = (file: BytePath, tracked: boolean): boolean =>
      select?.(file, tracked ? 'tracked' : inTheWay.has(file) ? 'in-the-way' : 'untracked') ?? true
    for (const entry of status.ignored) {
      if (!suspects.has(entry) && isSelected(entry.replace(/\/$/, ''), false))
        this.capture.leaveOut(prefix + entry, 'ignored')
    }
    // Git says nothing of a repository that was made inside a tracked folder.
    if (!select) this.repositories.push(...[...status.folders].filter((above) => folder.has(`${above}/.git`)))
    for (const submodule of status.submodules) {
      if (folder.stat(`${submodule}/.git`)) {
        if (select?.(submodule, 'submodule') ?? true) this.repositories.push(submodule)
      } else if (folder.isRealFolder(submodule)) {
        folder.walk(submodule, (file, stats) =>
          folder.stat(`${file}/.git`) || !stats.isDirectory() ? (addUntracked(file), false) : true,
        )
      } else if (folder.stat(submodule)) addUntracked(submodule)
    }
    if (select)
      for (const [file, { tracked }] of suspects) if (!isSelected(file, tracked)) suspects.delete(file)
  }

  private async saveFiles(folder: Folder, status: Status, suspects: Map<BytePath, Suspect>): Promise<void> {
    const { capture, tree } = this
    const checksFilters = capture.policy.options.inCi
    const filtered = checksFilters
      ? await filteredPaths(this.git, filterDrivers(tree.config).others, [...suspects.keys()])
      : undefined
    const skipped = new Set(
      status.flags.filter(({ flag }) => flag === 'skip-worktree').map((entry) => entry.path),
    )
    for (const [file, { oldMode, oldOid, tracked, unchecked }] of suspects) {
      const name = tree.prefix + file
      const stats = this.stat(folder, file)
      if (stats === 'unreadable' || !isSafePath(file)) {
        capture.leaveOut(name, 'unreadable')
        continue
      }
      if (stats?.isDirectory() && folder.stat(`${file}/.git`)) this.repositories.push(file)
      const reason = capture.policy.byName(name, { tracked, filtered: filtered?.has(file) })
      if (!stats || stats.isDirectory()) {
        const isDeletion = tracked && status.hasIndex && !skipped.has(file) && reason !== 'excluded'
        if (isDeletion)
          this.state.files.push({ path: file, mode: 0, oid: tree.zero, size: 0, oldMode, oldOid })
        continue
      }
      const saved = reason
        ? capture.leaveOut(name, reason)
        : await capture.file(
            folder.at(file),
            stats,
            name,
            tree.prefix ? undefined : { oid: oldOid, mode: oldMode },
          )
      const isUnchanged = unchecked && saved?.oid === oldOid && gitMode(saved.mode) === oldMode
      if (saved && !isUnchanged) this.state.files.push({ path: file, ...saved, oldMode, oldOid })
    }
  }

  private stat(folder: Folder, file: BytePath): fs.Stats | 'unreadable' | undefined {
    try {
      return folder.stat(file)
    } catch (error) {
      if (hasCode(error, 'EACCES', 'EPERM')) return 'unreadable'
      throw error
    }
  }

  private async saveIndex(changes: IndexChange[]): Promise<void> {
    this.state.index = await permittedEntries(this.git, this.capture, changes, this.tree.prefix)
  }

  /**
   * Git calls a file unchanged when its line endings or a filter hide the difference, and keeps
   * only a pointer of a committed LFS file. This reads every file, so it is for real backups only.
   */
  async saveConvertedFiles(status: Status, committed: () => Promise<BytePath[]>): Promise<void> {
    const { git, tree } = this
    if (!tree.workTree || (!status.hasAttributes && !convertsLineEndings(tree.config))) return
    const saved = new Set(this.state.files.map((change) => change.path))
    const suspects = new Map<BytePath, Suspect>()
    await git.each(['ls-files', '--stage', '-t', '-z'], '\0', (record) => {
      const file = record.slice(record.indexOf('\t') + 1)
      const [tag, mode = '', oldOid = ''] = record.split(' ', 3)
      if (tag !== 'M' && !saved.has(file))
        suspects.set(file, { oldMode: parseInt(mode, 8), oldOid, tracked: true })
    })
    const { lfs, others } = filterDrivers(tree.config)
    const odd = new Set(await oddLineEndings(git, tree.config))
    const filtered = new Set([
      ...(await filteredPaths(git, this.capture.policy.options.inCi ? [] : others, [...suspects.keys()])),
      ...(await filteredPaths(git, lfs, lfs.length > 0 ? await committed() : [])),
    ])
    for (const [file, suspect] of suspects) {
      if (filtered.has(file) && !odd.has(file)) suspect.unchecked = true
      else if (!odd.has(file)) suspects.delete(file)
    }
    await this.saveFiles(new Folder(tree.workTree), status, suspects)
  }

  private async sparsePatterns(): Promise<WorktreeState['sparse']> {
    const lines = readLines(path.join(this.tree.gitDir, 'info', 'sparse-checkout'))
    const config = lines.length > 0 ? Config.read(this.git) : undefined
    return config?.isTrue('core.sparsecheckout')
      ? { cone: config.isTrue('core.sparsecheckoutcone'), lines }
      : undefined
  }

  private async saveOperation(): Promise<void> {
    const folder = new Folder(this.tree.gitDir)
    for (const file of operationFiles(this.tree.gitDir)) {
      const stats = folder.stat(file)
      const saved =
        stats && (await this.capture.file(folder.at(file), stats, `${this.tree.prefix}.git/${file}`))
      if (saved) this.state.gitFiles.push({ path: file, oid: saved.oid })
    }
  }
}

/** The staged entries that policy lets a backup keep. */
export async function permittedEntries<T extends IndexChange>(
  git: Git,
  capture: Capture,
  changes: T[],
  prefix: BytePath = '',
): Promise<T[]> {
  const { policy } = capture
  const blobs = changes.filter(({ mode }) => isBlob(mode)).map((change) => change.oid)
  const findings = policy.options.inCi
    ? await scanObjects(git, new Set(blobs), policy.options.secrets)
    : undefined
  const refused = new Set<BytePath>()
  for (const { path: file, oid } of changes) {
    const reason =
      policy.byName(prefix + file, { tracked: true }) ??
      (policy.forbids(prefix + file, findings?.get(oid)) ? 'secret' : undefined)
    if (reason) capture.leaveOut(prefix + file, reason)
    if (reason) refused.add(file)
  }
  return changes.filter((change) => !refused.has(change.path))
}
