import type { Options } from '../../options/table.js'
import { badInput } from '../../system/errors.js'
import { mention } from '../../system/text/input-names.js'

/** Refuses a choice among submodules or LFS files when none would be checked out. */
export function checkChoices({ submodules, submodulePaths, lfs, lfsInclude, lfsExclude }: Options): void {
  if (submodulePaths && submodules === 'false')
    throw badInput('submodule-paths', `it chooses among submodules. Add ${mention('submodules', 'true')}.`)
  if ((lfsInclude || lfsExclude) && !lfs)
    throw badInput(
      lfsInclude ? 'lfs-include' : 'lfs-exclude',
      `it chooses among LFS files. Add ${mention('lfs', 'true')}.`,
    )
}
