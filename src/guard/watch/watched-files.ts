import type fs from 'node:fs'
import path from 'node:path'
import { isPrivateWhenIgnored } from '../../backup/credential-files.js'
import type { LogLine } from '../../backup/log/logs.js'
import {
  emptyState,
  type FileChange,
  type LeftOut,
  type NestedRepository,
  type WorktreeState,
} from '../../backup/manifest.js'
import { distinct } from '../../backup/save/back-up.js'
import type { Capture } from '../../backup/save/capture.js'
import { findNestedCommits } from '../../backup/save/nested-history.js'
import { NestedSnapshots, nestedTree, recordedCommit } from '../../backup/save/nested.js'
import { listStashes, type LocalRef } from '../../backup/save/unpushed-refs.js'
import { Snapshot, type Look, type PresentTree, type Survey } from '../../backup/save/snapshot.js'
import { readIndexChanges } from '../../backup/survey/read-status.js'
import { GitError } from '../../git/git.js'
import { repositoryAt } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { errorCode } from '../../system/errors.js'
import { ancestorsOf, bytes, fromBytePath, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { lstat } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { hasOption } from '../git-arguments.js'
import type { Watched } from '../invocation.js'
import { hasAtMostGrown, IgnoredFiles } from './ignored-files.js'
import { lostEntries } from './index-changes.js'
import { Prediction } from './prediction.js'

/** The guarded git runs this repository's filters in any case. */
const OWN_REPOSITORY = { isAnotherJobs: false }

/** A submodule or nested repository, as it was. Its objects are packed only if it loses something. */
interface Inner {
  tree: PresentTree
  state: WorktreeState
  stashes: LocalRef[]
}

/** What the command may do to the repositories within one. */
interface Outlook {
  mayGo: (folder: BytePath) => Promise<boolean>
  commitsOf: (folder: BytePath) => Promise<string[]>
}

export interface LostFiles {
  files: FileChange[]
  nested: NestedRepository[]
  lines: LogLine[]
  /** What went although policy kept it out of the backup. */
  leftOut: LeftOut[]
}

/** How far one look has reached. */
export interface Coverage {
  /** The prefix of each repository that was looked into, by its folder. */
  prefixes: Map<string, BytePath>
  /** Something was too large to save, and stays unsaved because no argument pointed to it. */
  hasGuessed: boolean
}

/** What one step of a command has found in its way. */
export interface FoundFiles {
  files: FileChange[]
  doomed: NestedRepository[]
  leftOut: LeftOut[]
  stamps: Map<BytePath, string>
}

function isAtOrBelow(file: BytePath, folders: Set<BytePath>): boolean {
  return folders.has(bytes`.`) || [file, ...ancestorsOf(file)].some((entry) => folders.has(entry))
}

/** Some file systems round times to two seconds, so a file that changed since may change again unseen. */
const COARSEST_TIME_MS = 2000

function statIfPermitted(folder: Folder, file: BytePath): fs.Stats | undefined {
  try {
    return folder.stat(withoutSlash(file))
  } catch (error) {
    if (errorCode(error)) return undefined
    throw error
  }
}

function stampOf(stats: fs.Stats | undefined): string {
  if (!stats) return ''
  return stats.isDirectory()
    ? 'folder'
    : [stats.ino, stats.mode, stats.size, stats.mtimeMs, stats.ctimeMs].join()
}

/** Tells which files a command has touched, without reading them. */
class Stamps {
  readonly stamps = new Map<BytePath, string>()
  private readonly taken = Date.now()

  constructor(top: string, files: Iterable<BytePath>) {
    const folder = new Folder(top)
    for (const file of files) this.stamps.set(file, stampOf(statIfPermitted(folder, file)))
  }

  /** Takes over another's stamps of the files that this has none of. */
  add(stamps: Map<BytePath, string>): void {
    for (const [file, stamp] of stamps) if (!this.stamps.has(file)) this.stamps.set(file, stamp)
  }

  differs(file: BytePath, now: fs.Stats | undefined): boolean {
    const stamp = this.stamps.get(file)
    return Boolean(stamp) && stamp !== stampOf(now)
  }

  isSurelyUntouched(file: BytePath, now: fs.Stats | undefined): boolean {
    return (
      this.stamps.get(file) === stampOf(now) && (now?.ctimeMs ?? Infinity) < this.taken - COARSEST_TIME_MS
    )
  }
}

/** What exists only in the files of a worktree, and of the repositories in it, before a command. */
export class WatchedFiles {
  /** By path from the top. Those of inner repositories are here as plain files. */
  readonly files = new Map<BytePath, FileChange>()
  /** The repositories that the command may delete, each saved whole. */
  readonly doomed: NestedRepository[] = []
  readonly coverage: Coverage = { prefixes: new Map(), hasGuessed: false }
  private readonly inner: Inner[] = []
  private readonly top: string
  private readonly ignored: IgnoredFiles
  private readonly prediction: Prediction
  private leftOut: LeftOut[] = []
  private stamps?: Stamps

  constructor(
    private readonly repository: Repository,
    private readonly outermost: PresentTree,
    private readonly watched: Watched,
  ) {
    this.top = outermost.workTree
    this.prediction = new Prediction(watched, this.top)
    this.ignored = new IgnoredFiles(new Folder(this.top))
  }

  async look(capture: Capture): Promise<Survey> {
    const { step } = this.watched
    const tree = step?.prefix
      ? nestedTree(this.repository, step.prefix, step.gitDir, step.workTree)
      : this.outermost
    const survey = await this.lookInto(capture, tree, () => Promise.resolve([]))
    this.leftOut = distinct(capture.leftOut).filter((entry) => !this.files.has(entry.path))
    const unsaved = this.leftOut.map((entry) => entry.path)
    this.stamps = new Stamps(this.top, [...this.files.keys(), ...this.ignored.held.keys(), ...unsaved])
    return survey
  }

  get found(): FoundFiles {
    const { files, doomed, leftOut, stamps } = this
    return {
      files: [...files.values()],
      doomed,
      leftOut,
      stamps: stamps?.stamps ?? new Map<BytePath, string>(),
    }
  }

  /** Takes over what a step has saved of the things that were too large to save beforehand. */
  adopt({ files, doomed, leftOut, stamps }: FoundFiles): void {
    const ignored = this.leftOut.filter(({ reason }) => reason === 'ignored')
    const unsaved = new Set(ignored.map((entry) => withoutSlash(entry.path)))
    const isNews = ({ path: file }: { path: BytePath }): boolean =>
      isAtOrBelow(file, unsaved) && !this.files.has(file) && !this.ignored.held.has(file)
    for (const file of files.filter(isNews)) this.files.set(file.path, file)
    const refused = leftOut.filter((entry) => entry.reason !== 'ignored' && isNews(entry))
    this.leftOut = distinct([...this.leftOut, ...refused])
    const known = new Set(this.doomed.map((each) => each.path))
    this.doomed.push(...doomed.filter((each) => !known.has(each.path)))
    this.stamps?.add(stamps)
  }

  /** `recorded` gives the commits that the outer repository may want a submodule at. */
  private async lookInto(
    capture: Capture,
    tree: PresentTree,
    recorded: () => Promise<string[]>,
  ): Promise<Survey> {
    const { prefix } = tree
    this.coverage.prefixes.set(tree.workTree, prefix)
    let guess: Promise<Set<BytePath>> | undefined
    let predict = (): Promise<Set<BytePath>> => Promise.resolve(new Set())
    const ignoredInTheWay = (look: Look): Promise<Set<BytePath>> => {
      // The snapshot empties the list of suspects once it has saved them.
      const seen = { ...look, status: { ...look.status, suspects: new Map(look.status.suspects) } }
      predict = () => {
        this.coverage.hasGuessed = true
        return (guess ??= recorded().then((commits) => this.prediction.inTheWay(tree, seen, commits)))
      }
      // `git clean` overwrites nothing, and deletes ignored files only when asked to.
      // A step has ended before the losses are counted, so it can keep nothing in memory.
      const { invocation, step } = this.watched
      const ignored = look.status.ignored.map((entry) => bytes`${prefix}${entry}`)
      const isSafe =
        invocation.command === 'clean' || (step ? ignored.length === 0 : this.ignored.hold(ignored))
      return isSafe ? Promise.resolve(new Set()) : predict()
    }
    const { command, args } = this.watched.invocation
    const ignoredFilesStay = !(command === 'clean' && hasOption(args, 'xX'))
    const snapshot = new Snapshot(this.repository, capture, tree, {
      ...OWN_REPOSITORY,
      inTheWay: ignoredInTheWay,
      ignoredFilesStay,
    })
    const survey = await snapshot.take()
    await snapshot.saveLfVersions()
    this.addFiles(tree, survey.state.files)
    const mayGo = async (file: BytePath): Promise<boolean> =>
      prefix !== '' ||
      this.watched.invocation.isShellAlias === true ||
      isAtOrBelow(file, new Set(await this.prediction.cleaned())) ||
      isAtOrBelow(file, await predict())
    const commitsOf = async (file: BytePath): Promise<string[]> =>
      [
        await recordedCommit(survey.git, file),
        ...(await this.prediction.submoduleCommits(tree, survey.git, await recorded(), file)),
      ].filter(Boolean)
    for (const file of new Set(survey.repositories))
      await this.lookIntoInner(capture, tree, survey, file, { mayGo, commitsOf })
    return survey
  }

  private async lookIntoInner(
    capture: Capture,
    outer: PresentTree,
    survey: Survey,
    file: BytePath,
    { mayGo, commitsOf }: Outlook,
  ): Promise<void> {
    const nested = new NestedSnapshots(this.repository, capture, this.outermost, OWN_REPOSITORY)
    const saveWhole = async (): Promise<void> => {
      const state = emptyState()
      await nested.save(outer, { ...survey, state, repositories: [file] }, { withUnusedModules: false })
      this.addFiles(outer, state.files)
      this.doomed.push(...state.nested.map((each) => ({ ...each, path: bytes`${outer.prefix}${each.path}` })))
    }
    const workTree = path.join(outer.workTree, fromBytePath(file))
    const prefix = bytes`${outer.prefix}${file}/`
    const layout = repositoryAt(workTree)
    if (!layout || capture.policy.excludes(prefix)) return saveWhole()
    // Another worktree's files are its own job's to change.
    const isForeign = nested.isForeign(layout)
    if (isForeign && !(await mayGo(file))) return
    if (!isForeign && lstat(path.join(workTree, '.git'))?.isDirectory() && (await mayGo(file)))
      await saveWhole()
    try {
      const tree = nestedTree(this.repository, prefix, layout.gitDir, workTree)
      const { git, state } = await this.lookInto(capture, tree, () => commitsOf(file))
      if (!isForeign)
        this.inner.push({ tree, state, stashes: this.watched.risk.refs ? await listStashes(git) : [] })
    } catch (error) {
      if (!(error instanceof GitError)) throw error
      await saveWhole()
    }
  }

  private addFiles({ prefix }: PresentTree, files: FileChange[]): void {
    for (const file of files.filter(
      ({ mode, path: name }) => mode !== 0 && !this.files.has(bytes`${prefix}${name}`),
    )) {
      const asPlain = {
        ...file,
        path: bytes`${prefix}${file.path}`,
        oldMode: 0,
        oldOid: this.repository.zero,
      }
      this.files.set(asPlain.path, prefix ? asPlain : file)
    }
  }

  /** `kept` are blobs that the command has put somewhere safe. */
  async losses(capture: Capture, kept: Set<string>): Promise<LostFiles> {
    const folder = new Folder(this.top)
    const nested = this.doomed.filter((each) => !folder.has(bytes`${each.path}/.git`))
    const deleted = new Set(nested.map((each) => each.path))
    const isSavedWhole = ({ path: file }: FileChange): boolean =>
      deleted.size > 0 && isAtOrBelow(file, deleted) && !this.ignored.held.has(file)
    const atRisk = [...this.files.values(), ...(await this.overwrittenIgnored(capture, folder, kept))]
    // What policy says of the new content is no loss.
    const { lost, lines } = await this.changedAmong(
      atRisk.filter((file) => !kept.has(file.oid) && !isSavedWhole(file)),
      folder,
      capture.aside(),
    )
    const gone = this.leftOut.filter(
      (entry) =>
        !lost.has(entry.path) && this.stamps?.differs(entry.path, statIfPermitted(folder, entry.path)),
    )
    for (const inner of this.inner.toReversed()) {
      const { prefix } = inner.tree
      const saved = isAtOrBelow(withoutSlash(prefix), deleted)
        ? undefined
        : await this.packLosses(capture, inner, lost)
      if (saved) nested.push(saved)
      for (const file of saved?.files ?? []) lost.delete(bytes`${prefix}${file.path}`)
    }
    // An outer repository must be restored before those in it.
    nested.sort((a, b) => a.path.length - b.path.length)
    return { files: [...lost.values()], nested, lines, leftOut: gone }
  }

  /** The files that are no longer as they were saved. What has taken their place is saved too. */
  private async changedAmong(
    files: FileChange[],
    folder: Folder,
    capture: Capture,
  ): Promise<{ lost: Map<BytePath, FileChange>; lines: LogLine[] }> {
    const lost = new Map<BytePath, FileChange>()
    const lines: LogLine[] = []
    for (const file of files) {
      const stats = statIfPermitted(folder, file.path)
      if (this.stamps?.isSurelyUntouched(file.path, stats)) continue
      const now =
        stats && !stats.isDirectory()
          ? await capture.file(folder.at(file.path), stats, file.path, file)
          : undefined
      if (now?.oid === file.oid && now.mode === file.mode) continue
      lost.set(file.path, file)
      lines.push({ path: file.path, oldOid: file.oid, newOid: now?.oid ?? this.repository.zero })
    }
    return { lost, lines }
  }

  /** Saves the small ignored files that were replaced or deleted. */
  private async overwrittenIgnored(
    capture: Capture,
    folder: Folder,
    kept: Set<string>,
  ): Promise<FileChange[]> {
    const saved: FileChange[] = []
    for (const [file, { content, mode }] of this.ignored.held) {
      const stats = statIfPermitted(folder, file)
      if (this.files.has(file) || this.stamps?.isSurelyUntouched(file, stats)) continue
      if (hasAtMostGrown(folder.at(file), stats, content) || kept.has(capture.writer.idOf(content))) continue
      const refusal =
        capture.policy.byName(file, { tracked: false }) ??
        (content.length > capture.policy.options.maxSize ? 'too-large' : undefined)
      const copy = refusal ? capture.leaveOut(file, refusal) : await capture.content(content, mode, file)
      const staysLocal = isPrivateWhenIgnored(file) ? 'credential-file' : undefined
      if (copy) saved.push({ path: file, ...copy, staysLocal, oldMode: 0, oldOid: this.repository.zero })
    }
    return saved
  }

  /** An inner repository with what it has lost, if it has lost something and can still be packed. */
  private async packLosses(
    capture: Capture,
    { tree, state, stashes }: Inner,
    lost: Map<BytePath, FileChange>,
  ): Promise<NestedRepository | undefined> {
    // Git moves a submodule's git folder out of the way before it deletes the files.
    const gitDir = repositoryAt(tree.workTree)?.gitDir ?? tree.gitDir
    if (!lstat(gitDir)) return undefined
    const git = this.repository.git.at(gitDir, gitDir)
    try {
      const files = state.files.filter(
        (file) => file.mode !== 0 && lost.has(bytes`${tree.prefix}${file.path}`),
      )
      const index =
        state.index.length > 0 ? lostEntries(state.index, await readIndexChanges(git, state.head)) : []
      const left = new Set((stashes.length > 0 ? await listStashes(git) : []).map((stash) => stash.commit))
      const dropped = stashes.filter((stash) => !left.has(stash.commit))
      if (files.length + index.length + dropped.length === 0) return undefined
      const losses = { ...emptyState(), head: state.head, branch: state.branch, files, index }
      const outcome = await new NestedSnapshots(
        this.repository,
        capture,
        this.outermost,
        OWN_REPOSITORY,
      ).pack(git, tree, {
        path: withoutSlash(tree.prefix),
        state: losses,
        stashes: dropped,
        commits: await findNestedCommits(git, gitDir, losses, dropped, true),
        hasOwnWork: true,
      })
      if (outcome && 'pack' in outcome) return outcome
      if (index.length + dropped.length > 0)
        capture.leaveOut(bytes`${tree.prefix}.git/`, outcome?.filesOnly ?? 'unreadable')
    } catch (error) {
      if (!(error instanceof GitError)) throw error
      capture.leaveOut(bytes`${tree.prefix}.git/`, 'unreadable')
    }
    return undefined
  }
}
