import { pruneLogs } from '../../backup/log/expire.js'
import { allLogs, LOG_IDS } from '../../backup/log/logs.js'
import { emptyState, NO_COMMITS } from '../../backup/manifest.js'
import { listBackups } from '../../backup/backup-reflog.js'
import { isSafePath } from '../../backup/safe-path.js'
import { ObjectWriter } from '../../backup/save/object-writer.js'
import { committerDate, record, type Origin } from '../../backup/save/record.js'
import { describeObjects, isZero, REGULAR } from '../../git/objects.js'
import { splitAtDashes } from '../../guard/git-arguments.js'
import { duration, Problem } from '../../options/values.js'
import { aligned } from '../../report/listing.js'
import { HOW_TO_GUARD } from '../../report/way-back.js'
import { UsageError } from '../../system/errors.js'
import { toBytePath } from '../../system/fs/byte-path.js'
import { lstat } from '../../system/fs/files.js'
import { formatSize, plural, quoted } from '../../system/text/text.js'
import { cutoffFor } from '../../worktree/describe.js'
import type { Terminal } from '../terminal.js'
import type { Selection } from './selection.js'

/* The `list`, `prune` and `update` subcommands of `git backup-log`. */

export async function list(selection: Selection, args: string[], terminal: Terminal): Promise<number> {
  if (args.some((arg) => arg !== '--json'))
    throw new UsageError('Usage: git backup-log [--worktree=<name>] list [--json]')
  const reflogEntries = await selection.backups()
  const backups = reflogEntries.map(({ id, changeId, time, name, reason, files, size }) => ({
    id,
    changeId,
    date: new Date(time * 1000).toISOString(),
    name,
    reason,
    files,
    size,
  }))
  if (args.includes('--json')) process.stdout.write(`${JSON.stringify(backups, undefined, 2)}\n`)
  else if (backups.length === 0) terminal.info(`There are no backups. ${HOW_TO_GUARD}`)
  else {
    const rows = backups.map(({ id, changeId, date, name, reason, files, size }) => [
      id,
      String(changeId),
      date.replace(/T(.{5}).*/, ' $1'),
      name,
      // Released backups store this word, so JSON keeps it.
      reason === 'heal' ? 'recovery' : reason,
      String(files),
      formatSize(size),
    ])
    terminal.table(
      aligned([['BACKUP', 'CHANGE-ID', 'DATE (UTC)', 'WORKTREE', 'MADE FOR', 'FILES', 'SIZE'], ...rows]),
    )
  }
  return 0
}

function expiryIn(args: string[]): number {
  const joined =
    args.length === 2 && args[0] === '--expire' ? args.join('=') : (args[0] ?? '--expire=90 days')
  if (!joined.startsWith('--expire=') || args.length > (args[0] === '--expire' ? 2 : 1))
    throw new UsageError('Usage: git backup-log prune [--expire=<time>]')
  const text = joined.slice('--expire='.length)
  try {
    return /^@?\d{9,}$/.test(text) ? Number(text.replace('@', '')) : cutoffFor(duration()(text)) / 1000
  } catch (error) {
    throw error instanceof Problem ? new UsageError(`--expire: ${error.message}`) : error
  }
}

/** With no log chosen, it prunes every log of the repository. */
export async function prune(selection: Selection, args: string[]): Promise<number> {
  const { repository, choice, log } = selection
  const before = expiryIn(args)
  const isChosen = Object.values(choice).some((value) => value !== undefined)
  const ids = choice.id ? [choice.id] : LOG_IDS.filter((id) => id !== 'gitdir')
  const files = isChosen ? selection.files(selection.folders(), ids) : allLogs(repository)
  const wholeFolders = (): string[] =>
    choice.id || choice.path ? [] : selection.folders().map(({ id }) => id)
  const owners = isChosen
    ? wholeFolders()
    : (await listBackups(repository)).map(({ worktreeId }) => worktreeId)
  const { lines, backups } = await pruneLogs(repository, files, [...new Set(owners)], before)
  log.info(
    `Removed ${plural(lines, 'line')} and ${plural(backups, 'backup')}.${backups > 0 ? ' Garbage collection will free their content.' : ''}`,
  )
  return 0
}

export async function update(selection: Selection, args: string[], origin: Origin): Promise<number> {
  const { repository, choice } = selection
  const [file, oldHash, newHash, extra] = splitAtDashes(args).flat()
  if (file === undefined || oldHash === undefined || newHash === undefined || extra !== undefined)
    throw new UsageError('Usage: git backup-log update <path> <old-hash> <new-hash>')
  const path = toBytePath(file)
  if (!isSafePath(path))
    throw new UsageError(
      `${quoted(file)} is not a normalized path inside the worktree. Write it without '..', '.', '.git' or a leading '/'.`,
    )
  const git = repository.git.seeing(repository.home.objectsDir)
  const resolve = async (hash: string): Promise<string> => {
    const oid = isZero(hash)
      ? repository.zero
      : await git.text(['rev-parse', '--verify', '--quiet', '--end-of-options', `${hash}^{blob}`], {
          accept: [1, 128],
        })
    if (!oid)
      throw new UsageError(
        `${quoted(hash)} is not a blob in this repository. Store the content with 'git hash-object -w' first.`,
      )
    return oid
  }
  const oldOid = await resolve(oldHash)
  const newOid = await resolve(newHash)
  const [target] = selection.folders()
  if (oldOid === newOid || !target) return 0
  if (target.removed !== undefined || !lstat(target.folder))
    throw new UsageError(`${quoted(choice.worktree ?? '')} has been removed, so its logs take no new lines.`)
  const size = [...(await describeObjects(git, [oldOid, newOid])).values()].reduce(
    (sum, object) => sum + object.size,
    0,
  )
  const files = isZero(oldOid)
    ? []
    : [{ path, mode: REGULAR, oid: oldOid, size, oldMode: 0, oldOid: repository.zero }]
  const content = {
    kind: 'guard' as const,
    name: target.name ?? (target.id || 'main worktree'),
    reason: 'git backup-log update',
    ...emptyState(),
    files,
    commits: NO_COMMITS,
    leftOut: [],
  }
  const lines = { [choice.id ?? 'worktree']: [{ path, oldOid, newOid }] }
  await record(repository, new ObjectWriter(repository), {
    gitDir: target.folder,
    content,
    lines,
    holdLineBlobs: true,
    size,
    logFile: selection.files([target])[0],
    date: await committerDate(repository),
    origin,
  })
  return 0
}
