import { LOG_IDS } from '../../backup/log/logs.js'
import { openSelection, readChoice, SUBCOMMANDS } from './main.js'

const OWN_FLAGS = ['--id=', '--path=', '--worktree=']
const FLAGS: Record<string, string[]> = {
  list: ['--json'],
  show: ['--stat', '--name-only'],
  log: ['--stat', '--name-only', '--since=', '--until=', '--reverse'],
  cat: ['--before', '--hash'],
  diff: ['--stat', '--name-only'],
  prune: ['--expire='],
}

/** The words that may follow `before` in a `git backup-log` command. */
export async function backupLogCandidates(before: string[], current: string): Promise<readonly string[]> {
  const awaited = /^--(id|worktree)$/.exec(before.at(-1) ?? '')?.[1]
  const [prefix = '', flag = awaited] = /^--(id|worktree)=/.exec(current) ?? []
  const { choice, cwd, rest } = readChoice(awaited ? before.slice(0, -1) : before)
  const [command, ...args] = rest
  if (flag === 'id') return LOG_IDS.map((id) => prefix + id)
  if (flag === 'worktree') {
    const folders = (await openSelection({}, cwd, 'list')).allFolders()
    return folders.flatMap(({ name }) => (name ? prefix + name : []))
  }
  if (current.startsWith('-')) return [...OWN_FLAGS, ...(FLAGS[command ?? ''] ?? [])]
  if (!command) return SUBCOMMANDS
  if (!['show', 'cat', 'diff'].includes(command) || args.some((word) => !word.startsWith('-'))) return []
  const backups = await (await openSelection(choice, cwd, command)).backups()
  return command === 'show'
    ? ['latest', ...backups.map(({ id }) => id)]
    : backups.map(({ changeId }) => String(changeId))
}
