import { describeLeftOut, withNested, type WorktreeState } from '../../backup/manifest.js'
import { planInPlace, withInner, type Plan } from '../../backup/restore/in-place-plan.js'
import { applyInPlace } from '../../backup/restore/in-place.js'
import { OWN_CONFIG, usesReftable } from '../../backup/survey/own-state.js'
import { readHead, type Head } from '../../git/layout.js'
import { manifestOf } from '../../report/summary.js'
import { Failure } from '../../system/errors.js'
import {
  ancestorsOf,
  bytes,
  fromBytePath,
  pathToText,
  withoutSlash,
  type BytePath,
} from '../../system/fs/byte-path.js'
import { isAtOrInside, shellWord } from '../../system/fs/paths.js'
import { mention } from '../../system/text/input-names.js'
import { listed, shortId } from '../../system/text/text.js'
import { checkBranch, moveBranch, type BranchPlan } from '../../worktree/create/branches.js'
import { clearOperations } from '../../worktree/create/write-files.js'
import { setHead } from '../../worktree/register.js'
import type { LockedWorktree } from '../../worktree/registry.js'
import { saveBeforeDestroying, type Saved } from '../../worktree/remove/save.js'
import type { Session } from '../../worktree/session.js'
import { branchFor } from './branch.js'

/* Restores into a person's worktree, which stays theirs: says what will change, saves that, and changes nothing else. */

const SHOWN = 20
/** Work that is in no commit is named at greater length. */
const SHOWN_AT_STAKE = 200

export interface InPlace {
  state: WorktreeState
  /** It is a backup of a whole worktree, and not one of the guard's. */
  isWhole: boolean
  trusted: boolean
  /** The folders of the worktrees that lie inside this one. */
  innerWorktrees: string[]
}

/** These paths of the worktree and of the repositories in it, from its top. */
function gathered(plan: Plan, pathsOf: (part: Plan) => BytePath[]): BytePath[] {
  const all = withInner(plan).flatMap((part) => pathsOf(part).map((file) => bytes`${part.prefix}${file}`))
  return [...new Set(all)].sort()
}

function sayPlan({ log }: Session, plan: Plan): void {
  const atStake = new Set(gathered(plan, (part) => [...part.atStake.files, ...part.atStake.staged]))
  const named = (files: BytePath[]): string[] => {
    const uncommitted = files.filter((file) => atStake.has(file))
    const committed = files.filter((file) => !atStake.has(file))
    const marked = uncommitted.map((file) => `${pathToText(file)} (not committed)`)
    return [listed(marked, SHOWN_AT_STAKE), listed(committed.map(pathToText), SHOWN)].filter(Boolean)
  }
  const removed = gathered(plan, (part) => part.removed)
  const isRemoved = new Set(removed)
  const replaced = gathered(plan, (part) => [...part.replaced, ...part.atStake.staged])
  const ended = withInner(plan).flatMap(({ ends, prefix }) =>
    ends ? `the half-done ${ends}${prefix && ` in ${pathToText(prefix)}`}` : [],
  )
  const lines = {
    add: [listed(gathered(plan, (part) => part.added).map(pathToText), SHOWN)].filter(Boolean),
    replace: named(replaced.filter((file) => !isRemoved.has(file))),
    remove: [...ended, ...named(removed)],
    leave: named(gathered(plan, (part) => part.left)),
  }
  for (const [verb, parts] of Object.entries(lines))
    if (parts.length > 0 || verb !== 'add')
      log.info(`  It will ${verb}: ${parts.join(', ') || (verb === 'leave' ? 'all else' : 'nothing')}`)
}

function refuseInnerWorktrees(plan: Plan, folder: string, innerWorktrees: string[]): void {
  const touched = gathered(plan, (part) => [...part.added, ...part.replaced, ...part.removed])
  const overlapped = innerWorktrees.find((inner) =>
    touched.some((file) => {
      const target = `${folder}/${fromBytePath(file)}`
      return isAtOrInside(target, inner) || isAtOrInside(inner, target)
    }),
  )
  if (overlapped)
    throw new Failure(
      `${folder} was left as it is, because the restore would write into another worktree, ${overlapped}. Leave out the path to restore into a new worktree.`,
    )
}

/** Without anything to lose no backup is made, so that `latest` goes on meaning the one that was restored. */
function losesWork({ atStake, ends, from, to, state }: Plan): boolean {
  const leavesLooseCommits = !from.branch && from.commit !== to
  const overwritesOwnState =
    state.ownRefs !== undefined || state.gitFiles.some(({ path }) => path === OWN_CONFIG)
  return (
    atStake.files.length + atStake.staged.length > 0 ||
    Boolean(ends) ||
    leavesLooseCommits ||
    overwritesOwnState
  )
}

