import { asBytePath, type BytePath } from '../system/fs/byte-path.js'
import type { Git } from './git.js'

/* Reads git's listings of the index, of a tree, and of the objects in some commits. */

export interface IndexEntry {
  path: BytePath
  mode: number
  oid: string
  /** Above 0 in a conflict. */
  stage: number
  skipsWorktree: boolean
  isAssumedUnchanged: boolean
}

/** `args` are further options and pathspecs of `git ls-files`. */
export async function eachIndexEntry(
  git: Git,
  args: string[],
  visit: (entry: IndexEntry) => void,
): Promise<void> {
  await git.each(['ls-files', '--stage', '-v', '-z', ...args], '\0', (record) => {
    // `<tag> <mode> <oid> <stage>\t<path>`. There may be a million, so it is cut by position.
    const tab = record.indexOf('\t')
    const tag = record[0]
    visit({
      path: asBytePath(record.slice(tab + 1)),
      mode: parseInt(record.slice(2, 8), 8),
      oid: record.slice(9, tab - 2),
      stage: Number(record[tab - 1]),
      skipsWorktree: tag === 'S' || tag === 's',
      isAssumedUnchanged: tag === 'h' || tag === 's',
    })
  })
}

export interface TreeEntry {
  path: BytePath
  /** `blob`, `tree`, or `commit` for a submodule. */
  type: string
  oid: string
}

/** `args` are the options, the tree and the paths of `git ls-tree`. */
export async function eachTreeEntry(
  git: Git,
  args: string[],
  visit: (entry: TreeEntry) => void,
): Promise<void> {
  await git
    .with({ env: { GIT_LITERAL_PATHSPECS: '1' } })
    .each(['ls-tree', '-z', '--full-tree', ...args], '\0', (record) => {
      const tab = record.indexOf('\t')
      const [, type = '', oid = ''] = record.slice(0, tab).split(' ')
      visit({ path: asBytePath(record.slice(tab + 1)), type, oid })
    })
}

/** The objects that `revisions` (rev-list's stdin form) select, each file and folder with one of its paths. */
export async function objectsWithPaths(
  git: Git,
  revisions: string | Buffer,
  options: string[] = [],
): Promise<Map<string, BytePath | undefined>> {
  const objects = new Map<string, BytePath | undefined>()
  const visit = (line: string): void => {
    const space = line.indexOf(' ')
    if (space < 0) objects.set(line, undefined)
    else objects.set(line.slice(0, space), asBytePath(line.slice(space + 1)) || undefined)
  }
  await git.each(['rev-list', '--objects', ...options, '--stdin'], '\n', visit, { input: revisions })
  return objects
}
