import fs from 'node:fs'
import path from 'node:path'
import { lstat, readText } from '../system/fs/files.js'
import { realPath } from '../system/fs/paths.js'
import type { Git } from './git.js'
import { isOid, isZero } from './objects.js'
import { resolveCommit } from './refs.js'

/* Finds git folders and reads their HEAD, by the files that gitrepository-layout(5) documents. */

/** Where a repository keeps things. */
export interface Layout {
  gitDir: string
  commonDir: string
  workTree?: string
}

/** The target of a `.git` file, whether or not it exists. */
export function readGitFile(workTree: string): string | undefined {
  const file = path.join(workTree, '.git')
  const stats = lstat(file)
  if (!stats?.isFile() || stats.size > 8192) return undefined
  const target = /^gitdir: (.+?)[\r\n]*$/s.exec(readText(file) ?? '')?.[1]
  return target && realPath(path.resolve(workTree, target))
}

function isGitDir(folder: string): boolean {
  const has = (name: string): boolean => fs.existsSync(path.join(folder, name))
  return has('HEAD') && (has('commondir') || (has('objects') && has('refs')))
}

export function commonDirOf(gitDir: string): string {
  const link = readText(path.join(gitDir, 'commondir'))
  return link === undefined ? gitDir : realPath(path.resolve(gitDir, link.trim() || '../..'))
}

/** The repository whose top folder this is. */
export function repositoryAt(folder: string): Layout | undefined {
  const linked = readGitFile(folder) ?? path.join(folder, '.git')
  const gitDir = [linked, folder].find(isGitDir)
  if (!gitDir) return undefined
  const real = realPath(gitDir)
  return {
    gitDir: real,
    commonDir: commonDirOf(real),
    workTree: gitDir === linked ? realPath(folder) : undefined,
  }
}

/** The repository that git would use in this folder. */
export function repositoryAround(folder: string): Layout | undefined {
  for (let current = realPath(folder); ; current = path.dirname(current)) {
    const layout = repositoryAt(current)
    if (layout || path.dirname(current) === current) return layout
  }
}

export interface Head {
  /** Undefined on a branch without commits. */
  commit?: string
  /** The short name. Undefined when detached. */
  branch?: string
}

/** What a repository in the reftable format leaves in its HEAD file. */
export const REFTABLE_HEAD = 'ref: refs/heads/.invalid'

/** HEAD as stored: a commit or a branch. It starts no process unless the refs are in a reftable. */
export async function readHeadLink(git: Git, gitDir: string): Promise<Head> {
  const text = readText(path.join(gitDir, 'HEAD'))?.trim()
  if (text !== REFTABLE_HEAD) return text ? parseHead(text) : {}
  const target = await git.at(gitDir).text(['symbolic-ref', '--quiet', 'HEAD'], { accept: [1] })
  return target ? parseHead(`ref: ${target}`) : { commit: await resolveCommit(git.at(gitDir), 'HEAD') }
}

function parseHead(text: string): Head {
  return isOid(text) && !isZero(text)
    ? { commit: text }
    : { branch: /^ref: refs\/heads\/(.+)/.exec(text)?.[1] }
}

export async function readHead(git: Git, gitDir: string): Promise<Head> {
  const head = await readHeadLink(git, gitDir)
  if (!head.branch) return head
  const commit =
    looseBranch(commonDirOf(gitDir), head.branch) ?? (await resolveCommit(git.at(gitDir), 'HEAD'))
  return { ...head, commit }
}

/** A branch's commit without starting git, if the branch has a file of its own. */
export function looseBranch(commonDir: string, branch: string): string | undefined {
  const text = readText(path.join(commonDir, 'refs', 'heads', branch))?.trim()
  return text && isOid(text) ? text : undefined
}

/** False where the files show that there is no such branch. Git packs a ref before it deletes its file. */
export function mayHaveBranch(commonDir: string, branch: string): boolean {
  const hasFile = (file: string): boolean => lstat(path.join(commonDir, file)) !== undefined
  if (hasFile('reftable') || hasFile(`refs/heads/${branch}`)) return true
  return readText(path.join(commonDir, 'packed-refs'))?.includes(` refs/heads/${branch}`) ?? false
}

/** The name of a linked worktree's gitdir. Empty for the main worktree. */
export function worktreeIdIn({ gitDir, commonDir }: Layout): string {
  return gitDir === commonDir ? '' : path.basename(gitDir)
}
