import { listBackups, type BackupEntry } from '../backup/backup-reflog.js'
import { GitError } from '../git/git.js'
import { operationIn } from '../git/operation-files.js'
import { eachStatusEntry } from '../git/status-entries.js'
import type { WorktreeStatus } from '../report/status-table.js'
import { renderStatus, statusBlocks, type RepositoryUsage } from '../report/usage.js'
import { toleratingMissingLfs } from '../store/lfs.js'
import { DiskUsage } from '../system/fs/disk-usage.js'
import { mapInParallel, worktreesAtOnce } from '../system/process/concurrency.js'
import { describeAll, type WorktreeInfo } from '../worktree/describe.js'
import { isBare, isClone, isMain, presenceOf, type Worktree } from '../worktree/registry.js'
import { listed } from './list.js'
import { worktreeOutputs, type Context, type Result } from './shared/context.js'
import { usageOf } from './shared/measure-usage.js'

async function countWork(
  { repository, gitDir, path: folder, owner }: Worktree,
  { commit }: WorktreeInfo,
): Promise<Pick<WorktreeStatus, 'changes' | 'operation' | 'unpushed'>> {
  const git = toleratingMissingLfs(repository.git.at(gitDir, folder)).offline.with({
    env: { GIT_OPTIONAL_LOCKS: '0' },
  })
  const changes: NonNullable<WorktreeStatus['changes']> = { staged: 0, changed: 0, untracked: 0 }
  await eachStatusEntry(git, [], (entry) => {
    if (entry.kind === 'untracked') changes.untracked++
    if (entry.kind === 'conflict') changes.conflicted = (changes.conflicted ?? 0) + 1
    if (entry.kind === 'changed' && entry.staged !== '.') changes.staged++
    if (entry.kind === 'changed' && entry.unstaged !== '.') changes.changed++
  })
  const operation = operationIn(gitDir)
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
  return { changes, operation, unpushed: commit ? Number(await git.text(count)) : 0 }
}

function isBackupOf({ worktreeId, name }: BackupEntry, worktree: Worktree): boolean {
  if (isMain(worktree)) return worktreeId === ''
  return isClone(worktree) ? name === worktree.name : worktreeId === worktree.id
}

async function statusOf(
  worktree: Worktree,
  info: WorktreeInfo,
  backups: BackupEntry[],
): Promise<WorktreeStatus> {
  const [last] = backups
    .filter((reflogEntry) => isBackupOf(reflogEntry, worktree))
    .sort((a, b) => b.changeId - a.changeId)
  const lastBackup = last ? { id: last.id, time: new Date(last.time * 1000).toISOString() } : null
  const unknown = { ...info, changes: null, unpushed: null, lastBackup }
  if (presenceOf(worktree) !== 'present') return unknown
  try {
    return { ...unknown, ...(await countWork(worktree, info)) }
  } catch (error) {
    if (!(error instanceof GitError)) throw error
    worktree.repository.log.warn(`${worktree.name} cannot be read. ${error.message}`)
    return unknown
  }
}

export async function status(context: Context): Promise<Result> {
  const { session } = context
  const disk = new DiskUsage()
  const backups = new Map<string, BackupEntry[]>()
  const stores = new Map<string, RepositoryUsage>()
  const { worktrees, notes, failures } = await listed(context, async (home) => {
    const own = await listBackups(home)
    backups.set(home.commonDir, own)
    if (home.kind === 'store') stores.set(home.commonDir, await usageOf(session, home, own, disk))
  })
  const shown = worktrees.filter((worktree) => !isBare(worktree))
  const infos = await describeAll(session, shown)
  const homes = shown.map(({ repository }) => repository.home.commonDir)
  const statuses = await mapInParallel(shown, worktreesAtOnce, (worktree, n) =>
    statusOf(worktree, infos[n] as WorktreeInfo, backups.get(homes[n] as string) ?? []),
  )
  const repositories = [...stores.values()].sort((a, b) => b.bytes - a.bytes)
  const usage = { bytes: repositories.reduce((sum, { bytes }) => sum + bytes, 0), repositories }
  const byHome = [...backups.keys()].map(
    (home) => [home, statuses.filter((_, n) => homes[n] === home)] as const,
  )
  const page = { usage, worktrees: new Map(byHome) }
  return {
    outputs: { ...worktreeOutputs(statuses), usage },
    tables: statusBlocks(page),
    markdown: renderStatus(page, notes, failures),
    failures,
  }
}
