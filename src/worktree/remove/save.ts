import fs from 'node:fs'
import path from 'node:path'
import { moveInnerBackups } from '../../backup/inner-backups.js'
import { worktreeIdOf } from '../../backup/log/logs.js'
import { describeLeftOut } from '../../backup/manifest.js'
import { Policy } from '../../backup/policy.js'
import { backUp, type Backup, type BackupContext, type BackupResult } from '../../backup/save/back-up.js'
import type { RefSelection } from '../../backup/save/unpushed-refs.js'
import type { Incoming } from '../../backup/survey/hidden-changes.js'
import { GitError } from '../../git/failure.js'
import { awaitLockFile } from '../../git/lock-files.js'
import { isJobRepository, jobHolding } from '../../repository/job-repository.js'
import { knownElsewhere } from '../../repository/known-refs.js'
import { Failure, messageOf } from '../../system/errors.js'
import { createdAt, listFolder, readText } from '../../system/fs/files.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mention } from '../../system/text/input-names.js'
import { plural } from '../../system/text/text.js'
import {
  isClone,
  linkedGitDirs,
  presenceOf,
  readWorktrees,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import { isOwn, isPersonal, noteBackup, type Session } from '../session.js'

/** Why a worktree is saved. It decides whose backup inputs count, and which refs go along. */
export type BackupReason =
  | 'create'
  | 'heal'
  | 'cleanup'
  | 'backup'
  | 'remove'
  | 'move'
  | 'prune'
  | 'restore'
  | `git worktree ${string}`

/** `create`, `restore` and `heal` destroy an earlier job's work on the way to something else. Nobody asked for that. It takes any text, as stored backups have it. */
export function isIncidental(reason: string): boolean {
  return ['create', 'restore', 'heal'].includes(reason)
}

/** A worktree is saved as the step that made it asked, whoever comes to save it. This step may add to that. */
export async function contextFor(
  session: Session,
  worktree: Worktree,
  reason: BackupReason,
): Promise<BackupContext> {
  const now = session.policy.options
  const then = worktree.owner?.policy ?? now
  const isInherited = isIncidental(reason) && !isOwn(session, worktree)
  const union = <T>(a: T[], b: T[]): T[] => [
    ...new Map([...a, ...b].map((item) => [JSON.stringify(item), item])).values(),
  ]
  const policy = await Policy.from({
    enabled: isInherited
      ? then.enabled || now.enabled
      : now.enabled && (reason !== 'cleanup' || then.enabled),
    include: union(then.include, now.include),
    exclude: isInherited ? then.exclude : union(then.exclude, now.exclude),
    maxSize: session.hasOwnMaxSize && !isInherited ? now.maxSize : then.maxSize,
    inCi: !isPersonal(session, worktree),
    secrets: union(then.secrets, now.secrets),
  })
  return {
    policy,
    isExported: session.isExported,
    isThrowaway: session.isThrowaway,
    origin:
      isInherited && worktree.owner ? { ...session.origin, job: worktree.owner?.job?.key } : session.origin,
  }
}

/** Picks the refs of a job's repository that go into this worktree's backup. One worktree takes them all. */
function refsOfJob(session: Session, worktree: Worktree, reason: BackupReason): RefSelection | undefined {
  const { repository, gitDir, id } = worktree
  const mayAskRemote = isOwn(session, worktree)
  const endsOrRecordsJob = !mayAskRemote || reason === 'cleanup' || reason === 'backup'
  if (!isJobRepository(repository) || !endsOrRecordsJob || !worktree.owner) return undefined
  const ids = listFolder(linkedGitDirs(repository)).sort()
  if (id !== (repository.mainWorktree ? '' : ids[0])) return undefined
  // Before the known refs: a worktree that goes meanwhile adds its branch to those first.
  const held = new Set(
    ids
      .filter((other) => other !== id)
      .map((other) => readText(path.join(linkedGitDirs(repository), other, 'HEAD'))?.trim()),
  )
  const isKnown = knownElsewhere(repository.entry, worktreeIdOf(repository, gitDir))
  return { mayAskRemote, isElsewhere: (name, oid) => held.has(`ref: ${name}`) || isKnown(name, oid) }
}

/** For each run, the worktree that has taken a clone's refs along, by the clone's git folder. */
const takers = new WeakMap<Session, Map<string, string>>()

/**
 * A user's clone keeps its refs, but its machine may not last. So a full artifact gets them all, and
 * the end of a job lists its stashes. The first worktree to ask takes them.
 */
function refsOfClone(session: Session, worktree: Worktree, reason: BackupReason): RefSelection | undefined {
  const { repository, id, gitDir } = worktree
  const endsOrRecordsJob =
    session.job && isOwn(session, worktree) && (reason === 'cleanup' || reason === 'backup')
  if (repository.kind === 'store' || isIncidental(reason) || !(session.isExported || endsOrRecordsJob))
    return undefined
  const taken = takers.get(session) ?? new Map<string, string>()
  if ((taken.get(repository.commonDir) ?? id) !== id) return undefined
  takers.set(session, taken.set(repository.commonDir, id))
  if (!session.isExported) {
    const since = Math.floor((session.job?.runner?.started ?? createdAt(fs.statSync(gitDir))) / 1000)
    return { mayAskRemote: false, isElsewhere: () => false, onlyStashesSince: since }
  }
  const held = new Set(
    readWorktrees(repository)
      .filter((other) => other.id !== id && other.owner)
      .map((other) => readText(path.join(other.gitDir, 'HEAD'))?.trim()),
  )
  return { mayAskRemote: true, isElsewhere: (name) => held.has(`ref: ${name}`) }
}

export function sayBackedUp(
  { log, isThrowaway, isExported }: Session,
  { reflogEntry, manifest }: Backup,
): void {
  const commits = manifest?.commits.count
  const refs = manifest?.refs?.length
  const parts = [
    plural(reflogEntry.files, 'file'),
    commits && plural(commits, 'commit'),
    refs && plural(refs, 'ref'),
  ]
  const done =
    isThrowaway && !isExported
      ? `Listed the changes in ${reflogEntry.name}, which go with this runner`
      : `Backed up ${reflogEntry.name} as ${reflogEntry.id}`
  log.info(`${done}: ${parts.filter(Boolean).join(', ')}`)
}

/** Backs a worktree up, unless backups are off. */
export async function saveWorktree(
  session: Session,
  worktree: LockedWorktree,
  reason: BackupReason,
  incoming?: Incoming,
): Promise<BackupResult> {
  const { repository, gitDir, name, owner } = worktree
  const context = await contextFor(session, worktree, reason)
  const workTree = presenceOf(worktree) === 'present' ? worktree.path : undefined
  // A clone's index and commits went with its folder.
  if (!context.policy.options.enabled || (isClone(worktree) && !workTree))
    return { leftOut: [], foreignWorktrees: [] }
  const result = await backUp(
    repository,
    {
      gitDir,
      workTree,
      name,
      base: owner?.base,
      isAnotherJobs: isJobRepository(repository) && jobHolding(repository.entry, session.job) !== 'mine',
      refs: (repository.kind === 'job' ? refsOfJob : refsOfClone)(session, worktree, reason),
    },
    reason === 'create' ? session.creatingCommand : reason,
    context,
    incoming,
  )
  noteBackup(session, result.backup)
  if (result.backup) sayBackedUp(session, result.backup)
  return result
}

async function saveInnerBackups(
  session: Session,
  worktree: LockedWorktree,
  reason: BackupReason,
): Promise<void> {
  const context = await contextFor(session, worktree, reason)
  if (!context.policy.options.enabled || presenceOf(worktree) !== 'present') return
  const subject = { gitDir: worktree.gitDir, workTree: worktree.path, name: worktree.name }
  const moved = await moveInnerBackups(worktree.repository, subject, context).catch((error: unknown) => {
    if (!(error instanceof GitError)) throw error
    // The worktree's own backup finds a damaged repository too, and has it moved aside.
    session.log.warn(
      `The guard's backups of a repository in ${worktree.path} cannot be read. ${error.message}`,
    )
    return []
  })
  for (const backup of moved) {
    noteBackup(session, backup)
    sayBackedUp(session, backup)
  }
}

declare const SAVED: unique symbol

/**
 * Proof that a worktree's backup is complete, or that the user set `backup: false`. Only
 * `saveBeforeDestroying` gives one, and whatever deletes or overwrites a worktree's files demands it.
 */
export interface Saved extends BackupResult {
  readonly [SAVED]: true
  worktree: LockedWorktree
}

/** It throws if the backup fails, so that nothing is destroyed. */
export async function saveBeforeDestroying(
  session: Session,
  worktree: LockedWorktree,
  what: { reason: BackupReason; incoming?: Incoming; sparesInnerRepositories?: boolean },
): Promise<Saved> {
  const { repository, gitDir, owner } = worktree
  // A git that outlived its job may still be writing here. No other job can be.
  const scope = { ...repository.lockFiles, hasHiddenJobs: () => false }
  await awaitLockFile(path.join(gitDir, 'index.lock'), scope, owner?.filling ? 0 : undefined)
  const save = async (): Promise<BackupResult> => {
    if (!what.sparesInnerRepositories) await saveInnerBackups(session, worktree, what.reason)
    return saveWorktree(session, worktree, what.reason, what.incoming)
  }
  const saved = await save().catch((error: unknown) => {
    cancellation.throwIfAborted()
    throw new Failure(
      `The backup of ${worktree.path} failed, so it was left as it is. ${messageOf(error)} ` +
        `If the disk is full, run 'prune'. To go on without a backup, run 'remove' with ${mention('backup', 'false')}.`,
    )
  })
  return { ...saved, worktree } as Saved
}

/** Names what is about to go unsaved, where neither a backup nor the command's own report will. */
export function sayWhatIsLost(
  { log }: Session,
  { worktree, backup, leftOut }: Saved,
  reason: BackupReason,
): void {
  if (!isIncidental(reason) || backup || leftOut.length === 0) return
  const isRoutine = leftOut.every((each) => each.reason === 'ignored')
  log[isRoutine ? 'info' : 'warn'](`Not backed up from ${worktree.path}: ${describeLeftOut(leftOut)}`)
}

/** True when files exist that the backup could not read, and so must not be deleted. */
export function missedUnreadable(saved: BackupResult): boolean {
  return saved.leftOut.some(({ reason }) => reason === 'unreadable')
}
