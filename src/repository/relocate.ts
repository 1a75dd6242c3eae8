import fs from 'node:fs'
import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import { gitDirCondition } from '../git/config.js'
import { REFTABLE_HEAD } from '../git/layout.js'
import { OPERATION_ENTRIES } from '../git/operation-files.js'
import { packFolder, packsIn, placePack, sizeOfPacks, type PackMark } from '../git/packs.js'
import type { JobRepository, Repository } from '../git/repository.js'
import { borrow, copyLimit, sayAlternatesAreUsed } from '../store/link-objects.js'
import { BARE_HEAD } from '../store/store.js'
import { deleteSmallTree } from '../system/fs/delete-tree.js'
import {
  listFolder,
  lstat,
  makeFolder,
  readText,
  removeFile,
  removeFolder,
  rename,
  writeAtomically,
} from '../system/fs/files.js'
import { moveFolder } from '../system/fs/move-folder.js'
import { formatSize } from '../system/text/text.js'
import { alternatesDirOf, bareDirOf, writeCloneLink } from './job-repository.js'

/* Moving a job's repository between its store and a clone's `.git`. */

/** Beside `.git`, while that is copied to or from another mount. */
export const GIT_DIR_IN_TRANSIT = '.git-in-transit'

/** What belongs to the main worktree, and not to the repository, besides a half-done operation. */
const MAIN_WORKTREE_FILES =
  /^(index|sharedindex\..*|modules|config\.worktree|worktree-action\..*|[A-Z_]+_(HEAD|EDITMSG))$/

async function setBare({ lockFiles }: Repository, gitDir: string, bare: boolean): Promise<void> {
  const shared = ConfigFile.of(gitDir, lockFiles)
  const own = ConfigFile.ofWorktree(gitDir, lockFiles)
  removeFile(own.file)
  // With per-worktree config, `core.bare` in the shared file would make every worktree bare.
  const mayHaveOwn = /worktreeconfig/i.test(readText(shared.file) ?? '')
  if (bare && mayHaveOwn && shared.read().isTrue('extensions.worktreeconfig')) {
    await own.set([['core.bare', 'true']])
    await shared.unset('core.bare')
  } else await shared.set([['core.bare', String(bare)]])
}

/** Copies a git folder to another mount. Packs go by `placePacks`. */
function copyGitDir(from: string, to: string, placePacks: (packs: string[], folder: string) => void): void {
  const packs = packFolder(path.join(from, 'objects'))
  removeFolder(to)
  fs.cpSync(from, to, {
    recursive: true,
    preserveTimestamps: true,
    verbatimSymlinks: true,
    filter: (file) => file !== packs,
  })
  placePacks(packsIn(packs), makeFolder(packFolder(path.join(to, 'objects'))))
}

function marksOf(pack: string): PackMark[] {
  return (['keep', 'promisor'] as const).filter((mark) => lstat(`${pack}.${mark}`))
}

/** Links cannot cross mounts, so small packs are copied, and large ones stay in the store. */
function copyOut({ entry, commonDir }: JobRepository, draft: string): void {
  copyGitDir(commonDir, draft, (packs, folder) => {
    const size = sizeOfPacks(packs)
    const borrows = size > copyLimit(entry.store)
    if (borrows) sayAlternatesAreUsed(entry.store, size)
    else entry.store.log.info(`The store is on another mount, so ${formatSize(size)} of objects are copied`)
    for (const pack of packs)
      placePack(pack, borrows ? packFolder(alternatesDirOf(entry)) : folder, marksOf(pack))
    if (borrows) borrow(path.dirname(folder), alternatesDirOf(entry))
  })
}

/** Takes a folder away in one step, so that half of it is never seen. */
async function discard(folder: string, trash: string): Promise<void> {
  rename(folder, trash)
  await deleteSmallTree(trash)
}

/** Makes a bare job repository the `.git` of `folder`. */
export async function moveIntoFolder(repository: JobRepository, folder: string): Promise<void> {
  const { entry, commonDir: bare } = repository
  const gitDir = path.join(makeFolder(folder), '.git')
  await setBare(repository, bare, false)
  writeCloneLink(entry, gitDir, { current: bare })
  if (!moveFolder(bare, gitDir)) {
    const draft = path.join(folder, GIT_DIR_IN_TRANSIT)
    copyOut(repository, draft)
    writeCloneLink(entry, gitDir, { current: draft })
    rename(draft, gitDir)
    await discard(bare, entry.store.scratchPath())
  }
  await followGitDir(repository, gitDir)
}

/** Takes the `.git` out of a job's clone, without the clone's own state, and keeps it as a bare repository. */
export async function moveIntoStore(repository: JobRepository): Promise<void> {
  const { entry, commonDir: gitDir } = repository
  const bare = bareDirOf(entry)
  removeFolder(bare)
  if (!moveFolder(gitDir, bare)) {
    const draft = entry.store.scratchPath()
    copyGitDir(gitDir, draft, (packs, folder) =>
      packs.forEach((pack) => placePack(pack, folder, marksOf(pack))),
    )
    rename(draft, bare)
    await discard(gitDir, path.join(path.dirname(gitDir), GIT_DIR_IN_TRANSIT))
  }
  await makeBare(repository)
}

/** Also completes a move into the store that was killed. */
export async function makeBare(repository: JobRepository): Promise<void> {
  const bare = bareDirOf(repository.entry)
  for (const name of listFolder(bare).filter(
    (entry) =>
      entry !== 'FETCH_HEAD' && (MAIN_WORKTREE_FILES.test(entry) || OPERATION_ENTRIES.includes(entry)),
  ))
    await deleteSmallTree(path.join(bare, name))
  for (const file of ['logs/HEAD', 'info/sparse-checkout']) removeFile(path.join(bare, file))
  if (readText(path.join(bare, 'HEAD'))?.trim() !== REFTABLE_HEAD)
    writeAtomically(path.join(bare, 'HEAD'), BARE_HEAD)
  await setBare(repository, bare, true)
  await followGitDir(repository, bare)
}

/** Tells the repository, and the `includeIf` sections that give it credentials, where it now is. */
export async function followGitDir(repository: JobRepository, gitDir: string): Promise<void> {
  const config = ConfigFile.of(gitDir, repository.lockFiles)
  const before = gitDirCondition(repository.commonDir)
  const now = gitDirCondition(gitDir)
  const hasIncludes = before !== now && /includeif/i.test(readText(config.file) ?? '')
  for (const [key, value] of hasIncludes ? config.read().entries : []) {
    if (!key.startsWith(`includeif.${before}`)) continue
    await config.add([[`includeIf.${now}${key.slice(`includeif.${before}`.length)}`, value]])
    await config.unset(key, value)
  }
  repository.movedTo(gitDir)
}
