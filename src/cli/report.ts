import { LEFT_OUT_REASONS } from '../backup/manifest.js'
import type { Context, Result } from '../commands/context.js'
import { writeArtifact } from '../report/artifact.js'
import { aligned } from '../report/listing.js'
import { describeChanges, restoreCommand } from '../report/markdown.js'
import { describeResult, type RunResult } from '../report/run-results.js'
import { summarize, type BackupSummary, type Omission } from '../report/summary.js'
import { messageOf } from '../system/errors.js'
import type { Log } from '../system/log.js'
import { plural } from '../system/text.js'

const SHOWN = 20

function sayOmitted(log: Log, title: string, omitted: Omission[]): void {
  const listed = omitted.slice(0, SHOWN).map(({ path, reason }) => `${path} (${LEFT_OUT_REASONS[reason]})`)
  if (listed.length > 0)
    log.info(
      `${title}: ${listed.join(', ')}${omitted.length > SHOWN ? `, and ${omitted.length - SHOWN} more` : ''}`,
    )
}

function sayBackup(log: Log, backup: BackupSummary): void {
  const { files } = backup
  log.info('')
  log.info(`${backup.name}: ${describeChanges(backup)}`)
  const rows = files
    .slice(0, SHOWN)
    .map(({ status, path, added, removed }) => [
      status,
      path,
      added ? `+${added}` : '',
      removed ? `-${removed}` : '',
    ])
  for (const line of aligned(rows)) log.info(`  ${line}`)
  if (files.length > SHOWN) log.info(`  and ${plural(files.length - SHOWN, 'more file')}`)
  sayOmitted(log, '  Left out', backup.leftOut)
  sayOmitted(log, '  Withheld from the artifact', backup.exported?.withheldFiles ?? [])
  if (backup.exported?.withheldCommits)
    log.info(`  Withheld from the artifact: ${plural(backup.exported.withheldCommits, 'commit')}`)
  log.info(`  To get it back: ${restoreCommand(backup)}`)
}

export function resultLines(results: RunResult[]): string[] {
  return aligned([
    ['WORKTREE', 'RESULT', 'SECONDS'],
    ...results.map((result) => [result.name, describeResult(result), result.seconds.toFixed(1)]),
  ])
}

/** Says what was backed up and left out, and writes the artifact's files to `--out`. */
export async function reportBackups(context: Context, { reports = [] }: Result): Promise<void> {
  const { options, session, log } = context
  const out =
    options.out && options.artifact !== 'none' && session.backups.length > 0
      ? context.resolve(options.out)
      : undefined
  // Counting lines reads every changed file again, so it is skipped when nobody would see it.
  if (!out && (options.quiet || options.json)) return
  const summary = await summarize(session, reports)
  if (out) {
    await writeArtifact(
      out,
      summary,
      { kind: options.artifact, folder: options.out, throwaway: false },
      session,
    ).then(
      () => log.info(`Wrote the ${options.artifact} artifact to ${out}`),
      (error: unknown) => log.warn(`The artifact was not written to ${out}. ${messageOf(error)}`),
    )
  }
  for (const { name, leftOut } of summary.worktrees.filter((worktree) => !worktree.backup))
    sayOmitted(log, `Not backed up from ${name}`, leftOut)
  for (const backup of summary.backups) sayBackup(log, backup)
}
