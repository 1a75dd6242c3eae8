import fs from 'node:fs'
import path from 'node:path'
import type { ConfigEntry } from '../git/program.js'
import type { Repository } from '../git/repository.js'
import { digest, listFolder, lstat, removeFile, removeFolder } from '../system/fs/files.js'
import { RecordFormat } from '../system/fs/record-format.js'
import type { Sparse } from './create/sparse.js'
import { conversionSettings } from './create/write-files.js'
import type { Worktree } from './registry.js'

/*
 * What is noted of a job's worktree when it has just been checked out: its index as we wrote it, and a
 * stamp from that instant. Whatever the job then touches has a later ctime than the stamp.
 */

export const PRISTINE_INDEX = 'worktree-action.index'
const STAMP = 'worktree-action.stamp'
/** Only earlier releases write this. */
const PRISTINE_MODULES = 'worktree-action.modules'

export const STAMP_VERSIONS = [1, 2, 3] as const

/** Whose build output a worktree holds. */
export interface Build {
  /** The pipeline, the step, `recycle-key`, and which of the job's worktrees it is. */
  key: string
  /** Digests of two parts of `key`, only to say why output does not fit. Earlier releases write none. */
  keyParts?: { job: string; recycleKey: string }
  /** The ref that the job ran for, and the one that it built. */
  refs: [run: string, built: string]
  defaultBranch?: string
  /** The worktree's path, and then those around it that differ from runner to runner. */
  places: string[]
  /** Says which file names one of `places`. Such output is right nowhere else. */
  tiedBy?: string
}

export interface Stamp {
  /** 1 for a full checkout, 2 for any other, 3 for one with build output. */
  version: (typeof STAMP_VERSIONS)[number]
  commit: string
  settings: string
  build?: Build
  /** It was checked out with its submodules. */
  hasSubmodules?: boolean
  /** In bytes: that of the tracked files, and that of the output. */
  size?: number
  outputSize?: number
  poolLimit?: number
}

/** Output under version 2 may be a failed job's, may lack files, and does not say where it was built. */
const stamps = new RecordFormat<Stamp>(3, ({ build, version }) => (build !== undefined) === (version === 3))

/** The inputs that decide which files a checkout has, and what is in them. */
export interface Shape {
  sparse?: Sparse
  lfs: boolean
  lfsPaths: ConfigEntry[]
  submodules?: { recursive: boolean; paths?: string[] }
  laterInputs: unknown[]
}

function isPlain({ sparse, lfs, submodules, laterInputs }: Shape): boolean {
  return !sparse && !lfs && !submodules && laterInputs.length === 0
}

export function isOfDefaultBranch(build: Build | undefined): boolean {
  return build !== undefined && build.refs.every((ref) => ref === build.defaultBranch)
}

/** Everything besides the commit that decides what a checkout writes. Stored stamps depend on its form. */
export function checkoutSettings(repository: Repository, shape: Shape): string {
  const probe = repository.scratchPath()
  fs.writeFileSync(probe, '')
  const { uid, gid, mode } = fs.statSync(probe)
  removeFile(probe)
  const more = isPlain(shape) ? [] : [shape.sparse, shape.lfs, shape.submodules?.recursive]
  const lfs = shape.lfs ? repository.config.matching(/^lfs\.(fetch(in|ex)clude|skipdownloaderrors)$/) : []
  const chosen = [...shape.lfsPaths, ...(shape.submodules?.paths ?? []), ...shape.laterInputs]
  return digest(
    JSON.stringify([...conversionSettings(repository), uid, gid, mode, ...more, ...lfs, ...chosen]),
  )
}

export function readStamp(folder: string): Stamp | undefined {
  return stamps.read(path.join(folder, STAMP))
}

/** In milliseconds. Without a stamp, everything counts as touched since. */
export function stampTime(folder: string): number {
  return lstat(path.join(folder, STAMP))?.mtimeMs ?? 0
}

/** Vouches for the files as they are now. */
export function writeStamp(folder: string, stamp: Stamp): void {
  stamps.write(path.join(folder, STAMP), stamp)
}

export function markPristine(
  { repository, gitDir, ownerDir }: Worktree,
  shape: Shape,
  about: Pick<Stamp, 'commit' | 'build' | 'poolLimit'>,
): void {
  // A split index is not whole without the file beside it.
  if (listFolder(gitDir).some((name) => name.startsWith('sharedindex.'))) return
  // Git compares a file's time with the index's own.
  fs.cpSync(path.join(gitDir, 'index'), path.join(ownerDir, PRISTINE_INDEX), { preserveTimestamps: true })
  const withoutBuild = isPlain(shape) ? 1 : 2
  writeStamp(ownerDir, {
    version: about.build ? 3 : withoutBuild,
    ...about,
    hasSubmodules: shape.submodules && true,
    settings: checkoutSettings(repository, shape),
  })
}

export function forgetPristine({ ownerDir }: Pick<Worktree, 'ownerDir'>): void {
  for (const name of [STAMP, PRISTINE_INDEX, PRISTINE_MODULES]) removeFolder(path.join(ownerDir, name))
}
