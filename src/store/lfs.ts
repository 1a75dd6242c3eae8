import path from 'node:path'
import { linesOf, type Git } from '../git/git.js'
import { describeObjects, readObjects, whole } from '../git/objects.js'
import { linkOrCopy } from '../git/packs.js'
import type { ConfigEntry } from '../git/program.js'
import type { Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { badInput } from '../system/errors.js'
import { bytesOf } from '../system/fs/disk-usage.js'
import { listFolder, lstat, makeFolder } from '../system/fs/files.js'
import { findProgram } from '../system/fs/paths.js'
import { cores, mapInParallel } from '../system/process/concurrency.js'
import { advise } from '../system/text/input-names.js'

/** As git-lfs has it. */
const MAX_POINTER_BYTES = 1024

function lfsFilter(enabled: boolean): ConfigEntry[] {
  const command = (text: string): string => (enabled ? `git-lfs ${text}` : '')
  return [
    ['filter.lfs.clean', command('clean -- %f')],
    ['filter.lfs.smudge', command('smudge -- %f')],
    ['filter.lfs.process', command('filter-process')],
    ['filter.lfs.required', String(enabled)],
  ]
}

/** Git that writes LFS files as their content, or as pointers whatever the machine's config says. */
export function withLfs(git: Git, enabled: boolean): Git {
  return git.with({ config: lfsFilter(enabled), env: enabled ? { GIT_LFS_SKIP_SMUDGE: '0' } : {} })
}

let installed: boolean | undefined

function isLfsInstalled(): boolean {
  installed ??= findProgram('git-lfs') !== undefined
  return installed
}

/** git-lfs marks the config of a repository in which it has run. */
export function hasUsedLfs({ config }: Repository): boolean {
  return config.get('lfs.repositoryformatversion') !== undefined && isLfsInstalled()
}

/** Git that writes LFS files as pointers, but takes one that has its content for unchanged. */
export function keepingLfsContent(git: Git): Git {
  return git.with({ config: lfsFilter(true), env: { GIT_LFS_SKIP_SMUDGE: '1' } })
}

/** Git that can read a worktree even where config demands a git-lfs that is missing. */
export function toleratingMissingLfs(git: Git): Git {
  return isLfsInstalled() ? git : withLfs(git, false)
}

export async function requireLfs(git: Git): Promise<void> {
  if ((await git.run(['lfs', 'version'], { accept: [1, 127, 128] })).code !== 0) {
    throw badInput(
      'lfs',
      `it is true, but git-lfs is not installed. Install it, or ${advise('lfs', 'false')} to get pointer files.`,
    )
  }
}

/** Sets up the filter and the pre-push hook, so that later steps can commit and push LFS files. */
export async function installLfs(git: Git, gitDir: string): Promise<void> {
  // An existing hook of the user's makes this exit with 2, after the filter is set.
  await git
    .with({ config: [['core.hooksPath', `${gitDir}/hooks`]] })
    .run(['lfs', 'install', '--local'], { accept: [2] })
}

/** Downloads a commit's LFS objects under a lock, so that jobs which want the same ones fetch them once. */
export async function fetchLfsObjects(
  repository: Repository,
  remote: Remote,
  commits: string[],
): Promise<void> {
  // A `.lfsconfig` can name another server, and git-lfs reads it only during the checkout.
  const answers = await repository.git.lines(['cat-file', '--batch-check'], {
    input: linesOf(commits.map((commit) => `${commit}:.lfsconfig`)),
  })
  const plain = new Set(commits.filter((_, position) => answers[position]?.endsWith(' missing')))
  if (plain.size === 0) return
  const args = ['lfs', 'fetch', remote.target, ...plain]
  await repository.lock('lfs', () => remote.withRetries(() => remote.authorize(repository.git).run(args)))
}

/** Git whose git-lfs links the objects that `store` has, instead of downloading them. */
export function withLfsObjectsOf(git: Git, store: Repository): Git {
  // git-lfs looks in `lfs/` beside each alternate. This one holds no git objects, so git finds none there.
  return git.seeing(store.stateDir)
}

export function lfsFolder(gitDir: string): string {
  return path.join(gitDir, 'lfs')
}

export interface LfsObject {
  oid: string
  file: string
  bytes: number
  /** In milliseconds. */
  lastUsed: number
}

export function listLfsObjects(gitDir: string): LfsObject[] {
  const top = path.join(lfsFolder(gitDir), 'objects')
  const below = (folder: string): string[] => listFolder(folder).map((name) => path.join(folder, name))
  return (lstat(top)?.isDirectory() ? below(top).flatMap(below).flatMap(below) : []).flatMap((file) => {
    const oid = path.basename(file)
    const stats = lstat(file)
    if (!stats?.isFile() || !/^[0-9a-f]{64}$/.test(oid)) return []
    // A job that links an object changes its ctime, and one that copies it its atime.
    return { oid, file, bytes: bytesOf(stats), lastUsed: Math.max(stats.ctimeMs, stats.atimeMs) }
  })
}

/** Gives the git folder `target` the LFS objects of `source`, such as those that a job downloaded or made. */
export function linkLfsObjects(source: string, target: string): void {
  for (const { file } of listLfsObjects(source)) {
    const link = path.join(target, path.relative(source, file))
    if (lstat(link)) continue
    makeFolder(path.dirname(link))
    linkOrCopy(file, link)
  }
}

/** The LFS objects that pointer files name, in each of these inputs for `git rev-list --stdin`. */
export async function lfsPointersIn(repository: Repository, revisions: string[]): Promise<Set<string>> {
  const git = repository.git.offline
  const options = [
    '--objects',
    '--no-object-names',
    `--filter=blob:limit=${MAX_POINTER_BYTES}`,
    '--missing=allow-any',
  ]
  const small = new Set<string>()
  await mapInParallel(revisions.filter(Boolean), cores, (input) =>
    git.each(['rev-list', ...options, '--ignore-missing', '--stdin'], '\n', (oid) => small.add(oid), {
      input,
    }),
  )
  const blobs = [...(await describeObjects(git, small))].filter(
    ([, { type, size }]) => type === 'blob' && size < MAX_POINTER_BYTES,
  )
  const oids = new Set<string>()
  const note = (content: Buffer): void => {
    for (const [, oid] of content.toString('latin1').matchAll(/^oid sha256:([0-9a-f]{64})/gm))
      oids.add(oid as string)
  }
  await readObjects(
    git,
    blobs.map(([oid]) => oid),
    () => whole(note),
  )
  return oids
}
