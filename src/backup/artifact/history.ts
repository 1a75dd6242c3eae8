import type { Git } from '../../git/git.js'
import { objectsWithPaths } from '../../git/listings.js'
import { describeObjects, existingCommits, readObjects, whole } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import type { Commits, LeftOut, Manifest } from '../manifest.js'
import { commitsInProgress } from '../restore/bring-objects.js'
import { findCommits, onRemote, ownHistory } from '../save/commits.js'
import type { SecretJudge } from '../secret-judge.js'

/*
 * The commits that go into an artifact. A backup may lean on commits that a branch of its own
 * repository keeps. A new clone has only the remote's, so they are counted again.
 */

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\n/
const LFS_POINTER_BYTES = { least: 120, most: 1024 }

/** What must not leave the machine. */
export interface Rules {
  judge: SecretJudge
  isExcluded: (path: BytePath) => boolean
}

export interface History {
  /** Those that travel. */
  commits: Commits
  /** How many do not. */
  withheld: number
  /** The tips that reach a secret or an excluded file. */
  tainted: Set<string>
  /** A half-done merge or bisect needs one of those. */
  breaksOperation: boolean
  /** The remote's commit that HEAD was built on: null if there is none, undefined if the remote has HEAD. */
  base?: string | null
  /** The same for the commits that the backup itself counts as its work. */
  start?: string | null
}

async function baseOf(
  git: Git,
  head: string | undefined,
  bases: string[],
  refs: string[],
): Promise<History['base']> {
  const { count, boundary } = await findCommits(git, head ? [head] : [], { commits: bases, refs })
  return count > 0 ? (boundary[0] ?? null) : undefined
}

export async function travellingHistory(
  repository: Repository,
  manifest: Manifest,
  rules: Rules,
): Promise<History> {
  const { git } = repository
  const { head, commits: own, refs = [] } = manifest
  const remote = onRemote(repository)
  const inProgress = [...(await existingCommits(git, await commitsInProgress(git, manifest)))]
  const tips = [
    ...new Set([...(head ? [head] : []), ...own.tips, ...refs.map((ref) => ref.commit), ...inProgress]),
  ]
  const isTainted = async (commits: Commits): Promise<boolean> =>
    commits.count > 0 &&
    (await rules.judge.verdictOnHistory(git, ownHistory(commits), rules.isExcluded)) !== undefined
  const all = await findCommits(git, tips, remote)
  const tainted = new Set<string>()
  for (const tip of (await isTainted(all)) ? tips : [])
    if (await isTainted(await findCommits(git, [tip], remote))) tainted.add(tip)
  const clean = tips.filter((tip) => !tainted.has(tip))
  const commits = tainted.size > 0 ? await findCommits(git, clean, remote) : all
  const [preferred] = own.boundary.filter((commit) => all.boundary.includes(commit))
  const base = await baseOf(git, head, [...(preferred ? [preferred] : []), ...remote.commits], remote.refs)
  // Restoring takes the first for the worktree's base.
  const boundary = commits.boundary.toSorted((a, b) => Number(b === base) - Number(a === base))
  return {
    commits: { ...commits, boundary },
    withheld: all.count - commits.count,
    tainted,
    breaksOperation: [head, ...inProgress].some((commit) => commit && tainted.has(commit)),
    base,
    start:
      own.count > 0 && base !== undefined
        ? await baseOf(git, head, [...own.boundary, ...remote.commits], remote.refs)
        : undefined,
  }
}

/** Commits hold only pointers to LFS files. The content travels for those that are in the worktree. */
export async function lfsFilesLeftBehind(git: Git, { commits, files }: Manifest): Promise<LeftOut[]> {
  if (commits.count === 0) return []
  const paths = await objectsWithPaths(git, ownHistory(commits))
  for (const { oldOid } of files) paths.delete(oldOid)
  const small = [...(await describeObjects(git, paths.keys()))]
    .filter(
      ([, { type, size }]) =>
        type === 'blob' && size >= LFS_POINTER_BYTES.least && size < LFS_POINTER_BYTES.most,
    )
    .map(([oid]) => ({ oid, path: paths.get(oid) }))
  const left: LeftOut[] = []
  await readObjects(git, small, ({ path }) =>
    whole((content) => {
      if (path && LFS_POINTER.test(content.toString())) left.push({ path, reason: 'lfs' })
    }),
  )
  return left
}
