import { backUpRefs, unsavedRefs } from '../../backup/save/back-up.js'
import { changeRefs, readRefs } from '../../git/refs.js'
import type { Store } from '../../git/repository.js'
import { hasHadOwnWorktrees } from '../../store/maintenance.js'
import { removeIfEmpty } from '../../system/fs/files.js'
import { plural } from '../../system/text/text.js'
import { linkedGitDirs } from '../../worktree/registry.js'
import { sayBackedUp } from '../../worktree/remove/save.js'
import { noteBackup, type Session } from '../../worktree/session.js'
import { hasOwnWorktrees } from './in-use.js'
import type { Ledger } from './ledger.js'

const KEPT_BY_US = /^refs\/(worktree-action|remotes)\//

/**
 * A worktree that was made by hand on a store leaves its branches, tags and stashes there. Once the repository
 * lies idle, these become a backup, and expire like any other.
 */
export async function retireOwnRefs(session: Session, store: Store, ledger: Ledger): Promise<void> {
  if (!hasHadOwnWorktrees(store)) return
  const readOwn = async (): Promise<[string, string][]> =>
    [...(await readRefs(store.git, ['refs/']))].filter(([ref]) => !KEPT_BY_US.test(ref))
  const own = await readOwn()
  const names = own.map(([ref]) => ref)
  const refs = { mayAskRemote: false, isElsewhere: (ref: string): boolean => KEPT_BY_US.test(ref) }
  if (ledger.dryRun) {
    if ((await unsavedRefs(store, refs)).length === 0) ledger.markGone(store, names)
  } else {
    // As with any worktree's backup, garbage collection waits for it.
    const backup = await store.lock('worktree-refs', () =>
      backUpRefs(store, { name: 'refs', reason: 'prune', refs }, session),
    )
    noteBackup(session, backup)
    if (backup) sayBackedUp(session, backup)
    const isDropped = await store.lock('bookkeeping', async () => {
      if (hasOwnWorktrees(store) || (await readOwn()).join() !== own.join()) return false
      await changeRefs(store.git, new Map(), names)
      removeIfEmpty(linkedGitDirs(store))
      return true
    })
    if (!isDropped) return
  }
  if (names.length > 0)
    ledger.log.info(
      `${ledger.dryRun ? 'Would remove' : 'Removed'} ${plural(names.length, 'ref')} of worktrees that were made by hand and are gone`,
    )
}
