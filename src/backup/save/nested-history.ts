import path from 'node:path'
import { linesOf, type Git } from '../../git/git.js'
import { commonDirOf } from '../../git/layout.js'
import { isBlob } from '../../git/objects.js'
import { readCommitRefs, readRefs } from '../../git/refs.js'
import { listFolder, readLines } from '../../system/fs/files.js'
import { STASH, type Commits, type SavedRef, type WorktreeState } from '../manifest.js'
import { formerHeads, operationCommits } from '../survey/own-state.js'
import { findCommits, ownHistory, type SafeCommits } from './commits.js'

/* What of a nested repository's history goes into its pack. */

/** In a submodule's git folder: the commit that we checked out, which is its remote's although no ref may say so. */
export const SUBMODULE_BASE = 'worktree-action.base'

/** Their folders may lie elsewhere and stay, but their commits go with the repository. */
async function headsOfLinkedWorktrees(git: Git, gitDir: string): Promise<string[]> {
  const heads = listFolder(path.join(gitDir, 'worktrees')).map((id) => `worktrees/${id}/HEAD`)
  return heads.length > 0 ? git.lines(['rev-list', '--no-walk', '--ignore-missing', ...heads, '--']) : []
}

/** The commits that no remote of the repository has. A submodule's tags are taken for its remote's. */
export async function findNestedCommits(
  git: Git,
  gitDir: string,
  { head, ownRefs = {} }: WorktreeState,
  stashes: SavedRef[],
  isSubmodule: boolean,
): Promise<Commits> {
  const refs = await readRefs(git, ['refs/heads/', 'refs/notes/'])
  const tagged = isSubmodule ? [] : await git.lines(['rev-list', '--no-walk', '--tags'])
  const tips = [
    ...(head ? [head] : []),
    ...refs.values(),
    ...tagged,
    ...stashes.map((stash) => stash.commit),
    ...operationCommits(gitDir),
    ...Object.values(ownRefs),
    ...(await formerHeads(git, gitDir)),
    ...(await headsOfLinkedWorktrees(git, gitDir)),
  ]
  return findCommits(git, tips, onNestedRemote(gitDir))
}

/** What a nested repository has from its own remotes. */
export function onNestedRemote(gitDir: string): SafeCommits {
  const shallow = readLines(path.join(commonDirOf(gitDir), 'shallow'))
  const given = readLines(path.join(gitDir, SUBMODULE_BASE))
  return { commits: [...shallow, ...given], refs: ['--remotes', '--glob=refs/worktree-action/*'] }
}

export interface PackPlan {
  /** The commits that its own were built on. They are saved without their history, as in a shallow clone. */
  shallow: string[]
  /** Commits, tags and staged blobs, each to be saved with all that it reaches. */
  roots: string[]
  refs: Record<string, string>
}

export async function planPack(
  git: Git,
  { head, index, ownRefs = {} }: WorktreeState,
  stashes: SavedRef[],
  commits: Commits,
): Promise<PackPlan> {
  const own = new Set(await git.lines(['rev-list', '--stdin'], { input: ownHistory(commits) }))
  const needed = [...(head ? [head] : []), ...Object.values(ownRefs)]
  const shallow = [...new Set([...commits.boundary, ...needed.filter((commit) => !own.has(commit))])]
  const refs: Record<string, string> = {}
  const named = new Set([...needed, ...stashes.map((stash) => stash.commit)])
  for (const { name, oid, commit } of await readCommitRefs(git)) {
    if (name === STASH || !(own.has(commit) || shallow.includes(commit))) continue
    refs[name] = oid
    named.add(commit)
  }
  for (const tip of commits.tips) if (!named.has(tip)) refs[`refs/restored/${tip}`] = tip
  const staged = index.filter(({ mode }) => isBlob(mode)).map((change) => change.oid)
  return {
    shallow,
    refs,
    roots: [...new Set([...commits.tips, ...shallow, ...Object.values(refs), ...staged])],
  }
}

/** The plan as `git pack-objects --revs` reads it. */
export function packInput({ shallow, roots }: PackPlan): string {
  return linesOf([...shallow.map((oid) => `--shallow ${oid}`), ...roots])
}
