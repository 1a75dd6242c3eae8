import { describeLeftOut, withNested, type Manifest, type WorktreeState } from '../../backup/manifest.js'
import { planInPlace, withInner, type Plan } from '../../backup/restore/in-place-plan.js'
import { applyInPlace } from '../../backup/restore/in-place.js'
import { mergeSince, type Merged } from '../../backup/restore/merge-since.js'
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
import { isAtOrInside } from '../../system/fs/paths.js'
import { mention } from '../../system/text/input-names.js'
import { listed, shortId } from '../../system/text/text.js'
import { checkBranch, moveBranch, type BranchPlan } from '../../worktree/create/branches.js'
import { clearOperations } from '../../worktree/create/write-files.js'
import { setHead } from '../../worktree/register.js'
import type { LockedWorktree } from '../../worktree/registry.js'
import { saveBeforeDestroying, type Saved } from '../../worktree/remove/save.js'
import type { Session } from '../../worktree/session.js'
import { branchFor } from './branch.js'
import { chooseMove, offerDroppedCommits, RESET, sayMove, sayWhereHeadIs } from './in-place-head.js'

/* Restores into a person's worktree, which stays theirs: says what will change, saves that, and changes nothing else. */

const SHOWN = 20
/** Work that is in no commit is named at greater length. */
const SHOWN_AT_STAKE = 200

export interface InPlace {
  manifest: Manifest
  state: WorktreeState
  backupId?: string
  trusted: boolean
  /** The folders of the worktrees that lie inside this one. */
  innerWorktrees: string[]
}

/** These paths of the worktree and of the repositories in it, from its top. */
function gathered(plan: Plan, pathsOf: (part: Plan) => BytePath[]): BytePath[] {
  const all = withInner(plan).flatMap((part) => pathsOf(part).map((file) => bytes`${part.prefix}${file}`))
  return [...new Set(all)].sort()
}

function sayPlan({ log }: Session, plan: Plan, { merged, unmerged }: Merged): void {
  const isMerged = new Set(merged)
  const atStake = new Set(gathered(plan, (part) => [...part.atStake.files, ...part.atStake.staged]))
  const named = (files: BytePath[]): string[] => {
    const uncommitted = files.filter((file) => atStake.has(file))
    const committed = files.filter((file) => !atStake.has(file))
    const marked = uncommitted.map(
      (file) => `${pathToText(file)} (overwriting uncommitted work, after a backup)`,
    )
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
    'merge with your newer changes': [listed(merged.map(pathToText), SHOWN_AT_STAKE)].filter(Boolean),
    replace: named(replaced.filter((file) => !isRemoved.has(file) && !isMerged.has(file))),
    remove: [...ended, ...named(removed)],
    leave: named(gathered(plan, (part) => part.left)),
  }
  for (const [verb, parts] of Object.entries(lines))
    if (parts.length > 0 || ['replace', 'remove', 'leave'].includes(verb))
      log.info(`  It will ${verb}: ${parts.join(', ') || (verb === 'leave' ? 'all else' : 'nothing')}`)
  if (unmerged.length > 0)
    log.warn(
      `Git cannot merge the lost work with the newer changes to ${listed(unmerged.map(pathToText), SHOWN_AT_STAKE)}, so the lost version takes their place. ` +
        "To keep both, copy from the newer version: 'git diff HEAD' shows it if it was committed, and otherwise 'git backup-log show latest <file>'.",
    )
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

/** `sayRestored` is called once the work is back, before the advice that follows from it. */
export async function restoreInPlace(
  session: Session,
  worktree: LockedWorktree,
  { manifest, state, backupId, trusted, innerWorktrees }: InPlace,
  sayRestored: () => Promise<void>,
): Promise<Head> {
  const { repository, gitDir, path: workTree } = worktree
  const place = { gitDir, workTree, hash: repository.hash }
  const isWhole = manifest.kind !== 'guard'
  const now = await readHead(repository.git, gitDir)
  const move = trusted ? await chooseMove(repository.git.at(gitDir, workTree), manifest, now) : 'back'
  const onto = move === 'stay' ? now.commit : state.head
  const merged: Merged =
    isWhole || !trusted
      ? { state, merged: [], unmerged: [] }
      : await mergeSince(repository, place, state, manifest.changeId, onto)
  const plan = await planInPlace(repository, place, merged.state, isWhole)
  refuseInnerWorktrees(plan, workTree, innerWorktrees)
  const headStays = !isWhole && plan.to === plan.from.commit
  const switches = !headStays && move === 'back'
  const branch = switches ? await branchFor(session, repository, state, trusted, worktree) : undefined
  session.log.info(`Restoring in place, in ${workTree}`)
  if (!headStays) await sayMove(session, plan, move, branch)
  sayPlan(session, plan, merged)
  if (withInner(plan).some(losesWork)) await saveWhatIsAtStake(session, worktree, plan)
  for (const part of withInner(plan).filter(({ ends }) => ends))
    await clearOperations(part.git, part.place.gitDir, usesReftable(part.place.gitDir))
  await applyInPlace(repository, plan, trusted, async () => {
    if (switches) await moveHead(session, worktree, plan.to, branch)
    else if (!headStays && plan.to && now.commit)
      await plan.git.run(['update-ref', '-m', 'worktree-action: restore', 'HEAD', plan.to, now.commit])
  })
  await sayRestored()
  const head = await readHead(repository.git, gitDir)
  await sayWhereHeadIs(session, plan, head)
  if (headStays && trusted && manifest.reason === RESET)
    await offerDroppedCommits(session, plan, state, backupId)
  for (const { prefix, from, to } of withInner(plan).slice(1))
    if (from.commit && from.commit !== to)
      session.log.warn(
        `${pathToText(prefix)} has left ${from.branch ?? shortId(from.commit)}, for the commit at which the backup was made.`,
      )
  return head
}
