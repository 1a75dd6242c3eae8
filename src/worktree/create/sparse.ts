import fs from 'node:fs'
import path from 'node:path'
import { ConfigFile } from '../../git/config-file.js'
import { ancestorsOf } from '../../system/fs/byte-path.js'
import { makeFolder, removeFile } from '../../system/fs/files.js'
import { isClone, isLinked, type Worktree } from '../registry.js'
import { disableUnusedWorktreeConfig, enableWorktreeConfig } from '../worktree-config.js'

export interface Sparse {
  patterns: string[]
  cone: boolean
}

/** The patterns that `git sparse-checkout set` writes for these folders. */
function conePatterns(folders: string[]): string[] {
  const wanted = new Set(
    folders.map((folder) => path.posix.normalize(`/${folder}/`).slice(1, -1)).filter(Boolean),
  )
  const whole = [...wanted].filter((folder) => !ancestorsOf(folder).some((above) => wanted.has(above)))
  const escaped = (folder: string): string => folder.replace(/[*?[\\]/g, '\\$&')
  const parents = [...new Set(whole.flatMap(ancestorsOf))].sort().map(escaped)
  return [
    '/*',
    '!/*/',
    ...parents.flatMap((folder) => [`/${folder}/`, `!/${folder}/*/`]),
    ...whole.sort().map((folder) => `/${escaped(folder)}/`),
  ]
}

/** Makes one worktree sparse or full, without touching any other. It takes effect at the next checkout. */
export function setSparse(worktree: Worktree, sparse: Sparse | undefined): Promise<void> {
  return setSparseLines(
    worktree,
    sparse && { cone: sparse.cone, lines: sparse.cone ? conePatterns(sparse.patterns) : sparse.patterns },
  )
}

export async function setSparseLines(
  worktree: Worktree,
  sparse: { cone: boolean; lines: string[] } | undefined,
): Promise<void> {
  const { repository, gitDir } = worktree
  const patternFile = path.join(gitDir, 'info', 'sparse-checkout')
  const wasSparse = fs.existsSync(patternFile)
  if (!sparse && (!wasSparse || isLinked(worktree))) return removeFile(patternFile)
  const own = ConfigFile.ofWorktree(gitDir, repository.lockFiles)
  const shared = ConfigFile.of(repository.commonDir, repository.lockFiles)
  // A job's clone says it as actions/checkout does, without the extension that some tools refuse.
  // The setting means nothing to a linked worktree that has no patterns.
  const isShared = isClone(worktree) && sparse?.cone === false
  if (isClone(worktree))
    await (isShared ? shared.set([['core.sparseCheckout', 'true']]) : shared.unset('core.sparseCheckout'))
  // In a user's clone the shared setting is theirs, and only a worktree's own can outweigh it.
  const isOwn = sparse ? !isShared : shared.read().isTrue('core.sparsecheckout')
  const settings = {
    'core.sparseCheckout': Boolean(sparse),
    'core.sparseCheckoutCone': sparse?.cone ?? false,
  }
  for (const [key, value] of Object.entries(settings))
    await (isOwn ? own.set([[key, String(value)]]) : own.unset(key))
  await (isOwn ? enableWorktreeConfig : disableUnusedWorktreeConfig)(repository)
  if (!sparse) return removeFile(patternFile)
  makeFolder(path.dirname(patternFile))
  fs.writeFileSync(patternFile, `${sparse.lines.join('\n')}\n`)
}
