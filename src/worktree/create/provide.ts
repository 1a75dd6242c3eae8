import fs from 'node:fs'
import path from 'node:path'
import { commonDirOf, type Head } from '../../git/layout.js'
import { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/byte-path.js'
import { Failure, hasCode } from '../../system/errors.js'
import {
  listFolder,
  lstat,
  makeFolder,
  removeEmptyFolders,
  rename,
  writeAtomically,
} from '../../system/files.js'
import { samePath } from '../../system/paths.js'
import { checkBranch, moveBranch, saveBranch, type BranchPlan } from './branches.js'
import { fill, type FillOptions } from './fill.js'
import { announceInside } from '../nesting.js'
import { OWNER_VERSION, siteOf, writeOwner, type CleanupMode, type Owner } from '../owner.js'
import {
  checkReusable,
  checkStaleEntries,
  inspect,
  isVacant,
  refuse,
  type Occupant,
  type Place,
} from './placement.js'
import { claim, markPristine, type Recycled } from '../recycle/pool.js'
import { gitFileText, newWorktreeId, register, setHead, setLock } from '../register.js'
import { isMain, presenceOf, readWorktree, withWorktree, type Worktree } from '../registry.js'
import { moveEntries, removeWorktree } from '../remove/remove.js'
import { switchInPlace } from './reuse.js'
import { type Session } from '../session.js'

/** One worktree that a step asks for. */
export interface Order extends Place {
  name: string
  ref: string | null
  /** Undefined for an orphan branch. */
  commit?: string
  /** The last commit that exists elsewhere, if that is not `commit`. */
  base?: string | null
  /** Files that will be written over the checkout. */
  overwrites?: BytePath[]
  branch?: BranchPlan
  lockReason?: string
  cleanup: CleanupMode
  leaseSeconds: number
  /** Where to go instead if a live job holds the path. Without it, that is an error. */
  fallbackPath?: string
  fill: FillOptions
}

export interface Provided {
  worktree: Worktree
  head: Head
  how: 'created' | 'reused' | 'recycled'
}

const MAX_ROUNDS = 8

/** Brings one order's path to the state asked for, whatever other jobs do meanwhile. */
export class Provider {
  constructor(
    private readonly session: Session,
    private readonly repository: Repository,
    private order: Order,
    /** The worktrees that were registered at the path. */
    private registered: Worktree[],
    private readonly others: Worktree[],
  ) {}

  async provide(): Promise<Provided> {
    const { session, repository } = this
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const provided = await this.replace(
        inspect(session, repository, repository.commonDir, this.order, this.registered),
      )
      if (!provided) continue
      const { branch } = this.order
      if (branch?.upstream) {
        await repository.configure({
          [`branch.${branch.name}.remote`]: branch.upstream.remote,
          [`branch.${branch.name}.merge`]: branch.upstream.merge,
        })
      }
      return provided
    }
    throw new Failure(`${this.order.path} keeps changing under us. Give each job its own 'root' or 'path'.`)
  }

  /** Undefined means that the path has changed, and needs another look. */
  private async replace(occupant: Occupant): Promise<Provided | undefined> {
    const { session, order } = this
    if (occupant.kind === 'nothing') return this.makeNew()
    if (occupant.kind === 'worktree') return withWorktree(occupant.worktree, (current) => this.reuse(current))
    if (occupant.kind === 'orphan') await this.adopt()
    else if (occupant.kind === 'other-repository') await this.evict(occupant.adminDir)
    else if (order.fallbackPath) {
      session.log.warn(
        `${order.path} is in use by ${occupant.holder}, so ${order.name} is at ${order.fallbackPath}. Take paths from the outputs.`,
      )
      this.order = { ...order, path: order.fallbackPath, fallbackPath: undefined }
      this.registered = this.others.filter((other) => other.path && samePath(other.path, this.order.path))
    } else throw refuse(order, `is in use by ${occupant.holder}. Choose another path.`)
    return undefined
  }

  private newOwner(head: Head): Owner {
    const { job, step } = this.session
    const { name, ref, cleanup, leaseSeconds, base, fill: options } = this.order
    const now = Date.now()
    const lease = job ? { job, leaseUntil: now + leaseSeconds * 1000 } : {}
    const start = base === undefined ? (head.commit ?? null) : base
    return {
      version: OWNER_VERSION,
      name,
      ref,
      base: start,
      step,
      cleanup,
      ...lease,
      lastUsed: now,
      filling: true,
      site: siteOf(this.order.path),
      policy: this.session.policy.options,
      lfs: options.lfs,
    }
  }

  /** Runs `attach` under the bookkeeping lock with the HEAD to use, once any branch is where it should be. */
  private async withHead<T>(
    selfId: string | undefined,
    stillPossible: () => boolean,
    attach: (head: Head) => Promise<T>,
  ): Promise<T | undefined> {
    const { session, repository } = this
    const { branch, commit } = this.order
    const planned = branch && (await checkBranch(session, repository, branch, commit, selfId))
    if (branch && planned) await saveBranch(session, repository, branch.name, planned)
    return repository.lock('bookkeeping', async () => {
      if (!stillPossible()) return undefined
      if (!branch) return attach({ commit })
      const move = await checkBranch(session, repository, branch, commit, selfId)
      return move.from === planned?.from
        ? attach(await moveBranch(session, repository, branch, move))
        : undefined
    })
  }

  private async makeNew(): Promise<Provided | undefined> {
    const { session, repository, order } = this
    for (const entry of checkStaleEntries(session, order, this.registered.splice(0))) {
      await withWorktree(entry, async (current) => {
        if (checkStaleEntries(session, order, [current]).length > 0)
          await removeWorktree(session, current, 'create')
      })
    }
    const { checkout, sparse, lfs, submodules } = order.fill
    const isPlain = checkout && !sparse && !lfs && !submodules
    const recycled = isPlain && order.commit ? await claim(repository, order, order.commit) : undefined
    const id = newWorktreeId(order.name)
    try {
      return await repository.lock(`worktree-${id}`, async () => {
        const placed = await this.withHead(
          undefined,
          () => isVacant(order.path),
          (head) => this.place(id, head, recycled),
        )
        if (!placed) return undefined
        const worktree = this.finish(
          placed.worktree,
          await fill(placed.worktree, placed.head.commit, order.fill),
        )
        if (isPlain && order.cleanup === 'recycle' && placed.head.commit)
          markPristine(worktree, placed.head.commit)
        return { ...placed, worktree }
      })
    } finally {
      await recycled?.dispose()
    }
  }

  /** Registers first: whenever we are killed, the folder is one that the next run can prove is ours. */
  private async place(id: string, head: Head, recycled?: Recycled): Promise<Provided> {
    const { order } = this
    makeFolder(path.dirname(order.path))
    for (const name of listFolder(order.path)) removeEmptyFolders(path.join(order.path, name))
    announceInside(order.path, this.repository.commonDir)
    const worktree = await register(this.repository, {
      id,
      path: order.path,
      head,
      owner: this.newOwner(head),
      lockReason: order.lockReason,
    })
    const link = (folder: string): void =>
      fs.writeFileSync(path.join(folder, '.git'), gitFileText(worktree.adminDir))
    let how: Provided['how'] = 'created'
    try {
      if (recycled) {
        link(recycled.tree)
        if (lstat(order.path)) {
          link(order.path)
          moveEntries(recycled.tree, order.path)
        } else rename(recycled.tree, order.path)
        rename(recycled.index, path.join(worktree.adminDir, 'index'))
        how = 'recycled'
      }
    } catch (error) {
      // Two mounts of one file system look alike until the rename.
      if (!hasCode(error, 'EXDEV')) throw error
    }
    if (how === 'created') link(makeFolder(order.path))
    return { worktree, head, how }
  }

  private finish(worktree: Worktree, modules: string[]): Worktree {
    const owner = {
      ...(readWorktree(this.repository, worktree.id)?.owner as Owner),
      filling: undefined,
      site: siteOf(worktree.path),
      modules,
    }
    writeOwner(worktree.adminDir, owner)
    return readWorktree(this.repository, worktree.id) as Worktree
  }

  private async reuse(worktree: Worktree): Promise<Provided | undefined> {
    const { session, repository, order } = this
    const isStillThere = samePath(worktree.path, order.path) && presenceOf(worktree) === 'present'
    if (!isStillThere || checkReusable(session, worktree, order).kind !== 'worktree') return undefined
    const takeOver = (): Promise<Head | undefined> =>
      this.withHead(
        worktree.id,
        () => true,
        async (head) => {
          const lock = isMain(worktree) ? {} : setLock(worktree.adminDir, order.lockReason)
          writeOwner(worktree.adminDir, { ...this.newOwner(head), ...lock, modules: worktree.owner?.modules })
          await setHead(repository, worktree.adminDir, head)
          return head
        },
      )
    const target = order.branch
      ? (await checkBranch(session, repository, order.branch, order.commit, worktree.id)).to
      : order.commit
    const switched = await switchInPlace(session, worktree, {
      commit: target,
      overwrites: order.overwrites,
      options: order.fill,
      others: this.others,
      takeOver,
    })
    if (switched === 'blocked')
      await removeWorktree(session, readWorktree(repository, worktree.id) as Worktree, 'create')
    return typeof switched === 'object'
      ? { worktree: this.finish(worktree, switched.modules), head: switched.head, how: 'reused' }
      : undefined
  }

  /** Gives a folder that lost its admin folder a new one, so that it can be backed up and reused like any other. */
  private async adopt(): Promise<void> {
    const { session, repository, order } = this
    const head = order.commit ? { commit: order.commit } : { branch: newWorktreeId(order.name) }
    await repository.lock('bookkeeping', async () => {
      if (inspect(session, repository, repository.commonDir, order, []).kind !== 'orphan') return
      const { adminDir } = await register(repository, {
        id: newWorktreeId(order.name),
        path: order.path,
        head,
        owner: this.newOwner(head),
      })
      writeAtomically(path.join(order.path, '.git'), gitFileText(adminDir))
      session.log.info(`${order.path} had lost its entry in the repository, and has a new one`)
    })
  }

  private async evict(adminDir: string): Promise<void> {
    const commonDir = commonDirOf(adminDir)
    const other = await Repository.open({ gitDir: commonDir, commonDir }, this.repository.locking)
    const worktree = readWorktree(other, path.basename(adminDir))
    await (worktree &&
      withWorktree(worktree, async (current) => {
        if (!samePath(current.path, this.order.path))
          throw refuse(
            this.order,
            `is a copy of the worktree ${current.path}. Choose another path, or empty it.`,
          )
        if (checkReusable(this.session, current, this.order).kind === 'worktree')
          await removeWorktree(this.session, current, 'create')
      }))
  }
}
