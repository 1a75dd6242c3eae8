import fs from 'node:fs'
import path from 'node:path'
import { readArtifact, type ArtifactBackup } from '../../backup/artifact/import.js'
import type { Manifest } from '../../backup/manifest.js'
import { goesBy, listBackups, readManifest, type BackupEntry } from '../../backup/backup-reflog.js'
import { selectSaved, withoutRoutine, type SavedWorktree } from '../../backup/select-saved.js'
import { repositoryAt } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { describeBackup, HOW_TO_GUARD } from '../../report/way-back.js'
import type { Source } from '../../repository/source.js'
import { badInput, type UsageError } from '../../system/errors.js'
import { randomId } from '../../system/fs/files.js'
import { mention } from '../../system/text/input-names.js'
import { listed, quoted, suggestion } from '../../system/text/text.js'
import { foldersCalled, madeIn, namedLogFolders } from '../../worktree/named-logs.js'
import type { Context } from '../shared/context.js'
import { isUrl } from '../shared/run-url.js'
import { openSource, openSources } from '../shared/sources.js'
import { downloadArtifacts } from './from-url.js'

/** The backup to restore, and the repository to restore it into. */
export interface Restorable {
  source: Source
  manifest: Manifest
  /** Set when it comes from an artifact, and so is not trusted. */
  artifact?: ArtifactBackup
  /** For a backup in the repository: the worktree that it was made of. */
  worktreeId?: string
  backupId?: string
}

interface Candidate extends SavedWorktree {
  id: string
  name: string
  /** Unix time. */
  time: number
  /** The artifact that holds it, where several were downloaded. */
  within?: string
  reason?: string
  size?: number
  /** The input `worktree` gives the path of its worktree. */
  isAtPath?: boolean
}

type Local = Candidate & BackupEntry & { source: Source }

const SHOWN = 20

function worktreesOf(candidates: Candidate[]): Candidate[] {
  const newestLast = candidates.toSorted((a, b) => a.time - b.time)
  return [...new Map(newestLast.map((each) => [`${each.within} ${each.name}`, each])).values()]
}

/** Names where they tell the worktrees apart, and otherwise backup ids. */
function choices(candidates: Candidate[]): string {
  const worktrees = worktreesOf(candidates)
  const isUnique = (name: string): boolean => worktrees.filter((each) => each.name === name).length === 1
  const shown = worktrees
    .slice(0, SHOWN)
    .map(({ id, name, within }) => (isUnique(name) ? quoted(name) : `${quoted(id)} (${name}, in ${within})`))
  return `Choose from: ${shown.join(', ')}${worktrees.length > SHOWN ? ` and ${worktrees.length - SHOWN} more` : ''}.`
}

/** Narrows by `worktree`: a name, a path, a ref, a glob or a backup id. Of one worktree's backups, the newest is meant. */
async function choose<T extends Candidate>(
  candidates: T[],
  [selector, second]: string[] = [],
  mayDiffer: boolean,
): Promise<T> {
  if (second) throw badInput('worktree', "'restore' takes one worktree. Restore one at a time.")
  const byId = candidates.filter(({ id }) => selector && selector.length >= 4 && id.startsWith(selector))
  const byName = selector ? await selectSaved(candidates, selector) : candidates
  const fitting = [...(byName.length > 0 ? byName : candidates.filter(({ isAtPath }) => isAtPath)), ...byId]
  if (selector && fitting.length === 0) {
    const names = candidates.map(({ name }) => name)
    throw badInput(
      'worktree',
      `there is no backup of ${quoted(selector)}.${suggestion(selector, names)} ${choices(candidates)}`,
    )
  }
  if (!mayDiffer && worktreesOf(fitting).length > 1) {
    const problem = selector ? `${quoted(selector)} fits` : 'there are'
    throw badInput('worktree', `${problem} backups of several worktrees. ${choices(fitting)}`)
  }
  return withoutRoutine(fitting).reduce((newest, candidate) =>
    candidate.time > newest.time ? candidate : newest,
  )
}

/** `files` are zips or folders, each with the name that the user knows it by. */
async function fromArtifacts(
  context: Context,
  source: Source,
  files: { name: string; file: string }[],
): Promise<Restorable> {
  const candidates = []
  let hasSummary = false
  for (const { name, file } of files) {
    const read = await readArtifact(file, () => path.join(context.tempDir(), randomId()), name)
    hasSummary ||= read.hasSummary
    for (const artifact of read.backups) {
      const { folder, manifest, ref } = artifact
      const id = path.basename(folder).split('-').at(-1) ?? ''
      candidates.push({ id, name: manifest.name, ref, time: manifest.changeId, within: name, artifact })
    }
  }
  if (candidates.length === 0) {
    const which = files.length === 1 ? quoted(files[0]?.name ?? '') : "Each of the run's artifacts"
    const cause = hasSummary
      ? ' It is only a summary, which lists the files. If the job ran on a self-hosted runner, restore the backup there, with the command in the job summary.'
      : ' The names of backup artifacts start with worktree-backup-, and those of the results for gather with worktree-leg-.'
    throw badInput(
      'from',
      `${which} holds no backup content.${cause} Only an artifact made with 'artifact: full' or 'full-on-failure' can be restored.`,
    )
  }
  const { artifact } = await choose(candidates, context.options.worktree, false)
  return { source, manifest: artifact.manifest, artifact }
}

