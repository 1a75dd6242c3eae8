import fs from 'node:fs'
import path from 'node:path'
import { archiveLogs } from '../backup/log/logs.js'
import type { BackupEntry } from '../backup/backup-reflog.js'
import type { Ending } from '../git/pass-through.js'
import type { Repository } from '../git/repository.js'
import { lstat, makeFolder, removeFolder } from '../system/fs/files.js'
import { realPath, samePath, withSlashes } from '../system/fs/paths.js'
import { isMain, readWorktrees, withWorktree, type Worktree } from '../worktree/registry.js'
import { saveWorktree } from '../worktree/remove/save.js'
import type { Session } from '../worktree/session.js'
import { hasOption, operands } from './git-arguments.js'
import type { Invocation, Setting } from './invocation.js'
import type { Listener } from './loss.js'

/* Guards `git worktree`, by backing up the worktrees that it would remove. */

/** The worktrees whose files or gitdir the command may delete. */
function endangered(repository: Repository, { args }: Invocation, { cwd }: Setting): Worktree[] {
  const [action, ...names] = operands(args)
  const isNamed = ({ path: folder }: Worktree): boolean =>
    names.some(
      (name) =>
        samePath(folder, realPath(path.resolve(cwd, name))) ||
        withSlashes(folder).endsWith(`/${withSlashes(name)}`),
    )
  const isMissing = (worktree: Worktree): boolean => !lstat(path.join(worktree.path, '.git'))
  const linked = readWorktrees(repository).filter((worktree) => !isMain(worktree))
  if (action === 'remove') return linked.filter(isNamed)
  if (action === 'prune')
    return hasOption(args, 'n', '--dry')
      ? []
      : linked.filter((worktree) => isMissing(worktree) && worktree.lock === undefined)
  return action === 'add' || action === 'move'
    ? linked.filter((worktree) => isNamed(worktree) && isMissing(worktree))
    : []
}

/** Runs a `git worktree` command after backing up what it may remove, and rescues the logs of what it did remove. */
export async function guardWorktrees(
  session: Session & Listener,
  repository: Repository,
  invocation: Invocation,
  setting: Setting,
  run: () => Promise<Ending>,
): Promise<Ending> {
  const scratch = repository.scratchPath()
  const copies = new Map<Worktree, string>()
  const backups = new Map<Worktree, BackupEntry>()
  for (const worktree of endangered(repository, invocation, setting)) {
    await withWorktree(worktree, async (current) => {
      const { backup } = await saveWorktree(session, current, `git worktree ${operands(invocation.args)[0]}`)
      if (backup) backups.set(current, backup.reflogEntry)
      const copy = makeFolder(path.join(scratch, current.id))
      copies.set(current, copy)
      for (const log of ['index.bkl', 'worktree.bkl'].filter((name) =>
        lstat(path.join(current.gitDir, name)),
      )) {
        fs.copyFileSync(path.join(current.gitDir, log), path.join(copy, log))
      }
    })
  }
  const ending = await run()
  for (const [{ gitDir, name, path: folder }, copy] of copies) {
    const logsSurvived = ['index.bkl', 'worktree.bkl'].some((log) => lstat(path.join(gitDir, log)))
    if (!logsSurvived) await archiveLogs(repository, copy, { name, path: folder })
  }
  removeFolder(scratch)
  const folder = repository.mainWorktree ?? repository.commonDir
  for (const [worktree, backup] of backups) {
    // Git has refused.
    if (lstat(worktree.gitDir) && ending.code !== 0) continue
    const destination = lstat(worktree.path) ? undefined : worktree.path
    session.reader?.onLoss({ backup, what: `the worktree ${worktree.name}`, folder, destination })
  }
  return ending
}
