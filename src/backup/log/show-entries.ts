import type { Writable } from 'node:stream'
import { linesOf, type Git } from '../../git/git.js'
import { isZero, REGULAR } from '../../git/objects.js'
import { ScratchObjects } from '../../git/scratch-objects.js'
import type { Repository } from '../../git/repository.js'
import { combined } from '../changes.js'
import { treesOf, withObjects, withTrees } from '../diff.js'
import { withContent } from './expire.js'
import type { LogEntry } from './format.js'
import type { Change } from '../manifest.js'

/* Shows log entries through git's own diff machinery. */

const FIRST_BATCH_LINES = 64
const MAX_BATCH_LINES = 8192

export interface View {
  repository: Repository
  /** Moves git to where the user's pathspecs start. */
  place: (git: Git) => Git
  /** Git's diff and log options, as the user gave them. */
  options: string[]
  pathspecs: string[]
  output: Writable
  onMissing: (count: number) => void
}

/** `entries` are one change, oldest first. A log holds no modes. */
function asChanges(entries: LogEntry[]): Change[] {
  const mode = (oid: string): number => (isZero(oid) ? 0 : REGULAR)
  return combined(
    [],
    entries.map(({ path, oldOid, newOid }) => ({
      path,
      oldOid,
      oid: newOid,
      oldMode: mode(oldOid),
      mode: mode(newOid),
    })),
  )
}

async function present(view: View, entries: LogEntry[]): Promise<Set<LogEntry>> {
  const found = new Set(await withContent(view.repository, entries))
  if (found.size < entries.length) view.onMissing(entries.length - found.size)
  return found
}

function show(view: View, git: Git, args: string[], input?: string): Promise<number> {
  return view.place(git).pipe(args, view.output, { input, accept: [1] })
}

/** Returns git's exit code, which `--exit-code` and `--quiet` make meaningful. */
export async function showDiff(view: View, change: LogEntry[]): Promise<number> {
  const changes = asChanges([...(await present(view, change))])
  return withTrees(view.repository, changes, (git, trees) =>
    show(view, git, ['diff', ...view.options, ...trees, '--', ...view.pathspecs]),
  )
}

/** Small at first, so that the first page comes at once. */
function* batchesOf(changes: Iterable<LogEntry[]>): Generator<LogEntry[][]> {
  let batch = [] as LogEntry[][]
  let lines = 0
  let limit = FIRST_BATCH_LINES
  for (const change of changes) {
    batch.push(change)
    lines += change.length
    if (lines < limit) continue
    yield batch
    ;[batch, lines, limit] = [[], 0, Math.min(limit * 4, MAX_BATCH_LINES)]
  }
  if (batch.length > 0) yield batch
}

/** Turns each change into a throwaway commit whose subject is its id, and hands `git log` arguments for them to `use`. */
async function withCommits<T>(
  view: View,
  batch: LogEntry[][],
  use: (git: Git, args: (more: string[]) => string[], input: string) => Promise<T>,
): Promise<T | undefined> {
  const found = await present(view, batch.flat())
  const objects = new ScratchObjects(view.repository.hash)
  const commits = batch.flatMap((change) => {
    const entries = change.filter((entry) => found.has(entry))
    if (!entries[0]) return []
    const { author, changeId, zone } = entries[0]
    const [before, after] = treesOf(objects, asChanges(entries))
    return objects.commit(
      after,
      objects.commit(before, undefined, 'none <none> 0 +0000', ''),
      `${author} ${changeId} ${zone}`,
      String(changeId),
    )
  })
  if (commits.length === 0) return undefined
  // Without a filter, newer git also lists a change in which the pathspecs match nothing.
  const filter = view.options.some((option) => option.startsWith('--diff-filter'))
    ? []
    : ['--diff-filter=ADMRC']
  const args = (more: string[]): string[] => [
    'log',
    '--no-walk=unsorted',
    '--no-show-signature',
    '--format=Change-Id: %s%nDate: %ad',
    ...view.options,
    ...filter,
    ...more,
    '--stdin',
    '--',
    ...view.pathspecs,
  ]
  return withObjects(view.repository, objects, (git) =>
    use(git.with({ config: [['log.follow', 'false']] }), args, linesOf(commits)),
  )
}

export async function showLog(view: View, changes: Iterable<LogEntry[]>): Promise<void> {
  for (const batch of batchesOf(changes))
    await withCommits(view, batch, (git, args, input) => show(view, git, args([]), input))
}

/** The first `count` changes that `showLog` would show. */
export async function firstShown(
  view: View,
  changes: Iterable<LogEntry[]>,
  count: number,
): Promise<LogEntry[][]> {
  const shown: LogEntry[][] = []
  for (const batch of batchesOf(changes)) {
    if (shown.length >= count) break
    const ids = new Set<string>()
    const visit = (line: string): void => void (line.startsWith('\0') && ids.add(line.slice(1)))
    await withCommits({ ...view, onMissing: () => undefined }, batch, (git, args, input) =>
      view.place(git).each(args(['--no-color', '--format=%x00%s']), '\n', visit, { input }),
    )
    shown.push(...batch.filter((change) => ids.has(String(change[0]?.changeId))))
  }
  return shown.slice(0, count)
}
