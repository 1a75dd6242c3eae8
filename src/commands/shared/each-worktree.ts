import type { Backup } from '../../backup/save/back-up.js'
import { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import type { WorktreeReport } from '../../report/summary.js'
import { explain } from '../../system/errors.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mapInParallel, worktreesAtOnce } from '../../system/process/concurrency.js'
import { innermostFirst } from '../../worktree/nesting.js'
import type { LockedWorktree, Worktree } from '../../worktree/registry.js'
import { withSelected } from '../../worktree/select.js'
import type { Context } from './context.js'

export interface Handled extends Pick<WorktreeReport, 'outcome' | 'note' | 'leftOut'> {
  backup?: Backup
}

export function reportOn(
  { name, path, owner }: Worktree,
  commit: string | undefined,
  { outcome, note, leftOut, backup }: Handled,
): WorktreeReport {
  return {
    name,
    path,
    ref: owner?.ref ?? null,
    commit: commit ?? owner?.base ?? null,
    outcome,
    note,
    leftOut,
    backup: backup?.reflogEntry.id,
  }
}

export interface Handling {
  reports: WorktreeReport[]
  failures: string[]
}

/** Handles worktrees in parallel. One's trouble is reported, and does not stop the rest. */
export async function eachWorktree(
  context: Pick<Context, 'session' | 'willChange'>,
  worktrees: Worktree[],
  handle: (worktree: LockedWorktree) => Promise<Handled | undefined>,
): Promise<Handling> {
  const reports = new Map<Worktree, WorktreeReport>()
  const failures: string[] = []
  const visit = async (worktree: Worktree): Promise<void> => {
    try {
      context.willChange(worktree.repository)
      await withSelected(context.session, worktree, async (current) => {
        const { commit } = await readHead(new Git(), current.gitDir)
        const handled = await handle(current)
        if (handled) reports.set(worktree, reportOn(current, commit, handled))
      })
    } catch (error) {
      cancellation.throwIfAborted()
      failures.push(`${worktree.name}: ${explain(error)}`)
      reports.set(
        worktree,
        reportOn(worktree, undefined, { outcome: 'failed', note: explain(error), leftOut: [] }),
      )
    }
  }
  for (const group of innermostFirst(worktrees)) await mapInParallel(group, worktreesAtOnce, visit)
  return { reports: worktrees.flatMap((worktree) => reports.get(worktree) ?? []), failures }
}

export function removedPaths(reports: WorktreeReport[]): string[] {
  return reports
    .filter(({ outcome }) => outcome === 'removed' || outcome === 'recycled')
    .map((report) => report.path)
}
