import type { Git } from '../git/git.js'
import { GITLINK } from '../git/objects.js'
import { makeOverlay } from '../git/overlay.js'
import type { Repository } from '../git/repository.js'
import { bytes } from '../system/fs/byte-path.js'
import { removeFolder } from '../system/fs/files.js'
import { asGitStoresIt, combined, committedChanges, netChanges } from './changes.js'
import { withNested, type Change, type Manifest, type WorktreeState } from './manifest.js'
import { unpackNested } from './restore/apply.js'
import { findCommits } from './save/commits.js'

/* What a backup holds as a list of changes, for `git backup-log show`. */

/** What the unpushed commits below HEAD changed. */
async function committedWork(git: Git, { head, commits }: Manifest): Promise<Change[]> {
  const own = await findCommits(git, head && commits.count > 0 ? [head] : [], {
    commits: commits.boundary,
    refs: [],
  })
  return head && own.count > 0 ? committedChanges(git, own.boundary[0], head) : []
}

/**
 * Hands `use` each path of a backup, from the version that the work started from to the one that
 * was saved, and an object folder that has them all.
 */
export async function withSavedWork<T>(
  { home }: Repository,
  manifest: Manifest,
  { forPatch }: { forPatch: boolean },
  use: (changes: Change[], objectsDir: string) => Promise<T>,
): Promise<T> {
  const objectsDir = makeOverlay(home.scratchPath(), home.objectsDir)
  const changesOf = (state: WorktreeState): Change[] =>
    netChanges(forPatch ? asGitStoresIt(state) : state).filter(
      ({ mode, oldMode }) => ![mode, oldMode].includes(GITLINK),
    )
  try {
    // The commits in a guard's record are those that lost their name, not HEAD's.
    const committed = manifest.kind === 'snapshot' ? await committedWork(home.git, manifest) : []
    const parts = [combined(committed, changesOf(manifest))]
    for (const [outer, prefix] of withNested(manifest)) {
      for (const inner of outer.nested) {
        const inPlace = (change: Change): Change => ({
          ...change,
          path: bytes`${prefix}${inner.path}/${change.path}`,
        })
        if (inner.hash === home.hash) {
          await unpackNested(home.git, home.git.with({ env: { GIT_OBJECT_DIRECTORY: objectsDir } }), inner)
          parts.push(changesOf(inner).map(inPlace))
        } else parts.push(inner.files.map((file) => inPlace({ ...file, oldMode: 0 })))
      }
    }
    return await use(parts.flat(), objectsDir)
  } finally {
    removeFolder(objectsDir)
  }
}
