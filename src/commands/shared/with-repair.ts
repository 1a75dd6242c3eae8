import { BACKUP_REF } from '../../backup/anchor.js'
import { salvageBackups } from '../../repair/backup-list.js'
import { hasCause } from '../../git/failure.js'
import { shortRefName } from '../../git/refs.js'
import { Repository, takeSuspects } from '../../git/repository.js'
import { Remote } from '../../remote/remote.js'
import type { WorktreeReport } from '../../report/summary.js'
import { isJobRepository } from '../../repository/job-repository.js'
import {
  cutAtGaps,
  DamagedStore,
  dropBrokenRefs,
  hasWholeConfig,
  mendFiles,
  mendObjects,
  readAllCommits,
} from '../../store/damage.js'
import { dropSeeds } from '../../store/seeds.js'
import { Cancelled } from '../../system/errors.js'
import { plural } from '../../system/text.js'
import { salvage } from '../../repair/job-repository.js'
import type { Context, Result } from './context.js'
import { removedPaths } from './each-worktree.js'

/* A command that meets a damaged store or job repository mends it and runs again: objects can be fetched anew. */

const MAX_ROUNDS = 4

/** Repairs in place, so that worktrees and job repositories stay where they are. Returns what was damaged. */
async function mendStore(context: Context, store: Repository, url: string | undefined): Promise<string[]> {
  const files = await mendFiles(store.commonDir, url)
  store.movedTo(store.commonDir)
  const origin = url ?? store.config.get('remote.origin.url')
  const { credentials, options, log } = context
  const remote =
    origin && options.fetch
      ? new Remote({ url: origin, credentials, log, showProgress: false, noRetries: true })
      : undefined
  const mendContent = async (thoroughly: boolean): Promise<string[]> => {
    const objects = await mendObjects(store, thoroughly)
    if (thoroughly && objects.length === 0) return []
    const commits = await readAllCommits(store)
    const history = (await cutAtGaps(store, commits)) ? ['history'] : []
    const refs = await dropBrokenRefs(store, BACKUP_REF)
    for (const ref of refs.filter((name) => name.startsWith('refs/heads/')))
      log.warn(`The store's branch ${shortRefName(ref)} is lost.`)
    const backups = (await salvageBackups(store, remote, commits.keys())) ? ['the list of backups'] : []
    return [...objects, ...history, ...(refs.length > 0 ? [plural(refs.length, 'ref')] : []), ...backups]
  }
  const damaged = [...files, ...(await mendContent(false))]
  return damaged.length > 0 ? damaged : mendContent(true)
}

async function healStore(context: Context, gitDir: string, url?: string): Promise<boolean> {
  const store = new Repository({ gitDir, commonDir: gitDir }, context.locking)
  // A user's clone is theirs to repair.
  if (!url && !hasWholeConfig(gitDir)) return false
  const damaged = await store.lock('seeds', () =>
    store.lock('fetch', () =>
      store.lock('bookkeeping', () => store.lock('backups', () => mendStore(context, store, url))),
    ),
  )
  if (damaged.length === 0) return false
  await store.lock('seeds', () => dropSeeds(store, () => false))
  context.log.warn(
    `The store ${gitDir} was damaged (${damaged.slice(0, 10).join(', ')}), and has been mended. What it lost is fetched again.`,
  )
  return true
}

/** Returns whether anything was mended. */
async function healSuspects(context: Context): Promise<boolean> {
  const suspects = takeSuspects()
  let healed = false
  for (const gitDir of new Set(suspects.map(({ home }) => home.commonDir)))
    if (await healStore(context, gitDir)) healed = true
  for (const repository of suspects.filter(isJobRepository))
    if (await salvage(context.session, repository)) healed = true
  takeSuspects()
  return healed
}

export async function withHealing(context: Context, run: () => Promise<Result>): Promise<Result> {
  const earlier: WorktreeReport[] = []
  for (let round = 1; ; round++) {
    const mayRepeat = round < MAX_ROUNDS && !context.options.dryRun
    try {
      const result = await run()
      const isHealed = mayRepeat && (await healSuspects(context))
      // A script must not run twice.
      if (!isHealed || !result.failures?.length || result.results) {
        if (earlier.length === 0) return result
        const reports = [...earlier, ...(result.reports ?? [])]
        return { ...result, reports, outputs: { ...result.outputs, removed: removedPaths(reports) } }
      }
      earlier.push(...(result.reports ?? []).filter(({ outcome }) => outcome !== 'failed'))
    } catch (error) {
      if (!mayRepeat || error instanceof Cancelled) throw error
      // Another job may have mended the store first, so the command runs again in any case.
      if (error instanceof DamagedStore) await healStore(context, error.gitDir, error.url)
      else if (!(await healSuspects(context)) && !(hasCause(error, 'damage') && round === 1)) throw error
    }
  }
}
