import { hasCause } from '../../git/failure.js'
import { Remote } from '../../remote/remote.js'
import { repairDamage } from '../../repair/repair-damage.js'
import type { WorktreeReport } from '../../report/summary.js'
import { DamagedStore } from '../../store/damage.js'
import { cancellation } from '../../system/process/cancellation.js'
import type { Context, Result } from './context.js'
import { removedPaths } from './each-worktree.js'

const MAX_REPAIRS = 3

export function withEarlierReports(result: Result, earlier: WorktreeReport[]): Result {
  if (earlier.length === 0) return result
  const reports = [...earlier, ...(result.reports ?? [])]
  return { ...result, reports, outputs: { ...result.outputs, removed: removedPaths(reports) } }
}

/** Runs a command, and again if it failed on damage that could be repaired. */
export async function withRepair(context: Context, run: () => Promise<Result>): Promise<Result> {
  const { session, options, credentials, log } = context
  const remoteAt = (url: string): Remote | undefined =>
    options.fetch ? new Remote({ url, credentials, log, showProgress: false, noRetries: true }) : undefined
  const earlier: WorktreeReport[] = []
  for (let round = 0; round < MAX_REPAIRS && !options.dryRun; round++) {
    const result = await run().catch(async (error: unknown) => {
      cancellation.throwIfAborted()
      const isRepaired = await repairDamage(session, { error, remoteAt, willRunAgain: true })
      // Another job may have repaired the store first.
      if (!isRepaired && !(error instanceof DamagedStore) && !(round === 0 && hasCause(error, 'damage')))
        throw error
    })
    if (!result) continue
    // A script must not run twice.
    const willRunAgain = Boolean(result.failures?.length) && !result.results
    const isRepaired = await repairDamage(session, { remoteAt, willRunAgain })
    if (!isRepaired || !willRunAgain) return withEarlierReports(result, earlier)
    earlier.push(...(result.reports ?? []).filter(({ outcome }) => outcome !== 'failed'))
  }
  return withEarlierReports(await run(), earlier)
}
