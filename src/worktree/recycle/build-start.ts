import { shortRefName } from '../../git/refs.js'
import { formatSize } from '../../system/text/text.js'
import type { Build, Stamp } from '../pristine.js'

/* What a step that asks for a warm build wants, and the line that tells it what it got. */

export interface BuildRequest {
  /** Undefined for a job that cannot be told from others. `places` still lacks the worktree's own path. */
  build?: Build
}

export function buildAt(request: BuildRequest | undefined, folder: string): Build | undefined {
  return request?.build && { ...request.build, places: [folder, ...request.build.places] }
}

/** `from` is the stamp of the recycled files that the worktree was made of. */
export function describeStart(request: BuildRequest, from: Stamp | undefined, whyCold?: string): string {
  if (from?.build) {
    const source = `${shortRefName(from.build.refs[1])} at ${from.commit.slice(0, 7)}`
    return `starts warm, with ${formatSize(from.outputSize ?? 0)} of build output from ${source}`
  }
  if (!request.build) return 'starts cold: the CI system does not say which pipeline, step and branch this is'
  return `starts cold: ${whyCold ?? 'recycled output cannot be moved to this path'}`
}

export const STARTS_IN_PLACE =
  'starts with the files that were at its path, and its output will not be recycled for a later job'
