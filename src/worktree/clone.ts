import fs from 'node:fs'
import path from 'node:path'
import { archiveLogs } from '../backup/log/logs.js'
import { readGitFile } from '../git/layout.js'
import type { JobRepository } from '../git/repository.js'
import {
  bareDirOf,
  isLost,
  readCloneLink,
  readRecord,
  updateRecord,
  writeCloneLink,
} from '../repository/job-repository.js'
import {
  followGitDir,
  GIT_DIR_IN_TRANSIT,
  makeBare,
  moveIntoFolder,
  moveIntoStore,
} from '../repository/relocate.js'
import { deleteTree } from '../system/fs/delete-tree.js'
import { readText, removeFile, writeAtomically } from '../system/fs/files.js'
import { isInside } from '../system/fs/paths.js'
import { hasRelativeLink, linkTexts, writeLinks } from './links.js'
import { writeOwner } from './owner.js'
import { setHead, setLock, type Registration } from './register.js'
import { isLinked, readWorktree, readWorktrees, withWorktrees, type Worktree } from './registry.js'
import { relinkSubmodules } from './submodules/git-dirs.js'

/* A job's clone: the worktree that holds the job's repository. The others follow wherever that goes. */

/** Marks, in the store's entry, a move of the repository that its linked worktrees may not know of yet. */
const RELOCATING = 'relocating'

/** Before the repository moves: a gitdir's relative link would lead nowhere from its new place. */
export function makeLinksAbsolute(repository: JobRepository): void {
  for (const { path: folder, gitDir } of readWorktrees(repository).filter(isLinked)) {
    if (hasRelativeLink(gitDir))
      writeAtomically(path.join(gitDir, 'gitdir'), linkTexts(gitDir, folder, false).gitdir)
  }
}

/** Points the linked worktrees at the repository's present place. */
async function relinkOthers(repository: JobRepository): Promise<void> {
  for (const { id, path: folder, gitDir } of readWorktrees(repository).filter(isLinked)) {
    const target = folder && readGitFile(folder)
    if (!target || path.basename(target) !== id || (target !== gitDir && fs.existsSync(target))) continue
    const link = (readText(path.join(folder, '.git')) ?? '').slice('gitdir: '.length)
    writeLinks(gitDir, folder, !path.isAbsolute(link))
    await relinkSubmodules(repository.git, gitDir, folder)
  }
  removeFile(path.join(repository.entry.folder, RELOCATING))
}

async function relocating(repository: JobRepository, move: () => Promise<void>): Promise<void> {
  fs.writeFileSync(path.join(repository.entry.folder, RELOCATING), '')
  makeLinksAbsolute(repository)
  await move()
  await relinkOthers(repository)
}

/** Says that the repository is about to be the clone at `folder`. Until it is, that is a worktree whose folder is missing. */
export async function registerClone(
  repository: JobRepository,
  { path: folder, head, owner, lockReason }: Omit<Registration, 'id'>,
): Promise<Worktree> {
  const { entry, commonDir } = repository
  updateRecord(entry, { clone: folder })
  writeOwner(entry.folder, { ...owner, ...setLock(entry.folder, lockReason) })
  await setHead(repository, commonDir, head)
  return readWorktree(repository, '') as Worktree
}

/** Moves the repository into the folder that was registered for it. */
export function attachGitDir(repository: JobRepository, folder: string): Promise<void> {
  return relocating(repository, () => moveIntoFolder(repository, folder))
}

/** Moves the repository back into its store, which leaves the clone's folder as plain files. */
export async function detachGitDir(clone: Worktree & { repository: JobRepository }): Promise<void> {
  const { repository, gitDir, ownerDir, owner, name, path: folder } = clone
  // If we are killed, this proves that the files are ours.
  if (owner) writeOwner(ownerDir, { ...owner, filling: true })
  await archiveLogs(repository, gitDir, { name, path: folder, ref: owner?.ref })
  // Their gitdirs move too. One around the clone is being removed by our caller.
  const linked = readWorktrees(repository).filter((other) => isLinked(other) && !isInside(folder, other.path))
  await withWorktrees(linked, () =>
    repository.lock('bookkeeping', () => relocating(repository, () => moveIntoStore(repository))),
  )
}

/** Catches up with a clone whose folder has been moved to `folder`. */
export function followClone(repository: JobRepository, folder: string): Promise<void> {
  const gitDir = path.join(folder, '.git')
  return repository.lock('bookkeeping', () =>
    relocating(repository, async () => {
      const from = readCloneLink(gitDir)?.gitDir
      if (from) repository.movedTo(from)
      await followGitDir(repository, gitDir)
      updateRecord(repository.entry, { clone: folder })
      writeCloneLink(repository.entry, gitDir)
    }),
  )
}

/** Completes a move of the repository that was killed. Returns whether there was one. */
export async function finishRelocation(repository: JobRepository): Promise<boolean> {
  const { entry } = repository
  const isUnfinished = (): boolean => fs.existsSync(path.join(entry.folder, RELOCATING))
  if (!isUnfinished() || isLost(repository)) return false
  await repository.lock('bookkeeping', async () => {
    if (!isUnfinished() || isLost(repository)) return
    const folder = readRecord(entry)?.clone
    if (repository.mainWorktree) await deleteTree(bareDirOf(entry))
    else await makeBare(repository)
    if (folder) await deleteTree(path.join(folder, GIT_DIR_IN_TRANSIT))
    await relinkOthers(repository)
  })
  return true
}
