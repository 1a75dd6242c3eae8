import { changeRefs, isValidRefName } from '../git/refs.js'
import { ancestorsOf } from '../system/byte-path.js'
import { messageOf } from '../system/errors.js'
import { repin } from './pins.js'
import type { Remote } from './remote.js'
import type { Repository } from './repository.js'

/** An object to have, and the ref that the remote has for it. */
export interface Want {
  oid: string
  /** What `oid` peels to. */
  commit: string
  fullRef?: string
  /** A worktree will use it, unlike the branches and tags that only come along. */
  checkedOut: boolean
  /** The remote's ref may be further on by now, so a copy that is here is not wound back. */
  fromEvent?: boolean
}

const PACK_REFS_ABOVE = 200

/** Where our copy of a remote's branch or tag lives. */
export function localCopyOf(fullRef: string | undefined, remote: Remote): string | undefined {
  if (!fullRef || !isValidRefName(fullRef)) return undefined
  if (fullRef.startsWith('refs/heads/'))
    return `refs/remotes/${remote.name}/${fullRef.slice('refs/heads/'.length)}`
  return fullRef.startsWith('refs/tags/') ? fullRef : undefined
}

/** Copies of branches that the remote no longer has. */
export function deletedOnRemote(refs: Map<string, string>, remote: Remote): string[] {
  const prefix = `refs/remotes/${remote.name}/`
  const { listing } = remote
  return listing
    ? [...refs.keys()].filter(
        (ref) => ref.startsWith(prefix) && !listing.refs.has(`refs/heads/${ref.slice(prefix.length)}`),
      )
    : []
}

/** Refs that stand where a new one must go, as `a` does for `a/b` after a rename. */
function inTheWayOf(created: Set<string>, refs: Map<string, string>): string[] {
  const folders = new Set([...created].flatMap(ancestorsOf))
  return created.size === 0
    ? []
    : [...refs.keys()].filter(
        (ref) => folders.has(ref) || ancestorsOf(ref).some((above) => created.has(above)),
      )
}

/** Pins what worktrees will use, and brings `origin/*` and tags up to date. Call this under the `bookkeeping` lock. */
export async function recordWants(
  repository: Repository,
  remote: Remote,
  refs: Map<string, string>,
  wants: Want[],
  downloaded: Set<string>,
): Promise<void> {
  const { git, isStore } = repository
  const updates = new Map<string, string>()
  for (const want of wants) {
    const copy = localCopyOf(want.fullRef, remote)
    if (!copy || refs.get(copy) === want.oid) continue
    // In a person's clone a tag that differs is theirs, as it is for git fetch.
    const mayMove = copy.startsWith('refs/tags/') ? isStore : !want.fromEvent || downloaded.has(want.oid)
    if (!refs.has(copy) || mayMove) updates.set(copy, want.oid)
  }
  const blocking = inTheWayOf(new Set([...updates.keys()].filter((ref) => !refs.has(ref))), refs)
  const deletions = new Set(
    isStore
      ? [...blocking, ...deletedOnRemote(refs, remote)]
      : blocking.filter((ref) => ref.startsWith('refs/remotes/')),
  )
  for (const ref of updates.keys()) deletions.delete(ref)
  const pins = isStore
    ? repin(
        refs,
        wants.filter((want) => want.checkedOut).map((want) => want.commit),
      )
    : { updates: [], deletions: [] }
  try {
    await changeRefs(git, new Map([...pins.updates, ...updates]), [...pins.deletions, ...deletions])
    if (updates.size > PACK_REFS_ABOVE) await git.run(['pack-refs', '--all'])
  } catch (error) {
    // Two branches that differ only in case cannot both be stored on some systems. Worktrees need neither.
    if (updates.size + deletions.size === 0 || !/cannot (lock|process)/.test(messageOf(error))) throw error
    await changeRefs(git, new Map(pins.updates))
    repository.log.warn(
      `The copies of ${remote.name}'s branches and tags were not updated. ${messageOf(error)}`,
    )
  }
}
