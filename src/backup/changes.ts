import type { Git } from '../git/git.js'
import { describeObjects, GITLINK, gitMode, SYMLINK } from '../git/objects.js'
import { eachRawChange, emptyTree } from '../git/raw-diff.js'
import type { BytePath } from '../system/fs/byte-path.js'
import type { Change, FileChange, WorktreeState } from './manifest.js'

/* Turns a backup's index, working files and commits into one change for each path. */

export type ChangeStatus = 'added' | 'modified' | 'deleted' | 'mode' | 'type' | 'conflict'

/** One path's whole change since HEAD, staged or not. */
export interface NetChange extends FileChange {
  status: ChangeStatus
  staged: boolean
}

function statusOf({ mode, oid, oldMode, oldOid }: Change): ChangeStatus {
  if (mode === 0) return 'deleted'
  if (oldMode === 0) return 'added'
  if ((mode === SYMLINK) !== (oldMode === SYMLINK)) return 'type'
  return oid === oldOid && gitMode(mode) !== gitMode(oldMode) ? 'mode' : 'modified'
}

/** With the line endings that git would store, so that a patch shows only the lines that were edited. */
export function asGitStoresIt<T extends WorktreeState>(state: T): T {
  return { ...state, files: state.files.map((file) => (file.lf ? { ...file, oid: file.lf } : file)) }
}

export function byPath(a: { path: BytePath }, b: { path: BytePath }): number {
  return a.path < b.path ? -1 : 1
}

/** Joins a state's index and working changes. Where the working file is back at HEAD, the staged version shows. */
export function netChanges({ files, index }: WorktreeState): NetChange[] {
  const changes = new Map<BytePath, NetChange>()
  for (const { stage, ...change } of index) {
    changes.set(change.path, {
      ...change,
      size: 0,
      staged: stage === 0,
      status: stage === 0 ? statusOf(change) : 'conflict',
    })
  }
  for (const file of files) {
    const staged = changes.get(file.path)
    if (staged && file.oid === staged.oldOid && gitMode(file.mode) === staged.oldMode) continue
    const { oldMode, oldOid } = staged ?? file
    const { path, mode, oid, size } = file
    const change: NetChange = {
      path,
      mode,
      oid,
      size,
      oldMode,
      oldOid,
      staged: staged?.staged ?? false,
      status: 'conflict',
    }
    if (staged?.status !== 'conflict') change.status = statusOf(change)
    changes.set(path, change)
  }
  return [...changes.values()].sort(byPath)
}

/** What the commits from `base` to `head` changed. Without a base, everything in `head`. */
export async function committedChanges(
  git: Git,
  base: string | undefined,
  head: string,
): Promise<FileChange[]> {
  const changes: Change[] = []
  await eachRawChange(git, ['diff-tree', '-r', base ?? (await emptyTree(git)), head], (change) => {
    if (change.mode !== GITLINK && change.oldMode !== GITLINK) changes.push(change)
  })
  const objects = await describeObjects(
    git,
    changes.filter(({ mode }) => mode !== 0).map((change) => change.oid),
  )
  return changes.map((change) => ({ ...change, size: objects.get(change.oid)?.size ?? 0 }))
}

/** `later` laid over `earlier`: each path from its first old version to its last new one. */
export function combined<T extends Change>(earlier: T[], later: T[]): T[] {
  const changes = new Map(earlier.map((change) => [change.path, change]))
  for (const change of later) {
    const { oldMode, oldOid } = changes.get(change.path) ?? change
    changes.set(change.path, { ...change, oldMode, oldOid })
  }
  return [...changes.values()]
}
