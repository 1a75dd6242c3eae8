import fs from 'node:fs'
import path from 'node:path'
import type { Git } from '../git/git.js'
import { readGitFile, repositoryAround } from '../git/layout.js'
import { eachTreeEntry, type TreeEntry } from '../git/listings.js'
import { readCloneLink } from '../repository/job-repository.js'
import { hasCode } from '../system/errors.js'
import { ancestorsOf, fromBytePath, toBytePath } from '../system/fs/byte-path.js'
import { readLines } from '../system/fs/files.js'
import { isInside, withSlashes } from '../system/fs/paths.js'
import { isClone, presenceOf, readWorktrees, worktreeAt, type Worktree } from './registry.js'
import { holderOf, ownerState, type Session } from './session.js'

/* Worktrees that lie inside other worktrees. */

/** Lists, in a worktree's gitdir, the worktrees that we put inside it. Git hides those in ignored folders. */
const GUESTS = 'worktree-action.guests'

/** Tells the worktree around `folder`, if it is another repository's, not to delete what is there. */
export function announceInside(folder: string, commonDir: string): void {
  const host = repositoryAround(path.dirname(folder))
  if (!host?.workTree || host.commonDir === commonDir) return
  const file = path.join(host.gitDir, GUESTS)
  try {
    if (!readLines(file).includes(folder)) fs.appendFileSync(file, `${folder}\n`)
  } catch (error) {
    if (!hasCode(error, 'EACCES', 'EPERM', 'EROFS')) throw error
  }
}

/** The folders of other worktrees that lie inside this one. */
export function worktreesInside(worktree: Worktree, all = readWorktrees(worktree.repository)): string[] {
  const siblings = all.filter(
    (other) =>
      other.path[worktree.path.length] === path.sep &&
      isInside(other.path, worktree.path) &&
      presenceOf(other) === 'present',
  )
  const guests = readLines(path.join(worktree.gitDir, GUESTS)).filter(
    (folder) =>
      isInside(folder, worktree.path) &&
      (fs.existsSync(readGitFile(folder) ?? '') || readCloneLink(path.join(folder, '.git'))),
  )
  return [...siblings.map((other) => other.path), ...guests]
}

/** The other live job whose worktree `folder` would lie in. */
export function liveJobAround(session: Session, folder: string): string | undefined {
  const host = repositoryAround(path.dirname(folder))
  const isOurs = host?.workTree && (host.gitDir !== host.commonDir || readCloneLink(host.gitDir))
  const worktree = isOurs ? worktreeAt(host.workTree ?? '', session.locking) : undefined
  return worktree && ownerState(session, worktree) === 'live' ? holderOf(worktree) : undefined
}

/** The first of the `inner` folders where one of `commits` has files. */
export async function overlappedBy(
  git: Git,
  commits: string[],
  inner: string[],
  { submodulesToo = false } = {},
): Promise<string | undefined> {
  for (const folder of inner) {
    const relative = withSlashes(path.relative(git.cwd ?? '', folder))
    const place = toBytePath(relative)
    const above = ancestorsOf(place)
    let isInTheWay = false
    const visit = ({ path: file, type }: TreeEntry): void =>
      void (isInTheWay ||=
        file === place ? submodulesToo || type !== 'commit' : above.includes(file) && type !== 'tree')
    for (const commit of commits) {
      await eachTreeEntry(git, ['-t', commit, '--', relative, ...above.map(fromBytePath)], visit)
      if (isInTheWay) return folder
    }
  }
  return undefined
}

/** Groups worktrees so that one inside another comes in an earlier group, and a job's clone after those linked to it. */
export function innermostFirst(worktrees: Worktree[]): Worktree[][] {
  const paths = new Set(worktrees.map((worktree) => worktree.path))
  const groups: Worktree[][] = []
  for (const worktree of worktrees) {
    let depth = 0
    for (let folder = worktree.path; path.dirname(folder) !== folder; folder = path.dirname(folder)) {
      if (paths.has(path.dirname(folder))) depth++
    }
    ;(groups[2 * depth + Number(!isClone(worktree))] ??= []).push(worktree)
  }
  return groups.filter(Boolean).reverse()
}
