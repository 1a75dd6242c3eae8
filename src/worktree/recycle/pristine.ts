import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { Git } from '../../git/git.js'
import type { Repository } from '../../git/repository.js'
import { digest, listFolder, lstat, makeFolder, readJson, removeFolder } from '../../system/files.js'
import { withSlashes } from '../../system/paths.js'
import { conversionSettings } from '../create/check-out.js'
import type { Sparse } from '../create/sparse.js'
import type { Worktree } from '../registry.js'
import { submoduleGitDirs } from '../submodules/list.js'

/*
 * What is noted of a worktree when it has just been filled: its indexes as we wrote them, and a stamp
 * from that instant. Whatever a job then touches has a later ctime, which no job can turn back.
 */

export const PRISTINE_INDEX = 'worktree-action.index'
/** The submodules' indexes, each where its git folder would have it. */
export const PRISTINE_MODULES = 'worktree-action.modules'
export const STAMP = 'worktree-action.stamp'
export const PRISTINE_FILES = [STAMP, PRISTINE_INDEX, PRISTINE_MODULES]

/** Whose build output a parked worktree holds. */
export interface Build {
  /** The workflow, the job and `recycle-key`. */
  key: string
  /** The ref that the job ran for, and the one that it built. */
  refs: [run: string, built: string]
}

export interface Stamp {
  /** 1 for a full checkout with no submodules, LFS or output, which older releases can use. */
  version: 1 | 2
  commit: string
  settings: string
  /** Each submodule's folder, and its git folder below `modules`. The outer ones come first. */
  submodules?: { path: string; gitDir: string }[]
  build?: Build
  /** In bytes: roughly that of the checkout, and that of the output. */
  size?: number
  outputSize?: number
  poolLimit?: number
}

/** The inputs that decide which files a checkout has, and what is in them. */
export interface Shape {
  sparse?: Sparse
  lfs: boolean
  submodules?: { recursive: boolean }
}

export function isPlain({ sparse, lfs, submodules }: Shape): boolean {
  return !sparse && !lfs && !submodules
}

/** Everything besides the commit that decides what a checkout writes. `probe` is a file that was just made. */
export function checkoutSettings(repository: Repository, shape: Shape, probe: string): string {
  const { uid, gid, mode } = fs.statSync(probe)
  const more = isPlain(shape) ? [] : [shape.sparse, shape.lfs, shape.submodules?.recursive]
  return digest(JSON.stringify([...conversionSettings(repository), uid, gid, mode, ...more]))
}

export function readStamp(folder: string): Stamp | undefined {
  const stamp = readJson(path.join(folder, STAMP)) as Stamp | undefined
  return stamp?.version === 1 || stamp?.version === 2 ? stamp : undefined
}

/** Rewrites the stamp. Its time moves on only with `anew`. */
export function writeStamp(folder: string, stamp: Stamp, anew: boolean): void {
  const file = path.join(folder, STAMP)
  const before = anew ? undefined : lstat(file)
  fs.writeFileSync(file, JSON.stringify(stamp))
  // Setting a time loses its last digits, so it goes up to the next microsecond.
  if (before) fs.utimesSync(file, before.atime, Math.ceil(before.mtimeMs * 1000 + 1) / 1e6)
}

/** Git compares a file's time with the index's own. */
function copyIndex(gitDir: string, target: string): boolean {
  // A split index is not whole without the file beside it.
  if (listFolder(gitDir).some((name) => name.startsWith('sharedindex.'))) return false
  makeFolder(path.dirname(target))
  fs.cpSync(path.join(gitDir, 'index'), target, { preserveTimestamps: true })
  return true
}

export function markPristine(
  { repository, adminDir, ownerDir, path: top }: Worktree,
  shape: Shape,
  about: Pick<Stamp, 'commit' | 'build' | 'size' | 'poolLimit'>,
): void {
  const modules = path.join(adminDir, 'modules')
  const submodules = submoduleGitDirs(adminDir).map((gitDir) => {
    const workTree =
      Config.read(new Git(), ['--file', path.join(gitDir, 'config')]).get('core.worktree') ?? ''
    return {
      path: withSlashes(path.relative(top, path.resolve(gitDir, workTree))),
      gitDir: withSlashes(path.relative(modules, gitDir)),
    }
  })
  const isCopied =
    copyIndex(adminDir, path.join(ownerDir, PRISTINE_INDEX)) &&
    submodules.every(({ gitDir }) =>
      copyIndex(path.join(modules, gitDir), path.join(ownerDir, PRISTINE_MODULES, gitDir, 'index')),
    )
  if (!isCopied) return
  const file = path.join(ownerDir, STAMP)
  fs.writeFileSync(file, '')
  const version = isPlain(shape) && !about.build ? 1 : 2
  writeStamp(
    ownerDir,
    { version, ...about, submodules, settings: checkoutSettings(repository, shape, file) },
    true,
  )
}

export function forgetPristine({ ownerDir }: Worktree): void {
  for (const name of PRISTINE_FILES) removeFolder(path.join(ownerDir, name))
}

export function isRecyclable({ ownerDir }: Worktree): boolean {
  // With whole-second times, an edit could share the stamp's.
  return (lstat(path.join(ownerDir, STAMP))?.mtimeMs ?? 0) % 1000 !== 0
}
