import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import type { Source } from '../../repository/source.js'
import { isAtOrInside, isInside, isWritable, pathKey, realPath } from '../../system/fs/paths.js'
import {
  byPath,
  checkStaleEntries,
  inspect,
  refuse,
  refuseLinks,
  type Force,
  type WantedPath,
} from '../../worktree/create/occupant.js'
import type { Order } from '../../worktree/create/order.js'
import { recover } from '../../worktree/recover.js'
import type { Worktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'
import type { Ways } from './ways.js'

/* Where each new worktree goes, and whether that path can be used. */

export interface PathRequest {
  workspace: string
  /** `path` names the one worktree's folder. Below `root`, each has a folder of its name. */
  input: 'path' | 'root'
  /** That input's value as an absolute path, with its links unresolved. */
  typed: string
  root: () => string
  force: Force
  ways: Ways
  /** Added to a folder's name if another live job has that folder. */
  suffix: string
}

export type Destination = WantedPath & Pick<Order, 'fallbackPath'>

export function destinationFor(request: PathRequest, name: string): Destination {
  const { workspace, input, typed, force } = request
  // A link within the workspace may come from the repository's content.
  if (typed !== workspace && (input === 'path' || isInside(typed, workspace)))
    refuseLinks(input, typed, workspace)
  if (input === 'path') return { path: realPath(typed), input, force, replacesAll: request.ways.replacesAll }
  const folder = path.join(request.root(), name)
  return { path: folder, input, force, fallbackPath: `${folder}-${request.suffix}` }
}

/** Recovers from killed runs, and refuses any destination that cannot be used. Returns the worktrees there are. */
export async function checkDestinations(
  session: Session,
  source: Source,
  destinations: Destination[],
): Promise<Worktree[]> {
  const { repository, commonDir, remotes } = source
  const worktrees = repository ? await recover(session, repository) : []
  const registered = byPath(worktrees)
  for (const destination of destinations) {
    const atPath = registered.get(pathKey(destination.path)) ?? []
    const occupant = inspect(session, { repository, commonDir, url: remotes[0]?.url }, destination, atPath)
    if (occupant.kind === 'live' && !destination.fallbackPath)
      throw refuse(destination, `is in use by ${occupant.holder}. Choose another path.`)
    if (occupant.kind !== 'nothing') continue
    if (!isWritable(destination.path))
      throw refuse(destination, 'cannot be written. Choose another path, or fix its permissions.')
    checkStaleEntries(session, destination, atPath)
  }
  return worktrees
}

/** True when this destination becomes the job's clone: its first `path` in the workspace, or any of the checkout action. */
export function becomesClone(
  request: PathRequest,
  repository: Repository,
  destination: Destination,
): boolean {
  const isOrdinaryPlace =
    request.ways.isAlwaysClone ||
    (request.input === 'path' && isAtOrInside(destination.path, request.workspace))
  return repository.kind === 'job' && !repository.mainWorktree && isOrdinaryPlace
}
