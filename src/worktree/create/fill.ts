import path from 'node:path'
import { markCheckout } from '../../backup/survey/fresh-index.js'
import type { Git } from '../../git/git.js'
import type { Credentials } from '../../remote/credentials.js'
import type { Remote } from '../../remote/remote.js'
import { fetchBlobs } from '../../store/fetch.js'
import { withLfs, withLfsObjectsOf } from '../../store/lfs.js'
import { ancestorsOf } from '../../system/byte-path.js'
import { lstat, removeFile, removeFolder, rename } from '../../system/files.js'
import type { Stamp } from '../recycle/pristine.js'
import { isMain, type Worktree } from '../registry.js'
import { dropSubmodules, fillSubmodules, type SubmoduleOptions } from '../submodules/fill.js'
import { checkOut, dropUntracked, INHERITED_INDEX, type Dropping } from './check-out.js'
import { setSparse, type Sparse } from './sparse.js'

export interface FillOptions {
  checkout: boolean
  /** On reuse: which files that git does not track are dropped. */
  drop: Dropping
  /** `--clean` was typed. Without it, a person's ignored files stay. */
  isCleanAsked: boolean
  sparse?: Sparse
  lfs: boolean
  submodules?: SubmoduleOptions
  /** For blobs that a partial clone lacks, and for LFS. */
  remote?: Remote
  credentials: Credentials
  workers: number
  /** The files' ctimes have been checked, and moving them has changed some since. */
  ignoresCtime?: boolean
}

export function gitFor(worktree: Worktree, { lfs, remote, credentials }: FillOptions): Git {
  const { repository, adminDir } = worktree
  const git = withLfs(repository.git.at(adminDir, worktree.path), lfs).with(
    credentials.gitSettings(remote?.url),
  )
  return lfs && repository.entry ? withLfsObjectsOf(git, repository.home) : git
}

/** `git status` reads these even where they are not checked out, and later steps may have no credentials. */
async function fetchRuleFiles(
  { repository, adminDir, path: folder }: Worktree,
  remote: Remote,
): Promise<void> {
  const blobs: string[] = []
  const visit = (record: string): void =>
    void (record.startsWith('S 100') && blobs.push(record.split(' ')[2] ?? ''))
  await repository.git
    .at(adminDir, folder)
    .each(['ls-files', '--stage', '-t', '-z', '*.gitignore', '*.gitattributes'], '\0', visit)
  await fetchBlobs(repository, remote, blobs)
}

/** Writes a commit's files and submodules. `submodulesBefore` are those it had. */
export async function fill(
  worktree: Worktree,
  commit: string | undefined,
  options: FillOptions,
  submodulesBefore: string[] = [],
): Promise<void> {
  const { remote, submodules, workers } = options
  const { repository, adminDir } = worktree
  await setSparse(worktree, options.sparse)
  const inherited = path.join(adminDir, INHERITED_INDEX)
  if (!options.checkout) return removeFile(inherited)
  const git = gitFor(worktree, options).with({
    config: options.ignoresCtime ? [['core.trustctime', 'false']] : [],
  })
  const hasInherited = lstat(inherited) !== undefined
  const writesEveryFile = !hasInherited && !lstat(path.join(adminDir, 'index'))
  const attempt = (): Promise<void> =>
    checkOut(hasInherited ? git.with({ env: { GIT_INDEX_FILE: inherited } }) : git, commit, workers)
  const mayDownload = remote && (options.lfs || repository.isPartial)
  await (mayDownload ? remote.withRetries(attempt) : attempt())
  if (hasInherited) rename(inherited, path.join(adminDir, 'index'))
  if (writesEveryFile) await markCheckout(adminDir, worktree.path)
  // Files that were not written again have not brought their objects along.
  if (hasInherited && options.lfs && repository.entry && !options.sparse)
    await git.run(['lfs', 'fetch'], { accept: [2] })
  if (remote && options.sparse && repository.isPartial) await fetchRuleFiles(worktree, remote)
  if (submodules) {
    const url = remote?.url ?? repository.mainWorktree ?? repository.commonDir
    if (hasInherited) removeFolder(path.join(adminDir, 'modules'))
    await fillSubmodules(worktree, url, submodulesBefore, submodules)
  } else if (submodulesBefore.length > 0 && !isMain(worktree))
    await dropSubmodules(git, adminDir, submodulesBefore)
}

/** The same over parked files. */
export async function fillParked(
  worktree: Worktree,
  commit: string | undefined,
  options: FillOptions,
  { submodules = [], build }: Stamp,
): Promise<void> {
  const inner = submodules.map((submodule) => submodule.path)
  const outermost = inner.filter((folder) => !ancestorsOf(folder).some((above) => inner.includes(above)))
  const drop: Dropping = build ? 'all but ignored files' : 'everything'
  const parked: FillOptions = {
    ...options,
    ignoresCtime: true,
    submodules: options.submodules && { ...options.submodules, drop },
  }
  await fill(worktree, commit, parked, outermost)
  // The new commit may no longer ignore all of the output.
  if (build) await dropUntracked(gitFor(worktree, options), { drop, spare: [] })
}
