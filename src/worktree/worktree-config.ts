import path from 'node:path'
import type { Repository } from '../git/repository.js'
import { listFolder, lstat, readLines, readText, removeFile, writeAtomically } from '../system/files.js'
import { adminRoot } from './registry.js'

/* `extensions.worktreeConfig` lets each worktree have config of its own. Some tools refuse it, so it is on only while needed. */

const EXTENSION = 'extensions.worktreeConfig'
/** Once the extension is on, these would apply to every worktree, so they move to the main worktree's own file. */
const MAIN_ONLY = ['core.bare', 'core.worktree']

/** Says that we turned it on, and so may turn it off. */
function markOf({ commonDir }: Repository): string {
  return path.join(commonDir, 'info', 'worktree-action.worktree-config')
}

function configOf({ git, commonDir }: Repository, file: string, ...args: string[]): Promise<string> {
  return git.text(['config', '--file', path.join(commonDir, file), ...args], { accept: [1, 5] })
}

async function moveMainOnly(repository: Repository, from: string, to: string): Promise<void> {
  for (const key of MAIN_ONLY) {
    const value = await configOf(repository, from, '--get', key)
    if (!value || value === 'false') continue
    await configOf(repository, to, key, value)
    await configOf(repository, from, '--unset', key)
  }
}

function isOn({ commonDir }: Repository): boolean {
  return /^\s*worktreeconfig\s*=\s*(true|yes|on|1)\s*$/im.test(readText(path.join(commonDir, 'config')) ?? '')
}

/** Call this after writing the worktree's own file, so that no other run takes the extension for unused. */
export function enableWorktreeConfig(repository: Repository): Promise<void> {
  return repository.lock('bookkeeping', async () => {
    if (isOn(repository)) return
    writeAtomically(markOf(repository), '')
    await moveMainOnly(repository, 'config', 'config.worktree')
    await configOf(repository, 'config', EXTENSION, 'true')
  })
}

export async function disableUnusedWorktreeConfig(repository: Repository): Promise<void> {
  if (!lstat(markOf(repository))) return
  await repository.lock('bookkeeping', async () => {
    const linked = listFolder(adminRoot(repository)).map((id) =>
      path.join(adminRoot(repository), id, 'config.worktree'),
    )
    const ofMain = readLines(path.join(repository.commonDir, 'config.worktree'))
    if (
      linked.some((file) => lstat(file)) ||
      ofMain.some((line) => !/^\s*(\[core\]|bare =|worktree =)/.test(line))
    )
      return
    await configOf(repository, 'config', '--unset', EXTENSION)
    await moveMainOnly(repository, 'config.worktree', 'config')
    removeFile(path.join(repository.commonDir, 'config.worktree'))
    removeFile(markOf(repository))
  })
}
