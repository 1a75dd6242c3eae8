import { withTrees } from '../../backup/diff.js'
import { worktreeIdOf } from '../../backup/log/logs.js'
import { describeLeftOut, STASH, type Manifest } from '../../backup/manifest.js'
import { goesBy, readManifest, type BackupEntry } from '../../backup/backup-reflog.js'
import { withSavedWork } from '../../backup/saved-work.js'
import { withoutRoutine } from '../../backup/select-saved.js'
import { isBlob, REGULAR } from '../../git/objects.js'
import { shortRefName } from '../../git/refs.js'
import { describeBackup, HOW_TO_GUARD } from '../../report/way-back.js'
import { Failure, UsageError } from '../../system/errors.js'
import { bytes, pathToText } from '../../system/fs/byte-path.js'
import { plural, quoted, shortId } from '../../system/text/text.js'
import type { Selection } from './selection.js'
import { inFormat, separate, spellingsOf, viewOf } from './show.js'

/** Inside a worktree that has backups, it is that worktree's. */
function latestOf({ repository, choice, log }: Selection, backups: BackupEntry[]): BackupEntry {
  const { gitDir, workTree } = repository.layout
  const isAsked = choice.worktree !== undefined
  const own = backups.filter(({ worktreeId }) => workTree && worktreeId === worktreeIdOf(repository, gitDir))
  const [latest] = withoutRoutine(isAsked || own.length === 0 ? backups : own)
  if (!latest) throw new Failure(`There is no backup 'latest', as there are no backups. ${HOW_TO_GUARD}`)
  if (!isAsked && own.length === 0) log.info(`The latest is ${describeBackup(latest)}.`)
  return latest
}

async function findBackup(selection: Selection, typed: string): Promise<BackupEntry> {
  const backups = await selection.backups()
  if (typed.toLowerCase() === 'latest') return latestOf(selection, backups)
  const [first, second] = backups.filter((reflogEntry) => goesBy(reflogEntry, typed.toLowerCase()))
  if (!first)
    throw new Failure(`There is no backup ${quoted(typed)}. 'git backup-log list' shows the backups.`)
  if (second) throw new UsageError(`${quoted(typed)} fits several backups. Give more of the id.`)
  return first
}

/** Names what a patch cannot show, and the command that brings it back. */
function sayWhatElse(
  { log }: Selection,
  { id }: BackupEntry,
  { refs = [], commits, head, gitFiles }: Manifest,
): void {
  const stashes = refs.filter(({ name }) => name === STASH).length
  const others = [
    ...refs.filter(({ name }) => name !== STASH).map(({ name }) => shortRefName(name)),
    ...(stashes > 0 ? [plural(stashes, 'stash', 'stashes')] : []),
    ...commits.tips.filter((tip) => tip !== head && !refs.some((ref) => ref.commit === tip)).map(shortId),
    ...gitFiles.map(({ path }) => pathToText(bytes`.git/${path}`)),
  ]
  if (others.length > 0)
    log.info(
      `It also holds ${others.slice(0, 20).join(', ')}${others.length > 20 ? ' and more' : ''}. 'worktree-action restore ${id}' brings it all back.`,
    )
}

/** A log has the saved work on its old side or its new one, by who wrote it. Here it is always the new one. */
export async function showBackup(selection: Selection, args: string[]): Promise<number> {
  const { options, paths } = separate(args)
  const [typed, file, extra] = paths
  if (!typed || extra !== undefined || (file !== undefined && options.length > 0))
    throw new UsageError('Usage: git backup-log show [<diff-options>] <backup> | show <backup> <path>')
  const { repository } = selection
  const reflogEntry = await findBackup(selection, typed)
  const manifest = await readManifest(repository, reflogEntry.commit)
  if (file === undefined) {
    const view = viewOf(selection, inFormat('--binary', options), [])
    const code = await withSavedWork(repository, manifest, { forPatch: true }, (changes, objectsDir) =>
      withTrees(repository, changes, (git, trees) =>
        view
          .place(git)
          .seeing(objectsDir)
          .pipe(['diff', '--no-relative', ...view.options, ...trees], view.output, {
            accept: [1],
          }),
      ),
    )
    sayWhatElse(selection, reflogEntry, manifest)
    return code
  }
  const spellings = spellingsOf(selection, file)
  return withSavedWork(repository, manifest, { forPatch: false }, async (changes, objectsDir) => {
    const gitFiles = manifest.gitFiles.map(({ path, oid }) => ({
      path: bytes`.git/${path}`,
      oid,
      mode: REGULAR,
    }))
    const [saved] = spellings.flatMap((spelling) =>
      [...changes, ...gitFiles].filter(({ path }) => path === spelling),
    )
    if (saved && isBlob(saved.mode))
      return repository.home.git.seeing(objectsDir).pipe(['cat-file', 'blob', saved.oid], process.stdout)
    const leftOut = manifest.leftOut.filter(({ path }) => spellings.includes(path))
    if (leftOut.length > 0)
      throw new Failure(`Backup ${reflogEntry.id} left out ${describeLeftOut(leftOut)}.`)
    throw new Failure(
      `Backup ${reflogEntry.id} ${saved ? 'records the deletion of' : 'does not hold'} ${quoted(file)}. 'git backup-log show --stat ${reflogEntry.id}' lists its files.`,
    )
  })
}
