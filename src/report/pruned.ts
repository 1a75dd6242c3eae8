import { formatSize, grouped, plural } from '../system/text/text.js'
import { aligned } from './listing.js'
import { code, prose, table } from './markup.js'

/* What `prune` and `store-max-size` took, as lines of the log and as Markdown. */

const KINDS = {
  worktree: { label: 'Worktree', noun: ['worktree'], verbs: ['Removed', 'Would remove'] },
  backup: { label: 'Backup', noun: ['backup'], verbs: ['Expired', 'Would expire'] },
  recycled: {
    label: 'Recycled files',
    noun: ['set of recycled files', 'sets of recycled files'],
    verbs: ['Removed', 'Would remove'],
  },
  lfs: { label: 'LFS objects', verbs: ['Removed', 'Would remove'] },
  objects: { label: 'Git objects', verbs: ['Removed', 'Would remove'] },
  submodule: { label: 'Submodule cache', noun: ['submodule cache'], verbs: ['Removed', 'Would remove'] },
  leftover: { label: 'Leftover folder', noun: ['leftover folder'], verbs: ['Removed', 'Would remove'] },
  repository: { label: 'Whole repository', verbs: ['Removed the repository', 'Would remove the repository'] },
} satisfies Record<
  string,
  { label: string; noun?: [one: string, many?: string]; verbs: [done: string, dry: string] }
>

export type PrunedKind = keyof typeof KINDS

/** An item of the `pruned` output. */
export interface Pruned {
  kind: PrunedKind
  /** The URL of its repository, or the git folder of one that has no remote. */
  repository: string
  /** A path, a backup's id, or a count such as `12 LFS objects`. */
  name: string
  /** For a backup: the name of the worktree that it saved. */
  worktree?: string
  why: string
  /** On disk. For a backup, its content before compression: the room that it took counts under `objects`. */
  bytes: number
}

const MAX_ROWS = 200

export function freedBy(items: Pruned[]): number {
  return items.reduce((sum, { kind, bytes }) => sum + (kind === 'backup' ? 0 : bytes), 0)
}

/** For items of one kind that went for one reason. */
export function prunedLines(items: Pruned[], dryRun: boolean): string[] {
  const [first] = items
  if (!first) return []
  const kind = KINDS[first.kind]
  const verb = kind.verbs[Number(dryRun)] as string
  if (!('noun' in kind) || first.kind === 'worktree')
    return items.map(
      ({ name, why, bytes }) => `${verb} ${name}: ${why}${bytes > 0 ? ` (${formatSize(bytes)})` : ''}`,
    )
  const rows = items.map(({ name, worktree, bytes }) => [
    name + (worktree ? ` of ${worktree}` : ''),
    formatSize(bytes) + (worktree ? ' of files' : ''),
  ])
  return [
    `${verb} ${plural(items.length, kind.noun[0], kind.noun.at(1))}: ${first.why}`,
    ...aligned(rows).map((row) => `  ${row}`),
  ]
}

export function prunedHeadline(items: Pruned[], dryRun: boolean): string {
  if (items.length === 0) return 'Nothing to prune'
  const freed = freedBy(items)
  const backups = items.filter(({ kind }) => kind === 'backup').length
  const what = backups === items.length ? plural(backups, 'backup') : plural(items.length, 'item')
  if (!dryRun) return freed > 0 ? `Freed ${formatSize(freed)}` : `Pruned ${what}`
  const plan = freed > 0 ? `free about ${formatSize(freed)}` : `prune ${what}`
  return `Would ${plan}. This was a dry run, so nothing has changed`
}

export interface PruneReport {
  items: Pruned[]
  dryRun: boolean
  /** Sentences on what was covered, and on the store's size. */
  notes: string[]
  failures: string[]
}

export function renderPruned({ items, dryRun, notes, failures }: PruneReport): string {
  // Of thousands, those that mean lost work or much room come first.
  const rank = ({ kind }: Pruned): number => Number(kind === 'backup')
  const shown = new Set(items.toSorted((a, b) => rank(a) - rank(b) || b.bytes - a.bytes).slice(0, MAX_ROWS))
  const row = ({ kind, repository, name, worktree, why, bytes }: Pruned): string[] => [
    code(repository),
    KINDS[kind].label,
    code(name) + (worktree ? ` of ${code(worktree)}` : ''),
    code(why),
    bytes > 0 ? formatSize(bytes) : '',
  ]
  const rows = items.filter((item) => shown.has(item)).map(row)
  const rest = items.length - rows.length
  return [
    `## ${prunedHeadline(items, dryRun)}`,
    ...failures.slice(0, 20).map((failure) => `❌ ${code(failure, 600)}`),
    ...(rows.length > 0 ? [table(['Repository', 'Kind', 'What', 'Why', 'Size:'], rows)] : []),
    ...(rest > 0 ? [`…and ${grouped(rest)} more, all in the log and in the output \`pruned\`.`] : []),
    ...notes.map((note) => prose(note)),
  ].join('\n\n')
}
