import path from 'node:path'
import type { Home } from '../../git/repository.js'
import { explain } from '../../system/errors.js'
import { realPath } from '../../system/fs/paths.js'
import { cancellation } from '../../system/process/cancellation.js'
import type { Context } from '../shared/context.js'
import { openHomes, openSources } from '../shared/sources.js'
import { Ledger } from './ledger.js'
import { enforceSizeLimit } from './size-limit.js'

/** Keeps the stores of these git folders, or else the command's, within `store-max-size`. The job's work is done, so trouble is a warning. */
export async function limitStores(context: Context, commonDirs?: string[]): Promise<void> {
  const { options, log } = context
  if (options.storeMaxSize === undefined) return
  try {
    const homes: Home[] = commonDirs
      ? openHomes(context, commonDirs)
      : (await openSources(context)).flatMap(({ repository }) => repository ?? [])
    const folders = homes
      .filter(({ kind }) => kind === 'store')
      .map(({ commonDir }) => path.dirname(commonDir))
    const named = options.store ? [realPath(context.resolve(options.store))] : []
    const { failures } = await enforceSizeLimit(
      context,
      [...new Set([...named, ...folders])],
      new Ledger(log, options.dryRun),
    )
    for (const failure of failures) log.warn(failure)
  } catch (error) {
    cancellation.throwIfAborted()
    log.warn(`The store was not made smaller. ${explain(error)}`)
  }
}
