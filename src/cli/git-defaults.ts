import { Config } from '../git/config.js'
import { Git } from '../git/git.js'
import { findProgram } from '../system/fs/paths.js'

export const DEFAULTS_OF_ADD: Record<string, string> = { detach: 'false', fetch: 'false', cleanup: 'keep' }

/** What `git worktree add` does unasked in this folder, as inputs for `add`. */
export async function defaultsOfGit(cwd: string): Promise<Record<string, string>> {
  const git = new Git({ cwd })
  const config = Config.read(git)
  const hasLfs = config.matching(/^filter\.lfs\./).length > 0 && findProgram('git-lfs') !== undefined
  const defaults = { ...DEFAULTS_OF_ADD, lfs: String(hasLfs) }
  if (!config.isTrue('core.sparsecheckout')) return defaults
  const patterns = await git.lines(['-c', 'core.quotePath=false', 'sparse-checkout', 'list'], {
    accept: [128],
  })
  const isCone = config.isTrue('core.sparsecheckoutcone')
  // A cone with no folder holds the top's files alone.
  return isCone && patterns.length > 0
    ? { ...defaults, 'sparse-checkout': JSON.stringify(patterns) }
    : {
        ...defaults,
        'sparse-checkout': JSON.stringify(isCone ? ['/*', '!/*/'] : patterns),
        'sparse-checkout-cone-mode': 'false',
      }
}
