import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { exportBackup } from '../backup/artifact/export.js'
import { readLog, type LogEntry } from '../backup/log/format.js'
import { LOG_IDS, logFolders, logPath, writeEntries, type LogFolder, type LogId } from '../backup/log/logs.js'
import type { Backup } from '../backup/save/back-up.js'
import { masked, type SecretPrint } from '../backup/secrets.js'
import type { Repository } from '../git/repository.js'
import { messageOf } from '../system/errors.js'
import { digest, makeFolder, removeFolder } from '../system/fs/files.js'
import { cancellation } from '../system/process/cancellation.js'
import { jsonChunks } from '../system/text/json.js'
import { redact } from '../system/text/text.js'
import { isIncidental } from '../worktree/remove/save.js'
import type { Session } from '../worktree/session.js'
import { renderSummary, type Delivery } from './markdown.js'
import { manifestOf, omissions, type Summary } from './summary.js'

/* Writes the folder that is uploaded as the backups' artifact. */

/** Fields that hold no text of the user's. They come once for every file, so they are not searched. */
const OWN_WORDS = new Set(['status', 'oid', 'oldOid'])

/** How an artifact's name starts, unless the user gave one. `restore` finds a run's backups by it. */
export const ARTIFACT_PREFIX = 'worktree-backup-'

/** How such a name ends. `gather` knows by it whose backups an artifact has, and whether with their content. */
export function artifactSuffix(step: string, kind: Delivery['kind']): string {
  return digest(`${step} ${kind}`, 8)
}

/** Where an artifact waits for its upload, and stays if that fails. The runner's temp folder would be wiped. */
export function artifactsFolder(repository: Repository): string {
  return path.join(repository.stateDir, 'artifacts')
}

function folderName({ reflogEntry }: Backup): string {
  return `${reflogEntry.name
    .replace(/[^\w.-]+/g, '-')
    .replace(/^\.+/, '')
    .slice(0, 60)}-${reflogEntry.id}`
}

/** An earlier step's lines, from logs that may have moved with their worktree's removal. */
function findLogLines({ repository, reflogEntry }: Backup, folders: LogFolder[], id: LogId): LogEntry[] {
  const sources = folders.filter((logs) => logs.id === reflogEntry.worktreeId).map((logs) => logs.folder)
  const files = (id === 'gitdir' ? [''] : sources).map((source) => logPath(repository, source, id))
  const entries: LogEntry[] = []
  for (const file of new Set(files)) {
    for (const entry of readLog(file, { newestFirst: true })) {
      if (entry.changeId === reflogEntry.changeId) entries.push(entry)
      else if (entries.length > 0) break
    }
  }
  return entries.reverse()
}

function writeLogLines(backup: Backup, folders: LogFolder[], folder: string, prints: SecretPrint[]): void {
  for (const id of LOG_IDS) {
    const entries = backup.logged?.get(id) ?? findLogLines(backup, folders, id)
    if (entries.length === 0) continue
    const descriptor = fs.openSync(path.join(makeFolder(folder), `${id}.bkl`), 'w')
    writeEntries(
      descriptor,
      entries.map((entry) => ({ ...entry, path: masked(entry.path, prints) })),
    )
    fs.closeSync(descriptor)
  }
}

/** Writes the artifact's files into `folder`, and notes in `summary` what a full one holds. */
export async function writeArtifact(
  folder: string,
  summary: Summary,
  delivery: Delivery,
  session: Session,
): Promise<void> {
  const { backups } = session
  const { secrets } = session.policy.options
  makeFolder(folder)
  const logs = new Map(
    [...new Set(backups.map((backup) => backup.repository))].map((repository) => [
      repository,
      logFolders(repository),
    ]),
  )
  for (const backup of backups) {
    const own = path.join(folder, folderName(backup))
    const about = summary.backups.find(({ id }) => id === backup.reflogEntry.id)
    try {
      // Another job's work is not this job's to publish, unless it was asked to take it.
      const mayLeave =
        !isIncidental(backup.reflogEntry.reason) || backup.reflogEntry.job === (session.job?.key ?? '-')
      if (delivery.kind === 'full' && about && mayLeave) {
        const withheld = await exportBackup(backup.repository, await manifestOf(backup), own, secrets)
        about.exported = {
          folder: folderName(backup),
          withheldFiles: omissions(withheld.files),
          withheldCommits: withheld.commits,
        }
      }
    } catch (error) {
      cancellation.throwIfAborted()
      removeFolder(own)
      backup.repository.log.warn(
        `The content of backup ${backup.reflogEntry.id} is not in the artifact. ${messageOf(error)}`,
      )
    }
    writeLogLines(backup, logs.get(backup.repository) ?? [], own, secrets)
  }
  const hidingSecrets = (key: string, value: unknown): unknown =>
    typeof value === 'string' && !OWN_WORDS.has(key) ? redact(value) : value
  await pipeline(jsonChunks(summary, hidingSecrets), fs.createWriteStream(path.join(folder, 'summary.json')))
  fs.writeFileSync(path.join(folder, 'summary.md'), renderSummary(summary, delivery))
}
