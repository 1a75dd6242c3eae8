/*
 * A store keeps a ref on each commit that jobs asked for, named for when it was last wanted. It
 * proves that the commit is whole, tells the server what we have, and holds off garbage collection.
 */

export const KEEP_REF_PREFIX = 'refs/worktree-action/pins/'

const MAX_KEEP_REFS = 500
const REFRESH_SECONDS = 3600
/** No create takes this long between writing a commit's keep-ref and checking it out. */
export const IN_USE_SECONDS = 86_400

export interface KeepRef {
  ref: string
  commit: string
  /** Unix time. */
  wanted: number
}

export function keepRefsAmong(refs: Map<string, string>): KeepRef[] {
  return [...refs]
    .filter(([ref]) => ref.startsWith(KEEP_REF_PREFIX))
    .map(([ref, commit]) => ({ ref, commit, wanted: parseInt(ref.slice(KEEP_REF_PREFIX.length)) || 0 }))
}

/** The ref changes that give these commits keep-refs, and keep their number bounded. */
export function renewKeepRefs(
  refs: Map<string, string>,
  commits: string[],
): { updates: [string, string][]; deletions: string[] } {
  const now = Math.floor(Date.now() / 1000)
  const wanted = new Set(commits)
  const keepRefs = keepRefsAmong(refs).sort((a, b) => b.wanted - a.wanted)
  const fresh = new Set(keepRefs.filter((pin) => now - pin.wanted < REFRESH_SECONDS).map((pin) => pin.commit))
  // An old keep-ref goes only on a later call, once its successor exists.
  const isSpare = (pin: KeepRef, rank: number): boolean =>
    fresh.has(pin.commit)
      ? now - pin.wanted >= REFRESH_SECONDS
      : !wanted.has(pin.commit) && rank >= MAX_KEEP_REFS && now - pin.wanted > IN_USE_SECONDS
  return {
    updates: [...wanted]
      .filter((commit) => !fresh.has(commit))
      .map((commit) => [`${KEEP_REF_PREFIX}${now}-${commit}`, commit]),
    deletions: keepRefs.filter(isSpare).map((pin) => pin.ref),
  }
}
