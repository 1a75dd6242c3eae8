import type { Commits, Manifest, WorktreeState } from '../../backup/manifest.js'
import { changesBetween, type Plan } from '../../backup/restore/in-place-plan.js'
import { commitsOnNoBranch } from '../../backup/save/commits.js'
import type { Git } from '../../git/git.js'
import type { Head } from '../../git/layout.js'
import { OPERATION_STATE, operationIn } from '../../git/operation-files.js'
import { changeRefs, resolveCommit } from '../../git/refs.js'
import { restoreIn } from '../../report/way-back.js'
import { fromBytePath } from '../../system/fs/byte-path.js'
import { shellWord } from '../../system/fs/paths.js'
import { listed, plural, quoted, shortId } from '../../system/text/text.js'
import type { BranchPlan } from '../../worktree/create/branches.js'
import type { Session } from '../../worktree/session.js'

/* Decides what a restore in place does with HEAD, and tells the person before and after. */

/** HEAD stays, or its branch gets back the commits that a reset took, or it goes to where the backup was made. */
export type HeadMove = 'stay' | 'forward' | 'back'

export const RESET = 'git reset'

/** True if the last thing that happened to HEAD was a switch away from this commit. */
async function hasJustLeft(git: Git, commit: string): Promise<boolean> {
  const [last = '', before = ''] = await git.lines(['log', '-g', '-2', '--format=%H %gs', 'HEAD', '--'])
  return /^\w+ (checkout|rebase)/.test(last) && before.startsWith(commit)
}

export async function chooseMove(git: Git, manifest: Manifest, now: Head): Promise<HeadMove> {
  const { kind, head, branch, reason, gitFiles } = manifest
  if (kind !== 'guard' || !head || !now.commit || head === now.commit) return 'back'
  // A half-done operation can go on only from its own commit.
  if (gitFiles.some(({ path }) => OPERATION_STATE.includes(path.replace(/\/.*/s, '')))) return 'back'
  if (branch !== now.branch || !branch) return (await hasJustLeft(git, head)) ? 'back' : 'stay'
  const isUndone = reason === RESET && (await git.test(['merge-base', '--is-ancestor', now.commit, head]))
  return isUndone ? 'forward' : 'stay'
}

function describeHead({ branch, commit = '' }: Head): string {
  return branch ? `the branch ${branch}` : `the commit ${shortId(commit)}`
}

function describeCommits({ count, listed: newest }: Commits): string {
  const subjects = newest.map(({ subject }) => quoted(subject))
  return `${plural(count, 'commit')} (${listed(subjects, 3)})`
}

/** The plan's lines about HEAD, where it moves. */
export async function sayMove(
  { log }: Session,
  { git, from, to = '' }: Plan,
  move: HeadMove,
  branch?: BranchPlan,
): Promise<void> {
  if (move === 'forward')
    return log.info(
      `  It will undo the reset: the branch ${from.branch} goes forward to ${shortId(to)} again`,
    )
  if (branch && !(await resolveCommit(git, `refs/heads/${branch.name}`)) && branch.name !== from.branch)
    log.info(`  It will create the branch ${branch.name}`)
  if (from.branch ? from.branch === branch?.name : from.commit === to) return
  const target = describeHead({ branch: branch?.name, commit: to })
  log.info(
    `  It will switch from ${describeHead(from)} to ${target}, where the backup was made. Committed files change with it, and no commit is lost.`,
  )
}

/** Gives a branch to the commits up to `tip` that have none. */
async function keepCommits({ log }: Session, git: Git, tip: string): Promise<string | undefined> {
  const commits = await commitsOnNoBranch(git, tip)
  if (commits.count === 0) return undefined
  const name = `restored-${shortId(tip)}`
  if (await resolveCommit(git, `refs/heads/${name}`)) return undefined
  await changeRefs(git, new Map([[`refs/heads/${name}`, tip]]))
  log.info(`Created the branch ${name} to keep ${describeCommits(commits)}, which no branch had.`)
  return name
}

/** After a reset and later commits, joining the two histories takes a merge, which is the person's to choose. */
export async function offerDroppedCommits(
  session: Session,
  { git, from, place }: Plan,
  { head, files, index }: WorktreeState,
  backupId?: string,
): Promise<void> {
  if (!head || !from.commit || (await git.test(['merge-base', '--is-ancestor', head, from.commit]))) return
  const kept = await keepCommits(session, git, head)
  if (!kept) return
  const [base] = await git.lines(['merge-base', head, from.commit], { accept: [1] })
  if (!base) return
  const incoming = await changesBetween(git, base, head)
  const inTheWay = new Set([...files, ...index].map(({ path }) => path).filter((file) => incoming.has(file)))
  const inWorktree = `git -C ${shellWord(place.workTree)}`
  const steps = [`${inWorktree} merge --autostash --no-edit ${kept}`]
  // These hold the commits' changes already, and would clash with them. So they are restored anew after the merge.
  if (inTheWay.size > 0 && backupId) {
    const paths = [...inTheWay].map((file) => shellWord(fromBytePath(file))).join(' ')
    steps.unshift(`${inWorktree} --literal-pathspecs stash push --quiet --include-untracked -- ${paths}`)
    steps.push(restoreIn(place.workTree, backupId, '.'))
  }
  session.log.info(`  To bring that work back into ${from.branch ?? 'HEAD'} too: ${steps.join(' && ')}`)
}

export async function sayWhereHeadIs(session: Session, { git, from, place }: Plan, now: Head): Promise<void> {
  const { log } = session
  if (from.branch ? from.branch === now.branch : from.commit === now.commit) {
    if (from.commit && from.commit !== now.commit)
      log.info(
        `  To take those commits off the branch again, and keep all files: git reset ${shortId(from.commit)}`,
      )
    return
  }
  const after = now.branch ? `on the branch ${now.branch}` : `on no branch, at ${shortId(now.commit ?? '')}`
  log.warn(`The worktree has left ${describeHead(from)}. It is now ${after}, where the backup was made.`)
  if (!from.commit) return
  // Going back would leave them behind.
  if (now.commit && !now.branch && !operationIn(place.gitDir)) await keepCommits(session, git, now.commit)
  const target = from.branch ? shellWord(from.branch) : `--detach ${shortId(from.commit)}`
  log.info(`  To go back, and take the restored changes along: git switch --merge ${target}`)
  const isAhead =
    from.branch && !now.branch && (await git.test(['merge-base', '--is-ancestor', from.commit, 'HEAD']))
  if (isAhead) log.info(`  To bring the branch forward to this commit instead: git switch -C ${target}`)
}
