import fs from 'node:fs'
import path from 'node:path'
import type { BackupResult } from '../../backup/save/back-up.js'
import { GitError, type Git } from '../../git/git.js'
import { readGitFile, readHead, type Head } from '../../git/layout.js'
import { fromBytePath, type BytePath } from '../../system/byte-path.js'
import { Failure } from '../../system/errors.js'
import { lstat, removeFile, removeFolder } from '../../system/files.js'
import { Folder } from '../../system/walk.js'
import { destroyAfterBackup, missedUnreadable } from '../remove/destroy.js'
import { checkOut, clearIndexFlags, clearOperations, dropUntracked } from './files.js'
import { fill, gitFor, type FillOptions } from './fill.js'
import { overlappedBy, worktreesInside } from '../nesting.js'
import { forgetPristine } from '../recycle/pool.js'
import { gitFileText } from '../register.js'
import { isMain, type Worktree } from '../registry.js'
import type { Session } from '../session.js'
import { readGitlinks } from '../submodules/list.js'

export interface Switch {
  commit?: string
  overwrites?: BytePath[]
  options: FillOptions
  others: Worktree[]
  /** Records the new owner and moves HEAD. Undefined means that a branch moved meanwhile. */
  takeOver: () => Promise<Head | undefined>
}

/** What an earlier job may have left in the admin folder. The main worktree's is the repository, and stays. */
async function forgetEarlierJob(git: Git, worktree: Worktree): Promise<void> {
  const { adminDir, repository } = worktree
  await clearOperations(git, adminDir, repository.usesReftable)
  if (isMain(worktree)) return
  forgetPristine(worktree)
  removeFile(path.join(adminDir, 'config.worktree'))
  if (repository.usesReftable)
    await git.run(['reflog', 'expire', '--expire=all', 'HEAD'], { accept: [1, 128, 255] })
  else for (const name of ['logs', 'refs']) removeFolder(path.join(adminDir, name))
  if (!readGitFile(worktree.path)) fs.writeFileSync(path.join(worktree.path, '.git'), gitFileText(adminDir))
}

/** Git rewrites only files whose blob differs, which is not enough when the way to write them does. */
async function needsEveryFileRewritten(
  git: Git,
  worktree: Worktree,
  before: string | undefined,
  { commit, options }: Switch,
): Promise<boolean> {
  if (!options.checkout || (worktree.owner ? Boolean(worktree.owner.lfs) !== options.lfs : options.lfs))
    return true
  if (!before || !commit || before === commit) return false
  return !(await git.test(['diff-tree', '-r', '--quiet', before, commit, '--', '*.gitattributes']))
}

async function overwrite(
  worktree: Worktree,
  saved: BackupResult,
  request: Switch,
): Promise<{ head: Head; modules: string[] } | 'retry'> {
  const { options } = request
  const { status } = saved
  const git = gitFor(worktree, options)
  const before = (await readHead(git, worktree.adminDir)).commit
  const spare = [...saved.foreignWorktrees, ...worktreesInside(worktree, request.others)]
  const overlapped = await overlappedBy(git, [before ?? [], request.commit ?? []].flat(), spare)
  if (overlapped)
    throw new Failure(
      `Switching ${worktree.path} would write into another worktree, ${overlapped}. Remove or move that first.`,
    )
  const head = await request.takeOver()
  if (!head) return 'retry'
  await forgetEarlierJob(git, worktree)
  if (status && !status.hasIndex) {
    removeFile(path.join(worktree.adminDir, 'index'))
    if (before) await git.run(['read-tree', before])
  }
  const submodules = status ? status.submodules.map(fromBytePath) : [...(await readGitlinks(git)).keys()]
  await clearIndexFlags(git, status)
  // Even a clean status can hide empty folders, so this always runs.
  await dropUntracked(git, { ignoredToo: options.clean, spare })
  // `git clean` leaves a repository that was made inside a tracked folder.
  const folder = new Folder(worktree.path)
  for (const above of isMain(worktree) ? [] : (status?.folders ?? [])) {
    if (folder.has(`${above}/.git`)) fs.rmSync(folder.at(`${above}/.git`), { recursive: true, force: true })
  }
  if (await needsEveryFileRewritten(git, worktree, before, request)) {
    await checkOut(git, undefined, 1)
    if (!options.checkout) removeFile(path.join(worktree.adminDir, 'index'))
  }
  const modules = await fill(worktree, head.commit, options, submodules)
  if (!options.submodules && !isMain(worktree) && lstat(path.join(worktree.adminDir, 'modules')))
    removeFolder(path.join(worktree.adminDir, 'modules'))
  return { head, modules }
}

/**
 * Backs a worktree up and turns it into a checkout of another commit. `blocked` means that it holds
 * another user's files, and can only be moved aside. Call this inside `withWorktree`.
 */
export function switchInPlace(
  session: Session,
  worktree: Worktree,
  request: Switch,
): Promise<{ head: Head; modules: string[] } | 'retry' | 'blocked'> {
  const blocked = (why: string): 'blocked' => {
    if (isMain(worktree))
      throw new Failure(
        `${worktree.path} cannot be switched: ${why} Fix the files' owner or permissions, or choose another path.`,
      )
    return 'blocked'
  }
  return destroyAfterBackup(
    session,
    worktree,
    {
      reason: 'create',
      incoming: { commits: request.commit ? [request.commit] : [], paths: request.overwrites },
    },
    async (saved) => {
      if (missedUnreadable(saved)) return blocked('it holds files that cannot be read for a backup.')
      return overwrite(worktree, saved, request).catch((error: unknown) => {
        if (error instanceof GitError && /(remove|unlink|rmdir|create).*Permission denied/.test(error.stderr))
          return blocked(error.message)
        throw error
      })
    },
  )
}
