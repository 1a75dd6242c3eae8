import fs from 'node:fs'
import path from 'node:path'
import { SUBMODULE_BASE } from '../../backup/save/nested-history.js'
import { linesOf } from '../../git/git.js'
import type { ConfigEntry } from '../../git/program.js'
import type { Repository } from '../../git/repository.js'
import type { Remote } from '../../remote/remote.js'
import type { FetchOptions } from '../../store/fetch.js'
import { reachOf } from '../../store/shallow.js'
import { initBare, originConfig } from '../../store/store.js'
import { supplyObjects } from '../../store/supply.js'
import { localCopyOf, type Want } from '../../store/tracking.js'
import { deleteTree } from '../../system/delete-tree.js'
import { listFolder, removeFolder, writeAtomically } from '../../system/files.js'
import { withSlashes } from '../../system/paths.js'
import { gitFileText } from '../links.js'

export const DEFAULT_BRANCH = 'worktreeaction.defaultbranch'

/** A submodule's cache, and what was fetched into it for one checkout. */
export interface Cached {
  cache: Repository
  remote: Remote
  wants: Want[]
  exactPacks: string[]
  /** The commit of the remote's default branch, if that comes along. */
  defaultTip?: string
}

export interface SubmodulePlace {
  gitDir: string
  workTree: string
  url: string
  commit: string
  /** The two folders name each other by relative paths, so that a copy of both works. */
  relative: boolean
}

/** Starts the git folder afresh, but for the index: with it, files that did not change are not written again. */
export async function makeSubmoduleGitDir(
  { gitDir, workTree, url, commit, relative }: SubmodulePlace,
  { cache, remote, wants, exactPacks, defaultTip }: Cached,
  { depth, allTags, onSupplied }: FetchOptions,
): Promise<void> {
  for (const name of listFolder(gitDir))
    if (name !== 'index' && name !== 'modules') removeFolder(path.join(gitDir, name))
  const branch = defaultTip && cache.config.get(DEFAULT_BRANCH)
  const tracking: ConfigEntry[] = [
    [`branch.${branch}.remote`, 'origin'],
    [`branch.${branch}.merge`, `refs/heads/${branch}`],
  ]
  const config: ConfigEntry[] = [
    ['core.bare', 'false'],
    ['core.logallrefupdates', 'true'],
    ['core.worktree', withSlashes(relative ? path.relative(gitDir, workTree) : workTree)],
    ...originConfig(url),
    ...(branch ? tracking : []),
    ['gc.auto', '0'],
  ]
  await initBare(gitDir, { hash: cache.hash, config, template: relative })
  const write = (name: string, text: string): void => fs.writeFileSync(path.join(gitDir, name), text)

  const tips = [...new Set(wants.map((want) => want.oid))]
  const { cuts } = await reachOf(cache, tips, depth)
  const objectsDir = path.join(gitDir, 'objects')
  const isEverything = Boolean(allTags)
  await supplyObjects(cache, {
    objectsDir,
    tips,
    cuts,
    checkedOut: [commit],
    isEverything,
    isPublic: true,
    partial: false,
    exactPacks,
  })
  onSupplied?.({ store: cache, remote, wants, target: { commonDir: gitDir }, isPublic: true })
  if (cuts.size > 0) write('shallow', linesOf(cuts))
  write('HEAD', `${commit}\n`)
  write(SUBMODULE_BASE, `${commit}\n`)
  const refs = new Map(wants.map((want) => [localCopyOf(want.fullRef, remote) ?? '', want.oid]))
  refs.delete('')
  if (branch) refs.set(`refs/heads/${branch}`, defaultTip)
  if (refs.size > 0) write('packed-refs', linesOf([...refs].map(([name, oid]) => `${oid} ${name}`)))
  if (branch)
    writeAtomically(path.join(gitDir, 'refs/remotes/origin/HEAD'), `ref: refs/remotes/origin/${branch}\n`)
  await deleteTree(path.join(workTree, '.git'))
  fs.writeFileSync(
    path.join(workTree, '.git'),
    gitFileText(relative ? path.relative(workTree, gitDir) : gitDir),
  )
}
