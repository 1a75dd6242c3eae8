import { LEFT_OUT_REASONS, STASH } from '../backup/manifest.js'
import { shortRefName } from '../git/refs.js'
import { parseRunUrl } from '../remote/run-artifacts.js'
import { shellWord } from '../system/fs/paths.js'
import { grouped, plural } from '../system/text/text.js'
import { isIncidental } from '../worktree/remove/save.js'
import { nameOfRef } from './ref-name.js'
import { code, folded, shellBlock, table } from './markup.js'
import type { BackupSummary, FileSummary, Omission, Summary, WorktreeReport } from './summary.js'

/* The job summary of a step's worktrees and backups, as Markdown. */

/** GitHub drops a step's summary whole past 1 MiB. */
const MAX_BYTES = 900_000
const OPEN_ROWS = 15
const MAX_FOLDERS = 8
const MAX_LEGS = 20

/** Where the backups can be had from. */
export interface Delivery {
  kind: 'summary' | 'full' | 'none'
  artifact?: { name: string; url?: string }
  /** The folder that the command line wrote them to. */
  folder?: string
  /** Where the artifact's files are, when they were not uploaded. */
  leftAt?: string
  /** The machine is known to be thrown away after the job. */
  throwaway: boolean
  /** The job has not failed, so nobody will look for its logs and other ignored files. */
  hasPassed?: boolean
  /** The git URL that this program can be run from without installing it. */
  source?: string
}

export type QuietWorktree = Pick<WorktreeReport, 'name' | 'path' | 'outcome'>

const OUTCOMES = {
  removed: 'Removed',
  recycled: 'Recycled for a later job',
  kept: 'Kept',
  failed: '❌ Left in place',
}
const STATUSES = {
  added: 'Added',
  modified: 'Modified',
  deleted: 'Deleted',
  mode: 'Mode changed',
  type: 'Type changed',
  conflict: '⚠️ Conflict',
}

const REF_KINDS = [
  ['refs/heads/', 'branch', 'branches'],
  ['refs/tags/', 'tag', 'tags'],
  [STASH, 'stash', 'stashes'],
] as const

const SIDES = ['added', 'removed'] as const
const LINE_HEADERS = ['Lines added:', 'Lines removed:']

function lineCounts(files: FileSummary[]): number[] {
  return SIDES.map((side) => files.reduce((sum, file) => sum + (file[side] ?? 0), 0))
}

function lineCells(files: FileSummary[]): string[] {
  return lineCounts(files).map((count) => (count > 0 ? grouped(count) : ''))
}

/** `3 lines added, 1 line removed` */
export function describeLines(files: FileSummary[]): string {
  return lineCounts(files)
    .flatMap((count, side) => (count > 0 ? `${plural(count, 'line')} ${SIDES[side]}` : []))
    .join(', ')
}

export function describeChanges({ files, commitCount, refs, nested, gitFiles }: BackupSummary): string {
  const lines = describeLines(files)
  const parts = [
    files.length > 0 && `${plural(files.length, 'file')}${lines && ` (${lines})`}`,
    commitCount > 0 && plural(commitCount, 'commit'),
    ...REF_KINDS.map(([prefix, one, many]) => {
      const count = refs.filter((name) => name.startsWith(prefix)).length
      return count > 0 && plural(count, one, many)
    }),
    nested.length > 0 && plural(nested.length, 'nested repository', 'nested repositories'),
  ]
  return parts.filter(Boolean).join(', ') || plural(gitFiles.length, 'git file')
}

function more(total: number, shown: number): string {
  return total > shown ? `\n\n…and ${grouped(total - shown)} more, all in \`summary.json\`.` : ''
}

function fileTable(files: FileSummary[], limit: number): string {
  const row = (file: FileSummary): string[] => [
    `${STATUSES[file.status]}${file.staged ? ', staged' : ''}`,
    code(file.path),
    ...lineCells([file]),
  ]
  return (
    table(['Status', 'Path', ...LINE_HEADERS], files.slice(0, limit).map(row)) + more(files.length, limit)
  )
}

