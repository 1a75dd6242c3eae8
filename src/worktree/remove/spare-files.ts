import path from 'node:path'
import type { LeftOut } from '../../backup/manifest.js'
import type { Policy } from '../../backup/policy.js'
import { allBut } from '../../backup/survey/read-status.js'
import { ancestorsOf, bytes, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { erase, type Stays } from '../../system/fs/erase.js'
import { lstat } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { withSlashes } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import { gitlinksOf, listInParts, listUntracked, submoduleParts } from '../create/untracked.js'
import { worktreesInside } from '../nesting.js'
import { forgetPristine } from '../pristine.js'
import type { Worktree } from '../registry.js'

/* On a full disk, the untracked files that no backup would hold go before the backup, to make room for it. */

/** Why a backup would leave this untracked file out, if it would. */
export function whyNotWorthSaving(
  policy: Policy,
  file: BytePath,
  { size, isIgnored }: { size: number; isIgnored: boolean },
): LeftOut['reason'] | undefined {
  if (isIgnored && !policy.includes(file)) return 'ignored'
  // Without it, what it ignores would count as work.
  if (path.posix.basename(file) === '.gitignore') return undefined
  if (policy.excludes(file) || !policy.options.enabled) return 'excluded'
  return size > policy.options.maxSize ? 'too-large' : undefined
}

/** Only for a job's worktree that is about to go. It writes nothing. Returns what it deleted. */
export async function deleteSpareFiles(worktree: Worktree, policy: Policy): Promise<LeftOut[]> {
  const { repository, gitDir, path: root } = worktree
  // Without an index, a tracked file cannot be told from an ignored one.
  if (!lstat(path.join(gitDir, 'index'))) return []
  const git = repository.git.offline.at(gitDir, root)
  const parts = [{ git, prefix: '' as const }, ...(await submoduleParts(git, await gitlinksOf(git)))]
  const list = (...options: string[]): Promise<BytePath[]> =>
    listInParts(parts, (each) => listUntracked(each, ...options, ...allBut(mountsBelow(each.cwd ?? ''))))
  const untracked = new Set(await list('--directory'))
  const ignored = new Set(await list('--ignored', '--exclude-standard'))
  const inner = new Set(
    worktreesInside(worktree).map((each) => toBytePath(withSlashes(path.relative(root, each)))),
  )
  const folder = new Folder(root)
  const deleted = new Map<BytePath, LeftOut['reason']>()
  const stays: Stays = (file, stats) => {
    if (stats.isDirectory()) return inner.has(file) || folder.has(bytes`${file}/.git`)
    const reason = whyNotWorthSaving(policy, file, { size: stats.size, isIgnored: ignored.has(file) })
    if (!reason) return true
    const top = ancestorsOf(file).find((above) => untracked.has(above))
    deleted.set(top && reason === 'ignored' ? bytes`${top}/` : file, reason)
    return false
  }
  // What stays of the output is not whole, so none of it may be recycled.
  forgetPristine(worktree)
  erase(root, [...untracked], stays)
  return [...deleted].map(([file, reason]) => ({ path: file, reason }))
}
