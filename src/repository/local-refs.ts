import { existingCommits } from '../git/objects.js'
import { readRefs, resolveCommit, shortRefName } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import type { RefListing } from '../remote/remote.js'
import { commitOnly, REVISION, type LocalRefs, type Resolved } from '../remote/resolve.js'
import { nameFor } from '../remote/worktree-names.js'
import { findLeftBranch } from '../store/left-branches.js'
import { isPrivateStore } from '../store/store.js'
import { badInput } from '../system/errors.js'
import { ancestorOf } from './ancestors.js'
import type { Source } from './source.js'

/* Answers about refs from this machine: the job's repository first, then its store, or else the user's clone. */

async function resolveIn(
  repository: Repository,
  gitDir: string,
  revision: string,
): Promise<Resolved | undefined> {
  const git = repository.git.at(gitDir)
  const commit = await resolveCommit(git.offline, revision)
  if (!commit) return undefined
  const args = ['rev-parse', '--verify', '--quiet', '--symbolic-full-name', revision]
  const fullRef = (await git.lines(args, { accept: [1, 128] })).find((name) => name.startsWith('refs/'))
  return fullRef ? named(fullRef, commit) : commitOnly(commit)
}

function named(fullRef: string, commit: string): Resolved {
  const ref = shortRefName(fullRef)
  return { name: nameFor(ref), ref, commit, fullRef }
}

async function listIn({ git }: Repository, prefix: string, listing: RefListing): Promise<void> {
  for (const [name, oid] of await readRefs(git, [prefix, 'refs/tags/']))
    listing.refs.set(name.replace(prefix, 'refs/heads/'), oid)
  for (const line of await git.lines(['show-ref', '--tags', '--dereference'], { accept: [1] })) {
    const [oid = '', name = ''] = line.split(' ')
    if (name.endsWith('^{}')) listing.peeled.set(name.slice(0, -3), oid)
    else listing.peeled.delete(name)
  }
}

/** `isLeftoverBranch` tells a finished job's copy of a remote branch, which must not stand in for it. */
export function localRefsOf(source: Source, isLeftoverBranch: (branch: string) => boolean): LocalRefs {
  const { repository, own, remotes } = source
  const isCopyOfRemote = (fullRef: string): boolean =>
    remotes.some(({ name }) => fullRef.startsWith(`refs/remotes/${name}/`))

  async function inShared(shared: Repository, revision: string): Promise<Resolved | undefined> {
    const sharesBranches = !source.isolates || !isPrivateStore(shared)
    const branch = revision.replace(/^refs\/heads\//, '')
    const left = shared.kind === 'store' && sharesBranches ? await findLeftBranch(shared, branch) : undefined
    if (left) return named(`refs/heads/${branch}`, left)
    const found = await resolveIn(shared, shared.layout.gitDir, revision)
    if (!found?.fullRef || REVISION.test(revision)) return found
    // Of a store's own refs, a job may name only the branches.
    if (!found.fullRef.startsWith('refs/heads/')) return source.isolates ? undefined : found
    return sharesBranches && !isLeftoverBranch(found.ref) ? found : undefined
  }

  return {
    isUsersClone: repository?.kind === 'user-clone',
    defaultRemote: (own ?? repository)?.config.get('checkout.defaultremote'),
    async resolve(revision) {
      const found =
        (own && (await resolveIn(own, own.layout.gitDir, revision))) ??
        (repository && (await inShared(repository, revision)))
      return found?.fullRef && isCopyOfRemote(found.fullRef) && !REVISION.test(revision) ? undefined : found
    },
    async inClone(revision) {
      const clone = own ?? (repository?.kind === 'user-clone' ? repository : undefined)
      return clone && resolveIn(clone, clone.layout.gitDir, revision)
    },
    ancestor: (start, steps, remote) => ancestorOf(source, start, steps, remote),
    async listing(prefix) {
      const listing: RefListing = { refs: new Map(), peeled: new Map(), complete: true }
      for (const each of [repository, own]) if (each) await listIn(each, prefix, listing)
      return listing
    },
  }
}

/** Refuses commits that are neither here nor fetchable. */
export async function requireLocalCommits(
  { repository, own }: Source,
  refs: Resolved[],
  fetch: boolean,
): Promise<void> {
  const absent = new Set(
    refs.filter((ref) => (ref.remote ? !fetch && ref.fromEvent : !ref.fullRef)).map((ref) => ref.commit),
  )
  for (const each of [own, repository])
    for (const commit of each ? await existingCommits(each.git, absent) : []) absent.delete(commit)
  const [commit] = absent
  if (commit)
    throw badInput(
      'ref',
      `the commit ${commit} is not in this repository, and there is no remote to fetch it from.`,
    )
}
