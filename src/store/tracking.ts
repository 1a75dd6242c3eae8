import { hasCause } from '../git/failure.js'
import { changeRefs, isValidRefName, shortRefName } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { messageOf } from '../system/errors.js'
import { ancestorsOf } from '../system/fs/byte-path.js'
import { inBatches } from '../system/process/concurrency.js'
import { renewKeepRefs } from './keep-refs.js'

/* Writes the remote-tracking branches and tags for what was fetched. */

/** An object to have, and the ref that the remote has for it. */
export interface Want {
  oid: string
  /** What `oid` peels to. */
  commit: string
  fullRef?: string
  /** Where its copy goes, for a ref that is neither a branch nor a tag. */
  copy?: string
  /** A worktree will use it, unlike the branches and tags that only come along. */
  checkedOut: boolean
  /** The remote's ref may be further on by now, so a copy that is here is not wound back. */
  fromEvent?: boolean
  /** It has no ref here that would hold it. */
  needsKeepRef?: boolean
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

/** Where the file system ignores case, `dev` and `Dev` would be one file. The first of `wants` keeps it. */
export function withoutCaseTwins(repository: Repository, remote: Remote, wants: Want[]): Want[] {
  if (!repository.config.isTrue('core.ignorecase') || repository.usesReftable) return wants
  const taken = new Map<string, string>()
  return wants.map((want) => {
    const copy = want.copy ?? localCopyOf(want.fullRef, remote)
    if (!copy) return want
    const twin = taken.get(copy.toLowerCase()) ?? copy
    taken.set(copy.toLowerCase(), twin)
    if (twin === copy) return want
    if (repository.kind !== 'store')
      repository.log.warn(
        `${shortRefName(copy)} was left out: this file system cannot tell it from ${shortRefName(twin)}.`,
      )
    return { ...want, fullRef: undefined, copy: undefined, needsKeepRef: true }
  })
}

/** The refs whose file one of `created` would take over. */
function caseTwinsOf(repository: Repository, created: Set<string>, refs: Map<string, string>): string[] {
  const folded = new Set([...created].map((ref) => ref.toLowerCase()))
  return repository.config.isTrue('core.ignorecase')
    ? [...refs.keys()].filter((ref) => folded.has(ref.toLowerCase()))
    : []
}

/** Worktrees need none of these refs. One is left out, with a warning, only once git has refused it alone. */
async function updateMost(repository: Repository, updates: [string, string][]): Promise<void> {
  try {
    await changeRefs(repository.git, new Map(updates))
  } catch (error) {
    if (!hasCause(error, 'ref-refused', 'invalid-path', 'no-permission')) throw error
    if (updates.length === 1)
      return repository.log.warn(`${updates[0]?.[0]} was not updated. ${messageOf(error)}`)
    for (const half of inBatches(updates, Math.ceil(updates.length / 2))) await updateMost(repository, half)
  }
}

export interface Recording {
  wants: Want[]
  downloaded: Set<string>
}

/** Writes keep-refs for what worktrees will use, and brings `origin/*` and tags up to date. */
export async function recordWants(
  repository: Holding<'bookkeeping'>,
  remote: Remote,
  refs: Map<string, string>,
  { wants: all, downloaded }: Recording,
): Promise<void> {
  const wants = withoutCaseTwins(repository, remote, all)
  const { git } = repository
  // In a store, tags and copies of branches are nobody's own, so they follow the remote's.
  const follows = repository.kind === 'store'
  const mayMove = async (want: Want, copy: string, current: string): Promise<boolean> => {
    if (copy.startsWith('refs/tags/')) return follows
    return (
      !want.fromEvent ||
      downloaded.has(want.oid) ||
      !(await git.test(['merge-base', '--is-ancestor', want.oid, current]))
    )
  }
  const updates = new Map<string, string>()
  for (const want of wants) {
    const copy = want.copy ?? localCopyOf(want.fullRef, remote)
    if (!copy) continue
    const current = refs.get(copy)
    if (current !== want.oid && (!current || (await mayMove(want, copy, current))))
      updates.set(copy, want.oid)
  }
  const created = new Set([...updates.keys()].filter((ref) => !refs.has(ref)))
  const twins = caseTwinsOf(repository, created, refs)
  const blocking = [...inTheWayOf(created, refs), ...twins]
  // A user's own tag stays.
  const usersTags = new Set(
    twins.filter((ref) => !follows && ref.startsWith('refs/tags/')).map((ref) => ref.toLowerCase()),
  )
  for (const ref of created) if (usersTags.has(ref.toLowerCase())) updates.delete(ref)
  const deletions = new Set([
    ...blocking.filter((ref) => follows || ref.startsWith('refs/remotes/')),
    ...(follows ? deletedOnRemote(refs, remote) : []),
  ])
  for (const ref of updates.keys()) deletions.delete(ref)
  const checkedOut = wants.flatMap((want) => {
    if (want.needsKeepRef) return [want.oid]
    return want.checkedOut ? [want.commit] : []
  })
  const keepRefs =
    repository.kind === 'store' ? renewKeepRefs(refs, checkedOut) : { updates: [], deletions: [] }
  await changeRefs(git, new Map(), [...keepRefs.deletions, ...deletions])
  await updateMost(repository, [...keepRefs.updates, ...updates])
  if (updates.size > PACK_REFS_ABOVE) await git.run(['pack-refs', '--all'])
}
