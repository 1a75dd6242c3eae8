import path from 'node:path'
import type { Ending } from '../git/pass-through.js'
import type { Repository } from '../git/repository.js'
import { listFolder, lstat, readText } from '../system/fs/files.js'
import { linkedGitDirs } from '../worktree/registry.js'
import { operands } from './git-arguments.js'
import type { Invocation } from './invocation.js'

/* Makes a user's git commands wait for the locks that our own commands take. */

const POLL_MS = 10
/** Git deletes a worktree's files before its entry, and gives no sign between the two. */
const REMOVE_HOLD_MS = 1000

/** Tells when the command is past what jobs share, and is only filling or deleting files. */
function pastBookkeeping(repository: Repository, { command, args }: Invocation): () => boolean {
  const action = command === 'worktree' ? operands(args)[0] : command
  if (action === 'add') {
    const before = new Set(listFolder(linkedGitDirs(repository)))
    const isWhole = (id: string): boolean =>
      ['HEAD', 'commondir'].every((name) =>
        /[^0\s]/.test(readText(path.join(linkedGitDirs(repository), id, name)) ?? ''),
      )
    return () => listFolder(linkedGitDirs(repository)).some((id) => !before.has(id) && isWhole(id))
  }
  if (action === 'pull') {
    const mergeStarted = (): number | undefined =>
      lstat(path.join(repository.layout.gitDir, 'ORIG_HEAD'))?.mtimeMs
    const before = mergeStarted()
    return () => mergeStarted() !== before
  }
  const started = Date.now()
  return () => action === 'remove' && Date.now() - started > REMOVE_HOLD_MS
}

/** Runs the user's `git fetch`, `pull` or `worktree` under the locks that our own commands take. */
export async function underLocks(
  repository: Repository,
  invocation: Invocation,
  runGit: () => Promise<Ending>,
): Promise<Ending> {
  const start = async (): Promise<{ ending: Promise<Ending> }> => {
    const isPast = pastBookkeeping(repository, invocation)
    const ending = runGit()
    let poll: NodeJS.Timeout | undefined
    const past = new Promise<void>((resolve) => (poll = setInterval(() => isPast() && resolve(), POLL_MS)))
    await Promise.race([ending, past]).finally(() => clearInterval(poll))
    return { ending }
  }
  // A fetch fails on the half-made entry of a `git worktree add`, so that takes both locks.
  const held = await repository.lock('fetch', () =>
    invocation.command === 'worktree' ? repository.lock('bookkeeping', start) : start(),
  )
  return held.ending
}
