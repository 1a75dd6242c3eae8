import fs from 'node:fs'
import path from 'node:path'
import type { Git } from '../../git/git.js'
import { isBlob, presentBlobs, SYMLINK, writeObjectsTo } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { makeFolder, removeFolder } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { readLog } from '../log/format.js'
import { logPath } from '../log/logs.js'
import type { FileChange, IndexChange, WorktreeState } from '../manifest.js'
import { changesBetween, holdsVersion, type Place } from './in-place-plan.js'

/* Merges what one command destroyed with what has been done to the same files since. It writes only objects. */

export interface Merged {
  state: WorktreeState
  /** The files that have changed since, and will hold both changes. */
  merged: BytePath[]
  /** Those that have changed since in a way that git cannot merge. They come back as they were saved. */
  unmerged: BytePath[]
}

/** `git merge-file` exits with the number of conflicts, or with 255 for a binary file. */
const NOT_MERGED = Array.from({ length: 255 }, (_, index) => index + 1)

const isFile = (mode: number): boolean => isBlob(mode) && mode !== SYMLINK

/** The blob that the command left in each file's place, as far as the log still knows. */
function leftBy(repository: Repository, gitDir: string, changeId: number): Map<BytePath, string> {
  const left = new Map<BytePath, string>()
  for (const entry of readLog(logPath(repository, gitDir, 'worktree')))
    if (entry.changeId === changeId) left.set(entry.path, entry.newOid)
  return left
}

/** Merges the changes from `base` to `lost` into `ours`, a file in `scratch`. Gives nothing after a conflict. */
async function mergeInto(
  git: Git,
  scratch: string,
  ours: string,
  base: string,
  lost: string,
): Promise<{ oid: string; size: number } | undefined> {
  await writeObjectsTo(git, [base, lost], scratch)
  const sides = [ours, base, lost].map((name) => path.join(scratch, name))
  const { code, stdout } = await git.run(['merge-file', '--stdout', '--quiet', ...sides], {
    accept: NOT_MERGED,
  })
  if (code !== 0) return undefined
  return { oid: await git.text(['hash-object', '-w', '--stdin'], { input: stdout }), size: stdout.length }
}

/** The result is to be laid over the commit `onto`. Git is started only for files that both sides have changed. */
export async function mergeSince(
  repository: Repository,
  place: Place,
  state: WorktreeState,
  changeId: number,
  onto: string | undefined,
): Promise<Merged> {
  const { git } = repository
  const folder = new Folder(place.workTree)
  const left = leftBy(repository, place.gitDir, changeId)
  const bases = await presentBlobs(git, [...left.values()])
  const committed = state.head && onto ? await changesBetween(git, state.head, onto) : undefined
  const scratch = makeFolder(repository.scratchPath())
  const result: Merged = { state: { ...state, head: onto, files: [], index: [] }, merged: [], unmerged: [] }

  const mergeFile = async (file: FileChange): Promise<FileChange> => {
    const base = left.get(file.path)
    const stats = folder.stat(file.path)
    const holds = (oid: string): boolean => holdsVersion(folder, place.hash, file.path, { oid })
    if (!base || !stats?.isFile() || holds(base) || holds(file.oid)) return file
    const canMerge = isFile(file.mode) && bases.has(base)
    if (canMerge) fs.writeFileSync(path.join(scratch, 'ours'), fs.readFileSync(folder.at(file.path)))
    const both = canMerge && (await mergeInto(git, scratch, 'ours', base, file.oid))
    result[both ? 'merged' : 'unmerged'].push(file.path)
    return both ? { ...file, ...both } : file
  }

  // Staged as it was saved, a file would take back what later commits did to it.
  const mergeStaged = async (entry: IndexChange): Promise<IndexChange> => {
    const since = committed?.get(entry.path)
    if (!since || entry.stage > 0 || ![entry.mode, since.mode, since.oldMode].every(isFile)) return entry
    await writeObjectsTo(git, [since.oid], scratch)
    const both = await mergeInto(git, scratch, since.oid, since.oldOid, entry.oid)
    return both ? { ...entry, oid: both.oid } : entry
  }

  try {
    for (const file of state.files) result.state.files.push(await mergeFile(file))
    for (const entry of state.index) result.state.index.push(await mergeStaged(entry))
  } finally {
    removeFolder(scratch)
  }
  return result
}
