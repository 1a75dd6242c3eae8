import { formatSize, grouped, plural } from '../system/text/text.js'
import { aligned } from './listing.js'
import { code, folded, prose, table } from './markup.js'
import { ago, STATUS_HEADER, statusLines, statusRow, type WorktreeStatus } from './status-table.js'

/* The page that `status` shows of a store, as lines and as Markdown. */

/** In bytes on disk. */
export interface SizeByKind {
  objects: number
  lfs: number
  /** Recycled files. */
  parked: number
  backups: number
  /** The repositories of jobs, as far as they lie in the store. */
  jobs: number
}

export interface RepositoryUsage extends SizeByKind {
  url: string
  /** Its git folder. */
  path: string
  bytes: number
  lastUsed: string
  liveJobs: string[]
  deadJobs: string[]
  backupCount: number
  newestBackups: { id: string; name: string; time: string }[]
}

/** The `usage` output. */
export interface Usage {
  bytes: number
  repositories: RepositoryUsage[]
}

export interface StatusPage {
  usage: Usage
  /** By the git folder of their store or clone. */
  worktrees: Map<string, WorktreeStatus[]>
}

const HEADER = [
  'Repository',
  'Size:',
  'Objects:',
  'LFS:',
  'Recycled files:',
  'Backups:',
  'Jobs:',
  'Live jobs:',
  'Dead jobs:',
  'Last used',
]
/** GitHub drops a step's summary whole past 1 MiB. */
const MAX_DETAIL_BYTES = 700_000
const MAX_REPOSITORIES = 300
const MAX_JOBS_NAMED = 10

function cells(usage: RepositoryUsage): string[] {
  const { bytes, objects, lfs, parked, backups, jobs, liveJobs, deadJobs, lastUsed } = usage
  const sizes = [bytes, objects, lfs, parked, backups, jobs].map((size) =>
    size > 0 ? formatSize(size) : '-',
  )
  return [...sizes, grouped(liveJobs.length), grouped(deadJobs.length), ago(lastUsed)]
}

function headline({ bytes, repositories }: Usage): string {
  return `${formatSize(bytes)} in ${plural(repositories.length, 'repository', 'repositories')}`
}

/** `show` makes a user's text safe for where it goes. */
function details(
  { deadJobs, backupCount, newestBackups }: RepositoryUsage,
  show: (text: string) => string,
): string[] {
  const dead = deadJobs.slice(0, MAX_JOBS_NAMED).map(show).join(', ')
  const backups = newestBackups.map(({ id, name, time }) => `${show(id)} of ${show(name)}, ${ago(time)}`)
  return [
    ...(dead
      ? [
          `Dead jobs, whose worktrees the next job or prune will back up and remove: ${dead}${deadJobs.length > MAX_JOBS_NAMED ? ' and more' : ''}`,
        ]
      : []),
    ...(backupCount > 0
      ? [
          `${plural(backupCount, 'backup')}${backupCount > backups.length ? ', of which the newest are' : ''}: ${backups.join('; ')}`,
        ]
      : []),
  ]
}

/** Blocks of lines, each with a heading or a table's header first. */
export function statusBlocks({ usage, worktrees }: StatusPage): string[][] {
  const stores = new Set(usage.repositories.map(({ path }) => path))
  const ofClones = [...worktrees].flatMap(([path, own]) => (stores.has(path) ? [] : own))
  const header = HEADER.map((title) => title.replace(':', '').toUpperCase())
  const sizes = aligned([header, ...usage.repositories.map((each) => [each.url, ...cells(each)])])
  const sections = usage.repositories.map((each) => {
    const lines = [...statusLines(worktrees.get(each.path) ?? []), ...details(each, (text) => text)]
    return lines.length > 0 ? [`${each.url} (${each.path})`, ...lines.map((line) => `  ${line}`)] : []
  })
  const total = usage.repositories.length > 1 ? [headline(usage)] : []
  return [statusLines(ofClones), stores.size > 0 ? [...sizes, ...total] : [], ...sections].filter(
    (block) => block.length > 0,
  )
}

function worktreeTable(statuses: WorktreeStatus[]): string[] {
  const rows = statuses.map((status) => statusRow(status).map((cell) => cell && code(cell)))
  return rows.length > 0 ? [table(STATUS_HEADER, rows)] : []
}

export function renderStatus({ usage, worktrees }: StatusPage, notes: string[], failures: string[]): string {
  const stores = new Map(usage.repositories.map((each) => [each.path, each]))
  const rows = usage.repositories.slice(0, MAX_REPOSITORIES).map((each) => [code(each.url), ...cells(each)])
  const sections = [...worktrees].flatMap(([path, own]) => {
    const store = stores.get(path)
    const body = [...worktreeTable(own), ...(store ? details(store, code) : [])].join('\n\n')
    if (!store || !body) return body || []
    return folded(
      `${prose(store.url)}: ${plural(own.length, 'worktree')}, ${plural(store.backupCount, 'backup')}`,
      body,
    )
  })
  let room = MAX_DETAIL_BYTES
  const shown = sections.filter((section) => (room -= Buffer.byteLength(section)) > 0)
  const isShallow = shown.length < sections.length || rows.length < stores.size
  return [
    `## ${stores.size > 0 ? headline(usage) : plural([...worktrees.values()].flat().length, 'worktree')}`,
    ...failures.slice(0, 20).map((failure) => `❌ ${code(failure, 600)}`),
    ...(rows.length > 0 ? [table(HEADER, rows)] : []),
    ...shown,
    ...(isShallow ? ['The rest does not fit here, and is in the log.'] : []),
    ...notes.map((note) => prose(note)),
  ].join('\n\n')
}
