import { handBack } from '../../job/hand-back.js'
import { freedBy, prunedHeadline, renderPruned } from '../../report/pruned.js'
import type { Context, Result } from '../shared/context.js'
import { eachRepository } from '../shared/each-repository.js'
import { Ledger } from './ledger.js'
import { Pruner } from './pruner.js'
import { enforceSizeLimit } from './size-limit.js'

export async function prune(context: Context): Promise<Result> {
  const { session, options, log } = context
  const ledger = new Ledger(log, options.dryRun)
  const pruners: Pruner[] = []
  const covered = await eachRepository(context, async (repository, { remotes }, isOneOfSeveral) => {
    ledger.turnTo(repository, { withHeading: isOneOfSeveral })
    const before = ledger.items.length
    if (!options.dryRun) context.willChange(repository)
    const pruner = new Pruner(session, repository, options, ledger)
    pruners.push(pruner)
    await pruner.prune(remotes[0])
    if (isOneOfSeveral && ledger.items.length === before) log.info('Nothing here has expired')
    if (!options.dryRun && repository.kind === 'store') handBack([repository.commonDir], log)
    return pruner.failures
  })
  const limited = await enforceSizeLimit(context, covered.storeFolders, ledger)
  const { items } = ledger
  const failures = [...covered.failures, ...limited.failures]
  const reports = pruners.flatMap((pruner) => pruner.reports)
  log.info(prunedHeadline(items, options.dryRun))
  return {
    outputs: { removed: reports.map((report) => report.path), pruned: items, freed: freedBy(items) },
    reports: options.dryRun ? [] : reports,
    markdown: renderPruned({
      items,
      dryRun: options.dryRun,
      notes: [...pruners.flatMap((pruner) => pruner.notes), ...covered.notes, ...limited.notes],
      failures,
    }),
    failures,
  }
}
