import { linesOf, type Git } from '../../git/git.js'
import type { Repository } from '../../git/repository.js'
import { remoteTips } from '../../repository/known-refs.js'
import { KEEP_REF_PREFIX } from '../../store/keep-refs.js'
import { NO_COMMITS, type Commits } from '../manifest.js'

/* Tells the commits that only this repository has from those that are safe elsewhere. */

const MAX_LISTED = 50

export interface SafeCommits {
  /** Commits that exist elsewhere. The first is preferred as the base. */
  commits: string[]
  /** Options of rev-list that select more of them, such as `--remotes`. */
  refs: string[]
}

/** What a new clone can fetch, as far as this repository knows. That is from `origin`, where there is one. */
export function onRemote(repository: Repository): SafeCommits {
  const remotes = repository.config.names('remote', 'url')
  const others = remotes.includes('origin') ? remotes.filter((name) => name !== 'origin') : []
  return {
    commits: [...repository.shallowCommits(), ...remoteTips(repository)],
    refs: [...others.map((name) => `--exclude=${name}/*`), '--remotes', `--glob=${KEEP_REF_PREFIX}*`],
  }
}

/** The commits that `tips` reach and `safe` does not. */
export async function findCommits(git: Git, tips: string[], safe: SafeCommits): Promise<Commits> {
  const known = new Set(safe.commits)
  const candidates = new Set(tips.filter((tip) => !known.has(tip)))
  if (candidates.size === 0) return NO_COMMITS
  const input = linesOf([...candidates, ...safe.commits.map((commit) => `^${commit}`)])
  const args = [
    'rev-list',
    '--ignore-missing',
    '--boundary',
    '--format=%m%H %P%x09%s',
    '--no-commit-header',
    '--stdin',
    '--not',
    ...safe.refs,
  ]
  const commits: Commits = { count: 0, listed: [], tips: [], boundary: [] }
  const ancestors = new Set<string>()
  const visit = (line: string): void => {
    const [oid = '', ...parents] = line.slice(1, line.indexOf('\t')).trim().split(' ')
    if (line.startsWith('-')) return void commits.boundary.push(oid)
    if (commits.count++ < MAX_LISTED) {
      commits.listed.push({
        oid,
        subject: Buffer.from(line.slice(line.indexOf('\t') + 1), 'latin1')
          .toString()
          .slice(0, 200),
      })
    }
    if (candidates.has(oid)) commits.tips.push(oid)
    for (const parent of parents) if (candidates.has(parent)) ancestors.add(parent)
  }
  await git.unreplaced.each(args, '\n', visit, { input })
  commits.tips = commits.tips.filter((tip) => !ancestors.has(tip))
  commits.boundary.sort((a, b) => Number(b === safe.commits[0]) - Number(a === safe.commits[0]))
  return commits
}

/** The commits up to `tip` that no branch or tag leads to. */
export function commitsOnNoBranch(git: Git, tip: string): Promise<Commits> {
  return findCommits(git, [tip], { commits: [], refs: ['--branches', '--tags', '--remotes'] })
}

/** Selects these commits, as input for `git rev-list --stdin`. */
export function ownHistory({ tips, boundary }: Commits): string {
  return linesOf([...tips, ...boundary.map((oid) => `^${oid}`)])
}
