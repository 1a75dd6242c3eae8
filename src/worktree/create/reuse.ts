import fs from 'node:fs'
import path from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { GitError } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { readGitFile, readHead, type Head } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { fromBytePath, type BytePath } from '../../system/byte-path.js'
import { Failure } from '../../system/errors.js'
import { listFolder, lstat, removeFile, removeFolder } from '../../system/files.js'
import { Folder } from '../../system/walk.js'
import { gitFileText } from '../links.js'
import { overlappedBy } from '../nesting.js'
import { forgetPristine } from '../recycle/pristine.js'
import { isLinked, isMain, LockedWorktree, type Worktree } from '../registry.js'
import { missedUnreadable, saveBeforeDestroying, Saved, sayWhatIsLost } from '../remove/destroy.js'
import { evictInner } from '../remove/remove.js'
import { isPersonal, type Session } from '../session.js'
import { readGitlinks } from '../submodules/list.js'
import { disableUnusedWorktreeConfig } from '../worktree-config.js'
import {
  checkOut,
  clearIndexFlags,
  clearOperations,
  conversionSettings,
  Dropping,
  dropUntracked,
} from './check-out.js'
import { fill, gitFor, type FillOptions } from './fill.js'
import { untrackedCredentials, refuseUnsavedFiles } from './personal-files.js'

export interface Taken {
  worktree: Worktree
  head: Head
}

export interface Switch {
  /** The repository that the worktree will belong to. */
  repository: Repository
  commit?: string
  overwrites?: BytePath[]
  options: FillOptions
  /** Its ignored files, credentials and inner repositories stay. */
  keepsPersonalFiles?: boolean
  others: Worktree[]
  /** Records the new owner and HEAD, in that repository. Undefined means that a branch moved meanwhile. */
  takeOver: () => Promise<Taken | undefined>
}

/** What an earlier job may have left in the admin folder. That of a clone is the repository, and stays. */
async function forgetEarlierJob(git: Git, worktree: Worktree): Promise<void> {
  const { adminDir, repository } = worktree
  await clearOperations(git, adminDir, repository.usesReftable)
  forgetPristine(worktree)
  if (!isLinked(worktree)) return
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
  { repository, commit, options }: Switch,
): Promise<boolean> {
  if (!options.checkout || (worktree.owner ? Boolean(worktree.owner.lfs) !== options.lfs : options.lfs))
    return true
  if (!isDeepStrictEqual(conversionSettings(worktree.repository), conversionSettings(repository))) return true
  if (!before || !commit || before === commit) return false
  return !(await git.test(['diff-tree', '-r', '--quiet', before, commit, '--', '*.gitattributes']))
}

/** The worktrees inside that stay. A new job's repository starts with none of an earlier job's in it. */
async function sparedInside(session: Session, git: Git, saved: Saved, request: Switch): Promise<string[]> {
  const { worktree } = saved
  const { repository, options, others } = request
  const isNewJob = repository.entry && repository.commonDir !== worktree.repository.commonDir
  const evict = isNewJob && options.drop === 'everything' ? 'those of earlier jobs too' : 'none'
  const spare = await evictInner(session, saved, { others, reason: 'create', evict })
  const before = spare.length > 0 ? (await readHead(git, worktree.adminDir)).commit : undefined
  const overlapped = await overlappedBy(git, [before ?? [], request.commit ?? []].flat(), spare)
  if (overlapped)
    throw new Failure(
      `Switching ${worktree.path} would write into another worktree, ${overlapped}. Remove or move that first.`,
    )
  return spare
}

