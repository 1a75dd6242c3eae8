import fs from 'node:fs'
import path from 'node:path'
import type { Repository } from '../../git/repository.js'
import { ancestorsOf } from '../../system/byte-path.js'
import { makeFolder, removeFile } from '../../system/files.js'
import { isLinked, type Worktree } from '../registry.js'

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

/** Lets each worktree have config of its own. */
export async function enableWorktreeConfig(repository: Repository): Promise<void> {
  if (repository.config.isTrue('extensions.worktreeconfig')) return
  const [shared, own] = ['config', 'config.worktree'].map((name) => [
    'config',
    '--file',
    path.join(repository.commonDir, name),
  ]) as [string[], string[]]
  // Once the extension is on, these two would apply to every worktree.
  await repository.lock('bookkeeping', async () => {
    for (const key of ['core.bare', 'core.worktree']) {
      const value = await repository.git.text([...shared, '--get', key], { accept: [1] })
      if (!value || value === 'false') continue
      await repository.git.run([...own, key, value])
      await repository.git.run([...shared, '--unset', key])
    }
  })
  await repository.configure({ 'extensions.worktreeConfig': 'true' })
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
  const { repository, adminDir } = worktree
  const patternFile = path.join(adminDir, 'info', 'sparse-checkout')
  const wasSparse = fs.existsSync(patternFile)
  if (!sparse && (!wasSparse || isLinked(worktree))) return removeFile(patternFile)
  await enableWorktreeConfig(repository)
  const settings = { sparseCheckout: Boolean(sparse), sparseCheckoutCone: sparse?.cone ?? false }
  for (const [key, value] of Object.entries(settings)) {
    await repository.git.run([
      'config',
      '--file',
      path.join(adminDir, 'config.worktree'),
      `core.${key}`,
      String(value),
    ])
  }
  if (!sparse) return removeFile(patternFile)
  makeFolder(path.dirname(patternFile))
  fs.writeFileSync(patternFile, `${sparse.lines.join('\n')}\n`)
}
