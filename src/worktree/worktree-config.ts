import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import type { ConfigEntry } from '../git/program.js'
import type { Repository } from '../git/repository.js'
import { listFolder, lstat, removeFile, writeAtomically } from '../system/fs/files.js'
import { linkedGitDirs } from './registry.js'

/* `extensions.worktreeConfig` lets each worktree have config of its own. Some tools refuse it, so it is on only while needed. */

const EXTENSION = 'extensions.worktreeConfig'
/** Once the extension is on, these would apply to every worktree, so they move to the main worktree's own file. */
const MAIN_ONLY = ['core.bare', 'core.worktree']
const SPARSE = ['core.sparsecheckout', 'core.sparsecheckoutcone', 'index.sparse']

/** Says that we turned it on, and so may turn it off. */
function markOf({ commonDir }: Repository): string {
  return path.join(commonDir, 'info', 'worktree-action.worktree-config')
}

async function moveMainOnly(from: ConfigFile, to: ConfigFile): Promise<void> {
  const config = from.read()
  for (const key of MAIN_ONLY) {
    const value = config.get(key)
    if (!value || value === 'false') continue
    await to.set([[key, value]])
    await from.unset(key)
  }
}

function configFilesOf({ commonDir, lockFiles }: Repository): { shared: ConfigFile; ofMain: ConfigFile } {
  return { shared: ConfigFile.of(commonDir, lockFiles), ofMain: ConfigFile.ofWorktree(commonDir, lockFiles) }
}

/** Call this after writing the worktree's own file, so that no other run takes the extension for unused. */
export function enableWorktreeConfig(repository: Repository): Promise<void> {
  return repository.lock('bookkeeping', async () => {
    const { shared, ofMain } = configFilesOf(repository)
    if (shared.read().isTrue(EXTENSION.toLowerCase())) return
    writeAtomically(markOf(repository), '')
    await moveMainOnly(shared, ofMain)
    await shared.set([[EXTENSION, 'true']])
  })
}

export async function disableUnusedWorktreeConfig(repository: Repository): Promise<void> {
  if (!lstat(markOf(repository))) return
  await repository.lock('bookkeeping', async () => {
    const linked = listFolder(linkedGitDirs(repository)).map((id) =>
      path.join(linkedGitDirs(repository), id, 'config.worktree'),
    )
    const { shared, ofMain } = configFilesOf(repository)
    // `git sparse-checkout disable`, which actions/checkout runs, leaves settings that say what git assumes anyway.
    const sharedConfig = shared.read()
    const isNeeded = ([key, value]: ConfigEntry): boolean =>
      !MAIN_ONLY.includes(key) && !(SPARSE.includes(key) && value === 'false' && !sharedConfig.isTrue(key))
    if (linked.some((file) => lstat(file)) || ofMain.read().entries.some(isNeeded)) return
    await shared.unset(EXTENSION)
    await moveMainOnly(ofMain, shared)
    removeFile(ofMain.file)
    removeFile(markOf(repository))
  })
}
