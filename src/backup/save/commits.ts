import fs from 'node:fs'
import path from 'node:path'
import { linesOf, type Git } from '../../git/git.js'
import { REFTABLE_HEAD } from '../../git/layout.js'
import { isOid, isZero } from '../../git/objects.js'
import { readRefs } from '../../git/refs.js'
import type { BytePath } from '../../system/byte-path.js'
import { listFolder, readLines, readText } from '../../system/files.js'
import { Folder } from '../../system/walk.js'
import { NO_COMMITS, type Commits } from '../manifest.js'

const MAX_LISTED = 50

/** Files that say a merge, cherry-pick or revert is half done. They hold no commands. */
export const MERGE_FILES = [
  'MERGE_HEAD',
  'MERGE_MSG',
  'MERGE_MODE',
  'MERGE_AUTOSTASH',
  'SQUASH_MSG',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
]

/** Every file and folder in which git keeps a half-done operation. */
export const OPERATION_STATE = [...MERGE_FILES, 'REBASE_HEAD', 'rebase-merge', 'rebase-apply', 'sequencer']

export function operationFiles(gitDir: string): BytePath[] {
  const folder = new Folder(gitDir)
  const files: BytePath[] = []
  for (const name of listFolder(gitDir).filter((entry) => OPERATION_STATE.includes(entry))) {
    if (folder.isRealFolder(name))
      folder.walk(name, (file, stats) => void (stats.isFile() && files.push(file)))
    else files.push(name)
  }
  return files
}

/** True for a file of a half-done operation that holds commit ids. */
export function namesCommits(file: BytePath): boolean {
  return /HEAD$|AUTOSTASH$|\/(orig-head|onto|autostash)$/.test(file)
}

/** The commits that a half-done operation will need to go on or abort. */
export function operationCommits(gitDir: string): string[] {
  const pointers = operationFiles(gitDir).filter(namesCommits)
  return pointers.flatMap((file) => readLines(path.join(gitDir, file))).filter(isOid)
}

export function commitsInReflog(text: string): string[] {
  return text.split('\n').flatMap((line) => line.split(' ', 2).filter((oid) => isOid(oid) && !isZero(oid)))
}

/** The commits that only a linked worktree's own reflog and refs hold, and that would die with it. */
export async function privateTips(git: Git, gitDir: string): Promise<string[]> {
  const usesReftable = readText(path.join(gitDir, 'HEAD'))?.trim() === REFTABLE_HEAD
  const reflog = usesReftable
    ? await git.lines(['rev-list', '--walk-reflogs', 'HEAD', '--'], { accept: [128] })
    : commitsInReflog(readText(path.join(gitDir, 'logs', 'HEAD')) ?? '')
  const hasRefs =
    usesReftable ||
    (fs.existsSync(path.join(gitDir, 'refs')) && listFolder(path.join(gitDir, 'refs')).length > 0)
  const refs = hasRefs ? await readRefs(git, ['refs/worktree/', 'refs/bisect/', 'refs/rewritten/']) : []
  return [...reflog, ...new Map<string, string>(refs).values()]
}

export interface SafeCommits {
  /** Commits that exist elsewhere. The first is preferred as the base. */
  commits: string[]
  /** Options of rev-list that select more of them, such as `--remotes`. */
  refs: string[]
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
  await git.each(args, '\n', visit, { input })
  commits.tips = commits.tips.filter((tip) => !ancestors.has(tip))
  commits.boundary.sort((a, b) => Number(b === safe.commits[0]) - Number(a === safe.commits[0]))
  return commits
}

/** Selects these commits, as input for `git rev-list --stdin`. */
export function ownHistory({ tips, boundary }: Commits): string {
  return linesOf([...tips, ...boundary.map((oid) => `^${oid}`)])
}
