import { createHash } from 'node:crypto'
import path from 'node:path'
import { resolveCommit } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { isJobRepository, type JobRepository } from '../../repository/job-repository.js'
import { addKnownRefs, remoteTips } from '../../repository/known-refs.js'
import { PIN_PREFIX } from '../../store/pins.js'
import type { BytePath } from '../../system/byte-path.js'
import { readText, writeAtomically } from '../../system/files.js'
import { jsonChunks } from '../../system/json.js'
import { listBackups, type Anchor } from '../anchor.js'
import { committedChanges } from '../changes.js'
import { emptyState, STASH, type LeftOut, type Manifest } from '../manifest.js'
import type { Policy } from '../policy.js'
import { Capture } from './capture.js'
import { findCommits, operationCommits, privateTips } from './commits.js'
import type { Incoming } from './hidden-changes.js'
import { NestedSnapshots } from './nested.js'
import { ObjectWriter } from './object-writer.js'
import { record, snapshotLines, type Origin, type Recording } from './record.js'
import { saveRefs, unpushedRefs, type RefSelection } from './refs.js'
import { Snapshot, type Tree } from './snapshot.js'
import type { Status } from './status.js'

export interface Subject {
  gitDir: string
  /** Undefined when the folder is gone. */
  workTree?: string
  name: string
  /** For a worktree that we made: the commit it started from, or null if it started from none. */
  base?: string | null
  /** For one worktree of a job's repository: the repository's own refs go into its backup too. */
  refs?: RefSelection
}

export interface Backup {
  /** Where it is: a store, or a user's clone. */
  repository: Repository
  anchor: Anchor
  /** Undefined until someone needs it, for a backup that was made earlier. */
  manifest?: Manifest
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
}

export function treeOf(
  repository: Repository,
  { gitDir, workTree }: Pick<Subject, 'gitDir' | 'workTree'>,
): Tree {
  return { gitDir, workTree, config: repository.config, zero: repository.zero, prefix: '' }
}

export function distinct(leftOut: LeftOut[]): LeftOut[] {
  return [...new Map(leftOut.map((entry) => [entry.path, entry])).values()]
}

/** An old backup may expire any day, so only a recent one stands in for a new one. */
function isRecent(anchor: Anchor): boolean {
  return Date.now() / 1000 - anchor.time < 86_400
}

/** Commits are safe on the remote. In a worktree that a person made of a lasting repository, a branch or tag is enough. */
function safeCommits(repository: Repository, { base }: Subject): { commits: string[]; refs: string[] } {
  const staysNamed = base === undefined && !repository.entry
  const refs = ['--remotes', `--glob=${PIN_PREFIX}*`, ...(staysNamed ? ['--branches', '--tags'] : [])]
  return {
    commits: [...(base ? [base] : []), ...repository.shallowCommits(), ...remoteTips(repository)],
    refs,
  }
}

/** Saves everything in a worktree that exists nowhere else. The same state is saved only once. */
export async function backUp(
  repository: Repository,
  subject: Subject,
  reason: string,
  context: BackupContext,
  incoming?: Incoming,
): Promise<BackupResult> {
  const { gitDir, name } = subject
  const writer = new ObjectWriter(repository)
  try {
    const capture = new Capture(writer, context.policy)
    const tree = treeOf(repository, subject)
    // The reflog and the modules of a user's main worktree are not going anywhere.
    const gitDirGoes = gitDir !== repository.commonDir || isJobRepository(repository)
    const snapshot = new Snapshot(repository, capture, tree, { incoming })
    const survey = await snapshot.take()
    const nested = new NestedSnapshots(repository, capture, tree)
    await nested.save(tree, survey, { withUnusedModules: gitDirGoes })
    const { git, state, status } = survey
    const inProgress = operationCommits(gitDir)
    const unpushed =
      subject.refs && isJobRepository(repository)
        ? await unpushedRefs(repository, safeCommits(repository, subject), subject.refs)
        : []
    // The worktree's own branch is in the state.
    const others = unpushed.filter((ref) => ref.name !== `refs/heads/${state.branch}`)
    const tips = [
      ...(state.head ? [state.head] : []),
      ...inProgress,
      ...(gitDirGoes ? await privateTips(git, gitDir) : []),
      ...others.map((ref) => ref.commit),
    ]
    const commits = await findCommits(git, tips, safeCommits(repository, subject))
    const isEmpty =
      state.files.length + state.index.length + state.nested.length + commits.count + others.length === 0
    const committed = async (): Promise<BytePath[]> =>
      commits.count > 0 && state.head
        ? (await committedChanges(git, commits.boundary[0], state.head)).map((change) => change.path)
        : []
    if (status && !isEmpty) await snapshot.saveConvertedFiles(status, committed)
    const result = { leftOut: distinct(capture.leftOut), foreignWorktrees: nested.foreignWorktrees, status }
    if (isEmpty) return result

    const marker = path.join(gitDir, 'worktree-action.last-backup')
    // Without the branch, which a kept worktree loses after its backup.
    const hash = createHash('sha256')
    for (const piece of jsonChunks({
      ...state,
      branch: undefined,
      commits,
      refs: others.length > 0 ? others : undefined,
    }))
      hash.update(piece)
    const fingerprint = hash.digest('hex')
    const [lastFingerprint, lastCommit] = (readText(marker) ?? '').split(' ')
    const earlier =
      lastFingerprint === fingerprint
        ? (await listBackups(repository)).find(({ commit }) => commit === lastCommit)
        : undefined
    if (earlier && isRecent(earlier))
      return { ...result, backup: { repository: repository.home, anchor: earlier } }

    const content: Recording['content'] = {
      kind: 'snapshot',
      name,
      reason,
      ...state,
      commits,
      refs: others.length > 0 ? await saveRefs(git, writer, others) : undefined,
      leftOut: result.leftOut,
      exclude: context.policy.options.exclude,
    }
    const saved = await record(repository, writer, {
      gitDir,
      content,
      lines: snapshotLines(state, repository.zero),
      commits: inProgress,
      origin: context.origin,
    })
    writeAtomically(marker, `${fingerprint} ${saved.anchor.commit}`)
    const own = state.branch && state.head ? [{ name: `refs/heads/${state.branch}`, oid: state.head }] : []
    if (repository.entry)
      addKnownRefs(
        repository.entry,
        [...own, ...others].map(({ name: ref, oid }) => ({ oid, name: ref, by: saved.anchor.worktreeId })),
      )
    return { ...result, backup: { repository: repository.home, ...saved } }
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
  const safe = safeCommits(repository, { gitDir: repository.commonDir, name: branch, base: newTip ?? null })
  // The job that made the commits has usually backed them up.
  const recent = (await listBackups(repository)).filter(isRecent).map((anchor) => anchor.commit)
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

/** Saves the refs that no worktree's backup has taken along, before a job's repository goes. */
export async function backUpRefs(
  repository: JobRepository,
  { name, reason, refs: selection }: { name: string; reason: string; refs: RefSelection },
  context: BackupContext,
): Promise<Backup | undefined> {
  const { git, commonDir: gitDir } = repository
  const safe = safeCommits(repository, { gitDir, name })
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
