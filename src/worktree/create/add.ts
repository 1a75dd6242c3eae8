import type { Head } from '../../git/layout.js'
import type { Holding, Repository } from '../../git/repository.js'
import { Failure } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { samePath } from '../../system/fs/paths.js'
import { mention } from '../../system/text/input-names.js'
import { readOwner, siteOf, writeOwner, type Owner } from '../owner.js'
import { buildAt, describeStart, STARTS_IN_PLACE } from '../recycle/build-start.js'
import { claim } from '../recycle/claim.js'
import { treeOf } from '../recycle/entries.js'
import { dropUnignored } from '../recycle/output.js'
import { markPristine, type Build } from '../pristine.js'
import { newWorktreeId, type Registration } from '../register.js'
import {
  isMain,
  isSameWorktree,
  MAIN_ID,
  presenceOf,
  readWorktree,
  rereadLocked,
  withWorktree,
  worktreeAt,
  type LockedWorktree,
  type Worktree,
} from '../registry.js'
import { removeWorktree } from '../remove/remove-worktree.js'
import { isPersonal, ownerState, type Session } from '../session.js'
import { shareWithEarlierStep } from '../shared-worktrees.js'
import { attachAgain, attachOver, attachToVacantFolder } from './attach.js'
import { checkBranch, moveBranch, saveBranch } from './branches.js'
import { checkOutWorktree, gitFor } from './check-out.js'
import { adoptCloneAtPath, adoptFiles, removeForeign } from './make-way.js'
import { mountsIn, warnOfMounts, whyMountIsInTheWay } from './around-mounts.js'
import { checkReusable, checkStaleEntries, inspect, isVacant, refuse, type Occupant } from './occupant.js'
import { ownerFor, type Order } from './order.js'
import { switchInPlace, type Switched, type Taken } from './reuse.js'
import { fetchTrees } from './take-over.js'

/* Adds one worktree, whatever stands at its path. */

export interface Added {
  worktree: Worktree
  head: Head
  how: 'created' | 'reused' | 'recycled'
  /** For a step that asks for a warm build: whether it got one, and from where or why not. */
  buildStart?: string
  /** It has build output of an earlier job. */
  isWarm: boolean
}

const MAX_ROUNDS = 8

/** Brings one order's path to the state asked for, whatever other jobs do meanwhile. */
export class WorktreeAdder {
  /** Set once the path has been emptied for a warm build. What is there after that, a stray process has written. */
  private wasEmptied = false

  constructor(
    private readonly session: Session,
    private readonly repository: Repository,
    private readonly order: Order,
    /** The worktrees that were registered at the path. */
    private readonly registered: Worktree[],
    private readonly others: Worktree[],
  ) {}

  private look(): Occupant {
    const { home } = this.repository
    const url = this.order.files.remote?.url
    return inspect(
      this.session,
      { repository: home, commonDir: home.commonDir, url },
      this.order,
      this.registered,
    )
  }

  async add(): Promise<Added> {
    const { repository } = this
    const { commit, files, branch } = this.order
    await fetchTrees({ repository, commit, options: files })
    const added = await this.addWithin(MAX_ROUNDS)
    if (branch?.upstream) {
      await repository.configure({
        [`branch.${branch.name}.remote`]: branch.upstream.remote,
        [`branch.${branch.name}.merge`]: branch.upstream.merge,
      })
    }
    return added
  }

  private async addWithin(rounds: number): Promise<Added> {
    if (rounds === 0)
      throw new Failure(
        `${this.order.path} keeps being changed by another process. Give each job its own ${mention('root')} or ${mention('path')}.`,
      )
    const next = await this.replace(this.look())
    return next instanceof WorktreeAdder ? next.addWithin(rounds - 1) : next
  }

  /** The same adder for another order. */
  private adderFor(order: Order, registered = this.registered): WorktreeAdder {
    return new WorktreeAdder(this.session, this.repository, order, registered, this.others)
  }

