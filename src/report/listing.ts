import { cQuote, toBytePath } from '../system/fs/byte-path.js'
import { withSlashes } from '../system/fs/paths.js'
import { printable } from '../system/text/text.js'
import type { WorktreeInfo } from '../worktree/describe.js'
import { FOLDER_GONE } from '../worktree/remove/prune-worktrees.js'

/* The output of `list`, as a table or in git's porcelain format. */

/** Terminal columns: combining marks take none, and East Asian characters and emoji two. */
function width(text: string): number {
  const wide =
    text.match(
      /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu,
    )?.length ?? 0
  return [...text.replace(/\p{Mark}/gu, '')].length + wide
}

/** Rows as lines with aligned columns. */
export function aligned(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(printable))
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, width(row[column] ?? '')), 0),
  )
  return cells.map((row) =>
    row
      .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - width(cell)))
      .join('  ')
      .trimEnd(),
  )
}

export function stateOf({ locked, reason, prunableReason, owner, main }: WorktreeInfo): string {
  const holder =
    owner &&
    { mine: 'this job', live: owner.job, dead: `ended: ${owner.job}`, kept: 'kept', personal: '', plain: '' }[
      owner.state
    ]
  const parts = [
    main && 'main worktree',
    holder,
    locked && `locked${reason ? ` (${reason})` : ''}`,
    prunableReason && `prunable (${prunableReason})`,
  ]
  return parts.filter(Boolean).join(', ')
}

export function listingLines(worktrees: WorktreeInfo[]): string[] {
  const row = (info: WorktreeInfo): string[] =>
    info.bare
      ? [info.name, '', '(bare)', info.path, '']
      : [info.name, info.commit?.slice(0, 7) ?? '', info.branch ?? '(detached)', info.path, stateOf(info)]
  return worktrees.length > 0
    ? aligned([['NAME', 'COMMIT', 'BRANCH', 'PATH', 'STATE'], ...worktrees.map(row)])
    : []
}

/** The format of `git worktree list --porcelain`. */
export function porcelain(worktrees: WorktreeInfo[], terminator: '\n' | '\0'): string {
  const zero = '0'.repeat(worktrees.find(({ commit }) => commit)?.commit?.length ?? 40)
  const quote = (reason: string): string =>
    terminator === '\n' && /[^ -~]|["\\]/.test(reason) ? cQuote(toBytePath(reason)) : reason
  const record = ({ path, bare, commit, branch, locked, reason, prunableReason }: WorktreeInfo): string[] => [
    `worktree ${withSlashes(path)}`,
    ...(bare ? ['bare'] : [`HEAD ${commit ?? zero}`, branch ? `branch refs/heads/${branch}` : 'detached']),
    ...(locked ? [reason ? `locked ${quote(reason)}` : 'locked'] : []),
    ...(prunableReason
      ? [
          `prunable ${prunableReason === FOLDER_GONE ? 'gitdir file points to non-existent location' : quote(prunableReason)}`,
        ]
      : []),
    '',
  ]
  return worktrees
    .flatMap(record)
    .map((line) => line + terminator)
    .join('')
}
