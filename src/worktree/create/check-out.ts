import path from 'node:path'
import { markCheckout } from '../../backup/survey/fresh-index.js'
import type { Git } from '../../git/git.js'
import { eachIndexEntry } from '../../git/listings.js'
import { isBlob } from '../../git/objects.js'
import type { ConfigEntry } from '../../git/program.js'
import type { Credentials } from '../../remote/credentials.js'
import type { Remote } from '../../remote/remote.js'
import { fetchBlobs } from '../../store/fetch.js'
import { keepingLfsContent, withLfs, withLfsObjectsOf } from '../../store/lfs.js'
import { lstat, moveAcrossMounts, removeFile, rename } from '../../system/fs/files.js'
import { isMain, type Worktree } from '../registry.js'
import { checkOutSubmodules, dropSubmodules, type SubmoduleOptions } from '../submodules/update.js'
import { aroundSubmodules } from './around-submodules.js'
import type { Kept } from './kept.js'
import { setSparse, type Sparse } from './sparse.js'
import { checkOut, refreshIndex, type Dropping } from './write-files.js'

export interface CheckoutOptions {
  checkout: boolean
  /** On reuse: which files that git does not track are dropped. */
  drop: Dropping
  /** `--clean` was typed. Without it, a person's ignored files stay. */
  isCleanAsked: boolean
  sparse?: Sparse
  lfs: boolean
  /** Without `lfs`: a file that already has its content, and is the same in the new commit, stays as it is. */
  keepsLfsContent?: boolean
  /** Config that chooses among the LFS files. */
  lfsPaths: ConfigEntry[]
  submodules?: SubmoduleOptions
  /** The other inputs that shape the files, where they are set. */
  laterInputs: unknown[]
  /** For blobs that a partial clone lacks, and for LFS. */
  remote?: Remote
  credentials: Credentials
  workers: number
}

export function gitFor(worktree: Worktree, options: CheckoutOptions): Git {
  const { lfs, keepsLfsContent, lfsPaths, remote, credentials } = options
  const { repository, gitDir } = worktree
  const plain = repository.git.at(gitDir, worktree.path)
  const git = (keepsLfsContent ? keepingLfsContent(plain) : withLfs(plain, lfs))
    .with(credentials.gitSettings(remote?.url))
    .with({ config: lfsPaths })
  return lfs && repository.kind === 'job' ? withLfsObjectsOf(git, repository.home) : git
}

/**
 * In a gitdir: the index of files that were taken over. It is not `index` until they are checked out,
 * because it names objects that this repository lacks.
 */
const INHERITED_INDEX = 'worktree-action.inherited-index'

/**
 * Later steps may have no credentials. So a partial clone gets the blobs of the files that stayed, and
 * the ignore and attribute files that `git status` reads even where they are not checked out.
 */
async function fetchUnwrittenBlobs(
  { repository, gitDir, path: folder }: Worktree,
  remote: Remote,
): Promise<void> {
  const blobs: string[] = []
  await eachIndexEntry(repository.git.at(gitDir, folder), [], ({ path: file, mode, oid, skipsWorktree }) => {
    if (isBlob(mode) && (!skipsWorktree || /\.git(ignore|attributes)$/.test(file))) blobs.push(oid)
  })
  await fetchBlobs(repository, remote, blobs)
}

async function writeFiles(
  worktree: Worktree,
  commit: string | undefined,
  options: CheckoutOptions,
  kept: Kept | undefined,
): Promise<void> {
  const keptIndex = kept?.index
  const { repository, gitDir } = worktree
  const { remote, workers, lfs, sparse } = options
  const index = path.join(gitDir, 'index')
  const inherited = path.join(gitDir, INHERITED_INDEX)
  const git = gitFor(worktree, options).with({ env: { GIT_INDEX_FILE: keptIndex && inherited } })
  const writesEveryFile = !keptIndex && !lstat(index)
  if (keptIndex) {
    // Left by a checkout of ours that was killed.
    removeFile(`${inherited}.lock`)
    moveAcrossMounts(keptIndex, inherited)
    // A build's files may have been copied. Writing them again would make its output look out of date.
    if (kept.spared.length > 0) await refreshIndex(git.seeing(repository.home.objectsDir))
  }
  const attempt = (): Promise<void> => checkOut(git, commit, workers)
  await (remote && (lfs || repository.isPartial) ? remote.withRetries(attempt) : attempt())
  if (keptIndex) rename(inherited, index)
  if (writesEveryFile) await markCheckout(gitDir, worktree.path)
  // Files that were not written again have not brought their objects along.
  if (keptIndex && lfs && repository.kind === 'job' && !sparse)
    await gitFor(worktree, options).run(['lfs', 'fetch'], { accept: [2] })
  if (remote && repository.isPartial && (sparse || keptIndex)) await fetchUnwrittenBlobs(worktree, remote)
}

/** What a folder still holds of an earlier checkout. */
export interface Remains {
  kept?: Kept
  /** The submodules that are still checked out, with their gitdirs. */
  submodulesBefore?: string[]
}

/** Writes a commit's files and submodules. */
export async function checkOutWorktree(
  worktree: Worktree,
  commit: string | undefined,
  options: CheckoutOptions,
  { kept, submodulesBefore = [] }: Remains = {},
): Promise<void> {
  const { remote, submodules } = options
  const { repository, gitDir } = worktree
  await setSparse(worktree, options.sparse)
  if (!options.checkout) return
  await writeFiles(worktree, commit, options, kept)
  const git = gitFor(worktree, options)
  if (submodules) {
    const url = remote?.url ?? repository.mainWorktree ?? repository.commonDir
    await aroundSubmodules(git, kept, () => checkOutSubmodules(worktree, url, submodulesBefore, submodules))
  } else if (submodulesBefore.length > 0 && !isMain(worktree))
    await dropSubmodules(git, gitDir, submodulesBefore)
}