/** Generated files come by the thousand, and must not push an edit off the list. */
function addedLast(files: FileSummary[]): FileSummary[] {
  return files.toSorted((a, b) => Number(a.status === 'added') - Number(b.status === 'added'))
}

/** With many files, where they are says more than their names. */
function folderTable(files: FileSummary[]): string {
  const groupBy = (depth: number): Map<string, FileSummary[]> => {
    const groups = new Map<string, FileSummary[]>()
    const firstFolders = new RegExp(`^"?((?:[^/]*/){1,${depth}})`)
    for (const file of files) {
      const folder = firstFolders.exec(file.path)?.[1] ?? './'
      if (!groups.get(folder)?.push(file)) groups.set(folder, [file])
    }
    return groups
  }
  const deeper = groupBy(2)
  const groups = [...(deeper.size <= MAX_FOLDERS ? deeper : groupBy(1))].sort(
    (a, b) => b[1].length - a[1].length,
  )
  const row = (label: string, members: FileSummary[]): string[] => {
    const counts = Object.entries(STATUSES).map(
      ([status, word]) => [members.filter((file) => file.status === status).length, word] as const,
    )
    return [
      label,
      counts
        .filter(([count]) => count > 0)
        .map(([count, word]) => `${grouped(count)} ${word.toLowerCase()}`)
        .join(', '),
      ...lineCells(members),
    ]
  }
  const rest = groups.slice(MAX_FOLDERS)
  const others =
    rest.length > 0
      ? [
          row(
            plural(rest.length, 'other folder'),
            rest.flatMap(([, members]) => members),
          ),
        ]
      : []
  return table(
    ['Folder', 'Files', ...LINE_HEADERS],
    [...groups.slice(0, MAX_FOLDERS).map(([folder, members]) => row(code(folder), members)), ...others],
  )
}

/** The first `limit` names as code, and how many more there are. */
function codeList(names: string[], limit: number): string {
  const shown = names.slice(0, limit).map((name) => code(name))
  return shown.join(', ') + (names.length > limit ? ` and ${grouped(names.length - limit)} more` : '')
}

function omissionList(title: string, omitted: Omission[], limit: number): string[] {
  const byReason = Object.entries(LEFT_OUT_REASONS).flatMap(([reason, words]) => {
    const paths = omitted.filter((entry) => entry.reason === reason).map((entry) => entry.path)
    return paths.length > 0 ? [`- ${codeList(paths, Math.min(limit, 20))}: ${words}`] : []
  })
  return byReason.length > 0 ? [`**${title}**\n\n${byReason.join('\n')}`] : []
}

function occasionOf({ kind, reason }: BackupSummary): string {
  if (kind === 'guard') return `, changed by ${code(reason)}`
  return isIncidental(reason) ? ', left here by an earlier job or step' : ''
}

function fileBlocks(files: FileSummary[], limit: number): string[] {
  if (files.length === 0) return []
  if (files.length <= OPEN_ROWS) return [fileTable(files, limit)]
  const title = files.length > limit ? `Show ${grouped(limit)} of the files` : 'Show the files'
  return [folderTable(files), folded(title, fileTable(addedLast(files), limit))]
}

function commitBlocks({ commits, commitCount }: BackupSummary, limit: number): string[] {
  if (commitCount === 0) return []
  const rows = commits
    .slice(0, Math.min(limit, 10))
    .map(({ oid, subject }) => [code(oid.slice(0, 7)), code(subject)])
  const rest = commitCount > rows.length ? `\n\n…and ${grouped(commitCount - rows.length)} more.` : ''
  return [table(['Unpushed commit', 'Subject'], rows) + rest]
}

/** What else the backup holds: refs, nested repositories and files of the git folder. */
function noteBlocks({ refs, nested, gitFiles }: BackupSummary, limit: number): string[] {
  const named = refs.filter((name) => name !== STASH).map(shortRefName)
  const notes = named.length > 0 ? [`- Not pushed: ${codeList(named, 20)}`] : []
  for (const { path, commitCount } of nested.slice(0, limit))
    notes.push(`- ${code(path)}: a repository of its own, with ${plural(commitCount, 'unpushed commit')}`)
  if (gitFiles.length > 0) notes.push(`- From the gitdir: ${codeList(gitFiles.slice(0, 3), 3)}`)
  return notes.length > 0 ? [notes.join('\n')] : []
}

