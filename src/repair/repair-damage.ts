import { Store, takeSuspects } from '../git/repository.js'
import { isJobRepository } from '../repository/job-repository.js'
import { DamagedStore } from '../store/damage.js'
import { dropSharedPacks } from '../store/shared-packs.js'
import { messageOf } from '../system/errors.js'
import { cancellation } from '../system/process/cancellation.js'
import type { Session } from '../worktree/session.js'
import { repairJobRepository } from './repair-job-repository.js'
import { repairStore, type StoreRepair } from './repair-store.js'

/*
 * The repair after damage. The wording of a failure only says where to check. A repair changes what the check
 * found there and nothing else, and keeps what it takes out in the store's `damaged` folder.
 */

export interface RepairRequest extends Pick<StoreRepair, 'remoteAt'> {
  /** What the command threw, if anything. */
  error?: unknown
  /** A job's repository is touched only then: a command that is over has given its result. */
  willRunAgain: boolean
}

/** Checks the repositories in which git has failed as if they were damaged. Returns whether any was repaired. */
export async function repairDamage(session: Session, request: RepairRequest): Promise<boolean> {
  const { error, remoteAt, willRunAgain } = request
  const suspects = takeSuspects().filter((suspect) => willRunAgain || !isJobRepository(suspect))
  const known = error instanceof DamagedStore ? error : undefined
  let isRepaired = false
  for (const gitDir of new Set(known ? [known.gitDir] : suspects.map(({ home }) => home.commonDir))) {
    const store = new Store({ gitDir, commonDir: gitDir }, session.locking)
    try {
      const repairs = [await repairStore(store, { url: known?.url, remoteAt })]
      for (const suspect of suspects.filter(isJobRepository))
        if (suspect.home.commonDir === gitDir) repairs.push(await repairJobRepository(session, suspect))
      if (!repairs.includes(true)) continue
      // They share their files with the store and the jobs, and can be packed again.
      await store.lock('seeds', (locked) => dropSharedPacks(locked, () => false))
      isRepaired = true
    } catch (trouble) {
      cancellation.throwIfAborted()
      if (known) throw trouble
      session.log.warn(`The check of ${gitDir} for damage did not finish. ${messageOf(trouble)}`)
    }
  }
  // The checks' own failures are no news.
  takeSuspects()
  return isRepaired
}