/** A large file that the restore does not touch is no reason to stop. One that it would overwrite is. */
async function refuseUnsaved(plan: Plan, { worktree, backup, leftOut }: Saved): Promise<void> {
  const parts = backup ? withNested(await manifestOf(backup)) : []
  const held = (entriesOf: (state: WorktreeState) => { path: BytePath }[]): Set<BytePath> =>
    new Set(parts.flatMap(([state, prefix]) => entriesOf(state).map(({ path }) => bytes`${prefix}${path}`)))
  const files = held((state) => [...state.files, ...state.nested])
  const staged = held((state) => state.index)
  const givenUp = new Set(
    leftOut.filter(({ reason }) => reason === 'excluded').map(({ path }) => withoutSlash(path)),
  )
  const atStake = new Set(gathered(plan, (part) => part.atStake.files))
  const unsaved = [
    ...[...atStake].filter((file) => !files.has(file)),
    ...gathered(plan, (part) => part.atStake.staged).filter((file) => !staged.has(file)),
    // What a repository that goes as a whole has left out.
    ...leftOut
      .map(({ path }) => withoutSlash(path))
      .filter((file) => ancestorsOf(file).some((above) => atStake.has(above))),
  ].filter((file) => ![file, ...ancestorsOf(file)].some((each) => givenUp.has(each)))
  if (unsaved.length === 0) return
  const reasons = new Map(leftOut.map((entry) => [withoutSlash(entry.path), entry]))
  const described = [...new Set(unsaved)].map((file) => {
    const entry = reasons.get(file)
    return entry ? describeLeftOut([entry]) : pathToText(file)
  })
  throw new Failure(
    `${worktree.path} was left as it is, because its backup would not hold ${listed(described, SHOWN)}. ` +
      `Move these away, save them with ${mention('backup-max-size')} or ${mention('backup-include')}, or leave out the path to restore into a new worktree.`,
  )
}

async function saveWhatIsAtStake(session: Session, worktree: LockedWorktree, plan: Plan): Promise<void> {
  const saved = await saveBeforeDestroying(session, worktree, {
    reason: 'restore',
    incoming: { commits: [], paths: gathered(plan, (part) => part.atStake.files) },
    sparesInnerRepositories: true,
  })
  if (session.policy.options.enabled) await refuseUnsaved(plan, saved)
}

function moveHead(
  session: Session,
  worktree: LockedWorktree,
  commit?: string,
  branch?: BranchPlan,
): Promise<void> {
  const { repository, gitDir, id } = worktree
  return repository.lock('bookkeeping', async (locked) => {
    const head = branch
      ? await moveBranch(session, locked, branch, await checkBranch(session, repository, branch, commit, id))
      : { commit }
    await setHead(repository, gitDir, head)
  })
}

async function sayWhereHeadIs({ log }: Session, { git, from }: Plan, now: Head): Promise<void> {
  if (from.branch ? from.branch === now.branch : from.commit === now.commit) return
  const before = from.branch ? `the branch ${from.branch}` : `the commit ${shortId(from.commit ?? '')}`
  const after = now.branch ? `on the branch ${now.branch}` : `on no branch, at ${shortId(now.commit ?? '')}`
  log.warn(`The worktree has left ${before}. It is now ${after}, where the backup was made.`)
  if (!from.commit) return
  const target = from.branch ? shellWord(from.branch) : `--detach ${shortId(from.commit)}`
  log.info(`  To go back, and take the restored changes along: git switch --merge ${target}`)
  const isAhead =
    from.branch && !now.branch && (await git.test(['merge-base', '--is-ancestor', from.commit, 'HEAD']))
  if (isAhead) log.info(`  To bring the branch forward to this commit instead: git switch -C ${target}`)
}

/** `sayRestored` is called once the work is back, before the advice that follows from it. */
export async function restoreInPlace(
  session: Session,
  worktree: LockedWorktree,
  { state, isWhole, trusted, innerWorktrees }: InPlace,
  sayRestored: () => Promise<void>,
): Promise<Head> {
  const { repository, gitDir, path: workTree } = worktree
  const plan = await planInPlace(repository, { gitDir, workTree, hash: repository.hash }, state, isWhole)
  refuseInnerWorktrees(plan, workTree, innerWorktrees)
  const headStays = !isWhole && plan.to === plan.from.commit
  const branch = headStays ? undefined : await branchFor(session, repository, state, trusted, worktree)
  session.log.info(`Restoring in place, in ${workTree}`)
  sayPlan(session, plan)
  if (withInner(plan).some(losesWork)) await saveWhatIsAtStake(session, worktree, plan)
  for (const { git, place } of withInner(plan).filter(({ ends }) => ends))
    await clearOperations(git, place.gitDir, usesReftable(place.gitDir))
  await applyInPlace(repository, plan, trusted, async () => {
    if (!headStays) await moveHead(session, worktree, plan.to, branch)
  })
  await sayRestored()
  const head = await readHead(repository.git, gitDir)
  await sayWhereHeadIs(session, plan, head)
  for (const { prefix, from, to } of withInner(plan).slice(1))
    if (from.commit && from.commit !== to)
      session.log.warn(
        `${pathToText(prefix)} has left ${from.branch ?? shortId(from.commit)}, for the commit at which the backup was made.`,
      )
  return head
}