function withheldBlocks({ exported }: BackupSummary, limit: number): string[] {
  if (!exported) return []
  const blocks = omissionList('Withheld from the artifact', exported.withheldFiles, limit)
  if (exported.withheldCommits > 0)
    blocks.push(
      `**Withheld from the artifact:** ${plural(exported.withheldCommits, 'commit')}, as one holds a token, a key or an excluded file. Their other changes are in it as files.`,
    )
  return blocks
}

/** It goes with its machine, so it must not be called backed up. */
function isLost({ exported }: BackupSummary, { throwaway, artifact }: Delivery): boolean {
  return throwaway && !(exported && artifact)
}

export function worthNaming(leftOut: Omission[], { hasPassed }: Pick<Delivery, 'hasPassed'>): Omission[] {
  return leftOut.filter(({ reason }) => reason !== 'ignored' || !hasPassed)
}

function backupSection(backup: BackupSummary, delivery: Delivery, limit: number): string[] {
  return [
    `### ${code(backup.name)}: ${describeChanges(backup)}${occasionOf(backup)}`,
    ...fileBlocks(backup.files, limit),
    ...commitBlocks(backup, limit),
    ...noteBlocks(backup, limit),
    ...omissionList(
      isLost(backup, delivery) ? 'Not listed' : 'Left out of the backup',
      worthNaming(backup.leftOut, delivery),
      limit,
    ),
    ...withheldBlocks(backup, limit),
  ]
}

function program(source: string | undefined): string {
  // npm 12 takes no package from git without the flag, and older versions pass over it.
  return source ? `npx --yes --allow-git=all ${shellWord(source)}` : 'worktree-action'
}

export function restoreCommand({ id, repository }: BackupSummary, source?: string): string {
  return `${program(source)} restore ${id} --repository-path ${shellWord(repository)}`
}

export function restoreFrom(download: string, source?: string): string {
  return `${program(source)} restore ${shellWord(download)}`
}

/** A token in a variable is for github.com, unless the user names another server. */
function tokenHint(url: string): string {
  const server = parseRunUrl(url)?.server
  const variables = '`WORKTREE_ACTION_TOKEN` or `GH_TOKEN`'
  if (!server || server === 'https://github.com')
    return "It takes your token from `WORKTREE_ACTION_TOKEN`, `GH_TOKEN` or git's credential helper."
  const flag = code(`--github-server-url ${shellWord(server)}`, 4096)
  return `It takes your token from git's credential helper. To use one in ${variables}, add ${flag}.`
}

/** An artifact with backups, from a matrix leg that did not pass. */
export interface LegBackup {
  /** The names of the leg's results. */
  results: string[]
  /** Undefined if the artifact only lists the files. */
  url?: string
}

/** The end of `gather`'s report. */
export function renderLegBackups(backups: LegBackup[], source?: string): string {
  const full = backups.flatMap(({ results, url }) =>
    url ? `The leg with ${codeList(results, 3)}:\n\n${shellBlock([restoreFrom(url, source)])}` : [],
  )
  const listedOnly = [...new Set(backups.flatMap(({ results, url }) => (url ? [] : results)))]
  const firstUrl = backups.find(({ url }) => url)?.url
  const parts = [
    '### Getting the work back',
    firstUrl &&
      `These legs did not pass, and uploaded a backup of their changes. To restore one, run its command in any clone. ${tokenHint(firstUrl)}`,
    ...full.slice(0, MAX_LEGS),
    full.length > MAX_LEGS && `…and ${grouped(full.length - MAX_LEGS)} more, all in the log.`,
    backups.some(({ results, url }) => url && results.length > 1) &&
      'If a leg backed up several worktrees, choose one with `--worktree <name>`.',
    listedOnly.length > 0 &&
      `Only a list of the changes was uploaded for ${codeList(listedOnly, MAX_LEGS)}. The leg's own job summary says where the backup was left. For future runs, set \`artifact: full-on-failure\` to upload the content.`,
  ]
  return `${parts.filter(Boolean).join('\n\n')}\n`
}

