import fs from 'node:fs'
import type { Capture } from '../backup/save/capture.js'
import { commitsInReflog } from '../backup/save/commits.js'
import type { LogLine } from '../backup/log/logs.js'
import type { GitFile } from '../backup/manifest.js'
import { isSafePath } from '../backup/safe-path.js'
import { readRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { toBytePath, type BytePath } from '../system/byte-path.js'
import { Folder } from '../system/walk.js'
import type { Risk } from './risks.js'

/* Config files and reflogs, for `common/gitdir.bkl`. */

export interface SavedGitFiles {
  files: (GitFile & { content: Buffer; commits: string[] })[]
  /** The tips of the refs at risk. They matter where there are no reflog files. */
  refs: Map<string, string>
}

async function tipsOf(repository: Repository, names: string[] = []): Promise<Map<string, string>> {
  const prefixes = names.filter((name) => /^refs\/./.test(name))
  return prefixes.length > 0 ? readRefs(repository.git, prefixes) : new Map<string, string>()
}

export async function saveGitFiles(
  repository: Repository,
  capture: Capture,
  risk: Risk,
): Promise<SavedGitFiles> {
  const folder = new Folder(repository.commonDir)
  const paths = new Set<BytePath>()
  for (const entry of (risk.gitFiles ?? []).map(toBytePath).filter(isSafePath)) {
    if (folder.isRealFolder(entry))
      folder.walk(entry, (file, stats) => void (stats.isFile() && paths.add(file)))
    else paths.add(entry)
  }
  const files: SavedGitFiles['files'] = []
  for (const path of [...paths].filter((file) => !file.startsWith('logs/refs/worktree-action/'))) {
    const stats = folder.stat(path)
    const saved = stats?.isFile() ? await capture.file(folder.at(path), stats, `.git/${path}`) : undefined
    if (!saved) continue
    const content = fs.readFileSync(folder.at(path))
    const commits = path.startsWith('logs/') ? commitsInReflog(content.toString('latin1')) : []
    // Each line of the stash's reflog is a stash. Of a branch, the tip is what people miss.
    files.push({
      path,
      oid: saved.oid,
      content,
      commits: path === 'logs/refs/stash' ? commits : commits.slice(-1),
    })
  }
  return { files, refs: await tipsOf(repository, risk.refs) }
}

export function commitsOf({ files, refs }: SavedGitFiles): string[] {
  return [...files.flatMap((file) => file.commits), ...refs.values()]
}

/** The saved files that have lost content since, their log lines, and the commits that lost their name. */
export async function lostGitFiles(
  repository: Repository,
  capture: Capture,
  saved: SavedGitFiles,
): Promise<{ gitFiles: GitFile[]; lines: LogLine[]; commits: string[] }> {
  const folder = new Folder(repository.commonDir)
  const lost = { gitFiles: [] as GitFile[], lines: [] as LogLine[], commits: [] as string[] }
  for (const { path, oid, content, commits } of saved.files) {
    const stats = folder.stat(path)
    const now = stats?.isFile() ? fs.readFileSync(folder.at(path)) : undefined
    const hasOnlyGrown = path.startsWith('logs/') && now?.subarray(0, content.length).equals(content)
    if (hasOnlyGrown || now?.equals(content)) continue
    const newOid =
      (stats?.isFile() ? (await capture.file(folder.at(path), stats, `.git/${path}`))?.oid : undefined) ??
      repository.zero
    const remaining = new Set(commitsInReflog(now?.toString('latin1') ?? ''))
    lost.gitFiles.push({ path, oid })
    lost.lines.push({ path, oldOid: oid, newOid })
    lost.commits.push(...commits.filter((commit) => !remaining.has(commit)))
  }
  const tips = await tipsOf(repository, [...saved.refs.keys()])
  for (const [ref, oid] of saved.refs) if (tips.get(ref) !== oid) lost.commits.push(oid)
  return lost
}
