import { createHash } from 'node:crypto'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { resolveCommit } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { isJobRepository } from '../../repository/job-repository.js'
import { addKnownRefs } from '../../repository/known-refs.js'
import { pathToText, type BytePath } from '../../system/fs/byte-path.js'
import { lstat, readText, writeAtomically } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { mention } from '../../system/text/input-names.js'
import { jsonChunks } from '../../system/text/json.js'
import { committedChanges } from '../changes.js'
import {
  describeLeftOut,
  emptyState,
  STASH,
  type Commits,
  type LeftOut,
  type Manifest,
  type WorktreeState,
} from '../manifest.js'
import type { Policy } from '../policy.js'
import { PushedContent } from '../pushed-content.js'
import { listBackups, type BackupEntry } from '../backup-reflog.js'
import { SecretJudge } from '../secret-judge.js'
import { filesInTheWay, type Incoming } from '../survey/hidden-changes.js'
import {
  commitsLeftToApply,
  formerHeads,
  hasOwnConfig,
  operationCommits,
  OWN_CONFIG,
} from '../survey/own-state.js'
import type { Status } from '../survey/read-status.js'
import { Capture } from './capture.js'
import { findCommits, onRemote, type SafeCommits } from './commits.js'
import type { ListedFile } from './list-new-files.js'
import { NestedSnapshots } from './nested.js'
import { ObjectWriter } from './object-writer.js'
import { record, snapshotLines, type Logged, type Origin, type Recording } from './record.js'
import { saveRefs, unpushedRefs, type LocalRef, type RefSelection } from './unpushed-refs.js'
import { Snapshot, type Survey, type Tree, type Trust } from './snapshot.js'

/* The ways to make a backup: of a worktree, of a branch, and of a job's remaining refs. */

export interface Subject extends Trust {
  gitDir: string
  /** Undefined when the folder is gone. */
  workTree?: string
  name: string
  /** For a worktree that we made: the commit it started from, or null if it started from none. */
  base?: string | null
  /** For one worktree of a repository: the repository's own refs go into its backup too. */
  refs?: RefSelection
}

export interface Backup {
  /** Where it is: a store, or a user's clone. */
  repository: Repository
  reflogEntry: BackupEntry
  /** Undefined until someone needs it, for a backup that was made earlier. */
  manifest?: Manifest
  /** Its log lines, if this process wrote them. */
  logged?: Logged
  listed?: ListedFile[]
}

export interface BackupResult {
  /** Undefined when there was nothing to lose. */
  backup?: Backup
  leftOut: LeftOut[]
  /** Worktrees of other repositories that lie inside. They were not saved. */
  foreignWorktrees: string[]
  status?: Status
}

export interface BackupContext {
  policy: Policy
  origin: Origin
  /** Backups go into a full artifact, so what stays safe on this machine must be in them too. */
  isExported?: boolean
  /** The job is over and its machine is about to be thrown away, with the backups on it. */
  isThrowaway?: boolean
}

export function treeOf<T extends string | undefined>(
  repository: Repository,
  gitDir: string,
  workTree: T,
): Tree & { workTree: T } {
  // The repository's config has the main worktree's own settings in it, and not this one's.
  const differs = [gitDir, repository.commonDir].some((each) => lstat(path.join(each, OWN_CONFIG)))
  const config = differs ? Config.read(repository.git.at(gitDir, workTree)) : repository.config
  return { gitDir, workTree, config, zero: repository.zero, prefix: '' }
}

export function judgeFor(repository: Repository, gitDir: string, { options }: Policy): SecretJudge {
  return new SecretJudge(
    options.secrets,
    PushedContent.below(repository.git.at(gitDir), gitDir, () => onRemote(repository)),
  )
}

export function distinct(leftOut: LeftOut[]): LeftOut[] {
  return [...new Map(leftOut.map((entry) => [entry.path, entry])).values()]
}

/** An old backup may expire any day, so only a recent one stands in for a new one. */
function isRecent(reflogEntry: BackupEntry): boolean {
  return Date.now() / 1000 - reflogEntry.time < 86_400
}

/** Commits are safe on the remote. In a worktree that a person made of a lasting repository, a branch or tag is enough. */
function safeCommits(repository: Repository, base: Subject['base'], isExported = false): SafeCommits {
  const { commits, refs } = onRemote(repository)
  const staysNamed = base === undefined && repository.kind !== 'job' && !isExported
  return {
    commits: [...(base ? [base] : []), ...commits],
    refs: [...refs, ...(isExported ? [] : ['--remotes']), ...(staysNamed ? ['--branches', '--tags'] : [])],
  }
}

/** The commits and refs that only this worktree, or only its repository, has. */
interface OwnHistory {
  commits: Commits
  /** Those that a half-done operation needs. */
  inProgress: string[]
  /** Without the worktree's own branch, which is in its state. */
  refs: LocalRef[]
  isEmpty: boolean
}

