import fs from 'node:fs'
import path from 'node:path'
import { exists, read } from './files.js'
import type { Sandbox } from './sandbox.js'

/** The repository that holds a worktree's backups: a job's store, or else its own. */
export function backupHomeOf(box: Sandbox, worktree: string): string {
  const commonDir = path.resolve(worktree, box.git(worktree, 'rev-parse', '--git-common-dir'))
  if (exists(commonDir, 'worktree-action.job'))
    return (JSON.parse(read(commonDir, 'worktree-action.job')) as { store: string }).store
  return /^(.*)[\\/]worktree-action[\\/]jobs[\\/]/.exec(commonDir)?.[1] ?? commonDir
}

/** The folders on a store's list of job repositories. */
export function jobEntriesOf(store: string): string[] {
  const jobs = path.join(store, 'worktree-action', 'jobs')
  return exists(jobs) ? fs.readdirSync(jobs).map((id) => path.join(jobs, id)) : []
}
