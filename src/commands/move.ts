import path from 'node:path'
import { badInput, Failure } from '../system/errors.js'
import { lstat } from '../system/fs/files.js'
import { isInside, realPath, samePath } from '../system/fs/paths.js'
import { aboutInput, advise } from '../system/text/input-names.js'
import { plural, quoted } from '../system/text/text.js'
import {
  checkStaleEntries,
  refuse,
  refuseInsideLiveJob,
  refuseLinks,
  type WantedPath,
} from '../worktree/create/occupant.js'
import { describeAll } from '../worktree/describe.js'
import { chooseRelative } from '../worktree/links.js'
import { moveWorktree } from '../worktree/move-worktree.js'
import { worktreesInside } from '../worktree/nesting.js'
import { describeLock, isMain, presenceOf, readWorktree, type Worktree } from '../worktree/registry.js'
import { removeWorktree } from '../worktree/remove/remove-worktree.js'
import { withSelected } from '../worktree/select.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { selected } from './shared/sources.js'

function checkMovable({ options, host }: Context, worktree: Worktree, all: Worktree[]): void {
  const [inner] = worktreesInside(worktree, all)
  const problem =
    (isMain(worktree) && 'is the main worktree, which cannot be moved.') ||
    (samePath(worktree.path, host.workspace) &&
      host.side === 'action' &&
      'is the workspace, in which other steps start.') ||
    (presenceOf(worktree) !== 'present' && "is not there. If it was moved by hand, run 'repair'.") ||
    (worktree.lock !== undefined &&
      options.force !== 'locked' &&
      `is ${describeLock(worktree)}. Unlock it, or ${advise('force', 'locked')}.`) ||
    (inner && `holds another worktree, ${inner}. Move that first.`)
  if (problem) throw new Failure(aboutInput('worktree', `${quoted(worktree.path)} ${problem}`))
}

function destinationFor(context: Context, worktree: Worktree, typed: string): WantedPath {
  const absolute = context.resolve(typed)
  refuseLinks('destination', absolute, context.host.workspace)
  // As in git and mv, an existing folder means inside it.
  const folder = path.join(
    realPath(absolute),
    lstat(absolute)?.isDirectory() ? path.basename(worktree.path) : '',
  )
  const place = { path: folder, input: 'destination', force: context.options.force }
  refuseInsideLiveJob(context.session, place)
  if (lstat(folder)) throw refuse(place, 'already exists. Choose a path that is free.')
  if ([worktree.path, worktree.repository.commonDir].some((top) => isInside(folder, top))) {
    throw refuse(place, 'is inside the worktree or the repository. Choose a path beside them.')
  }
  return place
}

export async function move(context: Context): Promise<Result> {
  const { session, options, log } = context
  if (!options.destination)
    throw badInput('destination', "'move' needs a destination. Say where the worktree should go.")
  const { worktrees, all } = await selected(context, { isRequired: true })
  const [worktree, second] = worktrees
  if (!worktree) return { outputs: worktreeOutputs([]) }
  if (second)
    throw badInput(
      'worktree',
      `it selects ${plural(worktrees.length, 'worktree')}, and 'move' takes one. Name it.`,
    )
  checkMovable(context, worktree, all)
  const place = destinationFor(context, worktree, options.destination)
  const stale = checkStaleEntries(
    session,
    place,
    all.filter((other) => other.path && samePath(other.path, place.path)),
  )
  if (stale.length > 0 && options.force === 'false')
    throw refuse(
      place,
      `is registered as a worktree whose folder is gone. Run 'prune', or ${advise('force', 'true')}.`,
    )
  context.willChange(worktree.repository)
  for (const entry of stale)
    await withSelected(session, entry, (current) => removeWorktree(session, current, 'move'))
  await withSelected(session, worktree, async (current) =>
    moveWorktree(current, place.path, await chooseRelative(current.repository, options.relativePaths)),
  )
  log.info(`Moved ${worktree.path} to ${place.path}`)
  return {
    outputs: worktreeOutputs(
      await describeAll(session, [readWorktree(worktree.repository, worktree.id) ?? []].flat()),
    ),
  }
}
