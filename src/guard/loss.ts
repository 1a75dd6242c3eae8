import { STASH, type Manifest } from '../backup/manifest.js'
import type { BackupEntry } from '../backup/backup-reflog.js'
import type { BackupContext } from '../backup/save/back-up.js'
import { shortRefName } from '../git/refs.js'
import { pathToText, type BytePath } from '../system/fs/byte-path.js'
import { listed, plural } from '../system/text/text.js'

const SHOWN = 3

/** Work that a command has destroyed, and that a backup holds. */
export interface Loss {
  backup: BackupEntry
  /** In a few words. */
  what: string
  /** A folder of the repository, and the path from there to restore to. Without one, a new worktree is needed. */
  folder: string
  destination?: string
}

/** A reset has left `count` commits, up to `tip`, on no branch. */
export interface DroppedCommits {
  count: number
  tip: string
  folder: string
}

/** A person who is there to read. */
export interface Reader {
  onLoss(loss: Loss): void
  /** Where only commits went. The reflog keeps them, so there is no backup. */
  onDroppedCommits(dropped: DroppedCommits): void
}

export interface Listener {
  reader?: Reader
}

export type WatchContext = BackupContext & Listener

/** Empty if nothing went that a person would miss, such as the reflog of a merged branch. */
export function describeLoss(
  paths: BytePath[],
  { refs = [], commits }: Pick<Manifest, 'refs' | 'commits'>,
): string {
  const stashes = refs.filter(({ name }) => name === STASH).length
  const names = [
    ...new Set(paths.map(pathToText)),
    ...refs
      .filter(({ name }) => name !== STASH)
      .map(({ name }) => `${name.startsWith('refs/heads/') ? 'the branch ' : ''}${shortRefName(name)}`),
    ...(stashes > 0 ? [plural(stashes, 'stash', 'stashes')] : []),
  ]
  return names.length === 0 && commits.count > 0 ? plural(commits.count, 'commit') : listed(names, SHOWN)
}
