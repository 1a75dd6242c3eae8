import fs from 'node:fs'
import path from 'node:path'
import { readGitFile, repositoryAt, worktreeIdIn } from '../git/layout.js'
import type { Home, JobRepository, Repository } from '../git/repository.js'
import type { Job } from '../job/job.js'
import {
  isJobRepository,
  listJobRepositories,
  openRepository,
  readRecord,
  refresh,
} from '../repository/job-repository.js'
import { hasCode } from '../system/errors.js'
import { folderIdentity, listFolder, lstat, readText } from '../system/fs/files.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { realPath, samePath } from '../system/fs/paths.js'
import { readOwner, type Owner } from './owner.js'

/** A worktree is known by its gitdir. Containers can show two under one path. */
interface AnyWorktree {
  /** Tells it from the repository's other worktrees: its gitdir's name, or `MAIN_ID`. */
  id: string
  gitDir: string
  /** Holds its ownership record and lock: the gitdir, or for a job's clone a folder of the store. */
  ownerDir: string
  /** Empty when a killed `git worktree add` never wrote it, or its file is damaged. */
  path: string
  name: string
  /** The reason given to `git worktree lock`, which may be empty. Undefined when not locked. */
  lock?: string
  owner?: Owner
}

/** The main worktree of a user's clone, or a bare repository itself. We never lock, move or remove it. */
export interface MainWorktree extends AnyWorktree {
  kind: 'main'
  repository: Repository
}

/** A job's worktree whose `.git` folder is the job's repository. */
export interface JobClone extends AnyWorktree {
  kind: 'job-clone'
  repository: JobRepository
}

/** What `git worktree add` makes: its `.git` file names a gitdir inside the repository. */
export interface LinkedWorktree extends AnyWorktree {
  kind: 'linked'
  repository: Repository
}

export type Worktree = MainWorktree | JobClone | LinkedWorktree

declare const LOCKED: unique symbol

/** A worktree on which no other run of ours is at work. Only `withWorktree` gives one, and every change demands it. */
export type LockedWorktree = Worktree & { readonly [LOCKED]: true }

/** The id of the worktree whose gitdir is the repository's own. */
export const MAIN_ID = ''

/** The reason with which git locks a worktree while adding it. */
export const INITIALIZING = 'initializing'

export function linkedGitDirs(repository: Repository): string {
  return path.join(repository.commonDir, 'worktrees')
}

export function isMain(worktree: Worktree): worktree is MainWorktree {
  return worktree.kind === 'main'
}

export function isClone(worktree: Worktree): worktree is JobClone {
  return worktree.kind === 'job-clone'
}

export function isLinked(worktree: Worktree): worktree is LinkedWorktree {
  return worktree.kind === 'linked'
}

function readClone(repository: JobRepository): JobClone | undefined {
  const { entry, commonDir } = repository
  const owner = readOwner(entry.folder)
  const folder = repository.mainWorktree ?? (owner && readRecord(entry)?.clone)
  if (!folder) return undefined
  return {
    kind: 'job-clone',
    repository,
    id: MAIN_ID,
    gitDir: commonDir,
    ownerDir: entry.folder,
    path: folder,
    name: owner?.name ?? path.basename(folder),
    lock: readText(path.join(entry.folder, 'locked'))?.trim(),
    owner,
  }
}

function readMain(repository: Repository): MainWorktree | undefined {
  const { commonDir } = repository
  if (!lstat(commonDir)?.isDirectory()) return undefined
  const folder = repository.mainWorktree ?? commonDir
  const owner = readOwner(commonDir)
  const name = owner?.name ?? path.basename(folder)
  return {
    kind: 'main',
    repository,
    id: MAIN_ID,
    gitDir: commonDir,
    ownerDir: commonDir,
    path: folder,
    name,
    owner,
  }
}

function readLinked(repository: Repository, id: string): LinkedWorktree | undefined {
  const gitDir = path.join(linkedGitDirs(repository), id)
  const link = readText(path.join(gitDir, 'gitdir'))?.replace(/[\r\n]+$/, '')
  if (link === undefined && !lstat(gitDir)?.isDirectory()) return undefined
  const folder = link?.endsWith('.git') ? path.dirname(path.resolve(gitDir, link)) : ''
  const owner = readOwner(gitDir)
  return {
    kind: 'linked',
    repository,
    id,
    gitDir,
    ownerDir: gitDir,
    path: folder,
    name: owner?.name ?? (path.basename(folder) || id),
    lock: readText(path.join(gitDir, 'locked'))?.trim(),
    owner,
  }
}

/**
 * The one place that tells the three kinds apart. It reads the files that gitrepository-layout(5)
 * documents, because `git worktree list` names no gitdirs.
 */
