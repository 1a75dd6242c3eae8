import path from 'node:path'
import { linesOf } from '../git/git.js'
import { readHeadLink } from '../git/layout.js'
import { withLockFile } from '../git/lock-files.js'
import { listFolder, removeFile, writeAtomically } from '../system/files.js'
import type { Repository } from '../git/repository.js'

/** Bounds memory. A history longer than this counts as ending there, which at worst costs a fetch. */
const MAX_WALK = 50_000

export interface Depth {
  /** Generations that are certainly here, as `--depth` counts them. */
  levels: number
  complete: boolean
}

/** How much history each of these commits has here. */
export async function historyDepths(repository: Repository, tips: string[]): Promise<Map<string, Depth>> {
  const shallow = repository.shallowCommits()
  const parents = new Map<string, string[]>()
  const toWalk = tips.filter((tip) => !shallow.has(tip))
  const visit = (line: string): void => {
    const [commit = '', ...rest] = line.split(' ')
    if (!shallow.has(commit)) parents.set(commit, rest)
  }
  if (toWalk.length > 0) {
    await repository.git.each(['rev-list', '--parents', `--max-count=${MAX_WALK}`, '--stdin'], '\n', visit, {
      input: linesOf(toWalk),
    })
  }
  const depthOf = (tip: string): Depth => {
    const seen = new Set([tip])
    for (let levels = 1, generation = [tip]; ; levels++) {
      if (generation.some((commit) => !parents.has(commit))) return { levels, complete: false }
      generation = generation
        .flatMap((commit) => parents.get(commit) ?? [])
        .filter((commit) => !seen.has(commit) && seen.add(commit))
      if (generation.length === 0) return { levels, complete: true }
    }
  }
  return new Map(tips.map((tip) => [tip, depthOf(tip)]))
}

/** Those of `commits` that some ref, reflog or worktree already reaches. */
async function inExistingHistory(repository: Repository, commits: Set<string>): Promise<Set<string>> {
  const adminDirs = listFolder(path.join(repository.commonDir, 'worktrees')).map((id) =>
    path.join(repository.commonDir, 'worktrees', id),
  )
  const heads: string[] = []
  for (const adminDir of adminDirs)
    heads.push((await readHeadLink(repository.git, adminDir).catch(() => undefined))?.commit ?? '')
  const reached = new Set<string>()
  // `--all` would read the other worktrees itself, and die if one is being removed just then.
  const args = ['rev-list', '--single-worktree', '--ignore-missing', '--all', '--reflog', '--stdin']
  const visit = (commit: string): void => void (commits.has(commit) && reached.add(commit))
  await repository.git.each(args, '\n', visit, { input: linesOf(heads.filter(Boolean)) })
  return reached
}

/**
 * Carries a fetch's changes to the shallow boundary over to the repository. A new cut through
 * history that was already there is dropped, which is why history never shrinks.
 */
export async function mergeBoundary(
  repository: Repository,
  before: Set<string>,
  after: Set<string>,
): Promise<void> {
  const added = new Set([...after].filter((commit) => !before.has(commit)))
  const lifted = [...before].filter((commit) => !after.has(commit))
  if (added.size > 0 && before.size > 0)
    for (const commit of await inExistingHistory(repository, added)) added.delete(commit)
  if (added.size === 0 && lifted.length === 0) return
  const file = path.join(repository.commonDir, 'shallow')
  await withLockFile(file, repository.lockFiles, () => {
    const boundary = new Set([...repository.shallowCommits(), ...added])
    for (const commit of lifted) boundary.delete(commit)
    if (boundary.size > 0) writeAtomically(file, linesOf([...boundary].sort()))
    else removeFile(file)
  })
}