  /** Gives the adder that is to have another look, unless the worktree is there. */
  private async replace(occupant: Occupant): Promise<Added | WorktreeAdder> {
    const { session, order } = this
    switch (occupant.kind) {
      case 'nothing':
        return (await this.makeNew()) ?? this
      case 'worktree':
        return (await withWorktree(occupant.worktree, (current) => this.reuse(current))) ?? this
      case 'orphan':
      case 'leftovers':
        return this.adopt(occupant.kind)
      case 'clone':
        await adoptCloneAtPath(session, this.repository.home, order)
        return this
      case 'other-repository':
        await removeForeign(session, order, occupant.worktree)
        return this
      case 'live':
        return this.giveWayTo(occupant.holder)
    }
  }

  private async adopt(kind: 'orphan' | 'leftovers'): Promise<WorktreeAdder> {
    const { session, repository, order, registered } = this
    const isUnchanged = (): boolean => this.look().kind === kind
    if (!(await adoptFiles(session, repository.home, order, { registered, isUnchanged }))) return this
    if (kind === 'orphan') {
      session.log.info(`${order.path} had lost its gitdir, and was given a new one`)
      return this
    }
    session.log.info(
      `${order.path} holds files that are not a worktree, so they are backed up and then deleted`,
    )
    const adder = this.adderFor({ ...order, files: { ...order.files, drop: 'everything' } })
    adder.wasEmptied = this.wasEmptied
    return adder
  }

  private giveWayTo(holder: string): WorktreeAdder {
    const { session, order, others } = this
    const { fallbackPath } = order
    if (!fallbackPath) throw refuse(order, `is in use by ${holder}. Choose another path.`)
    session.log.warn(
      `${order.path} is in use by ${holder}, so ${order.name} is at ${fallbackPath}. Take paths from the outputs.`,
    )
    const registered = others.filter((other) => other.path && samePath(other.path, fallbackPath))
    return this.adderFor({ ...order, path: fallbackPath, fallbackPath: undefined }, registered)
  }

  /** Runs `attach` with the HEAD to use, once any branch is where it should be. */
  private async withHead<T>(
    selfId: string | undefined,
    stillPossible: () => boolean,
    attach: (locked: Holding<'bookkeeping'>, head: Head) => Promise<T>,
  ): Promise<T | undefined> {
    const { session, repository } = this
    const { branch, commit } = this.order
    const planned = branch && (await checkBranch(session, repository, branch, commit, selfId))
    if (branch && planned) await saveBranch(session, repository, branch.name, planned)
    return repository.lock('bookkeeping', async (locked) => {
      if (!stillPossible()) return undefined
      if (!branch) return attach(locked, { commit })
      const move = await checkBranch(session, repository, branch, commit, selfId)
      return move.from === planned?.from
        ? attach(locked, await moveBranch(session, locked, branch, move))
        : undefined
    })
  }

  private async makeNew(): Promise<Added | undefined> {
    const { session, repository, order } = this
    for (const entry of checkStaleEntries(session, order, this.registered.splice(0))) {
      await withWorktree(entry, async (current) => {
        if (checkStaleEntries(session, order, [current]).length > 0)
          await removeWorktree(session, current, 'create')
      })
    }
    const { name, commit, warm, files: options } = order
    const build = buildAt(warm, order.path)
    const hasMounts = mountsIn(order.path).length > 0
    const { recycled, whyCold } =
      options.checkout && commit && !hasMounts
        ? await claim({ repository, options, name, path: order.path, commit, build })
        : {}
    const id = order.asClone ? MAIN_ID : newWorktreeId(order.name)
    try {
      return await repository.lock(`worktree-${id}`, async () => {
        const placed = await this.withHead(
          undefined,
          () => isVacant(order.path),
          (locked, head) =>
            attachToVacantFolder(locked, this.registration(id, head), recycled && treeOf(recycled.entry)),
        )
        if (!placed) return undefined
        const { head } = placed
        if (hasMounts) await this.goAroundMounts(placed)
        const from = placed.isRecycled ? recycled : undefined
        await checkOutWorktree(placed.worktree, head.commit, options, { kept: from?.kept })
        if (from?.stamp.build) await dropUnignored(gitFor(placed.worktree, options), from.kept.submodules)
        const worktree = this.finish(placed.worktree)
        this.stamp({ worktree, head }, build && { ...build, tiedBy: from?.stamp.build?.tiedBy })
        const buildStart = warm && describeStart(warm, from?.stamp, whyCold)
        return {
          worktree,
          head,
          how: from ? 'recycled' : 'created',
          buildStart,
          isWarm: Boolean(from?.kept.spared.length),
        }
      })
    } finally {
      if (recycled) await deleteTree(recycled.entry)
    }
  }