/** The reflog and the modules of a user's main worktree are not going anywhere. */
function losesGitDir(repository: Repository, gitDir: string): boolean {
  return gitDir !== repository.commonDir || isJobRepository(repository)
}

async function findOwnHistory(
  repository: Repository,
  subject: Subject,
  { git, state }: Survey,
  isExported?: boolean,
): Promise<OwnHistory> {
  const { gitDir } = subject
  const inProgress = [...operationCommits(gitDir), ...(await commitsLeftToApply(git, gitDir))]
  const safe = safeCommits(repository, subject.base, isExported)
  // In a user's clone, the commit that a worktree started from may itself be unpushed.
  const pushed = repository.kind === 'job' ? safe : onRemote(repository)
  const unpushed = subject.refs ? await unpushedRefs(repository, pushed, subject.refs) : []
  const refs = unpushed.filter((ref) => ref.name !== `refs/heads/${state.branch}`)
  const tips = [
    ...(state.head ? [state.head] : []),
    ...inProgress,
    ...Object.values(state.ownRefs ?? {}),
    ...(losesGitDir(repository, gitDir) ? await formerHeads(git, gitDir) : []),
    ...refs.map((ref) => ref.commit),
  ]
  const commits = await findCommits(git, tips, safe)
  return { commits, inProgress, refs, isEmpty: unpushed.length + commits.tips.length === 0 }
}

function hasChanges({ files, index, nested, gitFiles, ownRefs }: WorktreeState): boolean {
  // Git deletes an operation's folder when it ends. Other files of the git folder can be what it has left.
  const hasSettings = gitFiles.some(
    ({ path: file }) => file.includes('/') || [OWN_CONFIG, 'BISECT_START'].includes(file),
  )
  return files.length + index.length + nested.length > 0 || hasSettings || ownRefs !== undefined
}

async function committedFiles({ git, state }: Survey, { count, boundary }: Commits): Promise<BytePath[]> {
  return count > 0 && state.head
    ? (await committedChanges(git, boundary[0], state.head)).map((change) => change.path)
    : []
}

/** A note in the git folder of what was saved last, so that the same state is saved only once. */
class LastBackup {
  private readonly file: string
  private readonly fingerprint: string

  constructor(gitDir: string, state: WorktreeState, { commits, refs }: OwnHistory) {
    this.file = path.join(gitDir, 'worktree-action.last-backup')
    const hash = createHash('sha256')
    // Without the branch, which a kept worktree loses after its backup.
    const whole = { ...state, branch: undefined, commits, refs: refs.length > 0 ? refs : undefined }
    for (const piece of jsonChunks(whole)) hash.update(piece)
    this.fingerprint = hash.digest('hex')
  }

  /** For a person, `latest` must be the backup that was just reported, so only the newest is used again. */
  async find(repository: Repository, { job }: Origin): Promise<BackupEntry | undefined> {
    const [fingerprint, commit] = readText(this.file)?.split(' ') ?? []
    if (fingerprint !== this.fingerprint) return undefined
    return (await listBackups(repository))
      .slice(0, job ? undefined : 1)
      .find((reflogEntry) => reflogEntry.commit === commit && isRecent(reflogEntry))
  }

  note({ commit }: BackupEntry): void {
    writeAtomically(this.file, `${this.fingerprint} ${commit}`)
  }
}

/** Spares the job's other backups the refs that this one holds. */
function noteSavedRefs(
  { entry }: Repository,
  { branch, head }: WorktreeState,
  refs: LocalRef[],
  reflogEntry: BackupEntry,
): void {
  const own = branch && head ? [{ name: `refs/heads/${branch}`, oid: head }] : []
  if (entry)
    addKnownRefs(
      entry,
      [...own, ...refs].map(({ name, oid }) => ({ oid, name, by: reflogEntry.worktreeId })),
    )
}

function warnOfLostEdits({ log }: Repository, name: string, { lostEdits }: Capture): void {
  if (lostEdits.length > 0)
    log.warn(
      `The backup of ${name} leaves out the edits to ${describeLeftOut(distinct(lostEdits))}. ` +
        `To keep a file whose key is not the job's own, name it in ${mention('backup-include')}.`,
    )
}

