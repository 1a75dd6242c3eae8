import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import { eachIndexEntry } from '../../git/listings.js'
import { gitMode, isBlob, presentBlobs, REGULAR, SYMLINK } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { toleratingMissingLfs, withLfs } from '../../store/lfs.js'
import { hasCode } from '../../system/errors.js'
import { ancestorsOf, bytes, withoutPrefix, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { readLines } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { Folder } from '../../system/fs/walk.js'
import { cancellation } from '../../system/process/cancellation.js'
import { emptyState, type IndexChange, type WorktreeState } from '../manifest.js'
import { PushedContent } from '../pushed-content.js'
import { isSafePath } from '../safe-path.js'
import { scanObjects, type Findings } from '../secrets.js'
import {
  filterDrivers,
  filteredPaths,
  keepsFileModes,
  unlistedIgnoredFolders,
} from '../survey/hidden-changes.js'
import { ignoredCredentials } from '../survey/ignored-credentials.js'
import { convertsLineEndings, oddLineEndings, storedWithLf, withLf } from '../survey/line-endings.js'
import { operationFiles, portableOperationFiles, readOwnRefs } from '../survey/own-state.js'
import { allBut, readIndexChanges, readStatus, type Status, type Suspect } from '../survey/read-status.js'
import { unfetchedFiles, withoutFiles } from '../survey/unfetched.js'
import type { Capture } from './capture.js'
import { markFilteredFiles } from './clean-filter.js'
import { listFiles, type ListedFile } from './list-new-files.js'
import { onNestedRemote } from './nested-history.js'

/** A worktree, or a repository nested in one. */
export interface Tree {
  gitDir: string
  /** Undefined when the folder is gone: only the index and commits are left to save. */
  workTree?: string
  config: Config
  zero: string
  /** Its path within the outermost worktree, with a closing `/`. */
  prefix: BytePath
  /** What is mounted below `workTree`, and must not be read. */
  mounts?: BytePath[]
}

/** One whose folder is there. */
export type PresentTree = Tree & { workTree: string }

/** One look at a repository's files. */
export interface Look {
  git: Git
  folder: Folder
  head?: string
  status: Status
}

/** Names the files that are about to be overwritten. Those are saved even if they are ignored. */
export type InTheWay = (look: Look) => Promise<Set<BytePath>>

export interface Trust {
  /** The repository's config is then only data: no filter that it names is run. */
  isAnotherJobs: boolean
}

export interface Wishes extends Trust {
  inTheWay?: InTheWay
  /** Nobody will be able to read this backup, so new files need only be listed. */
  listsNewFiles?: boolean
  /** Nothing is about to delete the ignored files, so they need not be searched for credentials. */
  ignoredFilesStay?: boolean
}

export interface Survey {
  git: Git
  state: WorktreeState
  /** Submodules and untracked repositories, still to be looked into. */
  repositories: BytePath[]
  /** The index's flags, whether or not anything changed. */
  status?: Status
}

/** Git that runs no filter which a repository's own config names. Those of the machine still run, and so does git-lfs. */
function withoutOwnFilters(git: Git, own: Config, machine: Config): Git {
  const drivers = new Set(
    own
      .matching(/^filter\..+\.(clean|smudge|process|required)$/s)
      .filter(([key, value]) => machine.get(key) !== value)
      .map(([key]) => key.slice('filter.'.length, key.lastIndexOf('.'))),
  )
  const hasLfs = drivers.delete('lfs')
  const off = Object.entries({ clean: '', smudge: '', process: '', required: 'false' })
  const config = [...drivers].flatMap((driver) =>
    off.map(([name, value]) => [`filter.${driver}.${name}`, value] as const),
  )
  return (hasLfs ? withLfs(git, true) : git).with({ config })
}

/** Finds what differs from HEAD in one repository, and copies it. */
export class Snapshot {
  readonly listed: ListedFile[] = []
  private readonly git: Git
  private readonly state = emptyState()
  private readonly repositories: BytePath[] = []
  private ignoredCredentials = new Set<BytePath>()

  constructor(
    private readonly repository: Repository,
    private readonly capture: Capture,
    private readonly tree: Tree,
    private readonly wishes: Wishes,
  ) {
    // A submodule's `core.worktree` may name a folder that is gone, and git would refuse to start.
    const git = repository.git.at(tree.gitDir, tree.workTree ?? (tree.prefix ? tree.gitDir : undefined))
    this.git = toleratingMissingLfs(
      wishes.isAnotherJobs ? withoutOwnFilters(git, tree.config, repository.home.config) : git,
    )
    const { gitDir, prefix } = tree
    if (prefix)
      capture.judge.addRepository(
        prefix,
        PushedContent.below(this.git, gitDir, () => onNestedRemote(gitDir)),
      )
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
    const hidesModes = !tree.config.isTrue('core.filemode') && tree.config.get('core.filemode') !== undefined
    const seesModes = hidesModes && keepsFileModes(tree.workTree)
    const status = await readStatus(seesModes ? git.with({ config: [['core.fileMode', 'true']] }) : git, {
      ...tree,
      workTree: tree.workTree,
      head: head.commit,
      isPartial: tree.config.isPartial,
      scratchPath: () => this.repository.scratchPath(),
    })
    // A process of the job may have mounted something while git looked.
    tree.mounts &&= mountsBelow(tree.workTree)
    const folder = new Folder(tree.workTree, tree.mounts)
    for (const unreadable of status.unreadable)
      this.capture.leaveOut(bytes`${tree.prefix}${unreadable}`, 'unreadable')
    await this.widen(folder, status)
    this.noteBrokenRepositories(folder, status)
    await this.saveFiles(folder, status, status.suspects)
    await this.saveIndex(status.index)
    if (status.flags.some(({ flag }) => flag === 'skip-worktree')) state.sparse = this.sparsePatterns()
    const absent = ({ path: file }: { path: BytePath }): boolean => !folder.stat(file)
    state.flags = status.flags.map((entry) =>
      entry.flag === 'skip-worktree' && absent(entry) ? { ...entry, flag: 'absent' } : entry,
    )
    this.noteLostEdits(status)
    status.suspects.clear()
    return { git, state, repositories, status }
  }

  /** Git takes a repository that it cannot open for a plain folder, and passes over its `.git`. */
  private noteBrokenRepositories(folder: Folder, { suspects, folders }: Status): void {
    const untracked = new Set([...suspects.keys()].flatMap(ancestorsOf).filter((each) => !folders.has(each)))
    for (const each of untracked) {
      if (folder.has(bytes`${each}/.git/objects`) && !this.repositories.includes(each))
        this.capture.leaveOut(bytes`${this.tree.prefix}${each}/.git/`, 'unreadable')
    }
  }

  private noteLostEdits({ suspects, index }: Status): void {
    const { capture, tree } = this
    const added = new Set(index.filter(({ oldMode }) => oldMode === 0).map((change) => change.path))
    for (const entry of capture.leftOut) {
      const file = withoutPrefix(entry.path, tree.prefix)
      const isSecret = entry.reason === 'secret' || entry.reason === 'credential-file'
      if (isSecret && entry.path.startsWith(tree.prefix) && suspects.get(file)?.oldMode && !added.has(file))
        capture.lostEdits.push(entry)
    }
  }

  /** Adds the ignored files that policy wants, and the files that git cannot see. */
  private async widen(folder: Folder, status: Status): Promise<void> {
    const { suspects } = status
    const { policy } = this.capture
    const { prefix, zero } = this.tree
    const addUntracked = (file: BytePath): void =>
      void (suspects.has(file) || suspects.set(file, { oldMode: 0, oldOid: zero, tracked: false }))
    status.ignored.push(...unlistedIgnoredFolders(folder, status))
    const ignored = new Set(status.ignored.map(withoutSlash))
    const inTheWay = await this.wishes.inTheWay?.({ git: this.git, folder, head: this.state.head, status })
    for (const file of inTheWay ?? [])
      if ([file, ...ancestorsOf(file)].some((entry) => ignored.has(entry))) addUntracked(file)
    if (ignored.size > 0 && policy.options.include.length > 0) {
      const args = [
        'ls-files',
        '--others',
        '--ignored',
        '--exclude-standard',
        '-z',
        ...allBut(this.tree.mounts),
      ]
      await this.git.each(args, '\0', (file) => {
        if (policy.includes(bytes`${prefix}${file}`)) addUntracked(withoutSlash(file))
      })
    }
    if (!policy.options.inCi && !this.wishes.ignoredFilesStay)
      this.ignoredCredentials = new Set(ignoredCredentials(folder, status.ignored))
    this.ignoredCredentials.forEach(addUntracked)
    for (const entry of status.ignored)
      if (!suspects.has(entry)) this.capture.leaveOut(bytes`${prefix}${entry}`, 'ignored')
    // Git says nothing of a repository that was made inside a tracked folder.
    this.repositories.push(...[...status.folders].filter((above) => folder.has(bytes`${above}/.git`)))
    for (const submodule of status.submodules) {
      if (folder.stat(bytes`${submodule}/.git`)) this.repositories.push(submodule)
      else if (folder.isRealFolder(submodule)) {
        folder.walk(submodule, (file, stats) => {
          const isPlainFolder = !folder.stat(bytes`${file}/.git`) && stats.isDirectory()
          if (!isPlainFolder) addUntracked(file)
          return isPlainFolder
        })
      } else if (folder.stat(submodule)) addUntracked(submodule)
    }
  }

  private async saveFiles(folder: Folder, status: Status, suspects: Map<BytePath, Suspect>): Promise<void> {
    const skipped = new Set(
      status.flags.filter(({ flag }) => flag === 'skip-worktree').map((entry) => entry.path),
    )
    if (this.wishes.listsNewFiles) this.listNewFiles(folder, status, suspects)
    const start = this.state.files.length
    for (const [file, suspect] of suspects) {
      if (folder.hides(file)) continue
      const stats = isSafePath(file) ? this.stat(folder, file) : 'unreadable'
      if (stats === 'unreadable') this.capture.leaveOut(bytes`${this.tree.prefix}${file}`, 'unreadable')
      else if (stats && !stats.isDirectory()) await this.saveFile(folder, file, stats, suspect)
      else {
        if (stats && folder.stat(bytes`${file}/.git`)) this.repositories.push(file)
        if (status.hasIndex && !skipped.has(file)) this.saveDeletion(file, suspect)
      }
    }
    const changes = this.state.files.slice(start)
    await markFilteredFiles(changes, this.capture, {
      ...this.tree,
      git: this.git,
      scratchPath: () => this.repository.scratchPath(),
    })
    for (const change of changes)
      if (this.ignoredCredentials.has(change.path)) change.staysLocal = 'credential-file'
  }

  private async saveFile(folder: Folder, file: BytePath, stats: fs.Stats, suspect: Suspect): Promise<void> {
    const { capture, tree } = this
    const { oldMode, oldOid, unchecked } = suspect
    const name = bytes`${tree.prefix}${file}`
    const reason = capture.policy.byName(name, suspect)
    if (reason) return capture.leaveOut(name, reason)
    const known = tree.prefix ? undefined : { oid: oldOid, mode: oldMode }
    const saved = await capture.file(folder.at(file), stats, name, known)
    const isUnchanged = unchecked && saved?.oid === oldOid && gitMode(saved.mode) === oldMode
    if (saved && !isUnchanged) this.state.files.push({ path: file, ...saved, oldMode, oldOid })
  }

  private saveDeletion(file: BytePath, { tracked, oldMode, oldOid }: Suspect): void {
    if (tracked && !this.capture.policy.excludes(bytes`${this.tree.prefix}${file}`))
      this.state.files.push({ path: file, mode: 0, oid: this.tree.zero, size: 0, oldMode, oldOid })
  }

  /** Takes the files that it lists out of `suspects`. */
  private listNewFiles(folder: Folder, status: Status, suspects: Map<BytePath, Suspect>): void {
    const { policy } = this.capture
    const staged = new Set(status.index.map((change) => change.path))
    const isWanted = (file: BytePath): boolean => isSafePath(file) && !policy.byName(file, { tracked: false })
    const files = [...suspects.keys()].filter(
      (file) => !suspects.get(file)?.tracked && !staged.has(file) && isWanted(file),
    )
    const { maxSize, secrets } = policy.options
    for (const file of listFiles(folder, files, { hash: this.repository.hash, maxSize, secrets })) {
      this.listed.push(file)
      suspects.delete(file.path)
    }
  }

  /** Adds what git would store of the CRLF files, for a patch, or a machine that converts nothing. */
  async saveLfVersions(): Promise<void> {
    const { capture, tree } = this
    if (!tree.workTree) return
    const folder = new Folder(tree.workTree)
    const crlf = this.state.files.filter(({ oid, mode }) => mode !== SYMLINK && capture.crlfText.has(oid))
    const converted = await storedWithLf(this.git, tree.config, crlf).catch(() => {
      // A partial clone may lack the blobs that would tell.
      cancellation.throwIfAborted()
      return []
    })
    for (const file of converted) {
      const content = fs.readFileSync(folder.at(file.path))
      if (capture.writer.idOf(content) === file.oid) file.lf = await capture.writer.addBlob(withLf(content))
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
    const { lfs, others } = filterDrivers(tree.config)
    // A filter can be assigned outside the tracked files, in `info/attributes`.
    if (!tree.workTree || !(status.hasAttributes || others.length > 0 || convertsLineEndings(tree.config)))
      return
    const saved = new Set(this.state.files.map((change) => change.path))
    const suspects = new Map<BytePath, Suspect>()
    await eachIndexEntry(git, [], ({ path: file, mode, oid, stage }) => {
      if (stage === 0 && !saved.has(file)) suspects.set(file, { oldMode: mode, oldOid: oid, tracked: true })
    })
    const unfetched = tree.config.isPartial ? await unfetchedFiles(git) : new Set<BytePath>()
    const place = {
      indexFile: path.join(tree.gitDir, 'index'),
      scratchPath: () => this.repository.scratchPath(),
    }
    const odd = new Set(
      await withoutFiles(git, place, unfetched, (rest) => oddLineEndings(rest, tree.config, lfs.length > 0)),
    )
    const filtered = new Set([
      ...(await filteredPaths(git, this.capture.policy.options.inCi ? [] : others, [...suspects.keys()])),
      ...(await filteredPaths(git, lfs, lfs.length > 0 ? await committed() : [])),
    ])
    for (const [file, suspect] of suspects) {
      if ((filtered.has(file) || unfetched.has(file)) && !odd.has(file)) suspect.unchecked = true
      else if (!odd.has(file)) suspects.delete(file)
    }
    await this.saveFiles(new Folder(tree.workTree, tree.mounts), status, suspects)
  }

  private sparsePatterns(): WorktreeState['sparse'] {
    const lines = readLines(path.join(this.tree.gitDir, 'info', 'sparse-checkout'))
    const config = lines.length > 0 ? Config.read(this.git) : undefined
    return config?.isTrue('core.sparsecheckout')
      ? { cone: config.isTrue('core.sparsecheckoutcone'), lines }
      : undefined
  }

  /** Adds a half-done operation, the worktree's own refs, and these other files of its git folder. */
  async saveOwnState(otherFiles: BytePath[] = []): Promise<void> {
    const { gitDir } = this.tree
    const folder = new Folder(gitDir)
    this.state.ownRefs = await readOwnRefs(this.git, gitDir)
    const portable = await portableOperationFiles(this.git, gitDir)
    for (const file of new Set([...operationFiles(gitDir), ...portable.keys(), ...otherFiles])) {
      const name = bytes`${this.tree.prefix}.git/${file}`
      const content = portable.get(file)
      const stats = folder.stat(file)
      const saved = content
        ? await this.capture.content(content, REGULAR, name)
        : stats && (await this.capture.file(folder.at(file), stats, name))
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
  const scan = (oids: Iterable<string>): Promise<Map<string, Findings>> =>
    scanObjects(git.offline, oids, policy.options.secrets)
  // The index of a partial clone can name blobs that were never fetched.
  const findings = policy.options.inCi
    ? await scan(new Set(blobs)).catch(async () => scan(await presentBlobs(git, blobs)))
    : undefined
  const refused = new Set<BytePath>()
  for (const { path: file, mode, oid } of changes) {
    const reason =
      policy.byName(bytes`${prefix}${file}`, { tracked: true }) ??
      (isBlob(mode)
        ? await capture.refusal({ path: bytes`${prefix}${file}`, oid }, () => findings?.get(oid))
        : undefined)
    if (reason) capture.leaveOut(bytes`${prefix}${file}`, reason)
    if (reason) refused.add(file)
  }
  return changes.filter((change) => !refused.has(change.path))
}