export function readWorktree(repository: Repository, id: string): Worktree | undefined {
  if (id !== MAIN_ID) return readLinked(repository, id)
  return isJobRepository(repository) ? readClone(repository) : readMain(repository)
}

/** The worktree as it is now, wherever its repository has gone. */
export function reread({ repository, id }: Worktree): Worktree | undefined {
  refresh(repository)
  return readWorktree(repository, id)
}

function inOrder(worktrees: Worktree[]): Worktree[] {
  const byPath = (a: Worktree, b: Worktree): number => (a.path < b.path ? -1 : Number(a.path > b.path))
  return worktrees.sort((a, b) => Number(isMain(b)) - Number(isMain(a)) || byPath(a, b))
}

/** The main worktree (or the bare repository) first, then the others by path. */
export function readWorktrees(repository: Repository): Worktree[] {
  return inOrder(
    [MAIN_ID, ...listFolder(linkedGitDirs(repository))].flatMap((id) => readWorktree(repository, id) ?? []),
  )
}

/** The same with those of a store's job repositories: every job's, or one job's. */
export function readAllWorktrees(home: Home, job?: Job): Worktree[] {
  return inOrder([home, ...listJobRepositories(home, job)].flatMap(readWorktrees))
}

/** The worktree whose top folder this is, in whichever repository. */
export function worktreeAt(folder: string, locking: LockRequest): Worktree | undefined {
  const layout = repositoryAt(folder)
  return layout?.workTree ? readWorktree(openRepository(layout, locking), worktreeIdIn(layout)) : undefined
}

export function isBare(worktree: Worktree): boolean {
  return isMain(worktree) && worktree.repository.mainWorktree === undefined
}

/**
 * `present`: the folder is provably this worktree. `missing`: nothing is there, or another worktree
 * is. `unproven`: something is there that we must not touch, such as a link or someone's files.
 */
export function presenceOf(worktree: Worktree): 'present' | 'missing' | 'unproven' {
  if (!isLinked(worktree)) return worktree.repository.mainWorktree === undefined ? 'missing' : 'present'
  try {
    const stats = worktree.path ? lstat(worktree.path) : undefined
    if (!stats) return 'missing'
    if (!stats.isDirectory() || !samePath(realPath(worktree.path), worktree.path)) return 'unproven'
    const target = readGitFile(worktree.path)
    if (target && samePath(target, worktree.gitDir)) return 'present'
    if (target) return fs.existsSync(target) ? 'missing' : 'unproven'
    // A job may delete the `.git` file of a folder that we made.
    const link = lstat(path.join(worktree.path, '.git'))
    const isOurFolder =
      worktree.owner?.site.folder !== undefined &&
      worktree.owner.site.folder === folderIdentity(worktree.path)
    if (isOurFolder && (!link || link.size === 0)) return 'present'
    return listFolder(worktree.path).length === 0 ? 'missing' : 'unproven'
  } catch (error) {
    if (hasCode(error, 'EACCES', 'EPERM', 'ELOOP')) return 'unproven'
    throw error
  }
}

/** True for a lock that outlasts the job: one made by `lock` or by git. */
export function hasLastingLock(worktree: Worktree): boolean {
  if (worktree.lock === undefined) return false
  if (worktree.lock === INITIALIZING && presenceOf(worktree) === 'missing') return false
  return worktree.owner?.lockedAt !== lstat(path.join(worktree.ownerDir, 'locked'))?.mtimeMs
}

export function describeLock(worktree: Worktree): string {
  return worktree.lock ? `locked (${worktree.lock})` : 'locked'
}

/**
 * Runs `work` on the worktree as it is once no other run of ours is at work on it. Gives undefined
 * if it is gone by then. Other worktrees are not held up.
 */
export function withWorktree<T>(
  worktree: Worktree,
  work: (current: LockedWorktree) => T | Promise<T>,
  timeoutSeconds?: number,
): Promise<T | undefined> {
  const { repository, id } = worktree
  const run = (): T | Promise<T> | undefined => {
    const current = reread(worktree)
    return current && work(current as LockedWorktree)
  }
  return repository.lock(`worktree-${id}`, run, timeoutSeconds)
}

/** Runs `work` while no other run of ours is at work on any of these worktrees. */
export function withWorktrees<T>([first, ...rest]: Worktree[], work: () => Promise<T>): Promise<T> {
  return first ? first.repository.lock(`worktree-${first.id}`, () => withWorktrees(rest, work)) : work()
}

/** The same worktree, after changes that were made under its lock. */
export function rereadLocked(worktree: LockedWorktree): LockedWorktree {
  return (reread(worktree) ?? worktree) as LockedWorktree
}

/** A job's repository may have moved between the two readings, so its gitdir does not tell. */
export function isSameWorktree(a: Worktree, b: Worktree): boolean {
  return a.id === b.id && a.repository.entry?.id === b.repository.entry?.id
}
