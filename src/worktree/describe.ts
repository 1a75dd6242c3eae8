import { Git } from '../git/git.js'
import { looseBranch, readHeadLink, type Head } from '../git/layout.js'
import { readRefs } from '../git/refs.js'
import type { OwnerState } from './owner.js'
import { isBare, isClone, isMain, presenceOf, type Worktree } from './registry.js'
import { whyPrunable, type Cutoffs } from './remove/prune-worktrees.js'
import { ownerState, type Session } from './session.js'

/* A worktree as the outputs and JSON show it. */

const DEFAULT_IDLE_SECONDS = 14 * 86_400

/** A worktree as the `worktrees` output shows it. */
export interface WorktreeInfo {
  name: string
  path: string
  ref: string | null
  commit: string | null
  branch: string | null
  locked: boolean
  reason: string | null
  prunable: boolean
  prunableReason: string | null
  main: boolean
  bare: boolean
  owner: { state: OwnerState; job: string | null; leaseUntil: string | null } | null
}

/** In milliseconds. `now` means everything, whatever the clocks' last digits say. */
export function cutoffFor(seconds: number): number {
  return seconds === 0 ? Infinity : Date.now() - seconds * 1000
}

/** `expire` is in seconds. */
export function cutoffsFor(expire?: number): Cutoffs {
  return {
    missing: expire === undefined ? Infinity : cutoffFor(expire),
    idle: cutoffFor(expire ?? DEFAULT_IDLE_SECONDS),
  }
}

export function describe(session: Session, worktree: Worktree, head: Head, expire?: number): WorktreeInfo {
  const { name, owner, lock } = worktree
  const why = whyPrunable(session, worktree, cutoffsFor(expire))
  const leaseUntil = owner?.leaseUntil && !owner.kept ? new Date(owner.leaseUntil).toISOString() : null
  return {
    name,
    path: worktree.path,
    ref: owner?.ref ?? null,
    commit: head.commit ?? null,
    branch: head.branch ?? null,
    locked: lock !== undefined,
    reason: lock || null,
    prunable: why !== undefined,
    prunableReason: why ?? null,
    main: isMain(worktree),
    bare: isBare(worktree),
    owner: owner ? { state: ownerState(session, worktree), job: owner.job?.label ?? null, leaseUntil } : null,
  }
}

/** Describes worktrees with at most one git process for each repository. */
export async function describeAll(
  session: Session,
  worktrees: Worktree[],
  expire?: number,
): Promise<WorktreeInfo[]> {
  const branches = new Map<string, Map<string, string>>()
  const infos: WorktreeInfo[] = []
  const git = new Git()
  for (const worktree of worktrees) {
    const { commonDir } = worktree.repository
    const head =
      isBare(worktree) || (isClone(worktree) && presenceOf(worktree) === 'missing')
        ? {}
        : await readHeadLink(git, worktree.gitDir)
    let commit = head.branch ? looseBranch(commonDir, head.branch) : head.commit
    if (head.branch && !commit) {
      if (!branches.has(commonDir))
        branches.set(commonDir, await readRefs(git.at(commonDir), ['refs/heads/']))
      commit = branches.get(commonDir)?.get(`refs/heads/${head.branch}`)
    }
    infos.push(describe(session, worktree, { ...head, commit }, expire))
  }
  return infos
}
