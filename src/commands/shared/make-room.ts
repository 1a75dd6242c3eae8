import path from 'node:path'
import { describeLeftOut } from '../../backup/manifest.js'
import { repositoryAround } from '../../git/layout.js'
import type { Home } from '../../git/repository.js'
import { jobList } from '../../job/job-list.js'
import type { Command } from '../../options/commands.js'
import { SAVING } from '../../options/spec.js'
import type { Options } from '../../options/table.js'
import { drawOnReserve, giveUpReserve } from '../../store/reserve.js'
import { storesIn } from '../../store/store-folder.js'
import { PRIVATE_STORES } from '../../store/store.js'
import { messageOf, tellsOfFullDisk } from '../../system/errors.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { lstat } from '../../system/fs/files.js'
import { isAtOrInside, realPath, samePath } from '../../system/fs/paths.js'
import { isShortOfRoom } from '../../system/fs/room.js'
import { cancellation } from '../../system/process/cancellation.js'
import { plural } from '../../system/text/text.js'
import { cutoffsFor } from '../../worktree/describe.js'
import { dropRecycled, recycledEntries } from '../../worktree/recycle/entries.js'
import {
  hasLastingLock,
  isMain,
  presenceOf,
  readAllWorktrees,
  type Worktree,
} from '../../worktree/registry.js'
import { trashOf } from '../../worktree/remove/free-path.js'
import { whyPrunable } from '../../worktree/remove/prune-worktrees.js'
import { contextFor } from '../../worktree/remove/save.js'
import { deleteSpareFiles } from '../../worktree/remove/spare-files.js'
import { ownerState } from '../../worktree/session.js'
import { Context, type Host, type Result } from './context.js'
import { withDefaultStore } from './default-store.js'
import { openHomes, rootOf } from './sources.js'
import { withEarlierReports } from './with-repair.js'

/*
 * On a full disk not even a lock can be taken. So this frees, with no lock and no write, what no backup would
 * hold and no live job uses. The command then backs up and goes on as usual.
 */

/** What a command has found out about its work. */
export interface Intent {
  /** The worktrees at these paths are about to be removed, or cleaned for a checkout. */
  going: string[]
  /** The git folders of its stores or clones. */
  homes: string[]
}

/** The commands that pick up where a full disk stopped them. */
const REPEATABLE: Command[] = ['create', 'add', 'cleanup', 'prune']

const intents = new WeakMap<Context, Intent>()

class RoomMaker {
  hasFreed = false

  constructor(
    private readonly context: Context,
    private readonly intent: Intent,
    private readonly isShort: (folder: string) => boolean,
  ) {}

  /** Other repositories of the store count too: any of them may have filled the disk. */
  private homes(): Home[] {
    const { context, intent } = this
    const { options, host, locking } = context
    const around = [host.workspace, ...intent.going].flatMap(
      (folder) => repositoryAround(folder)?.commonDir ?? [],
    )
    const known = openHomes(context, [
      ...intent.homes,
      ...around,
      ...jobList(host.job, 'repositories').read(),
    ])
    const folders = [
      ...(options.store ? [realPath(context.resolve(options.store))] : []),
      path.join(rootOf(context), PRIVATE_STORES),
      ...known.filter(({ kind }) => kind === 'store').map(({ commonDir }) => path.dirname(commonDir)),
    ]
    const stores = [...new Set(folders)].flatMap((folder) => this.orNone(() => storesIn(folder, locking)))
    return [...new Map([...stores, ...known].map((home) => [home.commonDir, home])).values()]
  }

  /** What is damaged or another user's frees nothing, and must not stop the rest. */
  private orNone<T>(read: () => T[]): T[] {
    try {
      return read()
    } catch (error) {
      this.context.log.detail(messageOf(error))
      return []
    }
  }

  /** Runs `free` if the disk of `folder` is still short of room. It says whether it freed anything. */
  private async attempt(folder: string, free: () => boolean | Promise<boolean>): Promise<void> {
    try {
      if (this.isShort(folder) && (await free())) this.hasFreed = true
    } catch (error) {
      cancellation.throwIfAborted()
      this.context.log.detail(`No room was made in ${folder}. ${messageOf(error)}`)
    }
  }

  private isAboutToGo(worktree: Worktree): boolean {
    const { session, options, host } = this.context
    const { path: folder, owner } = worktree
    if (presenceOf(worktree) !== 'present' || hasLastingLock(worktree)) return false
    const isWanted = this.intent.going.some((each) => samePath(each, folder))
    // Such as the clone that actions/checkout left.
    if (isMain(worktree)) return isWanted && host.side === 'action' && isAtOrInside(folder, host.workspace)
    if (!owner?.job) return false
    const cutoffs = options.command === 'prune' ? cutoffsFor(options.expire) : { missing: 0, idle: 0 }
    return isWanted || whyPrunable(session, worktree, cutoffs) !== undefined
  }