/** Drops all that a checkout of the new commit would leave behind. Returns the submodules that it had. */
async function clearFiles(
  git: Git,
  { worktree, status }: Saved,
  spare: string[],
  request: Switch,
): Promise<string[]> {
  const { adminDir } = worktree
  const before = (await readHead(git, adminDir)).commit
  if (status ? !status.hasIndex : !lstat(path.join(adminDir, 'index'))) {
    removeFile(path.join(adminDir, 'index'))
    if (before) await git.run(['read-tree', before])
  }
  const submodules = status ? status.submodules.map(fromBytePath) : [...(await readGitlinks(git)).keys()]
  await clearIndexFlags(git, status)
  // Even a clean status can hide empty folders, so this always runs.
  await dropUntracked(git, { drop: request.options.drop, spare })
  // `git clean` leaves a repository that was made inside a tracked folder.
  const folder = new Folder(worktree.path)
  for (const above of isMain(worktree) || request.keepsPersonalFiles ? [] : (status?.folders ?? [])) {
    if (folder.has(`${above}/.git`)) fs.rmSync(folder.at(`${above}/.git`), { recursive: true, force: true })
  }
  if (await needsEveryFileRewritten(git, worktree, before, request)) {
    await checkOut(git, undefined, 1)
    if (!request.options.checkout) removeFile(path.join(adminDir, 'index'))
  }
  if (!isMain(worktree) && listFolder(adminDir).some((name) => name.startsWith('sharedindex.')))
    await git.with({ config: [['core.splitIndex', 'false']] }).run(['update-index', '--no-split-index'])
  return submodules
}

async function overwrite(session: Session, saved: Saved, request: Switch): Promise<Taken | 'retry'> {
  const { worktree } = saved
  const { options, repository } = request
  const isMoving = repository.commonDir !== worktree.repository.commonDir
  const git = isMoving
    ? gitFor(worktree, options).seeing(repository.home.objectsDir)
    : gitFor(worktree, options)
  const spare = await sparedInside(session, git, saved, request)
  if (request.keepsPersonalFiles) spare.push(...(await untrackedCredentials(git, worktree.path)))
  const submodules = await clearFiles(git, saved, spare, request)
  const taken = await request.takeOver()
  if (!taken) return 'retry'
  if (!isMoving) await forgetEarlierJob(git, worktree)
  await fill(taken.worktree, taken.head.commit, options, request.keepsPersonalFiles ? [] : submodules)
  if (!options.submodules && !isMain(worktree) && !request.keepsPersonalFiles)
    removeFolder(path.join(taken.worktree.adminDir, 'modules'))
  await disableUnusedWorktreeConfig(worktree.repository)
  return taken
}

function sparingPersonalFiles(request: Switch): Switch {
  const drop: Dropping = 'all but ignored files and repositories'
  const { submodules } = request.options
  const options = { ...request.options, drop, submodules: submodules && { ...submodules, drop } }
  return { ...request, options, keepsPersonalFiles: true }
}

/**
 * Backs a worktree up and turns it into a checkout of another commit. `blocked` means that it holds
 * another user's files, and can only be moved aside.
 */
export async function switchInPlace(
  session: Session,
  worktree: LockedWorktree,
  asked: Switch,
): Promise<Taken | 'retry' | 'blocked'> {
  const isSpared = isPersonal(session, worktree) && !asked.options.isCleanAsked
  const request = isSpared ? sparingPersonalFiles(asked) : asked
  const blocked = (why: string): 'blocked' => {
    if (isMain(worktree) || isSpared)
      throw new Failure(
        `${worktree.path} cannot be switched: ${why} Fix the files' owner or permissions, or choose another path.`,
      )
    return 'blocked'
  }
  const incoming = {
    commits: request.commit ? [request.commit] : [],
    paths: request.overwrites,
    objectsDir: request.repository.home.objectsDir,
  }
  const saved = await saveBeforeDestroying(session, worktree, { reason: 'create', incoming })
  if (missedUnreadable(saved)) return blocked('it holds files that cannot be read for a backup.')
  if (isSpared) refuseUnsavedFiles(worktree.path, saved)
  else sayWhatIsLost(session, saved, 'create')
  return overwrite(session, saved, request).catch((error: unknown) => {
    if (error instanceof GitError && error.cause === 'file-in-the-way') return blocked(error.message)
    throw error
  })
}
