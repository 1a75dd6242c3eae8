import { listBackups, type Anchor } from '../backup/anchor.js'
import { GitError } from '../git/git.js'
import type { Repository } from '../git/repository.js'
import { eachStatusEntry } from '../git/status.js'
import type { WorktreeStatus } from '../report/status.js'
import { toleratingMissingLfs } from '../store/lfs.js'
import { cores, mapInParallel } from '../system/concurrency.js'
import { describeAll, type WorktreeInfo } from '../worktree/describe.js'
import { isBare, isClone, isMain, presenceOf, type Worktree } from '../worktree/registry.js'
import { listed } from './list.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'

async function countWork(
  { repository, adminDir, path: folder, owner }: Worktree,
  { commit }: WorktreeInfo,
): Promise<Pick<WorktreeStatus, 'changes' | 'unpushed'>> {
  const git = toleratingMissingLfs(repository.git.at(adminDir, folder)).offline.with({
    env: { GIT_OPTIONAL_LOCKS: '0' },
  })
  const changes = { staged: 0, changed: 0, untracked: 0 }
  await eachStatusEntry(git, [], (entry) => {
    if (entry.kind === 'untracked') return void changes.untracked++
    if (entry.kind !== 'changed' || entry.staged !== '.') changes.staged++
    if (entry.kind !== 'changed' || entry.unstaged !== '.') changes.changed++
  })
  // A job may have fetched its commit by id, with no ref to show that the remote has it.
  const fetched = owner?.job && owner.base ? [owner.base] : []
  const count = [
    'rev-list',
    '--count',
    '--ignore-missing',
    commit ?? '',
    '--not',
    '--remotes',
    ...fetched,
    '--',
  ]
  return { changes, unpushed: commit ? Number(await git.text(count)) : 0 }
}

function isBackupOf({ worktreeId, name }: Anchor, worktree: Worktree): boolean {
  return isMain(worktree)
    ? worktreeId === ''
    : isClone(worktree)
      ? name === worktree.name
      : worktreeId === worktree.id
}

export async function status(context: Context): Promise<Result> {
  const worktrees = (await listed(context)).filter((worktree) => !isBare(worktree))
  const infos = await describeAll(context.session, worktrees)
  const backups = new Map<string, Promise<Anchor[]>>()
  const backupsIn = ({ home }: Repository): Promise<Anchor[]> => {
    const anchors = backups.get(home.commonDir) ?? listBackups(home)
    backups.set(home.commonDir, anchors)
    return anchors
  }
  const statuses = await mapInParallel(
    worktrees,
    cores,
    async (worktree, position): Promise<WorktreeStatus> => {
      const info = infos[position] as WorktreeInfo
      const own = (await backupsIn(worktree.repository)).filter((anchor) => isBackupOf(anchor, worktree))
      const [last] = own.toSorted((a, b) => b.changeId - a.changeId)
      const lastBackup = last ? { id: last.id, time: new Date(last.time * 1000).toISOString() } : null
      const unknown = { ...info, changes: null, unpushed: null, lastBackup }
      if (presenceOf(worktree) !== 'present') return unknown
      try {
        return { ...unknown, ...(await countWork(worktree, info)) }
      } catch (error) {
        if (!(error instanceof GitError)) throw error
        context.log.warn(`${worktree.name} cannot be read. ${error.message}`)
        return unknown
      }
    },
  )
  return { outputs: worktreeOutputs(statuses) }
}
