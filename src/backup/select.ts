import { shortRefName } from '../git/refs.js'
import { nameFor } from '../remote/worktree-names.js'
import { globMatcher } from '../system/text/glob.js'

/* Which saved worktrees a user means by `--worktree`. They may be gone, so only their name and ref are known. */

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