function recovery(backups: BackupSummary[], delivery: Delivery): string[] {
  const { kind, artifact, folder, leftAt, throwaway, source } = delivery
  const shown = backups.slice(0, 10)
  const link = artifact && (artifact.url ? `[${code(artifact.name)}](${artifact.url})` : code(artifact.name))
  const isAllLost = backups.every((backup) => isLost(backup, delivery))
  const parts = [isAllLost ? '### Keeping such changes' : '### Getting it back']
  if (leftAt)
    parts.push(
      `⚠️ The artifact could not be uploaded. Its files are on the runner, in ${code(leftAt, 4096)}.`,
    )
  const stayed = kind === 'full' ? backups.filter((backup) => !backup.exported).slice(0, 20) : []
  if (stayed.length > 0)
    parts.push(`⚠️ The artifact lacks the content of ${stayed.map(({ id }) => code(id)).join(', ')}.`)
  const download = artifact ? (artifact.url ?? `${artifact.name}.zip`) : folder
  if (kind === 'full' && download && shown.some((backup) => backup.exported)) {
    const isUnique = (name: string): boolean => backups.filter((backup) => backup.name === name).length === 1
    const choice = ({ id, name }: BackupSummary): string =>
      backups.length > 1 ? ` --worktree ${isUnique(name) ? shellWord(name) : id}` : ''
    const commands = shown
      .filter((backup) => backup.exported)
      .map((backup) => restoreFrom(download, source) + choice(backup))
    const how = artifact?.url
      ? `In any clone, this downloads ${link} and restores it. ${tokenHint(artifact.url)}`
      : `Download ${link ?? code(download)}, then in any clone:`
    parts.push(how, shellBlock(commands))
    if (throwaway) return parts
  } else {
    const fate = throwaway
      ? '⚠️ **This runner is thrown away after the job, and these changes with it.**'
      : 'The backups are only on the runner. If it is thrown away after the job, they are lost.'
    const wayOut = folder
      ? 'pass `--artifact full` to write their content to this folder'
      : 'set `artifact: full` or `full-on-failure` to upload their content'
    parts.push(
      `${fate} For future runs, ${wayOut}.${link ? ` The artifact ${link} only lists the files, and cannot be restored.` : ''}`,
    )
    if (throwaway) return parts
  }
  return [
    ...parts,
    'On the runner, this makes a worktree in the current folder:',
    shellBlock(shown.map((backup) => `${restoreCommand(backup, source)} --root .`)),
  ]
}

function titleOf({ worktrees, backups }: Summary, delivery: Delivery): string {
  const changed = worktrees.filter((worktree) => worktree.backup).length
  const failed = worktrees.filter((worktree) => worktree.outcome === 'failed').length
  const isAllLost = backups.length > 0 && backups.every((backup) => isLost(backup, delivery))
  const noun = isAllLost ? 'change' : 'backup'
  const all = worktrees.length > 0 ? plural(worktrees.length, 'worktree') : plural(backups.length, noun)
  const share = changed < worktrees.length ? `${grouped(changed)} of ${all}` : all
  const ofChanges = isAllLost ? `Changes in ${share}` : `Backed up the changes in ${share}`
  const parts = [
    changed > 0 ? ofChanges : all,
    worktrees.length > 0 && backups.length > changed && plural(backups.length - changed, `earlier ${noun}`),
    isAllLost && 'listed but not kept',
    worktrees.length > 0 && backups.length + failed === 0 && 'nothing backed up',
    failed > 0 && `${plural(failed, 'worktree')} not cleaned up`,
  ]
  return parts.filter(Boolean).join(', ')
}

