import { isOid } from '../../git/objects.js'
import { shortRefName } from '../../git/refs.js'
import type { Options } from '../../options/table.js'
import { splitPinned } from '../../remote/pinned-ref.js'
import { needsEveryRef, type Resolved } from '../../remote/resolve.js'
import type { ObtainOptions } from '../../repository/obtain.js'

/* Where the checkout action follows actions/checkout and not our own ways. */

function typedRef({ ref }: Options): string {
  return ref?.[0]?.spec ?? ''
}

/** It fetches a short name as a pattern, so `v1` brings `v1.2` along. */
export function refsOfCheckout(options: Options, resolved: Resolved | undefined): Partial<ObtainOptions> {
  const typed = typedRef(options)
  const isShortName =
    resolved?.remote && shortRefName(resolved.fullRef ?? '') === typed && !needsEveryRef(typed)
  return { otherRefs: true, alsoStartingWith: isShortName ? typed : undefined }
}

/** The ref as it was typed, or else in full. A commit id is no ref. */
export function refOutputOfCheckout(options: Options, resolved: Resolved | undefined): string {
  const typed = typedRef(options)
  if (resolved?.isPinned) return splitPinned(typed).ref
  if (typed) return isOid(typed.toLowerCase()) ? '' : typed
  return (resolved?.fromEvent && !isOid(resolved.ref) ? resolved.ref : resolved?.fullRef) ?? ''
}
