import { createHash } from 'node:crypto'
import path from 'node:path'
import { PIN_PREFIX } from '../../store/pins.js'
import type { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/byte-path.js'
import { readText, writeAtomically } from '../../system/files.js'
import { jsonChunks } from '../../system/json.js'
import { listBackups, type Anchor } from '../anchor.js'
import { Capture } from './capture.js'
import { committedChanges } from '../changes.js'
import { findCommits, operationCommits, privateTips } from './commits.js'
import type { Incoming } from './hidden-changes.js'
import { emptyState, type LeftOut, type Manifest } from '../manifest.js'
import { NestedSnapshots } from './nested.js'
import { ObjectWriter } from './object-writer.js'
import type { Policy } from '../policy.js'
import { record, snapshotLines, type Origin, type Recording } from './record.js'
import { Snapshot, type Tree } from './snapshot.js'
import type { Status } from './status.js'

export interface Subject {
  gitDir: string
  /** Undefined when the folder is gone. */
  workTree?: string
  name: string
  /** For a worktree that we made: the commit it started from, or null if it started from none. */
  base?: string | null
}

export interface Backup {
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

/** Commits are safe on the remote. In a worktree that a person made, a branch or tag is enough. */
function safeCommits(repository: Repository, { base }: Subject): { commits: string[]; refs: string[] } {
  const refs = ['--remotes', `--glob=${PIN_PREFIX}*`, ...(base === undefined ? ['--branches', '--tags'] : [])]
  return { commits: [...(base ? [base] : []), ...repository.shallowCommits()], refs }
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
    const isLinked = gitDir !== repository.commonDir
    const snapshot = new Snapshot(repository, capture, tree, { incoming })
    const survey = await snapshot.take()
    const nested = new NestedSnapshots(repository, capture, tree)
    await nested.save(tree, survey, { withUnusedModules: isLinked })
    const { git, state, status } = survey
    const inProgress = operationCommits(gitDir)
    // The main worktree's reflog is not going anywhere.
    const tips = [
      ...(state.head ? [state.head] : []),
      ...inProgress,
      ...(isLinked ? await privateTips(git, gitDir) : []),
    ]
    const commits = await findCommits(git, tips, safeCommits(repository, subject))
    const isEmpty = state.files.length + state.index.length + state.nested.length + commits.count === 0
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
    for (const piece of jsonChunks({ ...state, branch: undefined, commits })) hash.update(piece)
    const fingerprint = hash.digest('hex')
    const [lastFingerprint, lastCommit] = (readText(marker) ?? '').split(' ')
    const earlier =
      lastFingerprint === fingerprint
        ? (await listBackups(repository)).find(({ commit }) => commit === lastCommit)
        : undefined
    if (earlier && isRecent(earlier)) return { ...result, backup: { repository, anchor: earlier } }

    const content: Recording['content'] = {
      kind: 'snapshot',
      name,
      reason,
      ...state,
      commits,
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
    return { ...result, backup: { repository, ...saved } }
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
  if ((await findCommits(repository.git, commits.tips, { commits: recent, refs: [] })).count === 0)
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
    repository,
    ...(await record(repository, new ObjectWriter(repository), {
      gitDir: repository.commonDir,
      content,
      lines: {},
      origin: context.origin,
    })),
  }
}
