import path from 'node:path'
import type { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import { fromBytePath } from '../../system/fs/byte-path.js'
import { removeFile } from '../../system/fs/files.js'
import type { Saved } from '../remove/save.js'
import { CONVERSION_RULES, type Wanted } from './take-over.js'
import { gitlinksOf } from './untracked.js'
import { checkOut, clearIndexFlags, dropUntracked } from './write-files.js'

/* A person's worktree and a clone's main one are not taken over. They are switched as `git checkout --force` would. */

/** Git rewrites only files whose blob differs, which is not enough when the way to write them does. */
async function needsEveryFileRewritten(
  git: Git,
  { worktree }: Saved,
  { commit, options }: Wanted,
): Promise<boolean> {
  if (JSON.stringify(worktree.owner?.laterInputs ?? []) !== JSON.stringify(options.laterInputs)) return true
  if (options.keepsLfsContent) return false
  if (!options.checkout || Boolean(worktree.owner?.lfs) !== options.lfs) return true
  // This step or an earlier one chooses among the LFS files. A dash marks one that is a pointer.
  if (options.lfs && (options.lfsPaths.length > 0 || /^\w+ - /m.test(await git.text(['lfs', 'ls-files']))))
    return true
  const before = (await readHead(git, worktree.gitDir)).commit
  if (!before || !commit || before === commit) return false
  return !(await git.test(['diff-tree', '-r', '--quiet', before, commit, '--', ...CONVERSION_RULES]))
}

/** Drops what a checkout of the wanted commit would leave behind, but for `spare`. Returns the submodules that it had. */
export async function clearByGit(git: Git, saved: Saved, wanted: Wanted, spare: string[]): Promise<string[]> {
  const submodules = saved.status?.submodules ?? (await gitlinksOf(git))
  await clearIndexFlags(git, saved.status)
  // Even a clean status can hide empty folders, so this always runs.
  await dropUntracked(git, { drop: wanted.options.drop, spare })
  if (await needsEveryFileRewritten(git, saved, wanted)) await checkOut(git, undefined, 1)
  if (!wanted.options.checkout) removeFile(path.join(saved.worktree.gitDir, 'index'))
  return submodules.map(fromBytePath)
}
