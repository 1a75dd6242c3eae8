import path from 'node:path'
import { gitMode, zeroOid } from '../../git/objects.js'
import { resolveCommit } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { fromBytePath, nulSeparated } from '../../system/fs/byte-path.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { Folder } from '../../system/fs/walk.js'
import { emptyState, type NestedRepository } from '../manifest.js'
import { applyState } from './apply.js'
import type { Plan } from './in-place-plan.js'
import { restoreRefs } from './restore-refs.js'

/* Carries out the plan of a restore in place. The caller has backed up what is at stake, and ended the operations. */

async function removeFiles(repository: Repository, { place, removed }: Plan): Promise<void> {
  const folder = new Folder(place.workTree)
  for (const inner of removed.filter((each) => folder.isRealFolder(each)))
    await deleteTree(path.join(place.workTree, fromBytePath(inner)))
  const none = zeroOid(place.hash)
  const files = removed.map((file) => ({ path: file, mode: 0, oid: none, size: 0, oldMode: 0, oldOid: none }))
  await applyState(repository, place, { ...emptyState(), files }, true)
}

/** Makes the planned paths those of the commit, and touches no other. */
async function resetPaths({ git, place, entries, checkedOut, stayAbsent }: Plan): Promise<void> {
  const run = async (args: string[], records: string[]): Promise<void> => {
    if (records.length > 0) await git.run(args, { input: nulSeparated(records) })
  }
  // Removing an entry first drops its conflict stages and its flags.
  const removals = [...entries.keys()].map((file) => `0 ${zeroOid(place.hash)} 0\t${file}`)
  const additions = [...entries]
    .filter(([, { mode }]) => mode !== 0)
    .map(([file, { mode, oid }]) => `${gitMode(mode).toString(8)} ${oid} 0\t${file}`)
  await run(['update-index', '-z', '--index-info'], [...removals, ...additions])
  await run(['update-index', '--skip-worktree', '-z', '--stdin'], stayAbsent)
  await run(['checkout-index', '--force', '--index', '-z', '--stdin'], checkedOut)
}

/** An inner repository gets its branch back only if that moves no ref. */
async function moveInnerHead({ git, from, to }: Plan, { branch }: NestedRepository): Promise<void> {
  if (!to || to === from.commit) return
  const isOnBranch = branch && (await resolveCommit(git, `refs/heads/${branch}`)) === to
  if (isOnBranch) await git.run(['symbolic-ref', 'HEAD', `refs/heads/${branch}`])
  else await git.run(['update-ref', '--no-deref', '-m', 'worktree-action', 'HEAD', to])
}

export async function applyInPlace(
  repository: Repository,
  plan: Plan,
  trusted: boolean,
  moveHead: () => Promise<void>,
): Promise<void> {
  await removeFiles(repository, plan)
  await resetPaths(plan)
  await moveHead()
  await applyState(repository, plan.place, plan.state, trusted)
  for (const { saved, plan: inner } of plan.inner) {
    await applyInPlace(repository, inner, trusted, () => moveInnerHead(inner, saved))
    const refs = Object.entries(saved.refs)
      .filter(([name]) => !name.startsWith('refs/remotes/') && name !== `refs/heads/${saved.branch}`)
      .map(([name, commit]) => ({ name, commit }))
    const target = { git: inner.git, home: repository.home, log: repository.log }
    await restoreRefs(target, [...refs, ...(saved.stashes ?? [])], trusted)
  }
}