/** Saves everything in a worktree that exists nowhere else. The same state is saved only once. */
export async function backUp(
  repository: Repository,
  subject: Subject,
  reason: string,
  context: BackupContext,
  incoming?: Incoming,
): Promise<BackupResult> {
  const { gitDir, name, isAnotherJobs } = subject
  const { policy, origin } = context
  const writer = new ObjectWriter(repository)
  try {
    const capture = new Capture(writer, policy, judgeFor(repository, gitDir, policy))
    const mounts = subject.workTree ? mountsBelow(subject.workTree) : []
    for (const mount of mounts)
      repository.log.info(`The backup of ${name} leaves out ${pathToText(mount)}: something is mounted there`)
    const tree = { ...treeOf(repository, gitDir, subject.workTree), mounts }
    const gitDirGoes = losesGitDir(repository, gitDir)
    const snapshot = new Snapshot(repository, capture, tree, {
      isAnotherJobs,
      inTheWay: async ({ git, folder, head, status }) =>
        incoming && status.ignored.length > 0 ? filesInTheWay(git, folder, head, incoming) : new Set(),
      listsNewFiles: context.isThrowaway && !context.isExported,
    })
    const survey = await snapshot.take()
    const { git, state, status } = survey
    const { listed } = snapshot
    await snapshot.saveOwnState(gitDirGoes && hasOwnConfig(git, gitDir) ? [OWN_CONFIG] : [])
    const nested = new NestedSnapshots(repository, capture, tree, { isAnotherJobs })
    await nested.save(tree, survey, { withUnusedModules: gitDirGoes })
    const history = await findOwnHistory(repository, subject, survey, context.isExported)
    const { commits, refs } = history
    const hasWork = hasChanges(state) || listed.length > 0 || !history.isEmpty
    if (status && hasWork) await snapshot.saveConvertedFiles(status, () => committedFiles(survey, commits))
    await snapshot.saveLfVersions()
    warnOfLostEdits(repository, name, capture)
    const leftOut = distinct(capture.leftOut)
    const result = { leftOut, foreignWorktrees: nested.foreignWorktrees, status }
    if (!hasWork) return result

    const last = listed.length === 0 ? new LastBackup(gitDir, state, history) : undefined
    const earlier = await last?.find(repository, context.origin)
    if (earlier) return { ...result, backup: { repository: repository.home, reflogEntry: earlier } }

    const savedRefs = refs.length > 0 ? await saveRefs(git, writer, refs) : undefined
    const saved = await record(repository, writer, {
      gitDir,
      content: {
        kind: 'snapshot',
        name,
        reason,
        ...state,
        commits,
        refs: savedRefs,
        leftOut,
        exclude: policy.options.exclude,
      },
      lines: snapshotLines(state, repository.zero, listed),
      commits: history.inProgress,
      listed,
      origin,
    })
    last?.note(saved.reflogEntry)
    noteSavedRefs(repository, state, refs, saved.reflogEntry)
    return { ...result, backup: { repository: repository.home, ...saved, listed } }
  } finally {
    await writer.close()
  }
}

/** Saves the commits that a branch alone holds, before it is moved to `newTip` or deleted. */
export async function backUpBranch(
  repository: Repository,
  { branch, tip, newTip, reason }: { branch: string; tip: string; newTip?: string; reason: string },
  context: BackupContext,
): Promise<Backup | undefined> {
  if (!context.policy.options.enabled) return undefined
  const safe = safeCommits(repository, newTip ?? null)
  // The job that made the commits has usually backed them up.
  const recent = (await listBackups(repository)).filter(isRecent).map((reflogEntry) => reflogEntry.commit)
  const commits = await findCommits(repository.git, [tip], safe)
  const withBackups = repository.git.seeing(repository.home.objectsDir)
  if ((await findCommits(withBackups, commits.tips, { commits: recent, refs: [] })).count === 0)
    return undefined
  const content: Recording['content'] = {
    kind: 'snapshot',
    name: branch,
    reason,
    ...emptyState(),
    head: tip,
    commits,
    leftOut: [],
  }
  return {
    repository: repository.home,
    ...(await record(repository, new ObjectWriter(repository), {
      gitDir: repository.commonDir,
      content,
      lines: {},
      origin: context.origin,
    })),
  }
}

/** The refs of a repository whose commits would be lost with it. */
export function unsavedRefs(repository: Repository, selection: RefSelection): Promise<LocalRef[]> {
  return unpushedRefs(repository, safeCommits(repository, null), selection)
}

/** Saves the refs that no worktree's backup has taken along, before they go. */
export async function backUpRefs(
  repository: Repository,
  { name, reason, refs: selection }: { name: string; reason: string; refs: RefSelection },
  context: BackupContext,
): Promise<Backup | undefined> {
  const { git, commonDir: gitDir } = repository
  const safe = safeCommits(repository, null, context.isExported)
  const unpushed = await unpushedRefs(repository, safe, selection)
  if (unpushed.length === 0) return undefined
  const commits = await findCommits(
    git,
    unpushed.map((ref) => ref.commit),
    safe,
  )
  const writer = new ObjectWriter(repository)
  try {
    const content: Recording['content'] = {
      kind: 'snapshot',
      name,
      reason,
      ...emptyState(),
      head: unpushed.find((ref) => ref.name !== STASH)?.commit ?? (await resolveCommit(git, `${STASH}^`)),
      commits,
      refs: await saveRefs(git, writer, unpushed),
      leftOut: [],
    }
    const saved = await record(repository, writer, { gitDir, content, lines: {}, origin: context.origin })
    return { repository: repository.home, ...saved }
  } finally {
    await writer.close()
  }
}
