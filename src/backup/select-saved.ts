import { shortRefName } from '../git/refs.js'
import { nameFor } from '../remote/worktree-names.js'
import { globMatcher } from '../system/text/glob.js'

/* Which saved worktrees a user means by `--worktree`. They may be gone, so only their name and ref are known. */

/**
 * What `latest` chooses from. The guard also logs what `git add` and `git commit` stage, and the next of those
 * must not stand between a person and the work that they have lost.
 */
export function withoutRoutine<T extends { reason?: string; size?: number }>(backups: T[]): T[] {
  const ofLosses = backups.filter(
    ({ reason = '', size = 0 }) => size > 0 || !/^git (add|stage|commit)$/.test(reason),
  )
  return ofLosses.length > 0 ? ofLosses : backups
}

export interface SavedWorktree {
  name?: string
  ref?: string | null
}

function short(ref: string): string {
  return shortRefName(ref).replace(/^origin\//, '')
}

/** Those that have this very name, or else those whose name or ref fits it as a ref or a glob. */
export async function selectSaved<T extends SavedWorktree>(saved: T[], selector: string): Promise<T[]> {
  const named = saved.filter(({ name }) => name === selector)
  if (named.length > 0) return named
  const fits = await globMatcher(short(selector))
  // Where the ref was not recorded, the name that was made from it stands in.
  const fitsByName = (name: string): boolean =>
    name === nameFor(short(selector)) || fits(name.replaceAll('--', '/'))
  return saved.filter(({ name = '', ref }) => fits(name) || (ref ? fits(short(ref)) : fitsByName(name)))
}
