import { GitError, type Git } from '../../git/git.js'
import type { Credentials } from '../../remote/credentials.js'
import { fetchBlobs } from '../../store/fetch.js'
import { withLfs } from '../../store/lfs.js'
import type { Remote } from '../../remote/remote.js'
import { checkOut } from './files.js'
import { isMain, type Worktree } from '../registry.js'
import { setSparse, type Sparse } from './sparse.js'
import { dropSubmodules, fillSubmodules, type SubmoduleOptions } from '../submodules/fill.js'

export interface FillOptions {
  checkout: boolean
  clean: boolean
  sparse?: Sparse
  lfs: boolean
  submodules?: SubmoduleOptions
  /** For blobs that a partial clone lacks, and for LFS. */
  remote?: Remote
  credentials: Credentials
  workers: number
}

export function gitFor(worktree: Worktree, { lfs, remote, credentials }: FillOptions): Git {
  return withLfs(worktree.repository.git.at(worktree.adminDir, worktree.path), lfs).with(
    credentials.gitSettings(remote?.url),
  )
}

/** `git status` reads these even where they are not checked out, and later steps may have no credentials. */
async function fetchRuleFiles({ repository, adminDir, path }: Worktree, remote: Remote): Promise<void> {
  const blobs: string[] = []
  const visit = (record: string): void =>
    void (record.startsWith('S 100') && blobs.push(record.split(' ')[2] ?? ''))
  await repository.git
    .at(adminDir, path)
    .each(['ls-files', '--stage', '-t', '-z', '*.gitignore', '*.gitattributes'], '\0', visit)
  await fetchBlobs(repository, remote, blobs)
}

const NEEDED_THE_NETWORK = /promisor remote|smudge filter lfs failed|git-lfs filter-process/

/** Writes a commit's files and submodules. `submodulesBefore` are those it had. Returns the caches that it depends on. */
export async function fill(
  worktree: Worktree,
  commit: string | undefined,
  options: FillOptions,
  submodulesBefore: string[] = [],
): Promise<string[]> {
  const { remote, submodules, workers } = options
  await setSparse(worktree, options.sparse)
  if (!options.checkout) return []
  const attempt = (): Promise<void> => checkOut(gitFor(worktree, options), commit, workers)
  await attempt().catch((error: unknown) => {
    if (!remote || !(error instanceof GitError) || !NEEDED_THE_NETWORK.test(error.stderr)) throw error
    return remote.withRetries(attempt)
  })
  if (remote && options.sparse && worktree.repository.isPartial) await fetchRuleFiles(worktree, remote)
  if (submodules)
    return fillSubmodules(
      worktree,
      remote?.url ?? worktree.repository.mainWorktree ?? worktree.repository.commonDir,
      submodulesBefore,
      submodules,
    )
  if (submodulesBefore.length > 0 && !isMain(worktree))
    await dropSubmodules(gitFor(worktree, options), worktree.adminDir, submodulesBefore, [])
  return []
}
