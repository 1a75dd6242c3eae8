import { grouped, plural } from '../system/text.js'
import type { WorktreeInfo } from '../worktree/describe.js'
import { aligned, stateOf } from './listing.js'

/** A worktree as `status` shows it. The counts are null where its folder is missing or cannot be read. */
export interface WorktreeStatus extends WorktreeInfo {
  changes: { staged: number; changed: number; untracked: number } | null
  unpushed: number | null
  lastBackup: { id: string; time: string } | null
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

function ago(time: string): string {
  const seconds = (Date.now() - Date.parse(time)) / 1000
  const unit = UNITS.find(([, length]) => seconds >= length)
  return unit ? `${plural(Math.floor(seconds / unit[1]), unit[0])} ago` : 'just now'
}

function describeCounts(changes: WorktreeStatus['changes']): string {
  if (!changes) return '?'
  const counts = Object.entries(changes).filter(([, count]) => count > 0)
  return counts.map(([kind, count]) => `${grouped(count)} ${kind}`).join(', ') || 'clean'
}

export function statusLines(statuses: WorktreeStatus[]): string[] {
  const row = (status: WorktreeStatus): string[] => {
    const { name, branch, commit, changes, unpushed, lastBackup } = status
    return [
      name,
      branch ?? commit?.slice(0, 7) ?? '',
      describeCounts(changes),
      unpushed ? plural(unpushed, 'commit') : '',
      lastBackup ? `${lastBackup.id}, ${ago(lastBackup.time)}` : '',
      stateOf(status),
    ]
  }
  return statuses.length > 0
    ? aligned([['NAME', 'HEAD', 'CHANGES', 'UNPUSHED', 'LAST BACKUP', 'STATE'], ...statuses.map(row)])
    : []
}
