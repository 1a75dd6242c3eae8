import type { Git } from '../git/git.js'
import { parseNumstat } from '../git/raw-diff.js'
import type { Repository } from '../git/repository.js'
import { ScratchObjects } from '../git/scratch-objects.js'
import type { BytePath } from '../system/fs/byte-path.js'
import type { Change } from './manifest.js'
import { COUNTS_LINES_UP_TO } from './save/list-new-files.js'

/* Lets git compare the two sides of a backup's changes, through trees that are never stored. */

/** The trees before and after some changes. */
export function treesOf(objects: ScratchObjects, changes: Change[]): [before: string, after: string] {
  const before = changes
    .filter(({ oldMode }) => oldMode !== 0)
    .map((change) => ({ path: change.path, mode: change.oldMode, oid: change.oldOid }))
  return [objects.tree(before), objects.tree(changes.filter(({ mode }) => mode !== 0))]
}

export function withObjects<T>(
  { home: repository }: Repository,
  objects: ScratchObjects,
  use: (git: Git) => Promise<T>,
): Promise<T> {
  return objects.visibleTo(repository.git, repository.objectsDir, repository.scratchPath(), use)
}

/** Lets git compare the two sides of `changes`. Large files count as binary, which bounds its memory. */
export function withTrees<T>(
  repository: Repository,
  changes: Change[],
  use: (git: Git, trees: [string, string]) => Promise<T>,
): Promise<T> {
  const objects = new ScratchObjects(repository.hash)
  const trees = treesOf(objects, changes)
  return withObjects(repository, objects, (git) =>
    use(git.with({ config: [['core.bigFileThreshold', String(COUNTS_LINES_UP_TO)]] }), trees),
  )
}

/** Lines added and removed by path. Binary files have no entry. */
export async function countLines(
  repository: Repository,
  changes: Change[],
): Promise<Map<BytePath, [added: number, removed: number]>> {
  const counts = new Map<BytePath, [number, number]>()
  if (changes.length === 0) return counts
  const visit = (record: string): void => {
    const file = parseNumstat(record)
    if (file.counts) counts.set(file.path, file.counts)
  }
  await withTrees(repository, changes, (git, trees) =>
    git
      .with({ env: { GIT_NO_LAZY_FETCH: '1', GIT_TERMINAL_PROMPT: '0' } })
      .each(
        ['diff-tree', '-r', '-z', '--numstat', '--no-renames', '--ignore-cr-at-eol', ...trees],
        '\0',
        visit,
      ),
  )
  return counts
}
