import path from 'node:path'
import { linesOf } from '../git/git.js'
import { readHeadLink } from '../git/layout.js'
import { withLockFile } from '../git/lock-files.js'
import { existingCommits } from '../git/objects.js'
import { ParentReader } from '../git/parents.js'
import type { Repository } from '../git/repository.js'
import { listFolder, removeFile, writeAtomically } from '../system/fs/files.js'

/* A repository's shallow commits: how far its history goes, and moving that boundary. */

/** Bounds memory. A history longer than this counts as ending there, which at worst costs a fetch. */
const MAX_WALK = 50_000

/** The most generations, as `--depth` counts them, that are certainly here of any of these commits. */
export async function deepestHistory(repository: Repository, tips: string[]): Promise<number> {
  const shallow = repository.shallowCommits()
  const parents = new Map<string, string[]>()
  const toWalk = tips.filter((tip) => !shallow.has(tip))
  if (toWalk.length === 0) return 1
  const visit = (line: string): void => {
    const [commit = '', ...rest] = line.split(' ')
    if (!shallow.has(commit)) parents.set(commit, rest)
  }
  await repository.git.each(['rev-list', '--parents', `--max-count=${MAX_WALK}`, '--stdin'], '\n', visit, {
    input: linesOf(toWalk),
  })
  const depthOf = (tip: string): number => {
    const seen = new Set([tip])
    for (let levels = 1, generation = [tip]; ; levels++) {
      if (generation.some((commit) => !parents.has(commit))) return levels
      generation = generation
        .flatMap((commit) => parents.get(commit) ?? [])
        .filter((commit) => !seen.has(commit) && seen.add(commit))
      if (generation.length === 0) return levels
    }
  }
  return toWalk.reduce((most, tip) => Math.max(most, depthOf(tip)), 1)
}

/** The history of some commits, down to a depth. */
export interface Reach {
  /** The commits at which it ends. */
  cuts: Set<string>
  /** The commits whose parents it includes. Undefined when that is all but the cuts. */
  inside?: Set<string>
  /** It ends early somewhere, because the repository has no more. */
  isShort: boolean
}

/** What `git fetch --depth` would bring of `tips`. The work grows with the depth, not with the history. */
export async function reachOf(repository: Repository, tips: string[], depth: number): Promise<Reach> {
  const shallow = repository.shallowCommits()
  if (depth === Infinity) {
    const args = ['rev-list', '--max-parents=0', '--stdin']
    const ends = shallow.size > 0 ? await repository.git.lines(args, { input: linesOf(tips) }) : []
    const cuts = new Set(ends.filter((commit) => shallow.has(commit)))
    return { cuts, isShort: cuts.size > 0 }
  }
  const seen = await existingCommits(repository.git, tips)
  const reach = { cuts: new Set<string>(), inside: new Set<string>(), isShort: false }
  let generation = [...seen]
  const reader = depth > 1 ? new ParentReader(repository.git) : undefined
  try {
    for (let level = 1; reader && level < depth && generation.length > 0; level++) {
      const parents = await reader.parentsOf(generation)
      // Git also lists a root commit as shallow, if a depth happens to end there.
      const isShallow = (commit: string): boolean => shallow.has(commit) && parents.get(commit)?.length !== 0
      for (const commit of generation) (isShallow(commit) ? reach.cuts : reach.inside).add(commit)
      generation = generation
        .flatMap((commit) => (isShallow(commit) ? [] : (parents.get(commit) ?? [])))
        .filter((commit) => !seen.has(commit) && seen.add(commit))
    }
  } finally {
    reader?.close()
  }
  return { ...reach, isShort: reach.cuts.size > 0, cuts: new Set([...reach.cuts, ...generation]) }
}

/** Those of `commits` that no ref, reflog or worktree reaches yet. A cut at any other would shorten history. */
export async function outsideHistory(repository: Repository, commits: string[]): Promise<string[]> {
  const outside = new Set(commits)
  if (outside.size === 0) return []
  const gitDirs = listFolder(path.join(repository.commonDir, 'worktrees')).map((id) =>
    path.join(repository.commonDir, 'worktrees', id),
  )
  const heads: string[] = []
  for (const gitDir of gitDirs) {
    const head = await readHeadLink(repository.git, gitDir).catch(() => undefined)
    if (head?.commit) heads.push(head.commit)
  }
  // `--all` would read the other worktrees itself, and die if one is being removed just then.
  const args = ['rev-list', '--single-worktree', '--ignore-missing', '--all', '--reflog', '--stdin']
  const visit = (commit: string): void => void outside.delete(commit)
  await repository.git.each(args, '\n', visit, { input: linesOf(heads) })
  return [...outside]
}

export async function changeBoundary(
  repository: Repository,
  { added, lifted = [] }: { added: string[]; lifted?: string[] },
): Promise<void> {
  if (added.length === 0 && lifted.length === 0) return
  const file = path.join(repository.commonDir, 'shallow')
  await withLockFile(file, repository.lockFiles, () => {
    const boundary = new Set([...repository.shallowCommits(), ...added])
    for (const commit of lifted) boundary.delete(commit)
    if (boundary.size > 0) writeAtomically(file, linesOf([...boundary].sort()))
    else removeFile(file)
  })
}
