import fs from 'node:fs'
import path from 'node:path'
import { readGitFile } from '../git/layout.js'
import { folderIdentity, lstat } from '../system/fs/files.js'
import { realPath, samePath } from '../system/fs/paths.js'
import { describeAll } from '../worktree/describe.js'
import { chooseRelative, hasRelativeLink } from '../worktree/links.js'
import { isFolderOf, relink } from '../worktree/move-worktree.js'
import { isClone, isLinked, isMain, presenceOf, readWorktree, type Worktree } from '../worktree/registry.js'
import { narrows, selectWorktrees, withSelected } from '../worktree/select.js'
import { ownerState } from '../worktree/session.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { allWorktrees, selectionOf } from './shared/sources.js'

/** The entry that a folder belongs to, even if the repository has moved as well. */
function entryFor(folder: string, worktrees: Worktree[]): Worktree | undefined {
  const target = readGitFile(folder)
  const fits = ({ gitDir, id }: Worktree): boolean =>
    samePath(gitDir, target ?? '') || (!fs.existsSync(target ?? '') && id === path.basename(target ?? ''))
  return worktrees.find((worktree) =>
    isClone(worktree) ? isFolderOf(worktree, folder) : target && fits(worktree),
  )
}

/** True for a folder at its registered path whose `.git` file is missing or leads nowhere. */
function hasBrokenLink(worktree: Worktree): boolean {
  const { path: folder, owner, gitDir } = worktree
  if (
    !folder ||
    isClone(worktree) ||
    !lstat(folder)?.isDirectory() ||
    !samePath(realPath(folder), folder) ||
    lstat(path.join(folder, '.git'))?.isDirectory()
  )
    return false
  const target = readGitFile(folder)
  if (target)
    return (
      !samePath(target, gitDir) && !fs.existsSync(target) && (!owner || path.basename(target) === worktree.id)
    )
  return !owner || owner.site.folder === folderIdentity(folder)
}

export async function repair(context: Context): Promise<Result> {
  const { session, options, log } = context
  const linked = (await allWorktrees(context)).filter((worktree) => !isMain(worktree))
  const given = [
    ...(options.worktree ?? []),
    ...[options.path, options.destination].flatMap((folder) => folder ?? []),
  ]
  const repairs = new Map<Worktree, string>()
  const names: string[] = []
  for (const selector of given.length > 0 || options.ref ? given : ['.']) {
    const folder = realPath(context.resolve(selector))
    const entry = entryFor(folder, linked)
    if (!entry) names.push(selector)
    else if (samePath(entry.path, folder) || presenceOf(entry) !== 'present') repairs.set(entry, folder)
    else
      log.warn(
        `${folder} is a copy of the worktree at ${entry.path}, which is still there. It was left alone.`,
      )
  }
  const selection = {
    ...selectionOf(context),
    path: undefined,
    // A folder that is there and stays broken must not pass for repaired.
    isRequired: names.some((name) => readGitFile(context.resolve(name))),
    names: given.length > 0 && names.length > 0 ? names : undefined,
  }
  const unselected = given.length === 0 ? linked : []
  const named = narrows(selection) ? await selectWorktrees(session, linked, selection) : unselected
  for (const worktree of named.filter((one) => !repairs.has(one) && ownerState(session, one) !== 'live')) {
    // As in git, the flag also rewrites links that work.
    const mayConvert = options.relativePaths !== undefined && presenceOf(worktree) === 'present'
    if (mayConvert || hasBrokenLink(worktree)) repairs.set(worktree, worktree.path)
  }
  const repaired: Worktree[] = []
  for (const [worktree, folder] of repairs) {
    const relative = isLinked(worktree)
      ? await chooseRelative(worktree.repository, options.relativePaths)
      : undefined
    const hasWantedForm = relative === undefined || relative === hasRelativeLink(worktree.gitDir)
    if (samePath(worktree.path, folder) && isFolderOf(worktree, folder) && hasWantedForm) continue
    await withSelected(session, worktree, (current) => relink(current, folder, relative))
    repaired.push(...[readWorktree(worktree.repository, worktree.id) ?? []].flat())
    log.info(`Repaired ${folder}`)
  }
  if (repaired.length === 0) log.info('Nothing needed repair')
  return { outputs: worktreeOutputs(await describeAll(session, repaired)) }
}
