import path from 'node:path'
import { existingCommits } from '../git/objects.js'
import type { Repository } from '../git/repository.js'
import type { Job } from '../job/job.js'
import {
  listFolder,
  lstat,
  makeFolder,
  moveAcrossMounts,
  randomId,
  writeAtomically,
} from '../system/fs/files.js'
import { gitFileText } from './links.js'
import { siteOf, type Owner } from './owner.js'
import { newWorktreeId, register } from './register.js'
import type { Worktree } from './registry.js'

/* Making a worktree of a folder that has no git folder of ours, so that it is backed up and cleared like any other. */

/** Stands for whichever job left a folder. */
export const EARLIER_JOB: Job = { key: '-', label: 'an earlier job' }

export function hasLinkedWorktrees(folder: string): boolean {
  return listFolder(path.join(folder, '.git', 'worktrees')).length > 0
}

/** Puts a repository that stands in the folder where the backup finds it, as a submodule that is not checked out. */
export function setAsideGitDir(folder: string, gitDir: string): void {
  const inFolder = path.join(folder, '.git')
  if (!lstat(inFolder)?.isDirectory()) return
  moveAcrossMounts(inFolder, path.join(makeFolder(path.join(gitDir, 'modules')), `replaced-${randomId()}`))
}

/** Registers the folder at the owner's base commit. It has no index, so a file that is missing is no change. */
export async function adoptFolder(repository: Repository, folder: string, owner: Owner): Promise<Worktree> {
  const id = newWorktreeId(owner.name)
  const [commit] = await existingCommits(repository.git, owner.base ? [owner.base] : [])
  const worktree = await register(repository, {
    id,
    path: folder,
    head: commit ? { commit } : { branch: id },
    owner: { ...owner, base: commit ?? null, site: siteOf(folder) },
  })
  setAsideGitDir(folder, worktree.gitDir)
  writeAtomically(path.join(folder, '.git'), gitFileText(worktree.gitDir))
  return worktree
}
