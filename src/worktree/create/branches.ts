import path from 'node:path'
import { backUpBranch } from '../../backup/save/back-up.js'
import { mayHaveBranch, readHead, readHeadLink, type Head } from '../../git/layout.js'
import { filesHolding } from '../../git/operation-files.js'
import { changeRefs, resolveCommit } from '../../git/refs.js'
import type { Holding, Repository } from '../../git/repository.js'
import { jobState, type Job } from '../../job/job.js'
import { badInput } from '../../system/errors.js'
import { digest, listFolder, readText, removeFile } from '../../system/fs/files.js'
import { RecordFormat } from '../../system/fs/record-format.js'
import { advise, mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'
import { setHead } from '../register.js'
import { isLinked, linkedGitDirs, readWorktree, readWorktrees, type Worktree } from '../registry.js'
import { holderOf, noteBackup, ownerState, type Session } from '../session.js'

/* Decides whether a worktree may have a branch, and makes, moves and deletes branches. */

export interface BranchPlan {
  name: string
  /** `follow` is the local branch for a ref: made if missing, brought forward if behind. */
  mode: 'new' | 'reset' | 'orphan' | 'follow'
  /** The input to blame. */
  input: string
  upstream?: { remote: string; merge: string }
  /** Share the branch with a worktree that has it checked out. */
  force: boolean
  /** The commit was named, so a local branch that is further on will not do. */
  isPinned?: boolean
}

/** Says that a CI job made a branch in a repository that outlives it, so that later jobs may take it. */
interface BranchMark {
  branch: string
  job: Job
  time: number
}

function markFile(repository: Repository, branch: string): string {
  return path.join(repository.stateDir, 'branches', digest(branch))
}

const branchMarks = new RecordFormat<BranchMark>(1)

function markBranch({ job }: Session, repository: Repository, branch: string, isNew: boolean): void {
  const file = markFile(repository, branch)
  if (!job || !(isNew || branchMarks.read(file))) return removeFile(file)
  branchMarks.write(file, { branch, job, time: Date.now() })
}

export function isLeftoverBranch(session: Session, repository: Repository, branch: string): boolean {
  const mark = repository.kind === 'job' ? undefined : branchMarks.read(markFile(repository, branch))
  if (!mark || mark.job.key === session.job?.key || jobState(mark.job, session.job) === 'alive') return false
  return !readWorktrees(repository).some(
    (worktree) => worktree.owner?.job?.key === mark.job.key && ownerState(session, worktree) === 'live',
  )
}

const RETURNS_TO = filesHolding('branch')

async function holdersOf(repository: Repository, branch: string): Promise<Worktree[]> {
  const holders: Worktree[] = []
  for (const id of [...(repository.mainWorktree ? [''] : []), ...listFolder(linkedGitDirs(repository))]) {
    const gitDir = id ? path.join(linkedGitDirs(repository), id) : repository.commonDir
    const current = (await readHeadLink(repository.git, gitDir)).branch
    // During a rebase or bisect, HEAD is detached from a branch that it will return to.
    const held = current ? [current] : RETURNS_TO.map((file) => readText(path.join(gitDir, file))?.trim())
    if (held.includes(branch) || held.includes(`refs/heads/${branch}`))
      holders.push(...[readWorktree(repository, id) ?? []].flat())
  }
  return holders
}

/** Frees a worktree's branch and leaves its files as they are. */
export async function detach({ repository, gitDir }: Worktree): Promise<void> {
  const { branch, commit } = await readHead(repository.git, gitDir)
  if (branch && commit) await setHead(repository, gitDir, { commit })
}

/** A checkout asks several times, mostly of a new repository that has no branch. */
async function tipOf({ commonDir, git }: Repository, branch: string): Promise<string | undefined> {
  return mayHaveBranch(commonDir, branch) ? resolveCommit(git, `refs/heads/${branch}`) : undefined
}

export interface BranchMove {
  /** Where the branch is now, and where it will be. */
  from?: string
  to?: string
  /** Worktrees of finished jobs that must let go of it. */
  idleHolders: Worktree[]
}

/** Decides what happens to the branch, or refuses. It changes nothing. `selfId` is the worktree being reused. */
export async function checkBranch(
  session: Session,
  repository: Repository,
  plan: BranchPlan,
  commit: string | undefined,
  selfId?: string,
): Promise<BranchMove> {
  const { name, mode, input } = plan
  const idleHolders: Worktree[] = []
  const from = await tipOf(repository, name)
  const isLeftover = isLeftoverBranch(session, repository, name)
  for (const holder of (await holdersOf(repository, name)).filter((worktree) => worktree.id !== selfId)) {
    const state = ownerState(session, holder)
    if (state === 'live') {
      throw badInput(
        input,
        `the branch ${quoted(name)} is checked out by ${holderOf(holder)}. Use another name, or leave the worktree detached.`,
      )
    }
    if ((state === 'kept' || state === 'dead') && isLinked(holder)) idleHolders.push(holder)
    else if (!plan.force) {
      throw badInput(
        input,
        `the branch ${quoted(name)} is checked out at ${holder.path}. Leave the worktree detached, or ${advise('force', 'true')}.`,
      )
    }
  }
  if (!from || mode === 'reset' || isLeftover) return { from, to: commit, idleHolders }
  if (mode !== 'follow' || !commit) {
    const wayOut =
      mode === 'orphan'
        ? `Check it out with ${mention('ref')} instead.`
        : `Use ${mention('reset-branch')} to move it.`
    throw badInput(input, `the branch ${quoted(name)} already exists. ${wayOut}`)
  }
  const isAncestor = (older: string, newer: string): Promise<boolean> =>
    repository.git.test(['merge-base', '--is-ancestor', older, newer])
  // A shallow tip came from the remote, even where the history that would show it is cut.
  if (from === commit || repository.shallowCommits().has(from) || (await isAncestor(from, commit)))
    return { from, to: commit, idleHolders }
  if (!plan.isPinned && (await isAncestor(commit, from))) return { from, to: from, idleHolders }
  throw badInput(
    input,
    `the local branch ${quoted(name)} has commits that ${plan.isPinned ? 'the pinned commit' : "the remote's"} does not. Use ${mention('reset-branch')} to replace it (they are backed up), or leave the worktree detached.`,
  )
}

/** Puts the branch where the plan says, and returns the HEAD to give the worktree. */
export async function moveBranch(
  session: Session,
  repository: Holding<'bookkeeping'>,
  plan: BranchPlan,
  move: BranchMove,
): Promise<Head> {
  const { from, to } = move
  const ref = `refs/heads/${plan.name}`
  for (const holder of move.idleHolders) await detach(holder)
  if (repository.kind !== 'job') markBranch(session, repository, plan.name, from === undefined)
  if (from !== to)
    await repository.git.run(
      to
        ? ['update-ref', '-m', 'worktree-action', ref, to, from ?? '']
        : ['update-ref', '-d', ref, from ?? ''],
    )
  return { branch: plan.name, commit: to }
}

/** Saves the commits that moving the branch would drop. */
export async function saveBranch(
  session: Session,
  repository: Repository,
  name: string,
  { from, to }: Pick<BranchMove, 'from' | 'to'>,
): Promise<void> {
  if (from && from !== to)
    noteBackup(
      session,
      await backUpBranch(
        repository,
        { branch: name, tip: from, newTip: to, reason: 'reset-branch' },
        session,
      ),
    )
}

/** Backs up and deletes a branch, unless a worktree holds it or `isDue` says no. Returns whether it goes. */
export async function dropBranch(
  session: Session,
  repository: Repository,
  branch: string,
  options: { reason: string; isDue?: () => boolean; dryRun?: boolean },
): Promise<boolean> {
  const ref = `refs/heads/${branch}`
  const isUnused = async (): Promise<boolean> =>
    (options.isDue?.() ?? true) && (await holdersOf(repository, branch)).length === 0
  if (!(await isUnused())) return false
  const tip = await resolveCommit(repository.git, ref)
  if (options.dryRun) return tip !== undefined
  const context = { policy: session.policy, origin: { step: session.step } }
  if (tip)
    noteBackup(session, await backUpBranch(repository, { branch, tip, reason: options.reason }, context))
  return repository.lock('bookkeeping', async () => {
    if (!(await isUnused()) || tip !== (await resolveCommit(repository.git, ref))) return false
    await changeRefs(repository.git, new Map(), tip ? [ref] : [])
    const config = path.join(repository.commonDir, 'config')
    await repository.git.run(['config', '--file', config, '--remove-section', `branch.${branch}`], {
      accept: [128],
    })
    removeFile(markFile(repository, branch))
    return tip !== undefined
  })
}

/** Deletes the branches that we made for jobs before `before` (milliseconds). */
export async function dropLeftoverBranches(
  session: Session,
  repository: Repository,
  before: number,
  dryRun: boolean,
): Promise<string[]> {
  const folder = path.dirname(markFile(repository, ''))
  const dropped: string[] = []
  for (const file of listFolder(folder).map((name) => path.join(folder, name))) {
    const branch = branchMarks.read(file)?.branch
    if (branch === undefined) continue
    const isDue = (): boolean =>
      (branchMarks.read(file)?.time ?? Infinity) < before && isLeftoverBranch(session, repository, branch)
    if (await dropBranch(session, repository, branch, { reason: 'prune', isDue, dryRun }))
      dropped.push(`refs/heads/${branch}`)
  }
  return dropped
}
