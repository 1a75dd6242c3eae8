import { asBytePath, type BytePath } from '../system/fs/byte-path.js'
import type { Git } from './git.js'

/* Reads the output of `git status --porcelain=v2`. */

/** Mode 0 means no file. */
export interface Version {
  mode: number
  oid: string
}

/** `staged` and `unstaged` are the letters of `git status --short`, with `.` for no change. */
export type StatusEntry = { path: BytePath } & (
  | { kind: 'untracked' | 'ignored' }
  | { kind: 'changed'; staged: string; unstaged: string; head: Version; index: Version }
  | { kind: 'conflict'; stages: [base: Version, ours: Version, theirs: Version] }
)

function parse(record: string): StatusEntry | undefined {
  const words = record.split(' ')
  const pathFrom = (word: number): BytePath => asBytePath(words.slice(word).join(' '))
  const version = (mode: number, oid: number): Version => ({
    mode: parseInt(words[mode] as string, 8),
    oid: words[oid] as string,
  })
  switch (words[0]) {
    case '?':
      return { kind: 'untracked', path: pathFrom(1) }
    case '!':
      return { kind: 'ignored', path: pathFrom(1) }
    case '1': {
      const letters = { staged: record.charAt(2), unstaged: record.charAt(3) }
      return { kind: 'changed', path: pathFrom(8), ...letters, head: version(3, 6), index: version(4, 7) }
    }
    case 'u':
      return { kind: 'conflict', path: pathFrom(10), stages: [version(3, 7), version(4, 8), version(5, 9)] }
    default:
      return undefined
  }
}

/** Streams `git status` with every untracked file. A folder's path ends in `/`. Returns git's warnings. */
export function eachStatusEntry(
  git: Git,
  options: string[],
  visit: (entry: StatusEntry) => void,
): Promise<string> {
  const args = ['status', '--porcelain=v2', '-z', '--no-renames', '--untracked-files=all', ...options]
  return git.each(args, '\0', (record) => {
    const entry = parse(record)
    if (entry) visit(entry)
  })
}
