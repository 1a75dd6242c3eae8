import path from 'node:path'
import { isOid } from '../../git/objects.js'
import { readRefs, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import type { Options } from '../../options/table.js'
import { splitPinned } from '../../remote/pinned-ref.js'
import { needsEveryRef, type Resolved } from '../../remote/resolve.js'
import { withoutCredentials } from '../../remote/url.js'
import type { FetchRequest } from '../../repository/fetch-into.js'
import { Failure } from '../../system/errors.js'
import { writeAtomically } from '../../system/fs/files.js'
import { mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { detach, dropBranch } from '../../worktree/create/branches.js'
import { MAIN_ID, readWorktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'

/* Where the checkout action follows actions/checkout and not our own ways. */

type RefOption = Pick<Options, 'ref'>

function typedRef({ ref }: RefOption): string {
  return ref?.[0]?.spec ?? ''
}

/** It fetches a short name as a pattern, so `v1` brings `v1.2` along. */
export function refsOfCheckout(options: RefOption, resolved: Resolved | undefined): Partial<FetchRequest> {
  const typed = typedRef(options)
  const isShortName =
    resolved?.remote && shortRefName(resolved.fullRef ?? '') === typed && !needsEveryRef(typed)
  return { otherRefs: true, alsoStartingWith: isShortName ? typed : undefined }
}

/** The ref as it was typed, or else in full. A commit id is no ref. */
export function refOutputOfCheckout(options: RefOption, resolved: Resolved | undefined): string {
  const typed = typedRef(options)
  if (resolved?.isPinned) return splitPinned(typed).ref
  if (typed) return isOid(typed.toLowerCase()) ? '' : typed
  return (resolved?.fromEvent && !isOid(resolved.ref) ? resolved.ref : resolved?.fullRef) ?? ''
}

/** A release must not be built from a commit that its tag no longer names. */
export function refuseMovedTag({ ref, fullRef, commit, fromEvent }: Resolved): void {
  if (!fromEvent || fullRef || !ref.startsWith('refs/tags/')) return
  throw new Failure(
    `The tag ${quoted(shortRefName(ref))} does not point to ${commit}, which triggered the workflow: it has been moved or deleted since. ` +
      `To check out either one all the same, name it in ${mention('ref')}.`,
  )
}

function asFetched({ fullRef, commit, fromEvent }: Resolved): string {
  if (fullRef?.startsWith('refs/tags/')) return `tag '${shortRefName(fullRef)}'`
  if (fromEvent || !fullRef) return `'${commit}'`
  if (fullRef.startsWith('refs/heads/')) return `branch '${shortRefName(fullRef)}'`
  return `'${fullRef}'`
}

/** Later steps use `FETCH_HEAD` for what was checked out. */
export function writeFetchHead({ commonDir }: Repository, resolved: Resolved): void {
  const { remote, commit, tagObject } = resolved
  if (!remote) return
  const url = withoutCredentials(remote.url).replace(/\.git$/, '')
  writeAtomically(
    path.join(commonDir, 'FETCH_HEAD'),
    `${tagObject ?? commit}\t\t${asFetched(resolved)} of ${url}\n`,
  )
}

/** A second checkout starts without the local branches of the first. Their unpushed commits are backed up. */
export async function dropLocalBranches(session: Session, repository: Repository): Promise<void> {
  const clone = repository.kind === 'job' && repository.mainWorktree && readWorktree(repository, MAIN_ID)
  if (!clone) return
  await detach(clone)
  for (const ref of (await readRefs(repository.git, ['refs/heads/'])).keys())
    await dropBranch(session, repository, shortRefName(ref), { reason: 'create' })
}