  private async freeWorktree(worktree: Worktree): Promise<boolean> {
    const { session, log } = this.context
    if (ownerState(session, worktree) === 'live' || worktree.repository.isHeld(`worktree-${worktree.id}`))
      return false
    const hadTrash = lstat(trashOf(worktree)) !== undefined && (await deleteTree(trashOf(worktree)))
    if (!this.isAboutToGo(worktree)) return hadTrash
    // The step that made it decides what its backup holds, and this one can only add to that.
    const { policy } = await contextFor(session, worktree, 'heal')
    const deleted = await deleteSpareFiles(worktree, policy)
    if (deleted.length === 0) return hadTrash
    const say = deleted.every(({ reason }) => reason === 'ignored') ? 'info' : 'warn'
    log[say](
      `The disk is full, so what no backup would hold was deleted first from ${worktree.path}: ${describeLeftOut(deleted)}`,
    )
    return true
  }

  private async freeRecycled(home: Home): Promise<boolean> {
    let count = 0
    for (const entry of recycledEntries(home))
      if (this.isShort(home.commonDir)) count += (await dropRecycled(home, [entry])).length
    if (count > 0)
      this.context.log.info(
        `The disk is full, so the recycled files of ${plural(count, 'worktree')} were deleted from ${home.commonDir}`,
      )
    return count > 0
  }

  /** The cheapest loss comes first. */
  async free(): Promise<void> {
    const homes = this.orNone(() => this.homes())
    for (const scratch of homes.flatMap((home) => this.orNone(() => home.abandonedScratch())))
      await this.attempt(scratch, () => deleteTree(scratch))
    for (const worktree of homes.flatMap((home) => this.orNone(() => readAllWorktrees(home))))
      if (worktree.path) await this.attempt(worktree.path, () => this.freeWorktree(worktree))
    // `prune` chooses among the recycled files itself, and reports them, if the reserve lets it get that far.
    const isPrune = this.context.options.command === 'prune'
    for (const home of isPrune ? homes : []) await this.attempt(home.commonDir, () => giveUpReserve(home))
    if (isPrune && this.hasFreed) return
    for (const home of homes) await this.attempt(home.commonDir, () => this.freeRecycled(home))
    for (const home of homes) await this.attempt(home.commonDir, () => drawOnReserve(home))
  }
}

function mayFree({ command, dryRun }: Options): boolean {
  return !dryRun && SAVING.some((each) => each === command)
}

/** Makes room if one of the command's disks is nearly full. Otherwise it costs one system call for each. */
export async function makeRoom(context: Context, intent: Intent): Promise<void> {
  const { options, host } = context
  intents.set(context, intent)
  const named = [options.store, options.root].flatMap((folder) => (folder ? context.resolve(folder) : []))
  const folders = [host.workspace, ...named, ...intent.going, ...intent.homes]
  if (mayFree(options) && folders.some(isShortOfRoom))
    await new RoomMaker(context, intent, isShortOfRoom).free()
}

/** Even finding out which job this is writes to the runner's temp folder. So this comes first, and knows no job. */
export async function makeRoomToStart(host: Omit<Host, 'job'>, parse: () => Options): Promise<void> {
  const { RUNNER_TEMP: temp } = host.env
  if (!temp || !isShortOfRoom(temp)) return
  try {
    const options = withDefaultStore(parse(), host.env)
    const isCleaned = options.command === 'create' && options.clean
    const going = isCleaned && options.path ? [realPath(path.resolve(host.workspace, options.path))] : []
    await makeRoom(await Context.create(host, options), { going, homes: [temp] })
  } catch (error) {
    // The step itself reports a bad input, once its post step can find it.
    host.log.detail(messageOf(error))
  }
}

/** Runs a command, and once more if it ran out of room and some could be made. A quota shows no sooner than that. */
export async function withRoom(context: Context, run: () => Promise<Result>): Promise<Result> {
  const { options } = context
  await makeRoom(context, { going: [], homes: [] })
  if (!mayFree(options) || !REPEATABLE.includes(options.command)) return run()
  const makesRoom = async (troubles: string[]): Promise<boolean> => {
    if (!troubles.some(tellsOfFullDisk)) return false
    const maker = new RoomMaker(context, intents.get(context) as Intent, () => true)
    await maker.free()
    return maker.hasFreed
  }
  const first = await run().catch(async (error: unknown) => {
    if (!(await makesRoom([messageOf(error)]))) throw error
  })
  if (first && !(await makesRoom(first.failures ?? []))) return first
  const done = first?.reports?.filter(({ outcome }) => outcome !== 'failed') ?? []
  return withEarlierReports(await run(), done)
}
