import path from 'node:path'
import type { Git } from '../../git/git.js'
import { fromBytePath } from '../../system/fs/byte-path.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import type { Log } from '../../system/log.js'
import { overlappedBy } from '../nesting.js'

/* Checking out around what is mounted in a worktree's folder. */

/** As full paths. */
export function mountsIn(folder: string): string[] {
  return mountsBelow(folder).map((mount) => path.join(folder, fromBytePath(mount)))
}

export function warnOfMounts(log: Log, folder: string): void {
  for (const mount of mountsIn(folder))
    log.warn(`Something is mounted on ${mount}, so that is left as it is. Unmount it if no job needs it.`)
}

/** Git would write and delete through a mount where one of `commits` has files. Says so, if there is one. */
export async function whyMountIsInTheWay(
  git: Git,
  commits: (string | undefined)[],
): Promise<string | undefined> {
  const known = commits.filter((commit) => commit !== undefined)
  const mount = await overlappedBy(git, known, mountsIn(git.cwd ?? ''), { submodulesToo: true })
  return mount && `something is mounted on ${mount}, where the repository has files. Unmount it first.`
}
