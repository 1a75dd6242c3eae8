import path from 'node:path'
import { describeLeftOut } from '../backup/manifest.js'
import type { Context, Result } from '../commands/shared/context.js'
import type { Job } from '../job/job.js'
import { writeArtifact } from '../report/artifact.js'
import { aligned } from '../report/listing.js'
import { describeChanges, describeLines, restoreCommand, worthNaming } from '../report/markdown.js'
import { summarize, type BackupSummary, type Omission, type Summary } from '../report/summary.js'
import { badInput, messageOf } from '../system/errors.js'
import { pathFromText } from '../system/fs/byte-path.js'
import { listFolder, lstat, readJson, removeFile, removeFolder } from '../system/fs/files.js'
import type { Log } from '../system/log.js'
import { plural, quoted } from '../system/text/text.js'

/* What the command line prints about backups and scripts when a command ends. */

const SHOWN = 20

function sayOmitted(log: Log, title: string, omitted: Omission[]): void {
  const leftOut = omitted.map(({ path: file, reason }) => ({ path: pathFromText(file) ?? file, reason }))
  if (leftOut.length > 0) log.info(`${title}: ${describeLeftOut(leftOut)}`)
}

/** `--out` replaces a summary that we wrote, and nobody else's files. */
export function refuseForeignSummary(folder: string): void {
  const isOurs = (readJson(path.join(folder, 'summary.json')) as Partial<Summary> | undefined)?.backups
  const taken = ['summary.json', 'summary.md'].find((name) => lstat(path.join(folder, name)))
  if (taken && !isOurs)
    throw badInput('out', `${quoted(path.join(folder, taken))} would be overwritten. Choose another folder.`)
}

/** A build folder outlives its job, and the CI system publishes whatever is in `--out`. The backups themselves stay. */
function clearEarlierArtifact(folder: string, job: Job | undefined): void {
  const earlier = readJson(path.join(folder, 'summary.json')) as Partial<Summary> | undefined
  if (!job || !earlier?.job || !earlier.backups || earlier.job === job.label) return
  const isBackupFolder = (name: string): boolean =>
    /-[0-9a-f]{12}$/.test(name) &&
    listFolder(path.join(folder, name)).every((file) => /\.(bkl|bundle|patch)$|^manifest\.json$/.test(file))
  for (const name of listFolder(folder).filter(isBackupFolder)) removeFolder(path.join(folder, name))
  for (const name of ['summary.md', 'summary.json']) removeFile(path.join(folder, name))
}

function sayBackup(log: Log, backup: BackupSummary): void {
  const { files } = backup
  log.info('')
  log.info(`${backup.name}: ${describeChanges(backup)}`)
  const rows = files.slice(0, SHOWN).map((file) => [file.status, file.path, describeLines([file])])
  for (const line of aligned(rows)) log.info(`  ${line}`)
  if (files.length > SHOWN) log.info(`  and ${plural(files.length - SHOWN, 'more file')}`)
  sayOmitted(log, '  Left out', backup.leftOut)
  sayOmitted(log, '  Withheld from the artifact', backup.exported?.withheldFiles ?? [])
  if (backup.exported?.withheldCommits)
    log.info(`  Withheld from the artifact: ${plural(backup.exported.withheldCommits, 'commit')}`)
  log.info(`  To get it back: ${restoreCommand(backup)}`)
}

/** Says what was backed up and left out, and writes the artifact's files to `--out`. */
export async function reportBackups(context: Context, { reports = [] }: Result): Promise<void> {
  const { options, session, log } = context
  if (options.out) clearEarlierArtifact(context.resolve(options.out), session.job)
  const out =
    options.out && options.artifact !== 'none' && session.backups.length > 0
      ? context.resolve(options.out)
      : undefined
  for (const { name, leftOut } of options.quiet || options.json ? reports : []) {
    const tooLarge = leftOut.filter(({ reason }) => reason === 'too-large')
    if (tooLarge.length > 0) log.warn(`Not backed up from ${name}: ${describeLeftOut(tooLarge)}`)
  }
  // Counting lines reads every changed file again, so it is skipped when nobody would see it.
  if (!out && (options.quiet || options.json)) return
  const summary = await summarize(session, reports)
  const hasPassed = context.jobStatus === 'success'
  if (out) {
    await writeArtifact(
      out,
      summary,
      { kind: context.artifactKind, folder: options.out, throwaway: false, hasPassed },
      session,
    ).then(
      () => log.info(`Wrote the ${context.artifactKind} artifact to ${out}`),
      (error: unknown) => log.warn(`The artifact was not written to ${out}. ${messageOf(error)}`),
    )
  }
  for (const { name, leftOut } of summary.worktrees.filter((worktree) => !worktree.backup))
    sayOmitted(log, `Not backed up from ${name}`, worthNaming(leftOut, { hasPassed }))
  // A restore has told a person what it saved, and how to undo it.
  for (const backup of summary.backups.filter(({ reason }) => session.job ?? reason !== 'restore'))
    sayBackup(log, { ...backup, leftOut: worthNaming(backup.leftOut, { hasPassed }) })
}
