import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { readHead, repositoryAt, type Head } from '../../git/layout.js'
import { eachIndexEntry, type IndexEntry } from '../../git/listings.js'
import {
  blobHasher,
  existingCommits,
  GITLINK,
  gitMode,
  isBlob,
  zeroOid,
  type HashName,
} from '../../git/objects.js'
import { operationIn, type Operation } from '../../git/operation-files.js'
import { eachRawChange, emptyTree } from '../../git/raw-diff.js'
import type { Repository } from '../../git/repository.js'
import { toleratingMissingLfs } from '../../store/lfs.js'
import { ancestorsOf, bytes, fromBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { readPieces } from '../../system/fs/read-pieces.js'
import { Folder } from '../../system/fs/walk.js'
import type { Change, IndexChange, NestedRepository, WorktreeState } from '../manifest.js'
import { modeOf } from '../save/capture.js'
import { filesInTheWay } from '../survey/hidden-changes.js'
import { readIndexChanges, readStatus, type Suspect } from '../survey/read-status.js'
import { unpackNested } from './apply.js'

/* Works out what restoring into a worktree that is in use would do to it. It changes no file. */

/** A worktree, or a repository inside one. */
export interface Place {
  gitDir: string
  workTree: string
  hash: HashName
}

/** Mode 0 is no file. */
export type Version = Pick<Change, 'mode' | 'oid'>

export interface Plan {
  place: Place
  git: Git
  /** Of its paths within the outermost worktree. */
  prefix: BytePath
  /** What to lay over the files. Its `nested` are the repositories that must be built anew. */
  state: WorktreeState
  from: Head
  /** The commit that it will be at. */
  to?: string
  /** The half-done operation that has to end. */
  ends?: Operation
  /** The index entries that go back to how `to` has them. */
  entries: Map<BytePath, Version>
  /** The files that git then writes. */
  checkedOut: BytePath[]
  /** Those that a sparse checkout goes on leaving out. */
  stayAbsent: BytePath[]
  added: BytePath[]
  replaced: BytePath[]
  /** Files, and whole repositories. */
  removed: BytePath[]
  /** Changed and untracked files that it does not touch. */
  left: BytePath[]
  /** Of what is replaced or removed, the files and the staged versions that no commit holds. */
  atStake: { files: BytePath[]; staged: BytePath[] }
  /** For the repositories inside that are still there. */
  inner: { saved: NestedRepository; plan: Plan }[]
}

const NO_FILE: Version = { mode: 0, oid: '' }

function isSame(a: Version, b: Version): boolean {
  return gitMode(a.mode) === gitMode(b.mode) && (a.mode === 0 || a.oid === b.oid)
}

function pathsOf(entries: { path: BytePath }[]): BytePath[] {
  return entries.map((entry) => entry.path)
}

/** True if the file has exactly these bytes, and this mode if one is given. */
export function holdsVersion(
  folder: Folder,
  hash: HashName,
  file: BytePath,
  { mode, oid }: { mode?: number; oid: string },
): boolean {
  const stats = folder.stat(file)
  if (!stats || !(stats.isFile() || stats.isSymbolicLink())) return false
  if (mode !== undefined && gitMode(modeOf(stats, gitMode(mode))) !== gitMode(mode)) return false
  const onDisk = folder.at(file)
  const hasher = blobHasher(hash, stats.size)
  if (stats.isSymbolicLink()) hasher.update(fs.readlinkSync(onDisk, 'buffer'))
  else readPieces(onDisk, stats.size, (piece) => void hasher.update(piece))
  return hasher.digest('hex') === oid
}

/** A worktree as it is now. */
class Present {
  readonly folder: Folder
  readonly index = new Map<BytePath, IndexEntry>()
  readonly staged = new Map<BytePath, IndexChange>()
  /** The paths at which the file may not be HEAD's. */
  readonly changed = new Map<BytePath, Suspect>()
  head: Head = {}

  constructor(
    private readonly git: Git,
    private readonly place: Place,
  ) {
    this.folder = new Folder(place.workTree)
  }

  async look(repository: Repository): Promise<void> {
    const { git, place } = this
    this.head = await readHead(git, place.gitDir)
    const { suspects } = await readStatus(git, {
      ...place,
      head: this.head.commit,
      zero: zeroOid(place.hash),
      isPartial: repository.isPartial,
      scratchPath: () => repository.scratchPath(),
    })
    await eachIndexEntry(git, [], (entry) => void this.index.set(entry.path, entry))
    for (const change of await readIndexChanges(git, this.head.commit)) this.staged.set(change.path, change)
    for (const [file, suspect] of suspects) {
      const isUnchanged =
        suspect.unchecked &&
        (this.isLeftOut(file) || this.holds(file, { mode: suspect.oldMode, oid: suspect.oldOid }))
      if (!isUnchanged) this.changed.set(file, suspect)
    }
  }

  /** By a sparse checkout. */
  isLeftOut(file: BytePath): boolean {
    return Boolean(this.index.get(file)?.skipsWorktree) && !this.folder.stat(file)
  }

  hasFile(file: BytePath): boolean {
    return this.folder.stat(file)?.isDirectory() === false
  }

  holds(file: BytePath, version: Version): boolean {
    return holdsVersion(this.folder, this.place.hash, file, version)
  }

  committed(file: BytePath): Version {
    const change = this.staged.get(file)
    return change ? { mode: change.oldMode, oid: change.oldOid } : (this.index.get(file) ?? NO_FILE)
  }

  /** True if what stands at the path is a file as HEAD has it. */
  isCommitted(file: BytePath): boolean {
    return this.hasFile(file) && isBlob(this.index.get(file)?.mode ?? 0) && !this.changed.has(file)
  }
}

/**
 * Edits to tracked files belong on the state's commit. A backup of untracked files,
 * a branch or a stash fits any commit.
 */
function commitFor(state: WorktreeState, isWhole: boolean, now: Head): string | undefined {
  if (isWhole) return state.head
  const holdsEdits = state.index.length > 0 || state.files.some(({ oldMode }) => oldMode !== 0)
  return holdsEdits ? (state.head ?? now.commit) : now.commit
}

export async function changesBetween(git: Git, from?: string, to?: string): Promise<Map<BytePath, Change>> {
  const changes = new Map<BytePath, Change>()
  if (from === to) return changes
  const trees = [from ?? (await emptyTree(git)), to ?? (await emptyTree(git))]
  await eachRawChange(git, ['diff-tree', '-r', ...trees], (change) => changes.set(change.path, change))
  return changes
}

/** The staged paths that cannot be in one index with `files`, as one would be the other's folder. */
function clashingWith(files: BytePath[], staged: BytePath[]): BytePath[] {
  const taken = new Set(files)
  const folders = new Set(files.flatMap(ancestorsOf))
  return staged.filter((file) => folders.has(file) || ancestorsOf(file).some((above) => taken.has(above)))
}

/** The repository that stands where this one was saved, if it has the same history. It gets the saved objects. */
async function stillThere(
  repository: Repository,
  folder: Folder,
  saved: NestedRepository,
): Promise<Place | undefined> {
  if (!folder.has(bytes`${saved.path}/.git`)) return undefined
  const workTree = path.join(folder.root, fromBytePath(saved.path))
  const layout = repositoryAt(workTree)
  if (!layout || layout.gitDir !== layout.commonDir) return undefined
  const git = repository.git.at(layout.gitDir, workTree)
  if (Config.read(git).hash !== saved.hash) return undefined
  if ((await existingCommits(git, saved.shallow)).size < saved.shallow.length) return undefined
  await unpackNested(repository.home.git, git, saved)
  return { gitDir: layout.gitDir, workTree, hash: saved.hash }
}

/** The paths whose file and index entry go back to the commit, before the backup is laid over them. */
function pathsToReset(now: Present, moved: BytePath[], isWhole: boolean, endsOperation: boolean): BytePath[] {
  const staged = [...now.staged.values()]
  if (!isWhole) return [...moved, ...pathsOf(staged.filter(({ stage }) => endsOperation && stage > 0))]
  const edited = [...now.changed].filter(([, { tracked }]) => tracked).map(([file]) => file)
  return [...moved, ...edited, ...pathsOf(staged)]
}

/** What happens to the index. `versionOf` gives a path's version in the commit that HEAD will be at. */
function planIndex(
  now: Present,
  state: WorktreeState,
  reset: Set<BytePath>,
  versionOf: (file: BytePath) => Version,
): { entries: Plan['entries']; lostStaged: BytePath[] } {
  const restaged = pathsOf(state.files).filter((file) => now.staged.has(file))
  const entries = new Map([...reset, ...restaged].map((file) => [file, versionOf(file)]))
  const final = new Map<BytePath, Version>([
    ...entries,
    ...state.index.map((entry) => [entry.path, entry] as const),
  ])
  const filled = [...final].filter(([, { mode }]) => mode !== 0).map(([file]) => file)
  for (const file of clashingWith(filled, [...now.staged.keys()]).filter((each) => !final.has(each))) {
    entries.set(file, NO_FILE)
    final.set(file, NO_FILE)
  }
  const lostStaged = [...now.staged.values()].filter(
    (change) => isBlob(change.mode) && !isSame(change, final.get(change.path) ?? change),
  )
  return { entries, lostStaged: pathsOf(lostStaged) }
}

/** What happens to the files. `written` are their new versions, and `gone` the paths that will have none. */
async function planFiles(
  git: Git,
  now: Present,
  written: Map<BytePath, Version>,
  gone: BytePath[],
  rebuilt: BytePath[],
): Promise<Pick<Plan, 'added' | 'replaced' | 'removed'>> {
  const inTheWay = (paths: BytePath[]): Promise<Set<BytePath>> =>
    filesInTheWay(git, now.folder, undefined, { commits: [], paths })
  // A submodule's folder stays, whatever commit the index has for it.
  const files = [...written].filter(([file, { mode }]) => mode !== GITLINK || !now.folder.isRealFolder(file))
  const blockers = [...(await inTheWay(files.map(([file]) => file)))]
  const overwritten = files.filter(([file, version]) => now.hasFile(file) && !now.holds(file, version))
  const removed = [
    ...gone.filter((file) => now.hasFile(file)),
    ...blockers.filter((file) => !written.has(file) || !now.hasFile(file)),
  ]
  return {
    added: [...files.map(([file]) => file).filter((file) => !now.hasFile(file)), ...rebuilt],
    replaced: [...overwritten.map(([file]) => file), ...(await inTheWay(rebuilt))],
    removed: [...new Set(removed)],
  }
}

/**
 * A whole backup brings every tracked file back to how it was. The guard's holds only what one command
 * destroyed, so the other edits stay. Untracked files stay in both cases, unless they are in the way.
 */
export async function planInPlace(
  repository: Repository,
  place: Place,
  state: WorktreeState,
  isWhole: boolean,
  prefix: BytePath = '',
): Promise<Plan> {
  const git = toleratingMissingLfs(repository.git.at(place.gitDir, place.workTree))
  const now = new Present(git, place)
  await now.look(repository)
  const to = commitFor(state, isWhole, now.head)
  const moved = await changesBetween(git, now.head.commit, to)
  const versionOf = (file: BytePath): Version => moved.get(file) ?? now.committed(file)
  const ends = isWhole || to !== now.head.commit ? operationIn(place.gitDir) : undefined
  const reset = new Set(pathsToReset(now, [...moved.keys()], isWhole, ends !== undefined))
  const { entries, lostStaged } = planIndex(now, state, reset, versionOf)

  const inner: Plan['inner'] = []
  const rebuilt: NestedRepository[] = []
  for (const saved of state.nested) {
    const there = await stillThere(repository, now.folder, saved)
    const innerPrefix = bytes`${prefix}${saved.path}/`
    if (there) inner.push({ saved, plan: await planInPlace(repository, there, saved, isWhole, innerPrefix) })
    else rebuilt.push(saved)
  }

  const absent = pathsOf(state.flags.filter(({ flag }) => flag === 'absent'))
  const ofBackup = new Set([...pathsOf(state.files), ...absent])
  const ofCommit = [...reset].filter((file) => !ofBackup.has(file))
  const inCommit = ofCommit.filter((file) => versionOf(file).mode !== 0)
  const checkedOut = inCommit.filter((file) => !now.isLeftOut(file))
  const written = new Map<BytePath, Version>([
    ...checkedOut.map((file) => [file, versionOf(file)] as const),
    ...state.files.filter(({ mode }) => isBlob(mode)).map((file) => [file.path, file] as const),
  ])
  const gone = [
    ...ofCommit.filter((file) => versionOf(file).mode === 0 && now.index.has(file)),
    ...[...ofBackup].filter((file) => !written.has(file)),
  ]
  const files = await planFiles(git, now, written, gone, pathsOf(rebuilt))
  const lost = [...files.replaced, ...files.removed]
  const touched = new Set([...lost, ...lostStaged, ...written.keys(), ...gone, ...pathsOf(state.nested)])
  return {
    place,
    git,
    prefix,
    state: { ...state, nested: rebuilt },
    from: now.head,
    to,
    ends,
    entries,
    checkedOut,
    stayAbsent: inCommit.filter((file) => now.isLeftOut(file)),
    ...files,
    left: [...now.changed.keys()].filter((file) => !touched.has(file) && now.folder.stat(file)),
    atStake: { files: lost.filter((file) => !now.isCommitted(file)), staged: lostStaged },
    inner,
  }
}

/** A plan and those for the repositories inside, the outer ones first. */
export function withInner(plan: Plan): Plan[] {
  return [plan, ...plan.inner.flatMap((inner) => withInner(inner.plan))]
}
