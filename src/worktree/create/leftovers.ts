import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { Git, GitError } from '../../git/git.js'
import { commonDirOf, readGitFile, repositoryAround, repositoryAt } from '../../git/layout.js'
import type { Home, Repository } from '../../git/repository.js'
import { sameRepository } from '../../remote/url.js'
import { readCloneLink } from '../../repository/job-repository.js'
import { hasCode } from '../../system/errors.js'
import { createdAt, listFolder, lstat } from '../../system/fs/files.js'
import { isAtOrInside, isInside } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import { hasLinkedWorktrees } from '../adopt.js'
import type { Session } from '../session.js'
import { readVacated } from '../vacated.js'

/* Files in a job's workspace that are no worktree, and that may be backed up and cleared all the same. */

/** Outside a job's own folders, only what came back this soon after a removal is taken for a process's doing. */
const SOON_MS = 60_000
/** File times lag behind the clock by up to this. */
const TICK_MS = 20

function isOlderThan(folder: string, time: number): boolean {
  let isOlder = true
  try {
    Folder.withoutMounts(folder).walk('', (_, stats) => {
      // A folder's time says only that something in it was added or deleted.
      isOlder &&= stats.isDirectory() || Math.max(createdAt(stats), stats.mtimeMs) < time
      return isOlder
    })
  } catch (error) {
    // This job cannot have written what it cannot read.
    if (!hasCode(error, 'EACCES', 'EPERM', 'ENOENT')) throw error
  }
  return isOlder
}

/** A checkout leaves unchanged files as they were, so age does not show that they are nobody's. */
function isTrackedAround(folder: string): boolean {
  const host = repositoryAround(path.dirname(folder))
  if (!host?.workTree) return false
  return (
    new Git().at(host.gitDir, host.workTree).textNow(['--literal-pathspecs', 'ls-files', '--', folder]) !== ''
  )
}

function isCloneOfUrl(folder: string, url: string): boolean {
  const layout = repositoryAt(folder)
  if (!layout?.workTree || !lstat(path.join(folder, '.git'))?.isDirectory()) return false
  try {
    return sameRepository(Config.read(new Git().at(layout.commonDir)).get('remote.origin.url') ?? '', url)
  } catch (error) {
    if (error instanceof GitError) return false
    throw error
  }
}

/** True for files that a process of an earlier job has written to the path of its worktree, since that was removed. */
function isWrittenByStray(
  { workspace }: Session,
  home: Home,
  place: { path: string; input: string },
): boolean {
  const { path: folder, input } = place
  const vacated = readVacated(home, folder)
  if (!vacated || lstat(path.join(folder, '.git'))) return false
  if (input === 'root') return true
  // An earlier step of this job may have written to its `path`.
  if (!listFolder(folder).every((name) => vacated.names.includes(name))) return false
  if (workspace !== undefined && isAtOrInside(folder, workspace)) return !isTrackedAround(folder)
  const delay = createdAt(fs.statSync(folder)) - vacated.time
  return delay > -TICK_MS && delay < SOON_MS
}

/** What the files at a worktree's path are, if they may go. A person's folder outside the workspace never may. */
export function leftoverAt(
  session: Session,
  { repository, url }: { repository?: Repository; url?: string },
  place: { path: string; input: string; replacesAll?: boolean },
): 'clone' | 'leftovers' | undefined {
  const { path: folder, replacesAll } = place
  const { job } = session
  const { workspace, started } = job?.runner ?? {}
  if (job && repository && isWrittenByStray(session, repository.home, place)) return 'leftovers'
  if (!job || place.input !== 'path') return undefined
  const mayReplace = replacesAll && workspace !== undefined && isAtOrInside(folder, workspace)
  const isStore = repository?.kind !== 'user-clone'
  if (isStore && url && (mayReplace || readCloneLink(path.join(folder, '.git'))) && isCloneOfUrl(folder, url))
    return 'clone'
  if (!workspace || !isAtOrInside(folder, workspace)) return undefined
  // A submodule's repository stays where it is, in its superproject. Only the files and the link to it go.
  const linked = readGitFile(folder)
  const isSubmodule = linked && isInside(linked, workspace) && commonDirOf(linked) === linked
  if (fs.existsSync(linked ?? '') && !(mayReplace && isSubmodule)) return undefined
  if (hasLinkedWorktrees(folder)) return undefined
  return mayReplace || (started && !isTrackedAround(folder) && isOlderThan(folder, started))
    ? 'leftovers'
    : undefined
}