function worktreeTable({ worktrees, backups }: Summary, delivery: Delivery, limit: number): string[] {
  if (worktrees.length === 0) return []
  const backupOf = new Map(backups.map((backup) => [backup.id, backup]))
  const rows = worktrees.slice(0, limit).map(({ name, ref, commit, outcome, note, backup }) => {
    const saved = backup ? backupOf.get(backup) : undefined
    const refName = nameOfRef(ref, commit)
    return {
      Worktree: code(name),
      Ref: refName ? code(refName) : '',
      Commit: commit ? code(commit.slice(0, 7)) : '',
      Changes: saved ? `**${describeChanges(saved)}**` : '–',
      Backup: saved && !isLost(saved, delivery) ? code(saved.id) : '',
      Outcome: `${OUTCOMES[outcome]}${note ? `: ${code(note, 600)}` : ''}`,
    }
  })
  const columns = (['Worktree', 'Ref', 'Commit', 'Changes', 'Backup', 'Outcome'] as const).filter((column) =>
    rows.some((row) => row[column]),
  )
  const cells = rows.map((row) => columns.map((column) => row[column]))
  return [table(columns, cells) + more(worktrees.length, rows.length)]
}

/** A worktree's backups stay in the order in which they were made. Those of no row come last. */
function inOrderOfRows({ worktrees, backups }: Summary): BackupSummary[] {
  const lastStates = new Map(worktrees.map(({ backup }, row) => [backup, row]))
  const rows = new Map(worktrees.map(({ name }, row) => [name, row]))
  const placeOf = ({ id, name }: BackupSummary): number =>
    lastStates.get(id) ?? rows.get(name) ?? worktrees.length
  return backups.toSorted((a, b) => placeOf(a) - placeOf(b))
}

/** What a worktree without a backup has lost. One that is kept still has its ignored files. */
function missedIn(
  { backup, outcome, leftOut }: Summary['worktrees'][number],
  delivery: Delivery,
): Omission[] {
  if (backup) return []
  return outcome === 'kept'
    ? leftOut.filter(({ reason }) => reason !== 'ignored')
    : worthNaming(leftOut, delivery)
}

/** True if the summary would say only that nothing happened. */
export function isQuiet({ worktrees, backups }: Summary, delivery: Delivery): boolean {
  const wentAsAsked = ({ outcome, note }: Summary['worktrees'][number]): boolean =>
    outcome !== 'failed' && (!note || note.startsWith('cleanup: '))
  return (
    backups.length === 0 &&
    worktrees.every((each) => wentAsAsked(each) && missedIn(each, delivery).length === 0)
  )
}

export function renderQuietLine(worktrees: QuietWorktree[]): string {
  const fates = (['removed', 'recycled', 'kept'] as const).flatMap((outcome) => {
    const names = worktrees.filter((worktree) => worktree.outcome === outcome).map(({ name }) => name)
    return names.length > 0 ? `${outcome} ${codeList(names, 5)}` : []
  })
  return `${plural(worktrees.length, 'worktree')}, nothing backed up: ${fates.join('; ')}.\n`
}

function render(summary: Summary, delivery: Delivery, limit: number): string {
  const backups = inOrderOfRows(summary)
  const missed = summary.worktrees
    .map((worktree) => ({ name: worktree.name, leftOut: missedIn(worktree, delivery) }))
    .filter(({ leftOut }) => leftOut.length > 0)
  const body = [
    ...worktreeTable(summary, delivery, limit * 2),
    ...backups.slice(0, limit).flatMap((backup) => backupSection(backup, delivery, limit)),
    ...(backups.length > limit ? [more(backups.length, limit).trim()] : []),
    ...missed
      .slice(0, limit)
      .flatMap(({ name, leftOut }) => omissionList(`Not backed up from ${code(name)}`, leftOut, limit)),
    ...(backups.length > 0 ? recovery(backups, delivery) : []),
  ].join('\n\n')
  const isMinor =
    backups.length === 0 &&
    summary.worktrees.every(({ outcome }) => outcome !== 'failed') &&
    missed.every(({ leftOut }) => leftOut.every(({ reason }) => reason === 'ignored'))
  const title = titleOf(summary, delivery)
  return isMinor ? folded(title, body) : `## ${title}\n\n${body}`
}

/** The job summary, with as many rows as fit. */
export function renderSummary(summary: Summary, delivery: Delivery): string {
  for (let limit = 500; ; limit = Math.floor(limit / 2)) {
    const text = `${render(summary, delivery, limit)}\n`
    if (Buffer.byteLength(text) <= MAX_BYTES || limit <= 1) return text
  }
}
