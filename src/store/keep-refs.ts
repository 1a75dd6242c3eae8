/*
 * A store keeps a ref on each commit that jobs asked for, named for when it was last wanted. It
 * proves that the commit is whole, tells the server what we have, and holds off garbage collection.
 */

export const PIN_PREFIX = 'refs/worktree-action/pins/'

const MAX_PINS = 500
const REFRESH_SECONDS = 3600
/** No create takes this long between pinning a commit and checking it out. */
export const IN_USE_SECONDS = 86_400

export interface Pin {
  ref: string
  commit: string
  /** Unix time. */
  wanted: number
}

export function pinsAmong(refs: Map<string, string>): Pin[] {
  return [...refs]
    .filter(([ref]) => ref.startsWith(PIN_PREFIX))
    .map(([ref, commit]) => ({ ref, commit, wanted: parseInt(ref.slice(PIN_PREFIX.length)) || 0 }))
}

/** The ref changes that pin these commits now, and keep the number of pins bounded. */
export function repin(
  refs: Map<string, string>,
  commits: string[],
): { updates: [string, string][]; deletions: string[] } {
  const now = Math.floor(Date.now() / 1000)
  const wanted = new Set(commits)
  const pins = pinsAmong(refs).sort((a, b) => b.wanted - a.wanted)
  const fresh = new Set(pins.filter((pin) => now - pin.wanted < REFRESH_SECONDS).map((pin) => pin.commit))
  // An old pin goes only on a later call, once its successor exists.
  const isSpare = (pin: Pin, rank: number): boolean =>
    fresh.has(pin.commit)
      ? now - pin.wanted >= REFRESH_SECONDS
      : !wanted.has(pin.commit) && rank >= MAX_PINS && now - pin.wanted > IN_USE_SECONDS
  return {
    updates: [...wanted]
      .filter((commit) => !fresh.has(commit))
      .map((commit) => [`${PIN_PREFIX}${now}-${commit}`, commit]),
    deletions: pins.filter(isSpare).map((pin) => pin.ref),
  }
}
