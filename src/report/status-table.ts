import { grouped, plural } from '../system/text/text.js'
import type { WorktreeInfo } from '../worktree/describe.js'
import { aligned, stateOf } from './listing.js'
import { nameOfRef } from './ref-name.js'

/** A worktree as `status` shows it. The counts are null where its folder is missing or cannot be read. */
export interface WorktreeStatus extends WorktreeInfo {
  changes: { staged: number; changed: number; untracked: number; conflicted?: number } | null
  /** Such as `cherry-pick`, while one is half done. */
  operation?: string
  unpushed: number | null
  lastBackup: { id: string; time: string } | null
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

export function ago(time: string): string {
  const seconds = (Date.now() - Date.parse(time)) / 1000
  const unit = UNITS.find(([, length]) => seconds >= length)
  return unit ? `${plural(Math.floor(seconds / unit[1]), unit[0])} ago` : 'just now'
}

function describeChanges({ changes, operation }: WorktreeStatus): string {
  if (!changes) return '?'
  const counts = Object.entries(changes).filter(([, count]) => count > 0)
  const text = counts.map(([kind, count]) => `${grouped(count)} ${kind}`).join(', ') || 'clean'
  return operation ? `${operation} in progress: ${text}` : text
}

function describeHead({ branch, commit, ref }: WorktreeStatus): string {
  if (branch || !commit) return branch ?? ''
  const short = commit.slice(0, 7)
  const from = nameOfRef(ref, commit)
  return from ? `${short} (detached, from ${from})` : `${short} (detached)`
}

export const STATUS_HEADER = ['Name', 'HEAD', 'Changes', 'Unpushed', 'Last backup', 'State']

export function statusRow(status: WorktreeStatus): string[] {
  const { name, unpushed, lastBackup } = status
  return [
    name,
    describeHead(status),
    describeChanges(status),
    unpushed ? plural(unpushed, 'commit') : '',
    lastBackup ? `${lastBackup.id}, ${ago(lastBackup.time)}` : '',
    stateOf(status),
  ]
}

export function statusLines(statuses: WorktreeStatus[]): string[] {
  const header = STATUS_HEADER.map((title) => title.toUpperCase())
  return statuses.length > 0 ? aligned([header, ...statuses.map(statusRow)]) : []
}
