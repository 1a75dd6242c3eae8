import { importBundle, requireContent, type ArtifactBackup } from '../../backup/artifact/import.js'
import { combined } from '../../backup/changes.js'
import { baseOf, emptyState, type Manifest, type WorktreeState } from '../../backup/manifest.js'
import { onlyWhatWasLeft } from '../../backup/operation-rules.js'
import { commitsInProgress } from '../../backup/restore/bring-objects.js'
import { ownHistory } from '../../backup/save/commits.js'
import { existingCommits } from '../../git/objects.js'
import type { Home } from '../../git/repository.js'
import type { RefRequest } from '../../remote/ref-list.js'
import { RemoteFailure } from '../../remote/remote.js'
import type { FetchRequest } from '../../repository/fetch-into.js'
import { fetchRefs } from '../../store/fetch.js'
import { badInput } from '../../system/errors.js'
import type { RefLookup } from '../shared/ref-lookup.js'

/* Brings an artifact's objects, and the commits that they were built on, into a repository. */

/** What bringing an artifact's commits into a repository needs. */
interface Restoring {
  /** A store or a user's clone. */
  repository: Home
  lookup: RefLookup
  fetch: FetchRequest
  /** The `ref` to lay the files over if their own commit is gone. */
  ref?: RefRequest[]
}

/** Fetches the commits that an artifact's backup was built on. False if they are gone. */
async function fetchBase(restoring: Restoring, commits: string[]): Promise<boolean> {
  const { repository, lookup, fetch } = restoring
  const remote = fetch.fetch ? lookup.source.remotes[0] : undefined
  lookup.refuseForks(commits.map((commit) => ({ commit })))
  try {
    await fetchRefs(
      repository,
      commits.map((commit) => ({ commit, remote })),
      fetch,
    )
  } catch (error) {
    if (!(error instanceof RemoteFailure && error.isUnknownCommit)) throw error
    return false
  }
  return (await existingCommits(repository.git, commits)).size === new Set(commits).size
}

/** A tag or a half-done merge can name any commit of the remote, and is left out if that one is gone. */
async function withFetchableRefs(restoring: Restoring, manifest: Manifest): Promise<Manifest> {
  const { git, log } = restoring.repository
  const inProgress = await commitsInProgress(git, manifest)
  const named = [...new Set([...inProgress, ...(manifest.refs ?? []).map((ref) => ref.commit)])]
  const lacking = async (): Promise<string[]> => {
    const here = await existingCommits(git, named)
    return named.filter((commit) => !here.has(commit))
  }
  const wanted = await lacking()
  if (wanted.length === 0 || (await fetchBase(restoring, wanted))) return manifest
  for (const commit of wanted.length > 1 ? wanted : []) await fetchBase(restoring, [commit])
  const gone = new Set(await lacking())
  log.warn(
    `These commits no longer exist, so the refs that pointed to them are not restored: ${[...gone].slice(0, 20).join(' ')}`,
  )
  const refs = manifest.refs?.filter((ref) => !gone.has(ref.commit))
  const ownRefs = Object.entries(manifest.ownRefs ?? {}).filter(([, commit]) => !gone.has(commit))
  return { ...manifest, refs, ownRefs: ownRefs.length > 0 ? Object.fromEntries(ownRefs) : undefined }
}

/** A backup's files, laid over another commit than their own. */
export interface Overlay extends WorktreeState {
  base?: string
}

/** Brings an artifact's objects into the repository, and returns the state to build from them. */
export async function importState(
  restoring: Restoring,
  artifact: ArtifactBackup,
): Promise<Manifest | Overlay> {
  const { repository, lookup, fetch, ref } = restoring
  const { manifest } = artifact
  const { commits, head } = manifest
  const needed = baseOf(manifest)
  const hasBase = await fetchBase(restoring, needed)
  if (!hasBase && !ref) {
    throw badInput(
      'ref',
      `the backup's base commit ${needed[0]} is gone. Name a ref to put its changed files on, such as 'main'.`,
    )
  }
  await importBundle(repository, artifact, 'blobs')
  await requireContent(repository, manifest)
  if (hasBase && commits.count > 0) {
    await importBundle(repository, artifact, 'commits')
    await repository.git.run(['rev-list', '--objects', '--quiet', '--stdin'], {
      input: ownHistory(commits),
    })
  }
  const headIsHere =
    !head ||
    (hasBase &&
      ((await existingCommits(repository.git, [head])).has(head) || (await fetchBase(restoring, [head]))))
  if (hasBase && headIsHere) return withFetchableRefs(restoring, manifest)
  const [over] = await lookup.resolveAll(ref ?? [], 1)
  await fetchRefs(repository, over ? [over] : [], fetch)
  repository.log.warn(
    `The backup's base commit is gone, so its changed files are put on top of ${over?.ref}. Its commits and index are not restored.`,
  )
  return {
    ...emptyState(),
    head: over?.commit,
    base: over?.commit,
    files: combined(manifest.committed ?? [], manifest.files),
    nested: manifest.nested,
    gitFiles: onlyWhatWasLeft(manifest.gitFiles),
  }
}