  private async goAroundMounts({ worktree, head }: Taken): Promise<void> {
    const why = await whyMountIsInTheWay(gitFor(worktree, this.order.files), [head.commit])
    if (why) throw new Failure(`${worktree.path} cannot be checked out: ${why}`)
    warnOfMounts(this.session.log, worktree.path)
  }

  /** Lets a later job tell which files are still as they were checked out. */
  private stamp({ worktree, head: { commit } }: Taken, build?: Build): void {
    const { files: options, cleanup, poolLimit } = this.order
    const mayBeTakenOver = cleanup === 'recycle' || !isPersonal(this.session, worktree)
    if (options.checkout && commit && mayBeTakenOver)
      markPristine(worktree, options, { commit, build, poolLimit })
  }

  private registration(id: string, head: Head, inherited?: Pick<Owner, 'step' | 'cleanup'>): Registration {
    return {
      id,
      path: this.order.path,
      head,
      owner: { ...ownerFor(this.session, this.order, head.commit), ...inherited },
      lockReason: this.order.lockReason,
      relative: this.order.relative,
    }
  }

  private finish({ repository, id, ownerDir, path: folder }: Worktree): Worktree {
    writeOwner(ownerDir, { ...(readOwner(ownerDir) as Owner), filling: undefined, site: siteOf(folder) })
    return readWorktree(repository, id) as Worktree
  }

  private async reuse(worktree: LockedWorktree): Promise<Added | undefined> {
    const { session, repository, order } = this
    const isStillThere = samePath(worktree.path, order.path) && presenceOf(worktree) === 'present'
    if (!isStillThere || checkReusable(session, worktree, order).kind !== 'worktree') return undefined
    const isThisJobs = ownerState(session, worktree) === 'mine'
    if (
      order.warm &&
      !this.wasEmptied &&
      !isThisJobs &&
      !isMain(worktree) &&
      !isPersonal(session, worktree)
    ) {
      this.wasEmptied = true
      // Nobody knows what built the output that lies here, or whether that succeeded.
      await removeWorktree(session, worktree, 'create', {
        others: this.others,
        innerToRemove: 'those of earlier jobs too',
      })
      return undefined
    }
    const selfId = worktree.repository.commonDir === repository.commonDir ? worktree.id : undefined
    const id = selfId ?? (order.asClone ? MAIN_ID : newWorktreeId(order.name))
    const earlier = shareWithEarlierStep(session, worktree)
    const inherited = earlier && {
      step: earlier.step,
      cleanup: order.isCleanupGiven ? order.cleanup : earlier.cleanup,
    }
    const attach = async (locked: Holding<'bookkeeping'>, head: Head): Promise<Taken> => ({
      head,
      worktree: await (selfId === undefined ? attachOver : attachAgain)(
        locked,
        this.registration(id, head, inherited),
        worktree,
      ),
    })
    const switchFiles = async (): Promise<Switched | 'retry' | 'blocked'> =>
      switchInPlace(session, worktree, {
        repository,
        commit: order.branch
          ? (await checkBranch(session, repository, order.branch, order.commit, selfId)).to
          : order.commit,
        overwrites: order.overwrites,
        options: order.files,
        isSecondCheckout: isThisJobs && Boolean(order.replacesAll),
        others: this.others,
        takeOver: () => this.withHead(selfId, () => true, attach),
      })
    const switched = await (selfId === undefined
      ? repository.lock(`worktree-${id}`, switchFiles)
      : switchFiles())
    if (switched === 'retry') return undefined
    if (switched !== 'blocked') {
      const taken = { worktree: this.finish(switched.worktree), head: switched.head }
      if (switched.isPristine) this.stamp(taken)
      const isWarm = switched.hasIgnoredFiles && !isThisJobs
      return { ...taken, how: 'reused', buildStart: order.warm && STARTS_IN_PLACE, isWarm }
    }
    const blocked = worktreeAt(order.path, session.locking)
    const remove = (current: LockedWorktree): Promise<unknown> => removeWorktree(session, current, 'create')
    if (blocked)
      await (isSameWorktree(blocked, worktree)
        ? remove(rereadLocked(worktree))
        : withWorktree(blocked, remove))
    return undefined
  }
}
