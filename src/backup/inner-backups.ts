/*
 * The guard keeps backups in the repository where a command ran. If that is a submodule, or a clone
 * inside a worktree, they would be deleted with the worktree. So they move to the worktree's home first.
 */

import fs from 'node:fs'
import path from 'node:path'
import { repositoryAround, repositoryAt, type Layout } from '../git/layout.js'
import { writeObjectsTo } from '../git/objects.js'
import { resolveCommit } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { openRepository } from '../repository/job-repository.js'
import { toBytePath } from '../system/fs/byte-path.js'
import { lstat, makeFolder, readLines, removeFolder } from '../system/fs/files.js'
import { isInside, isWritable, withSlashes } from '../system/fs/paths.js'
import { blobsOf, emptyState, NO_COMMITS, STASH, type WorktreeState } from './manifest.js'
import { dropFromReflog, listBackups, readManifest, type BackupEntry } from './backup-reflog.js'
import { judgeFor, treeOf, type Backup, type BackupContext, type Subject } from './save/back-up.js'
import { Capture } from './save/capture.js'
import { NestedSnapshots, nestedTree } from './save/nested.js'
import { ObjectWriter } from './save/object-writer.js'
import { record, snapshotLines } from './save/record.js'

/** In a worktree's gitdir: the repositories inside it in which the guard has run, as JSON lines. */
const INNER_LIST = 'worktree-action.inner-repositories'

/** Paths are relative to the outer worktree and its gitdir, which may move. */
interface InnerRepository {
  folder: string
  /** Set for a submodule, whose repository stays in the outer gitdir when its files go. */
  module?: string
}

/** Tells the worktrees around a repository that it may hold backups. */
export function announceInnerRepository(
  { commonDir, workTree }: Layout,
  isOurs: (outer: Layout) => boolean,
): void {
  const around = (folder: string | undefined): Layout | undefined =>
    folder && path.dirname(folder) !== folder ? repositoryAround(path.dirname(folder)) : undefined
  for (let outer = around(workTree); workTree && outer?.workTree; outer = around(outer.workTree)) {
    const isModule = isInside(commonDir, outer.gitDir)
    if (!isOurs(outer) || !isWritable(outer.gitDir) || commonDir === outer.commonDir) continue
    if (!isModule && !isInside(commonDir, outer.workTree)) continue
    const inner: InnerRepository = {
      folder: withSlashes(path.relative(outer.workTree, workTree)),
      module: isModule ? path.relative(outer.gitDir, commonDir) : undefined,
    }
    const file = path.join(outer.gitDir, INNER_LIST)
    const line = JSON.stringify(inner)
    if (!readLines(file).includes(line)) fs.appendFileSync(file, `${line}\n`)
  }
}

function withBlobIds<State extends WorktreeState>(state: State, idOf: (oid: string) => string): State {
  return {
    ...state,
    files: state.files.map((file) => ({
      ...file,
      oid: idOf(file.oid),
      lf: file.lf && idOf(file.lf),
      cleaned: file.cleaned && idOf(file.cleaned),
    })),
    gitFiles: state.gitFiles.map((file) => ({ ...file, oid: idOf(file.oid) })),
    nested: state.nested.map((inner) => ({ ...withBlobIds(inner, idOf), pack: idOf(inner.pack) })),
  }
}

/** The two repositories may use different hashes, so each blob gets a new id. */
async function copyBlobs(
  from: Repository,
  oids: string[],
  writer: ObjectWriter,
): Promise<Map<string, string>> {
  const scratch = makeFolder(from.scratchPath())
  try {
    await writeObjectsTo(from.git, oids, scratch)
    const ids = new Map<string, string>()
    for (const oid of oids) {
      const file = path.join(scratch, oid)
      ids.set(oid, await writer.addStream(fs.statSync(file).size, fs.createReadStream(file), oid))
    }
    return ids
  } finally {
    removeFolder(scratch)
  }
}

interface Move {
  outer: Repository
  subject: Omit<Subject, 'isAnotherJobs'>
  inner: Repository
  folder: string
  context: BackupContext
}

/** Records one backup again, as a backup of the outer worktree that holds just this repository. */
async function recordInOuter(move: Move, reflogEntry: BackupEntry): Promise<Backup> {
  const { outer, subject, inner, context } = move
  const manifest = await readManifest(inner, reflogEntry.commit)
  const { head, branch, files, index, flags, gitFiles, nested, ownRefs, commits, refs = [] } = manifest
  const writer = new ObjectWriter(outer)
  try {
    const state = { head, branch, files, index, flags, gitFiles, nested, ownRefs }
    const ids = await copyBlobs(
      inner,
      [...blobsOf({ ...state, index: [], missing: manifest.missing })],
      writer,
    )
    const capture = new Capture(writer, context.policy, judgeFor(outer, subject.gitDir, context.policy))
    const folder = toBytePath(move.folder)
    const prefix = toBytePath(`${move.folder}/`)
    const packed = await new NestedSnapshots(
      outer,
      capture,
      treeOf(outer, subject.gitDir, subject.workTree),
      { isAnotherJobs: true },
    ).pack(inner.git, nestedTree(outer, prefix, inner.commonDir, undefined), {
      path: folder,
      state: withBlobIds(state, (oid) => ids.get(oid) ?? oid),
      stashes: refs.filter(({ name }) => name === STASH),
      commits,
      hasOwnWork: true,
    })
    const isPacked = packed !== undefined && !('filesOnly' in packed)
    const outerState = {
      ...emptyState(),
      head: await resolveCommit(outer.git.at(subject.gitDir), 'HEAD'),
      nested: isPacked ? [packed] : [],
    }
    const leftOut = manifest.leftOut.map((each) => ({ ...each, path: (prefix + each.path) as typeof prefix }))
    const saved = await record(outer, writer, {
      gitDir: subject.gitDir,
      content: {
        kind: manifest.kind,
        name: subject.name,
        reason: manifest.reason,
        ...outerState,
        commits: NO_COMMITS,
        leftOut: isPacked ? leftOut : [{ path: prefix, reason: 'secret' }],
      },
      lines: snapshotLines(outerState, outer.zero),
      origin: context.origin,
    })
    return { repository: outer.home, ...saved }
  } finally {
    await writer.close()
  }
}

/** Moves the backups of every repository inside a worktree to the worktree's home. */
export async function moveInnerBackups(
  outer: Repository,
  subject: Omit<Subject, 'isAnotherJobs'>,
  context: BackupContext,
): Promise<Backup[]> {
  const moved: Backup[] = []
  for (const line of readLines(path.join(subject.gitDir, INNER_LIST))) {
    const { folder, module } = JSON.parse(line) as InnerRepository
    const top = subject.workTree && path.join(subject.workTree, folder)
    const gitDir = module ? path.join(subject.gitDir, module) : top && repositoryAt(top)?.commonDir
    if (!gitDir || !lstat(gitDir)) continue
    const inner = openRepository({ gitDir, commonDir: gitDir }, outer.locking)
    // A job's clone keeps its backups in its store.
    if (inner.home !== inner || inner.commonDir === outer.commonDir) continue
    const reflogEntries = (await listBackups(inner)).reverse()
    for (const reflogEntry of reflogEntries)
      moved.push(await recordInOuter({ outer, subject, inner, folder, context }, reflogEntry))
    if (reflogEntries.length > 0)
      await inner.lock('backups', (locked) => dropFromReflog(locked, reflogEntries))
  }
  return moved
}
