import type { BackupEntry } from '../backup/backup-reflog.js'
import { foldersWithoutGuard } from '../git/program.js'
import { isWindows } from '../system/fs/files.js'
import { findProgram, shellWord } from '../system/fs/paths.js'
import { quoted } from '../system/text/text.js'
import { ago } from './status-table.js'

/* What the command line tells a person about getting work back. */

/** How to start this program, which need not be installed. */
function program(): string {
  const isInstalled = isWindows || findProgram('worktree-action', foldersWithoutGuard())
  return isInstalled ? 'worktree-action' : `node ${shellWord(process.argv[1] ?? '')}`
}

/** It works from any folder. Without a `destination` it makes a new worktree. */
export function restoreIn(repository: string, id: string, destination?: string): string {
  const words = ['-C', repository, 'restore', id, ...(destination ? [destination] : [])]
  return [program(), ...words.map(shellWord)].join(' ')
}

export function describeBackup({ id, name, reason, time }: BackupEntry): string {
  return `backup ${id} of ${quoted(name)}, made ${ago(new Date(time * 1000).toISOString())} for ${quoted(reason)}`
}

/** For someone who looks for a backup and finds none. */
export const HOW_TO_GUARD =
  "Git commands are backed up only under the guard. To turn it on, start your shell, editor or coding agent with 'worktree-action guard -- <program>'. Without it, 'git reflog' still finds lost commits."
