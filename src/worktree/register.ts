import fs from 'node:fs'
import path from 'node:path'
import { archiveLogs } from '../backup/log/logs.js'
import { REFTABLE_HEAD, type Head } from '../git/layout.js'
import type { Repository } from '../git/repository.js'
import { updateRecord } from '../repository/job-repository.js'
import { deleteSmallTree } from '../system/fs/delete-tree.js'
import {
  lstat,
  makeFolder,
  randomId,
  removeFile,
  removeFolder,
  rename,
  writeAtomically,
} from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'
import { linkTexts } from './links.js'
import { removeOwner, writeOwner, type Owner } from './owner.js'
import { isClone, linkedGitDirs, readWorktree, type LockedWorktree, type Worktree } from './registry.js'

/** Never reused, so a stale `.git` file cannot point at another job's worktree, and still proves that we made it. */
export function newWorktreeId(name: string): string {
  return `${name.replace(/[^\w-]+/g, '-').slice(0, 24)}-wa${randomId()}`
}

export function isOurId(id: string): boolean {
  return /-wa[0-9a-f]{8}$/.test(id)
}

export async function setHead(repository: Repository, gitDir: string, head: Head): Promise<void> {
  const git = repository.git.at(gitDir)
  if (head.branch) await git.run(['symbolic-ref', 'HEAD', `refs/heads/${head.branch}`])
  else await git.run(['update-ref', '--no-deref', '-m', 'worktree-action', 'HEAD', head.commit ?? ''])
}

/** Sets or lifts git's lock. Returns what the owner's record must hold if the lock is to end with the job. */
export function setLock(gitDir: string, reason: string | undefined): Pick<Owner, 'lockedAt'> {
  const file = path.join(gitDir, 'locked')
  if (reason === undefined) removeFile(file)
  else writeAtomically(file, reason && `${reason}\n`)
  return { lockedAt: lstat(file)?.mtimeMs }
}

export interface Registration {
  id: string
  path: string
  head: Head
  owner: Owner
  lockReason?: string
  relative?: boolean
}

/**
 * Builds the gitdir aside and renames it into place. `git worktree add` builds it in place,
 * and every git command in the repository can trip over it half made.
 */
export async function register(
  repository: Repository,
  { id, path: folder, head, owner, lockReason, relative = false }: Registration,
): Promise<Worktree> {
  const draft = makeFolder(repository.scratchPathHere())
  const write = (name: string, content: string): void =>
    fs.writeFileSync(path.join(draft, name), `${content}\n`)
  try {
    if (repository.usesReftable) {
      makeFolder(path.join(draft, 'reftable'))
      makeFolder(path.join(draft, 'refs'))
      write('refs/heads', 'this repository uses the reftable format')
      write('HEAD', REFTABLE_HEAD)
      write('commondir', withSlashes(repository.commonDir))
      await setHead(repository, draft, head)
    } else write('HEAD', head.branch ? `ref: refs/heads/${head.branch}` : (head.commit ?? ''))
    write('commondir', '../..')
    write('gitdir', linkTexts(path.join(linkedGitDirs(repository), id), folder, relative).gitdir.trimEnd())
    writeOwner(draft, { ...owner, ...setLock(draft, lockReason) })
    rename(draft, path.join(makeFolder(linkedGitDirs(repository)), id))
  } catch (error) {
    removeFolder(draft)
    throw error
  }
  return readWorktree(repository, id) as Worktree
}

/** Takes the gitdir away in one step, after its backup logs have moved out. A clone has given up its `.git` by now. */
export async function unregister(worktree: LockedWorktree): Promise<void> {
  const { repository, gitDir, ownerDir, name } = worktree
  if (isClone(worktree)) {
    setLock(ownerDir, undefined)
    removeOwner(ownerDir)
    return updateRecord(worktree.repository.entry, { clone: undefined })
  }
  await archiveLogs(repository, gitDir, { name, path: worktree.path, ref: worktree.owner?.ref })
  const trash = repository.scratchPathHere()
  await repository.lock('bookkeeping', () => rename(gitDir, trash))
  await deleteSmallTree(trash)
}
