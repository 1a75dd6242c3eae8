import type { Git } from '../../git/git.js'
import { existingCommits, isBlob, isOid, readObjects, whole } from '../../git/objects.js'
import { commitOfStep, filesHolding } from '../../git/operation-files.js'
import type { JobRepository } from '../../git/repository.js'
import type { Remote } from '../../remote/remote.js'
import { depthFor, linkIntoJob } from '../../repository/fetch-into.js'
import { addKnownRefs, FROM_REMOTE } from '../../repository/known-refs.js'
import { fillGaps } from '../../store/fetch.js'
import { reachOf } from '../../store/shallow.js'
import { NO_COMMITS, type Manifest, type WorktreeState } from '../manifest.js'
import { ownHistory } from '../save/commits.js'
import { namesCommits } from '../survey/own-state.js'

type Restored = WorktreeState & Partial<Pick<Manifest, 'commits' | 'refs' | 'missing'>>

/** The commits that a state's half-done operation and own refs name. `git` must have its blobs. */
export async function commitsInProgress(git: Git, state: WorktreeState): Promise<string[]> {
  const lists = filesHolding('steps')
  const files = state.gitFiles.filter((file) => namesCommits(file.path) || lists.includes(file.path))
  const named = [Object.values(state.ownRefs ?? {})]
  await readObjects(git, files, (file) =>
    whole((content) => {
      const lines = content.toString('latin1').split(/\r?\n/)
      named.push(namesCommits(file.path) ? lines : lines.flatMap((line) => commitOfStep(line) ?? []))
    }),
  )
  return named.flat().filter(isOid)
}

/** Fills a job's repository with what restoring needs there: the backup's commits, their base, and what was staged. */
export async function linkBackup(
  repository: JobRepository,
  state: Restored,
  { depth, remote }: { depth: number; remote?: Remote },
): Promise<void> {
  const store = repository.home
  const { head, commits = NO_COMMITS, refs = [] } = state
  const inProgress = await commitsInProgress(store.git, state)
  const named = [...(head ? [head] : []), ...refs.map((ref) => ref.commit), ...inProgress]
  const tips = [...(await existingCommits(store.git, [...named, ...commits.tips]))]
  const own = new Set(
    commits.count > 0 ? await store.git.lines(['rev-list', '--stdin'], { input: ownHistory(commits) }) : [],
  )
  const bases = [...commits.boundary, ...tips.filter((tip) => !own.has(tip))]
  // A rebase or cherry-pick under way needs the parents of the commits that it replays.
  const reach = await reachOf(store, bases, depthFor(repository, inProgress.length > 0 ? Infinity : depth))
  const staged = state.index.filter(({ mode }) => isBlob(mode)).map((change) => change.oid)
  const missing = new Set(state.missing)
  const all = [...tips, ...staged.filter((oid) => !missing.has(oid))]
  // The backup may be of a job that fetched only some of its commit's files.
  if (remote && store.isPartial && !repository.isPartial)
    await fillGaps(store, remote, { commits: tips, cuts: reach.cuts })
  if (all.length > 0)
    await linkIntoJob(repository, reach, {
      tips: all,
      checkedOut: head ? [head] : [],
      isEverything: false,
      isPublic: false,
      exactPacks: [],
    })
  addKnownRefs(
    repository.entry,
    bases.map((oid) => ({ oid, name: 'HEAD', by: FROM_REMOTE })),
  )
}