async function fromUrl(context: Context, url: string): Promise<Restorable> {
  const { credentials, log } = context
  const source = await openSource(context)
  const git = source.repository?.git
  const files = await downloadArtifacts({ url, folder: context.tempDir(), credentials, git, log })
  return fromArtifacts(context, source, files)
}

async function localBackups(context: Context, typed: string): Promise<Local[]> {
  const [selector] = context.options.worktree ?? []
  const found: Local[][] = []
  for (const source of await openSources(context)) {
    const repository = source.repository as Repository
    const fitting = (await listBackups(repository)).filter((reflogEntry) => goesBy(reflogEntry, typed))
    const refs = new Map(selector ? namedLogFolders(repository).map(({ id, ref }) => [id, ref]) : [])
    const called = selector ? await foldersCalled(repository, selector, context.host.workspace) : []
    const ids = new Set(called.map(({ id }) => id))
    found.push(
      fitting.map((each) => ({
        ...each,
        source,
        ref: refs.get(each.worktreeId),
        isAtPath: ids.has(each.worktreeId),
      })),
    )
  }
  return found.flat()
}

/** For a person, `latest` is of the worktree to restore into, or else of the one that they are in. */
function nearest(context: Context, backups: Local[]): Local[] {
  const { options, host, locking } = context
  if (options.worktree || host.side !== 'cli') return backups
  const destination = options.path && repositoryAt(context.resolve(options.path))?.workTree
  const sources = [...new Set(backups.map(({ source }) => source))]
  for (const folder of [...(destination ? [destination] : []), host.workspace]) {
    const own = sources.flatMap((source) => {
      const ofSource = backups.filter((backup) => backup.source === source)
      return madeIn(source.repository as Repository, ofSource, folder, locking)
    })
    if (own.length > 0) return own
  }
  return backups
}

const SAME_MISHAP_SECONDS = 60

/** One mishap may be several commands, as in `git checkout . && git clean -f`, and each has its own backup. */
function nameThoseJustBefore({ log }: Context, chosen: Local, all: Local[]): void {
  const before = withoutRoutine(all).filter(
    ({ id, source, worktreeId, reason, time }) =>
      id !== chosen.id &&
      source === chosen.source &&
      worktreeId === chosen.worktreeId &&
      reason.startsWith('git ') &&
      chosen.time - time <= SAME_MISHAP_SECONDS,
  )
  if (before.length === 0) return
  const named = before.map(({ id, reason }) => `${id} (${reason})`)
  log.info(
    `The guard saved more there just before: ${listed(named, 5)}. To get that back too, restore it by its id.`,
  )
}

function notFound({ options, host }: Context, from: string): UsageError {
  if (from.toLowerCase() === 'latest' && host.side === 'cli' && !options.store)
    return badInput('from', `there are no backups in this repository. ${HOW_TO_GUARD}`)
  const whereToLook = options.store
    ? `'status' shows the store's repositories and their backups. Give the repository's URL as ${mention('repository')}.`
    : "'git backup-log list' shows the backups."
  return badInput(
    'from',
    `${quoted(from)} is neither a backup in this repository nor a file or folder. ${whereToLook}`,
  )
}

export async function findRestorable(context: Context): Promise<Restorable> {
  const { from = context.options.worktree && 'latest', worktree } = context.options
  if (!from)
    throw badInput(
      'from',
      "'restore' needs to know which backup. Give 'latest', a backup id, the URL of a run, or a downloaded artifact.",
    )
  if (isUrl(from)) return fromUrl(context, from)
  const typed = from.toLowerCase()
  const isId = /^([0-9a-f]{4,64}|latest)$/.test(typed)
  const candidates = isId ? await localBackups(context, typed) : []
  if (candidates.length === 0) {
    const file = context.resolve(from)
    if (!fs.existsSync(file)) throw notFound(context, from)
    return fromArtifacts(context, await openSource(context), [{ name: from, file }])
  }
  if (typed !== 'latest' && candidates.length > 1)
    throw badInput('from', `${quoted(from)} fits several backups. Give more of the id.`)
  const chosen = await choose(nearest(context, candidates), worktree, true)
  const { source, commit, worktreeId } = chosen
  context.log.info(`Restoring from ${describeBackup(chosen)}`)
  if (typed === 'latest') nameThoseJustBefore(context, chosen, candidates)
  return {
    source,
    worktreeId,
    backupId: chosen.id,
    manifest: await readManifest(source.repository as Repository, commit),
  }
}
