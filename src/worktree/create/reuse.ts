import fs from 'node:fs'
import path from 'node:path'
import { GitError } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { readGitFile, readHead, type Head } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { hasUsedLfs } from '../../store/lfs.js'
import { Failure, hasCode, messageOf } from '../../system/errors.js'
import { toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { listFolder, lstat, removeFile, removeFolder } from '../../system/fs/files.js'
import { withSlashes } from '../../system/fs/paths.js'
import { gitFileText } from '../links.js'
import { overlappedBy } from '../nesting.js'
import { forgetPristine } from '../pristine.js'
import { isLinked, isMain, type LockedWorktree, type Worktree } from '../registry.js'
import { removeInner } from '../remove/remove-worktree.js'
import { missedUnreadable, saveBeforeDestroying, sayWhatIsLost, type Saved } from '../remove/save.js'
import { isOwn, isPersonal, type Session } from '../session.js'
import { relinkSubmodules } from '../submodules/git-dirs.js'
import { disableUnusedWorktreeConfig } from '../worktree-config.js'
import { SUBMODULES_ASIDE } from './around-submodules.js'
import { checkOutWorktree, gitFor, type CheckoutOptions, type Remains } from './check-out.js'
import { mountsIn, warnOfMounts, whyMountIsInTheWay } from './around-mounts.js'
import { refuseUnsavedFiles, untrackedCredentials } from './personal-files.js'
import { resetMode } from './sweep.js'
import { clearByGit } from './switch-by-git.js'
import { keepWhatMatches, submodulesAmong } from './take-over.js'
import { gitlinksOf, listInParts, listUntracked, submoduleParts } from './untracked.js'
import { clearOperations, type Dropping } from './write-files.js'

/* Switches a worktree that is already there to another commit. */

export interface Taken {
  worktree: Worktree
  head: Head
}

export interface Switched extends Taken {
  /** Its tracked files are known to be those of a fresh checkout. */
  isPristine: boolean
  /** Ignored files have stayed in it. */
  hasIgnoredFiles: boolean
}

export interface Switch {
  /** The repository that the worktree will belong to. */
  repository: Repository
  commit?: string
  overwrites?: BytePath[]
  options: CheckoutOptions
  /** Its ignored files, credentials and inner repositories stay. */
  keepsPersonalFiles?: boolean
  /** It is the checkout action again in one job. As under actions/checkout, its submodules stay. */
  isSecondCheckout: boolean
  others: Worktree[]
  /** Records the new owner and HEAD, in that repository. Undefined means that a branch moved meanwhile. */
  takeOver: () => Promise<Taken | undefined>
}

/** What an earlier job may have left in the gitdir. That of a clone is the repository, and stays. */
async function forgetEarlierJob(git: Git, worktree: Worktree): Promise<void> {
  const { gitDir, repository } = worktree
  await clearOperations(git, gitDir, repository.usesReftable)
  forgetPristine(worktree)
  if (!isLinked(worktree)) return
  removeFile(path.join(gitDir, 'config.worktree'))
  if (repository.usesReftable)
    await git.run(['reflog', 'expire', '--expire=all', 'HEAD'], { accept: [1, 128, 255] })
  else for (const name of ['logs', 'refs']) removeFolder(path.join(gitDir, name))
  if (!readGitFile(worktree.path)) fs.writeFileSync(path.join(worktree.path, '.git'), gitFileText(gitDir))
}

/** The worktrees inside that stay. A new job's repository starts with none of an earlier job's in it. */
async function sparedInside(session: Session, git: Git, saved: Saved, request: Switch): Promise<string[]> {
  const { worktree } = saved
  const { repository, options, others } = request
  const isNewJob = repository.kind === 'job' && repository.commonDir !== worktree.repository.commonDir
  const innerToRemove = isNewJob && options.drop === 'everything' ? 'those of earlier jobs too' : 'none'
  const spare = await removeInner(session, saved, { others, reason: 'create', innerToRemove })
  const before = spare.length > 0 ? (await readHead(git, worktree.gitDir)).commit : undefined
  const overlapped = await overlappedBy(git, [before ?? [], request.commit ?? []].flat(), spare)
  if (overlapped)
    throw new Failure(
      `Switching ${worktree.path} would write into another worktree, ${overlapped}. Remove or move that first.`,
    )
  return spare
}

/** After `checkout: false`, a kill or damage there is no index to tell tracked files from others. */
async function ensureIndex(git: Git, { worktree: { gitDir }, status }: Saved): Promise<void> {
  if (status ? status.hasIndex : lstat(path.join(gitDir, 'index'))) return
  removeFile(path.join(gitDir, 'index'))
  const { commit } = await readHead(git, gitDir)
  if (commit) await git.run(['read-tree', commit])
}

/** With their gitdirs, whatever is in them. Otherwise git clones each one anew. */
function submodulesStay({ isSecondCheckout, options }: Switch): boolean {
  return isSecondCheckout || (options.drop !== 'everything' && !options.submodules)
}

/** What `clean: false` keeps in the worktree and in these submodules. */
async function listKeptByCleanFalse(git: Git, submodules: BytePath[], drop: Dropping): Promise<BytePath[]> {
  if (drop === 'everything') return []
  const only = drop === 'nothing' ? [] : ['--ignored', '--exclude-standard']
  const parts = [{ git, prefix: '' as const }, ...(await submoduleParts(git, submodules))]
  const found = await listInParts(parts, (each) => listUntracked(each, '--directory', ...only))
  return found.filter((file) => !file.startsWith(SUBMODULES_ASIDE))
}

/** Leaves of a job's files and gitdir only what the next checkout may use. `inner` are worktrees that stay. */
async function clearJobsFiles(git: Git, saved: Saved, request: Switch, inner: string[]): Promise<Remains> {
  const { path: folder, gitDir, ownerDir, owner } = saved.worktree
  const { options } = request
  const areWhole = submodulesStay(request)
  const isClean = options.drop === 'everything'
  const looksAtIndex = areWhole || !isClean
  if (looksAtIndex) await ensureIndex(git, saved)
  const submodules = looksAtIndex ? await submodulesAmong(request, await gitlinksOf(git)) : []
  const [whole, renewed] = areWhole ? [submodules, []] : [[], submodules]
  const spared = [
    ...inner.map((each) => toBytePath(withSlashes(path.relative(folder, each)))),
    ...whole,
    ...(await listKeptByCleanFalse(git, renewed, options.drop)),
  ]
  // Without an index, the files that go next are no changes to the next backup, should we be killed.
  for (const name of listFolder(gitDir).filter((each) => /^(index$|sharedindex\.)/.test(each)))
    removeFile(path.join(gitDir, name))
  const kept = await keepWhatMatches({ folder, stampDir: ownerDir, spared, submodules: renewed }, request)
  if (!areWhole) await deleteTree(path.join(gitDir, 'modules'))
  if (!owner?.isWorkspace) resetMode(folder)
  return { kept }
}

async function clearPersonsFiles(git: Git, saved: Saved, request: Switch, inner: string[]): Promise<Remains> {
  const { worktree } = saved
  const credentials = request.keepsPersonalFiles ? await untrackedCredentials(git, worktree.path) : []
  await ensureIndex(git, saved)
  const submodules = await clearByGit(git, saved, request, [...inner, ...credentials])
  return { submodulesBefore: request.keepsPersonalFiles || request.options.keepsLfsContent ? [] : submodules }
}

function isMovingOver(worktree: Worktree, { repository }: Switch): boolean {
  return repository.commonDir !== worktree.repository.commonDir
}

/** Git in the worktree, which also finds the commit that it is switched to. */
function gitForSwitch(worktree: Worktree, request: Switch): Git {
  const git = gitFor(worktree, request.options)
  return isMovingOver(worktree, request) ? git.seeing(request.repository.objectsDir) : git
}

/** Why what is mounted in the worktree cannot stay there, if it cannot. */
async function whyMountsCannotStay(worktree: Worktree, request: Switch): Promise<string | undefined> {
  if (mountsIn(worktree.path).length === 0) return undefined
  const git = gitForSwitch(worktree, request)
  return whyMountIsInTheWay(git, [(await readHead(git, worktree.gitDir)).commit, request.commit])
}

async function overwrite(session: Session, saved: Saved, request: Switch): Promise<Switched | 'retry'> {
  const { worktree } = saved
  const { options, repository } = request
  const isMoving = isMovingOver(worktree, request)
  const git = gitForSwitch(worktree, request)
  const inner = [...(await sparedInside(session, git, saved, request)), ...mountsIn(worktree.path)]
  warnOfMounts(session.log, worktree.path)
  const isTakenOver = !isMain(worktree) && !request.keepsPersonalFiles && !options.keepsLfsContent
  const remains = await (isTakenOver ? clearJobsFiles : clearPersonsFiles)(git, saved, request, inner)
  const taken = await request.takeOver()
  if (!taken) return 'retry'
  if (!isMoving) await forgetEarlierJob(git, worktree)
  await checkOutWorktree(taken.worktree, taken.head.commit, options, remains)
  const { gitDir, path: folder } = taken.worktree
  if (gitDir !== worktree.gitDir && !options.submodules)
    await relinkSubmodules(repository.git, gitDir, folder)
  await disableUnusedWorktreeConfig(worktree.repository)
  const hasIgnoredFiles = options.drop !== 'everything' && Boolean(saved.status?.ignored.length)
  return { ...taken, isPristine: isTakenOver, hasIgnoredFiles }
}

/** Under actions/checkout, the LFS files that a job has stay through its next checkout. So git switches the files. */
function sparingLfsContent(request: Switch): Switch {
  const { isSecondCheckout, options, repository } = request
  if (!isSecondCheckout || options.lfs || !hasUsedLfs(repository)) return request
  return { ...request, options: { ...options, keepsLfsContent: true } }
}

function sparingPersonalFiles(request: Switch): Switch {
  const drop: Dropping = 'all but ignored files and repositories'
  const { submodules } = request.options
  const options = { ...request.options, drop, submodules: submodules && { ...submodules, drop } }
  return { ...request, options, keepsPersonalFiles: true }
}

/**
 * Backs a worktree up and turns it into a checkout of another commit. `blocked` means that it holds
 * another user's files or a mount, and can only be moved aside.
 */
export async function switchInPlace(
  session: Session,
  worktree: LockedWorktree,
  asked: Switch,
): Promise<Switched | 'retry' | 'blocked'> {
  const isSpared = isPersonal(session, worktree) && !asked.options.isCleanAsked
  const request = isSpared ? sparingPersonalFiles(asked) : sparingLfsContent(asked)
  const mayGo = !isMain(worktree) && !isSpared
  const blocked = (why: string): 'blocked' => {
    if (!mayGo) throw new Failure(`${worktree.path} cannot be switched: ${why}`)
    return 'blocked'
  }
  // A clean checkout has no mount that an earlier job left, so that is moved aside.
  const isCleanStart = request.options.drop === 'everything' && !isOwn(session, worktree)
  if (mayGo && isCleanStart && mountsIn(worktree.path).length > 0) return 'blocked'
  const whyNot = await whyMountsCannotStay(worktree, request)
  if (whyNot) return blocked(whyNot)
  const incoming = {
    commits: request.commit ? [request.commit] : [],
    paths: request.overwrites,
    objectsDir: request.repository.objectsDir,
  }
  const sparesInnerRepositories = isSpared || request.options.drop === 'nothing'
  const saved = await saveBeforeDestroying(session, worktree, {
    reason: 'create',
    incoming,
    sparesInnerRepositories,
  })
  if (missedUnreadable(saved))
    return blocked(
      "it holds files that cannot be read for a backup. Fix the files' owner or permissions, or choose another path.",
    )
  if (isSpared) refuseUnsavedFiles(worktree.path, saved)
  else sayWhatIsLost(session, saved, 'create')
  return overwrite(session, saved, request).catch((error: unknown) => {
    if (error instanceof GitError && error.cause === 'file-in-the-way') return blocked(error.message)
    if (hasCode(error, 'EACCES', 'EPERM', 'EBUSY')) return blocked(messageOf(error))
    throw error
  })
}
