import path from 'node:path'
import { describeLeftOut, type LeftOut } from '../../backup/manifest.js'
import { eachStatusEntry } from '../../git/status-entries.js'
import { toleratingMissingLfs } from '../../store/lfs.js'
import { namesIn, onDisk, type BytePath } from '../../system/fs/byte-path.js'
import { lstat } from '../../system/fs/files.js'
import { presenceOf, type Worktree } from '../registry.js'
import type { Session } from '../session.js'
import { contextFor, type BackupReason } from './save.js'

/* What a removal would cost, for refusals and dry runs. Nothing here writes. */

interface DirtyFile {
  path: BytePath
  tracked: boolean
}

/** As git has it: changes to tracked files, or untracked files that are not ignored. */
export async function dirtyFiles(worktree: Worktree): Promise<DirtyFile[]> {
  if (presenceOf(worktree) !== 'present') return []
  if (!lstat(path.join(worktree.gitDir, 'index')))
    return namesIn(worktree.path)
      .filter((name) => name !== '.git')
      .map((name) => ({ path: name, tracked: false }))
  const git = toleratingMissingLfs(worktree.repository.git.at(worktree.gitDir, worktree.path))
  const files: DirtyFile[] = []
  await eachStatusEntry(git, ['--ignore-submodules=none'], (entry) =>
    files.push({ path: entry.path, tracked: entry.kind !== 'untracked' }),
  )
  return files
}

/** The changed and new files that a backup would leave out for their name or size. */
export async function wouldBeLeftOut(
  session: Session,
  worktree: Worktree,
  reason: BackupReason,
): Promise<LeftOut[]> {
  const { policy } = await contextFor(session, worktree, reason)
  if (!policy.options.enabled) return []
  return (await dirtyFiles(worktree)).flatMap(({ path: file, tracked }) => {
    const isTooLarge = (lstat(onDisk(worktree.path, file))?.size ?? 0) > policy.options.maxSize
    const why = policy.byName(file, { tracked }) ?? (isTooLarge ? 'too-large' : undefined)
    return why ? [{ path: file, reason: why }] : []
  })
}

/** A dry run's line about a worktree that would go. */
export function wouldRemove({ path: folder }: Worktree, leftOut: LeftOut[]): string {
  const caveat = leftOut.length > 0 ? `, with no backup of ${describeLeftOut(leftOut)}` : ''
  return `Would remove ${folder}${caveat}`
}
